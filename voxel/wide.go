package voxel

import (
	"unsafe"
)

// Sums are a voxel's running sums of rates. Subtraction does not undo an
// addition of floats, so a rollback must restore the saved ones.
type Sums struct {
	jump, mass float64
	// wear adds up the sizes that the sums have had since they were last
	// computed afresh, which bounds their rounding error.
	wear float64
}

// maxWear makes the sums be computed afresh once their error could exceed
// about 2^-32 of their total. An emptied voxel therefore has rate exactly 0.
const maxWear = 1 << 20

// KeepsSums reports whether undoing needs Save and Restore.
func (s *Store) KeepsSums() bool { return s.shape == shapeWide }

// Save returns v's sums before an operation.
func (s *Store) Save(v *State) Sums { return *s.sums(v) }

// Restore completes the undoing of an operation.
func (s *Store) Restore(v *State, saved Sums) {
	*s.sums(v) = saved
	// The laws depend on the counts alone, and were sound in this state.
	for i := range s.wide.lawful {
		s.lawValues(v)[i] = s.evaluate(v, &s.wide.lawful[i])
	}
}

func (s *Store) sums(v *State) *Sums { return field[Sums](v, s.wide.sums) }

func (s *Store) lawValues(v *State) []float64 {
	return unsafe.Slice(field[float64](v, s.wide.laws), len(s.wide.lawful))
}

func (s *Store) wideRate(v *State) float64 {
	sums := s.sums(v)
	return sums.jump + sums.mass + sum(s.lawValues(v))
}

func (s *Store) loadWide(number int32, v *State, now float64) {
	s.loadSensed(number, v)
	for i := range s.wide.lawful {
		s.updateLaw(v, int32(i), now)
	}
	s.refresh(v, now)
}

// refresh computes v's sums afresh.
func (s *Store) refresh(v *State, now float64) {
	var sums Sums
	levels := s.levels(v)
	for species := range s.species {
		sums.jump += float64(amount(v, levels, species) * s.jumpRate(v, species))
		if !(sums.jump <= maxRate) {
			s.fail(v, now, species, badRate, 0, sums.jump)
			break
		}
	}
	for i := range s.wide.mass {
		m := &s.wide.mass[i]
		if sums.mass += s.propensity(v, levels, m); !(sums.mass <= maxRate) {
			s.fail(v, now, m.effect, badRate, 0, sums.mass)
			break
		}
	}
	*s.sums(v) = sums
}

func (s *Store) propensity(v *State, levels []float64, m *massAction) float64 {
	p := float64(m.rate * *field[float64](v, m.column))
	if m.reactants == nil && levels == nil {
		return float64(p * m.ways(v))
	}
	for _, term := range s.kinetics.Reactions[m.effect-s.species].Reactants {
		n, fall := amount(v, levels, int32(term.Species)), 1.0
		if levels != nil && levels[term.Species] != notClamped {
			fall = 0 // taking from a reservoir leaves its level
		}
		for range term.Count {
			if n <= 0 {
				return 0
			}
			p, n = float64(p*n), n-fall
		}
	}
	return p
}

// add changes a count and the sums that depend on it.
func (s *Store) add(v *State, species, change int32, cause Effect, now float64) {
	n, d := v.count(species), &s.wide.touched[species]
	levels := s.levels(v)
	if levels != nil && levels[species] != notClamped {
		return
	}
	mass := float64(d.slope(v) * float64(change))
	if len(d.curved) == 0 {
		*n += change
	} else {
		before := s.curved(v, d)
		*n += change
		mass += s.curved(v, d) - before
	}
	sums := s.sums(v)
	sums.wear += sums.jump + sums.mass
	sums.jump += float64(float64(change) * s.jumpRate(v, species))
	sums.mass += mass
	// The slopes take no account of a reservoir's levels.
	if total := sums.jump + sums.mass; !(total*maxWear >= sums.wear && total <= maxRate) || levels != nil {
		s.refresh(v, now)
	}
	if *n < 0 {
		kind := overflow
		if change < 0 {
			kind = belowZero
		}
		s.fail(v, now, cause, kind, species, 0)
	}
}

// slope returns what one more molecule adds to the reactions that are linear in it.
func (d *dependents) slope(v *State) (total float64) {
	for _, t := range d.alone {
		total += float64(t.rate * *field[float64](v, uintptr(t.column)))
	}
	for _, t := range d.paired {
		total += float64(t.rate * *field[float64](v, uintptr(t.column)) * float64(*v.count(t.partner)))
	}
	return total
}

func (s *Store) curved(v *State, d *dependents) (total float64) {
	for _, i := range d.curved {
		total += s.propensity(v, nil, &s.wide.mass[i])
	}
	return total
}

func (s *Store) updateLaws(v *State, laws []int32, now float64) {
	for _, i := range laws {
		s.updateLaw(v, i, now)
	}
}

func (s *Store) arriveWide(v *State, species Effect, now float64) (rate float64) {
	s.add(v, species, 1, species, now)
	s.updateLaws(v, s.wide.lawsAfter[species], now)
	return s.wideRate(v)
}

func (s *Store) fireWide(v *State, effect Effect) (rate float64) {
	if effect < s.species {
		s.add(v, effect, -1, effect, v.Next)
	} else {
		for _, term := range s.kinetics.Reactions[effect-s.species].Change {
			s.add(v, int32(term.Species), term.Count, effect, v.Next)
		}
	}
	s.updateLaws(v, s.wide.lawsAfter[effect], v.Next)
	return s.wideRate(v)
}

func (s *Store) updateLaw(v *State, i int32, now float64) {
	law := &s.wide.lawful[i]
	value := s.evaluate(v, law)
	if !(value >= 0 && value <= maxRate) {
		s.fail(v, now, law.effect, badRate, 0, value)
	}
	s.lawValues(v)[i] = value
}

func (s *Store) evaluate(v *State, l *lawful) float64 {
	if *field[float64](v, l.column) <= 0 {
		return 0
	}
	levels, inputs := s.levels(v), s.wide.inputs
	firstColumn := int(s.species) + len(s.net.Sensed)
	for _, i := range l.inputs {
		switch {
		case i < int(s.species):
			inputs[i] = amount(v, levels, int32(i))
		case i < firstColumn:
			sensed := s.sensedSum(v, i-int(s.species))
			inputs[i] = float64(sensed.counts) + sensed.levels
		default:
			inputs[i] = *field[float64](v, s.wide.columns+8*uintptr(i-firstColumn))
		}
	}
	return l.law.Eval(inputs)
}

// maxRate is where a rate counts as infinite. Sums of smaller ones stay finite.
const maxRate = 1e290
