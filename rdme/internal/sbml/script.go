package sbml

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
	"pnsm/rdme/internal/expr"
)

// The script's part of State.Memory follows the host's. It has these slots,
// then each species' total, each clock's side, each trigger's last value, the
// alarm if there is one, and the queue. Formulas read Memory directly, so evaluating one copies nothing.
// Checkpoints store this layout.
const (
	timeSlot  = iota // when Apply last ran
	drawsSlot        // random numbers used
	fixedSlots
)

// A queue entry is an event's index, the time at which it is due, and one value
// for each of its assignments.
const entryHead = 2

const (
	// maxCascade bounds the events at one instant, and the queue's length.
	maxCascade = 100_000
	// unitRounding is the relative error that a few changes of unit may leave.
	unitRounding = 1e-13
)

// drawPurpose keys the script's random numbers, far from those of placements.
const drawPurpose = random.Placement + 1<<32

// script adds SBML's events and computed amounts to a model's script.
type script struct {
	network.Script
	host                  Host
	species               int
	totals, truths, queue int // where these parts of Memory begin
	clocks                []liveClock
	events                []liveEvent
	outputs               []output
	watches               bool
	// restless says that a reaction can move a clock, and so change Due.
	restless bool
	// alarm is the slot of the time until which no timed trigger changes, or 0.
	alarm   int
	courses *courses // nil without drifts
}

type liveClock struct {
	instant *expr.Program // in seconds
	side    int           // a slot
}

type liveEvent struct {
	name                       string
	trigger, delay, priority   *expr.Program // the last two may be nil
	initial, persistent, early bool
	// timed says that the trigger reads the time other than by clocks, and watched
	// that it reads a count.
	timed, watched bool
	assignments    []assignment
}

