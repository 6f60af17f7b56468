package mesh

import (
	"slices"

	"pnsm/mesh/internal/laplace"
)

// Conductances returns, in new slices, the links between the voxels of a volume that conducts
// with a resistivity of 1, laid out as Jumps does. Each is a cross-section over a length, in µm,
// and stands in the rows of both its ends.
//
// If signed, whole elements give the finite-element operator as it is, which is right on
// elements of any shape. Some of its links may be negative. Otherwise none is.
func (r *Region) Conductances(signed bool) (start, to []int32, weight []float64) {
	m := r.mesh
	if signed && m.simplices[r.dimension] != nil && r.uncut == r && m.seam == nil {
		return m.byVoxel(laplace.Rows(m.Voxels(), r.assemble(FEM)))
	}
	var links []laplace.Link
	start, to, weight = r.Jumps(Voronoi)
	for v, share := range r.Shares() {
		for i := start[v]; i < start[v+1]; i++ {
			if int(to[i]) > v {
				links = append(links, laplace.Link{A: int32(v), B: to[i], W: float64(weight[i] * share)})
			}
		}
	}
	return laplace.Rows(m.Voxels(), summed(links))
}

// Surrounded returns the part of a surface that has r on both its sides. r has the mesh's
// dimension, and the surface one less.
func (r *Region) Surrounded(surface *Region) *Region {
	m, d := r.mesh, surface.dimension
	mask := make([]uint8, len(surface.mask))
	if l := m.layers[d]; l != nil {
		for p, sides := range l.sides {
			if sides[1] >= 0 && r.mask[sides[0]] != 0 && r.mask[sides[1]] != 0 {
				mask[p] = surface.mask[p]
			}
		}
	} else if low := m.simplices[d]; low != nil {
		// once has the corners of each facet that some element of r has.
		once, high := make([]uint8, len(mask)), m.simplices[r.dimension]
		m.eachContaining(d, r.dimension, func(f, e int) {
			var corners uint8
			for c, v := range low.element(f) {
				corners |= r.mask[e] >> slices.Index(high.element(e), v) & 1 << c
			}
			mask[f] |= once[f] & corners & surface.mask[f]
			once[f] |= corners
		})
	}
	return m.newRegion(d, mask)
}
