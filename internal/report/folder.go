package report

import (
	"io"

	"pnsm/internal/network"
	"pnsm/internal/results"
)

// WriteFolder writes the report of the run in a result folder, from its files
// and its model n. It shows the samples so far of a run that is not finished.
func WriteFolder(w io.Writer, folder *results.Run, n *network.Network) error {
	info := &folder.Info
	r := &Run{
		Network: n, Version: info.Version, Digest: info.Digest, Seed: info.Seed, Replicate: info.Replicate,
		Complete: info.Complete, Error: info.Error, Warnings: info.Warnings, Stats: info.Stats,
	}
	totals, err := folder.Totals()
	if err != nil {
		return err
	}
	r.Totals = Table{Names: totals.Names, Times: totals.Times}
	if folder.HasCounts() {
		frames, err := folder.Frames()
		if err != nil {
			return err
		}
		defer func() { _ = frames.Close() }()
		// A run that is still going may have added samples to either file.
		r.Totals.Times = totals.Times[:min(len(totals.Times), frames.Len())]
		var whole []int32
		r.Counts = func(sample int, counts []float64) (err error) {
			whole, err = frames.Read(sample, whole)
			for i, count := range whole {
				counts[i] = float64(count)
			}
			return err
		}
	}
	r.Totals.Rows = make([][]float64, len(r.Totals.Times))
	for i := range r.Totals.Rows {
		r.Totals.Rows[i] = totals.Row(i)
	}
	partitions, err := folder.Partitions()
	if err != nil {
		return err
	}
	for _, p := range partitions {
		r.Partitions = append(r.Partitions, Partition(p))
	}
	return WriteRun(w, r)
}
