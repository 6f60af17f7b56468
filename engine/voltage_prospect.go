package engine

import (
	"cmp"

	"pnsm/internal/base/network"
	"pnsm/internal/kernel/footprint"
)

// These costs are in nanoseconds, as measured on cables. Only their ratios matter.
const (
	// A step of the potential costs so much for each node, and for each end of a link.
	nodeCost, linkCost = 50, 60
	// An event of the NSM costs eventCost. A step of another method costs at least termCost for
	// each species and each reaction of a voxel.
	eventCost, termCost = 200, 20
	// usualStep is about the mean, in seconds, of those that pnsm chooses for a cell that fires.
	usualStep = 20e-6
)

// withPotential corrects the prospect of a method that takes steps, on a model whose potential is
// stepped. Every method pays for those steps alike, and none can take longer ones.
func withPotential(p Prospect, net *network.Network) Prospect {
	p.Bytes += footprint.Potential(net)
	state, k, err := net.Begin(0, 0)
	if err != nil || p.Speed == 0 {
		return p
	}
	c := net.Conductor
	step := cmp.Or(c.Step, usualStep)
	reactions, jumps := net.EventRates(k, state.Counts)
	events := eventCost * (reactions + jumps)
	common := float64(nodeCost*len(c.Voxels)+linkCost*len(c.Links.To)) / step
	least := float64(termCost*net.Voxels()*(len(net.Species)+len(k.Reactions))) / step
	p.Speed = (events + common) / (max(events/p.Speed, least) + common)
	return p
}
