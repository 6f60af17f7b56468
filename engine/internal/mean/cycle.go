package mean

import "math"

// progress is how far an iteration on the mesh has come, in multiples of the errors allowed.
type progress struct {
	// move is the largest entry of the cycle's correction, which estimates the error before it.
	move float64
	// residual is the largest entry of that, and spread its root mean square.
	residual, spread float64
	// owed is the largest sum of a species' residual, which conserve will add to it. A fast
	// buffer would hide that from the correction.
	owed float64
}

// done goes by the residual, which bounds the error but overstates it by the stiffness, or
// else by the correction. A cycle that is blind to some error makes a small one too, so the
// correction must be the smaller, the more the residual as a whole exceeds the tolerance.
func (p progress) done() bool {
	return p.residual <= solved || p.move*max(p.spread, 1) <= solved && p.owed <= solved
}

// iterate does one step of the generalised conjugate gradient method on a level. It adds a
// direction to the n that it has, and improves x and the level's residual along that.
//
// The residual is made orthogonal to the directions. To make it least, as GMRES does, fails on
// long meshes: a coarse correction has steps, whose residual is large though their error is small.
// But a strong drift is far from symmetric, and then only the least residual is safe.
func (s *solver) iterate(depth, n int, x []float64) (p progress) {
	m, l := s.m, s.levels[depth]
	if n == len(l.moves) {
		l.moves, l.images = append(l.moves, l.vector()), append(l.images, l.vector())
	}
	move, image := l.moves[n], l.images[n]
	// Each pass ends with the product that the next one needs.
	products := func(c, j int) {
		m.results[c].sums[0] = s.product(l, c, s.test(l, j), image)
		if j == n {
			m.results[c].sums[1] = s.product(l, c, s.test(l, n), l.residual)
		}
	}
	s.cycle(depth, move, image, func(c int) {
		products(c, 0)
		if depth == 0 {
			m.results[c].most, _ = s.measure(c, move)
		}
	})
	largestMove := m.most(l.chunks())
	for j := range n {
		overlap := quotient(m.sum(l.chunks(), 0), l.squares[j])
		m.each(l.chunks(), func(_ *worker, c int) {
			l.add(c, move, -overlap, l.moves[j])
			l.add(c, image, -overlap, l.images[j])
			products(c, j+1)
		})
	}
	l.squares[n] = m.sum(l.chunks(), 0)
	l.lengths[n] = quotient(m.sum(l.chunks(), 1), l.squares[n])
	s.advance(l, n, x, func(c int) {
		if depth == 0 {
			m.results[c].most, m.results[c].sums[0] = s.measure(c, l.residual)
		}
	})
	if depth > 0 {
		return p
	}
	return s.progress(largestMove)
}

// test returns the vector to which a direction makes the residual orthogonal.
func (s *solver) test(l *level, j int) []float64 {
	if s.drifts {
		return l.images[j]
	}
	return l.moves[j]
}

// quotient is 0 where there is nothing to divide by, as for a direction that is 0.
func quotient(product, square float64) float64 {
	if square == 0 {
		return 0
	}
	return product / square
}

// advance moves x along one of a level's directions, and calls then for each chunk that is done.
func (s *solver) advance(l *level, j int, x []float64, then func(c int)) {
	s.m.each(l.chunks(), func(_ *worker, c int) {
		l.add(c, x, l.lengths[j], l.moves[j])
		l.add(c, l.residual, -l.lengths[j], l.images[j])
		then(c)
	})
}

// progress follows a pass that has measured the mesh's residual.
func (s *solver) progress(move float64) progress {
	m := s.m
	p := progress{move: move, spread: math.Sqrt(m.sum(m.chunks(), 0) / float64(m.voxels))}
	p.residual = m.most(m.chunks()) + float64(0*p.spread) // the product lets a NaN show
	for species := range m.species {
		var all tally
		for c := range m.results {
			all.sum += m.results[c].tallies[species].sum
			all.allowed += m.results[c].tallies[species].allowed
		}
		p.owed = max(p.owed, quotient(math.Abs(all.sum), all.allowed))
	}
	return p
}

