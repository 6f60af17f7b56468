package network

import "slices"

// Potential returns each node's mV at the start, or at any time if the Conductor is Held.
func (n *Network) Potential(k *Kinetics, time float64) []float64 {
	if !n.Conductor.Held {
		return slices.Clone(n.Conductor.Initial)
	}
	return slices.Repeat([]float64{k.Circuit.Hold.At(time)}, len(n.Conductor.Voxels))
}

// ReadProbes sets the values of those Observations that have a Probe, which Observe
// leaves at 0. potential has each node's mV. The state's Amounts are read if it has any,
// and k's live columns are not.
//
// A Flux is read as its expected current in that state, which is the formula's: the ions
// that do cross come one at a time, and have no rate at an instant.
func (n *Network) ReadProbes(values []float64, k *Kinetics, s *State, potential []float64) {
	r := reading{net: n, kinetics: k, state: s, potential: potential}
	for i, o := range n.Observations {
		if o.Probe == nil {
			continue
		}
		var sum Sum
		for j, place := range o.Probe.Places {
			sum.Add(float64(o.Probe.Weights[j] * r.at(o.Probe, place)))
		}
		values[i] = sum.Value()
	}
}

// reading is the state that probes see. What only some of them need is made on first use.
type reading struct {
	net       *Network
	kinetics  *Kinetics
	state     *State
	potential []float64
	// levels has those of the clamps, by index into State.Counts.
	levels map[int]float64
	// columns are those of kinetics, tuned to the potential.
	columns [][]float64
	inputs  []float64
}

// at returns the mV or pA that a probe finds at one of its places.
func (r *reading) at(p *Probe, place int32) float64 {
	conductor, circuit := r.net.Conductor, r.kinetics.Circuit
	switch p.Kind {
	case OfOhmic:
		o := &circuit.Ohmic[p.Current]
		current := float64(o.Conductance[place] * (r.potential[conductor.Sites[place]] - o.Reversal[place]))
		if o.Channel == Leak {
			return current
		}
		return float64(current * r.amount(conductor.Membrane[place], o.Channel))
	case OfFlux:
		f, v := &circuit.Fluxes[p.Current], conductor.Membrane[place]
		return float64(f.Charge * (r.propensity(f.Outward, v) - r.propensity(f.Inward, v)))
	case OfElectrode:
		e := &circuit.Electrodes[p.Current]
		if i, fed := slices.BinarySearch(e.Nodes, place); fed {
			return float64(e.Shares[i] * e.At(r.state.Time))
		}
		return 0
	}
	return r.potential[place]
}

func (r *reading) amount(v int32, species int) float64 {
	if r.levels == nil {
		r.levels = map[int]float64{}
		for _, c := range r.net.ClampsAt(r.kinetics, r.state.Time) {
			r.levels[int(c.Voxel)*len(r.net.Species)+c.Species] = c.Level
		}
	}
	i := int(v)*len(r.net.Species) + species
	if level, clamped := r.levels[i]; clamped {
		return level
	}
	if r.state.Amounts != nil {
		return r.state.Amounts[i]
	}
	return float64(r.state.Counts[i])
}

// propensity is that of a reaction of a Flux, which is mass action with unlike reactants.
func (r *reading) propensity(reaction int, v int32) float64 {
	k := r.kinetics
	if r.columns == nil {
		r.tune()
	}
	flow := &k.Reactions[reaction]
	p := float64(flow.Rate * r.columns[flow.Column][v])
	for _, t := range flow.Reactants {
		p = float64(p * r.amount(v, t.Species))
	}
	if flow.Factor == nil || p == 0 {
		return p
	}
	first := r.net.TimeInput(k) - len(k.Columns)
	for c, column := range r.columns {
		r.inputs[first+c] = column[v]
	}
	return float64(p * flow.Factor.Eval(r.inputs))
}

func (r *reading) tune() {
	k := r.kinetics
	r.inputs = make([]float64, r.net.TimeInput(k)+1)
	r.inputs[len(r.inputs)-1] = r.state.Time
	r.columns = slices.Clone(k.Columns)
	for _, c := range k.Live {
		r.columns[c] = make([]float64, len(k.Columns[c]))
	}
	if gate := k.Circuit.Gate; gate != nil {
		// A bad rate stops the run at its next step, which is the place to report it.
		_ = gate.Tune(r.state.Time, r.potential, r.columns, 0, len(r.net.Conductor.Sites))
	}
}
