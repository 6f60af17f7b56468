// Package crew has the threads on which a method runs its LPs: one goroutine for
// each, pinned to a CPU of its own where there are enough. It also has the way they
// wait, and the tuner that finds how many to have.
package crew

import (
	"context"
	"fmt"
	"runtime/pprof"
	"slices"
	"strconv"
	"time"

	"pnsm/internal/base/cpus"
)

// Crew is a set of goroutines. The zero value has none, and starts them as needed.
type Crew struct {
	// Loose leaves the next goroutines unpinned, so that the system finds them free cores.
	Loose bool
	// claim is nil if the goroutines are not pinned.
	claim *cpus.Claim
	jobs  []chan Job
	done  chan error
	// cpus has the processor that each LP was last pinned to, or −1.
	cpus []int
}

// Job is what a crew's goroutines do.
type Job interface {
	// Drive does one LP's part.
	Drive(lp int, w *Waiter)
	// Abort makes the others return, when one has panicked.
	Abort()
}

var startOfProcess = time.Now()

// Now gives nanoseconds since the process began.
func Now() int64 { return int64(time.Since(startOfProcess)) }

// Label marks an LP's samples in a profile.
func Label(lp int) pprof.LabelSet { return pprof.Labels("lp", strconv.Itoa(lp)) }

// Run has n goroutines do a job, and waits for them.
func (c *Crew) Run(n int, job Job) error {
	if len(c.jobs) != n {
		c.Close()
		c.hire(n)
	}
	for _, jobs := range slices.Backward(c.jobs) { // the first needs this goroutine's core
		jobs <- job
	}
	return <-c.done
}

func (c *Crew) hire(n int) {
	var claim *cpus.Claim
	if !c.Loose {
		claim = cpus.Take(n)
	}
	h := &handover{errs: make([]error, n), done: make(chan error, 1)}
	c.claim, c.done = claim, h.done
	for len(c.cpus) < n {
		c.cpus = append(c.cpus, -1)
	}
	for lp := range n {
		if !c.Loose {
			c.cpus[lp] = -1
		}
		if claim != nil {
			c.cpus[lp] = claim.CPU(lp)
		}
		jobs := make(chan Job, 1)
		c.jobs = append(c.jobs, jobs)
		go pprof.Do(context.Background(), Label(lp), func(context.Context) {
			w := Waiter{pinned: claim != nil && claim.Pin(lp)}
			for job := <-jobs; job != nil; job = h.next(lp, &w, jobs) {
				h.errs[lp] = drive(job, lp, &w)
			}
		})
	}
}

func drive(job Job, lp int, w *Waiter) (err error) {
	defer func() {
		if p := recover(); p != nil {
			job.Abort()
			err = fmt.Errorf("internal error on LP %d, which is a bug in pnsm: %v", lp, p)
		}
	}()
	w.begin(Now())
	job.Drive(lp, w)
	return nil
}

// Size returns the number of goroutines.
func (c *Crew) Size() int { return len(c.jobs) }

// CPU returns the processor that an LP was last pinned to, or −1.
func (c *Crew) CPU(lp int) int {
	if lp >= len(c.cpus) {
		return -1
	}
	return c.cpus[lp]
}

// Available returns the number of CPUs that the crew has or could have.
func (c *Crew) Available() int {
	free := cpus.Free()
	if c.claim != nil {
		free += len(c.jobs)
	}
	return max(min(free, cpus.Usable()), 1)
}

// Close ends the goroutines and gives up their CPUs.
func (c *Crew) Close() {
	for _, jobs := range c.jobs {
		close(jobs)
	}
	if c.claim != nil {
		c.claim.Release()
	}
	c.jobs, c.claim = nil, nil
}