// cycle sets move to a rough solution for a level's residual, and image to the matrix
// times that. It calls then for each chunk of them that is ready.
func (s *solver) cycle(depth int, move, image []float64, then func(c int)) {
	m, l := s.m, s.levels[depth]
	smooth := func(c int, x []float64) { s.substitute(&l.grid, c, l.blocks, x) }
	// The image is the residual less the spill of what the last smoothing changed.
	changed := move
	if depth == s.depth-1 {
		m.each(l.chunks(), func(_ *worker, c int) {
			l.set(c, move, l.residual)
			smooth(c, move)
		})
	} else {
		m.each(l.chunks(), func(_ *worker, c int) {
			l.set(c, l.rough, l.residual)
			smooth(c, l.rough)
		})
		s.correct(depth)
		changed = l.spill
		m.each(l.chunks(), func(_ *worker, c int) {
			l.set(c, move, l.residual)
			s.addSpill(l, c, move, 1, l.rough)
			smooth(c, move)
			l.set(c, changed, move)
			l.add(c, changed, -1, l.rough)
		})
	}
	m.each(l.chunks(), func(_ *worker, c int) {
		l.set(c, image, l.residual)
		s.addSpill(l, c, image, -1, changed)
		then(c)
	})
}

// correct improves a level's rough solution, which has just been smoothed, on the next level.
func (s *solver) correct(depth int) {
	m, l, coarse := s.m, s.levels[depth], s.levels[depth+1]
	m.each(l.chunks(), func(_ *worker, c int) {
		l.zero(c, l.spill)
		s.addSpill(l, c, l.spill, 1, l.rough)
	})
	m.each(coarse.chunks(), func(_ *worker, c int) {
		coarse.zero(c, coarse.solution)
		for i, live := range coarse.live[c] {
			coarse.gather(coarse.row(coarse.residual, i, live), live, l.row(l.spill, i, span{0, l.voxels}))
		}
	})
	s.iterate(depth+1, 0, coarse.solution)
	for n := 1; n < coarseIterations && float64(coarseIterations*coarse.voxels) <= coarseWork*float64(l.voxels); n++ {
		s.iterate(depth+1, n, coarse.solution)
	}
	m.each(l.chunks(), func(_ *worker, c int) { l.spread(c, l.rough, coarse) })
}

// product returns a chunk's part of the inner product of a direction and a residual, which only
// the species that move have. Its weights are the inverses of the amounts that an even spread
// would give, for which diffusion and reversible reactions are about symmetric.
func (s *solver) product(l *level, c int, a, b []float64) (sum float64) {
	for i, live := range l.live[c] {
		if l.movers[i].jumps != nil {
			sum += float64(dot(l.row(l.metric, i, live), l.row(a, i, live), l.row(b, i, live)) * s.weights[i])
		}
	}
	return sum
}

// tally is the sum of a species' entries in a vector, and that of the errors allowed there.
type tally struct{ sum, allowed float64 }

// measure returns the largest entry in a chunk of x, and the sum of their squares, as
// multiples of the errors allowed. It sets the chunk's tallies.
func (s *solver) measure(c int, x []float64) (most, squares float64) {
	m := s.m
	for species, live := range m.live[c] {
		amounts, t := m.row(m.amounts, species, live), tally{}
		for i, value := range m.row(x, species, live) {
			allowed := m.allowed(species, amounts[i])
			t.sum, t.allowed = t.sum+value, t.allowed+allowed
			ratio := math.Abs(value) / allowed
			squares += float64(ratio * ratio)
			if ratio > most {
				most = ratio
			}
		}
		m.results[c].tallies[species] = t
	}
	return most, squares
}
