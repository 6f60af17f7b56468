package nsm

import (
	"pnsm/internal/base/network"
	"pnsm/mesh"
)

// partition divides the voxels among n LPs.
func (m *Method) partition(n int, ties []float32) []int32 {
	order := m.store.FileOrder()
	if m.options.Partition == partitionStrips {
		strips, owners := mesh.Strips(m.Net.Positions, n), make([]int32, len(order))
		for v, f := range order {
			owners[v] = strips[f]
		}
		return owners
	}
	load, weights := m.expectedTraffic()
	for i, tie := range ties {
		weights[i] *= tie
	}
	return mesh.Partition(m.graph.Start, m.graph.To, weights, load, n)
}

// expectedTraffic returns the events per second that each voxel can expect, and a
// weight for each edge of the graph: the molecules that cross it.
func (m *Method) expectedTraffic() (load []float64, weights []float32) {
	m.Unload()
	order, species := m.store.FileOrder(), len(m.Net.Species)
	load = make([]float64, len(order))
	for v := range load {
		load[v] = m.store.Rate(m.store.At(int32(v)))
	}
	var flux *edgeValues
	if len(order) <= mostWeighted || m.delays != nil {
		flux = m.newEdgeValues()
	}
	counts, sizes := make([]float64, len(order)+1), make([]float64, len(order)+1)
	amounts := make([]float64, len(order))
	for s, d := range m.kinetics.Diffusion {
		if d.Operator == nil {
			continue
		}
		for v, f := range order {
			counts[v+1], sizes[v+1] = counts[v]+float64(m.State.Counts[int(f)*species+s]), sizes[v]+m.room(s, f)
		}
		expect(amounts, counts, sizes, counts[len(order)])
		for v, f := range order {
			for _, rate := range d.Operator.Rates(f) {
				load[v] += (amounts[v] - (counts[v+1] - counts[v])) * d.Scale * rate
			}
		}
		flux.each(d.Operator, func(v int32, _ int, rate float64, value *float32) { *value += float32(amounts[v] * d.Scale * rate) })
	}
	for v := range load {
		load[v] = max(load[v], 0)
	}
	return load, flux.weights()
}

// room returns what a species' molecules in a voxel are in proportion to, at equilibrium.
func (m *Method) room(species int, file int32) float64 {
	if species >= len(m.Net.Homes) {
		return 1
	}
	return m.Net.Homes[species].Share[file]
}

// expect shares out a total among some voxels as their counts suggest, without the
// noise of one instant, which the molecules' jumps will soon have changed. counts and
// sizes are running sums, along the curve.
//
// The voxels are halved again and again. Each division follows the sizes, and moves
// towards the counts only as far as these differ by more than chance.
func expect(amounts, counts, sizes []float64, total float64) {
	n := len(amounts)
	if n == 1 || total == 0 {
		clear(amounts)
		amounts[0] = total
		return
	}
	half := n / 2
	seen, size := counts[n]-counts[0], sizes[n]-sizes[0]
	share := float64(half) / float64(n)
	if size > 0 {
		share = (sizes[half] - sizes[0]) / size
	}
	excess := counts[half] - counts[0] - seen*share
	if chance := significant * seen * share * (1 - share); excess*excess > chance {
		share += excess / seen * (1 - chance/(excess*excess))
	}
	expect(amounts[:half], counts, sizes, total*share)
	expect(amounts[half:], counts[half:], sizes[half:], total*(1-share))
}

// ties says how tightly each edge of the graph binds its voxels' clocks on n LPs, from
// 1 without a delay down to loosestTie. It is nil if no edge has a delay.
func (m *Method) ties(n int) []float32 {
	if m.delays == nil || !m.delays.onEdges() || m.Machine != nil && m.Machine.IgnoresDelays {
		return nil
	}
	delayed, rate := m.newEdgeValues(), 0.0
	for v := range int32(m.Net.Voxels()) {
		rate += m.store.Rate(m.store.At(v))
	}
	// A delay counts against the time by which one LP leads another. Where nothing
	// happens yet, any delay counts in full.
	lead := 0.0
	if rate > 0 {
		lead = usualLead * float64(n) / rate
	}
	for _, d := range m.kinetics.Diffusion {
		delayed.each(d.Operator, func(_ int32, edge int, _ float64, value *float32) {
			tie := 1.0
			if d.Operator.Delay != nil && d.Operator.Delay[edge] > 0 {
				tie = max(lead/(lead+d.Operator.Delay[edge]), loosestTie)
			}
			*value = max(*value, float32(tie))
		})
	}
	return delayed.symmetric(func(a, b float32) float32 {
		if len(m.Net.Sensed) > 0 { // news is never delayed
			return 1
		}
		return max(a, b)
	})
}

// edgeValues has a value for each directed edge of the graph. A nil one has none.
type edgeValues struct {
	graph  network.Graph
	values []float32
	// file and index translate voxels' numbers, and place is scratch space.
	file, index, place []int32
}

func (m *Method) newEdgeValues() *edgeValues {
	file := m.store.FileOrder()
	return &edgeValues{m.graph, make([]float32, len(m.graph.To)), file, inverse(file), make([]int32, len(file))}
}

func inverse(order []int32) []int32 {
	index := make([]int32, len(order))
	for v, f := range order {
		index[f] = int32(v)
	}
	return index
}

// locate sets place to where each of v's neighbours has its value.
func (e *edgeValues) locate(v int32) {
	for i, u := range e.graph.Row(v) {
		e.place[u] = e.graph.Start[v] + int32(i)
	}
}

// each visits the edges of an operator, with their numbers in it.
func (e *edgeValues) each(op *network.Operator, visit func(v int32, edge int, rate float64, value *float32)) {
	if e == nil || op == nil {
		return
	}
	for v, f := range e.file {
		e.locate(int32(v))
		for i, rate := range op.Rates(f) {
			edge := int(op.Start[f]) + i
			visit(int32(v), edge, rate, &e.values[e.place[e.index[op.To[edge]]]])
		}
	}
}

// symmetric joins the values of each edge's two directions.
func (e *edgeValues) symmetric(join func(a, b float32) float32) []float32 {
	g := e.graph
	from, back := make([]int32, len(g.To)), make([]float32, len(g.To))
	copy(e.place, g.Start)
	for v := range int32(len(e.file)) {
		for i, u := range g.Row(v) {
			from[e.place[u]], back[e.place[u]] = v, e.values[int(g.Start[v])+i]
			e.place[u]++
		}
	}
	for v := range int32(len(e.file)) {
		e.locate(v)
		for i := g.Start[v]; i < g.Start[v+1]; i++ {
			value := &e.values[e.place[from[i]]]
			*value = join(*value, back[i])
		}
	}
	return e.values
}

// weights turns fluxes into weights. Every edge has some, since the molecules will
// not stay where they are.
func (e *edgeValues) weights() []float32 {
	if e == nil {
		return nil
	}
	weights, mean := e.symmetric(func(a, b float32) float32 { return a + b }), 0.0
	for _, w := range weights {
		mean += float64(w) / float64(len(weights))
	}
	for i, w := range weights {
		weights[i] = leastWeight
		if relative := float64(w) / mean; relative >= 0 { // not so if nothing moves, or beyond float32
			weights[i] += float32(relative)
		}
	}
	return weights
}
