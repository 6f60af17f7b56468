package nsm

import (
	"math"
	"unsafe"

	"pnsm/internal/base/memory"
	"pnsm/voxel"
)

// lookAhead is what a queue works out for a whole day's events before the first
// of them happens. Few are overtaken, and the rest find their choice made and
// both their voxels in the cache.
type lookAhead struct {
	choices [bucketSize]voxel.Choice
	// wary is set while some voxel is faulty, and has no choice to make.
	wary bool
	// distant is set if the voxels do not fit in the cache. The queue then
	// prefetches them, but under Time Warp only where owners has self. That
	// gains about 25% on a sparse lattice, and would cost 5% where they do fit.
	distant bool
	// sparse is set if the few that are scheduled do fit, with their jumps.
	sparse bool
	owners []uint16
	self   uint16
	sorter sorter
}

// choice returns what happens at a current entry.
func (q *queue) choice(e entry) voxel.Choice {
	if e.choice == 0 {
		return q.store.Choose(e.voxel)
	}
	return q.choices[e.choice%bucketSize]
}

func (q *queue) setToday(day int64) {
	q.today, q.tomorrow = day, math.Float64bits(float64(day+1))
	q.ordinary = math.Float64bits(farDay) - q.tomorrow
	// The margin covers rounding, here and in working out an event's day.
	q.dusk = (q.origin + float64(day+1)/q.pace) * (1 + 0x1p-48)
}

// refill fills due from the next bucket that has an event. It returns false if
// there is none.
func (q *queue) refill() bool {
	if q.sparse {
		q.store.PrefetchJumps(q.moved[:q.unfiled])
	}
	q.file()
	for q.head == len(q.due)-1 {
		if q.pace == 0 {
			return false
		}
		q.setToday(q.today + 1)
		q.days++
		q.work += dayCost
		q.gather(q.today & q.mask)
		if q.work > q.budget {
			q.review()
		}
	}
	return true
}

// gather moves today's events from their bucket to due.
func (q *queue) gather(b int64) {
	voxels := q.empty(b)
	found := q.due[len(voxels) : 2*len(voxels)]
	ahead := uint32(0)
	if len(voxels) < bucketSize && !q.wary {
		ahead = 1
	}
	// These loads are independent, so their cache misses overlap.
	store, choice := q.store, ahead
	for i, v := range voxels {
		st := store.At(v)
		*at(found, uint(i)) = entry{st.Next, v, choice}
		st.Slot = 0
		choice += ahead
	}
	if ahead != 0 {
		store.ChooseAll(voxels, q.choices[1:])
		if q.distant {
			q.prefetch(voxels)
		}
	}
	due := q.due[:len(found)]
	q.sorter.sort(due, found, q.origin, q.pace, float64(q.today))
	for len(due) > 0 && (due[len(due)-1].time-q.origin)*q.pace >= float64(q.today+1) { // in a later year
		v := due[len(due)-1].voxel
		due = due[:len(due)-1]
		q.place(v, store.At(v), b)
		q.deferred++
	}
	q.due, q.head = append(due, q.end), 0
	q.served += len(due)
}

// prefetch asks for the destinations of today's events, in place of their
// voxels, for those that they notify, and for the voxels of tomorrow's. Another LP's would be taken from
// the cache that needs them.
func (q *queue) prefetch(voxels []int32) {
	for i := 0; i < len(voxels) && q.store.Senses(); i++ {
		q.store.Prefetch(q.store.Audience(voxels[i], q.choices[i+1].Effect))
	}
	choices, owners, self := q.choices[1:], q.owners, q.self
	for i, v := range voxels {
		to := at(choices, uint(i)).To
		to ^= (to ^ v) & (to >> 31)
		if owners != nil {
			to ^= (to ^ v) & (-int32(*at(owners, uint(to))^self) >> 31)
		}
		voxels[i] = to
	}
	q.store.Prefetch(voxels)
	q.store.Prefetch(q.bucket((q.today + 1) & q.mask))
	memory.Prefetch(unsafe.Pointer(&q.slots[((q.today+2)&q.mask+1)<<q.shift]), 4)
}
