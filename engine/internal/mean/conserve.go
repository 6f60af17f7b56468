package mean

import (
	"math"
	"slices"
)

// pools is the sets of voxels within which a species moves. A conserved sum gives one
// weight to all the sites of a pool, so it does not notice where in it a molecule is put.
type pools struct {
	// of has each voxel's pool, or −1.
	of []int32
	// open marks those that have a clamp, and so are in no conserved sum.
	open []bool
	// owed and held are scratch space.
	owed, held []float64
}

// findPools returns those of each species, or nil for one that does not move.
func findPools(p *plan) []*pools {
	all, first := make([]*pools, p.species), map[*jumps]*pools{}
	for s, m := range p.movers {
		if m.jumps == nil {
			continue
		}
		if first[m.jumps] == nil {
			of, count := m.pools()
			first[m.jumps] = &pools{of: of, open: make([]bool, count)}
		}
		count := len(first[m.jumps].open)
		all[s] = &pools{first[m.jumps].of, make([]bool, count), make([]float64, count), make([]float64, count)}
	}
	for _, k := range slices.Concat(p.clamps...) {
		if own := all[k.species]; own != nil && own.of[k.voxel] >= 0 {
			own.open[own.of[k.voxel]] = true
		}
	}
	return all
}

// conserve gives back to x what its last correction lost of a species. The blocks take
// molecules out of each voxel and put them nowhere, and that is all that an inexact solution
// lacks of any conserved sum. It is far below the tolerance, and goes to each pool's sites in
// proportion to what they have, so it leaves an empty one empty.
func (s *solver) conserve(species int, x, correction []float64) {
	p, m := s.pools[species], s.m
	if p == nil {
		return
	}
	all, mover := span{0, m.voxels}, m.movers[species]
	x, correction = m.row(x, species, all), m.row(correction, species, all)
	amounts := m.row(m.amounts, species, all)
	clear(p.owed)
	clear(p.held)
	for v, pool := range p.of {
		if pool >= 0 {
			p.owed[pool] += float64(mover.leave[v] * correction[v])
			p.held[pool] += math.Abs(amounts[v]) + math.Abs(x[v])
		}
	}
	for pool, held := range p.held {
		if p.open[pool] || held == 0 {
			p.owed[pool] = 0
		} else {
			p.owed[pool] *= s.reach * mover.scale / damping / held
		}
	}
	for v, pool := range p.of {
		if pool >= 0 {
			x[v] += float64(p.owed[pool] * (math.Abs(amounts[v]) + math.Abs(x[v])))
		}
	}
}
