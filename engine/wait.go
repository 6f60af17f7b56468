package engine

import (
	"runtime"
	"time"

	"pnsm/internal/cpus"
)

// waiter is how an LP's goroutine passes the time while it is blocked, and how
// it learns that it shares its core. Times are in nanoseconds.
type waiter struct {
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
	// pollEvery spares a busy neighbour: each look takes a cache line from it.
	pollEvery = 1000
	nap       = 50 * time.Microsecond
	// learn is the time over which lost is a mean. A sleeping thread learns
	// nothing, so it stays awake for probeFor in every probeEvery.
	learn, probeFor, probeEvery = 30e6, 30e6, 1e9
)

func (w *waiter) begin(now int64) {
	w.since = now
	if w.pinned {
		w.wall, w.cpu, w.slept = now, cpus.ThreadTime(), false
	}
}

func (w *waiter) pause(now int64) {
	idle, patience := now-w.since, int64(spinFor)
	if idle > crowdedSpin && now-w.wall > learn/8 {
		w.capacity()
	}
	if w.lost > 0.25 {
		patience = crowdedSpin
	}
	switch {
	case !w.pinned && idle < spinFor:
		// The LP that we wait for may need this very thread.
		runtime.Gosched()
	case !w.pinned:
		time.Sleep(nap)
	case idle > patience && now%probeEvery > probeFor:
		cpus.Nap(nap)
		w.slept = true
	default:
		for wallClock() < now+pollEvery {
		}
	}
}

// capacity returns the share of its core that the thread gets.
func (w *waiter) capacity() float64 {
	if !w.pinned {
		return 1
	}
	wall, cpu := wallClock(), cpus.ThreadTime()
	if passed := float64(wall - w.wall); passed > 0 && !w.slept {
		// One long gap, as when the process is stopped, says little.
		w.lost += (1 - min(float64(cpu-w.cpu)/passed, 1) - w.lost) * min(passed/learn, 0.25)
	}
	w.wall, w.cpu, w.slept = wall, cpu, false
	return 1 - w.lost
}
