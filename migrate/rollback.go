package migrate

import (
	"pnsm/channel"
)

// rollbackPolicy is the policy of Lindén et al., section 6: an LP that is ahead
// suffers rollbacks, and asks their cause for voxels. That is one of many neighbours by
// chance, so it asks the busiest too. So does an LP that the window holds back, or that
// has no work, and which suffers few.
//
// A request gives the asker's load, which is the time that it needs for a simulated
// second. The LP that is asked sheds only if its own has been higher for a while.
type rollbackPolicy struct {
	node *Node
	// threshold is R, in events.
	threshold float64
	voxels    []voxelMetric
	// worst is the voxel with the most frequent rollbacks among those that have passed
	// the threshold in this period, or -1. culprit caused its last.
	worst   int32
	culprit int
	// cost is the time for an event and its messages, and traffic the mean of those.
	cost, traffic float64
	// fair is the LP's share of all the load.
	fair float64
	// claims adds up each peer's requests.
	claims []float64
	turn   int
	// rest is the periods between two searches for lookahead, of which rested have passed.
	rest, rested int
}

// voxelMetric is the running mean of the events between a voxel's rollbacks.
type voxelMetric struct {
	last uint32
	mean float32
}

// NewRollback returns the rollback-rate policy with threshold R.
func NewRollback(n *Node, threshold float64) Policy {
	return &rollbackPolicy{
		node: n, threshold: threshold, worst: -1,
		voxels: make([]voxelMetric, len(n.Owners)), claims: make([]float64, len(n.edges)),
	}
}

func (p *rollbackPolicy) Straggler(voxel int32, peer int, events uint64) {
	m := &p.voxels[voxel]
	if m.mean == 0 {
		m.mean = float32(firstInterval * p.threshold)
	} else {
		m.mean += (float32(uint32(events)-m.last+1) - m.mean) / intervalMemory
	}
	m.last = uint32(events)
	if float64(m.mean) < p.threshold && (p.worst < 0 || m.mean <= p.voxels[p.worst].mean) {
		p.worst, p.culprit = voxel, peer
	}
}

func (p *rollbackPolicy) load() float64 { return p.node.host.Load() * p.cost }

func (p *rollbackPolicy) Review(period Period) Plan {
	n := p.node
	p.traffic += (period.Traffic - p.traffic) / loadMemory
	p.cost = period.Cost * (1 + timedMessageCost*p.traffic)
	p.fair, _ = n.publish(p.load(), period.Capacity)
	for peer := range p.claims {
		p.claims[peer] *= 1 - 1.0/claimMemory
	}
	worst := p.worst
	p.worst = -1
	if n.isCrowded(n.self) {
		return Plan{}
	}
	busiest := -1
	if period.Waiting > heldBack || worst >= 0 {
		busiest = p.busiest()
	}
	if period.Waiting > heldBack && p.load() < starved*p.fair {
		busiest = p.farOr(busiest)
	}
	if worst >= 0 && n.owns(worst) {
		p.ask(p.culprit, worst)
	}
	if busiest >= 0 && (worst < 0 || busiest != p.culprit) {
		p.ask(busiest, -1)
	}
	return p.gainLookahead(worst)
}

func (p *rollbackPolicy) ask(peer int, near int32) {
	if p.surplus(peer, p.node.self, p.node.loadOf(peer), p.load()) > deadBand {
		p.node.hub.Port(peer).Post(channel.Message{Kind: channel.Request, Time: p.load(), To: near}, nil)
	}
}

// surplus returns the share of its load that one LP should give another: enough to be
// level with it or, if that one is nearer to an LP with room, to be near its fair part.
func (p *rollbackPolicy) surplus(giver, taker int, load, other float64) float64 {
	if !(load > 0) {
		return 0
	}
	share := (1 - other/load) / 2
	if other < p.fair { // no more than fills it
		share = min(share, max(p.fair-other, overfill*p.fair)/load)
	}
	if p.node.hopsOf(taker) < p.node.hopsOf(giver) && p.node.hopsOf(taker) > 0 {
		share = max(share, passedOn*(1-p.fair/load))
	}
	return max(share, 0)
}

// busiest returns the neighbour with the highest surplus. An LP that has none tries each
// peer in turn.
func (p *rollbackPolicy) busiest() int {
	n, peer, most := p.node, -1, -1.0
	for _, port := range n.hub.Ports {
		if !n.Borders(port.Peer) {
			continue
		}
		if share := p.surplus(port.Peer, n.self, n.loadOf(port.Peer), p.load()); share > most {
			peer, most = port.Peer, share
		}
	}
	if peer < 0 {
		p.turn++
		peer = n.hub.Ports[p.turn%len(n.hub.Ports)].Peer
	}
	return peer
}

// farOr returns an LP that is overwhelmed, unless a neighbour is. Passing its load along
// a chain would move nearly every voxel on the way, several times.
func (p *rollbackPolicy) farOr(neighbour int) int {
	level := overwhelmed * p.fair
	if p.node.loadOf(neighbour) > level || len(p.claims) < manyLPs {
		return neighbour
	}
	if far := p.node.callFar(level); far >= 0 {
		return far
	}
	return neighbour
}

func (p *rollbackPolicy) Request(peer int, m *channel.Message) Plan {
	share := p.surplus(p.node.self, peer, p.load(), m.Time)
	p.claims[peer] = max(p.claims[peer]+share-deadBand, 0)
	if p.claims[peer] < patience {
		return Plan{}
	}
	p.claims[peer] = 0
	near := m.To
	if near >= 0 && p.node.owns(near) { // it has come here since
		near = -1
	}
	return Plan{To: peer, Near: near, Share: shedding * share}
}
