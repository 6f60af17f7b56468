package split

import (
	"cmp"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
)

// geometry numbers the voxels along a curve.
type geometry struct {
	voxels int32
	// file gives a voxel's number in the mesh file, and index maps back.
	file, index []int32
	// stride is the distance between the streams of two voxels.
	stride uint64
}

func newGeometry(net *network.Network) *geometry {
	g := &geometry{voxels: int32(net.Voxels()), stride: random.First(1, net.Voxels())}
	g.file, g.index = net.CurveOrder()
	return g
}

func (g *geometry) blocks() int { return (int(g.voxels) + blockVoxels - 1) / blockVoxels }

// routes is an operator, in the geometry's order. Rates and times are for a Scale of 1.
// Only the leader calls its methods, which build each table when it is first needed.
type routes struct {
	*geometry
	operator *network.Operator
	rows     []row
	// A voxel of level l has a rate of pace × 2^l at most, and takes 2^l turns in a leap.
	pace   float64
	levels []uint8
	top    int

	// hops has an alias table of voxels for each row.
	hops []random.Alias

	// picks has an alias table of slots for each row, and exits a tree of them.
	picks []random.Alias
	exits []exit
	// slots has each voxel's first slot, and then their number. That one takes what comes
	// from voxels of its level or above. One follows for each level below.
	slots []int32
	// from lists the voxels of each level and above, but is nil for level 0.
	from [][]int32

	// The edges into voxel v are entries[entered[v]:entered[v+1]].
	entered []int32
	entries []entry
}

// row is a voxel's edges, with the sum of their rates and one over that.
type row struct {
	start, edges int32
	out, stay    float64
}

// exit is a leaf and a fork of a binary tree that deals molecules out to a row's n edges. Node i
// gives its share to node 2i and the rest to 2i + 1, from the root at 1. Node n + i is the slot of
// exit i. Unlike the links of a chain, the forks of one depth do not wait for each other.
type exit struct {
	slot  int32
	share float64
}

type entry struct {
	from int32
	rate float32
}

func newRoutes(g *geometry, op *network.Operator) *routes {
	r := &routes{geometry: g, operator: op, rows: make([]row, g.voxels), levels: make([]uint8, g.voxels)}
	var start int32
	var outs []float64
	for v, f := range g.file {
		out, rates := 0.0, op.Rates(f)
		for _, rate := range rates {
			out += rate
		}
		r.rows[v] = row{start, int32(len(rates)), out, 1 / out}
		start += int32(len(rates))
		if out > 0 {
			outs = append(outs, out)
		}
	}
	r.pace = cheapestPace(outs)
	for v := range r.rows {
		level := levelOf(r.rows[v].out, r.pace)
		r.levels[v], r.top = uint8(level), max(r.top, level)
	}
	return r
}

func levelOf(out, pace float64) (level int) {
	for ; out > pace && level < mostLevels; pace *= 2 {
		level++
	}
	return level
}

// cheapestPace returns the pace, from the median rate up, that needs the fewest turns in a second.
func cheapestPace(outs []float64) (best float64) {
	const candidates = 16
	slices.Sort(outs)
	last, least := len(outs)-1, 0.0
	for i := range candidates + 1 {
		pace := max(outs[last-last*i/(2*candidates)], outs[last]/(1<<mostLevels))
		slow, _ := slices.BinarySearchFunc(outs, pace, func(out, pace float64) int { return cmp.Or(cmp.Compare(out, pace), -1) })
		turns := float64(slow)
		for _, out := range outs[slow:] {
			turns += float64(pipeBurden * float64(int(1)<<levelOf(out, pace)))
		}
		if i == 0 || turns*pace < least {
			best, least = pace, turns*pace
		}
	}
	return best
}

