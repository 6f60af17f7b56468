package split

import (
	"math"
	"math/bits"
	"slices"

	"pnsm/internal/base/memory"
)

// In a leap, each voxel takes turns of its own length. At the start of a turn each molecule
// takes an edge with the chance rate × length, and at the end the voxel admits those that have
// come. Molecules for a voxel with shorter turns wait in a slot, and each arrives in a random one
// of those. So every turn of every voxel has the flows of the rates themselves, and a steady state
// of the process is one of the chain too, whatever the levels.

// turn is a tick of a leap.
type turn struct {
	// A leap has 2^depth ticks. Each voxel goes by its level less shift, or by 0.
	depth, shift, tick int
	// level is the least of the voxels whose turn begins or ends.
	level int
}

// at sets the level to that of the turns which begin at a tick.
func (t *turn) at(tick int) {
	t.level = t.depth - min(bits.TrailingZeros(uint(tick)), t.depth)
	if t.level > 0 {
		t.level += t.shift
	}
}

// ticks returns the length of a turn of a level.
func (t *turn) ticks(level int) int { return 1 << (t.depth - max(level-t.shift, 0)) }

// leapsIn divides a span into leaps no longer than a limit.
func leapsIn(r *routes, span, limit float64) (leaps float64, t turn) {
	leaps = max(math.Ceil(span/limit), 1)
	for length := span / leaps; 2*length <= limit && t.shift < r.top; length *= 2 {
		t.shift++
	}
	t.depth = r.top - t.shift
	return leaps, t
}

// leapSpecies moves the order's species through a span.
func (m *Method) leapSpecies(span, limit float64) {
	r, o := m.plan.species[m.order.species].routes, &m.order
	r.prepareLeaps()
	if slots := int(r.slots[r.voxels]); len(m.arrived) < slots {
		m.arrived = memory.Make[int64](slots)
	}
	var leaps float64
	leaps, o.turn = leapsIn(r, span, limit)
	o.span = span / leaps / float64(int(1)<<o.depth)
	slight := m.slight
	do := func(phase func(*process), tick int) {
		o.at(tick)
		m.slight = slight || o.level > 0 && 3*costBinomial*len(r.from[o.level]) < sharedWork
		m.do(phase)
	}
	for ; leaps > 0; leaps-- {
		for tick := range 1 << o.depth {
			o.tick, o.key = tick, m.nextKey()
			do((*process).beginTurns, tick)
			o.key = m.nextKey()
			do((*process).endTurns, tick+1)
		}
		m.lps[0].work += costTick << o.depth
	}
}

// among returns the LP's own of some rising voxels.
func (lp *process) among(voxels []int32) []int32 {
	first, _ := slices.BinarySearch(voxels, lp.first)
	end, _ := slices.BinarySearch(voxels, lp.end)
	return voxels[first:end]
}

func (lp *process) beginTurns() {
	o := &lp.order
	s, counts := &lp.plan.species[o.species], lp.column(o.species)
	lp.openSlots(s.routes.slots[lp.first], s.routes.slots[lp.end])
	for v := lp.first; v < lp.end && o.level == 0; v++ {
		if counts[v] != 0 || s.clampedIn(v) {
			lp.emit(s, counts, v)
		}
	}
	for _, v := range lp.among(s.routes.from[o.level]) {
		lp.emit(s, counts, v)
	}
}

// emit sends off the molecules that leave a voxel in its turn.
func (lp *process) emit(s *species, counts []int32, v int32) {
	o, routes := &lp.order, s.routes
	r := &routes.rows[v]
	chance := r.out * s.scale * o.span * float64(o.ticks(int(routes.levels[v])))
	lp.seed(v)
	var movers int64
	if s.clampedIn(v) {
		movers = lp.draws.Poisson(chance * s.levels[v])
	} else {
		movers = lp.draws.Binomial(int64(counts[v]), chance)
		counts[v] -= int32(movers)
	}
	lp.events += uint64(movers)
	singly, together := costMover*uint64(movers), costBinomial*uint64(max(r.edges-1, 0))
	lp.spend(v, costBinomial+min(singly, together))
	if singly > together {
		lp.deal(routes.exits[r.start:r.start+r.edges], movers)
		return
	}
	table, draws := routes.picks[r.start:r.start+r.edges], lp.draws
	for ; movers > 0; movers -= 2 {
		random := draws.Uint64()
		lp.post(pick(table, uint32(random)), 1)
		if movers > 1 {
			lp.post(pick(table, uint32(random>>32)), 1)
		}
	}
}

// deal draws how many of some molecules take each exit.
func (lp *process) deal(exits []exit, movers int64) {
	if len(lp.nodes) < 2*len(exits) {
		lp.nodes = memory.Make[int64](4 * len(exits))
	}
	nodes := lp.nodes
	nodes[1] = movers
	for i := 1; i < len(exits); i++ {
		left := lp.draws.Binomial(nodes[i], exits[i].share)
		nodes[2*i], nodes[2*i+1] = left, nodes[i]-left
	}
	for i, e := range exits {
		lp.post(e.slot, nodes[len(exits)+i])
	}
}

func (lp *process) endTurns() {
	o := &lp.order
	s, counts := &lp.plan.species[o.species], lp.column(o.species)
	lp.collect(lp.post)
	for v := lp.first; v < lp.end && o.level == 0; v++ {
		lp.receive(s, counts, v)
	}
	for _, v := range lp.among(s.routes.from[o.level]) {
		lp.receive(s, counts, v)
	}
}

// receive admits the molecules that come to a voxel in its turn.
func (lp *process) receive(s *species, counts []int32, v int32) {
	o, slots := &lp.order, lp.arrived[s.routes.slots[v]:s.routes.slots[v+1]]
	count := slots[0]
	slots[0] = 0
	if len(slots) > 1 {
		lp.seed(v)
	}
	for level, waiting := range slots[1:] {
		if waiting == 0 {
			continue
		}
		theirs := o.ticks(level)
		turnsLeft := (theirs-1-o.tick&(theirs-1))/o.ticks(len(slots)-1) + 1
		come := lp.draws.Binomial(waiting, 1/float64(turnsLeft))
		slots[1+level] -= come
		count += come
		lp.spend(v, costBinomial/2)
	}
	if count != 0 {
		lp.admit(s, counts, v, count)
	}
}
