package network

import (
	"iter"
	"math"
)

// Begin returns the state at time 0 and the rates in force then. The state has Amounts
// if the network is Continuous.
func (n *Network) Begin(seed, replicate uint64) (*State, *Kinetics, error) {
	if n.Continuous {
		return n.BeginExpected()
	}
	return n.begin(&State{Counts: make([]int32, n.Voxels()*len(n.Species)), Seed: seed, Replicate: replicate})
}

// BeginExpected is Begin for a state of Amounts.
func (n *Network) BeginExpected() (*State, *Kinetics, error) {
	size := n.Voxels() * len(n.Species)
	return n.begin(&State{Counts: make([]int32, size), Amounts: make([]float64, size)})
}

func (n *Network) begin(s *State) (*State, *Kinetics, error) {
	if err := n.Script.Start(s); err != nil {
		return nil, nil, err
	}
	s.RoundAmounts()
	k, err := n.Script.Kinetics(s)
	return s, k, err
}

// Foresee yields the start, and the states that the first few timed changes would give were
// nothing else to happen. It ends early where the script fails, which is a run's to report.
func (n *Network) Foresee(changes int) iter.Seq2[*State, *Kinetics] {
	return func(yield func(*State, *Kinetics) bool) {
		state, k, err := n.Begin(0, 0)
		for left := changes; err == nil && yield(state, k) && left > 0; left-- {
			state.Time = n.Script.Due(state)
			if math.IsInf(state.Time, 1) {
				return
			}
			err = n.Script.Apply(state)
			if err == nil {
				k, err = n.Script.Kinetics(state)
			}
		}
	}
}

// EventRates returns the reactions and the jumps per second of simulated time
// that the counts give at time 0.
func (n *Network) EventRates(k *Kinetics, counts []int32) (reactions, jumps float64) {
	return n.EventRatesAt(k, counts, 0)
}

// EventRatesAt is EventRates at any time.
func (n *Network) EventRatesAt(k *Kinetics, counts []int32, time float64) (reactions, jumps float64) {
	jumps = n.PropensitiesAt(k, counts, time, func(_ int32, _ int, p float64) { reactions += p })
	return reactions, jumps
}

// Propensities is PropensitiesAt time 0.
func (n *Network) Propensities(k *Kinetics, counts []int32, f func(voxel int32, reaction int, propensity float64)) (jumps float64) {
	return n.PropensitiesAt(k, counts, 0, f)
}

// PropensitiesAt calls f for each reaction in each voxel of its region, and
// returns the total rate of jumps. It spells out what the tables mean, plainly
// and without regard for speed.
func (n *Network) PropensitiesAt(k *Kinetics, counts []int32, time float64, f func(voxel int32, reaction int, propensity float64)) (jumps float64) {
	species := len(n.Species)
	levels := make(map[int]float64, len(k.Clamps))
	for _, c := range n.ClampsAt(k, time) {
		levels[int(c.Voxel)*species+c.Species] = c.Level
	}
	amount := func(v int32, s int) (float64, bool) {
		if level, ok := levels[int(v)*species+s]; ok {
			return level, true
		}
		return float64(counts[int(v)*species+s]), false
	}
	inputs := make([]float64, n.TimeInput(k)+1)
	inputs[n.TimeInput(k)] = time
	clamped := make([]bool, species)
	for v := range int32(n.Voxels()) {
		for s, d := range k.Diffusion {
			inputs[s], clamped[s] = amount(v, s)
			if d.Operator != nil {
				for _, rate := range d.Operator.Rates(v) {
					jumps += float64(inputs[s] * d.Scale * rate)
				}
			}
		}
		for i, s := range n.Sensed {
			inputs[species+i] = 0
			for _, u := range n.Adjacent.Row(v) {
				a, _ := amount(u, s)
				inputs[species+i] += a
			}
		}
		columns := inputs[species+len(n.Sensed) : n.TimeInput(k)]
		for c := range columns {
			columns[c] = k.Columns[c][v]
		}
		for i := range k.Reactions {
			if r := &k.Reactions[i]; columns[r.Column] > 0 {
				f(v, i, r.propensity(columns[r.Column], inputs, clamped))
			}
		}
	}
	return jumps
}

func (r *Reaction) propensity(column float64, inputs []float64, clamped []bool) float64 {
	if r.Law != nil {
		return r.Law.Eval(inputs)
	}
	p := r.MassAction(column, inputs, func(species int) bool { return clamped[species] })
	if r.Factor != nil && p != 0 {
		p = float64(p * r.Factor.Eval(inputs))
	}
	return p
}

// MassAction returns the propensity of a reaction with no Law, but for its Factor,
// given its column's value and the amount of each species.
func (r *Reaction) MassAction(column float64, inputs []float64, clamped func(species int) bool) float64 {
	p := r.Rate * column
	for _, t := range r.Reactants {
		for i := range t.Count {
			if clamped(t.Species) {
				p *= inputs[t.Species]
			} else {
				p *= max(0, inputs[t.Species]-float64(i))
			}
		}
	}
	return float64(p)
}

// EventsPerSecond returns the reactions and jumps per second of simulated time
// at the start of a run with the given seed.
func (n *Network) EventsPerSecond(seed uint64) (float64, error) {
	s, k, err := n.Begin(seed, 0)
	if err != nil {
		return 0, err
	}
	reactions, jumps := n.EventRates(k, s.Counts)
	return reactions + jumps, nil
}
