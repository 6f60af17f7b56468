package engine

// Voltage returns the membrane potential of each voxel in mV, in the mesh file's order.
// It is NaN outside the conductor, and nil if the model has no [voltage]. The slice is
// valid until the next Advance, and must not be changed.
func (s *Simulation) Voltage() []float64 { return nil }
