package migrate

import (
	"cmp"
	"math"
	"slices"
)

// Lookahead optimisation follows Low (2002), section 5.6. A message along an edge with
// a delay comes early by that much, and seldom rolls anything back. So the voxel that
// rolls back most moves to the LP that its short delays lead to, and takes along those
// that it is tied to by short delays: its knot. Other knots that are tied to that LP
// share the move. The balancer evens out the load again, and its gains count edges by
// their ties, so it does not undo the work.
//
// Low moves a voxel whose shortest delay leads out of its LP. Where several delays are
// equally short, as all those of 0 are, that leaves the voxel where it is. Moving whole
// knots does not.

// gainLookahead searches less and less often while it finds nothing. Where the border is long
// and no knot can move, a search in every period would take a sixth of the LP's time.
func (p *rollbackPolicy) gainLookahead(worst int32) Plan {
	if p.node.shared.Ties == nil {
		return Plan{}
	}
	p.rested++
	if p.rested <= p.rest {
		return Plan{}
	}
	plan := p.findKnot(worst)
	p.rested, p.rest = 0, min(2*p.rest+1, longestRest)
	if plan.Share > 0 {
		p.rest = 0
	}
	return plan
}

// findKnot returns a plan for the voxel that rolls back most often, among those
// whose knot can loosen the ties between LPs. worst is that of the last period, or -1. Voxels
// that have never rolled back come last: their turn may come when another LP takes the lead.
func (p *rollbackPolicy) findKnot(worst int32) Plan {
	n := p.node
	var best Plan
	interval := func(v int32) float32 { return cmp.Or(p.voxels[v].mean, math.MaxFloat32) }
	for _, v := range n.border {
		if !n.owns(v) || best.Share > 0 && v != worst && interval(v) >= interval(best.Near) {
			continue
		}
		for edge, u := range n.shared.graph.Row(v) {
			to := int(n.Owners[u])
			if to == n.self || n.shared.tie(v, edge) <= tight {
				continue
			}
			if knot := n.knot(v); len(knot) <= n.roomAt(to) && n.loosening(knot, to) > tight {
				best = Plan{To: to, Near: v, Share: lookaheadShare}
			}
		}
	}
	return best
}

// roomAt returns how many voxels another LP can take for the sake of lookahead. It counts
// each at the mean load, since a voxel that parts only pass through is idle most of the time.
func (n *Node) roomAt(lp int) int {
	own := n.loadOf(n.self)
	if n.isCrowded(lp) || !(own > 0) {
		return 0
	}
	// What one LP gains the other loses.
	share := ((1+lookaheadSlack)*own - n.loadOf(lp)) / (2 + lookaheadSlack) / own
	return int(min(max(share, 0), lookaheadShare) * float64(n.Voxels))
}

// knotFor returns the voxels of a plan for lookahead: the knot of its own voxel, and then
// those of the border that gain most, for as long as the destination has room.
func (n *Node) knotFor(plan Plan) (chosen []int32) {
	type offer struct {
		knot []int32
		gain float64
	}
	var offers []offer
	offered := map[int32]bool{}
	for _, v := range append([]int32{plan.Near}, n.border...) {
		if !n.owns(v) || offered[v] {
			continue
		}
		knot := n.knot(v)
		for _, u := range knot {
			offered[u] = true
		}
		if gain := n.loosening(knot, plan.To); gain > tight {
			offers = append(offers, offer{knot, gain})
		} else if v == plan.Near { // it has been overtaken by other moves
			return nil
		}
	}
	slices.SortStableFunc(offers[1:], func(a, b offer) int { return cmp.Compare(b.gain, a.gain) })
	room := n.roomAt(plan.To)
	for _, o := range offers {
		if len(chosen)+len(o.knot) <= room {
			chosen = append(chosen, o.knot...)
		}
	}
	return chosen
}

// knot returns the voxels of the LP that tight ties join to v, or nil if they are many.
func (n *Node) knot(v int32) []int32 {
	knot := []int32{v}
	for i := 0; i < len(knot); i++ {
		for edge, u := range n.shared.graph.Row(knot[i]) {
			if n.owns(u) && n.shared.tie(knot[i], edge) > tight && !slices.Contains(knot, u) {
				knot = append(knot, u)
			}
			if len(knot) > largestKnot {
				return nil
			}
		}
	}
	return knot
}

// loosening returns by how much the ties between LPs fall if a knot moves to another.
func (n *Node) loosening(knot []int32, to int) (gain float64) {
	for _, v := range knot {
		for edge, u := range n.shared.graph.Row(v) {
			if int(n.Owners[u]) == to {
				gain += n.shared.tie(v, edge)
			} else if n.owns(u) && !slices.Contains(knot, u) {
				gain -= n.shared.tie(v, edge)
			}
		}
	}
	return gain
}
