package nsm

import (
	"math"

	"pnsm/channel"
	"pnsm/internal/base/memory"
	"pnsm/voxel"
)

// record is what it takes to undo an event. It has a half for the voxel that
// fired and a half for the one that received, of which either may be absent.
// Each half links to its voxel's previous record, so the ring also holds every
// voxel's own history, as a chain from State.Last.
type record struct {
	// time is free once the record is undone.
	time float64
	// next is the receiver's Next before the event.
	next  float64
	order uint32
	to    int32
	// effect is what Fire returned.
	effect           voxel.Effect
	prevFrom, prevTo uint16
}

const (
	free = -1
	// absent marks a half that is on another LP, or does not exist.
	absent = math.MaxUint16
)

func (r *record) key() channel.Key { return channel.Key{Time: r.time, Order: r.order} }

func (r *record) from() int32 { return int32(r.order >> 2) }

func (r *record) touches(v int32) bool {
	return r.prevFrom != absent && r.from() == v || r.prevTo != absent && r.to == v
}

// extra is the rest of a record, for kernels that keep sums.
type extra struct {
	from, to voxel.Sums
	// sender is the voxel that a notification came from.
	sender int32
}

// history is an LP's ring of records. Writing it in sequence is much cheaper
// than keeping a list for each voxel. Fossil collection costs nothing: a record
// from before GVT is simply overwritten.
type history struct {
	records []record
	extras  []extra
	// timed is set if rates vary with time. A notification then changes its voxel's sums.
	timed bool
	// head is the next slot to write, and spare where to look for another when
	// that one is in use.
	head, spare uint32
	mask        uint32
	// latest is no earlier than any record.
	latest float64
}

func newHistory(size int, extras, timed bool) history {
	h := history{records: memory.Make[record](size), mask: uint32(size - 1), latest: free, timed: timed}
	for i := range h.records {
		h.records[i].time = free
	}
	if extras {
		h.extras = memory.Make[extra](size)
	}
	return h
}

// hasExtra reports whether an arrival with this order needs its extra. Most notifications do
// not, and writing it would push the voxels out of the cache.
func (h *history) hasExtra(order uint32) bool { return h.extras != nil && (order&3 != 1 || h.timed) }

// lastFrom returns the slot of v's last record, if that is not before key.
//
// Links are never cleared, so one may name a slot that has been reused. If the
// new record touches v, the link has been updated since or the record is from
// before GVT; so that is the only check needed.
func (h *history) lastFrom(v int32, st *voxel.State, key channel.Key) (slot uint32, ok bool) {
	slot = st.Last & h.mask
	r := &h.records[slot]
	return slot, !r.key().Before(key) && r.touches(v)
}

// room returns a slot for the event with the given key, which is the LP's
// earliest. If there is none, GVT can advance without the LP and free one.
func (lp *process) room(key channel.Key) (slot uint32, ok bool) {
	h := &lp.history
	oldest := h.records[h.head].key()
	if oldest.Before(lp.gvt) {
		slot, h.head = h.head, (h.head+1)&h.mask
		h.spare = slot
		return slot, true
	}
	if oldest.Before(key.Cause()) || lp.whole {
		return 0, false
	}
	// The ring is not in time order, and this LP may be the one that holds GVT
	// back. Give up the newest record that is later than the event.
	for range h.records {
		slot, h.spare = h.spare, (h.spare-1)&h.mask
		r := &h.records[slot]
		if key.Before(r.key()) {
			lp.observe(madeRoom)
			lp.giveUp(slot)
			lp.finishRollback()
		}
		if r.key().Before(lp.gvt) {
			return slot, true
		}
	}
	return 0, false
}
