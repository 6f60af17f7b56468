package nsm

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// notify sends a record's notifications.
func (lp *process) notify(r *record) {
	if !lp.foremost || r.prevTo != absent || !lp.store.Tabled() {
		lp.eachNotification(r, (*process).announce)
		return
	}
	key, news := channel.Key{Time: r.time, Order: r.order | 1}, voxel.News{From: r.from(), Effect: r.effect}
	for voxels := lp.store.Audience(news.From, news.Effect); len(voxels) > 0; {
		told := lp.hearTabled(key, news, voxels)
		if told == 0 {
			lp.announce(key, news.From, voxels[0], news.Effect)
			told = 1
		}
		voxels = voxels[told:]
	}
}

// hearTabled performs the notifications of an event that is later than all records, for as many
// of the voxels as are local and need no second look. It returns their number.
func (lp *process) hearTabled(key channel.Key, news voxel.News, voxels []int32) int {
	if key.Time >= lp.bound || len(lp.faults) > 0 {
		return 0
	}
	h, n := &lp.history, 0
	for most := min(len(voxels), voxel.MostTabled, len(h.records)); n < most; n++ {
		if *at(lp.owners, uint(voxels[n])) != lp.id || at(h.records, uint((h.head+uint32(n))&h.mask)).time >= lp.gvt.Time {
			break
		}
	}
	var before [voxel.MostTabled]float64
	n, earliest := lp.store.NotifyTabled(voxels[:n], news, key.Time, &before)
	slot := h.head
	for i, v := range voxels[:n] {
		dest := lp.store.At(v)
		at(h.records, uint(slot)).arrives(key, v, news.Effect, before[uint(i)%voxel.MostTabled], dest.Last)
		dest.Last, slot = slot, (slot+1)&h.mask
	}
	if n > 0 {
		lp.observe(heardTabled)
	}
	h.head = slot
	lp.heardAtOnce += n
	lp.queue.moveAll(voxels[:n], earliest)
	return n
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
