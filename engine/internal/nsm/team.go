package nsm

import (
	"math"
	"math/bits"

	"pnsm/channel"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/migrate"
)

// sizes are limits that tests make tiny.
type sizes struct {
	// ring and link are the capacities of a team's fixed buffers, both powers of two.
	ring, link int
}

// leastRing returns the smallest ring that holds all the records of one event,
// with room to spare.
func leastRing(senses bool, graph network.Graph) int {
	records := 1
	if senses {
		records += 2 * mostNeighbours(graph)
	}
	return 1 << bits.Len(uint(records))
}

func mostNeighbours(graph network.Graph) (most int) {
	for v := 1; v < len(graph.Start); v++ {
		most = max(most, int(graph.Start[v]-graph.Start[v-1]))
	}
	return most
}

// team is a set of LPs that share out the voxels. Its methods are for use
// between runs, when no LP is being stepped.
type team struct {
	lps     []*process
	board   *board
	network *channel.Network
	// detached is set if each LP has its own copy of the records. A stepped potential
	// allows none, since it changes them between any two runs.
	detached bool
}

// newTeam divides the voxels, as they stand at the simulation's time, among n
// LPs. The team keeps owners up to date.
func (m *Method) newTeam(n int, owners []int32, ties []float32) *team {
	t := &team{board: &board{}, network: channel.NewNetwork(m.sizes.link)}
	t.detached = n*m.store.Size() <= mostDetached && !m.Net.Stepped()
	shared := migrate.NewShared(m.graph, owners, n)
	shared.Ties = ties
	timed := m.Net.Timed(m.kinetics)
	ring := max(m.sizes.ring, leastRing(m.store.Senses(), m.graph))
	start, busiest := channel.Key{Time: m.origin.Reading(m.State.Time)}, 0.0
	for id := range n {
		lp := &process{
			store: m.store.View(), history: newHistory(ring, m.store.KeepsSums(), timed), id: uint16(id),
			whole: m.options.Rollback == rollbackWhole, supersteps: m.options.Sync == syncBSP,
			tally: *m.ledger.tally(id), firstFault: channel.Never(),
			delays: m.delays, eventful: m.delays != nil || m.store.Senses(),
			gvt: start, hub: t.network.Hub(id, n), board: t.board,
		}
		if t.detached {
			lp.store.Detach()
		}
		lp.team = t
		lp.round.executed, lp.round.undone, lp.round.lines = lp.executed, lp.undone, lp.lines
		lp.queue.reset(&lp.store, func(v int32) bool { return int(owners[v]) == id })
		lp.node = migrate.NewNode(shared, id, lp.hub, host{lp})
		lp.owners, lp.queue.owners, lp.queue.self = lp.node.Owners, lp.node.Owners, lp.id
		load := lp.queue.load()
		lp.balance = m.newBalance(lp, load)
		busiest = max(busiest, load)
		t.lps = append(t.lps, lp)
	}
	for _, a := range m.sequential.transit.sorted() {
		t.lps[owners[a.to]].transit.add(a)
	}
	m.sequential.transit = transit{}
	m.ledger.rounds.lps = uint64(n)
	span := float64(min(max(len(owners)/n/2, minSpan), maxSpan/2))
	p := &pacer{
		sync: m.options.Sync, fixed: m.options.Window, ring: ring, span: span, factor: superstepFactor,
		seconds: min(span/busiest, math.MaxFloat32), events: span,
		brake: &m.ledger.brake, totals: &m.ledger.rounds, progress: &m.Progress, origin: m.origin.High,
	}
	t.lps[0].pacer = p
	t.board.slots = memory.Make[slot](n)
	t.board.gvt, t.board.pacing = start, p.current()
	t.board.round.Store(1)
	return t
}

// aim sets the time up to which the next run goes.
func (t *team) aim(horizon float64) {
	t.board.stop.Store(false)
	for _, lp := range t.lps {
		lp.horizon, lp.census = horizon, census{}
	}
}

// finished reports whether everything up to the horizon, or a fault, is committed.
func (t *team) finished() bool { return t.board.gvt.Time > t.lps[0].horizon || t.halted() }

// cut brings the horizon of a stopped run back to GVT. A short
// run then commits the events at that very time, and ends any migration.
func (t *team) cut() {
	horizon := t.board.gvt.Time
	t.aim(horizon)
	// The reports made so far do not cover what is undone here.
	t.board.round.Add(1)
	for _, lp := range t.lps {
		lp.adoptGVT()
		lp.undoFrom(channel.Key{Time: math.Nextafter(horizon, math.Inf(1))})
	}
}
