package mesh

import "slices"

// Inside this package the voxels of a mesh file are called nodes, and are
// numbered along a space-filling curve. Files list nodes and elements in no
// spatial order, so that on a large mesh every pass over them would miss the
// cache at each step. Only what leaves the package is in the file's order.

// curveOrder returns the indices of points in the order of the Morton curve.
func curveOrder(points [][3]float64) []int32 {
	if len(points) == 0 {
		return nil
	}
	const levels, indexBits = 12, 28
	low, width := points[0], 1/maxCoordinate
	for _, p := range points {
		low = [3]float64{min(low[0], p[0]), min(low[1], p[1]), min(low[2], p[2])}
	}
	for _, p := range points {
		width = max(width, p[0]-low[0], p[1]-low[1], p[2]-low[2])
	}
	keys := make([]uint64, len(points))
	for i, p := range points {
		code := uint64(0)
		for axis, x := range p {
			cell := uint64((x - low[axis]) / width * (1<<levels - 1))
			for bit := range levels {
				code |= cell >> bit & 1 << (3*bit + axis)
			}
		}
		keys[i] = code<<indexBits | uint64(i)
	}
	slices.Sort(keys)
	order := make([]int32, len(keys))
	for i, key := range keys {
		order[i] = int32(key & (1<<indexBits - 1))
	}
	return order
}

// voxelsOf returns the voxel of each of some nodes.
func (m *Mesh) voxelsOf(nodes []int32) []int32 {
	voxels := make([]int32, len(nodes))
	for i, node := range nodes {
		voxels[i] = m.voxel[node]
	}
	return voxels
}

// byVoxel turns compressed rows over nodes into sorted ones over voxels.
func (m *Mesh) byVoxel(first, ends []int32, values []float64) (start, to []int32, value []float64) {
	start, to, value = make([]int32, len(first)), make([]int32, len(ends)), make([]float64, len(ends))
	for node, v := range m.voxel {
		start[v+1] = first[node+1] - first[node]
	}
	for v := range m.voxel {
		start[v+1] += start[v]
	}
	var row []uint64 // each entry's voxel, then its index
	for node, v := range m.voxel {
		row = row[:0]
		for i := first[node]; i < first[node+1]; i++ {
			row = append(row, uint64(m.voxel[ends[i]])<<32|uint64(i))
		}
		slices.Sort(row)
		for k, entry := range row {
			to[int(start[v])+k], value[int(start[v])+k] = int32(entry>>32), values[uint32(entry)]
		}
	}
	return start, to, value
}
