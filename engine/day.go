package engine

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"pnsm/internal/memory"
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
	// prefetches them, but under Time Warp only where owners has self.
	distant bool
	// sparse is set if the few that are scheduled do fit, with their jumps.
	sparse bool
	owners []uint16
	self   uint16
	// sorted is scratch space for sortDay.
	sorted [sortWidth]entry
}

// sortWidth is the number of places in a day, one for each bit of a word.
const sortWidth = 64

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
	q.sortDay(found, b)
}

// prefetch asks for the destinations of today's events, in place of their
// voxels, and for the voxels of tomorrow's. Another LP's would be taken from
// the cache that needs them.
func (q *queue) prefetch(voxels []int32) {
	for i, v := range voxels {
		to := at(q.choices[:], uint(i+1)).To
		to ^= (to ^ v) & (to >> 31)
		if q.owners != nil {
			to ^= (to ^ v) & (-int32(*at(q.owners, uint(to))^q.self) >> 31)
		}
		voxels[i] = to
	}
	q.store.Prefetch(voxels)
	q.store.Prefetch(q.bucket((q.today + 1) & q.mask))
	memory.Prefetch(unsafe.Pointer(&q.slots[((q.today+2)&q.mask+1)<<q.shift]), 4)
}

// sortDay makes due of the entries found in bucket b, which lie in the second
// half of its array. Each goes to the first free place from where its time
// suggests. That leaves so few out of order that insertion sort has little to
// mispredict.
func (q *queue) sortDay(found []entry, b int64) {
	due := q.due[:cap(q.due)]
	n, taken := 0, uint64(0)
	origin, pace, today := q.origin, q.pace, float64(q.today)
	for _, e := range found {
		part := float64((e.time-origin)*pace) - today
		switch {
		case part >= 1: // in a later year
			q.place(e.voxel, q.store.At(e.voxel), b)
			q.deferred++
		case taken == math.MaxUint64:
			due[n] = e
			n++
		default:
			guess := int(part * (sortWidth - 4))
			i := (guess + bits.TrailingZeros64(bits.RotateLeft64(^taken, -guess))) & (sortWidth - 1)
			taken |= 1 << i
			q.sorted[i] = e
		}
	}
	for ; taken != 0; taken &= taken - 1 {
		e, i := q.sorted[bits.TrailingZeros64(taken)&(sortWidth-1)], uint(n)
		for ; i > 0 && e.before(*at(due, i-1)); i-- {
			*at(due, i) = *at(due, i-1)
		}
		*at(due, i) = e
		n++
	}
	if n > sortWidth {
		sortEntries(due[:n])
	}
	due[n] = q.end
	q.due, q.head = due[:n+1], 0
	q.served += n
}

func sortEntries(entries []entry) {
	slices.SortFunc(entries, func(a, b entry) int {
		if a.before(b) {
			return -1
		}
		if b.before(a) {
			return 1
		}
		return 0
	})
}
