package nsm

import (
	"fmt"

	"pnsm/channel"
	"pnsm/voxel"
)

// rollBackFor makes way at a voxel for an arrival, and reports whether that was
// a straggler.
func (lp *process) rollBackFor(v int32, st *voxel.State, key channel.Key) bool {
	slot, late := lp.history.lastFrom(v, st, key)
	// Only at depth 2 can two senders use one key: a jump that is undone and
	// redone at the same time may end elsewhere, before the first is cancelled.
	// Delayed arrivals can share one too, and all are then redone in their order.
	if late && lp.history.records[slot].key() == key && key.Order&3 != 2 && !isDelayed(key) {
		panic(fmt.Sprintf("LP %d: voxel %d has had the event at %v twice", lp.id, v, key))
	}
	if lp.whole {
		// A notification shares its key with others, which are not later.
		if !isDelayed(key) {
			key.Order++
		}
		late = !lp.history.newest().Before(key)
	}
	if !late {
		return false
	}
	began := lp.beginRollback()
	lp.rollBack(v, key)
	lp.finishRollback()
	lp.endRollback(began)
	return true
}

// rollBack undoes a voxel's records from a key on, and all that depends on
// them. finishRollback must follow.
func (lp *process) rollBack(v int32, key channel.Key) {
	if lp.whole {
		lp.rollBackAll(key)
		return
	}
	lp.unwind(v, key)
}

func (lp *process) unwind(v int32, key channel.Key) {
	st := lp.store.At(v)
	for {
		slot, ok := lp.history.lastFrom(v, st, key)
		if !ok {
			return
		}
		lp.undo(slot)
	}
}

// rollBackAll is the classic rollback of the whole LP, which keeps the ring in
// key order.
func (lp *process) rollBackAll(key channel.Key) {
	h := &lp.history
	for !h.newest().Before(key) {
		h.head = (h.head - 1) & h.mask
		lp.undo(h.head)
	}
}

func (h *history) newest() channel.Key { return h.records[(h.head-1)&h.mask].key() }

// undo takes back one record, after everything later on its voxels.
func (lp *process) undo(slot uint32) {
	store, h := &lp.store, &lp.history
	r := &h.records[slot]
	key, from := r.key(), r.from()
	if key.Before(lp.gvt) {
		panic(fmt.Sprintf("LP %d: voxel %d rolls back to %v, before GVT %v", lp.id, from, key, lp.gvt))
	}
	lp.undoneFrom = lp.undoneFrom.Min(key)
	if r.prevFrom != absent {
		lp.expose(store.At(from), slot)
	}
	if r.prevTo != absent {
		lp.expose(store.At(r.to), slot)
	}
	if store.Senses() {
		lp.eachNotification(r, (*process).retract)
	}
	if len(lp.faults) > 0 {
		lp.forgetFaults(r)
	}
	if r.prevTo != absent {
		lp.undoArrival(slot)
	} else if r.to != voxel.Nowhere || lp.delays != nil {
		lp.recall(r)
	}
	if r.prevFrom != absent {
		st := store.At(from)
		store.Unfire(st, r.effect, r.time)
		if h.extras != nil {
			store.Restore(st, h.extras[slot].from)
		}
		st.Last = uint32(r.prevFrom)
		lp.queue.move(from, st)
		lp.undone++
	}
	r.time = free
}

// giveUp undoes any record for the sake of its slot. Delayed arrivals that share a key
// go together, since they must be redone in their order.
func (lp *process) giveUp(slot uint32) {
	if r := &lp.history.records[slot]; isDelayed(r.key()) {
		lp.unwind(r.to, r.key())
		return
	}
	lp.undo(slot)
}

// recall takes back the molecules of an event that has no receiving half in its record.
func (lp *process) recall(r *record) {
	a, delayed := lp.delays.of(r.key(), r.from(), r.to, r.effect)
	switch {
	case delayed && lp.owners[a.to] == lp.id:
		lp.unwind(a.to, a.key())
		lp.transit.cancel(a)
	case r.to != voxel.Nowhere:
		lp.retract(r.key(), r.from(), r.to, r.effect)
	}
}

// expose undoes a voxel's records until the one in a slot is its last.
func (lp *process) expose(st *voxel.State, slot uint32) {
	for st.Last != slot {
		lp.undo(st.Last)
	}
}

