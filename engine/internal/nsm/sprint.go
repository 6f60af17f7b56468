package nsm

import "pnsm/voxel"

// sprint is execute for most of the events of most models, which have no sums, delays or
// notifications. Once an event is later than every record, so are those that follow, and none
// can roll a voxel back. It returns at the first that needs a second look.
func (lp *process) sprint(most int) (done int) {
	store, q, h := &lp.store, &lp.queue, &lp.history
	if q.first().time <= h.latest {
		return 0
	}
	end := lp.executed + uint64(most)
	for lp.executed < end {
		e, slot := q.top(), h.head
		from, r := store.At(e.voxel), at(h.records, uint(slot))
		if from.Next != e.time {
			if !q.skip() {
				break
			}
			continue
		}
		if e.time >= lp.bound || r.time >= lp.gvt.Time {
			break
		}
		q.pop()
		lp.executed++
		h.head, h.latest = (slot+1)&h.mask, e.time
		r.time, r.order, r.prevFrom, from.Last = e.time, uint32(e.voxel)<<2, uint16(from.Last), slot
		c := q.choice(e)
		r.to, r.effect = c.To, c.Effect
		if c.To != voxel.Nowhere && *at(lp.owners, uint(c.To)) == lp.id {
			dest := store.At(c.To)
			r.next, r.prevTo, dest.Last = dest.Next, uint16(dest.Last), from.Last
			store.Fire(from, c.Effect)
			q.move(e.voxel, from)
			store.Arrive(dest, c.Effect, e.time)
			q.move(c.To, dest)
		} else {
			r.prevTo = absent
			store.Fire(from, c.Effect)
			q.move(e.voxel, from)
			if c.To != voxel.Nowhere {
				lp.send(r.key(), e.voxel, c.To, c.Effect)
			}
		}
		if store.Faulty() {
			lp.conclude(r)
			break
		}
	}
	return most - int(end-lp.executed)
}
