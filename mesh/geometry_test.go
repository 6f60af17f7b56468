package mesh

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRegularTetrahedron(t *testing.T) {
	p := [4]vec{{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}
	size, thickness := simplexSize(&p, 3)
	near(t, "the volume", size, 8.0/3, 1e-15)
	near(t, "the thickness", thickness, math.Sqrt(2.0/3), 1e-15)
	for _, s := range []Scheme{Voronoi, FEM} {
		for _, w := range simplexWeights(&p, 3, s) {
			near(t, "a weight", w, 1.0/6, 1e-15)
		}
	}
}

// On any simplex, finite-element weights give a linear function its exact energy,
// and circumcentric pyramids fill the volume.
func TestWeightsOfRandomSimplices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	point := func() vec { return vec{random.Float64(), random.Float64(), random.Float64()} }
	for i := range 300 {
		d, p := 1+i%3, [4]vec{point(), point(), point(), point()}
		size, _ := simplexSize(&p, d)
		gradient := p[1].minus(p[0]).plus(p[d].minus(p[0]).times(0.3)) // within the simplex
		fem, voronoi := simplexWeights(&p, d, FEM), simplexWeights(&p, d, Voronoi)
		energy, pyramids := 0.0, 0.0
		for e, pair := range cornerPairs[:pairCount(d)] {
			edge := p[pair[0]].minus(p[pair[1]])
			energy += fem[e] * edge.dot(gradient) * edge.dot(gradient)
			pyramids += voronoi[e] * edge.square() / float64(d)
		}
		near(t, "the energy", energy, size*gradient.square(), 1e-7)
		near(t, "the pyramids' volume", pyramids, size, 1e-7)
	}
}

func TestOuterFacesPointOutwards(t *testing.T) {
	m := block{counts: []int{3, 2, 2}}.mesh()
	volume, faces := 0.0, m.Faces()
	for i := 0; i < len(faces); i += 3 {
		corner := func(c int) vec { return toVec(m.Positions()[faces[i+c]]).plus(vec{1, 2, 3}) }
		volume += corner(0).cross(corner(1)).dot(corner(2)) / 6
	}
	near(t, "the enclosed volume", volume, 12, 1e-12)
}

func TestWarningsOfBadElements(t *testing.T) {
	squeezed := func(x float64) *Mesh {
		return block{counts: []int{3, 1, 1}, move: func(p [3]float64) [3]float64 {
			if p[0] == 2 {
				p[0] = x
			}
			return p
		}}.mesh()
	}
	m := squeezed(1)
	warned(t, m, "6 degenerate elements")
	warned(t, m, "2 unconnected pieces")
	checkBalance(t, m.Whole(), ratesOf(m.Whole(), Voronoi))
	warned(t, squeezed(1+1e-6), "6 nearly degenerate elements")

	f := block{counts: []int{1, 1, 1}}.file()
	f.Cells[3] = append(f.Cells[3], 0, 1, 1, 2)
	warned(t, must(build(f, 1)), "1 degenerate element")

	f = block{counts: []int{1, 1, 1}}.file()
	f.Cells[3] = append(f.Cells[3], 0, 1, 7, 6)
	warned(t, must(build(f, 1)), "elements overlap")

	f = block{counts: []int{1, 1, 1}}.file()
	f.Nodes, f.Cells[2] = append(f.Nodes, [3]float64{5, 5, 5}), []int32{0, 1, 8}
	warned(t, must(build(f, 1)), "not attached")
}