// undoArrival takes back the receiving half of a record. An arrival that came
// as a message becomes pending again.
func (lp *process) undoArrival(slot uint32) {
	store, h := &lp.store, &lp.history
	r := &h.records[slot]
	st := store.At(r.to)
	m := channel.Message{Time: r.time, Order: r.order, From: r.from(), To: r.to, Effect: r.effect}
	switch {
	case isDelayed(r.key()):
		lp.observe(undidDelayed)
		store.Uncomplete(st, r.effect, r.next)
	case r.order&3 == 0:
		store.Unarrive(st, r.effect, r.next)
	default:
		if r.order&3 == 2 {
			m.From = h.extras[slot].sender
		}
		store.Unnotify(st, lp.delays.news(m.Order, m.From, m.Effect), r.next)
	}
	if h.extras != nil {
		sums := store.Save(st)
		if h.hasExtra(r.order) {
			sums = h.extras[slot].to
		}
		superseded := store.Reinstate(st, sums)
		if superseded != nil {
			lp.observe(faultRevived)
			lp.noteFaults(&h.records[r.prevTo], superseded...)
		}
	}
	st.Last = uint32(r.prevTo)
	lp.queue.move(r.to, st)
	if isDelayed(r.key()) {
		lp.transit.add(arrival{r.time, r.order, r.to, r.effect})
	} else if r.prevFrom == absent {
		lp.pending.Insert(m)
	}
}

// retract takes back a message whose cause is being undone. A local one is a
// notification, or a jump that a migration has split or brought together.
func (lp *process) retract(key channel.Key, from, to int32, _ voxel.Effect) {
	if lp.owners[to] != lp.id {
		lp.hub.Port(int(lp.owners[to])).Withdraw(key)
		return
	}
	lp.unwind(to, key)
	lp.discard(key, from, to)
}

func (lp *process) discard(key channel.Key, from, to int32) {
	if removed := lp.pending.Remove(key, from, to); !removed {
		panic(fmt.Sprintf("LP %d: voxel %d has no arrival at %v to cancel", lp.id, to, key))
	}
}

// finishRollback sends each neighbour at most one anti-message. Since that
// cancels all later diffusions to the neighbour, those are undone as well.
func (lp *process) finishRollback() {
	for again := true; again; {
		again = false
		for _, port := range lp.hub.Ports {
			for m, ok := port.NextWithdrawn(); ok; m, ok = port.NextWithdrawn() {
				lp.rollBack(m.From, m.Key().Cause())
				again = true
			}
		}
	}
	for _, port := range lp.hub.Ports {
		if sent := port.SendAnti(); sent {
			lp.antiMessages++
		}
	}
	lp.setBound()
}

// cancel applies an aggregated anti-message.
func (lp *process) cancel(port *channel.Port, from channel.Key) {
	began, rolling := int64(0), false
	for m, ok := port.Cancel(from); ok; m, ok = port.Cancel(from) {
		if dropped := lp.drop(m); dropped {
			continue
		}
		if !rolling {
			began, rolling = lp.beginRollback(), true
			lp.noteRollback(m.To, port.Peer)
		}
		lp.annul(m)
	}
	if rolling {
		lp.finishRollback()
		lp.endRollback(began)
	}
}

// drop removes a message that was delivered, unless that takes a rollback.
func (lp *process) drop(m channel.Message) (dropped bool) {
	a, delayed := lp.delays.of(m.Key(), m.From, m.To, m.Effect)
	if !delayed {
		return lp.pending.Remove(m.Key(), m.From, m.To)
	}
	_, passed := lp.history.lastFrom(a.to, lp.store.At(a.to), a.key())
	if !passed {
		lp.transit.cancel(a)
	}
	return !passed
}

// annul removes a message that was delivered, and undoes what it has led to.
// finishRollback must follow.
func (lp *process) annul(m channel.Message) {
	if a, delayed := lp.delays.of(m.Key(), m.From, m.To, m.Effect); delayed {
		lp.rollBack(a.to, a.key())
		lp.transit.cancel(a)
		return
	}
	lp.rollBack(m.To, m.Key())
	lp.discard(m.Key(), m.From, m.To)
}

// undoFrom takes back everything from a key on.
func (lp *process) undoFrom(key channel.Key) {
	if lp.whole {
		lp.rollBackAll(key)
	}
	for slot := range lp.history.records {
		if !lp.history.records[slot].key().Before(key) {
			lp.undo(uint32(slot))
		}
	}
	lp.finishRollback()
}
