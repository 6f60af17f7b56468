package engine

import "pnsm/internal/base/network"

// Observed returns the value of each of the model's [[observe]] tables, in the
// file's order and in its own unit. Clamped voxels count at their true levels.
func (s *Simulation) Observed() []float64 {
	net := s.run.Net
	if len(net.Observations) == 0 {
		return nil
	}
	s.Counts()
	var clamps []network.Clamp
	if len(net.Clamped) > 0 {
		// Values that give no rates stop the run, and the counts are then all there is.
		if k, err := net.Script.Kinetics(&s.run.State); err == nil {
			clamps = net.ClampsAt(k, s.Time())
		}
	}
	return net.ObserveState(&s.run.State, clamps)
}
