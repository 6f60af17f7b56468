package crew

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
)

// counting is a job in which each LP counts its turn, and one may then panic.
type counting struct {
	turns   []int
	panics  int
	aborted atomic.Bool
}

func (c *counting) Drive(lp int, _ *Waiter) {
	c.turns[lp]++
	if lp == c.panics {
		panic("on purpose")
	}
}

func (c *counting) Abort() { c.aborted.Store(true) }

func TestRunWaitsForEveryLPAndTellsOfItsPanic(t *testing.T) {
	var c Crew
	defer c.Close()
	for _, n := range []int{1, 2, 5, 2} {
		turns := make([]int, n)
		for round := range 4 * (n + 1) {
			job := &counting{turns: turns, panics: round % (n + 1)}
			err := c.Run(n, job)
			for lp, got := range turns {
				if got != round+1 {
					t.Fatalf("LP %d of %d has had %d turns in %d rounds", lp, n, got, round+1)
				}
			}
			failed := job.panics < n
			if failed != job.aborted.Load() || failed != (err != nil) || failed && !strings.Contains(err.Error(), fmt.Sprintf("LP %d,", job.panics)) {
				t.Errorf("a panic on LP %d of %d gave %v", job.panics, n, err)
			}
		}
	}
}
