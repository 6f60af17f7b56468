package ensemble

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"pnsm/engine"
	"pnsm/internal/base/memory"
	"pnsm/internal/study/results"
)

// worker runs one replicate after another on one simulation.
type worker struct {
	runner *runner
	job    *job
	// span is what the worker has taken and not done. Invariant: while begun is
	// set, sim is replicate span.from, sampled up to but not at span.sample.
	span   span
	begun  bool
	sim    *engine.Simulation
	batch  int // the slots to ask for next
	failed bool
	// records has those of the slots just before span.from that are not in the
	// log yet, then the samples of the replicate under way.
	// Like sums, it shares no cache line with another worker's.
	records []byte
	sums    []int64 // the worker's own, or nil
	frame   []int32 // room for the saved species, if those are not all

	// Only the worker writes these; the runner reads them for Progress.
	replicates, samples atomic.Int64
	events              atomic.Uint64
	_                   [128]byte // keeps the next worker off their cache line
}

// guardedWork is work, with a bug reported as an error and not as a stack trace.
func (w *worker) guardedWork(ctx context.Context) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error: %v\n  This is a bug in pnsm. Please report it", r)
			if w.job != nil {
				err = w.failure(err)
			}
		}
		w.failed = err != nil
	}()
	// Each worker has its own context, so that polling it shares nothing.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return w.work(ctx)
}

// work runs until ctx ends or nothing is left to take.
func (w *worker) work(ctx context.Context) error {
	for ctx.Err() == nil {
		if w.span.from == w.span.to {
			if more, err := w.next(); !more {
				return err
			}
		}
		start := time.Now()
		if err := w.runSpan(ctx); err != nil {
			return err
		}
		if took := time.Since(start); took < spanTime/2 && 2*w.batch*w.job.layout.size <= maxBuffer {
			w.batch *= 2
		} else if took > 2*spanTime {
			w.batch = max(1, w.batch/2)
		}
	}
	return nil
}

// next finds the worker a span, and reports whether it has one.
func (w *worker) next() (bool, error) {
	r := w.runner
	if j := w.job; j != nil {
		took := r.take(w, w.batch)
		if took {
			return true, nil
		}
		w.handInSums()
		w.dropSimulation()
		w.job, w.sums = nil, nil
		last := r.leave(j)
		if last {
			if err := j.finish(); err != nil {
				return false, err
			}
		}
	}
	joined := r.join(w)
	if !joined {
		return false, nil
	}
	if err := w.job.open(); err != nil {
		return false, err
	}
	if n := len(w.job.sums); n <= maxPrivateSums {
		w.sums = memory.Make[int64](n)
	}
	w.records = memory.Make[byte](w.job.layout.size)[:0]
	if w.job.saved.Indices != nil {
		w.frame = memory.Make[int32](w.job.plan.frame(w.job.point))
	}
	w.batch = 1
	return true, nil
}

// runSpan runs the span, or as much as ctx allows, and logs the finished replicates.
func (w *worker) runSpan(ctx context.Context) error {
	first, size := w.span.from, w.job.layout.size
	for w.span.from < w.span.to && ctx.Err() == nil {
		if err := w.replicate(ctx); err != nil && !errors.Is(err, ctx.Err()) {
			return w.failure(err)
		}
	}
	finished := w.span.from - first
	if _, err := w.job.log.WriteAt(w.records[:finished*size], int64(first)*int64(size)); err != nil {
		return err
	}
	w.records = slices.Delete(w.records, 0, finished*size)
	w.replicates.Add(int64(finished))
	return nil
}

// replicate runs the first of the span to its end.
func (w *worker) replicate(ctx context.Context) error {
	if !w.begun {
		if err := w.begin(); err != nil {
			return err
		}
	}
	j, s := w.job, &w.span
	frame := j.plan.frame(j.point)
	_, counted := w.sim.Progress()
	for ; s.sample < len(j.times); s.sample++ {
		err := w.sim.Advance(ctx, j.times[s.sample])
		if err == nil && s.sample == len(j.times)-1 {
			err = w.sim.CheckTime()
		}
		_, events := w.sim.Progress()
		w.events.Add(events - counted)
		counted = events
		if err != nil {
			return err
		}
		w.records = appendTotals(appendTotals(w.records, w.sim.Totals()), w.sim.Observed())
		switch {
		case frame == 0:
		case w.sim.Amounts() != nil:
			addSample(j, s.sample, bitsOf(results.Pick(j.saved, nil, w.sim.Amounts())))
		case w.sums != nil:
			addTo(w.sums[s.sample*frame:], w.savedCounts())
		default:
			addSample(j, s.sample, w.savedCounts())
		}
		w.samples.Add(1)
	}
	j.addDoubt(j.layout.replicate(s.from), w.sim.Approximation())
	w.records = j.layout.seal(w.records, s.from)
	w.span, w.begun = span{from: s.from + 1, to: s.to}, false
	return nil
}

func (w *worker) savedCounts() []int32 { return results.Pick(w.job.saved, w.frame, w.sim.Counts()) }

// bitsOf returns amounts as a checkpoint's sums hold them.
func bitsOf(amounts []float64) []int64 {
	bits := make([]int64, len(amounts))
	for i, a := range amounts {
		bits[i] = int64(math.Float64bits(a))
	}
	return bits
}

// begin sets the simulation to the start of the span.
func (w *worker) begin() (err error) {
	o := w.job.plan.options(w.job.point, w.job.layout.replicate(w.span.from))
	switch {
	case len(w.span.snapshot) > 0:
		w.dropSimulation()
		w.sim, err = engine.Restore(w.job.model, o, w.span.snapshot)
		w.records = append(w.records, w.span.totals...)
	case w.sim == nil || !w.sim.Exact(): // another version's snapshot may have changed its seed
		w.dropSimulation()
		w.sim, err = engine.New(w.job.model, o)
	default:
		err = w.sim.Reset(o.Replicate)
	}
	w.begun = err == nil
	return err
}

func (w *worker) failure(err error) error {
	j := w.job
	return &Failure{j.point, j.layout.replicate(w.span.from), j.plan.origin(j.point, j.layout.replicate(w.span.from)), err}
}

// remainder returns the worker's span as a checkpoint lists it.
func (w *worker) remainder() span {
	s := w.span
	if w.begun {
		s.totals, s.snapshot = w.records, w.sim.Snapshot()
	}
	return s
}

// handInSums moves the worker's own sums into the job's.
func (w *worker) handInSums() {
	if len(w.sums) == 0 {
		return
	}
	frame := w.job.plan.frame(w.job.point)
	for sample := range w.job.times {
		addSample(w.job, sample, w.sums[sample*frame:][:frame])
	}
	clear(w.sums)
}

func (w *worker) dropSimulation() {
	if w.sim != nil {
		w.sim.Close()
		w.sim = nil
	}
}
