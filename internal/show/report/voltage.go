package report

import (
	"math"

	"pnsm/internal/base/network"
)

// voltageView holds the membrane potential, in mV.
type voltageView struct {
	Traces *curves `json:"traces"`
	// View is by the cells of the document's Space. It and Kymograph are nil for one voxel.
	View      *potentials `json:"view"`
	Kymograph *potentials `json:"kymograph"`
	// Axis and Edges are as for a kymograph, and Dimension is the conductor's.
	Axis      string `json:"axis"`
	Edges     *array `json:"edges"`
	Dimension int    `json:"dimension"`
}

// potentials is indexed [frame × cells + cell], with NaN outside the conductor.
type potentials struct {
	Times  array `json:"times"`
	Values array `json:"values"`
}

// addVoltage adds the potential, whose frames go with the rows of totals. frames may be nil.
func (p *packer) addVoltage(doc *document, n *network.Network, totals Table, frames Frames) (err error) {
	if frames == nil || n.Conductor == nil || len(totals.Times) == 0 {
		return nil
	}
	v := &voltageView{}
	doc.Voltage = v
	v.Traces, err = p.traces(n, totals, frames)
	if err != nil || n.Mesh == nil || n.Voxels() == 1 {
		return err
	}
	if doc.Space == nil {
		doc.Space = &space{}
		doc.Space.Shape, doc.Space.drawn = p.shape(n, min(p.budget(mostCells), p.budget(voltageValues)/min(len(totals.Times), fewestFrames)))
	}
	cells, most := doc.Space.drawn, readable(n.Voxels())
	rows := p.rows("Potential on the mesh", totals, min(viewFrames, most, p.budget(voltageValues)/cells.cells))
	v.View, err = p.potentials(n, cells, totals.Times, rows, frames)
	if err != nil {
		return err
	}
	along, slabs := p.slabs(n)
	v.Axis, v.Edges, v.Dimension = along.Axis, &along.Edges, n.Mesh.Dimension()
	rows = p.rows("Kymograph of the potential", totals, min(kymographFrames, most, p.budget(kymographValues)/slabs.cells))
	v.Kymograph, err = p.potentials(n, slabs, totals.Times, rows, frames)
	return err
}

// traces returns the potential's mean over the membrane's area, and its range there.
func (p *packer) traces(n *network.Network, totals Table, frames Frames) (*curves, error) {
	c := n.Conductor
	t := Table{Names: []string{"mean over the membrane", "highest", "lowest"}, Units: []string{"mV", "mV", "mV"}}
	if c.Held || len(c.Membrane) == 1 {
		t.Names = []string{"potential"}
	}
	frame := make([]float64, n.Voxels())
	for _, row := range p.rows("Potential", totals, min(totalsRows, readable(len(frame)))) {
		if err := frames(row, frame); err != nil {
			return nil, err
		}
		sum, area, high, low := 0.0, 0.0, math.Inf(-1), math.Inf(1)
		for site, v := range c.Membrane {
			sum, area = sum+float64(c.Area[site]*frame[v]), area+c.Area[site]
			high, low = max(high, frame[v]), min(low, frame[v])
		}
		t.Times, t.Rows = append(t.Times, totals.Times[row]), append(t.Rows, []float64{sum / area, high, low})
	}
	return p.curves("Potential", t, nil), nil
}

// potentials gives each cell the mean of its conducting voxels, by their sizes.
func (p *packer) potentials(n *network.Network, g grouping, times []float64, rows []int, frames Frames) (*potentials, error) {
	frame, sums, sizes := make([]float64, n.Voxels()), make([]float64, g.cells), make([]float64, g.cells)
	for _, v := range n.Conductor.Voxels {
		sizes[g.cell[v]] += n.Sizes[v]
	}
	values := make([]float32, 0, len(rows)*g.cells)
	for _, row := range rows {
		if err := frames(row, frame); err != nil {
			return nil, err
		}
		clear(sums)
		for _, v := range n.Conductor.Voxels {
			sums[g.cell[v]] += float64(n.Sizes[v] * frame[v])
		}
		for c, size := range sizes {
			mean := math.NaN() // 0/0 has other bits on other processors
			if size > 0 {
				mean = sums[c] / size
			}
			values = append(values, float32(mean))
		}
	}
	return &potentials{pack(p, at(times, rows)), pack(p, values)}, nil
}
