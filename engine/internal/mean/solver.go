package mean

import (
	"math"

	"pnsm/internal/base/memory"
)

// solver solves (I − γhJ) x = side, for the Jacobian J of reactions and diffusion together.
//
// The matrix is B − N. B has a block for each voxel, with its reactions and what leaves it,
// and is factored. N is the spill, which is diffusion alone. After a solve with B the
// residual is a spill, so the iteration never multiplies by a reaction's slope, and how
// stiff those are does not matter to it.
type solver struct {
	m *Method
	*pattern
	// slopes has the channels' slopes, and entries has for each row of it where the
	// channel's terms go in the pattern.
	slopes  []float64
	entries [][]int
	// side is the right-hand side, and change the rates' change by the time alone.
	side, change []float64
	// reach is γh.
	reach float64
	// levels has those built so far, of which the first depth are in use.
	levels []*level
	depth  int
	// weights has, by species, the inverse of its largest amount.
	weights []float64
	pools   []*pools
	// drifts says that an even spread is far from some species' equilibrium.
	drifts bool
	// iterations counts those since factor, and kept the directions that its solves have left.
	iterations, kept int
}

func newSolver(m *Method) *solver {
	p := m.plan
	s := &solver{
		m: m, pattern: newPattern(p.species, p.channels), slopes: memory.Make[float64](slopesOf(p.channels) * p.voxels),
		side: p.vector(), weights: make([]float64, p.species), pools: findPools(p),
	}
	if p.timed() {
		s.change = p.vector()
	}
	for i := range p.channels {
		for _, column := range p.channels[i].reads {
			var entries []int
			for _, t := range p.channels[i].change {
				entries = append(entries, s.entry(t.Species, column))
			}
			s.entries = append(s.entries, entries)
		}
	}
	s.levels = []*level{finestLevel(p, s.size)}
	s.drifts = s.levels[0].drifts()
	return s
}

// factor makes the blocks of each level that a step needs, from the slopes.
func (s *solver) factor(reach float64) {
	m := s.m
	s.reach, s.iterations, s.kept = reach, 0, 0
	s.depth = 1
	for reach*s.levels[s.depth-1].fastest > easyJumps {
		if s.depth == len(s.levels) {
			s.levels = append(s.levels, s.levels[s.depth-1].coarsen(s.size))
		}
		s.depth++
	}
	for i, peak := range m.peaks {
		s.weights[i] = 1 / (peak + m.depth)
	}
	m.each(m.chunks(), func(_ *worker, c int) { s.assemble(c) })
	for i, l := range s.levels[1:s.depth] {
		m.each(l.chunks(), func(_ *worker, c int) { s.inherit(l, s.levels[i], c) })
	}
	for _, l := range s.levels[:s.depth] {
		m.each(l.chunks(), func(w *worker, c int) {
			s.addDiagonal(l, c)
			s.eliminate(&l.grid, c, l.blocks, w.places)
		})
	}
}

// assemble sets a chunk's blocks to the reactions' part of the matrix.
func (s *solver) assemble(c int) {
	p, blocks := s.m.plan, s.levels[0].blocks
	for i, row := range s.rows {
		for e := range row.columns {
			clear(p.row(blocks, row.first+e, p.live[c][i]))
		}
	}
	for _, a := range p.active[c] {
		for slope := a.firstSlope; slope < a.firstSlope+len(a.reads); slope++ {
			for i, t := range a.change {
				addScaled(p.row(blocks, s.entries[slope][i], a.voxels), -s.reach*float64(t.Count), p.row(s.slopes, slope, a.voxels))
			}
		}
	}
	for _, k := range p.clamps[c] {
		row := &s.rows[k.species]
		for e := range row.columns {
			blocks[(row.first+e)*p.voxels+k.voxel] = 0
		}
	}
}

// inherit is assemble for a coarse level.
func (s *solver) inherit(l, fine *level, c int) {
	all := span{0, fine.voxels}
	for i, row := range s.rows {
		for e, j := range row.columns {
			both := l.live[c][i].meet(l.live[c][j])
			l.average(l.row(l.blocks, row.first+e, both), both, fine.row(fine.blocks, row.first+e, all), fine.row(fine.room, j, all))
		}
	}
}

