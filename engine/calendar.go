package engine

import (
	"math"
	"math/bits"

	"pnsm/internal/memory"
	"pnsm/voxel"
)

// tuning lets a queue notice that its calendar no longer suits its events. It
// looks each time it has done a few rebuilds' worth of work, so neither a bad
// calendar nor rebuilding can cost more than a constant factor, however the
// rates jump.
type tuning struct {
	// work is in units of one slot read. Since the last review, the queue has
	// passed days, served events and deferred some to a later year.
	work, budget           int
	days, served, deferred int
	// members is scratch space for rebuild.
	members []int32
}

const (
	// eventsPerDay spreads a bucket's fixed cost, and gives the cache misses of
	// gather company.
	eventsPerDay = 16
	// dayCost is the work of passing a day.
	dayCost = 8
	// fewVoxels are served faster by due alone.
	fewVoxels = 12
)

// reset makes q the queue of the voxels that it is to own.
func (q *queue) reset(store *voxel.Store, owns func(v int32) bool) {
	q.store = store
	q.end = entry{math.Inf(1), int32(len(store.FileOrder()))}
	q.members = q.members[:0]
	for v := range q.end.voxel {
		if !owns(v) {
			continue
		}
		st := store.At(v)
		if st.Slot = 0; st.Next <= math.MaxFloat64 {
			q.members = append(q.members, v)
		}
	}
	q.build()
}

func (q *queue) review() {
	perDay := float64(q.served) / float64(max(q.days, 1))
	if q.pace == 0 && len(q.due)-q.head <= 3*fewVoxels ||
		q.pace > 0 && perDay > eventsPerDay/1.4 && perDay < eventsPerDay*1.3 && q.deferred < q.served {
		q.work, q.days, q.served, q.deferred = 0, 0, 0, 0
		return
	}
	q.collect()
	q.build()
}

// overflow pushes a voxel whose bucket is full.
func (q *queue) overflow(v int32, st *voxel.State, b int64) {
	st.Slot = 0
	slots := q.bucket(b)
	q.work += len(slots)
	n := squeeze(slots)
	q.fill[b] = 0
	for _, u := range slots[:n] {
		q.place(u, q.store.At(u), b)
	}
	if q.place(v, st, b) && n < len(slots)*3/4 {
		return
	}
	q.collect()
	if st.Slot == 0 {
		q.members = append(q.members, v)
	}
	q.build()
}

// collect lists the scheduled voxels in members, each once, and leaves their
// Slots other than 0.
func (q *queue) collect() {
	q.members = q.members[:0]
	for b := range q.fill {
		for _, v := range q.bucket(int64(b)) {
			if v != vacant {
				q.members = append(q.members, v)
			}
		}
	}
	for _, e := range q.due[q.head:] {
		if st := q.store.At(e.voxel); st.Next == e.time && st.Slot == 0 {
			st.Slot = 1
			q.members = append(q.members, e.voxel)
		}
	}
}

// load returns the number of events per second that the voxels expect.
func (q *queue) load() (rate float64) {
	for b := range q.fill {
		for _, v := range q.bucket(int64(b)) {
			if v != vacant {
				rate += q.store.Rate(q.store.At(v))
			}
		}
	}
	for _, e := range q.due[q.head:] {
		if st := q.store.At(e.voxel); st.Next == e.time {
			rate += q.store.Rate(st)
		}
	}
	return rate
}

// build makes a calendar for members, from the rates that they have now.
func (q *queue) build() {
	rate := 0.0
	q.origin = math.Inf(1)
	for _, v := range q.members {
		st := q.store.At(v)
		if r := q.store.Rate(st); r > 0 && st.Next < math.Inf(1) { // not so after a fault
			rate += r
			q.origin = min(q.origin, st.Next)
		}
	}
	// A year of about four mean waiting times holds nearly every event.
	buckets := 1 << bits.Len(uint(3*len(q.members)/eventsPerDay))
	q.pace = min(rate/eventsPerDay, 1e300)
	if len(q.members) <= fewVoxels || q.pace == 0 {
		q.origin, q.pace, buckets = 0, 0, 1
	}
	// Only events that share a time can crowd a bucket.
	for shift := bits.Len(bucketSize - 1); !q.spread(buckets, uint8(shift)); shift++ {
		buckets = max(buckets/2, 1)
	}
	q.work, q.days, q.served, q.deferred = 0, 0, 0, 0
	q.budget = 12*len(q.members) + 512
}

// spread puts members into empty buckets, and reports whether they fit.
func (q *queue) spread(buckets int, shift uint8) bool {
	if size := (buckets + 1) << shift; cap(q.slots) < size {
		q.slots = memory.Make[int32](size)
	}
	if cap(q.fill) < buckets {
		q.fill = memory.Make[uint32](buckets)
	}
	if room := 2<<shift + 1; cap(q.due) < room { // gather works in its spare capacity
		q.due = memory.Make[entry](room)
	}
	q.fill, q.due = q.fill[:buckets], q.due[:0]
	clear(q.fill)
	q.shift, q.mask, q.today, q.head = shift, int64(buckets-1), 0, 0
	for _, v := range q.members {
		st := q.store.At(v)
		st.Slot = 0
		day := (st.Next - q.origin) * q.pace
		bucket := int64(v) & q.mask
		if day < farDay {
			bucket = int64(day) & q.mask
		}
		switch {
		case !(st.Next <= math.MaxFloat64):
		case day < 1:
			q.due = append(q.due, entry{st.Next, v})
		case !q.place(v, st, bucket) || q.fill[bucket] > 3<<shift/4:
			return false
		}
	}
	sortEntries(q.due)
	q.due = append(q.due, q.end)
	return true
}
