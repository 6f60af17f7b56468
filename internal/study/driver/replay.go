package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"pnsm/engine"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// Difference returns the first way in which this version fails to repeat a run
// that another made, or "" if it finds none. A checkpoint alone cannot show that:
// its clocks may fit although the start or the rates were others.
//
// So it simulates m from the seed, and compares each sample and then the state
// at from, which may be nil. If that takes more than most events it stops there,
// and of the rest it compares only the placements.
func Difference(ctx context.Context, run *results.Run, m *rdme.Model, from *results.Checkpoint, most uint64) (string, error) {
	info := &run.Info
	sim, err := engine.New(m, engine.Options{Method: info.Method, Tolerance: info.Tolerance, Step: info.Step, Seed: info.Seed, Replicate: info.Replicate, Threads: 1})
	if err != nil {
		return "", err
	}
	defer sim.Close()
	r := &replay{run: run, sim: sim, most: most, mostUpdates: most, samples: math.MaxInt}
	if from != nil {
		r.most, r.samples = min(most, from.Info.Events), from.Samples()
	}
	err = r.compareSamples(ctx)
	if err == nil && from != nil && r.canReach(&from.Info) {
		r.end = from.Info.Time
		err = r.advance(ctx, r.end)
		if err == nil && sim.Digest() != from.Info.Digest {
			err = unlike("the counts at t = %g s are others", r.end)
		}
	}
	found, differs := errors.AsType[difference](err)
	switch {
	case differs:
		return string(found), nil
	case !errors.Is(err, errTooLong):
		return "", err
	case from != nil && from.Info.Events <= most && !info.Deterministic():
		return fmt.Sprintf("there are more events up to t = %g s", from.Info.Time), nil
	case from != nil:
		r.end = from.Info.Time
	}
	script := network.Open((*network.Sealed)(m)).Script.(network.Original)
	if !script.PlacesOriginally(info.Seed, info.Replicate, r.end) {
		return "molecules are placed otherwise", nil
	}
	return "", nil
}

// TotalsDifference is Difference for an ensemble's replicate, of which there are
// only the totals: a row of the named columns for each of the times.
func TotalsDifference(ctx context.Context, m *rdme.Model, o engine.Options, columns []string, times []float64, rows [][]float64, most uint64) (string, error) {
	sim, err := engine.New(m, o)
	if err != nil {
		return "", err
	}
	defer sim.Close()
	r := &replay{run: &results.Run{Info: results.Info{Columns: columns}}, sim: sim, most: most}
	for i := 0; i < len(times) && err == nil; i++ {
		err = r.advance(ctx, times[i])
		if err == nil {
			err = r.compareTotals(rows[i])
		}
	}
	if found, differs := errors.AsType[difference](err); differs || errors.Is(err, errTooLong) {
		return string(found), nil
	}
	return "", err
}

// A difference, like errTooLong, ends a replay.
type difference string

func (d difference) Error() string { return string(d) }

func unlike(format string, args ...any) error { return difference(fmt.Sprintf(format, args...)) }

var errTooLong = errors.New("the replay has used up its events")

type replay struct {
	run *results.Run
	sim *engine.Simulation
	// most bounds the events, and samples the samples to compare. A method without events
	// is bounded by mostUpdates instead: its steps times its amounts.
	most, mostUpdates uint64
	samples           int
	// end is the last time that the run is known to have reached.
	end float64
}

// canReach reports whether advancing to a checkpoint's time repeats the run. A method that
// takes steps would fit them to that time, which the run did only for a sample.
func (r *replay) canReach(then *results.Info) bool {
	return results.TraitsOf(then.Method).Exact || then.Time == r.end || then.Time == then.Until
}

func (r *replay) updates() uint64 {
	if !r.run.Info.Deterministic() {
		return 0
	}
	return r.sim.Approximation().Steps * uint64(r.run.Info.Voxels*len(r.run.Info.Columns))
}

// compareSamples passes over what it cannot read. That lies after the checkpoint,
// which has vouched for the rest, and is about to be dropped.
func (r *replay) compareSamples(ctx context.Context) (err error) {
	frames, unread := r.run.Frames()
	if unread == nil {
		defer func() { _ = frames.Close() }()
	}
	var counts []float64
	next := 0
	_ = r.run.EachTotal(func(t float64, totals []float64) {
		sample := next
		next++
		if sample >= r.samples {
			return
		}
		r.end = t
		if err == nil {
			err = r.advance(ctx, t)
		}
		if err == nil {
			err = r.compareTotals(totals)
		}
		if err != nil || unread != nil || sample >= frames.Len() {
			return
		}
		counts, err = frames.Read(sample, counts)
		if err == nil && !r.hasCounts(counts) {
			err = unlike("the counts at t = %g s are others", t)
		}
	})
	return err
}

func (r *replay) hasCounts(stored []float64) bool {
	saved := r.run.Info.Names().Saved()
	if amounts := r.sim.Amounts(); amounts != nil {
		return slices.Equal(stored, results.Pick(saved, nil, amounts))
	}
	return slices.EqualFunc(stored, results.Pick(saved, nil, r.sim.Counts()), func(x float64, n int32) bool { return x == float64(n) })
}

func (r *replay) compareTotals(stored []float64) error {
	for i, x := range r.sim.Totals() {
		if bothNaN := math.IsNaN(x) && math.IsNaN(stored[i]); x != stored[i] && !bothNaN {
			return unlike("the total of %s at t = %g s is %g, and the folder has %g", r.run.Info.Columns[i], r.sim.Time(), x, stored[i])
		}
	}
	return nil
}

// advance goes in slices, since the rates may now be far higher than the run's.
func (r *replay) advance(ctx context.Context, t float64) error {
	for {
		slice, cancel := context.WithTimeout(ctx, replaySlice)
		err := r.sim.Advance(slice, t)
		cancel()
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case r.sim.Stats().Events > r.most || r.updates() > r.mostUpdates:
			return errTooLong
		case err == nil:
			return nil
		case !errors.Is(err, context.DeadlineExceeded):
			return unlike("the run fails by t = %g s", t)
		}
	}
}
