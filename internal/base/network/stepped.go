package network

// Stepped reports whether the model has a membrane potential that is not held.
func (n *Network) Stepped() bool { return n.Conductor != nil && !n.Conductor.Held }
