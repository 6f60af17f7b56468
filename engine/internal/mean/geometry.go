package mean

import (
	"cmp"
	"slices"

	"pnsm/internal/base/network"
)

// span is the voxels or the sites from one index up to another.
type span struct{ from, to int }

func (s span) empty() bool { return s.from >= s.to }

func (s span) len() int { return s.to - s.from }

func (s span) meet(o span) span {
	from := max(s.from, o.from)
	return span{from, max(from, min(s.to, o.to))}
}

func (s span) hull(o span) span {
	switch {
	case s.empty():
		return o
	case o.empty():
		return s
	}
	return span{min(s.from, o.from), max(s.to, o.to)}
}

// grid is the shape of the vectors on the mesh, or on one of its coarser copies.
type grid struct {
	voxels, species int
	// live has, by chunk and species, the voxels outside which the amount cannot change.
	live [][]span
	// sites has the same by chunk, as few spans of sites.
	sites [][]span
}

func newGrid(voxels, species int) grid {
	g := grid{voxels: voxels, species: species}
	for range chunksOf(voxels) {
		g.live = append(g.live, make([]span, species))
	}
	return g
}

func chunksOf(voxels int) int { return (voxels + chunkVoxels - 1) / chunkVoxels }

func (g *grid) chunks() int { return len(g.live) }

// row returns some voxels' part of one row of a table, such as a species of a vector.
func (g *grid) row(table []float64, row int, voxels span) []float64 {
	return table[row*g.voxels+voxels.from : row*g.voxels+voxels.to]
}

// enliven notes that a species can change in some voxels of one chunk.
func (g *grid) enliven(species int, voxels span) {
	live := &g.live[voxels.from/chunkVoxels][species]
	*live = live.hull(voxels)
}

// listSites completes the grid, after the last enliven.
func (g *grid) listSites() {
	g.sites = make([][]span, g.chunks())
	for c, live := range g.live {
		var list []span
		for s, voxels := range live {
			sites := span{s*g.voxels + voxels.from, s*g.voxels + voxels.to}
			switch {
			case sites.empty():
			case len(list) > 0 && list[len(list)-1].to == sites.from:
				list[len(list)-1].to = sites.to
			default:
				list = append(list, sites)
			}
		}
		g.sites[c] = list
	}
}

// geometry is the order of the voxels. It follows a curve from chunk to chunk, and
// within one the voxels of a region stand together, so a reaction runs over few spans.
type geometry struct {
	// file has each voxel's number in the mesh file, and index maps back.
	file, index []int32
}

func newGeometry(net *network.Network) geometry {
	file, index := net.CurveOrder()
	regions := slices.Concat(net.Homes, net.Regions)
	// Surfaces go first, since most species that are confined live on one.
	slices.SortStableFunc(regions, func(a, b network.Region) int { return cmp.Compare(a.Dimension, b.Dimension) })
	byRegion := func(u, v int32) int {
		for i := range regions {
			if share := regions[i].Share; len(share) > 0 && (share[u] > 0) != (share[v] > 0) {
				return cmp.Compare(share[v], share[u])
			}
		}
		return 0
	}
	for chunk := range slices.Chunk(file, chunkVoxels) {
		slices.SortStableFunc(chunk, byRegion)
	}
	for v, f := range file {
		index[f] = int32(v)
	}
	return geometry{file, index}
}

// ordered returns a copy of a column of the model's, in this order.
func (g geometry) ordered(column []float64) []float64 {
	values := make([]float64, len(g.file))
	for v, f := range g.file {
		values[v] = column[f]
	}
	return values
}

// homeShare returns the size of a species' region in a voxel of the mesh file.
func homeShare(net *network.Network, species int, voxel int32) float64 {
	if species >= len(net.Homes) || len(net.Homes[species].Share) == 0 {
		return 1
	}
	return net.Homes[species].Share[voxel]
}
