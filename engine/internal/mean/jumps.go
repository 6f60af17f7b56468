package mean

import (
	"cmp"
	"slices"

	"pnsm/internal/base/network"
)

// jumps is a diffusion operator, by rows. If one voxel is in another's row, that is in its.
type jumps struct {
	start []int32
	other []int32
	// in has the rate from the other voxel, and out the rate to it.
	in, out []float64
	// leave has each voxel's whole rate of leaving.
	leave []float64
}

// mover is how one species moves. Its jumps are nil if it does not.
type mover struct {
	*jumps
	scale float64
}

// edges calls a function for each jump of an operator, in one order. A jump may repeat.
type edges func(visit func(from, to int32, rate float64))

func (g geometry) edgesOf(op *network.Operator) edges {
	return func(visit func(from, to int32, rate float64)) {
		for v, f := range g.file {
			rates := op.Rates(f)
			for i, to := range op.Row(f) {
				visit(int32(v), g.index[to], rates[i])
			}
		}
	}
}

func newJumps(voxels int, each edges) *jumps {
	type entry struct {
		other   int32
		inwards bool
		rate    float64
	}
	next := make([]int, voxels+1)
	each(func(from, to int32, _ float64) {
		next[from+1]++
		next[to+1]++
	})
	for v := range voxels {
		next[v+1] += next[v]
	}
	entries := make([]entry, next[voxels])
	each(func(from, to int32, rate float64) {
		entries[next[from]], entries[next[to]] = entry{to, false, rate}, entry{from, true, rate}
		next[from]++
		next[to]++
	})
	j, first := &jumps{start: make([]int32, voxels+1), leave: make([]float64, voxels)}, 0
	for v := range voxels {
		// The sort is stable, so that both ends of an edge add its repeats in one order.
		row := entries[first:next[v]]
		slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.other, b.other) })
		for i, e := range row {
			if i == 0 || e.other != row[i-1].other {
				j.other, j.in, j.out = append(j.other, e.other), append(j.in, 0), append(j.out, 0)
			}
			if e.inwards {
				j.in[len(j.in)-1] += e.rate
			} else {
				j.out[len(j.out)-1] += e.rate
				j.leave[v] += e.rate
			}
		}
		j.start[v+1], first = int32(len(j.other)), next[v]
	}
	return j
}

// strand is one species' part in a pass over the edges: dst, which is for some voxels, gains
// scale times a sum over x, which is for all.
type strand struct {
	dst, x []float64
	scale  float64
}

// eachPair calls a pass for each species that moves in a chunk. It takes two at a time where
// they have the same jumps, which costs little more than one. The second's dst may be nil.
func (g *grid) eachPair(c int, movers []mover, dst []float64, factor float64, x []float64, pass func(j *jumps, first int, a, b strand)) {
	strandOf := func(s int) strand {
		return strand{g.row(dst, s, g.live[c][s]), g.row(x, s, span{0, g.voxels}), factor * movers[s].scale}
	}
	for s := 0; s < len(movers); s++ {
		j, live := movers[s].jumps, g.live[c][s]
		switch {
		case j == nil || live.empty():
		case s+1 < len(movers) && movers[s+1].jumps == j && g.live[c][s+1] == live:
			pass(j, live.from, strandOf(s), strandOf(s+1))
			s++
		default:
			pass(j, live.from, strandOf(s), strand{x: strandOf(s).x})
		}
	}
}

// addFlow adds the net flow into the voxels from the first on. The two ends of an edge get the
// same bits with opposite signs, so rounding goes by the net flow, which is small where the
// diffusion is stiff.
func (j *jumps) addFlow(first int, a, b strand) {
	x, y, start := a.x, b.x[:len(a.x)], j.start[first:]
	for i := range a.dst {
		other := j.other[start[i]:start[i+1]]
		in, out := j.in[start[i]:][:len(other)], j.out[start[i]:][:len(other)]
		sumX, sumY, ownX, ownY := 0.0, 0.0, x[first+i], y[first+i]
		for e, u := range other {
			sumX += float64(in[e]*x[u]) - float64(out[e]*ownX)
			sumY += float64(in[e]*y[u]) - float64(out[e]*ownY)
		}
		a.dst[i] += float64(a.scale * sumX)
		if b.dst != nil {
			b.dst[i] += float64(b.scale * sumY)
		}
	}
}

// addSpill adds what the solver's blocks leave out of the flow: all that comes in, and
// the part by which damping overstates what goes out.
func (j *jumps) addSpill(first int, a, b strand) {
	x, y, start := a.x, b.x[:len(a.x)], j.start[first:]
	for i := range a.dst {
		other := j.other[start[i]:start[i+1]]
		in, excess := j.in[start[i]:][:len(other)], (1/damping-1)*j.leave[first+i]
		sumX, sumY := float64(excess*x[first+i]), float64(excess*y[first+i])
		for e, u := range other {
			sumX += float64(in[e] * x[u])
			sumY += float64(in[e] * y[u])
		}
		a.dst[i] += float64(a.scale * sumX)
		if b.dst != nil {
			b.dst[i] += float64(b.scale * sumY)
		}
	}
}

// joined reports whether a voxel has an edge.
func (j *jumps) joined(v int) bool { return j.start[v] < j.start[v+1] }

// pools numbers the sets of voxels that edges join, and returns how many there are. A
// voxel with no edge has −1.
func (j *jumps) pools() (pool []int32, count int) {
	pool = slices.Repeat([]int32{-1}, len(j.leave))
	var stack []int32
	for seed := range pool {
		if pool[seed] >= 0 || !j.joined(seed) {
			continue
		}
		pool[seed], stack = int32(count), append(stack, int32(seed))
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, u := range j.other[j.start[v]:j.start[v+1]] {
				if pool[u] < 0 {
					pool[u], stack = int32(count), append(stack, u)
				}
			}
		}
		count++
	}
	return pool, count
}
