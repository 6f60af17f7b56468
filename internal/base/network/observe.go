package network

import "slices"

// Observe returns the value of each of the Observations. A clamped voxel counts at
// its true level, which may be far less than one molecule.
// The terms are added in the order of the tables, so every CPU gives the same bits.
func (n *Network) Observe(counts []int32, clamps []Clamp) []float64 {
	return n.ObserveState(&State{Counts: counts}, clamps)
}

// ObserveState is Observe for a state, which may have Amounts.
func (n *Network) ObserveState(s *State, clamps []Clamp) []float64 {
	values := make([]float64, len(n.Observations))
	for i, observation := range n.Observations {
		var sum Sum
		for _, part := range observation.Parts {
			levels := part.levels(clamps)
			for k, v := range part.Voxels {
				amount := s.Amount(int(v)*len(n.Species) + part.Species)
				if levels != nil && levels[k] >= 0 {
					amount = levels[k]
				}
				sum.Add(float64(part.Weights[k] * amount))
			}
		}
		values[i] = sum.Value()
	}
	return values
}

// levels returns the level in each of the part's voxels, with -1 for those that are
// not clamped, or nil if none is.
func (p *ObservedPart) levels(clamps []Clamp) (levels []float64) {
	for _, c := range clamps {
		if c.Species != p.Species {
			continue
		}
		k, inside := slices.BinarySearch(p.Voxels, c.Voxel)
		if !inside {
			continue
		}
		if levels == nil {
			levels = slices.Repeat([]float64{-1}, len(p.Voxels))
		}
		levels[k] = c.Level
	}
	return levels
}
