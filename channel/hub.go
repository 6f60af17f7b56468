package channel

import "github.com/puzpuzpuz/xsync/v3"

// Network holds the links of a set of LPs. They are made when first needed, so
// an LP polls only those that it has ever bordered.
type Network struct {
	links    *xsync.MapOf[[2]int, *link]
	capacity int
	// Tap and Delay are for tests. Tap sees every message as it is sent, and
	// Delay can keep a receiver from seeing its next one.
	Tap   func(from, to int, m Message, parcel any)
	Delay func(from, to int) bool
}

// NewNetwork returns a Network whose links have the given capacity, a power of
// two. What does not fit waits with the sender, which never blocks.
func NewNetwork(capacity int) *Network {
	return &Network{links: xsync.NewMapOf[[2]int, *link](), capacity: capacity}
}

func (n *Network) link(from, to int) *link {
	l, _ := n.links.LoadOrCompute([2]int{from, to}, func() *link { return newLink(n.capacity) })
	return l
}

// Hub is one LP's set of Ports.
type Hub struct {
	// Ports lists those opened so far.
	Ports   []*Port
	byPeer  []*Port
	self    int
	network *Network
}

// Hub returns the Hub of LP self, one of lps.
func (n *Network) Hub(self, lps int) *Hub {
	return &Hub{byPeer: make([]*Port, lps), self: self, network: n}
}

// Port returns the Port to a peer, and opens it if need be. The peer hears
// nothing until it has opened its own.
func (h *Hub) Port(peer int) *Port {
	if p := h.byPeer[peer]; p != nil {
		return p
	}
	return h.open(peer)
}

func (h *Hub) open(peer int) *Port {
	p := &Port{
		Peer:      peer,
		hub:       h,
		out:       writer{link: *h.network.link(h.self, peer)},
		in:        reader{link: *h.network.link(peer, h.self)},
		withdrawn: Never(),
	}
	h.byPeer[peer] = p
	h.Ports = append(h.Ports, p)
	return p
}
