package potential

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
)

type link struct {
	a, b   int
	weight float64
}

func graphOf(nodes int, links []link) *graph {
	rows := make([][]link, nodes)
	for _, l := range links {
		rows[l.a], rows[l.b] = append(rows[l.a], l), append(rows[l.b], link{l.b, l.a, l.weight})
	}
	g := &graph{Graph: network.Graph{Start: []int32{0}}}
	for _, row := range rows {
		for _, l := range row {
			g.To, g.weight = append(g.To, int32(l.b)), append(g.weight, l.weight)
		}
		g.Start = append(g.Start, int32(len(g.To)))
	}
	return g
}

// block returns a lattice with uneven links, and negative ones across some of its squares. Those
// are too weak to make the matrix indefinite. It also says which nodes are on the surface.
func block(r *rand.Rand, nx, ny, nz int) (*graph, func(v int) bool) {
	var links []link
	for v := range nx * ny * nz {
		x, y, z := v%nx, v/nx%ny, v/nx/ny
		for i, further := range []bool{x+1 < nx, y+1 < ny, z+1 < nz} {
			if further {
				links = append(links, link{v, v + []int{1, nx, nx * ny}[i], 100 + 400*r.Float64()})
			}
		}
		if x+1 < nx && y+1 < ny && v%3 == 0 {
			links = append(links, link{v, v + 1 + nx, -20})
		}
	}
	return graphOf(nx*ny*nz, links), func(v int) bool {
		return v%nx%(nx-1) == 0 || v/nx%ny%(ny-1) == 0 || v/nx/ny%(nz-1) == 0
	}
}

// forest returns two random trees.
func forest(r *rand.Rand, nodes int) (*graph, func(v int) bool) {
	var links []link
	for v := 2; v < nodes; v++ {
		links = append(links, link{v, v - 2*(1+r.IntN(min(v/2, 3))), math.Exp(10 * r.Float64())})
	}
	return graphOf(nodes, links), func(int) bool { return true }
}

func TestSolverFindsKnownPotentials(t *testing.T) {
	testenv.SkipIfShort(t)
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name         string
		make         func() (*graph, func(int) bool)
		direct, deep bool
	}{
		{"trees", func() (*graph, func(int) bool) { return forest(r, 3000) }, true, false},
		{"thin cable", func() (*graph, func(int) bool) { return block(r, 300, 3, 3) }, true, false},
		{"thick cable", func() (*graph, func(int) bool) { return block(r, 30, 9, 9) }, false, false},
		{"fat cell", func() (*graph, func(int) bool) { return block(r, 24, 24, 24) }, false, true},
	} {
		g, onSurface := c.make()
		s, n := newSolver(g), g.nodes()
		if s.direct() != c.direct || len(s.levels) > 1 != c.deep {
			t.Errorf("%s: direct is %v, with %d levels", c.name, s.direct(), len(s.levels))
		}
		var ground, usual, want, b, x []float64
		allot(n, &ground, &usual, &want, &b, &x)
		var first []float64
		for _, scale := range []float64{1, 1e-4, 1} {
			draws := rand.New(rand.NewPCG(3, 4))
			for v := range n {
				want[v] = 1 + math.Sin(float64(v)/float64(n)) + 0.01*draws.Float64()
				if onSurface(v) {
					usual[v], ground[v] = scale, scale*(1+draws.Float64())
				}
			}
			in, out := 0.0, 0.0
			for v := range n {
				b[v] = ground[v] * want[v]
				to, weight := g.row(v)
				for i, u := range to {
					b[v] += weight[i] * (want[v] - want[u])
				}
				in += b[v]
			}
			clear(x)
			s.prepare(ground, usual)
			before, solved, worst := s.iterations, s.solve(x, b), 0.0
			for v := range n {
				worst, out = max(worst, math.Abs(x[v]-want[v])), out+ground[v]*x[v]
			}
			if iterations := s.iterations - before; !solved || !(worst < 10*relativeError) || math.Abs(out/in-1) > 1e-9 || iterations > 30 {
				t.Errorf("%s at %g: off by %g after %d iterations, and %g of %g pA reach the ground", c.name, scale, worst, iterations, out, in)
			}
			if first == nil {
				first = slices.Clone(x)
			} else if scale == 1 && !slices.Equal(x, first) {
				t.Errorf("%s: an earlier solve has changed a later one", c.name)
			}
		}
	}
}

func TestEliminationIsLinearOnTreesAndCables(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	trees, _ := forest(r, 1000)
	if p := newPattern(trees, false); len(p.To) != 998 {
		t.Errorf("two trees of 1000 nodes have %d links in their factor", len(p.To))
	}
	short, _ := block(r, 60, 3, 3)
	long, _ := block(r, 600, 3, 3)
	if a, b := newPattern(short, false).work, newPattern(long, false).work; b > 12*a {
		t.Errorf("ten times the cable takes %d operations, against %d", b, a)
	}
}
