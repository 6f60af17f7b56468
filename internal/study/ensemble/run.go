package ensemble

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"pnsm/internal/base/cpus"
	"pnsm/internal/base/version"
)

// Options says how to run an ensemble. None of it changes the results.
type Options struct {
	// Threads is the number of replicates that run at once, or 0 for one a core.
	// Fewer run if memory is short.
	Threads int
	// CheckpointEvery is 0 for checkpoints only when the context ends.
	CheckpointEvery time.Duration
	// Progress is called several times a second, and Warn with what the user
	// should know. They run on the goroutine that called Run, and may be nil.
	Progress func(Progress)
	Warn     func(message string)
	// Reporter may be nil only for a shard, which has no report.
	Reporter Reporter
}

// complete fills in the defaults.
func (o *Options) complete() {
	if o.Threads == 0 {
		o.Threads = cpus.Usable()
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
}

// Progress is how far an ensemble has come. It counts replicates over all points.
type Progress struct {
	Done, Total int64
	// Earlier is the work done before Run, and Now that since. They include the
	// part done of replicates under way.
	Earlier, Now float64
	// Events were simulated since Run began.
	Events uint64
}

// plus adds the progress of a shard to that of the whole.
func (p Progress) plus(q Progress) Progress {
	return Progress{p.Done + q.Done, p.Total, p.Earlier + q.Earlier, p.Now + q.Now, p.Events + q.Events}
}

// Failure is the error of one replicate.
type Failure struct {
	Point, Replicate int
	// origin names it, as in "replicate 3 with k=1, D=2".
	origin string
	Err    error
}

func (f *Failure) Error() string { return fmt.Sprintf("%s failed: %v", f.origin, f.Err) }

func (f *Failure) Unwrap() error { return f.Err }

// Run does whatever is left of the ensemble or shard. If ctx ends first, it
// saves a checkpoint and returns ctx's error.
func (e *Ensemble) Run(ctx context.Context, o Options) (Progress, error) {
	o.complete()
	if size := e.plan.Size(); e.plan.Complete && e.plan.Shard == (Shard{}) {
		return Progress{Done: size, Total: size, Earlier: float64(size)}, nil
	}
	if e.plan.Split > 0 {
		return e.runSplit(ctx, o)
	}
	r := newRunner(e, o)
	defer r.close()
	err := r.run(ctx)
	return r.progress(), err
}

// runner is one process's work on a folder.
//
// It goes in rounds. During one, the workers meet only to take a span, which is
// sized to last milliseconds. Between rounds they all stand still, and that is
// when checkpoints are written.
type runner struct {
	*Ensemble
	options Options
	workers []*worker
	earlier Progress

	// mu guards waiting, and every job's todo and users.
	mu sync.Mutex
	// waiting is the tail of jobs that may have spans to hand out.
	jobs, waiting []*job
}

func newRunner(e *Ensemble, o Options) *runner {
	e.reporter = o.Reporter
	r := &runner{Ensemble: e, options: o, earlier: Progress{Total: e.plan.Size()}}
	for point := range e.plan.Points {
		count := e.plan.share(point).count
		r.earlier.Done += int64(count)
		if j := e.recoverJob(point, o.Warn); j != nil {
			r.jobs = append(r.jobs, j)
			r.earlier.Done -= int64(slots(j.todo))
			for _, s := range j.todo {
				r.earlier.Earlier += float64(s.sample) / float64(len(e.times))
			}
		}
	}
	r.earlier.Earlier += float64(r.earlier.Done)
	r.waiting = r.jobs
	for range min(int64(o.Threads), r.earlier.Total-r.earlier.Done) {
		r.workers = append(r.workers, &worker{runner: r})
	}
	return r
}

func (r *runner) close() {
	for _, w := range r.workers {
		w.dropSimulation()
	}
	for _, j := range r.jobs {
		j.close()
	}
}

func (r *runner) progress() Progress {
	p := r.earlier
	for _, w := range r.workers {
		p.Done += w.replicates.Load()
		p.Now += float64(w.samples.Load()) / float64(len(r.times))
		p.Events += w.events.Load()
	}
	return p
}

func (r *runner) run(ctx context.Context) error {
	if err := r.fitWorkers(); err != nil {
		return err
	}
	if err := r.announce(); err != nil {
		return err
	}
	for _, j := range r.jobs {
		if len(j.todo) == 0 { // only its results were not written
			if err := j.finish(); err != nil {
				return err
			}
		}
	}
	for {
		err := r.round(ctx)
		if err == nil && !slices.ContainsFunc(r.jobs, func(j *job) bool { return !j.finished }) {
			return r.conclude()
		}
		if saveErr := r.checkpoint(); err == nil {
			err = saveErr
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

// announce records, before any replicate runs, that there is work left and
// which version does it.
func (r *runner) announce() error {
	if len(r.workers) == 0 {
		return nil
	}
	other := r.plan.Version != version.Number
	if other {
		r.plan.addVersions(version.Number)
	}
	if err := r.warnOfVersions(r.options.Warn); err != nil {
		return err
	}
	if other || r.plan.Complete {
		r.plan.Complete = false
		return r.writePlan()
	}
	return nil
}

// round lets the workers run until the work is done, one fails, a checkpoint is
// due or ctx ends.
func (r *runner) round(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if every := r.options.CheckpointEvery; every > 0 {
		defer time.AfterFunc(max(every, shortestRound), stop).Stop()
	}
	ended := make(chan error)
	for _, w := range r.workers {
		go func() { ended <- w.guardedWork(ctx) }()
	}
	tick := time.NewTicker(progressEvery)
	defer tick.Stop()
	var first error
	for running := len(r.workers); running > 0; {
		select {
		case err := <-ended:
			running--
			if err != nil {
				stop()
				first = earlier(first, err)
			}
		case <-tick.C:
			r.options.Progress(r.progress())
		}
	}
	r.options.Progress(r.progress())
	return first
}

// earlier picks the error to report: of two failed replicates, the lower.
func earlier(a, b error) error {
	var x, y *Failure
	if a == nil || errors.As(a, &x) && errors.As(b, &y) && (y.Point < x.Point || y.Point == x.Point && y.Replicate < x.Replicate) {
		return b
	}
	return a
}

// checkpoint saves every job that is under way. No worker may be running.
func (r *runner) checkpoint() error {
	held := map[*job][]span{}
	for _, w := range r.workers {
		if w.job == nil {
			continue
		}
		// A job that has met an error has sums that no list of spans describes,
		// so it keeps the checkpoint that it has.
		w.job.broken = w.job.broken || w.failed
		if !w.job.broken {
			w.handInSums()
			if s := w.remainder(); s.from < s.to {
				held[w.job] = append(held[w.job], s)
			}
		}
	}
	var errs []error
	for _, j := range r.jobs {
		if j.log != nil && !j.broken {
			errs = append(errs, j.save(held[j]))
		}
	}
	return errors.Join(errs...)
}

// take gives w up to most slots of its job, and reports whether there were any.
func (r *runner) take(w *worker, most int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.takeLocked(w, most)
}

func (r *runner) takeLocked(w *worker, most int) bool {
	j := w.job
	if len(j.todo) == 0 {
		return false
	}
	w.span = j.todo[0]
	w.span.to = w.span.from + max(1, min(most, (w.span.to-w.span.from)/(spansEach*len(r.workers))))
	j.todo[0] = (span{from: w.span.to, to: j.todo[0].to})
	if j.todo[0].from == j.todo[0].to {
		j.todo = j.todo[1:]
	}
	return true
}

// join gives w the first job with slots left, and one of them, if there is one.
func (r *runner) join(w *worker) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for ; len(r.waiting) > 0; r.waiting = r.waiting[1:] {
		w.job = r.waiting[0]
		took := r.takeLocked(w, 1)
		if took {
			w.job.users++
			return true
		}
	}
	w.job = nil
	return false
}

// leave takes a worker off a job that has no slots left to hand out, and
// reports whether it was the last.
func (r *runner) leave(j *job) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	j.users--
	return j.users == 0
}
