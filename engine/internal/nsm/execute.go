package nsm

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// execute performs up to most events and arrivals in key order, and returns
// their number. It is the sequential loop with a record for each event, and is
// one function because a call for each event would cost a twentieth of it.
func (lp *process) execute(most int) (done int) {
	store, q, h := &lp.store, &lp.queue, &lp.history
	lp.setBound()
	for ; done < most; done++ {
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
		if h.extras != nil {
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

// hear performs a notification. It takes a message's fields, since to copy one that has
// only just been written waits for every store before it: a tenth of the Ising model's time.
func (lp *process) hear(slot uint32, key channel.Key, from, to int32, effect voxel.Effect) {
	dest := lp.recordArrival(slot, key, from, to, effect)
	if len(lp.faults) > 0 {
		lp.acquit(to)
	}
	lp.store.Notify(dest, lp.delays.news(key.Order, from, effect), key.Time)
	lp.queue.move(to, dest)
	if lp.store.Faulty() {
		lp.noteFaults(&lp.history.records[slot], lp.store.TakeFaults()...)
	}
}

// recordArrival fills a slot for an arrival that is about to happen, and returns its voxel.
func (lp *process) recordArrival(slot uint32, key channel.Key, from, to int32, effect voxel.Effect) *voxel.State {
	h, dest := &lp.history, lp.store.At(to)
	r := at(h.records, uint(slot))
	r.time, r.next, r.order, r.to, r.effect, r.prevFrom, r.prevTo = key.Time, dest.Next, key.Order, to, effect, absent, uint16(dest.Last)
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

// conclude notes a record's fault, and sends its notifications and what it delays.
func (lp *process) conclude(r *record) {
	if lp.store.Faulty() {
		lp.noteFaults(r, lp.store.TakeFaults()...)
	}
	if lp.store.Senses() {
		lp.eachNotification(r, (*process).announce)
	}
	if lp.delays != nil {
		lp.dispatch(r)
	}
}

// eachNotification calls visit for every notification that a record causes.
func (lp *process) eachNotification(r *record, visit func(lp *process, key channel.Key, from, to int32, effect voxel.Effect)) {
	if r.order&3 != 0 {
		return
	}
	if r.prevFrom != absent {
		for _, v := range lp.store.Audience(r.from(), r.effect) {
			visit(lp, channel.Key{Time: r.time, Order: r.order | 1}, r.from(), v, r.effect)
		}
	}
	if r.prevTo != absent {
		for _, v := range lp.store.Audience(r.to, r.effect) {
			visit(lp, channel.Key{Time: r.time, Order: r.order | 2}, r.to, v, r.effect)
		}
	}
}

// announce sends a notification. A local one gets a record of its own, so that undoing
// it need not undo its cause, which has an earlier key. It is heard at once if nothing
// comes before it, and otherwise waits its turn like any arrival.
func (lp *process) announce(key channel.Key, from, to int32, effect voxel.Effect) {
	if *at(lp.owners, uint(to)) != lp.id {
		lp.send(key, from, to, effect)
		return
	}
	h, dest := &lp.history, lp.store.At(to)
	if !lp.foremost {
		lp.rollBackFor(to, dest, key)
	}
	if slot := h.head; key.Time < lp.bound && at(h.records, uint(slot)).time < lp.gvt.Time {
		h.head = (slot + 1) & h.mask
		lp.hear(slot, key, from, to, effect)
		lp.heardAtOnce++
		return
	}
	lp.pending.Insert(channel.Message{Time: key.Time, Order: key.Order, From: from, To: to, Effect: effect})
	lp.bound = min(lp.bound, key.Time)
}
