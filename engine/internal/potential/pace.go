package potential

import (
	"math"

	"pnsm/internal/base/network"
)

// Steps end at the multiples of their length, and at every switch: a change by the script, or a
// jump in an electrode's current. Without a step of the model's, the length is longestStep over a
// power of two. It follows from the model and the steps that are finished, so samples, threads
// and checkpoints have no say in it.

// pace is the state of that choice.
type pace struct {
	// Level is the number of halvings, and Calm the steps in a row that could have done with fewer.
	Level, Calm int32
	// Switched says that the present step began at a switch.
	Switched bool
}

// nominal returns the length of a step that no switch cuts short.
func (m *Membrane) nominal() float64 {
	if m.conductor.Step > 0 {
		return m.conductor.Step
	}
	return lengthAt(m.Level)
}

func lengthAt(level int32) float64 { return longestStep / float64(int(1)<<level) }

// lengthTo returns the seconds from the start of the step to a time. Whole steps all get the
// same, whatever the rounding of their ends, so that they can share a factor.
func (m *Membrane) lengthTo(time float64) float64 {
	if nominal := m.nominal(); math.Abs(time-m.Began-nominal) <= rounding*nominal {
		return nominal
	}
	return time - m.Began
}

// middle returns the time halfway from the start of the step to a later one. If the two are
// adjacent floats it is the start, since a switch at the end belongs to the next step.
func (m *Membrane) middle(time float64) float64 {
	return min(m.Began+float64((time-m.Began)/2), math.Nextafter(time, 0))
}

// plan sets the end of a step, given the time of the next switch.
func (m *Membrane) plan(next float64, changed bool) {
	m.Switched = m.Switched || changed
	if m.Switched {
		m.Level, m.Calm = max(m.Level, firstLevel), 0
	}
	m.Level = max(m.Level, m.coarsest)
	m.setEnd(next)
	for m.conductor.Step == 0 && m.Level < firstLevel && m.skipsStimulus() {
		m.Level, m.Calm = m.Level+1, 0
		m.setEnd(next)
	}
}

func (m *Membrane) setEnd(next float64) {
	length := m.nominal()
	m.End = float64((math.Floor(m.Began/length+sliver) + 1) * length)
	// Late enough, a step is less than the floats' own.
	m.End = max(m.End, math.Nextafter(m.Began, math.Inf(1)))
	if next <= m.End+float64(sliver*length) {
		m.End = next
	}
}

// levelFor returns the fewest halvings, up to a limit, that make a step no longer than some seconds.
func levelFor(seconds float64, limit int32) (level int32) {
	for level < limit && lengthAt(level) > seconds {
		level++
	}
	return level
}

// coarsestLevel returns what the model asks for, however calm the past has been. A step is no
// longer than a state of a gate lasts at the initial potential, and one channel that opens
// cannot move its whole cell by more than mostMove in it.
func (m *Membrane) coarsestLevel() int32 {
	k, fastest, widest := m.source, 0.0, 0.0
	live := make([]bool, len(k.Columns))
	for _, c := range k.Live {
		live[c] = true
	}
	leaving := make([]float64, len(m.net.Species))
	for i, v := range m.conductor.Membrane {
		clear(leaving)
		for j := range k.Reactions {
			if r := &k.Reactions[j]; live[r.Column] && isTransition(r) {
				leaving[r.Reactants[0].Species] += float64(r.Rate * k.Columns[r.Column][v])
			}
		}
		fastest = max(fastest, largest(leaving))
		capacitance := m.stepper.capacitance[m.stepper.solver.piece[m.conductor.Sites[i]]]
		for _, o := range k.Circuit.Ohmic {
			if o.Channel != network.Leak {
				widest = max(widest, o.Conductance[i]/capacitance)
			}
		}
	}
	return max(levelFor(1/fastest, gateLevel), levelFor(mostMove/(fullDrive*widest), noiseLevel))
}

// isTransition reports whether a reaction uses up one molecule, and needs no other.
func isTransition(r *network.Reaction) bool {
	if r.Law != nil || len(r.Reactants) != 1 || r.Reactants[0].Count != 1 {
		return false
	}
	for _, t := range r.Change {
		if t.Species == r.Reactants[0].Species && t.Count < 0 {
			return true
		}
	}
	return false
}

// outcome is how a step went, in mV and seconds.
type outcome struct {
	// move is the furthest that the membrane's potential moved, which was at node, and miss the
	// furthest that it lay from the frozen one in the middle.
	move, miss float64
	node       int32
	// relaxation is the shortest time constant of a whole piece's membrane, and carried that which
	// the ions alone would give it.
	relaxation, carried float64
}

// review judges the step that has led to next, and chooses the length of the one after it.
func (m *Membrane) review(time float64) {
	o := outcome{relaxation: math.Inf(1), carried: math.Inf(1)}
	for _, node := range m.conductor.Sites {
		before, after := m.potential[node], m.next[node]
		if move := math.Abs(after - before); move > o.move {
			o.move, o.node = move, node
		}
		if miss := math.Abs(float64((before+after)/2) - m.frozen[node]); miss > o.miss {
			o.miss = miss
		}
	}
	for piece, g := range m.stepper.conductance {
		capacitance, carried := m.stepper.capacitance[piece], max(m.stepper.carried[piece], 0)
		o.relaxation, o.carried = min(o.relaxation, capacitance/(g+carried)), min(o.carried, capacitance/carried)
	}
	m.note(o, time)
	if m.conductor.Step == 0 && !m.Switched {
		m.adapt(o)
	}
}

// adapt sets the level after a step. A miss goes with the square of the length, and a move with
// the length itself.
func (p *pace) adapt(o outcome) {
	length := lengthAt(p.Level)
	wanted := max(
		levelFor(length*math.Sqrt(mostMiss/o.miss), noiseLevel),
		levelFor(length*mostMove/o.move, lastLevel),
		levelFor(o.relaxation/2, noiseLevel),
		levelFor(o.carried/2, lastLevel))
	if wanted >= p.Level {
		p.Level, p.Calm = wanted, 0
		return
	}
	p.Calm++
	if p.Calm >= calmSteps {
		p.Level, p.Calm = p.Level-1, 0
	}
}
