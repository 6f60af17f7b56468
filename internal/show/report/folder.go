package report

import (
	"io"
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// WriteFolder writes the report of the run in a result folder, from its files
// and its model n. It shows the samples so far of a run that is not finished.
func WriteFolder(w io.Writer, folder *results.Run, n *network.Network) error {
	info := &folder.Info
	r := &run{
		Network: n, Version: info.Version, Method: info.Method, Digest: info.Digest, Seed: info.Seed, Replicate: info.Replicate,
		Complete: info.Complete, Error: info.Error, Warnings: info.Warnings, Stats: info.Stats,
		Accuracy: Accuracy{info.Control, info.Approximation},
	}
	totals, samples := newSieve(info.Columns), math.MaxInt
	if folder.HasCounts() && n.Voxels() > 1 || info.Voltage {
		files, err := folder.Arrays()
		if err != nil {
			return err
		}
		defer files.Close()
		samples = len(files.Times) // a run that is still going may add more
		r.Counts, r.Voltage = totals.rowsOf(files.Counts), totals.rowsOf(files.Voltage)
	}
	err := folder.EachTotal(func(time float64, row []float64) {
		if totals.seen < samples {
			totals.add(time, row)
		}
	})
	if err != nil {
		return err
	}
	r.Totals = totals.Table
	if len(info.Observations) > 0 {
		observed := newSieve(nil)
		observed.Table = observationTable(info.Observations)
		if err := folder.EachObserved(totals.seen, observed.add); err != nil {
			return err
		}
		r.Observed = observed.Table
	}
	r.Partitions, err = folder.Partitions()
	if err != nil {
		return err
	}
	return write(w, r.document)
}

// sieve keeps, of any number of rows, the last and those at a constant stride.
type sieve struct {
	Table
	seen, stride int
}

func newSieve(names []string) *sieve { return &sieve{Table: Table{Names: names}, stride: 1} }

func (s *sieve) add(time float64, row []float64) {
	var room []float64
	if last := len(s.Rows) - 1; last >= 0 && s.sample(last)%s.stride != 0 {
		room = s.Rows[last][:0]
		s.Times, s.Rows = s.Times[:last], s.Rows[:last]
	}
	if len(s.Rows) == heldRows {
		s.Times, s.Rows, s.stride = everyOther(s.Times), everyOther(s.Rows), 2*s.stride
	}
	s.Times, s.Rows = append(s.Times, time), append(s.Rows, append(room, row[:min(len(row), totalsNames)]...))
	s.seen++
	s.dropped = s.seen - len(s.Rows)
}

// sample returns the number in the run of a row that was kept.
func (s *sieve) sample(row int) int { return min(row*s.stride, s.seen-1) }

// rowsOf returns the frames of the rows that were kept, or nil if there is no file.
func (s *sieve) rowsOf(file *results.Frames) Frames {
	if file == nil {
		return nil
	}
	return func(row int, frame []float64) error {
		_, err := file.Read(s.sample(row), frame)
		return err
	}
}

func everyOther[T any](values []T) []T {
	var kept []T
	for pair := range slices.Chunk(values, 2) {
		kept = append(kept, pair[0])
	}
	return kept
}
