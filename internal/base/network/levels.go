package network

import "math"

// Totals sets the number of molecules of each species. Clamped voxels count at
// their true levels, whose sum is rounded once: each may hold far less than one.
// The clamps are those of ClampsAt.
func Totals(counts []int32, clamps []Clamp, totals []float64) {
	species := len(totals)
	clear(totals)
	for _, c := range clamps {
		totals[c.Species] += c.Level
	}
	for s := range totals {
		var sum int64
		for i := s; i < len(counts); i += species {
			sum += int64(counts[i])
		}
		totals[s] = math.Round(totals[s]) + float64(sum)
	}
	for _, c := range clamps {
		totals[c.Species] -= float64(counts[int(c.Voxel)*species+c.Species])
	}
}

// Population returns the sum of some counts.
func Population(counts []int32) (sum int64) {
	for _, n := range counts {
		sum += int64(n)
	}
	return sum
}

// Totals is the function of that name, but Amounts are summed with no rounding.
func (s *State) Totals(clamps []Clamp, totals []float64) {
	if s.Amounts == nil {
		Totals(s.Counts, clamps, totals)
		return
	}
	species := len(totals)
	for j := range totals {
		var sum Sum
		for i := j; i < len(s.Amounts); i += species {
			sum.Add(s.Amounts[i])
		}
		for _, c := range clamps {
			if c.Species == j {
				sum.Add(-s.Amounts[int(c.Voxel)*species+j])
				sum.Add(c.Level)
			}
		}
		totals[j] = sum.Value()
	}
}

// Levels finds the clamps' true levels for saved samples, whose counts have them
// rounded. It takes the model's timed changes again, without any reaction.
type Levels struct {
	net *Network
	// state is nil before the first use.
	state *State
	// kinetics are those of state, or nil if it has changed since.
	kinetics *Kinetics
	// lost says that a change could not be made again. The samples then keep
	// their rounded levels.
	lost bool
}

// NewLevels returns the Levels of n.
func NewLevels(n *Network) *Levels { return &Levels{net: n} }

// Restore puts the true levels into a sample, or a mean of samples, which is
// indexed like State.Counts. It is fastest with times that rise.
func (l *Levels) Restore(time float64, amounts []float64) {
	for _, c := range l.at(time) {
		// An SBML event can compute a level from counts, which are not replayed.
		// What was saved shows whether this is the level that the run had.
		if i := int(c.Voxel)*len(l.net.Species) + c.Species; amounts[i] == math.Round(c.Level) {
			amounts[i] = c.Level
		}
	}
}

func (l *Levels) at(time float64) []Clamp {
	if len(l.net.Clamped) == 0 || l.lost {
		return nil
	}
	var err error
	if l.state == nil || time < l.state.Time {
		l.kinetics = nil
		l.state, _, err = l.net.Begin(0, 0)
	}
	for script := l.net.Script; err == nil && script.Due(l.state) <= time; {
		l.state.Time, l.kinetics = script.Due(l.state), nil
		err = script.Apply(l.state)
	}
	if err == nil && l.kinetics == nil {
		l.kinetics, err = l.net.Script.Kinetics(l.state)
	}
	if err != nil {
		l.lost = true
		return nil
	}
	return l.net.ClampsAt(l.kinetics, time)
}
