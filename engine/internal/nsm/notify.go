package nsm

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// notify sends a record's notifications. Nearly all are local, and come before anything else
// that the LP has to do. Those it performs here, as announce and hear would with two calls each.
func (lp *process) notify(r *record) {
	store, h := &lp.store, &lp.history
	if !lp.foremost || r.prevTo != absent || h.timed {
		lp.eachNotification(r, (*process).announce)
		return
	}
	key, news := channel.Key{Time: r.time, Order: r.order | 1}, voxel.News{From: r.from(), Effect: r.effect}
	for _, v := range store.Audience(news.From, news.Effect) {
		slot := h.head
		heard := at(h.records, uint(slot))
		if *at(lp.owners, uint(v)) != lp.id || key.Time >= lp.bound || heard.time >= lp.gvt.Time || len(lp.faults) > 0 {
			lp.announce(key, news.From, v, news.Effect)
			continue
		}
		dest := store.At(v)
		heard.arrives(key, v, news.Effect, dest)
		h.head, dest.Last = (slot+1)&h.mask, slot
		lp.heardAtOnce++
		store.Notify(dest, news, key.Time)
		lp.queue.move(v, dest)
		if store.Faulty() {
			lp.noteFaults(heard, store.TakeFaults()...)
		}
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
