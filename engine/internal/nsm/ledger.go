package nsm

import (
	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
)

// ledger keeps the figures of a trajectory, across teams.
type ledger struct {
	// alone counts the events of the sequential method, and tallies the rest.
	alone   uint64
	tallies []tally
	rounds  roundTotals
	// brake outlasts a team, or each timed change would let thrashing begin again.
	brake brake
	// report is scratch space.
	report []method.LP
}

// reset empties the ledger and keeps its storage. An ensemble does this for
// every replicate, and collecting garbage would take a core from its workers.
func (l *ledger) reset() { *l = ledger{tallies: l.tallies[:0], report: l.report} }

func (l *ledger) tally(id int) *tally {
	if missing := id + 1 - len(l.tallies); missing > 0 {
		l.tallies = append(l.tallies, make([]tally, missing)...)
	}
	return &l.tallies[id]
}

func (m *Method) Events() uint64 {
	events := m.ledger.alone
	for i := range m.ledger.tallies {
		events += m.ledger.tallies[i].executed - m.ledger.tallies[i].undone
	}
	return events
}

func (m *Method) Report(levels bool) []method.LP {
	l := &m.ledger
	if n := max(len(l.tallies), 1); len(l.report) != n {
		l.report = memory.Make[method.LP](n)
	}
	clear(l.report)
	for id, t := range l.tallies {
		useful, rollback, migration := t.split()
		l.report[id] = method.LP{
			Events: uint64(t.standing()), RolledBack: t.undone,
			Rollbacks: t.rollbacks, Stragglers: t.stragglers, AntiMessages: t.antiMessages,
			MigratedIn: t.migratedIn, MigratedOut: t.migratedOut,
			UsefulSeconds: useful / 1e9, RollbackSeconds: rollback / 1e9,
			WaitingSeconds: float64(t.waiting) / 1e9, MigrationSeconds: migration / 1e9,
		}
	}
	l.report[0].Events += l.alone
	if levels {
		m.countLevels(l.report)
	}
	return l.report
}

func (m *Method) Owners(owners []int32) {
	if m.team == nil {
		return
	}
	for v, f := range m.store.FileOrder() {
		owners[f] = m.owners[v]
	}
}

func (m *Method) Division() method.Division {
	r := &m.ledger.rounds
	d := method.Division{Rounds: r.rounds}
	if r.capacity > 0 {
		d.Balance = float64(r.executed) / float64(r.capacity)
	}
	d.Braked = float64(r.braked) / float64(max(r.executed+m.ledger.alone, 1))
	if m.team != nil {
		d.EdgeCut = m.graph.Cut(m.owners)
	}
	return d
}
