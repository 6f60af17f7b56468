package nsm

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// notify sends a record's notifications.
func (lp *process) notify(r *record) {
	if lp.foremost && r.prevTo == absent && lp.store.Tabled() && r.time < lp.bound && len(lp.faults) == 0 {
		lp.notifyTabled(r)
	} else {
		lp.eachNotification(r, (*process).announce)
	}
}

// notifyTabled is notify for an event that is later than all records, and has nothing to wait
// for. Its local neighbours get their records first, and are then told at once.
func (lp *process) notifyTabled(r *record) {
	store, h := &lp.store, &lp.history
	key, news := channel.Key{Time: r.time, Order: r.order | 1}, voxel.News{From: r.from(), Effect: r.effect}
	voxels, first := store.Audience(news.From, news.Effect), h.head
	slot, local := first, 0
	for _, v := range voxels {
		heard := at(h.records, uint(slot))
		if *at(lp.owners, uint(v)) != lp.id || heard.time >= lp.gvt.Time {
			break
		}
		dest := store.At(v)
		heard.arrives(key, v, news.Effect, dest)
		dest.Last, slot = slot, (slot+1)&h.mask
		local++
	}
	if local > 0 {
		h.head = slot
		lp.heardAtOnce += local
		told, earliest := store.NotifyTabled(voxels[:local], news, key.Time)
		lp.queue.moveAll(voxels[:told], earliest)
		for ; told < local; told++ {
			lp.observe(tableFellShort)
			lp.tell((first+uint32(told))&h.mask, news)
		}
	}
	for _, v := range voxels[local:] {
		lp.announce(key, news.From, v, news.Effect)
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
// only just been written waits for every store before it.
func (lp *process) hear(slot uint32, key channel.Key, from, to int32, effect voxel.Effect) {
	lp.recordArrival(slot, key, from, to, effect)
	lp.tell(slot, lp.delays.news(key.Order, from, effect))
}

// tell performs the notification whose record is in a slot.
func (lp *process) tell(slot uint32, news voxel.News) {
	r := at(lp.history.records, uint(slot))
	dest := lp.store.At(r.to)
	if len(lp.faults) > 0 {
		lp.acquit(r.to)
	}
	lp.store.Notify(dest, news, r.time)
	lp.queue.move(r.to, dest)
	if lp.store.Faulty() {
		lp.noteFaults(r, lp.store.TakeFaults()...)
	}
}
