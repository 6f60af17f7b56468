package mean

import (
	"math"
	"slices"

	"pnsm/internal/base/memory"
)

// level is the linear equations on the mesh, or on aggregates of the level before.
type level struct {
	grid
	movers []mover
	// fastest is the highest rate of leaving a voxel.
	fastest float64
	// room has, by site, the size of the species' region there over its largest in a voxel, or 0 at a
	// clamp. coarsen turns it into the site's share of its aggregate's, by which a correction is spread.
	room []float64
	// metric has the inverse of each site's room, or 0.
	metric []float64
	// parent has each voxel's aggregate, or −1 if it has no edge and needs none. It is nil
	// until the level is coarsened.
	parent []int32
	// The voxels of the level before that make up voxel v are children[firstChild[v]:firstChild[v+1]].
	firstChild, children []int32

	// blocks has a row for each entry of the pattern.
	blocks []float64
	// solution and residual are the iteration's, and rough and spill the cycle's.
	solution, residual, rough, spill []float64
	// moves has the directions so far, and images what the matrix makes of them.
	moves, images [][]float64
	// squares has the directions' inner products with their images, and lengths how far each
	// direction was followed.
	squares, lengths [directions]float64
}

func newLevel(g grid, movers []mover, room []float64, entries int) *level {
	l := &level{grid: g, movers: movers, room: room, blocks: memory.Make[float64](entries * g.voxels)}
	l.solution, l.residual, l.rough, l.spill = l.vector(), l.vector(), l.vector(), l.vector()
	l.metric = l.vector()
	for site, size := range room {
		if size > 0 {
			l.metric[site] = 1 / size
		}
	}
	for _, m := range movers {
		if m.jumps != nil && len(m.other) > 0 {
			l.fastest = max(l.fastest, m.scale*slices.Max(m.leave))
		}
	}
	return l
}

func (g *grid) vector() []float64 { return memory.Make[float64](g.voxels * g.species) }

// finestLevel returns the level of the mesh itself.
func finestLevel(p *plan, entries int) *level {
	room := p.vector()
	for s := range p.species {
		row := p.row(room, s, span{0, p.voxels})
		for v, f := range p.file {
			row[v] = homeShare(p.net, s, f)
		}
		most := largest(math.SmallestNonzeroFloat64, row)
		for v := range row {
			row[v] /= most
		}
	}
	for c := range p.clamps {
		p.emptyClamps(room, c)
	}
	return newLevel(p.grid, p.movers, room, entries)
}

// drifts reports whether an even spread would make the flow along some edge lopsided. It
// takes a level that has not been coarsened.
func (l *level) drifts() bool {
	for s, m := range l.movers {
		room := l.row(l.room, s, span{0, l.voxels})
		for v := 0; m.jumps != nil && v < l.voxels; v++ {
			for e := m.start[v]; e < m.start[v+1]; e++ {
				if back := room[m.other[e]]; back > 0 && room[v]*m.out[e] > lopsided*back*m.in[e] {
					return true
				}
			}
		}
	}
	return false
}

// coarsen returns the next level. It takes one that has edges.
func (l *level) coarsen(entries int) *level {
	count := l.aggregate()
	g, room := newGrid(count, l.species), make([]float64, count*l.species)
	movers := make([]mover, l.species)
	for s, m := range l.movers {
		share, sum := l.row(l.room, s, span{0, l.voxels}), g.row(room, s, span{0, count})
		for v, parent := range l.parent {
			if live := l.live[v/chunkVoxels][s]; parent < 0 || v < live.from || v >= live.to {
				share[v] = 0
			}
			if share[v] > 0 {
				sum[parent] += share[v]
				g.enliven(s, span{int(parent), int(parent) + 1})
			}
		}
		for v, parent := range l.parent {
			if share[v] > 0 {
				share[v] /= sum[parent]
			}
		}
		if m.jumps != nil {
			movers[s] = mover{l.coarseJumps(m.jumps, share, count), m.scale}
		}
	}
	g.listSites()
	coarse := newLevel(g, movers, room, entries)
	coarse.listChildren(l.parent)
	return coarse
}

// coarseJumps returns the jumps between aggregates, of molecules that lie within them by
// some shares. What goes to a clamp, or left the level before in that way, just leaves.
func (l *level) coarseJumps(j *jumps, share []float64, count int) *jumps {
	coarse := newJumps(count, func(visit func(from, to int32, rate float64)) {
		for v, parent := range l.parent {
			for e := j.start[v]; e < j.start[v+1]; e++ {
				if u := j.other[e]; share[v] > 0 && share[u] > 0 && l.parent[u] != parent {
					visit(parent, l.parent[u], share[v]*j.out[e])
				}
			}
		}
	})
	for v, parent := range l.parent {
		if !(share[v] > 0) {
			continue
		}
		kept := 0.0
		for e := j.start[v]; e < j.start[v+1]; e++ {
			if share[j.other[e]] > 0 {
				kept += j.out[e]
			}
		}
		coarse.leave[parent] += float64(share[v] * max(j.leave[v]-kept, 0))
	}
	return coarse
}

