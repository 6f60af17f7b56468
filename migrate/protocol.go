package migrate

import (
	"slices"

	"pnsm/channel"
	"pnsm/internal/kernel/parcel"
)

// Busy reports whether the LP has yet to report the end of its last migration to GVT.
func (n *Node) Busy() bool { return n.leaving != nil }

// Depart sends some of the LP's voxels to another LP, unless they or a
// neighbour are claimed. The LP must not be Busy, and gvt must be the result of
// the last round, with the LP yet to report in this one: then no LP has
// forgotten anything from gvt on, and Report keeps it so.
func (n *Node) Depart(voxels []int32, to int, gvt channel.Key) bool {
	slices.Sort(voxels)
	m := &parcel.Move{Source: n.self, Destination: to, Floor: gvt, Voxels: voxels}
	m.Places = n.surroundings(m)
	claimed := n.shared.claim(m.Places)
	if !claimed {
		return false
	}
	m.Home, m.Away = parcel.Party{LP: n.self, Told: true}, parcel.Party{LP: to}
	n.host.Evict(voxels, gvt)
	n.surrender(m, &m.Away)
	for _, p := range m.Places[len(voxels):] {
		if lp := int(p.Owner); m.Party(lp) == nil {
			m.Parties = append(m.Parties, parcel.Party{LP: lp})
			n.surrender(m, m.Party(lp))
		}
	}
	n.carrier.Pack(m)
	for _, a := range m.Home.Arrivals {
		n.hub.Port(to).Vouch(a)
	}
	m.Earliest = channel.Never()
	m.Awaited.Store(int32(2 + 2*len(m.Parties)))
	n.follow(m)
	n.leaving = m
	n.Voxels -= len(voxels)
	n.Out += uint64(len(voxels))
	for i := range m.Parties {
		n.post(m.Parties[i].LP, channel.Mv, m)
	}
	n.post(to, channel.Voxel, m)
	return true
}

// surrender takes what has passed between the voxels and a party out of the source's logs.
func (n *Node) surrender(m *parcel.Move, p *parcel.Party) {
	port := n.hub.Port(p.LP)
	p.Consumed, p.Arrivals, p.Departures = port.Consumed(), port.Surrender(m.Floor, m.Has), port.Disown(m.Floor, m.Has)
}

func (n *Node) surroundings(m *parcel.Move) []parcel.Place {
	all := slices.Clone(m.Voxels)
	for _, v := range all {
		n.marked[v] = true
	}
	for _, v := range m.Voxels {
		for _, u := range n.shared.graph.Row(v) {
			if !n.marked[u] {
				n.marked[u], all = true, append(all, u)
			}
		}
	}
	slices.Sort(all[len(m.Voxels):])
	places := make([]parcel.Place, 0, len(all))
	for _, v := range all {
		n.marked[v] = false
		places = append(places, parcel.Place{Voxel: v, Owner: n.Owners[v], Epoch: n.Epochs[v]})
	}
	return places
}

// follow updates the view for the moved voxels.
func (n *Node) follow(m *parcel.Move) {
	for _, p := range m.Places[:len(m.Voxels)] {
		n.relocate(p.Voxel, m.Destination, p.Epoch+1)
	}
}

func (n *Node) post(to int, kind channel.Kind, m *parcel.Move) {
	n.hub.Port(to).Post(channel.Message{Kind: kind}, m)
}

// Report returns, once in each GVT round, the key at which the LP holds GVT. A
// migration under way holds it where it is. One that is done counts once more, like a
// message, since the destination may have reported before it came.
func (n *Node) Report() channel.Key {
	m := n.leaving
	switch {
	case m == nil:
		return channel.Never()
	case !m.Done.Load():
		return m.Floor
	}
	n.leaving = nil
	return m.Earliest
}