// drift returns the square of the mean displacement in a second over its mean square, in a typical
// voxel. A leap makes one jump at most, so it loses that times its length of the spread.
func (r *routes) drift(positions [][3]float64) float64 {
	var drifts []float64
	for f := range r.voxels {
		var mean [3]float64
		squares, rates := 0.0, r.operator.Rates(f)
		for i, to := range r.operator.Row(f) {
			for a := range mean {
				d := positions[to][a] - positions[f][a]
				mean[a] += float64(rates[i] * d)
				squares += float64(rates[i] * d * d)
			}
		}
		if squares > 0 {
			drifts = append(drifts, (float64(mean[0]*mean[0])+float64(mean[1]*mean[1])+float64(mean[2]*mean[2]))/squares)
		}
	}
	if len(drifts) == 0 {
		return 0
	}
	slices.Sort(drifts)
	return drifts[len(drifts)/2]
}

// aliases returns a table for each row, whose outcomes stand for the ends of its edges.
func (r *routes) aliases(outcome func(from, to int32) int32) []random.Alias {
	tables := make([]random.Alias, len(r.operator.To))
	var builder random.AliasBuilder
	var outcomes []int32
	for v, f := range r.file {
		outcomes = outcomes[:0]
		for _, to := range r.operator.Row(f) {
			outcomes = append(outcomes, outcome(int32(v), r.index[to]))
		}
		builder.Fill(tables[r.rows[v].start:][:len(outcomes)], outcomes, r.operator.Rates(f))
	}
	return tables
}

// pick returns an outcome of an alias table, given 32 random bits. It has no branch to mispredict.
func pick(table []random.Alias, bits uint32) int32 {
	product := uint64(bits) * uint64(len(table))
	a := &table[product>>32]
	below := int32((int64(uint32(product)) - int64(a.Cut)) >> 63)
	return a.Other ^ (a.Other^a.To)&below
}

func (r *routes) prepareWalks() {
	if r.hops == nil {
		r.hops = r.aliases(func(_, to int32) int32 { return to })
	}
}

func (r *routes) prepareLeaps() {
	if r.picks != nil {
		return
	}
	r.slots, r.from = make([]int32, r.voxels+1), make([][]int32, r.top+1)
	for v, level := range r.levels {
		r.slots[v+1] = r.slots[v] + 1 + int32(level)
		for l := range level {
			r.from[l+1] = append(r.from[l+1], int32(v))
		}
	}
	r.picks, r.exits = r.aliases(r.slot), make([]exit, len(r.operator.To))
	var weights []float64
	for v, f := range r.file {
		exits, rates := r.exits[r.rows[v].start:][:r.rows[v].edges], r.operator.Rates(f)
		for i, to := range r.operator.Row(f) {
			exits[i] = exit{r.slot(int32(v), r.index[to]), rates[i]}
		}
		// Faint edges then share a fork, which mostly has nothing to deal.
		slices.SortStableFunc(exits, func(a, b exit) int { return cmp.Compare(b.share, a.share) })
		weights = slices.Grow(weights[:0], 2*len(exits))[:len(exits)]
		for _, e := range exits {
			weights = append(weights, e.share)
		}
		for i := len(exits) - 1; i > 0; i-- {
			weights[i] = weights[2*i] + weights[2*i+1]
			exits[i].share = weights[2*i] / weights[i]
		}
	}
}

// slot returns where a leap puts the molecules that take an edge.
func (r *routes) slot(from, to int32) int32 {
	if r.levels[from] < r.levels[to] {
		return r.slots[to] + 1 + int32(r.levels[from])
	}
	return r.slots[to]
}

// prepareEntries keeps the rates over the pace, which a float32 can hold.
func (r *routes) prepareEntries() {
	if r.entries != nil {
		return
	}
	r.entered, r.entries = make([]int32, r.voxels+1), make([]entry, len(r.operator.To))
	for _, to := range r.operator.To {
		r.entered[r.index[to]+1]++
	}
	for v := range r.voxels {
		r.entered[v+1] += r.entered[v]
	}
	next := slices.Clone(r.entered)
	for v, f := range r.file {
		rates := r.operator.Rates(f)
		for i, to := range r.operator.Row(f) {
			r.entries[next[r.index[to]]] = entry{int32(v), float32(rates[i] / r.pace)}
			next[r.index[to]]++
		}
	}
}
