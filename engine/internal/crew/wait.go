package crew

import (
	"runtime"
	"sync/atomic"
	"time"

	"pnsm/internal/base/cpus"
)

// Waiter is how an LP's goroutine passes the time while it is blocked, and how
// it learns that it shares its core. Times are in nanoseconds.
type Waiter struct {
	pinned bool
	// since is when the LP last did any work.
	since int64

	// lost is the recent part of its core that the thread wanted and did not get.
	lost float64
	// At the last measurement the wall clock stood at wall and the thread had
	// used cpu. slept is set if it has slept since.
	wall, cpu int64
	slept     bool
}

const (
	// spinFor outlasts a neighbour's time slice off its core. Sleeping sooner
	// would invite whatever displaced it to come here instead.
	spinFor = 20e6
	// crowdedSpin is for a thread that shares its core, and would be spinning
	// away its own time slice.
	crowdedSpin = 50_000
	// lingerFor outlasts the writing of a small sample.
	lingerFor = 1e6
	// eagerLooks take some tens of microseconds, in which a barrier is seen at once.
	eagerLooks = 1 << 16
	// sharing is the part of its core that a thread loses if it is sharing it.
	sharing = 0.25
	// PollEvery spares a busy neighbour: each look takes a cache line from it.
	PollEvery = 1000
	nap       = 50 * time.Microsecond
	// learn is the time over which lost is a mean. A sleeping thread learns
	// nothing, so it stays awake for probeFor in every probeEvery.
	learn, probeFor, probeEvery = 30e6, 30e6, 1e9
	// mostLearnt is the most weight of one measurement. One long gap, as when the
	// process is stopped, says little.
	mostLearnt = 0.25
)

func (w *Waiter) begin(now int64) {
	w.since = now
	if w.pinned {
		w.wall, w.cpu, w.slept = now, cpus.ThreadTime(), false
	}
}

// Worked notes that the LP has done something.
func (w *Waiter) Worked(now int64) { w.since = now }

// Pause passes a moment, the longer the longer the LP has had nothing to do.
// It reports whether it slept for want of work.
func (w *Waiter) Pause(now int64) (slept bool) {
	idle, patience := now-w.since, int64(spinFor)
	if idle > crowdedSpin {
		w.Capacity()
	}
	if w.lost > sharing {
		patience = crowdedSpin
	}
	switch {
	case !w.pinned && idle < spinFor:
		// The LP that we wait for may need this very thread.
		runtime.Gosched()
	case !w.pinned:
		time.Sleep(nap)
		return true
	case idle > patience && now%probeEvery > probeFor:
		cpus.Nap(nap)
		w.slept = true
		return idle > spinFor // a shorter nap is itself a sign of a shared core
	default:
		for Now() < now+PollEvery {
		}
	}
	return false
}

// Capacity returns the share of its core that the thread gets.
func (w *Waiter) Capacity() float64 {
	if !w.pinned || Now()-w.wall < learn/8 { // asking the system takes microseconds
		return 1 - w.lost
	}
	wall, cpu := Now(), cpus.ThreadTime()
	if passed := float64(wall - w.wall); passed > 0 && !w.slept {
		w.lost += (1 - min(float64(cpu-w.cpu)/passed, 1) - w.lost) * min(passed/learn, mostLearnt)
	}
	w.wall, w.cpu, w.slept = wall, cpu, false
	return 1 - w.lost
}

// Await waits until another LP has raised a counter to a value. It gives up, and
// returns false, once stop is set.
func (w *Waiter) Await(counter *atomic.Uint64, value uint64, stop *atomic.Bool) bool {
	for i := 0; w.pinned && i < eagerLooks; i++ {
		if counter.Load() >= value {
			return true
		}
	}
	w.Worked(Now())
	for counter.Load() < value {
		if stop.Load() {
			return false
		}
		w.Pause(Now())
	}
	return true
}
