package nsm

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// execute performs up to most events and arrivals in key order, and returns
// their number. It is the sequential loop with a record for each event.
func (lp *process) execute(most int) (done int) {
	store, q, h := &lp.store, &lp.queue, &lp.history
	lp.setBound()
	for ; done < most; done++ {
		if h.extras == nil && !lp.eventful {
			done += lp.sprint(most - done)
			if done == most {
				break
			}
		}
		e, slot := q.top(), h.head
		from, r := store.At(e.voxel), at(h.records, uint(slot))
		if from.Next == e.time && e.time < lp.bound && r.time < lp.gvt.Time {
			h.head = (slot + 1) & h.mask
		} else {
			// The entry is stale, an arrival is due, a limit is near, or the ring is
			// nearly full.
			key, arrival := lp.next()
			var ok bool
			if slot, ok = lp.admit(key); !ok {
				break
			}
			if isDelayed(key) {
				lp.complete(slot)
				continue
			}
			if arrival {
				lp.receive(slot)
				continue
			}
			e = q.first()
			from, r = store.At(e.voxel), &h.records[slot]
		}
		q.pop()
		c := q.choice(e)
		if h.extras != nil && !store.Bare() {
			h.extras[slot].from = store.Save(from)
		}
		// The record's time stays in the past until the event is complete, so that a
		// rollback on the way takes it for an old one.
		r.order, r.to, r.effect, r.prevFrom, r.prevTo = uint32(e.voxel)<<2, c.To, c.Effect, uint16(from.Last), absent
		store.Fire(from, c.Effect)
		q.move(e.voxel, from)
		if c.To != voxel.Nowhere && (lp.delays == nil || lp.delays.along(e.voxel, c.To, c.Effect) == 0) {
			if *at(lp.owners, uint(c.To)) != lp.id {
				lp.send(channel.Key{Time: e.time, Order: r.order}, e.voxel, c.To, c.Effect)
			} else {
				dest := store.At(c.To)
				if e.time <= h.latest || h.extras != nil {
					lp.makeWay(e.time, slot)
				}
				r.next, r.prevTo, dest.Last = dest.Next, uint16(dest.Last), slot
				store.Arrive(dest, c.Effect, e.time)
				q.move(c.To, dest)
			}
		}
		r.time, from.Last = e.time, slot
		foremost := e.time > h.latest
		if foremost {
			h.latest = e.time
		}
		lp.executed++
		if store.Faulty() || lp.eventful {
			lp.foremost = foremost
			lp.conclude(r)
			done, lp.heardAtOnce, lp.foremost = done+lp.heardAtOnce, 0, false
		}
	}
	return done
}

// makeWay prepares the local destination of the jump in a slot. After a
// selective rollback, voxels stand at different times.
func (lp *process) makeWay(time float64, slot uint32) {
	h := &lp.history
	r := &h.records[slot]
	dest := lp.store.At(r.to)
	if time <= h.latest {
		lp.rollBackFor(r.to, dest, channel.Key{Time: time, Order: r.order})
	}
	if h.extras != nil {
		h.extras[slot].to = lp.store.Save(dest)
	}
}

// setBound finds the time before which a local event needs no second look.
func (lp *process) setBound() {
	lp.bound = min(lp.limit, lp.pending.Earliest().Time, lp.transit.earliest().Time, lp.firstFault.Time)
}

// next returns the key of the LP's earliest work, and whether it is an arrival.
func (lp *process) next() (key channel.Key, arrival bool) {
	e := lp.queue.first()
	key = channel.Key{Time: e.time, Order: uint32(e.voxel) << 2}
	if pending := lp.pending.Earliest().Min(lp.transit.earliest()); pending.Before(key) {
		return pending, true
	}
	return key, false
}

// admit returns a slot for the record of the LP's earliest work, if it may go
// ahead. After a fault, only the rest of its event may, since GVT cannot pass
// part of one.
func (lp *process) admit(key channel.Key) (slot uint32, ok bool) {
	if key.Time > lp.limit || lp.firstFault.Before(key.Cause()) {
		return 0, false
	}
	return lp.room(key)
}

// receive performs the earliest pending arrival or notification.
func (lp *process) receive(slot uint32) {
	m := lp.pending.Shift()
	if m.Order&3 == 0 {
		dest := lp.recordArrival(slot, m.Key(), m.From, m.To, m.Effect)
		lp.store.Arrive(dest, m.Effect, m.Time)
		lp.queue.move(m.To, dest)
		lp.conclude(&lp.history.records[slot])
	} else {
		lp.hear(slot, m.Key(), m.From, m.To, m.Effect)
	}
	lp.setBound()
}

// recordArrival fills a slot for an arrival that is about to happen, and returns its voxel.
func (lp *process) recordArrival(slot uint32, key channel.Key, from, to int32, effect voxel.Effect) *voxel.State {
	h, dest := &lp.history, lp.store.At(to)
	at(h.records, uint(slot)).arrives(key, to, effect, dest)
	dest.Last = slot
	if key.Time > h.latest {
		h.latest = key.Time
	}
	if h.hasExtra(key.Order) {
		x := at(h.extras, uint(slot))
		x.to, x.sender = lp.store.Save(dest), from
	}
	return dest
}

// arrives makes r the record of an arrival that is about to happen.
func (r *record) arrives(key channel.Key, to int32, effect voxel.Effect, dest *voxel.State) {
	r.time, r.next, r.order, r.to, r.effect, r.prevFrom, r.prevTo = key.Time, dest.Next, key.Order, to, effect, absent, uint16(dest.Last)
}

// conclude notes a record's fault, and sends its notifications and what it delays.
func (lp *process) conclude(r *record) {
	if lp.store.Faulty() {
		lp.noteFaults(r, lp.store.TakeFaults()...)
	}
	if lp.store.Senses() {
		lp.notify(r)
	}
	if lp.delays != nil {
		lp.dispatch(r)
	}
}
