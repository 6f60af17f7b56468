package sbml

import (
	"math"
	"sort"

	"pnsm/internal/base/network"
	"pnsm/internal/base/option"
	"pnsm/rdme/internal/expr"
)

// assignment is one change that an event makes.
type assignment struct {
	name string
	// value is the file's formula. factor converts it to what is stored.
	value, factor *expr.Program
	// species is the index of a counted species, or −1 for the parameter in slot.
	species, slot int
	// relative says that the value reads the species itself, as in X + 50. The
	// molecules that stay then keep their places on a mesh.
	relative bool
	// cumulative has the running sum of the voxels' shares of the species'
	// region, or is nil without a mesh.
	cumulative []float64
}

// execute makes an event's assignments, all at once. values are those computed
// when it was triggered.
func (p *script) execute(s *network.State, e *liveEvent, values []float64) error {
	for i, a := range e.assignments {
		if !e.early {
			values[i] = a.value.Eval(s.Memory)
		}
		values[i] *= a.factor.Eval(s.Memory)
	}
	for i := range e.assignments {
		a, v := &e.assignments[i], values[i]
		switch {
		case a.species < 0 && finite(v):
			s.Memory[a.slot] = v
		case s.Amounts != nil && finite(v):
			p.setAmount(s, a, v)
		case a.species < 0 || s.Amounts != nil:
			return e.fail(s, "%s is set to %v", a.name, v)
		case math.Round(v) >= 0 && v <= math.MaxInt32:
			p.setTotal(s, a, int(math.Round(v)))
		case v > math.MaxInt32 && a.cumulative == nil:
			return e.fail(s, "%s is set to %.3g molecules, and a count must lie between 0 and %d; give the model a smaller size with %s", a.name, v, math.MaxInt32, option.Volume)
		default:
			return e.fail(s, "%s is set to %v molecules, and a count must lie between 0 and %d", a.name, v, math.MaxInt32)
		}
	}
	return p.host.Update(s.Memory)
}

// setTotal makes want the number of molecules in the whole model. New ones are
// scattered in proportion to voxel size, and those to go are picked at random.
func (p *script) setTotal(s *network.State, a *assignment, want int) {
	if len(s.Counts) == p.species {
		s.Counts[a.species] = int32(want)
		return
	}
	have := int(s.Memory[p.totals+a.species])
	keep := 0
	if a.relative {
		keep = min(have, want)
	}
	// Each molecule in turn stays with the chance that keeps exactly keep.
	left, unseen := keep, have
	for i := a.species; i < len(s.Counts) && left < unseen; i += p.species {
		n := s.Counts[i]
		s.Counts[i] = 0
		for seen := int32(0); seen < n && left > 0; seen++ {
			chance := p.draw(s)
			if chance*float64(unseen) < float64(left) {
				s.Counts[i]++
				left--
			}
			unseen--
		}
	}
	for range want - keep {
		x := p.draw(s) * a.cumulative[len(a.cumulative)-1]
		voxel := sort.Search(len(a.cumulative)-1, func(v int) bool { return a.cumulative[v] > x })
		s.Counts[voxel*p.species+a.species]++
	}
}
