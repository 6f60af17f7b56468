package engine

import (
	"slices"

	"pnsm/internal/memory"
	"pnsm/internal/network"
)

// maxSamples bounds a timeline. When it is reached, every other sample goes.
const maxSamples = 256

// ledger keeps a simulation's figures, across teams.
type ledger struct {
	// restored counts the events before the snapshot that it began from.
	restored uint64
	elapsed  int64
	accounts []account
	rounds   roundTotals
	// spent has the time run on each number of LPs.
	spent []int64
	// Of the calls to sample, one in 1<<thinning is kept.
	calls, samples int
	thinning       uint
	// points is scratch space.
	points []LPSample
}

// reset empties the ledger and keeps its storage. An ensemble does this for
// every replicate, and collecting garbage would take a core from its workers.
func (l *ledger) reset() {
	*l = ledger{accounts: l.accounts[:0], spent: l.spent[:0], points: l.points}
}

type account struct {
	tally    tally
	cpu      int
	timeline []LPSample
}

func (l *ledger) account(id int) *account {
	for n := len(l.accounts); n <= id; n++ {
		l.accounts = slices.Grow(l.accounts, 1)[:n+1]
		l.accounts[n] = account{cpu: -1, timeline: l.accounts[n].timeline[:0]}
	}
	return &l.accounts[id]
}

func (l *ledger) tally(id int) *tally { return &l.account(id).tally }

func (l *ledger) events() uint64 {
	events := l.restored
	for i := range l.accounts {
		events += l.accounts[i].tally.executed - l.accounts[i].tally.undone
	}
	return events
}

func (l *ledger) useful() (total float64) {
	for i := range l.accounts {
		useful, _, _ := l.accounts[i].tally.split()
		total += useful
	}
	return total
}

func (l *ledger) ran(lps int, spent int64) {
	for len(l.spent) <= lps {
		l.spent = append(l.spent, 0)
	}
	l.spent[lps] += spent
}

// sample adds a point to the timelines.
func (s *Simulation) sample() {
	l := &s.ledger
	// Nobody asks where the load is in a single voxel, and ensembles of those
	// would notice the cost.
	if l.calls++; (l.calls-1)%(1<<l.thinning) != 0 || s.net.Voxels() == 1 {
		return
	}
	for id, point := range s.points() {
		a := l.account(id)
		a.timeline = append(a.timeline, point)
	}
	if l.samples++; l.samples <= maxSamples {
		return
	}
	l.samples, l.thinning = maxSamples/2+1, l.thinning+1
	for id := range l.accounts {
		// Count from the end, which the timelines of late LPs share.
		timeline, kept := l.accounts[id].timeline, 0
		for i := (len(timeline) - 1) % 2; i < len(timeline); i += 2 {
			timeline[kept] = timeline[i]
			kept++
		}
		l.accounts[id].timeline = timeline[:kept]
	}
}

// points returns where each LP stands now, until its next call.
func (s *Simulation) points() []LPSample {
	s.ledger.account(s.lps() - 1)
	if len(s.ledger.points) != len(s.ledger.accounts) {
		s.ledger.points = memory.Make[LPSample](len(s.ledger.accounts))
	}
	points := s.ledger.points
	for id := range points {
		t := s.ledger.tally(id)
		useful, rollback, migration := t.split()
		points[id] = LPSample{
			Time: s.state.Time, Events: t.executed - t.undone, RolledBack: t.undone,
			Rollbacks: t.rollbacks, Stragglers: t.stragglers, AntiMessages: t.antiMessages,
			MigratedIn: t.migratedIn, MigratedOut: t.migratedOut,
			UsefulSeconds: useful / 1e9, RollbackSeconds: rollback / 1e9,
			WaitingSeconds: float64(t.waiting) / 1e9, MigrationSeconds: migration / 1e9,
		}
	}
	for v := range int32(s.net.Voxels()) {
		point := &points[0]
		if s.team != nil {
			point = &points[s.owners[v]]
		}
		point.Voxels++
		point.Population += s.store.Population(s.store.At(v))
	}
	return points
}

// Stats returns the figures of the work done so far.
func (s *Simulation) Stats() Stats {
	l := &s.ledger
	stats := Stats{
		Events: l.events(), Seconds: float64(l.elapsed) / 1e9, Threads: s.lps(),
		Supersteps: l.rounds.rounds, Alpha: 1, Beta: 1, EdgeCut: s.edgeCut(),
	}
	if len(l.spent) > 0 {
		stats.Threads = slices.Index(l.spent, slices.Max(l.spent))
	}
	for id, point := range s.points() {
		a := l.account(id)
		stats.LPs = append(stats.LPs, LPStats{CPU: a.cpu, LPSample: point, Timeline: slices.Clone(a.timeline)})
		stats.RolledBack += point.RolledBack
		stats.Stragglers += point.Stragglers
		stats.AntiMessages += point.AntiMessages
		stats.Migrations += point.MigratedOut
	}
	if l.rounds.capacity > 0 {
		stats.Alpha = float64(l.rounds.executed) / float64(l.rounds.capacity)
	}
	if committed := stats.Events - l.restored; stats.RolledBack > 0 {
		stats.Beta = float64(committed) / float64(committed+stats.RolledBack)
	}
	return stats
}

func (s *Simulation) edgeCut() int {
	if s.team == nil {
		return 0
	}
	return edgeCut(s.graph, s.owners)
}

func edgeCut(graph network.Graph, owners []int32) (cut int) {
	for v, owner := range owners {
		for _, u := range graph.Row(int32(v)) {
			if owners[u] > owner {
				cut++
			}
		}
	}
	return cut
}
