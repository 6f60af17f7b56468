package paths

import (
	"slices"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
)

// The borders between LPs follow the time that each takes. That may depend on the
// machine and the moment, since the trajectory does not depend on the borders.

// books has the figures of each LP that has existed since Start.
type books struct {
	accounts []account
	// rounds counts the windows. fullest adds up, over those with several LPs, the
	// visits that all could have made had each been as busy as the busiest.
	rounds        uint64
	made, fullest int64
	// times has the nanoseconds that each LP has spent since the last review.
	times  []int64
	report []method.LP
}

type account struct {
	// events is for the windows that have ended, and ahead for the one under way.
	events, ahead     int64
	busy, waited      int64
	movedIn, movedOut uint64
}

func (b *books) reset(lps []*process) {
	*b = books{accounts: b.accounts[:0], times: b.times, report: b.report}
	for _, lp := range lps {
		lp.Busy, lp.Waited = 0, 0
	}
}

// MostLPs goes by the events that a window of the usual length would have.
func (m *Method) MostLPs(limit int) (ever, now int) {
	ever = min(max(m.plan.voxels/voxelsPerLP, 1), limit)
	events := min(m.clock.Rate*m.plan.longest, visitsPerMolecule*float64(m.molecules))
	if !(events > eventsPerLP) {
		return ever, 1
	}
	return ever, int(min(events/eventsPerLP, float64(ever)))
}

// Deploy keeps the borders, unless it is told otherwise or the LPs are others.
func (m *Method) Deploy(n int, afresh bool) {
	if len(m.lps) > 0 {
		m.present() // the commit is about to forget its changes
	}
	m.closeAccounts()
	for len(m.accounts) < n {
		m.accounts = append(m.accounts, account{})
	}
	if n != len(m.lps) {
		afresh = true
		m.lps, m.stages, m.times = nil, memory.Make[stage](n), make([]int64, n)
		for id := range n {
			m.lps = append(m.lps, newProcess(&m.team, id, n))
		}
		m.issued.Store(0)
		m.ordered = 0
		m.commit = commit{process: m.lps[0], deaths: make([][]int32, 1+n)}
	}
	m.window.known = false
	if afresh {
		m.divide()
	}
}

// closeAccounts moves the LPs' times to their accounts.
func (m *Method) closeAccounts() {
	for i, lp := range m.lps[:min(len(m.lps), len(m.accounts))] {
		m.accounts[i].busy += lp.Busy
		m.accounts[i].waited += lp.Waited
		lp.Busy, lp.Waited = 0, 0
	}
}

// expectedLoad returns the visits that a voxel's molecules are expected to make in a window.
func (m *Method) expectedLoad(v int32) float64 {
	p, length := m.plan, min(m.clock.Wanted, m.plan.longest)
	load := float64(emptyLoad * float64(len(p.species)))
	for s := range p.species {
		if !p.species[s].rests {
			load += float64(float64(m.counts[p.site(int32(s), v)]) * (1 + float64(p.species[s].jumpRate*length)))
		}
	}
	return load
}

// divide gives each LP an equal part of the expected load.
func (m *Method) divide() {
	n, voxels := len(m.lps), int32(m.plan.voxels)
	m.borders = append(m.borders[:0], 0)
	if n > 1 {
		all, sum := 0.0, 0.0
		for v := range voxels {
			all += m.expectedLoad(v)
		}
		for v := range voxels {
			for len(m.borders) < n && sum >= all*float64(len(m.borders))/float64(n) {
				m.borders = append(m.borders, v)
			}
			sum += m.expectedLoad(v)
		}
	}
	for len(m.borders) <= n {
		m.borders = append(m.borders, voxels)
	}
}

// credit books a whole window's events to the LPs that laid them. What is not
// booked counts as the leader's.
func (m *Method) credit() {
	if len(m.lps) == 1 {
		return
	}
	var most int64
	for i, lp := range m.lps {
		m.accounts[i].events += lp.work.events
		m.times[i] += lp.spent
		most = max(most, lp.work.visits)
	}
	for _, gone := range m.commit.consumed {
		if gone.lp >= 0 {
			m.accounts[gone.lp].events -= int64(gone.jumps)
		}
	}
	m.made += m.commit.done.visits
	m.fullest += most * int64(len(m.lps))
}

// review moves each border towards where the LPs on its two sides would have taken
// equally long.
func (m *Method) review() {
	n := len(m.lps)
	if n == 1 || slices.Max(m.times) < reviewEvery {
		return
	}
	var all, before int64
	for _, t := range m.times {
		all += t
	}
	load := float64(m.commit.done.visits) + float64(emptyLoad*float64(len(m.counts)))
	for i := 1; i < n; i++ {
		before += m.times[i-1]
		excess := float64(before)/float64(all) - float64(i)/float64(n)
		limit := reviewLimit / float64(n)
		m.shift(i, min(max(reviewGain*excess, -limit), limit)*load)
	}
	clear(m.times)
}

// shift hands about so much load from LP i − 1 to LP i, or back if it is negative.
func (m *Method) shift(i int, load float64) {
	from, to, step, edge := i-1, i, int32(-1), m.borders[i-1]
	if load < 0 {
		from, to, step, edge, load = i, i-1, 1, m.borders[i+1], -load
	}
	for m.borders[i] != edge {
		next := m.expectedLoad(m.borders[i] + min(step, 0))
		if load < next/2 {
			return
		}
		load -= next
		m.borders[i] += step
		m.accounts[from].movedOut++
		m.accounts[to].movedIn++
	}
}

func (m *Method) Report(levels bool) []method.LP {
	m.closeAccounts()
	m.report = m.report[:0]
	unbooked := int64(m.Events())
	for i, a := range m.accounts {
		m.report = append(m.report, method.LP{
			MigratedIn: a.movedIn, MigratedOut: a.movedOut,
			UsefulSeconds: float64(a.busy) / 1e9, WaitingSeconds: float64(a.waited) / 1e9,
		})
		if i > 0 {
			// After a snapshot within a window, some of what is booked came before.
			events := min(max(a.events+a.ahead, 0), unbooked)
			m.report[i].Events, unbooked = uint64(events), unbooked-events
		}
	}
	m.report[0].Events = uint64(unbooked)
	if !levels {
		return m.report
	}
	sites, p := m.present(), m.plan
	for i := range m.lps {
		first, end := m.borders[i], m.borders[i+1]
		m.report[i].Voxels = int(end - first)
		for s := range int32(len(p.species)) {
			m.report[i].Population += network.Population(all(p, sites, s)[first:end])
			for _, v := range p.species[s].clampedAmong(first, end) {
				m.report[i].Population += int64(m.run.State.Counts[int(p.file[v])*len(p.species)+int(s)] - sites[p.site(s, v)])
			}
		}
	}
	return m.report
}

func (m *Method) Owners(owners []int32) {
	for v, f := range m.plan.file {
		owners[f] = int32(m.owner(int32(v)))
	}
}

func (m *Method) Division() method.Division {
	d := method.Division{Rounds: m.rounds, SerialSeconds: float64(m.serial) / 1e9}
	if m.fullest > 0 {
		d.Balance = float64(m.made) / float64(m.fullest)
	}
	if len(m.lps) == 1 {
		return d
	}
	owners := make([]int32, m.plan.voxels)
	m.Owners(owners)
	for op := range m.plan.operators {
		if op != nil {
			d.EdgeCut = max(d.EdgeCut, op.Cut(owners))
		}
	}
	return d
}
