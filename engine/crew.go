package engine

import (
	"context"
	"fmt"
	"runtime/pprof"
	"strconv"
	"time"

	"pnsm/internal/cpus"
)

// crew is the driver: one goroutine for each LP, pinned to a CPU of its own
// where there are enough.
type crew struct {
	// claim is nil if the goroutines are not pinned.
	claim *cpus.Claim
	jobs  []chan job
	done  chan error
}

// job is one run of one LP. LP 0 stops the team at the deadline.
type job struct {
	lp       *process
	deadline int64
}

var startOfProcess = time.Now()

// wallClock gives nanoseconds since the process began.
func wallClock() int64 { return int64(time.Since(startOfProcess)) }

func newCrew(n int, claim *cpus.Claim) *crew {
	c := &crew{claim: claim, done: make(chan error, n)}
	for id := range n {
		jobs := make(chan job, 1)
		c.jobs = append(c.jobs, jobs)
		go pprof.Do(context.Background(), lpLabel(id), func(context.Context) {
			w := waiter{pinned: claim != nil && claim.Pin(id)}
			for j := range jobs {
				c.done <- w.drive(j)
			}
		})
	}
	return c
}

func lpLabel(id int) pprof.LabelSet { return pprof.Labels("lp", strconv.Itoa(id)) }

// run steps the LPs until they finish or are stopped.
func (c *crew) run(t *team, deadline int64) (err error) {
	for id, lp := range t.lps {
		c.jobs[id] <- job{lp, deadline}
	}
	for range t.lps {
		if e := <-c.done; err == nil {
			err = e
		}
	}
	return err
}

func (c *crew) close() {
	for _, jobs := range c.jobs {
		close(jobs)
	}
	if c.claim != nil {
		c.claim.Release()
	}
}

func (w *waiter) drive(j job) (err error) {
	lp := j.lp
	defer func() {
		if p := recover(); p != nil {
			lp.board.stop.Store(true)
			err = fmt.Errorf("internal error on LP %d, which is a bug in pnsm: %v", lp.id, p)
		}
	}()
	lp.clock, lp.capacity, lp.lap = wallClock, w.capacity, wallClock()
	w.begin(lp.lap)
	for !lp.board.stop.Load() {
		switch lp.step() {
		case worked:
			w.since = lp.lap
		case blocked:
			w.pause(lp.lap)
		case finished:
			return nil
		}
		if lp.lap > j.deadline {
			lp.board.stop.Store(true)
		}
	}
	return nil
}
