package rdme

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/rdme/internal/model"
)

// The layout of State.Memory, which checkpoints store. A Script that wraps this
// one keeps its own values after these.
const (
	// memorySteps holds how many of the steps have been taken.
	memorySteps = 0
	// memoryParameters is where the parameters' values begin, in file order.
	memoryParameters = 1
)

// step is an event or a placement. Steps are in order of time. At one time the
// clamps switch first, then come the events and the placements, in file order.
type step struct {
	time      float64
	event     *model.Event
	placement *placement
	// switches marks an event that sets nothing, at which clamps start or stop.
	switches bool
}

func (c *compiler) compileSteps() error {
	add := func(at model.Expr, s step) (err error) {
		s.time, err = c.moment(at, "the time", 0)
		c.steps, c.net.LastChange = append(c.steps, s), max(c.net.LastChange, s.time)
		return err
	}
	c.addSwitches()
	for i, e := range c.model.Events {
		if err := add(e.Time, step{event: &c.model.Events[i]}); err != nil {
			return err
		}
	}
	for i := range c.model.Placements {
		p, err := c.placement(i)
		if err != nil {
			return err
		}
		if err := add(p.Time, step{placement: p}); err != nil {
			return err
		}
	}
	replaced := make([]bool, len(c.net.Species))
	for _, s := range c.steps {
		if p := s.placement; p != nil && !p.Default && p.Displaces() && s.time == 0 {
			replaced[p.species] = true
		}
	}
	c.steps = slices.DeleteFunc(c.steps, func(s step) bool {
		return s.placement != nil && s.placement.Default && replaced[s.placement.species]
	})
	slices.SortStableFunc(c.steps, func(a, b step) int { return cmp.Compare(a.time, b.time) })
	return nil
}

// script is the network.Script of a model's placements, clamps and events.
type script struct {
	c *compiler
	// firstSet has, for each parameter, the first step that sets it. From then
	// on it no longer follows its definition.
	firstSet []int
	rates    *rates
}

func newScript(c *compiler) *script {
	s := &script{c: c, firstSet: slices.Repeat([]int{len(c.steps)}, len(c.parameters.list)), rates: newRates(c)}
	for i, step := range slices.Backward(c.steps) {
		if step.event != nil {
			for _, set := range step.event.Set {
				s.firstSet[c.parameters.index[set.Name]] = i
			}
		}
	}
	return s
}

func (s *script) values(state *network.State) []float64 {
	return state.Memory[memoryParameters : memoryParameters+len(s.firstSet)]
}

