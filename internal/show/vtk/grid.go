package vtk

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// VTK's numbers for kinds of cell.
const (
	vertex     = 1
	line       = 3
	triangle   = 5
	quad       = 9
	tetra      = 10
	hexahedron = 12
)

// voltageArray names the potential, which is NaN outside the conductor.
const voltageArray = "voltage_mV"

// grid writes the samples of one model. A mesh's voxels are VTK points, and a
// lattice's are VTK cells.
type grid struct {
	net     *network.Network
	real    bool
	encoder encoder
	// head and tail are the text before and after a sample's own arrays.
	head, tail []byte

	levels *network.Levels
	// amounts is a sample with the clamps' true levels. The others hold one species.
	amounts              []float64
	counts               []int32
	exact, concentration []float64
}

// geometry is a set of cells of one kind.
type geometry struct {
	points  []float64 // x, y and z of each
	kind    uint8
	corners int
	cells   []int32 // the corners of each
}

func newGrid(n *network.Network) *grid {
	g := &grid{net: n, counts: make([]int32, n.Voxels()), concentration: make([]float64, n.Voxels())}
	g.levels = network.NewLevels(n)
	g.exact, g.amounts = make([]float64, n.Voxels()), make([]float64, n.Voxels()*len(n.Species))
	shape, data := meshGeometry(n), "PointData"
	if f := n.Frame(); f != nil {
		shape, data = latticeGeometry(f, n.Voxels()), "CellData"
	}
	cells := len(shape.cells) / shape.corners
	offsets := make([]int64, cells)
	for c := range offsets {
		offsets[c] = int64(c+1) * int64(shape.corners)
	}

	var b bytes.Buffer
	b.WriteString(header)
	b.WriteString(`<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">`)
	fmt.Fprintf(&b, "\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n", len(shape.points)/3, cells)
	g.encoder.array(&b, "Points", 3, shape.points)
	b.WriteString("</Points>\n<Cells>\n")
	g.encoder.array(&b, "connectivity", 1, shape.cells)
	g.encoder.array(&b, "offsets", 1, offsets)
	g.encoder.array(&b, "types", 1, slices.Repeat([]uint8{shape.kind}, cells))
	fmt.Fprintf(&b, "</Cells>\n<%s", data)
	switch saved := results.Pick(results.SavedOf(n), nil, n.Species); {
	case n.Conductor != nil:
		fmt.Fprintf(&b, ` Scalars="%s"`, voltageArray)
	case len(saved) > 0:
		fmt.Fprintf(&b, ` Scalars="%s_concentration"`, escape(saved[0]))
	}
	b.WriteString(">\n")
	g.head = bytes.Clone(b.Bytes())

	// Each kind of array has its own ending, so no two names can clash.
	b.Reset()
	g.encoder.array(&b, "voxel_size", 1, n.Sizes)
	if radii := n.Radii(); radii != nil { // for ParaView's Tube filter
		g.encoder.array(&b, "voxel_radius", 1, radii)
	}
	for _, r := range n.Regions {
		g.encoder.array(&b, r.Name+"_share", 1, r.Share)
	}
	fmt.Fprintf(&b, "</%s>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", data)
	g.tail = b.Bytes()
	return g
}

// write writes one sample to w, which must keep its first error.
func (g *grid) write(w io.Writer, time float64, counts, voltage []float64) error {
	copy(g.amounts, counts)
	g.levels.Restore(time, g.amounts)
	_, _ = w.Write(g.head)
	if voltage != nil {
		g.encoder.array(w, voltageArray, 1, voltage)
	}
	for s, name := range g.net.Species {
		if saved := g.net.Run.Saved; len(counts) == 0 || saved != nil && !slices.Contains(saved, s) {
			continue
		}
		for v, share := range g.net.Homes[s].Share {
			i := v*len(g.net.Species) + s
			g.counts[v], g.exact[v], g.concentration[v] = int32(counts[i]), g.amounts[i], 0
			if share > 0 {
				g.concentration[v] = g.amounts[i] / share
			}
		}
		if _, clamped := slices.BinarySearch(g.net.Clamped, s); clamped || g.real {
			g.encoder.array(w, name+"_count", 1, g.exact)
		} else {
			g.encoder.array(w, name+"_count", 1, g.counts)
		}
		g.encoder.array(w, name+"_concentration", 1, g.concentration)
	}
	_, err := w.Write(g.tail)
	return err
}

// meshGeometry returns a mesh's elements or a graph's edges, and where there
// are none, a vertex for each voxel.
func meshGeometry(n *network.Network) geometry {
	g := geometry{points: make([]float64, 0, 3*n.Voxels())}
	for _, p := range n.Positions {
		g.points = append(g.points, p[:]...)
	}
	if n.Mesh != nil {
		g.corners, g.cells = n.Mesh.Elements()
	}
	if len(g.cells) == 0 {
		g.corners, g.cells = 1, make([]int32, n.Voxels())
		for v := range g.cells {
			g.cells[v] = int32(v)
		}
	}
	g.kind = [...]uint8{1: vertex, 2: line, 3: triangle, 4: tetra}[g.corners]
	if g.kind == tetra {
		// ParaView integrates with signed volumes.
		g.cells = slices.Clone(g.cells)
		for t := range slices.Chunk(g.cells, 4) {
			if inverted(n.Positions, t) {
				t[0], t[1] = t[1], t[0]
			}
		}
	}
	return g
}

func inverted(positions [][3]float64, t []int32) bool {
	var e [3][3]float64
	for i := range e {
		for a := range e[i] {
			e[i][a] = positions[t[i+1]][a] - positions[t[0]][a]
		}
	}
	var volume float64
	for a := range 3 {
		b, c := (a+1)%3, (a+2)%3
		volume += e[0][a] * (e[1][b]*e[2][c] - e[1][c]*e[2][b])
	}
	return volume < 0
}

// latticeGeometry returns a cell for each voxel, and the points that those use, x fastest.
func latticeGeometry(f *network.Frame, voxels int) geometry {
	d := len(f.Counts)
	g := geometry{kind: [...]uint8{1: line, 2: quad, 3: hexahedron}[d], corners: 1 << d}
	points := [3]int{1, 1, 1}
	for a, count := range f.Counts {
		points[a] = count + 1
	}
	row, layer := points[0], points[0]*points[1]
	// VTK goes round the bottom face and then round the top.
	around := []int{0, 1, row + 1, row, layer, layer + 1, layer + row + 1, layer + row}[:g.corners]
	lowest := make([]int, voxels)
	for v := range lowest {
		c := f.Cell(v)
		lowest[v] = c[0] + c[1]*row + c[2]*layer
	}
	// Each corner's points rise with the voxels, so merging them numbers the points.
	g.cells = make([]int32, voxels*g.corners)
	next := make([]int, g.corners)
	for next[slices.Index(around, slices.Max(around))] < voxels {
		p := math.MaxInt
		for k, v := range next {
			if v < voxels {
				p = min(p, lowest[v]+around[k])
			}
		}
		for k, v := range next {
			if v < voxels && lowest[v]+around[k] == p {
				g.cells[v*g.corners+k] = int32(len(g.points) / 3)
				next[k]++
			}
		}
		for a, i := range [3]int{p % row, p % layer / row, p / layer} {
			g.points = append(g.points, f.Origin[a]+f.Spacing[a]*float64(i))
		}
	}
	return g
}
