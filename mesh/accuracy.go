package mesh

import (
	"math"
	"slices"

	"pnsm/mesh/internal/laplace"
)

// repairAbove is the error from which Voronoi weights are repaired.
const repairAbove = 0.03

// weights are the links of a region under one scheme, before negative ones are
// dropped, and the error that remains once they are.
type weights struct {
	links []laplace.Link
	// ratio is the decay rate of the slowest mode over the reference's, in the
	// connected piece where it is furthest from 1.
	ratio float64
}

func (w weights) error() float64 { return math.Abs(w.ratio - 1) }

// DiffusionError estimates how wrong diffusion on r is. It compares the decay
// rate of the slowest mode under Jumps with that of the finite-element operator
// with its negative weights left in, and returns the size of the relative
// difference, for the worst connected piece. It is 0 on lattices and graphs. A
// region made by Where has the error of the one it was cut from.
func (r *Region) DiffusionError(s Scheme) float64 {
	if r.mesh.simplices[r.dimension] == nil {
		return 0
	}
	return r.uncut.weights[s]().error()
}

func (r *Region) findWeights(s Scheme) weights {
	links := r.assemble(s)
	reference := links
	if r.dimension == 3 && s != FEM {
		reference = r.assemble(FEM)
	} else if !slices.ContainsFunc(links, func(l laplace.Link) bool { return l.W < 0 }) {
		return weights{links, 1}
	}
	j := newJudge(reference, r.Shares())
	best := j.weigh(links)
	if s == FEM {
		return best
	}
	// A repair is kept only if it is clearly better. The last resort is for a
	// handful of elements, where no Voronoi cell resembles a voxel.
	for _, repair := range []func() []laplace.Link{
		func() []laplace.Link { return r.trueVoronoi(2) },
		func() []laplace.Link { return r.trueVoronoi(3) },
		func() []laplace.Link { return reference },
	} {
		if best.error() <= repairAbove {
			break
		}
		if w := j.weigh(repair()); w.error() < 0.9*best.error() {
			best = w
		}
	}
	return best
}

// judge compares operators with a reference, piece by piece: the slowest mode
// of the whole would speak only for the largest piece.
type judge struct {
	piece []int32 // of each voxel
	local []int32 // each voxel's number within its piece
	mass  [][]float64
	rates []float64 // of the reference
}

func newJudge(reference []laplace.Link, shares []float64) *judge {
	piece, sizes := laplace.Connect(len(shares), reference)
	j := &judge{piece: piece, local: make([]int32, len(shares)), mass: make([][]float64, len(sizes))}
	for v, p := range piece {
		if sizes[p] > 1 {
			j.local[v] = int32(len(j.mass[p]))
			j.mass[p] = append(j.mass[p], shares[v])
		}
	}
	j.rates = j.slowest(reference, math.Inf(-1))
	return j
}

// slowest returns the rate of each piece under the links that weigh more than
// least.
func (j *judge) slowest(links []laplace.Link, least float64) []float64 {
	start, sorted := groupBy(len(j.mass), func(put func(int32, laplace.Link)) {
		for _, l := range links {
			if p := j.piece[l.A]; l.W > least && p == j.piece[l.B] {
				put(p, laplace.Link{A: j.local[l.A], B: j.local[l.B], W: l.W})
			}
		}
	})
	rates := make([]float64, len(j.mass))
	for p, mass := range j.mass {
		if mass != nil {
			rates[p] = laplace.Slowest(sorted[start[p]:start[p+1]], mass)
		}
	}
	return rates
}

func (j *judge) weigh(links []laplace.Link) weights {
	w := weights{links, 1}
	for p, rate := range j.slowest(links, 0) {
		if j.mass[p] == nil {
			continue
		}
		ratio := rate / j.rates[p]
		if !(ratio >= 0 && ratio <= math.MaxFloat64) {
			ratio = 0 // rounding has swamped the reference, so nothing vouches for the weights
		}
		if math.Abs(ratio-1) > w.error() {
			w.ratio = ratio
		}
	}
	return w
}