func (l *level) listChildren(parents []int32) {
	l.firstChild = make([]int32, l.voxels+1)
	for _, parent := range parents {
		if parent >= 0 {
			l.firstChild[parent+1]++
		}
	}
	for v := range l.voxels {
		l.firstChild[v+1] += l.firstChild[v]
	}
	l.children = make([]int32, l.firstChild[l.voxels])
	next := slices.Clone(l.firstChild)
	for v, parent := range parents {
		if parent >= 0 {
			l.children[next[parent]] = int32(v)
			next[parent]++
		}
	}
}

// aggregate sets the parents, and returns their number. All species share them, so that
// an aggregate has one matrix of reactions, and a fast buffer is no harder than diffusion.
func (l *level) aggregate() (count int) {
	ties := newJumps(l.voxels, func(visit func(from, to int32, rate float64)) {
		seen := map[*jumps]bool{nil: true}
		for s, m := range l.movers {
			if seen[m.jumps] {
				continue
			}
			seen[m.jumps] = true
			for v, room := range l.row(l.room, s, span{0, l.voxels}) {
				for e := m.start[v]; e < m.start[v+1]; e++ {
					visit(int32(v), m.other[e], m.scale*room*m.out[e])
				}
			}
		}
	})
	l.parent = make([]int32, l.voxels)
	for v := range l.parent {
		l.parent[v] = -1
		if ties.joined(v) {
			l.parent[v] = int32(v)
			count++
		}
	}
	rounds := 2
	if float64(len(ties.other)) >= richDegree*float64(count) {
		rounds = 3
	}
	bulk := make([]float64, l.voxels)
	for v := range bulk {
		for e := ties.start[v]; e < ties.start[v+1]; e++ {
			bulk[v] += ties.in[e] + ties.out[e]
		}
	}
	for round := range rounds {
		var pair []int32
		pair, count = pairUp(ties, bulk, round == 0)
		merged := make([]float64, count)
		for v, own := range pair {
			if own >= 0 {
				merged[own] += bulk[v]
			}
		}
		bulk = merged
		for v, parent := range l.parent {
			if parent >= 0 {
				l.parent[v] = pair[parent]
			}
		}
		ties = mergeTies(ties, pair, count)
	}
	return count
}

// pairUp joins each voxel to the free neighbour that it exchanges most with, or to another's
// pair if those that are free are tied far more weakly. The first round drops the voxels with no edge.
// Later ones heed the bulk, which is the sum of all ties of an aggregate's voxels: smoothing
// cannot even out two halves whose tie is a small part of that, so they stay apart (Notay).
func pairUp(ties *jumps, bulk []float64, first bool) (pair []int32, count int) {
	pair = slices.Repeat([]int32{-1}, len(ties.leave))
	for v := range pair {
		if pair[v] >= 0 || !ties.joined(v) && first {
			continue
		}
		free, closest := int32(-1), int32(-1)
		freeTie, closestTie := -1.0, -1.0
		for e := ties.start[v]; e < ties.start[v+1]; e++ {
			u, tie := ties.other[e], ties.in[e]+ties.out[e]
			if !first && slenderest*tie*(bulk[v]+bulk[u]) < bulk[v]*bulk[u] {
				continue
			}
			if tie > closestTie {
				closest, closestTie = u, tie
			}
			if tie > freeTie && pair[u] < 0 {
				free, freeTie = u, tie
			}
		}
		if closest >= 0 && freeTie < weakTie*closestTie {
			pair[v] = pair[closest]
			continue
		}
		pair[v] = int32(count)
		if free >= 0 {
			pair[free] = int32(count)
		}
		count++
	}
	return pair, count
}

func mergeTies(ties *jumps, pair []int32, count int) *jumps {
	return newJumps(count, func(visit func(from, to int32, rate float64)) {
		for v, own := range pair {
			for e := ties.start[v]; e < ties.start[v+1]; e++ {
				if other := pair[ties.other[e]]; other != own {
					visit(own, other, ties.out[e])
				}
			}
		}
	})
}

// gather sets dst, for some voxels of a coarse level, to the sums of their children's x.
func (l *level) gather(dst []float64, voxels span, x []float64) {
	for i := range dst {
		sum := 0.0
		for _, child := range l.children[l.firstChild[voxels.from+i]:l.firstChild[voxels.from+i+1]] {
			sum += x[child]
		}
		dst[i] = sum
	}
}

// average is gather with a weight for each child. One of weight 0 may hold anything.
func (l *level) average(dst []float64, voxels span, x, weights []float64) {
	for i := range dst {
		sum := 0.0
		for _, child := range l.children[l.firstChild[voxels.from+i]:l.firstChild[voxels.from+i+1]] {
			if weights[child] > 0 {
				sum += float64(weights[child] * x[child])
			}
		}
		dst[i] = sum
	}
}

// spread adds to a chunk of dst its shares of a coarser level's solution.
func (l *level) spread(c int, dst []float64, coarse *level) {
	for s, live := range l.live[c] {
		part, share, x := l.row(dst, s, live), l.row(l.room, s, live), coarse.solution[s*coarse.voxels:]
		for i, parent := range l.parent[live.from:live.to] {
			if parent >= 0 {
				part[i] += float64(share[i] * x[parent])
			}
		}
	}
}
