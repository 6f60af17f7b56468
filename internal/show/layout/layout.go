// Package layout writes, as a NumPy archive, what only the model can say about a
// result folder's voxels: its regions, where each species lives, a lattice's cells
// and the clamps' true levels. docs/formats.md lists the entries.
//
// It is derived from the folder's copy of the model and is not stored, so that
// folders of every version have it.
package layout

import (
	"archive/zip"
	"errors"
	"io"
	"math"

	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// mark is the archive's comment. It is how a later export knows its own.
const mark = "Written by pnsm export --numpy"

// about is layout.json. It names parts by their numbers.
type about struct {
	// Sized is false if the voxel's size means nothing.
	Sized      bool      `json:"sized"`
	Lattice    []int     `json:"lattice"`
	Dimensions []int     `json:"dimensions"`
	Regions    []region  `json:"regions"`
	Species    []species `json:"species"`
}

type region struct {
	Name string `json:"name"`
	Part int    `json:"part"`
}

type species struct {
	Name string         `json:"name"`
	Home int            `json:"home"`
	In   map[string]int `json:"in"`
}

// parts is a list of regions, in compressed rows.
type parts struct {
	dimensions []int
	starts     []int64
	voxels     []int32
	shares     []float64
	// known has the parts by their shares' address, since many species have one home.
	known map[*float64]int
}

// number returns a region's place in the list, and adds it if it is new.
func (p *parts) number(r network.Region) int {
	if i, ok := p.known[&r.Share[0]]; ok {
		return i
	}
	for v, share := range r.Share {
		if share > 0 {
			p.voxels, p.shares = append(p.voxels, int32(v)), append(p.shares, share)
		}
	}
	p.known[&r.Share[0]] = len(p.dimensions)
	p.dimensions, p.starts = append(p.dimensions, r.Dimension), append(p.starts, int64(len(p.voxels)))
	return len(p.dimensions) - 1
}

// describe lists the regions, and those of the saved species.
func describe(n *network.Network, saved []int) (about, *parts, error) {
	p := &parts{starts: []int64{0}, known: map[*float64]int{}}
	a := about{Sized: !n.Nominal, Regions: []region{}, Species: []species{}}
	for _, r := range n.Regions {
		a.Regions = append(a.Regions, region{r.Name, p.number(r)})
	}
	overlaps := map[int]map[string]int{}
	for _, s := range saved {
		home := p.number(n.Homes[s])
		if overlaps[home] == nil {
			overlaps[home] = map[string]int{}
			for _, r := range n.Regions {
				part, err := n.Overlap(s, r.Name)
				if err != nil {
					return a, nil, err
				}
				if part.Size > 0 {
					overlaps[home][r.Name] = p.number(part)
				}
			}
		}
		a.Species = append(a.Species, species{n.Species[s], home, overlaps[home]})
	}
	a.Dimensions = p.dimensions
	return a, p, nil
}

// cells returns a lattice's cells along each axis, and each voxel's cell, x fastest.
func cells(n *network.Network) (counts []int, numbers []int64) {
	frame := n.Frame()
	if frame == nil {
		return nil, nil
	}
	numbers = make([]int64, n.Voxels())
	for v := range numbers {
		cell := frame.Cell(v)
		for axis := len(frame.Counts) - 1; axis >= 0; axis-- {
			numbers[v] = numbers[v]*int64(frame.Counts[axis]) + int64(cell[axis])
		}
	}
	return frame.Counts, numbers
}

// held lists the counts that a clamp holds at a fraction of a molecule in some sample.
type held struct {
	// species counts among the saved ones.
	voxels, species []int32
	columns         map[slot]int
}

type slot struct {
	voxel   int32
	species int
}

func findHeld(n *network.Network, saved []int, times []float64) held {
	places := map[int]int32{}
	for place, s := range saved {
		places[s] = int32(place)
	}
	h, levels := held{columns: map[slot]int{}}, network.NewLevels(n)
	for _, time := range times {
		for _, c := range levels.At(time) {
			place, isSaved := places[c.Species]
			_, listed := h.columns[slot{c.Voxel, c.Species}]
			if isSaved && !listed && c.Level != math.Round(c.Level) {
				h.columns[slot{c.Voxel, c.Species}] = len(h.voxels)
				h.voxels, h.species = append(h.voxels, c.Voxel), append(h.species, place)
			}
		}
	}
	return h
}

// writeLevels writes [time, column], with NaN where no clamp holds at the time.
func (h held) writeLevels(w io.Writer, n *network.Network, times []float64) error {
	if _, err := w.Write(results.NPYHeader[float64](len(times), len(h.voxels))); err != nil {
		return err
	}
	row, levels := make([]float64, len(h.voxels)), network.NewLevels(n)
	for _, time := range times {
		for i := range row {
			row[i] = math.NaN()
		}
		for _, c := range levels.At(time) {
			if column, ok := h.columns[slot{c.Voxel, c.Species}]; ok {
				row[column] = c.Level
			}
		}
		if err := results.WriteValues(w, row); err != nil {
			return err
		}
	}
	return nil
}

func vector[T results.Element](values []T) func(io.Writer) error {
	return func(w io.Writer) error { return results.WriteNPY(w, values, len(values)) }
}

// Write writes the archive for samples at these times.
func Write(w io.Writer, n *network.Network, times []float64) error {
	all := make([]int, len(n.Species))
	for s := range all {
		all[s] = s
	}
	saved := results.Pick(results.SavedOf(n), nil, all)
	a, p, err := describe(n, saved)
	if err != nil {
		return err
	}
	counts, numbers := cells(n)
	a.Lattice = counts
	h := findHeld(n, saved, times)

	archive := zip.NewWriter(w)
	for _, entry := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"layout.json", results.JSON(a)},
		{"part_starts.npy", vector(p.starts)},
		{"part_voxels.npy", vector(p.voxels)},
		{"part_shares.npy", vector(p.shares)},
		{"cells.npy", vector(numbers)},
		{"time.npy", vector(times)},
		{"held_voxels.npy", vector(h.voxels)},
		{"held_species.npy", vector(h.species)},
		{"levels.npy", func(w io.Writer) error { return h.writeLevels(w, n, times) }},
	} {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: entry.name, Method: zip.Store})
		if err != nil {
			return err
		}
		if err := entry.write(file); err != nil {
			return err
		}
	}
	return errors.Join(archive.SetComment(mark), archive.Close())
}

// IsOurs reports whether Write made a file.
func IsOurs(path string) bool {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return false
	}
	defer func() { _ = archive.Close() }()
	return archive.Comment == mark
}
