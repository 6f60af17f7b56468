package voxel

import (
	"unsafe"

	"pnsm/internal/base/network"
)

// Sums are a voxel's running sums of rates. Subtraction does not undo an
// addition of floats, so a rollback must restore the saved ones.
type Sums struct {
	jump, mass float64
	// wear adds up the sizes that the sums have had since they were last
	// computed afresh, which bounds their rounding error.
	wear float64
}

// KeepsSums reports whether undoing needs Save and Restore.
func (s *Store) KeepsSums() bool { return s.shape == shapeWide }

// Bare reports whether all Sums are 0, so that Restore needs no Save.
func (s *Store) Bare() bool { return s.shape == shapeWide && s.wide.bare }

// Save returns v's sums before an operation.
func (s *Store) Save(v *State) Sums { return *s.anySums(v) }

// Restore completes the undoing of an operation.
func (s *Store) Restore(v *State, saved Sums) { s.Reinstate(v, saved) }

// Reinstate is Restore for an arrival or a notification. Undoing that can lead
// back to the middle of a jump; Reinstate then returns the fault that the
// notification had superseded, if there was one.
func (s *Store) Reinstate(v *State, saved Sums) (superseded []Fault) {
	*s.anySums(v) = saved
	// The laws depend on the counts alone.
	for i := range s.wide.lawful {
		law := &s.wide.lawful[i]
		value := s.evaluate(v, law)
		if !sound(value) {
			if law.failure == badSensing {
				superseded = append(superseded, Fault{s.number(v), law.effect, badSensing, 0, value, 0})
			}
			value = 0
		}
		s.lawValues(v)[i] = value
	}
	return superseded
}

// sums is for a record that is not bare, and anySums for any.
func (s *Store) sums(v *State) *Sums { return field[Sums](v, s.wide.sums) }

func (s *Store) anySums(v *State) *Sums {
	if s.wide.bare {
		return &s.wide.noSums
	}
	return s.sums(v)
}

func (s *Store) lawValues(v *State) []float64 {
	return unsafe.Slice(field[float64](v, s.wide.laws), len(s.wide.lawful))
}

func (s *Store) wideRate(v *State) float64 { return s.withSums(v, sum(s.lawValues(v))) }

// withSums returns v's rate, given that of its laws.
func (s *Store) withSums(v *State, laws float64) float64 {
	if s.wide.bare {
		return laws
	}
	sums := s.sums(v)
	return sums.jump + sums.mass + laws
}

func (s *Store) loadWide(number int32, v *State) {
	s.loadSensed(number, v)
	for i := range s.wide.lawful {
		s.updateLaw(v, int32(i))
	}
	s.refresh(v)
}

// refresh computes v's sums afresh.
func (s *Store) refresh(v *State) {
	if s.wide.bare {
		return
	}
	var sums Sums
	levels := s.levels(v)
	for species := range s.species {
		sums.jump += float64(amount(v, levels, species) * s.jumpRate(v, species))
		if !(sums.jump <= maxRate) {
			s.fail(v, species, badRate, 0, sums.jump)
			break
		}
	}
	for i := range s.wide.mass {
		m := &s.wide.mass[i]
		if sums.mass += s.propensity(v, levels, m); !(sums.mass <= maxRate) {
			s.fail(v, m.effect, badRate, 0, sums.mass)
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
	return timesWays(p, v, levels, s.kinetics.Reactions[m.effect-s.species].Reactants)
}

// timesWays returns p times the number of ways to choose some reactants in v.
func timesWays(p float64, v *State, levels []float64, reactants []network.Term) float64 {
	for _, term := range reactants {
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
func (s *Store) add(v *State, species, change int32, cause Effect) {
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
		s.refresh(v)
	}
	if *n < 0 {
		s.failCount(v, species, change, cause)
	}
}

// addBare is add for a record that has no sums.
func (s *Store) addBare(v *State, species, change int32, cause Effect) {
	n := v.count(species)
	if *n += change; *n < 0 {
		s.failCount(v, species, change, cause)
	}
}

// failCount notes a change that has left a count negative.
func (s *Store) failCount(v *State, species, change int32, cause Effect) {
	kind := overflow
	if change < 0 {
		kind = belowZero
	}
	s.fail(v, cause, kind, species, 0)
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

func (s *Store) updateLaws(v *State, laws []int32) {
	for _, i := range laws {
		if l := &s.wide.lawful[i]; l.table != nil && *field[float64](v, l.column) > 0 {
			if value := l.table.lookUp(v); value >= 0 {
				*field[float64](v, s.wide.laws+8*uintptr(i)) = value
				continue
			}
		}
		s.updateLaw(v, i)
	}
}

func (s *Store) arriveWide(v *State, species Effect) (rate float64) {
	if s.wide.bare { // the molecule set out while there were jumps
		s.addBare(v, species, 1, species)
	} else {
		s.add(v, species, 1, species)
	}
	s.updateLaws(v, s.wide.lawsAfter[species])
	return s.wideRate(v)
}

func (s *Store) fireWide(v *State, effect Effect) (rate float64) {
	switch {
	case effect < s.species:
		s.add(v, effect, -1, effect)
	case s.wide.bare:
		for _, term := range s.kinetics.Reactions[effect-s.species].Change {
			s.addBare(v, int32(term.Species), term.Count, effect)
		}
	default:
		for _, term := range s.kinetics.Reactions[effect-s.species].Change {
			s.add(v, int32(term.Species), term.Count, effect)
		}
	}
	if s.Tabled() {
		if total, found := s.wide.joint.lookUp(v); found {
			return s.withSums(v, total)
		}
	}
	s.updateLaws(v, s.wide.lawsAfter[effect])
	return s.wideRate(v)
}

func (s *Store) updateLaw(v *State, i int32) {
	law := &s.wide.lawful[i]
	value := s.evaluate(v, law)
	if !sound(value) {
		s.fail(v, law.effect, law.failure, 0, value)
		value = 0
	}
	s.lawValues(v)[i] = value
}

func (s *Store) evaluate(v *State, l *lawful) float64 {
	if *field[float64](v, l.column) <= 0 {
		return 0
	}
	if l.table != nil {
		if value := l.table.lookUp(v); value >= 0 {
			return value
		}
	}
	levels, inputs := s.levels(v), s.wide.inputs
	firstColumn := int(s.species) + len(s.net.Sensed)
	for _, i := range l.inputs {
		switch {
		case i < int(s.species):
			inputs[i] = amount(v, levels, int32(i))
		case i < firstColumn:
			inputs[i] = s.sensedSum(v, i-int(s.species))
		default:
			inputs[i] = *field[float64](v, s.wide.columns+8*uintptr(i-firstColumn))
		}
	}
	return l.law.Eval(inputs)
}

func sound(rate float64) bool { return rate >= 0 && rate <= maxRate }
