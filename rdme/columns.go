package rdme

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// columns collects the per-voxel factors of the reactions, each distinct one
// once. The engine keeps every column for every voxel, so fewer is faster.
type columns struct {
	values [][]float64
	// live marks those whose values will change, and so must not stand for others.
	live map[int]bool
	// byFormula saves computing a column again.
	byFormula map[string]column
}

// column is scale × values[index]. Where a factor is the same throughout its
// region it is all in scale, and the values are 1 there. So on a lattice all
// reactions on one region share a column, whatever their order.
type column struct {
	index   int
	scale   float64
	uniform bool
}

func (cs *columns) cached(formula string, compute func() column) column {
	col, ok := cs.byFormula[formula]
	if !ok {
		if cs.byFormula == nil {
			cs.byFormula = map[string]column{}
		}
		col = compute()
		cs.byFormula[formula] = col
	}
	return col
}

func (cs *columns) add(values []float64) int {
	for i, other := range cs.values {
		if slices.Equal(other, values) && !cs.live[i] {
			return i
		}
	}
	cs.values = append(cs.values, values)
	return len(cs.values) - 1
}

// addLive returns a new column of zeros, for so many voxels.
func (cs *columns) addLive(voxels int) int {
	if cs.live == nil {
		cs.live = map[int]bool{}
	}
	cs.live[len(cs.values)], cs.values = true, append(cs.values, make([]float64, voxels))
	return len(cs.values) - 1
}

// axis returns the column of one coordinate.
func (cs *columns) axis(a int, points [][3]float64) column {
	return cs.cached(axes[a], func() column { return column{index: cs.add(coordinates(a, points)), scale: 1} })
}

func coordinates(axis int, points [][3]float64) []float64 {
	values := make([]float64, len(points))
	for v := range values {
		values[v] = points[v][axis]
	}
	return values
}

// field returns the column of a field's values in a region.
func (cs *columns) field(f voxelField, in *region) column {
	return cs.cached(fmt.Sprint("field ", f.name, " ", in.id), func() column { return column{index: cs.add(f.in(in)), scale: 1} })
}

// product returns the column that is 0 outside a region, and inside it the
// product of powers of regions' shares. powers is indexed by region id. The
// scale is NaN if the product is out of the range of numbers somewhere.
func (cs *columns) product(g *geometry, in *region, powers map[int]int) column {
	maps.DeleteFunc(powers, func(_, p int) bool { return p == 0 })
	return cs.cached(fmt.Sprint(in.id, powers), func() column { // fmt sorts a map
		values := make([]float64, len(in.Shares()))
		for v, share := range in.Shares() {
			if share > 0 {
				values[v] = 1
			}
		}
		for _, id := range slices.Sorted(maps.Keys(powers)) {
			for v, share := range g.regions[id].Shares() {
				if values[v] == 0 {
					continue
				}
				values[v] = timesPower(values[v], share, powers[id])
				if values[v] == 0 || !finite(values[v]) {
					return column{scale: math.NaN()}
				}
			}
		}
		largest := slices.Max(values)
		if slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != largest }) {
			return column{index: cs.add(values), scale: 1}
		}
		for v := range values {
			values[v] /= largest
		}
		return column{index: cs.add(values), scale: largest, uniform: true}
	})
}

func timesPower(x, base float64, power int) float64 {
	for range power {
		x *= base
	}
	for range -power {
		x /= base
	}
	return x
}
