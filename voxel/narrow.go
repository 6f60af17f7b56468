package voxel

import (
	"math"

	"pnsm/internal/network"
	"pnsm/internal/random"
)

// maxTerms bounds the narrow kernel. Beyond it, running sums are faster.
const maxTerms = 12

// narrow describes a network whose total rate in a voxel is a short sum of
// terms: first, for each species, its count times the rate at which one
// molecule jumps or reacts alone; then one term for each other reaction.
//
// After the counts, a record has one coefficient for each term, then the exits.
type narrow struct {
	coefficients uintptr
	linear       int // terms that are linear
	products     []product
	// alone lists the first-order reactions of each species.
	alone [][]int32
}

// product counts the ways to choose the reactants of a reaction of order two at
// most, without a branch: (n[a]&maskA + offsetA) × (n[b]&maskB + offsetB). A
// missing reactant has mask 0 and offset 1; the second of a pair, offset −1.
type product struct {
	a, maskA, offsetA int32
	b, maskB, offsetB int32
	effect            Effect
}

func newProduct(r *network.Reaction, effect Effect) product {
	p := product{offsetA: 1, offsetB: 1, effect: effect}
	if order(r) >= 1 {
		p.a, p.maskA, p.offsetA = int32(r.Reactants[0].Species), -1, 0
	}
	if last := len(r.Reactants) - 1; order(r) == 2 {
		p.b, p.maskB, p.offsetB = int32(r.Reactants[last].Species), -1, int32(last-1)
	}
	return p
}

func (p *product) ways(v *State) float64 {
	return float64(int64(*v.count(p.a)&p.maskA+p.offsetA) * int64(*v.count(p.b)&p.maskB+p.offsetB))
}

func order(r *network.Reaction) (n int32) {
	for _, term := range r.Reactants {
		n += term.Count
	}
	return n
}

func fitsNarrow(net *network.Network, k *network.Kinetics) bool {
	// Below this, no sum of terms can overflow, so the kernel need not look.
	const tame = 1e100
	terms := max(len(net.Species), 2)
	for i := range k.Reactions {
		r := &k.Reactions[i]
		if r.Law != nil || order(r) > 2 || !(r.Rate < tame) {
			return false
		}
		if order(r) != 1 {
			terms++
		}
	}
	for _, d := range k.Diffusion {
		if !(d.Scale < tame) {
			return false
		}
	}
	return terms <= maxTerms && len(k.Clamps) == 0 && len(net.Sensed) == 0
}

func (s *Store) layOutNarrow(k *network.Kinetics) (size uintptr) {
	n := narrow{linear: max(int(s.species), 2)}
	n.alone = make([][]int32, n.linear)
	for i := range k.Reactions {
		r := &k.Reactions[i]
		if order(r) == 1 {
			a := r.Reactants[0].Species
			n.alone[a] = append(n.alone[a], int32(i))
		} else {
			n.products = append(n.products, newProduct(r, s.species+int32(i)))
		}
	}
	n.coefficients = roundUp8(headSize + 4*uintptr(n.linear))
	s.exits = n.coefficients + 8*uintptr(n.linear+len(n.products))
	s.narrow, s.shape = n, shapeNarrow
	if n.linear == 2 && len(n.products) == 0 && len(s.jumps) <= 1 {
		s.shape = shapePair
	}
	return s.exits + s.exitsSize()
}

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
	c := field[[maxTerms]float64](v, s.narrow.coefficients)
	for i, reactions := range s.narrow.alone {
		c[i] = s.jumpRate(v, int32(i))
		for _, r := range reactions {
			c[i] += s.coefficient(r, file)
		}
	}
	for i, p := range s.narrow.products {
		c[s.narrow.linear+i] = s.coefficient(p.effect-s.species, file)
	}
}

func (s *Store) narrowRate(v *State) float64 {
	n := &s.narrow
	counts, c := field[[maxTerms]int32](v, headSize), field[[maxTerms]float64](v, n.coefficients)
	total := 0.0
	for i, count := range counts[:n.linear] {
		total += float64(float64(count) * c[i])
	}
	for i := range n.products {
		total += float64(n.products[i].ways(v) * c[n.linear+i])
	}
	return total
}

// atMost returns 1 if a <= b and otherwise 0, for floats that are not negative.
func atMost(a, b float64) int {
	return int((math.Float64bits(a) - math.Float64bits(b) - 1) >> 63)
}

func (s *Store) fireNarrow(v *State) (int32, Effect) {
	n := &s.narrow
	counts, c := field[[maxTerms]int32](v, headSize), field[[maxTerms]float64](v, n.coefficients)
	var before [maxTerms]float64 // the sum of the terms before each
	total := 0.0
	for i, count := range counts[:n.linear] {
		before[i] = total
		total += float64(float64(count) * c[i])
	}
	for i := range n.products {
		before[n.linear+i] = total
		total += float64(n.products[i].ways(v) * c[n.linear+i])
	}
	u, direction := s.choose(v)
	x := float64(u * total) // below total, so a term that is 0 is never chosen
	term := 0
	for _, sum := range before[1 : n.linear+len(n.products)] {
		term += atMost(sum, x)
	}
	if term >= n.linear {
		return s.reactNarrow(v, n.products[term-n.linear].effect)
	}
	// Where the species cannot react, this bound is the next term's, bit for bit.
	species := int32(term)
	if x >= before[term]+float64(float64(counts[term])*s.jumpRate(v, species)) {
		return s.reactAlone(v, species, direction)
	}
	counts[term]--
	m := &s.movers[species]
	to := m.destination(field[exit](v, s.exits+m.exit), direction)
	s.schedule(v, v.Next, s.narrowRate(v))
	return to, species
}

// reactAlone fires one of a species' first-order reactions, chosen by r.
func (s *Store) reactAlone(v *State, species int32, r uint64) (int32, Effect) {
	reactions := s.narrow.alone[species]
	chosen := reactions[0]
	if len(reactions) > 1 {
		file, total := s.file[s.number(v)], 0.0
		for _, reaction := range reactions {
			total += s.coefficient(reaction, file)
		}
		x, sum := float64(random.Unit(r)*total), 0.0
		for _, chosen = range reactions {
			if sum += s.coefficient(chosen, file); x < sum {
				break
			}
		}
	}
	return s.reactNarrow(v, s.species+chosen)
}

func (s *Store) reactNarrow(v *State, effect Effect) (int32, Effect) {
	for _, term := range s.kinetics.Reactions[effect-s.species].Change {
		n := v.count(int32(term.Species))
		if *n += term.Count; *n < 0 {
			s.fail(v, v.Next, effect, overflow, int32(term.Species), 0)
		}
	}
	s.schedule(v, v.Next, s.narrowRate(v))
	return Nowhere, effect
}
