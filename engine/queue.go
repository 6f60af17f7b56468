package engine

import (
	"math"
	"math/bits"
	"slices"

	"pnsm/voxel"
)

// entry is a voxel's next event. It is stale once the voxel's Next differs.
type entry struct {
	time  float64
	voxel int32
}

func (e entry) before(o entry) bool {
	return e.time < o.time || e.time == o.time && e.voxel < o.voxel
}

// queue orders the next events of a set of voxels. It is a calendar queue
// (Brown, 1988) built so that an event costs no unpredictable branch: a bucket
// is an unsorted array, a voxel leaves one by overwriting its slot, and a bucket
// is sorted in one go when its day comes.
//
// Invariant: a voxel with a finite Next is in due if its day is not after
// today, and otherwise in the one slot that its Slot names. Any other voxel's
// Slot is 0, a slot that is never read.
type queue struct {
	store *voxel.Store
	// due[head:] is sorted, and ends with an entry that is always stale.
	due  []entry
	head int
	end  entry

	// Bucket b is slots[(b+1)<<shift:][:fill[b]], and serves the days that
	// equal b under mask.
	slots []int32
	fill  []uint32
	shift uint8
	mask  int64
	// An event's day is (time − origin) × pace, rounded down.
	origin, pace float64
	today        int64

	// sorted is scratch space for refill.
	sorted [bucketSize]entry
	tuning
}

const (
	vacant = -1
	// bucketSize is a bucket's usual room. Each event fills about two slots, of
	// which one is vacated.
	bucketSize = 64
	// farDay is beyond any day that a queue reaches before it is rebuilt.
	farDay = 1 << 52
)

// top returns the first entry, which the caller must check against its voxel:
// pop it if it is current, and skip it if not.
func (q *queue) top() entry { return q.due[q.head] }

func (q *queue) pop() { q.head++ }

// skip drops a stale top. It returns false if the queue is empty.
func (q *queue) skip() bool {
	if q.head < len(q.due)-1 {
		q.head++
		return true
	}
	return q.refill()
}

// first returns the earliest event, or one at +Inf.
func (q *queue) first() entry {
	for {
		if e := q.top(); q.store.At(e.voxel).Next == e.time {
			return e
		}
		if !q.skip() {
			return entry{time: math.Inf(1)}
		}
	}
}

// move reschedules a voxel whose Next has changed.
func (q *queue) move(v int32, st *voxel.State) {
	q.slots[st.Slot] = vacant
	q.push(v, st)
}

// push schedules a voxel that is in no slot.
func (q *queue) push(v int32, st *voxel.State) {
	exact := (st.Next - q.origin) * q.pace
	day := int64(exact)
	if !(exact < farDay) || day <= q.today {
		q.pushRare(v, st, exact)
		return
	}
	bucket := day & q.mask
	n := q.fill[bucket]
	if n>>(q.shift&31) != 0 {
		q.overflow(v, st, bucket)
		return
	}
	q.fill[bucket] = n + 1
	st.Slot = uint32(bucket+1)<<(q.shift&31) + n
	q.slots[st.Slot] = v
}

func (q *queue) pushRare(v int32, st *voxel.State, exact float64) {
	st.Slot = 0
	switch {
	case !(st.Next <= math.MaxFloat64):
	case exact >= farDay: // any bucket will do, since each year it is looked at again
		if bucket := int64(v) & q.mask; !q.place(v, st, bucket) {
			q.overflow(v, st, bucket)
		}
	default:
		q.insertDue(entry{st.Next, v})
	}
}

func (q *queue) place(v int32, st *voxel.State, bucket int64) bool {
	n := q.fill[bucket]
	if n>>q.shift != 0 {
		return false
	}
	q.fill[bucket]++
	st.Slot = uint32(bucket+1)<<q.shift + n
	q.slots[st.Slot] = v
	return true
}

func (q *queue) insertDue(e entry) {
	at := q.head
	for q.due[at].before(e) { // the end is before nothing
		at++
	}
	if q.due[at] == e { // a rollback has made a stale entry current again
		return
	}
	if q.head == 0 {
		q.due = slices.Insert(q.due, at, e)
		q.work += len(q.due) / 4
	} else {
		q.head--
		for i := q.head; i < at-1; i++ {
			q.due[i] = q.due[i+1]
		}
		q.due[at-1] = e
	}
	q.served++
	if q.work += 2 + at - q.head; q.work > q.budget {
		q.review()
	}
}

// refill fills due from the next bucket that has an event. It returns false if
// there is none.
func (q *queue) refill() bool {
	for q.head == len(q.due)-1 {
		if q.pace == 0 {
			return false
		}
		q.today++
		q.days++
		q.gather(q.today & q.mask)
		if q.work > q.budget {
			q.review()
		}
	}
	return true
}

func (q *queue) bucket(b int64) []int32 { return q.slots[(b+1)<<q.shift:][:q.fill[b]] }

// gather moves today's events from their bucket to due.
func (q *queue) gather(b int64) {
	slots := q.bucket(b)
	q.work += dayCost + len(slots)
	slots = slots[:squeeze(slots)]
	due := q.due[:cap(q.due)]
	// These loads are independent, so their cache misses overlap.
	found := due[len(slots):][:len(slots)]
	for i, v := range slots {
		st := q.store.At(v)
		found[i] = entry{st.Next, v}
		st.Slot = 0
	}

	// Each event goes to the first free place from where its time suggests. That
	// leaves so few out of order that insertion sort has little to mispredict.
	q.fill[b] = 0
	n, taken, today := 0, uint64(0), float64(q.today)
	for _, e := range found {
		part := float64((e.time-q.origin)*q.pace) - today
		switch {
		case part >= 1: // in a later year
			q.place(e.voxel, q.store.At(e.voxel), b)
			q.deferred++
		case taken == math.MaxUint64:
			due[n] = e
			n++
		default:
			guess := int(part * (bucketSize - 4))
			at := (guess + bits.TrailingZeros64(bits.RotateLeft64(^taken, -guess))) & (bucketSize - 1)
			taken |= 1 << at
			q.sorted[at] = e
		}
	}
	for ; taken != 0; taken &= taken - 1 {
		e, at := q.sorted[bits.TrailingZeros64(taken)&(bucketSize-1)], n
		for ; at > 0 && e.before(due[at-1]); at-- {
			due[at] = due[at-1]
		}
		due[at] = e
		n++
	}
	if n > bucketSize {
		sortEntries(due[:n])
	}
	due[n] = q.end
	q.due, q.head = due[:n+1], 0
	q.served += n
}

// squeeze moves the occupied slots to the front, and counts them.
func squeeze(slots []int32) (n int) {
	for _, v := range slots {
		slots[n] = v
		n += int(^uint32(v) >> 31)
	}
	return n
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

// remove takes out some voxels, given in ascending order, and leaves no entry
// that would make the queue read their records.
func (q *queue) remove(voxels []int32) {
	for _, v := range voxels {
		st := q.store.At(v)
		q.slots[st.Slot], st.Slot = vacant, 0
	}
	rest := slices.DeleteFunc(q.due[q.head:], func(e entry) bool {
		_, found := slices.BinarySearch(voxels, e.voxel)
		return found
	})
	q.due = q.due[:q.head+len(rest)]
}
