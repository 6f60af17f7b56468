package mesh

import (
	"cmp"
	"slices"
)

// Strips divides voxels into slabs across the longest axis of their bounding
// box, and returns the slab of each voxel. Slabs are numbered along the axis,
// and their numbers of voxels differ by at most one. Load plays no part.
func Strips(positions [][3]float64, parts int) []int32 {
	n := len(positions)
	part := make([]int32, n)
	if n == 0 || parts <= 1 {
		return part
	}
	low, high := positions[0], positions[0]
	for _, p := range positions {
		for a, x := range p {
			low[a], high[a] = min(low[a], x), max(high[a], x)
		}
	}
	axis := 0
	for a := range low {
		if high[a]-low[a] > high[axis]-low[axis] {
			axis = a
		}
	}
	type key struct {
		at    float64
		voxel int32
	}
	keys := make([]key, n)
	for v, p := range positions {
		keys[v] = key{p[axis], int32(v)}
	}
	// Ties go by voxel number, which splits a lattice's layer along its rows.
	slices.SortFunc(keys, func(a, b key) int {
		if c := cmp.Compare(a.at, b.at); c != 0 {
			return c
		}
		return cmp.Compare(a.voxel, b.voxel)
	})
	for rank, k := range keys {
		part[k.voxel] = int32(int64(rank) * int64(min(parts, n)) / int64(n))
	}
	return part
}
