package migrate

import (
	"pnsm/channel"
	"pnsm/internal/base/memory"
	"pnsm/internal/kernel/parcel"
)

// Host is what the protocol needs of its LP.
type Host interface {
	// Undo rolls back everything from a key on at the given voxels, and sends
	// the anti-messages.
	Undo(voxels []int32, from channel.Key)
	// Evict stops scheduling some voxels, given in ascending order. Unless their
	// history is to travel, it first undoes from a key on all that ties them to the LP.
	Evict(voxels []int32, from channel.Key)
	// Adopt starts scheduling a voxel that a source has evicted.
	Adopt(voxel int32, source int)
	// Deliver takes a diffusion as if it had just come through a Port.
	Deliver(from *channel.Port, m channel.Message)
	// Discard drops a diffusion that was delivered, and undoes what it has led to.
	Discard(m channel.Message)
	// Rate returns the events per second that a voxel of the LP expects, and
	// Load their sum.
	Rate(voxel int32) float64
	Load() float64
}

// Node is one LP's view of the partition and its part in migrations.
type Node struct {
	// Owners and Epochs say where each voxel is and how often it has moved.
	// Invariant: they are right for the LP's voxels, and for their neighbours
	// but for an mv or voxel message on its way here.
	Owners, Epochs []uint16
	// Voxels counts the LP's voxels, and In and Out those that have moved.
	Voxels  int
	In, Out uint64

	self    int
	shared  *Shared
	hub     *channel.Hub
	host    Host
	carrier parcel.Carrier
	// edges counts the edges to each other LP.
	edges []int
	// border lists the LP's voxels that have a neighbour elsewhere, and some
	// that no longer do; listed marks its members.
	border []int32
	listed []bool
	// These are scratch space. marked is all false between uses.
	marked     []bool
	candidates candidates
	// called is the far LP that was last asked for voxels.
	called int
	// leaving is the move that this LP started and has yet to report.
	leaving *parcel.Move
}

// NewNode returns the Node of LP self, and opens Ports to its neighbours.
func NewNode(shared *Shared, self int, hub *channel.Hub, host Host) *Node {
	voxels := len(shared.owners)
	n := &Node{
		Owners: memory.Make[uint16](voxels), Epochs: make([]uint16, voxels),
		self: self, called: self, shared: shared, hub: hub, host: host,
		edges: make([]int, len(shared.loads)), listed: make([]bool, voxels), marked: make([]bool, voxels),
	}
	n.carrier = rewinder{n}
	if carrier, ok := host.(parcel.Carrier); ok {
		n.carrier = carrier
	}
	for v, owner := range shared.owners {
		n.Owners[v] = uint16(owner)
	}
	for v := range int32(voxels) {
		if n.owns(v) {
			n.Voxels++
			n.countEdges(v, 1)
		}
	}
	// A tree of Ports lets an LP with no neighbour find someone to ask.
	for peer, edges := range n.edges {
		if peer != self && (edges > 0 || peer == (self-1)/2 || self == (peer-1)/2) {
			hub.Port(peer)
		}
	}
	return n
}

// Borders reports whether the LP has an edge to a peer.
func (n *Node) Borders(peer int) bool { return n.edges[peer] > 0 }

// Stale reports whether a diffusion was sent to a voxel that has left since,
// even if it has come back. Its sender has then made other arrangements.
func (n *Node) Stale(m *channel.Message) bool { return m.Epoch != n.Epochs[m.To] }

func (n *Node) owns(v int32) bool { return int(n.Owners[v]) == n.self }

// relocate updates the view for one voxel.
func (n *Node) relocate(v int32, owner int, epoch uint16) {
	n.countEdges(v, -1)
	n.Owners[v], n.Epochs[v] = uint16(owner), epoch
	n.countEdges(v, 1)
}

// countEdges adds or removes those of v's edges that leave the LP.
func (n *Node) countEdges(v int32, sign int) {
	owned := n.owns(v)
	for _, u := range n.shared.graph.Row(v) {
		if n.owns(u) == owned {
			continue
		}
		inside, outside := u, v
		if owned {
			inside, outside = v, u
		}
		n.edges[n.Owners[outside]] += sign
		if !n.listed[inside] {
			n.listed[inside] = true
			n.border = append(n.border, inside)
		}
	}
}
