package voxel

import (
	"fmt"
	"math"
)

type faultKind uint8

const (
	badRate faultKind = iota
	belowZero
	overflow
)

// Fault is an operation that left a voxel in a state that cannot go on. It can
// be undone like any other, since the operation may have been speculative.
type Fault struct {
	// Voxel is where it happened.
	Voxel   int32
	time    float64
	effect  Effect
	kind    faultKind
	species int32
	value   float64
}

// fail notes a fault. Of several, it keeps the first in the lowest voxel, except
// that a bad count outranks the bad rates that follow from it.
func (s *Store) fail(v *State, now float64, effect Effect, kind faultKind, species int32, value float64) {
	number := s.number(v)
	if !s.faulty || number < s.fault.Voxel || number == s.fault.Voxel && s.fault.kind == badRate && kind != badRate {
		s.faulty, s.fault = true, Fault{number, now, effect, kind, species, value}
	}
}

// Faulty reports whether an operation has failed since TakeFault. The voxel's
// Next is then meaningless, and it must not fire.
func (s *Store) Faulty() bool { return s.faulty }

// TakeFault returns the fault and forgets it.
func (s *Store) TakeFault() Fault {
	s.faulty = false
	return s.fault
}

// Explain describes a fault to the user.
func (s *Store) Explain(f Fault) error {
	var subject string
	if f.effect < s.species {
		subject = "diffusion of " + s.net.Species[f.effect]
	} else {
		subject = fmt.Sprintf("reaction %q", s.kinetics.Reactions[f.effect-s.species].Name)
	}
	var cause, fix string
	switch f.kind {
	case belowZero:
		cause = fmt.Sprintf("it took the count of %s below zero", s.net.Species[f.species])
		fix = "make the propensity 0 when there are too few molecules to react"
	case overflow:
		cause = fmt.Sprintf("the count of %s overflowed %d", s.net.Species[f.species], math.MaxInt32)
		fix = "look for growth that nothing limits, or use smaller voxels"
	default:
		cause = fmt.Sprintf("its propensity is %g", f.value)
		fix = "make it finite and not negative for all counts, with max(0, ...) or a guard on a division"
		if f.effect < s.species {
			fix = "check the size and the unit of the diffusion constant"
		}
	}
	file := s.file[f.Voxel]
	p := s.net.Positions[file]
	return fmt.Errorf("%s in voxel %d (%.4g, %.4g, %.4g µm) at time %v s: %s\n  fix: %s",
		subject, file, p[0], p[1], p[2], f.time, cause, fix)
}
