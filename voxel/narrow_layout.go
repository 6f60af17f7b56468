package voxel

import (
	"unsafe"

	"pnsm/internal/base/network"
)

// narrow describes a network whose total rate in a voxel is a short sum of
// terms. The linear ones are a count times the rate at which one molecule jumps
// or reacts alone. Reactions of order zero belong to one more count, which is
// always 1. Each reaction of order two has a term of its own.
//
// A record keeps its counts as floats, which spares a conversion for each term.
// After them it has one coefficient for each term, then the exits.
type narrow struct {
	// linear is the number of linear terms, made even with an empty one.
	linear, coefficients uintptr
	products             []product
	// alone lists the reactions of each term.
	alone [][]int32
}

// product is a reaction of order two, with n[a] × (n[b] − same) ways to choose
// its reactants. a, b and coefficient are offsets in the record.
type product struct {
	a, b, coefficient uintptr
	same              float64
}

func order(r *network.Reaction) (n int32) {
	for _, term := range r.Reactants {
		n += term.Count
	}
	return n
}

// countTerms returns the number of linear terms, and of all the terms.
func countTerms(species int, k *network.Kinetics) (linear, all int) {
	linear = species
	for i := range k.Reactions {
		switch order(&k.Reactions[i]) {
		case 0:
			linear = species + 1
		case 2:
			all++
		}
	}
	linear = max(linear+linear%2, 2)
	return linear, linear + all
}

func fitsNarrow(net *network.Network, k *network.Kinetics) bool {
	for i := range k.Reactions {
		if r := &k.Reactions[i]; r.Law != nil || order(r) > 2 || !(r.Rate < tame) {
			return false
		}
	}
	for _, d := range k.Diffusion {
		if !(d.Scale < tame) {
			return false
		}
	}
	linear, terms := countTerms(len(net.Species), k)
	return linear <= maxLinear && terms <= maxTerms && len(k.Clamps) == 0 && len(net.Sensed) == 0
}

func (s *Store) layOutNarrow(k *network.Kinetics) (size uintptr) {
	linear, terms := countTerms(int(s.species), k)
	n := narrow{linear: uintptr(linear), coefficients: floatOffset(linear), alone: make([][]int32, linear)}
	s.shape = shapeNarrow
	if terms == 2 && len(s.jumps) <= 1 {
		s.shape, n.coefficients = shapePair, unsafe.Offsetof(pair{}.coefficients)
	}
	for i := range k.Reactions {
		switch r := &k.Reactions[i]; order(r) {
		case 0:
			n.alone[s.species] = append(n.alone[s.species], int32(i))
		case 1:
			a := r.Reactants[0].Species
			n.alone[a] = append(n.alone[a], int32(i))
		default:
			last := len(r.Reactants) - 1
			n.products = append(n.products, product{
				a: floatOffset(r.Reactants[0].Species), b: floatOffset(r.Reactants[last].Species),
				coefficient: n.coefficients + 8*uintptr(len(n.alone)), same: float64(1 - last),
			})
			n.alone = append(n.alone, []int32{int32(i)})
		}
	}
	s.exits = n.coefficients + 8*uintptr(terms)
	s.narrow = n
	return s.exits + s.exitsSize()
}

func floatOffset(species int) uintptr { return headSize + 8*uintptr(species) }

// coefficient returns the mass-action factor of a reaction in the voxel with
// the given number in the file.
func (s *Store) coefficient(reaction, file int32) float64 {
	r := &s.kinetics.Reactions[reaction]
	return float64(r.Rate * s.kinetics.Columns[r.Column][file])
}

func (s *Store) jumpRate(v *State, species int32) float64 {
	m := &s.movers[species]
	return float64(m.scale * field[exit](v, s.exits+m.exit).rate)
}

func (s *Store) fillNarrow(file int32, v *State) {
	if uintptr(s.species) < s.narrow.linear {
		s.setCount(v, s.species, 1)
	}
	for term, reactions := range s.narrow.alone {
		c := field[float64](v, s.narrow.coefficients+8*uintptr(term))
		*c = 0
		if int32(term) < s.species {
			*c = s.jumpRate(v, int32(term))
		}
		for _, r := range reactions {
			*c += s.coefficient(r, file)
		}
	}
}
