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
	// used cpu. It has slept since for asleep.
	wall, cpu, asleep int64
}

const (
	// spinFor is long enough to outlast any hiccup of a neighbour that has a
	// core to itself.
	spinFor = 500_000
	// pollEvery spares a busy neighbour: each look takes a cache line from it.
	pollEvery = 1000
	nap       = 50 * time.Microsecond
)

func (w *waiter) begin(now int64) {
	w.since = now
	if w.pinned {
		w.wall, w.cpu, w.asleep = now, cpus.ThreadTime(), 0
	}
}

func (w *waiter) pause(now int64) {
	switch {
	case !w.pinned && now-w.since < 40*spinFor:
		// The LP that we wait for may need this very thread.
		runtime.Gosched()
	case !w.pinned:
		time.Sleep(nap)
	case now-w.since > spinFor:
		cpus.Nap(nap)
		w.asleep += wallClock() - now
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
	// A thread that mostly sleeps learns nothing, so it slowly regains hope.
	const learn, forget = 40e6, 2e9
	wall, cpu := wallClock(), cpus.ThreadTime()
	awake := float64(wall - w.wall - w.asleep)
	if awake > 0 {
		lost := 1 - min(float64(cpu-w.cpu)/awake, 1)
		if w.asleep == 0 {
			w.lost += (lost - w.lost) * min(awake/learn, 1)
		}
	}
	w.lost *= max(1-float64(w.asleep)/forget, 0)
	w.wall, w.cpu, w.asleep = wall, cpu, 0
	return 1 - w.lost
}
