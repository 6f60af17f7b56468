package potential

import (
	"fmt"
	"math"

	"pnsm/internal/base/network"
)

// A step is linear, C dV/dt = I − G V, with G and I fixed. It is taken by three solves with the
// matrix of a backward Euler step of stage times its length, whose results are added up with
// weights that make it of second order. A mode that decays by exp(z) in the step is multiplied by
//
//	(1 + (1 − 3 stage) z / 2)² / (1 − stage z)³
//
// stage is 1 − √(2/3), the largest that makes the numerator a square. So the factor lies between 0
// and 1, and is 0 for the nodes that have no capacitance: no step is too long to be stable, and
// nothing rings. Crank and Nicolson's rule, and the usual one of two stages, change the sign of
// fast modes.
const (
	stage  = 0.18350341907227396726757197509803620
	third  = 1/(2*stage*stage) - 2/stage + 1
	second = 1/stage - 1 - third
)

// stepper has what a step works with. Nothing in it lasts from one step to the next.
type stepper struct {
	solver *solver
	// These are by node. charging is the capacitance over the length of a stage.
	charging, ground, usual, current, change []float64
	// These are each piece's. conductance is that of the ohmic currents, and carried that of the ions.
	conductance, carried, capacitance []float64
}

func newStepper(c *network.Conductor) stepper {
	s := stepper{solver: newSolver(&graph{c.Links, c.Conductance})}
	allot(len(c.Voxels), &s.charging, &s.ground, &s.usual, &s.current, &s.change)
	allot(len(s.solver.lost), &s.conductance, &s.carried, &s.capacitance)
	for i, node := range c.Sites {
		s.capacitance[s.solver.piece[node]] += c.Capacitance[i]
	}
	return s
}

// reach sets next to the potential at a time within the present step, or at its end. The
// membrane has some amounts then.
func (m *Membrane) reach(next []float64, time float64, amounts []float64) error {
	s, length := &m.stepper, m.lengthTo(time)
	// A kept factor serves all the lengths within a factor of two.
	usual := m.nominal()
	for usual > 1.5*length {
		usual /= 2
	}
	top := s.solver.levels[0]
	for v := range s.current {
		s.current[v] = -top.outflow(v, m.potential)
	}
	for i, node := range m.conductor.Sites {
		c := m.conductor.Capacitance[i]
		s.charging[node], s.usual[node] = c/float64(stage*length), c/float64(stage*usual)
	}
	m.addChannels(m.meanAmounts(time, amounts))
	m.addIons(amounts, length)
	if err := m.addElectrodes(time); err != nil {
		return err
	}
	s.solver.prepare(s.ground, s.usual)
	copy(next, m.potential)
	m.guessChange(length)
	for _, weight := range [...]float64{1, second, third} {
		solved := s.solver.solve(s.change, s.current)
		if !solved {
			return fmt.Errorf("the membrane potential at time %v s: its equations have no solution that can be found\n"+
				"  fix: check the sizes and units of the currents, and look for flat or inverted elements in the mesh", time)
		}
		for v, change := range s.change {
			next[v] += float64(weight * change)
			s.current[v] = float64(s.charging[v] * change)
		}
	}
	return m.checkRange(next, time)
}

// guessChange gives the first solve a start, as each gives the next.
func (m *Membrane) guessChange(length float64) {
	share := 0.0
	if m.Last > 0 {
		share = float64(stage * min(length/m.Last, 2))
	}
	for v, trend := range m.trend {
		m.stepper.change[v] = float64(share * trend)
	}
}

// meanAmounts returns the amounts during a step that ends at a time, given those at its end. A
// clamp that varies is read in the middle, since at either end it may just have jumped.
func (m *Membrane) meanAmounts(time float64, amounts []float64) []float64 {
	for i, end := range amounts {
		m.mean[i] = max(m.amounts[i]+end, 0) / 2
	}
	for i, c := range m.net.ClampsAt(&m.driven.Kinetics, m.middle(time)) {
		m.mean[m.driven.places[i]] = c.Level
	}
	return m.mean
}

