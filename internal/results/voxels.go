package results

import (
	"io"
	"slices"

	"pnsm/internal/network"
)

// Voxels returns a function that writes voxels.csv.
func Voxels(n *network.Network) func(io.Writer) error {
	return func(w io.Writer) error {
		names := []string{"voxel", "x", "y", "z", "size"}
		for _, r := range n.Regions {
			name := r.Name
			for slices.Contains(names, name) {
				name = "region " + name
			}
			names = append(names, name)
		}
		if _, err := w.Write(CSVHeader(names...)); err != nil {
			return err
		}
		var line []byte
		var row []float64
		for v, p := range n.Positions {
			row = append(row[:0], p[0], p[1], p[2], n.Sizes[v])
			for _, r := range n.Regions {
				row = append(row, r.Share[v])
			}
			line = AppendRow(line[:0], float64(v), row)
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
		return nil
	}
}