func (s *solver) addDiagonal(l *level, c int) {
	for i, live := range l.live[c] {
		diagonal := l.row(l.blocks, s.rows[i].first+s.rows[i].diagonal, live)
		for v := range diagonal {
			diagonal[v]++
		}
		if m := l.movers[i]; m.jumps != nil {
			addScaled(diagonal, s.reach*m.scale/damping, m.leave[live.from:])
		}
	}
}

// solve reports whether it found x.
func (s *solver) solve(x []float64) bool {
	m, l := s.m, s.levels[0]
	m.each(l.chunks(), func(_ *worker, c int) {
		l.set(c, x, s.side)
		s.substitute(&l.grid, c, l.blocks, x)
	})
	if m.moves {
		converged := s.converge(x)
		if !converged {
			return false
		}
		s.refine(x)
	}
	for round, loss := 0, s.reach*m.clock.Stiffness; round < mostRefinements && loss > refineEvery; round++ {
		if round > 0 || !m.moves {
			s.refine(x)
		}
		loss /= refineEvery
	}
	return true
}

// converge improves the solution of the blocks alone until it is good enough. A step's stages
// have one matrix and much the same sides, so what each has found is the next one's head start.
func (s *solver) converge(x []float64) bool {
	m, l := s.m, s.levels[0]
	// look ends a pass with what the next needs: the product with a kept direction, or the residual's size.
	look := func(c, j int) {
		if r := &m.results[c]; j < s.kept {
			r.sums[0] = s.product(l, c, s.test(l, j), l.residual)
		} else {
			r.most, r.sums[0] = s.measure(c, l.residual)
		}
	}
	m.each(l.chunks(), func(_ *worker, c int) {
		l.zero(c, l.residual)
		s.addSpill(l, c, l.residual, 1, x)
		look(c, 0)
	})
	for j := range s.kept {
		l.lengths[j] = quotient(m.sum(l.chunks(), 0), l.squares[j])
		s.advance(l, j, x, func(c int) { look(c, j+1) })
	}
	p := s.progress(math.Inf(1))
	n := s.kept
	for count := 0; !p.done(); count++ {
		if count == mostIterations || !(p.residual <= math.MaxFloat64) {
			return false
		}
		if n == directions {
			n = s.merge(n)
		}
		p = s.iterate(0, n, x)
		n++
		s.iterations++
	}
	s.kept = s.merge(n)
	return true
}

// merge makes one of the mesh's directions from the kept ones up to n, and returns how many are left.
func (s *solver) merge(n int) int {
	l, first := s.levels[0], s.kept
	if n-first < 2 {
		return n
	}
	s.m.each(l.chunks(), func(_ *worker, c int) {
		for _, vectors := range [][][]float64{l.moves, l.images} {
			l.combine(c, l.rough, nil, l.lengths[first:n], vectors[first:n])
			l.set(c, vectors[first], l.rough)
		}
		s.m.results[c].sums[0] = s.product(l, c, s.test(l, first), l.images[first])
	})
	l.lengths[first], l.squares[first] = 1, s.m.sum(l.chunks(), 0)
	return first + 1
}

// addSpill adds sign × N x to a chunk of dst.
func (s *solver) addSpill(l *level, c int, dst []float64, sign float64, x []float64) {
	l.eachPair(c, l.movers, dst, sign*s.reach, x, (*jumps).addSpill)
	if l == s.levels[0] {
		s.m.emptyClamps(dst, c)
	}
}

// refine solves the blocks once more, for the true residual, and restores the conserved
// sums. That residual is made of net rates and net flows, so its rounding breaks none.
func (s *solver) refine(x []float64) {
	m, l := s.m, s.levels[0]
	correction := l.rough
	m.each(l.chunks(), func(w *worker, c int) {
		l.set(c, correction, s.side)
		l.add(c, correction, -1, x)
		for _, a := range m.active[c] {
			net := w.netRate[:a.voxels.len()]
			clear(net)
			for i, species := range a.reads {
				addProduct(net, s.reach, l.row(s.slopes, a.firstSlope+i, a.voxels), l.row(x, species, a.voxels))
			}
			for _, t := range a.change {
				addScaled(l.row(correction, t.Species, a.voxels), float64(t.Count), net)
			}
		}
		m.addFlows(c, correction, s.reach, x)
		m.emptyClamps(correction, c)
		s.substitute(&l.grid, c, l.blocks, correction)
	})
	m.each(l.chunks(), func(_ *worker, c int) { l.add(c, x, 1, correction) })
	if m.moves {
		m.each(l.species, func(_ *worker, species int) { s.conserve(species, x, correction) })
	}
}
