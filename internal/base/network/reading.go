package network

// Reading says how an SBML file was read. Its laws are differential equations, and
// whole molecules need them rounded, guarded and split, which changes their solution.
// Any other model has one reading for all methods, and this is zero.
type Reading struct {
	// Continuous says that the equations are as written, so only a state of Amounts
	// can follow them. Amounts and the values of Laws may then be below 0, or of any size.
	Continuous bool
	// Other returns the same model in its other reading, which has the same voxels,
	// species and outputs, or the reason why it has none.
	Other func() (*Network, error)
}

// ReadFor returns the network that a method is to simulate, given whether it has real amounts.
func (n *Network) ReadFor(amounts bool) (*Network, error) {
	if n.Other == nil || n.Continuous == amounts {
		return n, nil
	}
	return n.Other()
}
