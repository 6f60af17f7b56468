package network

import "math"

// State is the part of a simulation that a Script reads and changes.
type State struct {
	Time float64
	// Counts is indexed [voxel × len(Species) + species].
	Counts []int32
	// Amounts is nil unless the method has no whole molecules. It is then the state,
	// indexed like Counts, which only shows it rounded. A Script reads and changes it in
	// place of Counts, and puts expected values where it would draw.
	Amounts []float64
	// Memory belongs to the Script: current parameter values, the changes
	// already made, trigger states and so on. Checkpoints store it, so its
	// layout is part of the checkpoint format.
	Memory []float64
	// Seed and Replicate key the Script's random draws.
	Seed, Replicate uint64
}

// Amount returns what the state has at an index of Counts.
func (s *State) Amount(i int) float64 {
	if s.Amounts != nil {
		return s.Amounts[i]
	}
	return float64(s.Counts[i])
}

// SetAmount changes it. Whole molecules take the nearest count, which must fit.
func (s *State) SetAmount(i int, amount float64) {
	if s.Amounts != nil {
		s.Amounts[i] = amount
		return
	}
	s.Counts[i] = int32(math.Round(amount))
}

// RoundAmounts sets each of the Counts to the one that is nearest to its amount.
func (s *State) RoundAmounts() {
	for i, a := range s.Amounts {
		s.Counts[i] = int32(min(max(math.Round(a), 0), math.MaxInt32))
	}
}

// Script is all that happens to a model other than reactions and jumps. It
// keeps nothing outside State and is safe for concurrent use.
type Script interface {
	// Start fills Counts or Amounts, which arrive zeroed, and Memory for time 0,
	// with all changes due at time 0 made.
	Start(s *State) error
	// Kinetics returns the rates in force. It returns the same pointer for as
	// long as they are the same, wherever that is cheap to know, since the
	// engine rebuilds its tables for each new one.
	Kinetics(s *State) (*Kinetics, error)
	// Due returns the time of the next timed change, or +Inf. After Start or
	// Apply it is later than s.Time.
	Due(s *State) float64
	// Watches reports whether changes can be triggered by the counts. Only a
	// model of one voxel may watch.
	Watches() bool
	// Triggered is called after every event of a model that watches. It may
	// update Memory, and reports whether Apply has work to do.
	Triggered(s *State) bool
	// Apply makes every change that is due or triggered at s.Time.
	Apply(s *State) error
	// Totals sets one value for each of Network.Outputs.
	Totals(s *State, totals []float64)
}
