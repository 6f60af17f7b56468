package engine

// Observed returns the value of each of the model's [[observe]] tables, in the
// file's order and in its own unit. Clamped voxels count at their true levels.
func (s *Simulation) Observed() []float64 {
	net := s.run.Net
	if len(net.Observations) == 0 {
		return nil
	}
	s.Counts()
	state := &s.run.State
	if len(net.Clamped) == 0 && net.Conductor == nil {
		return net.ObserveState(state, nil)
	}
	k, err := net.Script.Kinetics(state)
	if err != nil { // values that give no rates stop the run, and the counts are then all there is
		return net.ObserveState(state, nil)
	}
	values := net.ObserveState(state, net.ClampsAt(k, s.Time()))
	if net.Conductor != nil {
		net.ReadProbes(values, k, state, s.potential(k))
	}
	return values
}
