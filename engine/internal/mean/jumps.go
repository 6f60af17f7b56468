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

// addFlow adds to dst, which is for some voxels, scale times the net flow of x into
// them. The two ends of an edge get the same bits with opposite signs, so that rounding
// goes by the net flow, which is small where the diffusion is stiff.
func (j *jumps) addFlow(dst []float64, voxels span, scale float64, x []float64) {
	for i := range dst {
		v := voxels.from + i
		first, end := j.start[v], j.start[v+1]
		other := j.other[first:end]
		in, out := j.in[first:end][:len(other)], j.out[first:end][:len(other)]
		sum, here := 0.0, x[v]
		for e, u := range other {
			sum += float64(in[e]*x[u]) - float64(out[e]*here)
		}
		dst[i] += float64(scale * sum)
	}
}

// addSpill adds what the solver's blocks leave out of the flow: all that comes in, and
// the part by which damping overstates what goes out.
func (j *jumps) addSpill(dst []float64, voxels span, scale float64, x []float64) {
	for i := range dst {
		v := voxels.from + i
		first, end := j.start[v], j.start[v+1]
		other := j.other[first:end]
		in := j.in[first:end][:len(other)]
		sum := float64((1/damping - 1) * j.leave[v] * x[v])
		for e, u := range other {
			sum += float64(in[e] * x[u])
		}
		dst[i] += float64(scale * sum)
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
