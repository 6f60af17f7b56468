package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// box writes a mesh of a box, each of whose cells is cut into six tetrahedra,
// and returns the mesh key for it. Cells in the first half along x are the
// group "left" and the others "right". The planes between cells are shifted by
// up to a tenth of a cell, apart from the middle one, so voxels differ in size.
func (l *lab) box(cells [3]int, size [3]float64) (string, error) {
	shifts := rand.NewPCG(1, 1) // the mesh does not depend on the seed
	var planes [3][]float64
	for a, n := range cells {
		for i := range n + 1 {
			x := float64(i)
			if i > 0 && i < n && 2*i != n {
				x += float64(int(shifts.Uint64()%201)-100) / 1000
			}
			planes[a] = append(planes[a], x*size[a]/float64(n))
		}
	}
	stride := [3]int{1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)}
	var nodes, elements bytes.Buffer
	node, element := 0, 0
	for k, z := range planes[2] {
		for j, y := range planes[1] {
			for i, x := range planes[0] {
				node++
				fmt.Fprintln(&nodes, node, x, y, z)
				if i == cells[0] || j == cells[1] || k == cells[2] {
					continue
				}
				// Each order of the axes is a path to the cell's far corner.
				for _, axes := range [][2]int{{0, 1}, {0, 2}, {1, 0}, {1, 2}, {2, 0}, {2, 1}} {
					element++
					group, second := 1+2*i/cells[0], node+stride[axes[0]]
					fmt.Fprintln(&elements, element, 4, 2, group, group, node, second, second+stride[axes[1]], node+stride[0]+stride[1]+stride[2])
				}
			}
		}
	}
	text := fmt.Appendf(nil, `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
3 1 "left"
3 2 "right"
$EndPhysicalNames
$Nodes
%d
%s$EndNodes
$Elements
%d
%s$EndElements
`, node, &nodes, element, &elements)
	return `mesh = { file = "box.msh", unit = "um" }`, os.WriteFile(filepath.Join(l.scratch, "box.msh"), text, 0o666)
}
