package potential

import (
	"math"
	"slices"
)

// solver finds the potentials that currents give in a graph whose nodes have conductances to
// the ground. Those change at every step, and the links never do. It works in the first of three
// ways that the graph allows:
//
//   - A tree or a thin cable is factorised afresh, in a time that is linear in its length.
//   - A thicker one keeps a factor for each length of step, made without the channels, as the
//     preconditioner of conjugate gradients.
//   - A fat cell is too costly to factorise. Its nodes are merged until it is not, and the
//     preconditioner is a multigrid cycle down to there.
type solver struct {
	// levels has the given graph first, and last the one that is eliminated.
	levels  []*level
	pattern *pattern
	// fresh says that the factor is always that of the present conductances.
	fresh bool
	// factors has the one in use first, then the others by their last use.
	factors []*factor

	piece []int32
	// The rest is scratch space, by node and then by piece.
	residual, guess, direction, image []float64
	lost, grounded                    []float64
	// iterations counts those of all solves.
	iterations int
}

// level is one graph of the hierarchy.
type level struct {
	*graph
	// ground has the present conductances, and usual those that a kept factor is made for.
	ground, usual []float64
	// linked adds up each node's links, and resistance is 1 over that and its ground.
	linked, resistance []float64
	// group has each node's node on the next level, which solves for x from b.
	group []int32
	x, b  []float64
}

func newLevel(g *graph) *level {
	l := &level{graph: g}
	allot(g.nodes(), &l.ground, &l.usual, &l.linked, &l.resistance, &l.x, &l.b)
	for v := range l.linked {
		_, weight := g.row(v)
		for _, w := range weight {
			l.linked[v] += w
		}
	}
	return l
}

func allot(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}

func newSolver(g *graph) *solver {
	s := &solver{levels: []*level{newLevel(g)}, pattern: newPattern(g, false)}
	for last := s.levels[0]; s.pattern == nil; {
		group, count := last.groups()
		if count == last.nodes() { // no link is positive, so nothing can be merged
			s.pattern = newPattern(last.graph, true)
			break
		}
		last.group = group
		last = newLevel(last.merged(group, count))
		s.levels, s.pattern = append(s.levels, last), newPattern(last.graph, false)
	}
	s.fresh = s.pattern.work <= freshPasses*(2*len(s.pattern.To)+len(g.To))
	var pieces int
	s.piece, pieces = g.pieces()
	allot(g.nodes(), &s.residual, &s.guess, &s.direction, &s.image)
	allot(pieces, &s.lost, &s.grounded)
	return s
}

func (s *solver) direct() bool { return s.fresh && len(s.levels) == 1 }

// prepare takes the conductances to the ground. usual are near them, and are among a few that
// come again and again.
func (s *solver) prepare(ground, usual []float64) {
	last := s.levels[0]
	last.ground, last.usual = ground, usual
	for _, next := range s.levels[1:] {
		clear(next.ground)
		clear(next.usual)
		for v, c := range last.group {
			last.resistance[v] = 1 / (last.linked[v] + last.ground[v])
			next.ground[c] += last.ground[v]
			next.usual[c] += last.usual[v]
		}
		last = next
	}
	wanted, kept := last.usual, keptFactors
	if s.fresh {
		wanted, kept = last.ground, 1
	}
	i := slices.IndexFunc(s.factors, func(f *factor) bool { return slices.Equal(f.ground, wanted) })
	if i < 0 {
		if len(s.factors) < kept {
			s.factors = append(s.factors, &factor{})
		}
		i = len(s.factors) - 1
		s.pattern.factorise(s.factors[i], wanted)
	}
	f := s.factors[i]
	copy(s.factors[1:], s.factors[:i])
	s.factors[0] = f
}

// cycle sets x to a rough solution on a level: a Gauss-Seidel sweep, a correction from the
// next level, and a sweep back. On the last level it is the factor's.
func (s *solver) cycle(depth int, x, b []float64) {
	if depth == len(s.levels)-1 {
		s.pattern.solve(s.factors[0], x, b)
		return
	}
	l, next := s.levels[depth], s.levels[depth+1]
	clear(x)
	for v := range x {
		x[v] = float64(l.lacks(v, x, b) * l.resistance[v])
	}
	clear(next.b)
	for v, c := range l.group {
		next.b[c] += l.lacks(v, x, b)
	}
	s.cycle(depth+1, next.x, next.b)
	for v, c := range l.group {
		x[v] += next.x[c]
	}
	for v := len(x) - 1; v >= 0; v-- {
		x[v] += float64(l.lacks(v, x, b) * l.resistance[v])
	}
}

// draws returns the current that a node needs to have its potential among x.
func (l *level) draws(v int, x []float64) float64 { return l.outflow(v, x) + float64(l.ground[v]*x[v]) }

func (l *level) lacks(v int, x, b []float64) float64 { return b[v] - l.draws(v, x) }

// solve sets x to the potentials that the currents b give. It arrives as a guess, or 0. solve
// reports whether it has found them, which it does unless the arithmetic has overflowed.
func (s *solver) solve(x, b []float64) bool {
	if s.direct() {
		s.pattern.solve(s.factors[0], x, b)
		return true
	}
	top, r, z, p, q := s.levels[0], s.residual, s.guess, s.direction, s.image
	for v := range r {
		r[v] = top.lacks(v, x, b)
	}
	clear(p)
	for i, before := 0, 1.0; i < mostIterations; i++ {
		s.cycle(0, z, r)
		if largest(z) <= max(relativeError*largest(x), leastError) {
			s.balance(x, z, b)
			return true
		}
		s.iterations++
		energy := dot(r, z)
		keep := energy / before
		for v := range p {
			p[v] = z[v] + float64(keep*p[v])
		}
		for v := range q {
			q[v] = top.draws(v, p)
		}
		length := energy / dot(p, q)
		if !(length > 0) {
			return false
		}
		for v := range x {
			x[v] += float64(length * p[v])
			r[v] -= float64(length * q[v])
		}
		before = energy
	}
	return false
}

// balance adds a last correction to x, and then shifts each piece so that the current to the
// ground is just what was put in. What is left of the error moves charge, and loses none.
func (s *solver) balance(x, correction, b []float64) {
	clear(s.lost)
	clear(s.grounded)
	ground := s.levels[0].ground
	for v, piece := range s.piece {
		x[v] += correction[v]
		s.lost[piece] += b[v] - float64(ground[v]*x[v])
		s.grounded[piece] += ground[v]
	}
	for v, piece := range s.piece {
		x[v] += s.lost[piece] / s.grounded[piece]
	}
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// largest returns the largest size among some values, or NaN if one is. The sizes have the
// order of their bits, which are much faster to compare.
func largest(values []float64) float64 {
	var most uint64
	for _, x := range values {
		most = max(most, math.Float64bits(x)&^(1<<63))
	}
	return math.Float64frombits(most)
}
