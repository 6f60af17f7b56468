package nsm

import (
	"pnsm/engine/internal/method"
	"pnsm/internal/base/network"
)

// LPs with their own copies of the records keep them between runs. Most runs end at a sample,
// which needs only the counts, and each LP unloads its own. To copy or even read all the
// records on one thread would take them out of the LPs' caches: a tenth of the Ising model's time.

// census is what an LP found at the end of a run.
type census struct {
	taken      bool
	population int64
}

// takeCensus unloads the counts of an LP whose run has reached its horizon.
func (lp *process) takeCensus(state *network.State, owners []int32) {
	if !lp.census.taken && lp.team.detached {
		lp.census = census{true, lp.store.UnloadPart(state, owners, int32(lp.id))}
	}
}

// takeStock follows a run. Unless that has reached its horizon, it gathers the records.
func (m *Method) takeStock(reached bool) {
	m.scattered = m.team.detached
	if !reached {
		m.gather()
		return
	}
	for _, lp := range m.team.lps { // one may have been stopped just before
		lp.takeCensus(&m.State, m.owners)
	}
}

// gather brings the store's records up to date. It must precede any use of them.
func (m *Method) gather() {
	if !m.scattered {
		return
	}
	m.scattered = false
	for v, owner := range m.owners {
		m.store.Take(int32(v), &m.team.lps[owner].store)
	}
}

func (m *Method) Unload() {
	switch {
	case !m.scattered:
		m.store.Unload(&m.State)
	case m.team.lps[0].history.timed:
		m.Net.RoundLevels(m.stored, &m.State)
	}
}

// countLevels adds each LP's voxels and molecules to a report. The state's counts are up to date.
func (m *Method) countLevels(report []method.LP) {
	switch {
	case m.team == nil:
		report[0].Voxels, report[0].Population = m.Net.Voxels(), network.Population(m.State.Counts)
	case m.scattered && !m.team.lps[0].history.timed: // a census leaves out the levels that vary
		for id, lp := range m.team.lps {
			report[id].Voxels, report[id].Population = lp.node.Voxels, lp.census.population
		}
	default:
		species := len(m.Net.Species)
		for v, f := range m.store.FileOrder() {
			lp := &report[m.owners[v]]
			lp.Voxels++
			lp.Population += network.Population(m.State.Counts[int(f)*species:][:species])
		}
	}
}
