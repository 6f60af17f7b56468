package potential

import "slices"

// pattern is the shape of a graph's exact elimination, which no conductance changes. Nodes are
// numbered by their turn, and each row has the links to later ones, in rising order.
type pattern struct {
	// graph has the given weights, and 0 for the links that elimination adds.
	graph
	order []int32
	// work counts the operations that a factor takes.
	work int
	// x is scratch space for a solve.
	x []float64
}

// newPattern returns nil if the graph is too costly to eliminate and need not be.
func newPattern(g *graph, must bool) *pattern {
	order, later := eliminate(g, must)
	if order == nil {
		return nil
	}
	p, rank := &pattern{order: order, x: make([]float64, len(order))}, inverse(order)
	p.Start = []int32{0}
	for turn, v := range order {
		for _, u := range later[v] {
			p.To, p.weight = append(p.To, rank[u]), append(p.weight, 0)
		}
		p.Start = append(p.Start, int32(len(p.To)))
		row, own := p.row(turn)
		slices.Sort(row)
		to, weight := g.row(int(v))
		for i, u := range to {
			if at, found := slices.BinarySearch(row, rank[u]); found {
				own[at] += weight[i]
			}
		}
		p.work += len(row) * (len(row) + 1) / 2
	}
	return p
}

// factor is the LDLᵀ of a graph with some conductances to the ground.
type factor struct {
	// ground is what it was made for, by node.
	ground []float64
	// share has the part of a node's current that goes on through each link, and
	// resistance 1 over all its conductance at its turn.
	share, resistance []float64
}

// factorise makes f that of some conductances to the ground, unless it is.
//
// Taking out a node is the star-mesh transform. The pivot is then the sum of the node's links
// and its way to the ground, where the usual subtraction from the diagonal would lose the
// membrane's small conductance among the cytoplasm's large ones.
func (p *pattern) factorise(f *factor, ground []float64) {
	if slices.Equal(f.ground, ground) {
		return
	}
	f.ground, f.share = append(f.ground[:0], ground...), append(f.share[:0], p.weight...)
	f.resistance = f.resistance[:0]
	for _, v := range p.order {
		f.resistance = append(f.resistance, ground[v])
	}
	// Until a node's turn, its shares are conductances and its resistance is that to the ground.
	for turn := range p.order {
		to, links := p.Row(int32(turn)), f.share[p.Start[turn]:p.Start[turn+1]]
		grounded := f.resistance[turn]
		total := grounded
		for _, w := range links {
			total += w
		}
		resistance := 1 / total
		f.resistance[turn] = resistance
		for i, u := range to {
			share := float64(links[i] * resistance)
			links[i] = share
			f.resistance[u] += float64(share * grounded)
			if i+1 < len(to) {
				addLinks(p.Row(u), f.share[p.Start[u]:], to[i+1:], links[i+1:], share)
			}
		}
	}
}

// addLinks adds a share of some links to a row that has them all.
func addLinks(row []int32, weight []float64, to []int32, links []float64, share float64) {
	if len(row) == len(to) { // as most are, where the work is
		weight = weight[:len(links)]
		for i, w := range links {
			weight[i] += float64(share * w)
		}
		return
	}
	at := 0
	for i, u := range to {
		for row[at] != u {
			at++
		}
		weight[at] += float64(share * links[i])
		at++
	}
}

// solve sets the potentials that some currents give.
func (p *pattern) solve(f *factor, potential, current []float64) {
	x, order, start, to, share := p.x, p.order, p.Start, p.To, f.share[:len(p.To)]
	for turn, v := range order {
		x[turn] = current[v]
	}
	for turn := range x {
		own := x[turn]
		for i, end := start[turn], start[turn+1]; i < end; i++ {
			x[to[i]] += float64(share[i] * own)
		}
	}
	for turn := len(x) - 1; turn >= 0; turn-- {
		sum := float64(x[turn] * f.resistance[turn])
		// The nearest node has only just been solved, so it comes last.
		for i, first := start[turn+1]-1, start[turn]; i >= first; i-- {
			sum += float64(share[i] * x[to[i]])
		}
		x[turn], potential[order[turn]] = sum, sum
	}
}
