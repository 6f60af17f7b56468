// Package vtk writes a run as a ParaView series: a .pvd file that lists one
// .vtu file, an XML unstructured grid, for each sample.
package vtk

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// header starts every file. It is how a later export knows its own.
const header = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- Written by pnsm. Lengths are in micrometres and times in seconds. -->\n"

// Series is what to write.
type Series struct {
	Network *network.Network
	Times   []float64
	// Counts returns a sample, indexed [voxel × species + s], and Voltage its mV by voxel.
	// Either is nil if it was not saved.
	Counts, Voltage func(sample int) ([]float64, error)
	// Real says that the counts need not be whole.
	Real bool
}

// Write writes the series to out and returns the path of the .pvd file. out is
// that path if it ends in .pvd, and otherwise a folder for it.
//
// Existing files are replaced only if force is set, and only if Write made
// them. The .pvd file is written last, so it never lists a missing sample.
func Write(ctx context.Context, out string, s Series, force bool) (string, error) {
	index := out
	if !strings.EqualFold(filepath.Ext(out), ".pvd") {
		index = filepath.Join(out, "series.pvd")
	}
	if err := makeRoom(index, len(s.Times), force); err != nil {
		return "", err
	}
	g := newGrid(s.Network)
	g.real = s.Real
	for i, time := range s.Times {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		counts, err := optional(s.Counts, i)
		if err != nil {
			return "", err
		}
		voltage, err := optional(s.Voltage, i)
		if err != nil {
			return "", err
		}
		if err := results.WriteAtomic(samplePath(index, i), func(w io.Writer) error { return g.write(w, time, counts, voltage) }); err != nil {
			return "", err
		}
	}
	return index, results.WriteAtomic(index, func(w io.Writer) error {
		fmt.Fprint(w, header, "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n")
		for i, time := range s.Times {
			fmt.Fprintf(w, "<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n",
				strconv.FormatFloat(time, 'g', -1, 64), escape(filepath.Base(samplePath(index, i))))
		}
		_, err := fmt.Fprint(w, "</Collection>\n</VTKFile>\n")
		return err
	})
}

func optional(read func(sample int) ([]float64, error), sample int) ([]float64, error) {
	if read == nil {
		return nil, nil
	}
	return read(sample)
}

func samplePath(index string, sample int) string {
	return fmt.Sprintf("%s_%06d.vtu", strings.TrimSuffix(index, filepath.Ext(index)), sample)
}

// makeRoom makes the folder and removes an earlier series of the same name,
// with any samples that it has beyond the new one's. If it refuses, it has
// removed nothing.
func makeRoom(index string, samples int, force bool) error {
	guard := results.Guard{Ours: isOurs, Force: force, Elsewhere: "choose another place with --vtk"}
	if err := guard.MakeDir(filepath.Dir(index)); err != nil {
		return err
	}
	paths := []string{index}
	for i := 0; i < samples || isOurs(samplePath(index, i)); i++ {
		paths = append(paths, samplePath(index, i))
	}
	return guard.Clear(paths...)
}

func isOurs(path string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	start := make([]byte, len(header))
	_, err = io.ReadFull(f, start)
	return err == nil && bytes.Equal(start, []byte(header))
}
