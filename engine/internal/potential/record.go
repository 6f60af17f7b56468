package potential

import (
	"fmt"

	"pnsm/internal/base/human"
)

// record sums up the steps since time 0.
type record struct {
	Steps uint64
	// Shortest and Longest are nominal lengths, in seconds.
	Shortest, Longest float64
	Worst             excess
}

// excess is a step that was too long, by a Factor that is above 1 if there has been one.
type excess struct {
	Factor, Time, Length, Move, Miss float64
	Node                             int32
}

// note adds a step that ends at a time.
func (m *Membrane) note(o outcome, time float64) {
	if m.Steps == 0 || m.nominal() < m.Shortest {
		m.Shortest = m.nominal()
	}
	m.Longest = max(m.Longest, m.nominal())
	m.Steps++
	length := m.lengthTo(time)
	factor := min(length/o.relaxation, o.move/warnRelaxation)
	// An electrode's switch moves the potential beside it at once, however short the step.
	if !m.Switched && (m.Live() || len(m.Species) > 0) {
		factor = max(factor, o.move/warnMove, o.miss/warnMiss)
	}
	if factor > max(m.Worst.Factor, 1) {
		m.Worst = excess{factor, time, length, o.move, o.miss, o.node}
	}
}

// Why says in a clause how the steps depart from the model's process.
func (m *Membrane) Why() string {
	steps := "steps of " + microseconds(m.nominal())
	switch {
	case m.Steps == 0 && m.conductor.Step == 0:
		steps = "steps of up to " + microseconds(lengthAt(m.coarsest))
	case m.Shortest < m.Longest:
		steps = fmt.Sprintf("steps of %s to %s", human.Digits(1e6*m.Shortest, 3), microseconds(m.Longest))
	case m.Steps > 0:
		steps = "steps of " + microseconds(m.Longest)
	}
	if !m.Live() {
		return "the membrane potential moves in " + steps
	}
	return "the rates that follow the membrane potential are frozen within its " + steps
}

// Warnings says whether a step has been too long.
func (m *Membrane) Warnings() []string {
	w := m.Worst
	if w.Factor == 0 {
		return nil
	}
	fix := "Shorten step in [voltage], or leave it out so that pnsm chooses one."
	if m.conductor.Step == 0 {
		fix = fmt.Sprintf("Nothing before it foretold that. Give [voltage] a step of %s or less.", microseconds(w.Length/(2*w.Factor)))
	}
	what := fmt.Sprintf("in the %s before time %.6g s it moved by %.3g mV %s", microseconds(w.Length), w.Time, w.Move, m.where(w.Node))
	if m.Live() {
		what += fmt.Sprintf(", and the rates were frozen up to %.3g mV away from it", w.Miss)
	}
	if w.Factor > max(w.Move/warnMove, w.Miss/warnMiss) {
		what += ". The step was longer than the membrane's time constant, with the channels that were open then"
	}
	return []string{"A step of the membrane potential was too long: " + what + ". " + fix}
}

func microseconds(seconds float64) string { return human.Digits(1e6*seconds, 3) + " µs" }
