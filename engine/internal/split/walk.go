package split

import (
	"math"

	"pnsm/internal/base/network"
)

// parcel is molecules for a slot of another LP's.
type parcel struct {
	slot  int32
	count int64
}

// post puts molecules in a slot.
func (lp *process) post(slot int32, count int64) {
	if at := uint(slot - lp.firstSlot); at < uint(len(lp.own)) {
		lp.own[at] += count
		return
	}
	lp.outbox = append(lp.outbox, parcel{slot, count})
}

// openSlots begins a phase that posts, given the LP's own slots.
func (lp *process) openSlots(first, end int32) {
	lp.firstSlot, lp.own, lp.outbox = first, lp.arrived[first:end], lp.outbox[:0]
}

// collect hands over the parcels that the others have for the LP.
func (lp *process) collect(take func(slot int32, count int64)) {
	for _, other := range lp.lps {
		for i := 0; other != lp && i < len(other.outbox); i++ {
			if p := other.outbox[i]; uint(p.slot-lp.firstSlot) < uint(len(lp.own)) {
				take(p.slot, p.count)
			}
		}
	}
}

// admit adds molecules to a voxel, unless a clamp swallows them.
func (lp *process) admit(s *species, counts []int32, v int32, count int64) {
	if s.clampedIn(v) {
		return
	}
	count += int64(counts[v])
	if count > math.MaxInt32 {
		lp.fail(network.Fault{Kind: network.Overflow, Species: int(lp.order.species)}, v, 0)
	}
	counts[v] = int32(min(count, math.MaxInt32))
}

// emptyBlock reports that some counts begin with a whole block of zeros. Sparse models spend
// most of their time here.
func emptyBlock(counts []int32) bool {
	if len(counts) < blockVoxels {
		return false
	}
	for i := 0; i < blockVoxels; i += 8 {
		c := (*[8]int32)(counts[i:])
		if c[0]|c[1]|c[2]|c[3]|c[4]|c[5]|c[6]|c[7] != 0 {
			return false
		}
	}
	return true
}

// walk moves each molecule of the order's species through the span, jump by jump. A voxel is
// its own slot.
func (lp *process) walk() {
	s, counts := &lp.plan.species[lp.order.species], lp.column(lp.order.species)
	span := lp.order.span * s.scale
	lp.openSlots(lp.first, lp.end)
	lp.landed = lp.landed[:0]
	for v := lp.first; v < lp.end; v++ {
		if v%blockVoxels == 0 && s.levels == nil && emptyBlock(counts[v:]) {
			v += blockVoxels - 1
			continue
		}
		if counts[v] == 0 && !s.clampedIn(v) {
			continue
		}
		jumps, spans := lp.events, s.routes.rows[v].stay/span
		lp.seed(v)
		if s.clampedIn(v) {
			spans /= s.levels[v]
			for at := float64(lp.draws.Exponential() * spans); at < 1; at += float64(lp.draws.Exponential() * spans) {
				lp.travel(s, v, (1-at)*span)
			}
		}
		// With the molecules' spans laid end to end, one wait passes over all that stay.
		for left := float64(counts[v]); left > 0; {
			wait := float64(lp.draws.Exponential() * spans)
			if !(wait < left) {
				break
			}
			passed := float64(int64(wait)) + 1
			left -= passed
			counts[v]--
			lp.travel(s, v, (passed-wait)*span)
		}
		lp.spend(v, costSite+costJump*(lp.events-jumps))
	}
}

// travel takes a molecule that is leaving a voxel to where it is after some time.
func (lp *process) travel(s *species, v int32, time float64) {
	rows, hops := s.routes.rows, s.routes.hops
	for r := &rows[v]; time > 0; time -= float64(lp.draws.Exponential() * r.stay) {
		v = pick(hops[r.start:r.start+r.edges], uint32(lp.draws.Uint64()))
		r = &rows[v]
		lp.events++
		if s.clampedIn(v) {
			return
		}
	}
	if at := uint(v - lp.first); at < uint(len(lp.own)) && lp.own[at] == 0 {
		lp.landed = append(lp.landed, v)
	}
	lp.post(v, 1)
}

// endWalk admits the molecules that have walked.
func (lp *process) endWalk() {
	s, counts := &lp.plan.species[lp.order.species], lp.column(lp.order.species)
	for _, v := range lp.landed {
		lp.admit(s, counts, v, lp.arrived[v])
		lp.arrived[v] = 0
	}
	lp.collect(func(v int32, count int64) { lp.admit(s, counts, v, count) })
}