// rehearse takes every step without molecules, so that a fault in a late event
// is found before the run and not hours into it.
func (s *script) rehearse() error {
	c := s.c
	values := slices.Clone(c.parameters.initial)
	budget := maxTimeChecks
	event, setting := c.nextEvents()
	// check judges what is in force from a time until step next or a later one changes it.
	check := func(time float64, next int, onlyClamps bool) error {
		if event[next] == time { // values between two events of one time never are
			return nil
		}
		if !onlyClamps {
			if err := c.checkRates(values, span{time, setting[next]}, &budget); err != nil {
				return err
			}
		}
		return c.checkClamps(values, span{time, event[next]}, &budget)
	}
	if err := check(0, 0, false); err != nil {
		return err
	}
	var last *step // the latest event that sets something
	for i, step := range c.steps {
		var err error
		if step.event == nil {
			err = c.place(step.placement, c.parameters.at(values, step.time), nil)
			c.notePlacedCourses(step, values)
		} else {
			if !step.switches {
				last = &c.steps[i]
			}
			err = s.set(i, values)
			if err == nil {
				err = check(step.time, i+1, step.switches)
			}
		}
		if fault := (*input.Error)(nil); errors.As(err, &fault) && last != nil {
			fault.Cause += fmt.Sprintf(" (after the event at %g s, on line %d)", last.time, last.event.At.Line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// nextEvents returns the times of the first event from each step on, and of the first
// that sets something. They are +Inf where there is none, as after the last step.
func (c *compiler) nextEvents() (event, setting []float64) {
	event = slices.Repeat([]float64{math.Inf(1)}, len(c.steps)+1)
	setting = slices.Clone(event)
	for i, s := range slices.Backward(c.steps) {
		event[i], setting[i] = event[i+1], setting[i+1]
		if s.event != nil {
			event[i] = s.time
		}
		if s.event != nil && !s.switches {
			setting[i] = s.time
		}
	}
	return event, setting
}

// since returns the time of the last of some steps, or 0. It says which clamps hold.
func (c *compiler) since(taken int) float64 {
	if taken == 0 {
		return 0
	}
	return c.steps[taken-1].time
}

// set takes step i, an event: it sets its parameters, all at once, and then
// those that derive from them.
func (s *script) set(i int, values []float64) (err error) {
	p := &s.c.parameters
	before, changed := slices.Clone(values), make([]bool, len(values))
	for _, set := range s.c.steps[i].event.Set {
		j := p.index[set.Name]
		values[j], err = p.value(set.Value, before)
		if err != nil {
			return err
		}
		changed[j] = true
	}
	for _, j := range p.order {
		follows := s.firstSet[j] > i && !p.list[j].Initial
		if follows && slices.ContainsFunc(p.uses[j], func(k int) bool { return changed[k] }) {
			values[j], err = p.derive(j, values)
			if err != nil {
				return err
			}
			changed[j] = true
		}
	}
	return nil
}

func (s *script) Start(state *network.State) error {
	state.Time = 0
	state.Memory = append(append(state.Memory[:0], 0), s.c.parameters.initial...)
	return s.Apply(state)
}

// taken returns the number of steps taken, or an error for a Memory that is not
// this model's.
func (s *script) taken(state *network.State) (int, error) {
	if len(state.Memory) >= memoryParameters+len(s.firstSet) {
		if n := state.Memory[memorySteps]; n >= 0 && n <= float64(len(s.c.steps)) {
			return int(n), nil
		}
	}
	return 0, errors.New("the saved state does not belong to this model")
}

func (s *script) Due(state *network.State) float64 {
	due := math.Inf(1)
	if i, err := s.taken(state); err == nil && i < len(s.c.steps) {
		due = s.c.steps[i].time
	}
	// A command asks Run.Beyond before it starts. This stops any other caller.
	if end := s.c.beyond; end != nil {
		due = min(due, math.Nextafter(end.time, math.Inf(1)))
	}
	return due
}

func (s *script) Apply(state *network.State) error {
	if end := s.c.beyond; end != nil && state.Time > end.time {
		return end.explain(math.Inf(1))
	}
	i, err := s.taken(state)
	for ; err == nil && i < len(s.c.steps) && s.c.steps[i].time <= state.Time; i++ {
		switch step := &s.c.steps[i]; {
		case step.placement != nil:
			err = s.c.place(step.placement, s.c.parameters.at(s.values(state), step.time), state)
		case step.switches:
			err = s.release(i, state)
		default:
			err = s.set(i, s.values(state))
		}
		state.Memory[memorySteps] = float64(i + 1)
	}
	if err != nil || len(s.c.clamps) == 0 {
		return err
	}
	k, err := s.Kinetics(state)
	if err != nil {
		return err
	}
	for _, c := range s.c.net.ClampsAt(k, state.Time) {
		state.SetAmount(int(c.Voxel)*len(s.c.net.Species)+c.Species, c.Level)
	}
	return nil
}

func (s *script) Kinetics(state *network.State) (*network.Kinetics, error) {
	i, err := s.taken(state)
	if err != nil {
		return nil, err
	}
	return s.rates.at(s.values(state), s.c.since(i))
}

func (s *script) Watches() bool                 { return false }
func (s *script) Triggered(*network.State) bool { return false }

func (s *script) Totals(state *network.State, totals []float64) {
	var clamps []network.Clamp
	if len(s.c.clamps) > 0 {
		// Values that give no rates stop the run, and the counts are then all there is.
		if k, err := s.Kinetics(state); err == nil {
			clamps = s.c.net.ClampsAt(k, state.Time)
		}
	}
	state.Totals(clamps, totals[:len(s.c.net.Species)])
}
