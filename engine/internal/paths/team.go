package paths

import (
	"sync/atomic"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/random"
)

// team is the LPs, and what they share. LP 0 leads: it gives an order, does its
// own part, and waits for the others. It changes the team only between orders.
type team struct {
	_ [memory.Line]byte
	// issued counts the orders. Storing it hands over all that the leader has written.
	issued atomic.Uint64
	order  order
	// counts is the state at the window's start, and next that at its end, but for
	// the commit's changes. sample is the last census. All are indexed by site.
	counts, next, sample []int32
	_                    [memory.Line]byte

	plan  *plan
	lps   []*process
	cells []cell
	// borders has each LP's first voxel, and then the number of voxels.
	borders []int32
	// stages has how far each LP has come.
	stages  []stage
	aborted atomic.Bool
	// portable turns the vector code off.
	portable bool
	_        [memory.Line]byte

	commit commit
	// lead is what the leader does in a run of the crew.
	lead func()
	// serial is the nanoseconds that it has spent between orders, the last of which
	// was done at ordered.
	serial, ordered int64
}

// stage counts the halves of orders that an LP has done. Storing it hands over all
// that the LP has written.
type stage struct {
	done atomic.Uint64
	_    [memory.Line - 8]byte
}

type action uint8

const (
	// doWindow is the first two phases.
	doWindow action = iota
	doCensus
	dismiss
)

// order tells the LPs what to do.
type order struct {
	action action
	// settle says that the counts lack the last commit's changes.
	settle bool
	// keep asks for all visits to be kept, so that any tick can be sampled.
	keep bool
	// probe is the tick of a census to begin while laying, or −1.
	probe int32
	// tick is that of doCensus, and begun says that the probe was at the same.
	tick  int32
	begun bool
	// batchVoxels is how many voxels are laid together.
	batchVoxels int32
	windowKey   random.Key
	// start and length are the window's, in seconds.
	start  method.Instant
	length float64
}

// owner returns the LP that has a voxel.
func (t *team) owner(v int32) int {
	low, high := 0, len(t.lps)
	for high-low > 1 {
		if middle := (low + high) / 2; t.borders[middle] <= v {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// run calls lead as LP 0, with the others standing by.
func (t *team) run(c *crew.Crew, lead func()) error {
	if len(t.lps) == 1 {
		lead()
		return nil
	}
	t.lead = lead
	return c.Run(len(t.lps), t)
}

// Drive implements crew.Job, as does Abort.
func (t *team) Drive(id int, w *crew.Waiter) {
	t.lps[id].Serve(w, &t.aborted, func() { t.drive(id) })
}

func (t *team) drive(id int) {
	lp := t.lps[id]
	if id == 0 {
		t.ordered = lp.Charge()
		t.lead()
		t.do(order{action: dismiss})
		return
	}
	for {
		lp.Await(&t.issued, lp.obeyed+1)
		done := lp.obey()
		if done == dismiss {
			return
		}
	}
}

func (t *team) Abort() { t.aborted.Store(true) }

// do has all LPs carry out an order.
func (t *team) do(o order) {
	leader := t.lps[0]
	t.serial += leader.Charge() - t.ordered
	t.order = o
	t.issued.Add(1)
	leader.obey()
	if o.action != dismiss {
		leader.awaitAll(2 * leader.obeyed)
	}
	t.ordered = leader.Charge()
}

// obey does the LP's part of the latest order.
func (lp *process) obey() action {
	t := lp.team
	o, done := t.order, &t.stages[lp.id].done
	lp.obeyed++
	switch o.action {
	case doWindow:
		lp.Charge()
		before := lp.Busy
		lp.begin()
		if o.settle {
			lp.settle(lp.first, lp.end)
		}
		lp.lay()
		done.Store(2*lp.obeyed - 1)
		lp.awaitAll(2*lp.obeyed - 1)
		lp.propose()
		lp.Charge()
		lp.spent = lp.Busy - before
	case doCensus:
		lp.takeCensus(o.tick, o.begun)
	}
	done.Store(2 * lp.obeyed)
	return o.action
}

func (lp *process) awaitAll(stage uint64) {
	for i := range lp.team.stages {
		lp.Await(&lp.team.stages[i].done, stage)
	}
}

// settle completes the counts of some voxels, after a window.
func (lp *process) settle(first, end int32) {
	t := lp.team
	memory.PrefetchSlice(t.commit.changes)
	for _, c := range t.commit.changes {
		if uint32(c.voxel-first) < uint32(end-first) {
			t.counts[lp.site(c.species, c.voxel)] += c.by
		}
	}
	lp.emptyClamps(t.counts, first, end)
}
