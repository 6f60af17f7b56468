package voxel

import "unsafe"

// pair is the narrow kernel's record for up to two species with first-order
// reactions only. It fills one cache line, and every offset is a constant.
type pair struct {
	State
	counts       [2]int32
	coefficients [2]float64
	exit         exit
}

func (v *State) pairRate() float64 {
	p := (*pair)(unsafe.Pointer(v))
	return float64(float64(p.counts[0])*p.coefficients[0]) + float64(float64(p.counts[1])*p.coefficients[1])
}

// firePair is fireNarrow unrolled, and gives the same bits.
func (s *Store) firePair(v *State) (int32, Effect) {
	p := (*pair)(unsafe.Pointer(v))
	before := [2]float64{0, float64(float64(p.counts[0]) * p.coefficients[0])}
	u, direction := s.choose(v)
	x := float64(u * v.pairRate())
	species := atMost(before[1], x) & 1
	m := &s.movers[species]
	if x >= before[species]+float64(float64(p.counts[species])*float64(m.scale*p.exit.rate)) {
		return s.reactAlone(v, int32(species), direction)
	}
	p.counts[species]--
	to := m.destination(&p.exit, direction)
	s.schedule(v, v.Next, v.pairRate())
	return to, Effect(species)
}
