package ensemble

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"slices"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/version"
	"pnsm/internal/study/driver"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// Extend raises the replicates of a finished ensemble to the number given, for Run
// or Batch to add. split is the number of shards for Slurm, or 0. If Extend refuses,
// the results and the plan are as they were.
//
// An extension that has finished no point can be given up, by asking for the earlier
// number: a new replicate that fails would otherwise leave it unfinished for good.
func (e *Ensemble) Extend(ctx context.Context, replicates, split int) error {
	old := *e.plan
	if replicates == old.Replicates {
		return nil
	}
	next := old
	next.Replicates, next.Kept, next.Split, next.Complete = replicates, old.Replicates, split, false
	if e.mayGiveUp(replicates) {
		next.Kept = 0
	} else if err := e.checkExtension(replicates); err != nil {
		return err
	}
	next.Format, next.ID = next.format(), next.hash()
	if err := next.Check(); err != nil {
		return err
	}
	*e.plan = next
	err := e.prepareExtension(ctx)
	if err == nil {
		err = e.writePlan()
	}
	if err != nil {
		*e.plan = old
	}
	if err != nil && old.Complete {
		for point := range old.Points {
			e.folder.Remove(keptFile(point))
		}
		e.folder.Remove(workDir)
	}
	return err
}

func (e *Ensemble) mayGiveUp(replicates int) bool {
	if e.plan.Kept != replicates {
		return false
	}
	for point := range e.plan.Points {
		if !e.hasResults(point, replicates) {
			return false
		}
	}
	return true
}

func (e *Ensemble) checkExtension(replicates int) error {
	refusal := &input.Error{File: e.dir, Key: "--replicates"}
	switch p := e.plan; {
	case p.Shard != Shard{}:
		refusal.Cause, refusal.Fix = "a shard cannot take more replicates", "join the shards with pnsm merge, and add to the result"
	case replicates < p.Replicates:
		refusal.Cause = "the ensemble already has " + human.Plural(p.Replicates, "replicate")
		refusal.Fix = "give a larger number: it counts those that are there too"
	case !p.Complete:
		refusal.Cause = "the ensemble has not finished its " + human.Plural(p.Replicates, "replicate")
		refusal.Fix = "finish it with pnsm resume, and then add more"
	default:
		return nil
	}
	return refusal
}

// prepareExtension finds any fault in the earlier results now, and not after hours.
func (e *Ensemble) prepareExtension(ctx context.Context) error {
	if err := e.folder.Own(e.plan.files()...); err != nil || e.plan.Kept == 0 {
		return err
	}
	for point := range e.plan.Points {
		if err := ctx.Err(); err != nil {
			return err
		}
		m, err := e.model(point)
		if err != nil {
			return err
		}
		if _, err := e.readDoubt(point); err != nil {
			return err
		}
		if _, err := e.keep(point, networkOf(m)); err != nil {
			return err
		}
		if err := e.checkRepeats(ctx, point, m); err != nil {
			return err
		}
	}
	return nil
}

// checkRepeats refuses to add to another version's replicates if this one is seen
// not to repeat the first of them. The ensemble is whole as it is, and the mixture
// would be the statistics of neither.
func (e *Ensemble) checkRepeats(ctx context.Context, point int, m *rdme.Model) error {
	p := e.plan
	if p.Version == version.Number {
		return nil
	}
	r, done, err := e.openReplicates(point)
	if err != nil {
		return err
	}
	defer done()
	totals := make([]float64, len(e.times)*len(p.Columns))
	if err := results.ReadValues(r, totals); err != nil || len(totals) == 0 {
		return err
	}
	rows := slices.Collect(slices.Chunk(totals, len(p.Columns)))
	difference, err := driver.TotalsDifference(ctx, m, p.options(point, 0), p.Columns, e.times, rows, driver.ReplayEvents/uint64(len(p.Points)))
	if difference == "" {
		return err
	}
	return &input.Error{
		File:  e.path(p.Points[point].Folder),
		Cause: fmt.Sprintf("pnsm %s ran these replicates, and this version does not repeat them: in replicate 0, %s", p.Version, difference),
		Fix:   "run the larger ensemble in another folder",
	}
}

// hasResults reports whether a point's results are those of so many replicates.
// Invariant: while mean.csv exists, it is about the replicates in replicates.npy.
func (e *stored) hasResults(point, replicates int) bool {
	file, err := os.Open(e.path(e.plan.pointFile(point, replicatesFile)))
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	shape, err := results.ReadNPYHeader[float64](bufio.NewReader(file))
	return err == nil && len(shape) > 0 && shape[0] == replicates && exists(e.path(e.plan.pointFile(point, meanFile)))
}