// output is a counted species or, if computed is set, a formula.
type output struct {
	species  int
	computed *expr.Program
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (p *script) Start(s *network.State) error {
	if err := p.Script.Start(s); err != nil {
		return err
	}
	s.Memory = append(s.Memory, make([]float64, p.queue-len(s.Memory))...)
	s.Memory[p.host.Memory+timeSlot] = math.Inf(-1)
	for i, e := range p.events {
		s.Memory[p.truths+i] = truth(e.initial)
	}
	return p.Apply(s)
}

// refresh brings the totals and the clocks' sides up to date. late tells a clock
// that strikes now whether it is read at the instant or just after.
func (p *script) refresh(s *network.State, late bool) error {
	p.Script.Totals(s, s.Memory[p.totals:p.totals+p.species])
	for _, c := range p.clocks { // a clock reads only the sides of earlier ones
		side := -1.0
		if instant := c.instant.Eval(s.Memory); s.Time >= instant {
			side = truth(late || s.Time > instant)
		}
		if side != s.Memory[c.side] {
			if err := p.courses.moveAnchor(s); err != nil {
				return err
			}
		}
		s.Memory[c.side] = side
	}
	return nil
}

func (p *script) Due(s *network.State) float64 {
	if p.alarm != 0 {
		return min(p.dueOtherwise(s), s.Memory[p.alarm])
	}
	return p.dueOtherwise(s)
}

// dueOtherwise is Due without the alarm.
func (p *script) dueOtherwise(s *network.State) float64 {
	due := min(p.Script.Due(s), p.courses.due(s))
	for _, c := range p.clocks {
		if instant := c.instant.Eval(s.Memory); instant > s.Time && instant < due {
			due = instant
		}
	}
	for at := p.queue; at < len(s.Memory); at = p.next(s, at) {
		due = min(due, s.Memory[at+1])
	}
	return due
}

// next returns the place of the queue entry that follows the one at the given
// place.
func (p *script) next(s *network.State, at int) int {
	return at + entryHead + len(p.events[int(s.Memory[at])].assignments)
}

func (p *script) Watches() bool { return p.watches }

func (p *script) Triggered(s *network.State) bool {
	if s.Amounts != nil {
		return p.hasChanged(s)
	}
	if p.restless {
		return true
	}
	p.Script.Totals(s, s.Memory[p.totals:p.totals+p.species])
	for i := range p.events {
		if e := &p.events[i]; !e.timed && truth(e.trigger.Eval(s.Memory) != 0) != s.Memory[p.truths+i] {
			return true
		}
	}
	return p.alarm != 0 && p.mayCross(s)
}

// Apply settles the instant itself and then the moment just after it, which is
// when "time > 5" becomes true and "time == 5" false again.
func (p *script) Apply(s *network.State) error {
	last := s.Memory[p.host.Memory+timeSlot]
	s.Memory[p.host.Memory+timeSlot] = s.Time
	if min(p.Script.Due(s), p.courses.due(s)) <= s.Time {
		if err := p.courses.moveAnchor(s); err != nil {
			return err
		}
		if err := p.Script.Apply(s); err != nil {
			return err
		}
	}
	if s.Time > last {
		if err := p.settle(s, false); err != nil {
			return err
		}
	}
	if err := p.settle(s, true); err != nil {
		return err
	}
	if err := p.courses.fit(s); err != nil {
		return err
	}
	if err := p.lookAhead(s); err != nil {
		return err
	}
	return p.Script.Apply(s) // the levels of clamps may have changed
}

// settle executes events, one at a time, until none is due.
func (p *script) settle(s *network.State, late bool) error {
	for round := 0; ; round++ {
		if err := p.refresh(s, late); err != nil {
			return err
		}
		if err := p.scan(s); err != nil {
			return err
		}
		at := p.choose(s)
		if at < 0 {
			return nil
		}
		e, end := &p.events[int(s.Memory[at])], p.next(s, at)
		if round == maxCascade {
			return e.fail(s, "events keep triggering each other, %d times at this instant", maxCascade)
		}
		if err := p.courses.moveAnchor(s); err != nil {
			return err
		}
		if err := p.execute(s, e, s.Memory[at+entryHead:end]); err != nil {
			return err
		}
		s.Memory = slices.Delete(s.Memory, at, end)
	}
}

func (e *liveEvent) fail(s *network.State, format string, args ...any) error {
	return fmt.Errorf("%s: at time %v s, %s", e.name, s.Time, fmt.Sprintf(format, args...))
}

// scan queues the events whose triggers have become true, and cancels those
// that do not outlast a trigger that has become false.
func (p *script) scan(s *network.State) error {
	for i := range p.events {
		e := &p.events[i]
		now, before := e.trigger.Eval(s.Memory) != 0, s.Memory[p.truths+i] != 0
		s.Memory[p.truths+i] = truth(now)
		switch {
		case now && !before:
			delay := 0.0
			if e.delay != nil {
				delay = e.delay.Eval(s.Memory)
			}
			if !(delay >= 0) {
				return e.fail(s, "the delay is %v", delay)
			}
			if len(s.Memory)-p.queue > maxCascade*(entryHead+len(e.assignments)) {
				return e.fail(s, "more than %d events are waiting", maxCascade)
			}
			s.Memory = append(s.Memory, float64(i), s.Time+delay)
			for _, a := range e.assignments {
				s.Memory = append(s.Memory, a.value.Eval(s.Memory))
			}
		case before && !now && !e.persistent:
			for at := p.queue; at < len(s.Memory); {
				if end := p.next(s, at); int(s.Memory[at]) == i {
					s.Memory = slices.Delete(s.Memory, at, end)
				} else {
					at = end
				}
			}
		}
	}
	return nil
}

// choose returns the place of the due entry with the highest priority, or −1.
// SBML asks for a random choice among equal priorities. Events without one come
// last, in the order in which they were triggered.
func (p *script) choose(s *network.State) int {
	best, highest, ties := -1, math.Inf(-1), 0.0
	for at := p.queue; at < len(s.Memory); at = p.next(s, at) {
		if s.Memory[at+1] > s.Time {
			continue
		}
		if best < 0 {
			best = at
		}
		if priority := p.events[int(s.Memory[at])].priority; priority != nil {
			if v := priority.Eval(s.Memory); v > highest {
				best, highest, ties = at, v, 1
			} else if v == highest {
				ties++
				chance := p.draw(s)
				if chance*ties < 1 {
					best = at
				}
			}
		}
	}
	return best
}

// draw returns a uniform number in [0, 1).
func (p *script) draw(s *network.State) float64 {
	used := &s.Memory[p.host.Memory+drawsSlot]
	*used++
	return random.Unit(random.NewKey(s.Seed, s.Replicate, drawPurpose).At(uint64(*used) * random.Step))
}

func (p *script) Totals(s *network.State, totals []float64) {
	// Sampling must leave no trace. The totals are refreshed before every use.
	time := &s.Memory[p.host.Memory+timeSlot]
	last := *time
	*time = s.Time
	p.Script.Totals(s, s.Memory[p.totals:p.totals+p.species])
	for i, o := range p.outputs {
		totals[i] = s.Memory[p.totals+o.species]
		if o.computed != nil {
			totals[i] = o.computed.Eval(s.Memory)
			// Changes of unit must not make 200 molecules 199.99999999999997.
			if whole := math.Round(totals[i]); math.Abs(totals[i]-whole) <= unitRounding*math.Abs(whole) {
				totals[i] = whole
			}
		}
	}
	*time = last
}
