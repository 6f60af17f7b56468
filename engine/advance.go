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
	if t == state.Time { // the timelines have that time
		return s.failed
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
	e := s.excitation
	if e != nil {
		goal.Horizon, goal.Due = min(goal.Horizon, e.End), min(goal.Due, e.End)
	}
	s.goal.Store(math.Float64bits(goal.Horizon))
	var triggered bool
	triggered, s.failed = s.method.Advance(ctx, goal)
	s.unloaded = false
	if triggered {
		s.apply()
	} else if e != nil && s.failed == nil && s.Time() == e.End {
		s.failed = s.stepPotential()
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

// work returns what the tuner divides by the time spent. A step of the potential counts as an
// event at each of its nodes, so that threads which only slow the steps down are seen to.
func (s *Simulation) work() (work uint64) {
	if s.excitation != nil {
		work = s.excitation.Steps * uint64(len(s.run.Net.Conductor.Voxels))
	}
	if stepper, ok := s.method.(method.Stepper); ok {
		return work + stepper.Work()
	}
	return work + s.events()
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
	if s.excitation != nil { // a trigger can come within a step
		if err := s.finishStep(); err != nil {
			return err
		}
	}
	state := &s.run.State
	if err := s.run.Net.Script.Apply(state); err != nil {
		return err
	}
	k, err := s.kinetics()
	if err != nil {
		return err
	}
	state.RoundAmounts()
	if err := s.method.Change(k); err != nil {
		return err
	}
	s.recount()
	return nil
}
