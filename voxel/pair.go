package voxel

import "unsafe"

// pair is the narrow kernel's record where there are two linear terms and no
// others. With whole-number counts it fits one cache line.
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

func (s *Store) choosePairs(voxels []int32, choices []Choice) {
	movers := (*[2]mover)(s.movers)
	for i, number := range voxels {
		v := s.At(number)
		p := (*pair)(unsafe.Pointer(v))
		before := [2]float64{0, float64(float64(p.counts[0]) * p.coefficients[0])}
		x := float64(s.effectDraw(v) * v.pairRate())
		term, direction := atMost(before[1], x)&1, s.directionDraw(v)
		if x >= before[term]+float64(float64(p.counts[term])*float64(movers[term].scale*p.exit.rate)) {
			choices[i] = Choice{Effect: s.chooseAlone(number, term, direction)}
		} else {
			choices[i].aim(Effect(term), &p.exit, direction)
		}
	}
}
