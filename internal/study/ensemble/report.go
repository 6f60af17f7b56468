package ensemble

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// A Reporter draws a folder's reports. They are written along with the results,
// so that a folder that says it is complete has them.
type Reporter interface {
	// Combination draws a summary of one point, and Sweep a summary of all.
	Combination(io.Writer, *results.Summary) error
	Sweep(io.Writer, *results.Summary) error
}

// writer replaces a file of the folder.
type writer func(name string, content func(io.Writer) error) error

// Report remakes the report of one point, or with point -1 every report of the
// ensemble, and returns the path of the main one.
func Report(dir string, point int, reporter Reporter) (string, error) {
	e, err := open(dir)
	if err != nil {
		return "", err
	}
	e.reporter = reporter
	write := func(name string, content func(io.Writer) error) error {
		return results.WriteAtomic(e.path(name), content)
	}
	switch {
	case e.plan.Shard != Shard{}:
		return "", &input.Error{File: dir, Cause: "this is shard " + e.plan.Shard.String() + ", which has no statistics of its own",
			Fix: "join the shards with pnsm merge, which writes the report"}
	case point >= 0 && e.published(point):
		return e.path(e.plan.pointFile(point, results.ReportFile)), e.loadAndReportPoint(point, write)
	case !e.plan.Complete:
		return "", &input.Error{File: dir, Cause: "the ensemble is not finished", Fix: "wait for it, or finish it with pnsm resume; that writes the report"}
	}
	for point := range e.plan.Points {
		if err := e.loadAndReportPoint(point, write); err != nil {
			return "", err
		}
	}
	if len(e.plan.Parameters) > 0 {
		err = e.reportSweep(write)
	}
	return e.path(results.ReportFile), err
}

func (e *stored) notes() []string {
	var notes []string
	if e.plan.Replicates == 1 && !e.plan.Deterministic() {
		notes = append(notes, "One replicate gives no standard deviation.")
	}
	if len(e.plan.ResumedBy) > 0 {
		notes = append(notes, "Some replicates were run by pnsm "+strings.Join(e.plan.ResumedBy, " or ")+", which may read the model otherwise.")
	}
	return notes
}

func (e *stored) loadAndReportPoint(point int, write writer) error {
	net, err := e.network(point)
	if err != nil {
		return err
	}
	return e.reportPoint(point, net, write)
}

// summary returns what all of the folder's reports say.
func (e *stored) summary(net *network.Network) *results.Summary {
	p := e.plan
	return &results.Summary{Name: p.Name, Version: p.Version, Method: strings.Join(p.Methods(), " and "), Control: p.Control, Seed: p.Seed, Replicates: p.Replicates,
		Parameters: p.Parameters, Units: p.Units, Network: net, Notes: e.notes(), Columns: p.Columns, Observations: p.Observations, Times: e.times}
}

// reportPoint draws from the files, so that a remade report is the same as the first.
func (e *stored) reportPoint(point int, net *network.Network, write writer) error {
	p, s := e.plan, e.summary(net)
	s.Method = p.Points[point].Method
	if len(p.Parameters) > 0 {
		s.Name += " with " + Describe(p.Parameters, p.Points[point].Values)
	}
	c, err := e.combination(point)
	if err != nil {
		return err
	}
	s.Approximation, err = e.approximation(point, point+1)
	if err != nil {
		return err
	}
	if p.Save != results.SaveTotals {
		read, done, err := e.openVoxelMean(point)
		if err != nil {
			return err
		}
		defer done()
		c.VoxelMean = read
	}
	s.Combinations = []results.Combination{c}
	return write(p.pointFile(point, results.ReportFile), func(w io.Writer) error { return e.reporter.Combination(w, s) })
}

func (e *stored) reportSweep(write writer) error {
	net, err := e.network(0)
	if err != nil {
		return err
	}
	s := e.summary(net)
	s.Approximation = e.plan.Approximation
	for point := range e.plan.Points {
		c, err := e.combination(point)
		if err != nil {
			return err
		}
		s.Combinations = append(s.Combinations, c)
	}
	return write(results.ReportFile, func(w io.Writer) error { return e.reporter.Sweep(w, s) })
}

// combination reads the mean and the standard deviation of a point's totals.
func (e *stored) combination(point int) (c results.Combination, err error) {
	p := e.plan.Points[point]
	c.Values, c.Numbers, c.Folder = p.Values, p.Numbers, p.Folder
	c.Network = func() (*network.Network, error) { return e.network(point) }
	c.Mean, err = e.readTable(e.plan.pointFile(point, meanFile))
	if err != nil {
		return c, err
	}
	c.SD, err = e.readTable(e.plan.pointFile(point, sdFile))
	return c, err
}

func (e *stored) readTable(name string) (rows [][]float64, err error) {
	var times []float64
	err = results.EachRow(e.path(name), e.plan.Columns, func(time float64, row []float64) {
		times, rows = append(times, time), append(rows, slices.Clone(row))
	})
	if err == nil && !slices.Equal(times, e.times) {
		err = unreadable(e.path(name), fmt.Errorf("its times are not those of the ensemble's %d samples", len(e.times)))
	}
	return rows, err
}

// openVoxelMean gives access to a point's voxel means, until the caller calls done.
func (e *stored) openVoxelMean(point int) (read func(sample int, means []float64) error, done func(), err error) {
	path := e.path(e.plan.pointFile(point, voxelMeanFile))
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, unreadable(path, errors.Unwrap(err))
	}
	done = func() { _ = file.Close() }
	read, err = frames(file, len(e.times), e.plan.Points[point].Voxels, len(e.plan.Species))
	if err != nil {
		done()
		return nil, nil, unreadable(path, err)
	}
	return read, done, nil
}

// frames gives access to a file of voxel means.
func frames(file *os.File, samples, voxels, species int) (func(sample int, means []float64) error, error) {
	shape, err := results.ReadNPYHeader[float64](file)
	if err != nil {
		return nil, err
	}
	if want := []int{samples, voxels, species}; !slices.Equal(shape, want) {
		return nil, fmt.Errorf("its shape is %v, not %v", shape, want)
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, err
	}
	size := 8 * int64(voxels) * int64(species)
	return func(sample int, means []float64) error {
		if err := results.ReadValues(io.NewSectionReader(file, start+int64(sample)*size, size), means); err != nil {
			return unreadable(file.Name(), fmt.Errorf("sample %d is cut off (%w)", sample, err))
		}
		return nil
	}, nil
}

func unreadable(path string, why error) error {
	return &input.Error{File: path, Cause: "cannot use the file: " + why.Error(), Fix: "restore it from a copy, or run the ensemble again with --force"}
}
