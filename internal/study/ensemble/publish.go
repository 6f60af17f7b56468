package ensemble

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// publish writes the results of a point. parts are the folders whose logs have
// its replicates, in the order of their shards, and sums and d cover them all.
// The kept replicates are in none of these.
func (e *Ensemble) publish(point int, net *network.Network, parts []*stored, sums []int64, d *doubt) error {
	write := func(name string, content func(io.Writer) error) error {
		return e.folder.WriteFile(e.plan.pointFile(point, name), content)
	}
	var earlier *kept
	if e.plan.Kept > 0 {
		var err error
		earlier, err = e.readKept(point, net)
		if err != nil {
			return err
		}
		// The job keeps its own sums, for a checkpoint if this fails.
		addTo(earlier.sums, sums)
		sums = earlier.sums
	}
	stats := make([]moments, len(e.times)*len(e.plan.Columns))
	err := write(replicatesFile, func(w io.Writer) error {
		if err := e.gather(w, point, earlier, parts, stats); err != nil {
			return err
		}
		// These would mark the point as finished, with other replicates than it now gets.
		e.folder.Remove(e.plan.pointFile(point, meanFile), e.plan.pointFile(point, results.ReportFile))
		return nil
	})
	if err != nil {
		return err
	}
	if e.plan.Save != results.SaveTotals {
		if err := write(voxelMeanFile, func(w io.Writer) error { return e.writeVoxelMean(w, point, net, sums) }); err != nil {
			return err
		}
	}
	if err := write(results.VoxelsFile, results.Voxels(net)); err != nil {
		return err
	}
	if err := e.publishDoubt(point, d); err != nil {
		return err
	}
	mean, sd := make([]float64, len(stats)), make([]float64, len(stats))
	for i := range stats {
		mean[i], sd[i] = stats[i].result(e.plan.Replicates)
	}
	if err := write(sdFile, e.table(sd)); err != nil {
		return err
	}
	if err := write(meanFile, e.table(mean)); err != nil {
		return err
	}
	e.folder.Remove(workFiles(point)...)
	return e.reportPoint(point, net, e.folder.WriteFile)
}

// gather copies the replicates' totals to w in order, adding each to stats.
func (e *Ensemble) gather(w io.Writer, point int, earlier *kept, parts []*stored, stats []moments) error {
	// After the kept ones, logs[i] has the replicates that are i more than a multiple of len(parts).
	logs := make([]*logReader, len(parts))
	for _, part := range parts {
		l := part.layout(point)
		if l.count == 0 {
			continue
		}
		log, err := openLog(part.path(logFile(point)), l)
		if err != nil {
			return flatten(err)
		}
		defer log.close()
		logs[l.first-e.plan.Kept] = log
	}
	if _, err := w.Write(results.NPYHeader[float64](e.plan.Replicates, len(e.times), len(e.plan.Columns))); err != nil {
		return err
	}
	if earlier != nil {
		crc, err := e.copyKept(w, point, stats)
		if err != nil {
			return err
		}
		if crc != earlier.CRC {
			return unreadable(e.path(e.plan.pointFile(point, replicatesFile)), errors.New("it has changed since more replicates were asked for"))
		}
	}
	buf := make([]byte, logs[0].size)
	for replicate := range e.plan.Replicates - e.plan.Kept {
		totals, err := logs[replicate%len(logs)].next(buf)
		if err != nil {
			return err
		}
		addTotals(stats, totals)
		if _, err := w.Write(totals); err != nil {
			return err
		}
	}
	return nil
}

func addTotals(stats []moments, totals []byte) {
	for i := range stats {
		stats[i].add(math.Float64frombits(binary.LittleEndian.Uint64(totals[8*i:])))
	}
}

// flatten keeps a file's name in err, which WriteFile would take for that of
// its own temporary file and drop.
func flatten(err error) error { return errors.New(err.Error()) }

func (e *Ensemble) writeVoxelMean(w io.Writer, point int, net *network.Network, sums []int64) error {
	if _, err := w.Write(results.NPYHeader[float64](len(e.times), e.plan.Points[point].Voxels, len(e.plan.Species))); err != nil {
		return err
	}
	means, levels := make([]float64, e.plan.frame(point)), results.NewLevels(net, e.saved)
	deterministic := e.plan.Deterministic()
	for sample, time := range e.times {
		for i, sum := range sums[sample*len(means):][:len(means)] {
			means[i] = float64(sum) / float64(e.plan.Replicates)
			if deterministic {
				means[i] = math.Float64frombits(uint64(sum))
			}
		}
		levels.Restore(time, means)
		if err := results.WriteValues(w, means); err != nil {
			return err
		}
	}
	return nil
}

// table returns a function that writes values in the shape of totals.csv.
func (e *Ensemble) table(values []float64) func(io.Writer) error {
	return func(w io.Writer) error {
		columns := e.plan.Columns
		text := results.TableHeader(columns)
		for i, t := range e.times {
			text = results.AppendRow(text, t, values[i*len(columns):][:len(columns)])
		}
		_, err := w.Write(text)
		return err
	}
}

// conclude marks the folder complete, once every point is.
func (e *Ensemble) conclude() error {
	if e.plan.Shard == (Shard{}) {
		// A kill may have come between a point's mean.csv and what follows it.
		for point := range e.plan.Points {
			e.folder.Remove(workFiles(point)...)
			if !exists(e.path(e.plan.pointFile(point, results.ReportFile))) {
				if err := e.loadAndReportPoint(point, e.folder.WriteFile); err != nil {
					return err
				}
			}
		}
		e.folder.Remove(workDir)
		e.plan.Kept = 0
		var err error
		e.plan.Approximation, err = e.approximation(0, len(e.plan.Points))
		if err != nil {
			return err
		}
		if len(e.plan.Parameters) > 0 {
			if err := e.folder.WriteFile(indexFile, e.plan.writeIndex); err != nil {
				return err
			}
			if err := e.reportSweep(e.folder.WriteFile); err != nil {
				return err
			}
		}
	}
	e.plan.Complete, e.plan.Split = true, 0
	e.plan.Format = e.plan.format()
	return e.writePlan()
}
