package nsm

import (
	"math"
	"slices"
	"unsafe"

	"pnsm/voxel"
)

// entry is a voxel's next event. It is stale once the voxel's Next differs.
type entry struct {
	time  float64
	voxel int32
	// choice is where the queue has the event's Choice, or 0 if it has none.
	choice uint32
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
// today, and otherwise in moved or in the one slot that its Slot names.
// Any other voxel's Slot is 0, a slot that is never read.
type queue struct {
	store *voxel.Store
	// due[head:] is sorted, and ends with an entry that is always stale.
	due  []entry
	head int
	end  entry

	// Bucket b is slots[(b+1)<<shift:tails[b]], and serves the days that equal b
	// under mask. It is never left full: room is 1<<shift − 1.
	slots []int32
	tails []uint32
	shift uint8
	room  uint32
	mask  int64
	// An event's day is (time − origin) × pace, rounded down. tomorrow has the
	// bits of float64(today + 1), and ordinary those of farDay less these.
	origin, pace       float64
	today              int64
	tomorrow, ordinary uint64
	// dusk is no earlier than any time today.
	dusk float64

	// moved[:unfiled] are the voxels to be filed before the next day.
	unfiled uint8
	moved   [math.MaxUint8 + 1]int32

	lookAhead
	tuning
}

const (
	vacant = -1
	// bucketSize is a bucket's usual room. Each event fills about two slots, of
	// which one is vacated.
	bucketSize = 128
	// farDay is beyond any day that a queue reaches before it is rebuilt.
	farDay = 1 << 52
)

// at returns &s[i] unchecked. Checks on the indices that the queue itself keeps
// in range are a tenth of the instructions of an event.
func at[T any](s []T, i uint) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(s[0])))
}

// top returns the first entry, which the caller must check against its voxel:
// pop it if it is current, and skip it if not.
func (q *queue) top() entry { return *at(q.due, uint(q.head)) }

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

// move schedules a voxel that is new to the queue, or whose Next has changed.
// Unless that is today, it only takes a note. Filing the voxel at once would
// store to an address that comes at the end of a long calculation, and the loads
// of the next event would wait for it.
func (q *queue) move(v int32, st *voxel.State) {
	q.moved[q.unfiled] = v
	if q.unfiled++; st.Next <= q.dusk || q.unfiled == math.MaxUint8 {
		q.file()
	}
}

// moveAll is move for some voxels, given the earliest of their Nexts.
func (q *queue) moveAll(voxels []int32, earliest float64) {
	n := q.unfiled
	if int(n)+len(voxels) >= math.MaxUint8 {
		for _, v := range voxels {
			q.move(v, q.store.At(v))
		}
		return
	}
	for _, v := range voxels {
		q.moved[n] = v
		n++
	}
	if q.unfiled = n; earliest <= q.dusk {
		q.file()
	}
}

// file puts the moved voxels where they belong.
func (q *queue) file() {
	for q.unfiled > 0 {
		if v, st := q.fileOrdinary(); st != nil {
			q.fileRare(v, st)
		}
	}
}

// fileOrdinary files voxels until it meets one that needs more than a slot in a
// bucket with room, and returns that one. It calls nothing, so that all it needs
// stays in registers. Empty voxels are too common for a branch, so one whose
// Next is +Inf goes through the motions, into slot 0.
func (q *queue) fileOrdinary() (int32, *voxel.State) {
	const infinity = 0x7ff << 52
	slots, tails := q.slots, q.tails
	for n := int(q.unfiled) - 1; n >= 0; n-- {
		v := q.moved[uint8(n)]
		st := q.store.At(v)
		*at(slots, uint(st.Slot)) = vacant
		finite := uint64(int64(math.Float64bits(st.Next)-infinity) >> 63)
		day := (st.Next - q.origin) * q.pace
		tail := at(tails, uint(int64(day)&q.mask))
		slot := *tail & uint32(finite)
		if (math.Float64bits(day)-q.tomorrow)&finite >= q.ordinary || (slot+2)&q.room == 0 {
			q.unfiled = uint8(n)
			return v, st
		}
		*tail -= uint32(finite)
		st.Slot, *at(slots, uint(slot)) = slot, v
	}
	q.unfiled = 0
	return 0, nil
}

func (q *queue) fileRare(v int32, st *voxel.State) {
	st.Slot = 0
	switch day := (st.Next - q.origin) * q.pace; {
	case !(st.Next <= math.MaxFloat64):
	case day < float64(q.today+1):
		q.insertDue(entry{time: st.Next, voxel: v})
	default:
		if b := q.bucketFor(v, day); q.place(v, st, b) == q.room {
			q.overflow(b)
		}
	}
}

func (q *queue) bucketFor(v int32, day float64) int64 {
	if day < farDay {
		return int64(day) & q.mask
	}
	return int64(v) & q.mask // any will do, since each year it is looked at again
}

// place adds a voxel to a bucket, and returns the bucket's length.
func (q *queue) place(v int32, st *voxel.State, bucket int64) uint32 {
	st.Slot = q.tails[bucket]
	q.slots[st.Slot] = v
	q.tails[bucket]++
	return q.tails[bucket] & q.room
}

func (q *queue) bucket(b int64) []int32 { return q.slots[(b+1)<<q.shift : q.tails[b]] }

// empty empties a bucket, and returns the voxels that were in it. The slice
// stays valid while they are placed there again, in order.
func (q *queue) empty(b int64) []int32 {
	slots, n := q.bucket(b), uint(0)
	for _, v := range slots {
		*at(slots, n) = v
		n += uint(^uint32(v) >> 31)
	}
	q.work += len(slots)
	q.tails[b] -= uint32(len(slots))
	return slots[:n]
}

func (q *queue) insertDue(e entry) {
	i := q.head
	for q.due[i].before(e) { // the end is before nothing
		i++
	}
	if !e.before(q.due[i]) { // a tie or a rollback has made a stale entry current again
		q.due[i] = e
		return
	}
	if q.head == 0 {
		q.due = slices.Insert(q.due, i, e)
		q.work += len(q.due) / 4
	} else {
		q.head--
		for j := q.head; j < i-1; j++ {
			q.due[j] = q.due[j+1]
		}
		q.due[i-1] = e
	}
	q.served++
	if q.work += 2 + i - q.head; q.work > q.budget {
		q.review()
	}
}

// remove takes out some voxels, given in ascending order, and leaves no entry
// that would make the queue read their records.
func (q *queue) remove(voxels []int32) {
	q.file()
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
