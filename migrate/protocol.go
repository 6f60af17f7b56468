package migrate

import (
	"slices"
	"sync/atomic"

	"pnsm/channel"
)

// move is one migration, and the parcel of its messages. The source fills it in
// before it sends them; later writers are named field by field.
type move struct {
	source, destination int
	// floor is the GVT to which the voxels were rolled back. They have no
	// history from there on, and all before it is committed.
	floor  channel.Key
	voxels []int32 // ascending
	// places has the voxels and then their neighbours, as they were at the
	// departure. All are claimed.
	places []place
	// parties are the other LPs that have a neighbour.
	parties []party

	// arrived and awaited, the number of forw to come, are the destination's.
	arrived bool
	awaited int
	// done tells the source that the destination has all it needs.
	done atomic.Bool
}

type place struct {
	voxel        int32
	owner, epoch uint16
}

type party struct {
	lp int
	// consumed counts the party's messages that the source had consumed, and
	// arrivals are the diffusions to the voxels that stood among them.
	consumed uint64
	arrivals []channel.Message
	// told is the party's own: it has had the mv. It sets projected, the rest
	// of what it sent to the voxels, before it sends the forw.
	told      bool
	projected []channel.Message
}

func (m *move) has(v int32) bool {
	_, found := slices.BinarySearch(m.voxels, v)
	return found
}

func (m *move) party(lp int) *party {
	for i := range m.parties {
		if m.parties[i].lp == lp {
			return &m.parties[i]
		}
	}
	return nil
}

// Busy reports whether the LP's last migration still holds GVT.
func (n *Node) Busy() bool { return n.leaving != nil }

// Depart sends some of the LP's voxels to another LP, unless they or a
// neighbour are claimed. The LP must not be Busy, and gvt must be the result of
// the last round, with the LP yet to report in this one: then no LP has
// forgotten anything from gvt on, and Report keeps it so.
func (n *Node) Depart(voxels []int32, to int, gvt channel.Key) bool {
	slices.Sort(voxels)
	m := &move{source: n.self, destination: to, floor: gvt, voxels: voxels}
	m.places = n.surroundings(m)
	if !n.shared.claim(m.places) {
		return false
	}
	n.host.Evict(voxels, gvt)
	for _, p := range m.places[len(voxels):] {
		if lp := int(p.owner); lp != n.self && m.party(lp) == nil {
			port := n.hub.Port(lp)
			arrivals := port.Surrender(gvt, m.has)
			for _, a := range arrivals {
				n.host.Discard(a)
			}
			if lp != to {
				m.parties = append(m.parties, party{lp: lp, consumed: port.Consumed(), arrivals: arrivals})
			}
		}
	}
	n.follow(m)
	n.leaving = m
	n.Voxels -= len(voxels)
	n.Out += uint64(len(voxels))
	for i := range m.parties {
		n.post(m.parties[i].lp, channel.Mv, m)
	}
	n.post(to, channel.Voxel, m)
	return true
}

func (n *Node) surroundings(m *move) []place {
	var around []int32
	for _, v := range m.voxels {
		around = append(around, n.shared.graph.Row(v)...)
	}
	slices.Sort(around)
	around = slices.DeleteFunc(slices.Compact(around), m.has)
	places := make([]place, 0, len(m.voxels)+len(around))
	for _, v := range slices.Concat(m.voxels, around) {
		places = append(places, place{v, n.Owners[v], n.Epochs[v]})
	}
	return places
}

// follow updates the view for the moved voxels.
func (n *Node) follow(m *move) {
	for _, p := range m.places[:len(m.voxels)] {
		n.relocate(p.voxel, m.destination, p.epoch+1)
	}
}

func (n *Node) post(to int, kind channel.Kind, m *move) {
	n.hub.Port(to).Post(channel.Message{Kind: kind}, m)
}

// Report returns, once in each GVT round, the key at which the LP holds GVT.
// As with a message, the hold lasts one round longer than the migration: the
// destination may have reported just before it finished.
func (n *Node) Report() channel.Key {
	m := n.leaving
	if m == nil {
		return channel.Never()
	}
	if m.done.Load() {
		n.leaving = nil
	}
	return m.floor
}

// Handle takes a voxel, mv, recv or forw message. It returns false if the
// message has overtaken the one that it must follow, and its channel must stay
// closed.
func (n *Node) Handle(from *channel.Port, kind channel.Kind, parcel any) bool {
	m := parcel.(*move)
	switch kind {
	case channel.Voxel:
		n.receive(from, m)
	case channel.Mv:
		n.forward(from, m)
	case channel.Recv:
		return m.party(n.self).told
	case channel.Forw:
		if !m.arrived {
			return false
		}
		p := m.party(from.Peer)
		for _, a := range channel.Replay(p.arrivals, p.projected) {
			n.host.Deliver(from, a)
		}
		n.settle(m)
	}
	return true
}

// receive is the destination's part.
func (n *Node) receive(source *channel.Port, m *move) {
	// What this LP sent to the voxels will happen again, as local events.
	var senders []int32
	for _, sent := range source.Sent(m.floor) {
		if m.has(sent.To) {
			senders = append(senders, sent.From)
		}
	}
	n.host.Undo(senders, m.floor)
	// Only places with no neighbour here can be out of date, so no edge count
	// changes.
	for _, p := range m.places {
		n.Owners[p.voxel], n.Epochs[p.voxel] = p.owner, p.epoch
	}
	n.follow(m)
	for _, v := range m.voxels {
		n.shared.owners[v] = int32(n.self)
		n.host.Adopt(v, m.source)
	}
	n.Voxels += len(m.voxels)
	n.In += uint64(len(m.voxels))
	for i := range m.parties {
		n.post(m.parties[i].lp, channel.Recv, m)
	}
	m.arrived, m.awaited = true, len(m.parties)+1
	n.settle(m)
}

// forward is a third party's part.
func (n *Node) forward(source *channel.Port, m *move) {
	var adjacent []int32
	for _, v := range m.voxels {
		if slices.ContainsFunc(n.shared.graph.Row(v), n.owns) {
			adjacent = append(adjacent, v)
		}
	}
	p := m.party(n.self)
	p.told, p.projected = true, source.Project(p.consumed, adjacent, n.Stale)
	source.Redirect(n.hub.Port(m.destination), m.floor, m.has)
	n.follow(m)
	n.post(m.destination, channel.Forw, m)
}

// settle counts one awaited message, and ends the migration with the last.
func (n *Node) settle(m *move) {
	if m.awaited--; m.awaited == 0 {
		n.shared.release(m.places)
		m.done.Store(true)
	}
}
