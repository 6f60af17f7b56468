package nsm

import (
	"fmt"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
)

// WhySequential says why Time Warp cannot run a model, or returns "".
func WhySequential(net *network.Network) string {
	switch {
	case net.Script.Watches():
		return "its events are triggered by the counts, which must be looked at after every reaction"
	case len(net.Sensed) > 0 && leastRing(true, net.Adjacent) > maxRing:
		// The notifications of one event must fit in a ring.
		return fmt.Sprintf("it uses neighbours(), and a voxel has %s neighbours, where several threads allow %s",
			human.Count(mostNeighbours(net.Adjacent)), human.Count(maxRing/2-1))
	}
	return ""
}

// MostLPs goes by the voxels in which anything can happen.
func (m *Method) MostLPs(limit int) (ever, now int) {
	m.gather()
	active := 0
	for v := int32(0); int(v) < m.Net.Voxels() && active < limit*voxelsPerLP; v++ {
		if m.store.Rate(m.store.At(v)) > 0 {
			active++
		}
	}
	return max(min(m.Net.Voxels()/voxelsPerLP, limit), 1), max(active/voxelsPerLP, 1)
}

func (m *Method) Deploy(n int, afresh bool) {
	switch {
	case afresh:
		m.earlier = m.owners
		m.deploy(n, nil)
	case m.team != nil && len(m.team.lps) == n:
		m.deploy(n, m.owners)
	default:
		m.deploy(n, m.earlier)
	}
}

// deploy gives the voxels to n LPs, by owners or else by a new partition.
func (m *Method) deploy(n int, owners []int32) {
	m.disband()
	if n == 1 || m.failed != nil {
		m.sequential.queue.reset(m.store, func(int32) bool { return true })
		return
	}
	m.sequential.queue = queue{}
	m.needGraph()
	m.owners = owners
	ties := m.ties(n)
	if owners == nil {
		m.owners = m.partition(n, ties)
	}
	m.team = m.newTeam(n, m.owners, ties)
}

func (m *Method) needGraph() {
	if m.graph.Start == nil {
		m.graph = m.store.Graph()
	}
}
