package split

import (
	"pnsm/engine/internal/method"
	"pnsm/internal/base/network"
)

// books has the figures since Start, which have no part in the trajectory.
type books struct {
	// accounts has one for each LP that there has been.
	accounts, report []method.LP
	events           uint64
	work, lastWork   uint64
	// rounds counts the steps on several LPs. They did made work in those, and could have done
	// fullest had each been as busy as the busiest.
	rounds, made, fullest uint64
}

func (m *Method) resetBooks() {
	m.books = books{accounts: append(m.accounts[:0], method.LP{}), report: m.report}
	clear(m.load)
	for _, lp := range m.lps {
		lp.Busy, lp.Waited = 0, 0
	}
}

func (m *Method) Events() uint64 { return m.events }
func (m *Method) Work() uint64   { return m.work }

// closeAccounts books what the LPs have done, and returns their work.
func (m *Method) closeAccounts() (work uint64) {
	var most uint64
	for i, lp := range m.lps {
		m.accounts[i].Events += lp.events
		m.events += lp.events
		work, most = work+lp.work, max(most, lp.work)
		m.clock.Error = max(m.clock.Error, lp.sweepError)
		lp.events, lp.work, lp.sweepError = 0, 0, 0
	}
	if len(m.lps) > 1 {
		m.rounds, m.made, m.fullest = m.rounds+1, m.made+work, m.fullest+most*uint64(len(m.lps))
	}
	return work
}

// closeTimes books the LPs' times. They must not be running.
func (m *Method) closeTimes() {
	for i, lp := range m.lps[:min(len(m.lps), len(m.accounts))] {
		m.accounts[i].UsefulSeconds += float64(lp.Busy) / 1e9
		m.accounts[i].WaitingSeconds += float64(lp.Waited) / 1e9
		lp.Busy, lp.Waited = 0, 0
	}
}

func (m *Method) MostLPs(limit int) (ever, now int) {
	ever = min(max(int(m.plan.voxels)/voxelsPerLP, 1), limit)
	return ever, int(min(max(max(m.lastWork, m.plan.surveyWork)/workPerLP, 1), uint64(ever)))
}

func (m *Method) Deploy(n int, _ bool) {
	m.closeTimes()
	for len(m.accounts) < n {
		m.accounts = append(m.accounts, method.LP{})
	}
	if n != len(m.lps) {
		m.hire(n)
		for _, lp := range m.lps {
			lp.fitPlan()
		}
	}
}

// hire makes n new LPs, and gives them their voxels.
func (m *Method) hire(n int) {
	m.lps = nil
	for range n {
		m.lps = append(m.lps, &process{team: &m.team})
	}
	m.issued.Store(0)
	m.lps[0].end = m.geometry.voxels
	m.share(func(int, int32, int32) {})
}

// divide evens out the LPs' recent work, and counts the voxels that move.
func (m *Method) divide() {
	m.weigh()
	m.share(func(i int, before, after int32) {
		from, to := &m.accounts[i-1], &m.accounts[i]
		if after > before {
			from, to = to, from
		}
		moved := uint64(max(after-before, before-after))
		from.MigratedOut += moved
		to.MigratedIn += moved
	})
}

// weigh moves each LP's bias towards where all would have taken equally long. Work is only
// about the time, and cores differ.
func (m *Method) weigh() {
	var all int64
	for _, lp := range m.lps {
		all += lp.spent
	}
	if all < weighEvery*int64(len(m.lps)) {
		return
	}
	for _, lp := range m.lps {
		excess := float64(lp.spent)*float64(len(m.lps))/float64(all) - 1
		lp.bias, lp.spent = min(max(lp.bias+float64(biasGain*excess), -mostBias), mostBias), 0
	}
}

// share sets the borders by the blocks' loads, which then fade. It tells of each LP's first voxel.
func (m *Method) share(moved func(lp int, before, after int32)) {
	if len(m.lps) == 1 {
		return
	}
	const emptyLoad = 4 * costBlock
	var all, passed uint64
	for _, load := range m.load {
		all += load + emptyLoad
	}
	var speeds, before float64
	for _, lp := range m.lps {
		speeds += 1 - lp.bias
	}
	block := 0
	for i := 1; i < len(m.lps); i++ {
		before += 1 - m.lps[i-1].bias
		for block < len(m.load) && float64(passed+(m.load[block]+emptyLoad)/2) < float64(all)*before/speeds {
			passed += m.load[block] + emptyLoad
			block++
		}
		border := int32(min(block*blockVoxels, int(m.geometry.voxels)))
		moved(i, m.lps[i].first, border)
		m.lps[i-1].end, m.lps[i].first, m.lps[i].end = border, border, m.geometry.voxels
	}
	for i := range m.load {
		m.load[i] -= m.load[i] / 4
	}
}

func (m *Method) Report(levels bool) []method.LP {
	m.closeTimes()
	m.report = append(m.report[:0], m.accounts...)
	p := m.plan
	for i := 0; levels && i < len(m.lps); i++ {
		lp, entry := m.lps[i], &m.report[i]
		entry.Voxels = int(lp.end - lp.first)
		for s := range p.species {
			entry.Population += network.Population(m.column(int32(s))[lp.first:lp.end])
			for v := lp.first; p.species[s].levels != nil && v < lp.end; v++ {
				if p.species[s].clampedIn(v) {
					entry.Population += int64(m.state.Counts[int(p.file[v])*len(p.species)+s])
				}
			}
		}
	}
	return m.report
}

func (m *Method) Owners(owners []int32) {
	for i, lp := range m.lps {
		for _, f := range m.plan.file[lp.first:lp.end] {
			owners[f] = int32(i)
		}
	}
}

func (m *Method) Division() method.Division {
	d := method.Division{Rounds: m.rounds}
	if m.fullest > 0 {
		d.Balance = float64(m.made) / float64(m.fullest)
	}
	if len(m.lps) == 1 {
		return d
	}
	owners := make([]int32, m.plan.voxels)
	m.Owners(owners)
	for _, s := range m.plan.movers {
		d.EdgeCut = max(d.EdgeCut, m.plan.species[s].routes.operator.Cut(owners))
	}
	return d
}
