package network

import (
	"fmt"
	"math"
	"slices"
)

// FaultKind says what stopped a run.
type FaultKind uint8

// The kinds of fault.
const (
	BelowZero FaultKind = iota
	Overflow
	BadRate
	// TooFast is a rate that a method's clock cannot follow.
	TooFast
	// BadCourse is BadRate for a rate or a level that varies with time, and Unbounded
	// is one of those for which no bound can be found.
	BadCourse
	Unbounded
)

// Fault is a state from which a run cannot go on.
type Fault struct {
	Kind FaultKind
	// Voxel is numbered in the mesh file's order.
	Voxel int32
	// Reaction is nil if the jumps of Species are at fault.
	Reaction *Reaction
	Species  int
	// Value is the bad rate.
	Value float64
	// Level is the factor of a clamp of Species, if that is at fault. Value is then its level.
	Level Timed
}

// Explain describes a fault to the user, in the same words for every method.
func (n *Network) Explain(f Fault, time float64) error {
	subject := "diffusion of " + n.Species[f.Species]
	if f.Reaction != nil {
		subject = fmt.Sprintf("reaction %q", f.Reaction.Name)
	}
	what := "its propensity"
	switch {
	case f.Level != nil:
		subject, what = "the clamp of "+n.Species[f.Species], "its level"+quote(f.Level)
	case f.Reaction != nil && f.Reaction.Factor != nil:
		what += quote(f.Reaction.Factor)
	case f.Reaction != nil:
		what += quote(f.Reaction.Law)
	}
	var cause, fix string
	switch f.Kind {
	case BadCourse:
		cause = fmt.Sprintf("%s is %g", what, f.Value)
		fix = "make it finite and not negative at all times, with max(0, ...) or a guard on a division"
		if f.Level != nil && f.Value > 0 {
			fix = fmt.Sprintf("keep it below %d molecules in a voxel", math.MaxInt32)
		}
	case Unbounded:
		cause = fmt.Sprintf("%s is %g, and no bound on it can be found for the moments that follow", what, f.Value)
		fix = "keep divisors away from 0 and the arguments of roots and logarithms above it, with max(..., ...)"
	case BelowZero:
		cause = fmt.Sprintf("it took the count of %s below zero", n.Species[f.Species])
		fix = "make the propensity 0 when there are too few molecules to react"
	case Overflow:
		cause = fmt.Sprintf("the count of %s overflowed %d", n.Species[f.Species], math.MaxInt32)
		fix = "look for growth that nothing limits, or use smaller voxels"
		if n.Conductor != nil && slices.Contains(n.Conductor.Tallies, f.Species) {
			fix = "it counts a current's ions in one voxel: shorten the run, use smaller voxels or the method mean, or make the current ohmic"
		}
	case TooFast:
		cause = fmt.Sprintf("its propensity is %g, which is too fast for this method's clock", f.Value)
		fix = "lower it, or use the method nsm"
	default:
		cause = fmt.Sprintf("its propensity is %g", f.Value)
		fix = "make it finite and not negative for all counts, with max(0, ...) or a guard on a division"
		if f.Reaction == nil {
			fix = "check the size and the unit of the diffusion constant"
		}
	}
	p := n.Positions[f.Voxel]
	return fmt.Errorf("%s in voxel %d (%.4g, %.4g, %.4g µm) at time %v s: %s\n  fix: %s",
		subject, f.Voxel, p[0], p[1], p[2], time, cause, fix)
}