// Handle takes a voxel, mv, recv or forw message. It returns false if the
// message has overtaken the one that it must follow, and its channel must stay
// closed.
func (n *Node) Handle(from *channel.Port, kind channel.Kind, carried any) bool {
	m := carried.(*parcel.Move)
	switch kind {
	case channel.Voxel:
		n.receive(from, m)
	case channel.Mv:
		n.forward(from, m)
	case channel.Recv:
		p := m.Party(n.self)
		if !p.Told {
			return false
		}
		for _, d := range p.Departures {
			from.Accept(d)
		}
		n.settle(m)
	case channel.Forw:
		if !m.Arrived {
			return false
		}
		n.catchUp(from, m)
	}
	return true
}

// catchUp gives the voxels what a third party has sent them since the source last read.
func (n *Node) catchUp(port *channel.Port, m *parcel.Move) {
	p := m.Party(port.Peer)
	for _, a := range p.Arrivals {
		if isCancelled(a, p.Projected) {
			n.host.Discard(a)
		} else {
			port.Accept(a)
		}
	}
	for _, a := range channel.Replay(p.Undelivered, p.Projected) {
		n.host.Deliver(port, a)
	}
	n.carrier.Conclude(m)
	n.settle(m)
}

// isCancelled reports whether a projected list cancels a diffusion that came before it.
func isCancelled(a channel.Message, projected []channel.Message) bool {
	return slices.ContainsFunc(projected, func(anti channel.Message) bool {
		return anti.Kind == channel.LocalAnti && anti.To == a.To && !a.Key().Before(anti.Key())
	})
}

// project returns what a party has sent the voxels, and the source has not read.
func (n *Node) project(source *channel.Port, m *parcel.Move) []channel.Message {
	var adjacent []int32
	for _, v := range m.Voxels {
		if slices.ContainsFunc(n.shared.graph.Row(v), n.owns) {
			adjacent = append(adjacent, v)
		}
	}
	return source.Project(m.Party(n.self).Consumed, adjacent, n.Stale)
}

// receive is the destination's part.
func (n *Node) receive(source *channel.Port, m *parcel.Move) {
	n.carrier.MakeRoom(m)
	// What this LP has sent the voxels too late will happen again, as local events.
	for _, late := range channel.Replay(nil, n.project(source, m)) {
		n.host.Undo([]int32{late.From}, late.Key().Cause())
	}
	projected := n.project(source, m)
	source.Disown(m.Floor, m.Has)
	// Only places with no neighbour here can be out of date, so no edge count
	// changes.
	for _, p := range m.Places {
		n.Owners[p.Voxel], n.Epochs[p.Voxel] = p.Owner, p.Epoch
	}
	n.follow(m)
	for _, v := range m.Voxels {
		n.shared.owners[v] = int32(n.self)
		n.host.Adopt(v, m.Source)
	}
	n.Voxels += len(m.Voxels)
	n.In += uint64(len(m.Voxels))
	n.carrier.Unpack(m)
	for _, a := range m.Home.Arrivals {
		source.Accept(a)
	}
	n.vouch(m, &m.Home)
	for i := range m.Parties {
		n.vouch(m, &m.Parties[i])
	}
	for _, a := range m.Away.Arrivals {
		if isCancelled(a, projected) {
			n.host.Discard(a)
		}
	}
	m.Arrived = true
	n.carrier.Conclude(m)
	n.settle(m)
}

// vouch makes the destination's anti-messages to a party cover what the voxels have
// sent there, from the recv on.
func (n *Node) vouch(m *parcel.Move, p *parcel.Party) {
	for _, d := range p.Departures {
		n.hub.Port(p.LP).Vouch(d)
	}
	n.post(p.LP, channel.Recv, m)
}

// forward is a third party's part.
func (n *Node) forward(source *channel.Port, m *parcel.Move) {
	p := m.Party(n.self)
	p.Told, p.Projected = true, n.project(source, m)
	source.Redirect(n.hub.Port(m.Destination), m.Floor, m.Has)
	source.Disown(m.Floor, m.Has)
	n.follow(m)
	n.post(m.Destination, channel.Forw, m)
}

// settle counts one awaited message, and ends the migration with the last.
func (n *Node) settle(m *parcel.Move) {
	left := m.Awaited.Add(-1)
	if left == 0 {
		n.shared.release(m.Places)
		m.Done.Store(true)
	}
}
