package engine

import (
	"context"
	"fmt"
	"math"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
)

// Advance simulates up to and including time t. If ctx ends first, it stops at
// an earlier time, from which the simulation can go on, and returns ctx's
// error. Any other error means that the trajectory has failed.
func (s *Simulation) Advance(ctx context.Context, t float64) error {
	state := &s.run.State
	if !(t >= state.Time && t <= math.MaxFloat64) {
		return fmt.Errorf("cannot advance from time %g to %g", state.Time, t)
	}
	began := crew.Now()
	now := began
	for s.failed == nil && state.Time < t && ctx.Err() == nil {
		due := s.run.Net.Script.Due(state)
		now = s.runTo(ctx, method.Goal{Horizon: min(t, due), Due: due}, now)
		if s.failed != nil || state.Time != due {
			continue
		}
		s.failed = s.CheckTime()
		if s.failed == nil {
			s.apply()
		}
		now = crew.Now()
	}
	s.ledger.elapsed += now - began
	s.sample()
	if s.failed == nil && state.Time < t {
		return ctx.Err()
	}
	return s.failed
}

// runTo moves the simulation towards a horizon, with no timed change between.
// It takes and returns the wall clock, whose readings a small ensemble notices.
func (s *Simulation) runTo(ctx context.Context, goal method.Goal, began int64) int64 {
	work := s.work()
	goal.Deadline = math.MaxInt64
	if s.auto != nil {
		goal.Deadline = began + s.auto.remaining()
	}
	s.goal.Store(math.Float64bits(goal.Horizon))
	var triggered bool
	triggered, s.failed = s.method.Advance(ctx, goal)
	s.unloaded = false
	if triggered {
		s.apply()
	}
	s.run.Progress.Set(s.Time(), s.method.Events())
	spent := crew.Now() - began
	s.ledger.ran(s.lps, spent)
	if s.auto == nil || s.failed != nil {
		return began + spent
	}
	s.adapt(s.work()-work, spent)
	return crew.Now()
}

// work returns what the tuner divides by the time spent.
func (s *Simulation) work() uint64 {
	if stepper, ok := s.method.(method.Stepper); ok {
		return stepper.Work()
	}
	return s.events()
}

// apply makes the changes that are due or triggered.
func (s *Simulation) apply() {
	s.Counts()
	s.failed = s.change()
	if s.failed == nil {
		s.method.Deploy(s.lps, false)
	}
}

func (s *Simulation) change() error {
	script, state := s.run.Net.Script, &s.run.State
	if err := script.Apply(state); err != nil {
		return err
	}
	k, err := script.Kinetics(state)
	if err != nil {
		return err
	}
	state.RoundAmounts()
	return s.method.Change(k)
}
