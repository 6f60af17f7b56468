package split

import (
	"cmp"
	"math"
	"sync/atomic"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
)

// team is the LPs, and what they share. LP 0 leads: it sets the order, has all do a phase,
// and waits for them. It changes the team only between phases.
type team struct {
	_ [memory.Line]byte
	// issued counts the phases. Storing it hands over all that the leader has written.
	issued atomic.Uint64
	// phase is nil to dismiss the LPs.
	phase   func(*process)
	order   order
	_       [memory.Line]byte
	aborted atomic.Bool
	// lead is what the leader does in a run of the crew.
	lead func()

	plan  *plan
	state *network.State
	lps   []*process
	// counts is indexed [species × voxels + voxel], and is 0 under a clamp. sums is the
	// same for the neighbours' sums.
	counts []int32
	sums   []float64
	// arrived has the molecules in each slot. It is all 0 between leaps and walks.
	arrived []int64
	// load has each block's recent work.
	load []uint64
	// sheets has a sheet for each block: what a survey has found there.
	sheets []tally

	// tolerance is what a voxel's leaps go by. large and bend are largeCount and mostBend for it.
	tolerance, large, bend float64
	// slight says that the phases in hand are not worth a barrier.
	slight  bool
	watches bool
}

// order is what a phase needs to know.
type order struct {
	key     random.Key
	species int32
	// The phase covers span seconds from an instant, on the way to a horizon. Rates are
	// those at the time.
	from                method.Instant
	span, horizon, time float64
	// idle says that nothing happens at the rates of that time.
	idle bool
	turn
}

// process is an LP.
type process struct {
	_ [memory.Line]byte
	*team
	reactor
	// It has the voxels from first to before end.
	first, end int32
	draws      random.Stream
	// own is its part of arrived, from firstSlot on. The others read its outbox in the phase
	// after the one that fills it.
	own       []int64
	firstSlot int32
	outbox    []parcel
	// landed lists the voxels of its own in which its walks have ended.
	landed []int32
	// nodes is the scratch space of deal, and flows that of a survey, by species.
	nodes []int64
	flows []flow

	// These tell of the step under way.
	events, work uint64
	sweepError   float64
	fault        *fault
	triggered    bool

	crew.Member
	// spent is its time in shared phases since the last division. bias is what its work is then
	// taken to cost, beyond the others'.
	spent int64
	bias  float64
	_     [memory.Line]byte
	// done counts the phases that it has done. Storing it hands over all that it has written.
	done atomic.Uint64
	_    [memory.Line]byte
}

// fault is one that was met with some seconds of the order's span left.
type fault struct {
	network.Fault
	left float64
}

// precedes orders faults by time. Of those at one time, the mildest would have come first.
func (f *fault) precedes(other *fault) bool {
	return other == nil || cmp.Or(cmp.Compare(other.left, f.left),
		cmp.Compare(math.Abs(f.Value), math.Abs(other.Value)), cmp.Compare(f.Voxel, other.Voxel)) < 0
}

// fail notes a fault. The phase goes on in the other voxels, so that its outcome is the same on any LPs.
func (lp *process) fail(f network.Fault, v int32, left float64) {
	f.Voxel = lp.plan.file[v]
	if next := (&fault{f, left}); next.precedes(lp.fault) {
		lp.fault = next
	}
}

// fitPlan makes the LP's scratch space large enough.
func (lp *process) fitPlan() {
	p := lp.plan
	if ways := len(p.kinetics.Reactions); len(lp.x) != p.timeInput+1 || len(lp.rates) < ways {
		floats := func(n int) []float64 { return memory.Make[float64](n) }
		lp.reactor = reactor{
			x: floats(p.timeInput + 1), saved: floats(p.timeInput + 1), high: floats(p.timeInput + 1), leapers: memory.Make[int32](ways),
			rates: floats(ways), coefficients: floats(ways), exactOnes: floats(ways), relaxing: floats(ways),
			chord: network.NewChord(p.timeInput+1, true), summed: memory.Make[term](len(p.species)),
		}
		lp.flows = memory.Make[flow](len(p.species))
	}
}

// column returns the counts of a species.
func (t *team) column(species int32) []int32 {
	return t.counts[int(species)*int(t.plan.voxels):][:t.plan.voxels]
}

// seed begins a voxel's draws for the phase.
func (lp *process) seed(v int32) {
	lp.draws = random.Stream{Key: lp.order.key, Counter: uint64(v) * lp.plan.stride}
}

func (lp *process) spend(v int32, work uint64) {
	lp.work += work
	lp.load[v/blockVoxels] += work
}

// do has all LPs do a phase.
func (t *team) do(phase func(*process)) {
	leader := t.lps[0]
	if !leader.Serving() || t.slight {
		for _, lp := range t.lps {
			phase(lp)
		}
		return
	}
	t.phase = phase
	issued := t.issued.Add(1)
	leader.doTimed(phase)
	for _, lp := range t.lps[1:] {
		leader.Await(&lp.done, issued)
	}
}

func (lp *process) doTimed(phase func(*process)) {
	began := crew.Now()
	phase(lp)
	lp.spent += crew.Now() - began
}

// Drive implements crew.Job, as does Abort.
func (t *team) Drive(id int, w *crew.Waiter) {
	t.lps[id].Serve(w, &t.aborted, func() { t.drive(id) })
}

func (t *team) drive(id int) {
	lp := t.lps[id]
	if id == 0 {
		t.lead()
		t.phase = nil
		t.issued.Add(1)
		return
	}
	for dismissed := false; !dismissed; lp.done.Add(1) {
		lp.Await(&t.issued, lp.done.Load()+1)
		dismissed = t.phase == nil
		if !dismissed {
			lp.doTimed(t.phase)
		}
	}
}

func (t *team) Abort() { t.aborted.Store(true) }