// addChannels adds the ohmic currents, and sets the conductances.
func (m *Membrane) addChannels(amounts []float64) {
	s, width := &m.stepper, len(m.Species)
	clear(s.conductance)
	for i, node := range m.conductor.Sites {
		total := 0.0
		for j := range m.circuit.Ohmic {
			o := &m.circuit.Ohmic[j]
			g := o.Conductance[i]
			if o.Channel != network.Leak {
				g = float64(g * amounts[i*width+m.place[o.Channel]])
			}
			total += g
			s.current[node] += float64(g * (o.Reversal[i] - m.potential[node]))
		}
		s.ground[node] = s.charging[node] + total
		s.conductance[s.solver.piece[node]] += total
	}
}

// addIons adds the charge that ions have carried since the step began, spread over its length.
// They crossed at the frozen potential, so this part is explicit, and swings about their reversal
// potential in steps longer than their own time constant. It sets their conductance for that.
func (m *Membrane) addIons(amounts []float64, length float64) {
	s, width := &m.stepper, len(m.Species)
	clear(s.carried)
	for _, f := range m.circuit.Fluxes {
		for i, node := range m.conductor.Sites {
			in, out := i*width+m.place[f.Entered], i*width+m.place[f.Left]
			entered, left := amounts[in]-m.amounts[in], amounts[out]-m.amounts[out]
			s.current[node] += float64(f.Charge*(entered-left)) / length
			s.carried[s.solver.piece[node]] += slopeOf(f.Charge, m.frozen[node], entered, left) / length
		}
	}
}

// slopeOf estimates how much more charge would have left at a potential 1 mV higher. With u the
// potential in units of kT over the charge, the inward flow falls by the share a = 1 / (1 − exp(−u)) − 1 / u
// for each unit, and the outward one rises by 1 − a. The fraction below is within 0.05 of a.
func slopeOf(charge, potential, entered, left float64) float64 {
	perMillivolt := charge / thermalEnergy
	u := float64(perMillivolt * potential)
	a := 0.5 + u/float64(2*(math.Abs(u)+3))
	return float64(charge*perMillivolt) * (float64(a*entered) + float64((1-a)*left))
}

// addElectrodes adds what is injected in a step that ends at a time.
func (m *Membrane) addElectrodes(time float64) error {
	for j := range m.circuit.Electrodes {
		e := &m.circuit.Electrodes[j]
		current := m.meanOf(e.At, time)
		if !(math.Abs(current) <= math.MaxFloat64) {
			return fmt.Errorf("the electrode %s at time %v s: its current is %g\n"+
				"  fix: make it finite at all times, with a guard on a division", m.where(e.Nodes[0]), m.middle(time), current)
		}
		for i, node := range e.Nodes {
			m.stepper.current[node] += float64(e.Shares[i] * current)
		}
	}
	return nil
}

// checkRange reports the place on the membrane where a potential has run furthest away.
func (m *Membrane) checkRange(potential []float64, time float64) error {
	worst := m.conductor.Sites[0]
	for _, node := range m.conductor.Sites {
		if v := potential[node]; math.Abs(v) > math.Abs(potential[worst]) || math.IsNaN(v) {
			worst = node
		}
	}
	if math.Abs(potential[worst]) <= runaway {
		return nil
	}
	fix := "check the sizes and units of the currents and the capacitance, and give the membrane a leak"
	if m.conductor.Step > 0 && len(m.circuit.Fluxes) > 0 {
		fix += "; or shorten the step in [voltage]"
	}
	return fmt.Errorf("the membrane potential %s at time %v s: it has run away to %.4g mV\n  fix: %s", m.where(worst), time, potential[worst], fix)
}

func (m *Membrane) where(node int32) string {
	v := m.conductor.Voxels[node]
	p := m.net.Positions[v]
	return fmt.Sprintf("in voxel %d (%.4g, %.4g, %.4g µm)", v, p[0], p[1], p[2])
}
