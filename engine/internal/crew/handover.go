package crew

import (
	"cmp"
	"sync/atomic"
)

// handover is how a crew's goroutines end a job.
type handover struct {
	errs []error
	// finished counts those but the first. Adding to it hands over an error.
	finished atomic.Uint64
	never    atomic.Bool
	done     chan error
}

// next ends a job and returns the next, or nil. The first goroutine waits for the others, and
// leaves its core to the caller of Run. They keep theirs for a moment, since the next job often
// follows a sample at once, and an idle core can take longer to wake than that job lasts.
func (h *handover) next(lp int, w *Waiter, jobs chan Job) Job {
	if lp == 0 {
		w.Await(&h.finished, uint64(len(h.errs)-1), &h.never)
		h.finished.Store(0)
		h.done <- cmp.Or(h.errs...)
		return <-jobs
	}
	h.finished.Add(1)
	for began := Now(); w.pinned && w.lost <= sharing && Now() < began+lingerFor; {
		select {
		case job := <-jobs:
			return job
		default:
		}
	}
	return <-jobs
}
