package footprint

import "pnsm/internal/base/network"

// The bytes for each node of a stepped potential: its vectors, and on any conductor but a tree the
// search for an order and the factors. Those were 1.5 to 2 kB on cables and on cells.
const perTreeNode, perNode = 500, 2000

// Potential returns the bytes that stepping a membrane potential adds, by any method.
func Potential(net *network.Network) float64 {
	if !net.Stepped() {
		return 0
	}
	nodes := len(net.Conductor.Voxels)
	if len(net.Conductor.Links.To) < 2*nodes {
		return perTreeNode * float64(nodes)
	}
	return perNode * float64(nodes)
}
