package engine

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// execute performs up to most events and arrivals in key order, and returns
// their number.
func (lp *process) execute(most int) (done int) {
	store, q, h := &lp.store, &lp.queue, &lp.history
	lp.setBound()
	for done < most {
		e := q.top()
		from := store.At(e.voxel)
		slot := h.head
		if from.Next == e.time && e.time < lp.bound && h.records[slot].time < lp.gvt.Time {
			h.head = (slot + 1) & h.mask
		} else if from.Next != e.time && q.skip() {
			continue
		} else {
			// An arrival is due, a limit is near, or the ring is nearly full.
			key, arrival := lp.next()
			var ok bool
			if slot, ok = lp.admit(key); !ok {
				break
			}
			if arrival {
				lp.receive(slot)
				done++
				continue
			}
			e = q.first()
			from = store.At(e.voxel)
		}
		q.pop()
		done++
		lp.fire(e, from, slot)
	}
	return done
}

// setBound finds the time before which a local event needs no second look.
func (lp *process) setBound() {
	lp.bound = min(lp.limit, lp.pending.Earliest().Time, lp.firstFault.Time)
}

// next returns the key of the LP's earliest work, and whether it is an arrival.
func (lp *process) next() (key channel.Key, arrival bool) {
	e := lp.queue.first()
	key = channel.Key{Time: e.time, Order: uint32(e.voxel) << 2}
	if pending := lp.pending.Earliest(); pending.Before(key) {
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

// fire performs a voxel's own event.
func (lp *process) fire(e entry, from *voxel.State, slot uint32) {
	store, h := &lp.store, &lp.history
	if h.extras != nil {
		h.extras[slot].from = store.Save(from)
	}
	c := lp.queue.choice(e)
	to, effect := c.To, c.Effect
	store.Fire(from, effect)
	lp.queue.move(e.voxel, from)
	key := channel.Key{Time: e.time, Order: uint32(e.voxel) << 2}
	next, prevTo := 0.0, uint16(absent)
	if to != voxel.Nowhere {
		if lp.owners[to] == lp.id {
			dest := store.At(to)
			if e.time <= h.latest {
				// After a selective rollback, voxels stand at different times.
				lp.rollBackFor(to, dest, key)
			}
			if h.extras != nil {
				h.extras[slot].to = store.Save(dest)
			}
			next, prevTo, dest.Last = dest.Next, uint16(dest.Last), slot
			store.Arrive(dest, effect, e.time)
			lp.queue.move(to, dest)
		} else {
			lp.send(key, e.voxel, to, effect)
		}
	}
	r := &h.records[slot]
	r.time, r.next, r.order, r.to, r.effect = e.time, next, key.Order, to, effect
	r.prevFrom, r.prevTo, from.Last = uint16(from.Last), prevTo, slot
	if e.time > h.latest {
		h.latest = e.time
	}
	lp.executed++
	if store.Faulty() || store.Senses() {
		lp.conclude(r)
	}
}

// receive performs the earliest pending arrival or notification.
func (lp *process) receive(slot uint32) {
	store, h := &lp.store, &lp.history
	m := lp.pending.Shift()
	dest := store.At(m.To)
	r := &h.records[slot]
	*r = record{m.Time, dest.Next, m.Order, m.To, m.Effect, absent, uint16(dest.Last)}
	dest.Last = slot
	h.latest = max(h.latest, m.Time)
	if h.extras != nil {
		h.extras[slot] = extra{to: store.Save(dest), sender: m.From}
	}
	if m.Order&3 == 0 {
		store.Arrive(dest, m.Effect, m.Time)
	} else {
		store.Notify(dest, newsOf(&m), m.Time)
	}
	lp.queue.move(m.To, dest)
	lp.conclude(r)
	lp.setBound()
}

func newsOf(m *channel.Message) voxel.News {
	return voxel.News{From: m.From, Effect: m.Effect, Arrived: m.Order&3 == 2}
}

// conclude notes a record's fault and sends its notifications.
func (lp *process) conclude(r *record) {
	if lp.store.Faulty() {
		lp.noteFault(r)
	}
	if lp.store.Senses() {
		lp.eachNotification(r, (*process).announce)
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

// announce sends a notification. A local one waits its turn like any arrival,
// so that undoing it need not undo its cause, which has an earlier key.
func (lp *process) announce(key channel.Key, from, to int32, effect voxel.Effect) {
	if lp.owners[to] != lp.id {
		lp.send(key, from, to, effect)
		return
	}
	if key.Time <= lp.history.latest {
		lp.rollBackFor(to, lp.store.At(to), key)
	}
	lp.pending.Insert(channel.Message{Time: key.Time, Order: key.Order, From: from, To: to, Effect: effect})
	lp.bound = min(lp.bound, key.Time)
}
