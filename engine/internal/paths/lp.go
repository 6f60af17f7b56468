package paths

import (
	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/paths/lanes"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/random"
)

// process is an LP. It owns the voxels from first up to end.
type process struct {
	_ [memory.Line]byte
	*plan
	team       *team
	id         int32
	first, end int32

	// What follows from the window. Each LP works it out, to spare the others' caches.
	order
	key    lanes.Key
	random random.Key
	movers []lanes.Mover
	// lifeRate is the rate of each species' own clock, and tick the seconds in one.
	lifeRate []float64
	tick     float64

	block lanes.Block
	// waiting has, by species, the molecules whose paths are yet to be laid.
	waiting []lanes.Log
	// began has, by species, how many molecules the last window began with.
	began []int
	// logs has, by species, the visits of the molecules that began here, and then
	// from own on those that others' molecules paid to this LP's voxels. A species
	// that nobody tracks goes through scratch, unless the order says to keep it.
	logs    []lanes.Log
	own     []int
	scratch lanes.Log
	// molecules counts those laid here.
	molecules  int32
	candidates []candidate
	buckets    []int32
	// expired and abroad are for indices of visits.
	expired, abroad [lanes.Width]int32
	weights         []float32
	present         []presence
	rosters         rosters
	law             lawInputs
	// instants has the ticks of the reactions that needed no commit, if the window
	// may be sampled.
	instants []int32
	census   census

	// obeyed counts the orders carried out.
	obeyed uint64
	// Member has the time that is yet to be booked.
	crew.Member
	_ [memory.Line]byte

	// The rest is for other LPs to read.
	outbox []mailbox
	// ends has the last visit of each fragile molecule.
	ends []ending
	// sorted has the candidates in order of time.
	sorted  []candidate
	nursery nursery
	work    work
	// spent is the nanoseconds of the window's first two phases.
	spent int64
	_     [memory.Line]byte
}

// cell is the head of the list of a species' visits to a voxel, which goes on
// through the Next of the owner's log.
type cell struct{ head, visits int32 }

// newborn is a molecule at the start of a path.
type newborn struct {
	voxel, in, stream int32
	// molecule is its number on this LP, above depthBits bits of its depth.
	molecule int32
}

const (
	depthBits = 2
	depthMask = lanes.MoleculeStep - 1
)

// ending is a molecule's last visit. Its voxel is nowhere if a reaction of the
// molecule's own ends it.
type ending struct{ voxel, stream int32 }

const nowhere = -1

// work counts what a window took. No count depends on the number of LPs, since
// the length of the next window follows from them.
type work struct {
	// events are the jumps and reactions that stand.
	events int64
	// molecules is how many the window began with, and visits how many they and their
	// heirs made. tracked is the part of those that was listed by voxel.
	molecules, visits, tracked int64
	// left is how many there are at its end.
	left int64
	// resting is the largest count of molecules at rest.
	resting int32
	// sources and laws count those channels' voxels.
	sources, laws int64
	// waste is the cost that a shorter window would have saved.
	waste int64
}

func (w *work) add(o *work) {
	w.events += o.events
	w.molecules += o.molecules
	w.visits += o.visits
	w.tracked += o.tracked
	w.left += o.left
	w.resting = max(w.resting, o.resting)
	w.sources += o.sources
	w.laws += o.laws
	w.waste += o.waste
}

func newProcess(t *team, id, lps int) *process {
	species := len(t.plan.species)
	return &process{
		team: t, id: int32(id), movers: make([]lanes.Mover, species), lifeRate: make([]float64, species),
		waiting: make([]lanes.Log, species), began: make([]int, species), logs: make([]lanes.Log, species), own: make([]int, species),
		outbox: make([]mailbox, lps),
		block:  lanes.Block{Portable: t.portable},
	}
}

func (lp *process) owns(v int32) bool { return uint32(v-lp.first) < uint32(lp.end-lp.first) }

// mine returns the LP's part of one species' part of an array of sites.
func mine[T any](lp *process, sites []T, species int32) []T {
	return sites[lp.site(species, lp.first):lp.site(species, lp.end)]
}

// all returns one species' part of an array of sites.
func all[T any](p *plan, sites []T, species int32) []T {
	return sites[p.site(species, 0):][:p.voxels]
}

// resting returns the molecules of a species that rest in a voxel from the window's start.
func (lp *process) resting(species, v int32) int32 {
	if !lp.species[species].rests {
		return 0
	}
	return lp.team.counts[lp.site(species, v)]
}

// resetTally makes the LP's part of an array of sites count only those at rest.
func (lp *process) resetTally(sites []int32) {
	for s := range int32(len(lp.species)) {
		if lp.species[s].rests {
			copy(mine(lp, sites, s), mine(lp, lp.team.counts, s))
		} else {
			clear(mine(lp, sites, s))
		}
	}
}

// begin readies the LP for the team's next window.
func (lp *process) begin() {
	t := lp.team
	lp.adoptPlan(t.plan)
	lp.order = t.order
	lp.first, lp.end = t.borders[lp.id], t.borders[lp.id+1]
	lp.random, lp.tick = lp.windowKey, lp.length/lanes.Full
	lp.key.Fill(lp.windowKey)
	for i := range lp.species {
		s := &lp.species[i]
		// No wait is anywhere near as long as never, and its products stay finite.
		const never = 1e30
		m := lanes.Mover{Key: &lp.key, Table: s.table, Salt: uint32(lp.site(int32(i), 0))}
		m.Stay = float32(min(1/(s.jumpRate*lp.tick), never))
		if s.aloneRate > 0 {
			lp.lifeRate[i] = max(s.aloneRate, leastHazard/lp.length)
			m.Life = float32(1 / (lp.lifeRate[i] * lp.tick))
		}
		lp.movers[i], lp.logs[i].Len = m, 0
		if s.tracked || lp.keep { // an empty log grows without being copied
			lp.logs[i].Reserve(int(float64(lp.began[i]) * (1 + float64(s.jumpRate*lp.length))))
		}
		lp.began[i] = 0
	}
	for i := range lp.outbox {
		lp.outbox[i].empty()
	}
	lp.molecules, lp.work = 0, work{}
	lp.instants, lp.candidates = lp.instants[:0], lp.candidates[:0]
	lp.nursery.empty()
	lp.rosters.empty()
	if lp.id > 0 { // the commit has read these
		memory.ReclaimSlice(lp.sorted)
	}
}

// The purposes of the scalar draws in a window.
const (
	purposeCommit = iota
	purposeFate
	purposeProduct
	purposeSearch
	// purposeChannel + i serves channel i.
	purposeChannel
)

// streamFor returns the random stream of one cause in this window.
func (lp *process) streamFor(purpose int32, cause uint64) random.Stream {
	return random.Stream{Key: lp.random, Counter: lp.random.At(cause + uint64(purpose)*random.Step)}
}

// causeOf joins two numbers that tell one cause from another.
func causeOf(a, b int32) uint64 { return uint64(uint32(a))<<32 | uint64(uint32(b)) }
