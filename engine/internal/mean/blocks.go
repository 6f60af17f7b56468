package mean

import (
	"maps"
	"slices"
)

// pattern is the entries of a voxel's matrix of species by species, with those that
// elimination fills in. All voxels share it, so each operation runs along a row of voxels.
// That rules out pivoting, which the matrices of chemistry do well without: a bad pivot
// spoils a step, and a shorter one is nearer to the identity.
type pattern struct {
	// order lists the species as they are eliminated.
	order []int
	// rows has each species' entries, in that order.
	rows []patternRow
	size int
}

type patternRow struct {
	// columns has the species of the entries, which are numbered from first.
	columns []int
	first   int
	// diagonal is the place of the row's own species among the columns.
	diagonal int
}

// newPattern eliminates the species that fills in least, each time (Markowitz's rule).
func newPattern(species int, channels []channel) *pattern {
	rows, columns := make([]map[int]bool, species), make([]map[int]bool, species)
	for s := range species {
		rows[s], columns[s] = map[int]bool{s: true}, map[int]bool{s: true}
	}
	for i := range channels {
		for _, t := range channels[i].change {
			for _, s := range channels[i].reads {
				rows[t.Species][s], columns[s][t.Species] = true, true
			}
		}
	}
	p, rank := &pattern{rows: make([]patternRow, species)}, slices.Repeat([]int{-1}, species)
	for len(p.order) < species {
		best, least := -1, 0
		for s := range species {
			if cost := (len(rows[s]) - 1) * (len(columns[s]) - 1); rank[s] < 0 && (best < 0 || cost < least) {
				best, least = s, cost
			}
		}
		rank[best], p.order = len(p.order), append(p.order, best)
		delete(rows[best], best)
		delete(columns[best], best)
		row := &p.rows[best]
		row.diagonal = len(row.columns)
		row.columns = slices.AppendSeq(append(row.columns, best), maps.Keys(rows[best]))
		for i := range columns[best] {
			p.rows[i].columns = append(p.rows[i].columns, best)
			delete(rows[i], best)
			for j := range rows[best] {
				rows[i][j], columns[j][i] = true, true
			}
		}
		for j := range rows[best] {
			delete(columns[j], best)
		}
	}
	for s := range p.rows {
		row := &p.rows[s]
		slices.SortFunc(row.columns, func(a, b int) int { return rank[a] - rank[b] })
		row.first = p.size
		p.size += len(row.columns)
	}
	return p
}

// entry returns the number of an entry that the pattern has.
func (p *pattern) entry(row, column int) int {
	return p.rows[row].first + slices.Index(p.rows[row].columns, column)
}

// eliminate turns the matrices of a chunk into their factors, with the pivots inverted.
// An entry counts only where both its species are live. place is scratch space.
func (p *pattern) eliminate(g *grid, c int, blocks []float64, place []int) {
	live := g.live[c]
	for _, i := range p.order {
		row := &p.rows[i]
		if live[i].empty() {
			continue
		}
		for e, j := range row.columns {
			place[j] = row.first + e
		}
		for _, k := range row.columns[:row.diagonal] {
			above, both := &p.rows[k], live[i].meet(live[k])
			if both.empty() {
				continue
			}
			multiply(g.row(blocks, place[k], both), g.row(blocks, above.first+above.diagonal, both))
			for e := above.diagonal + 1; e < len(above.columns); e++ {
				j := above.columns[e]
				all := both.meet(live[j])
				addProduct(g.row(blocks, place[j], all), -1, g.row(blocks, place[k], all), g.row(blocks, above.first+e, all))
			}
		}
		pivots := g.row(blocks, place[i], live[i])
		for v := range pivots {
			pivots[v] = 1 / pivots[v]
		}
	}
}

// substitute solves the equations of a chunk's voxels, in place.
func (p *pattern) substitute(g *grid, c int, blocks, x []float64) {
	live := g.live[c]
	subtract := func(i, from, to int) {
		row := &p.rows[i]
		for e := from; e < to; e++ {
			j := row.columns[e]
			if both := live[i].meet(live[j]); !both.empty() {
				addProduct(g.row(x, i, both), -1, g.row(blocks, row.first+e, both), g.row(x, j, both))
			}
		}
	}
	for _, i := range p.order {
		subtract(i, 0, p.rows[i].diagonal)
	}
	for _, i := range slices.Backward(p.order) {
		row := &p.rows[i]
		subtract(i, row.diagonal+1, len(row.columns))
		multiply(g.row(x, i, live[i]), g.row(blocks, row.first+row.diagonal, live[i]))
	}
}
