package migrate

import (
	"pnsm/channel"
)

// Policy decides when an LP sheds voxels, and to whom.
type Policy interface {
	// Straggler notes that a message or an anti-message from a peer rolled back a
	// voxel, when the LP had executed a number of events.
	Straggler(voxel int32, peer int, events uint64)
	// Review is called at the end of each period.
	Review(Period) Plan
	// Request takes a peer's request for voxels.
	Request(peer int, m *channel.Message) Plan
}

// Period describes an LP's last fraction of a millisecond, or more if it is large.
type Period struct {
	// Waiting is the share of its steps in which the LP could have done more.
	Waiting float64
	// Wasted is the share of its time that went on events that were undone, and Slowest the
	// neighbour that is furthest behind, or -1. This package's policies read neither.
	Wasted  float64
	Slowest int
	// Capacity is the share of its core that the LP gets.
	Capacity float64
	// Traffic is the number of messages sent for each event.
	Traffic float64
	// Cost is the time that an event takes the LP, in a unit that all LPs share, or 0
	// if it has not been measured.
	Cost float64
}
