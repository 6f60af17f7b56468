package migrate

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// Plan is a decision to shed load.
type Plan struct {
	To int
	// Near is a voxel of To whose best neighbour goes first, or -1. Or it is one of the
	// LP's own, which goes for the sake of lookahead.
	Near int32
	// Share is the part of the LP's load to shed. 0 means no plan.
	Share float64
}

// Choose returns the voxels that carry out a plan: one at a time, each with the
// highest gain given those before it, for as long as that exceeds minGain.
// Taking the highest gain anywhere on the border smooths it as it moves, which
// keeps the edge cut low.
func (n *Node) Choose(plan Plan, minGain float64) []int32 {
	if plan.Near >= 0 && n.owns(plan.Near) {
		return n.knotFor(plan)
	}
	c := chooser{Node: n, to: uint16(plan.To)}
	n.candidates = n.candidates[:0]
	first := c.survey(plan.Near, minGain)
	if !n.Borders(plan.To) {
		// Gain is low all round a first foothold.
		first, minGain = c.foothold(), 0
	}
	most := max(len(n.border)/borderPerMove, leastLimit)
	quota := plan.Share * n.host.Load()
	var chosen []int32
	for v := first; len(chosen) < most; v = -1 {
		if v < 0 {
			v = c.best(minGain)
			if v < 0 {
				break
			}
		}
		rate := n.host.Rate(v)
		if rate/2 > quota {
			break
		}
		quota -= rate
		chosen = append(chosen, v)
		n.Owners[v] = c.to // for the gains of the others; put back below
		for _, u := range n.shared.graph.Row(v) {
			if n.owns(u) {
				c.offer(u, minGain)
			}
		}
	}
	for _, v := range chosen {
		n.Owners[v] = uint16(n.self)
	}
	return chosen
}

type chooser struct {
	*Node
	to uint16
}

// gain is v's edges to the destination over its edges within the LP, each by its tie.
func (c *chooser) gain(v int32) float64 {
	gain, _ := c.appraise(v)
	return gain
}

// appraise returns v's gain, and whether any of its edges leaves the LP.
func (c *chooser) appraise(v int32) (gain float64, border bool) {
	row, owners, self := c.shared.graph.Row(v), c.Owners, uint16(c.self)
	var out, in int
	for _, u := range row { // with no branch, since a border would mispredict half of them
		out += count(owners[u] == c.to)
		in += count(owners[u] == self)
	}
	if c.shared.Ties == nil {
		return float64(out) / max(float64(in), leastInternal), in < len(row)
	}
	var external, internal float64
	for i, u := range row {
		switch owners[u] {
		case c.to:
			external += c.shared.tie(v, i)
		case self:
			internal += c.shared.tie(v, i)
		}
	}
	return external / max(internal, leastInternal), in < len(row)
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// offer makes v a candidate, if its gain is high enough.
func (c *chooser) offer(v int32, minGain float64) {
	if gain := c.gain(v); gain > minGain {
		c.candidates = append(c.candidates, candidate{gain, v})
		heap.Fix(&c.candidates, len(c.candidates)-1)
	}
}

// survey tidies the border and makes candidates of it. It returns the best
// neighbour of near, or -1.
func (c *chooser) survey(near int32, minGain float64) int32 {
	c.border = slices.DeleteFunc(c.border, func(v int32) bool {
		gain, border := c.appraise(v)
		c.listed[v] = border && c.owns(v)
		if c.listed[v] && gain > minGain {
			c.candidates = append(c.candidates, candidate{gain, v})
		}
		return !c.listed[v]
	})
	heap.Init(&c.candidates)
	best := candidate{minGain, -1}
	if near >= 0 {
		for _, v := range c.shared.graph.Row(near) {
			if c.owns(v) && c.gain(v) > best.gain {
				best = candidate{c.gain(v), v}
			}
		}
	}
	return best.voxel
}

// foothold returns the busiest voxel of the LP's border or, without a border, one with
// the fewest neighbours, which lies on the outside. It returns -1 if the LP has none.
func (c *chooser) foothold() int32 {
	if len(c.border) > 0 {
		return slices.MaxFunc(c.border, func(a, b int32) int { return cmp.Compare(c.host.Rate(a), c.host.Rate(b)) })
	}
	best, fewest := int32(-1), math.MaxInt
	for v := range int32(len(c.Owners)) {
		if c.owns(v) && len(c.shared.graph.Row(v)) < fewest {
			best, fewest = v, len(c.shared.graph.Row(v))
		}
	}
	return best
}

// best returns the candidate with the highest gain above minGain, or -1. Gains
// only rise, so a voxel's newest entry comes out first.
func (c *chooser) best(minGain float64) int32 {
	for len(c.candidates) > 0 && c.candidates[0].gain > minGain {
		if v := heap.Pop(&c.candidates).(candidate).voxel; c.owns(v) {
			return v
		}
	}
	return -1
}

type candidate struct {
	gain  float64
	voxel int32
}

type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i].gain > c[j].gain }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }

func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
