// Package driver takes a simulation through its samples and checkpoints.
package driver

import (
	"context"
	"errors"
	"runtime/debug"
	"time"

	"pnsm/engine"
	"pnsm/internal/study/results"
)

// Simulation is what the driver needs of an engine.Simulation.
type Simulation interface {
	results.State
	Advance(ctx context.Context, t float64) error
	Time() float64
	CheckTime() error
	Digest() string
	Stats() engine.Stats
	Approximation() *engine.Approximation
	Snapshot() []byte
}

// ModelError is a failure of the simulation itself. Unlike a failure to write,
// it would happen again if the run were resumed.
type ModelError struct{ Err error }

// Error returns the simulation's message. A ModelError does not unwrap: even if
// the cause is a fault in the input, it is the run that failed.
func (e *ModelError) Error() string { return e.Err.Error() }

// Run writes the samples that w still lacks, and leaves w.Info as it recorded
// it. The statistics in w.Info at the start are those of the run's earlier
// parts. If ctx ends first, Run saves a checkpoint and returns ctx's error. On
// any other error the samples so far and the last checkpoint stay.
func Run(ctx context.Context, sim Simulation, w *results.Writer) error {
	r := &run{sim: sim, w: w, earlier: w.Info.Stats}
	err := r.loop(ctx)
	if err != nil && !errors.Is(err, context.Canceled) {
		r.recordFailure(err)
	}
	return err
}

type run struct {
	sim     Simulation
	w       *results.Writer
	earlier engine.Stats
}

func (r *run) loop(ctx context.Context) error {
	// The bound, of about 30 years, keeps the conversion from overflowing.
	interval := time.Duration(min(r.w.Info.Settings.CheckpointEvery, 1e9) * float64(time.Second))
	if r.w.AtFork(r.sim.Time()) {
		if err := r.save(); err != nil {
			return err
		}
	}
	for {
		from, samples := r.sim.Time(), r.w.Info.Samples
		if err := r.stretch(ctx, interval); err != nil {
			return err
		}
		_, more := r.w.Next()
		if more && ctx.Err() == nil && r.sim.Time() == from && r.w.Info.Samples == samples {
			// The interval is too short for the engine to commit anything.
			interval *= 2
			continue
		}
		if err := r.save(); err != nil || !more {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// save brings the record up to date, and writes a checkpoint.
func (r *run) save() error {
	r.update()
	_, more := r.w.Next()
	r.w.Info.Digest, r.w.Info.Complete = r.sim.Digest(), !more
	snapshot := r.sim.Snapshot()
	if len(snapshot) >= largeSnapshot {
		defer debug.FreeOSMemory()
	}
	return r.w.Checkpoint(snapshot)
}

// stretch simulates and samples until the end or the fork, until ctx ends, or for the
// interval if that is not 0.
func (r *run) stretch(ctx context.Context, interval time.Duration) error {
	if interval > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, interval)
		defer cancel()
	}
	for t, more := r.w.Next(); more && ctx.Err() == nil; t, more = r.w.Next() {
		err := r.sim.Advance(ctx, t)
		if err == nil && t == r.w.Info.Until {
			err = r.sim.CheckTime()
		}
		switch {
		case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
			return nil
		case err != nil:
			return &ModelError{err}
		}
		if err := r.w.Sample(r.sim); err != nil || r.w.AtFork(t) {
			return err
		}
	}
	return nil
}

func (r *run) update() {
	r.w.Info.Time = r.sim.Time()
	r.w.Info.SetApproximation(r.sim.Approximation())
	r.w.Info.Stats = join(r.earlier, r.sim.Stats())
}

// recordFailure notes the error in run.json, if that can still be written.
func (r *run) recordFailure(err error) {
	r.update()
	r.w.Info.Complete, r.w.Info.Digest, r.w.Info.Error = false, "", err.Error()
	_ = r.w.SaveInfo()
	_ = r.w.Flush()
}
