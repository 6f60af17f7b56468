package voxel

// An Effect says what an event did to a voxel's counts. Effects below the
// number of species are jumps of that species; the reactions follow.
type Effect = int32

// Nowhere is the destination of an event that is not a jump.
const Nowhere = -1

// Fire performs v's next event, at time v.Next. If it is a jump, the caller
// must see that the molecule arrives.
func (s *Store) Fire(v *State) (to int32, effect Effect) {
	switch s.shape {
	case shapePair:
		return s.firePair(v)
	case shapeNarrow:
		return s.fireNarrow(v)
	}
	return s.fireWide(v)
}

// Arrive adds a molecule to v at time now.
func (s *Store) Arrive(v *State, species Effect, now float64) {
	if s.shape == shapeWide {
		s.arriveWide(v, species, now)
		return
	}
	n := v.count(species)
	if *n++; *n < 0 {
		s.fail(v, now, species, overflow, species, 0)
	}
	if s.shape == shapePair {
		s.schedule(v, now, v.pairRate())
	} else {
		s.schedule(v, now, s.narrowRate(v))
	}
}

// Rate returns the number of events per second that v expects.
func (s *Store) Rate(v *State) float64 {
	if s.shape == shapeWide {
		return s.wideRate(v)
	}
	return s.narrowRate(v)
}

// Unfire undoes Fire, which must be the last thing that happened to v. Where
// the Store keeps sums, the caller restores them too.
func (s *Store) Unfire(v *State, effect Effect, time float64) {
	if effect < s.species {
		s.revert(v, effect, -1)
	} else {
		for _, term := range s.kinetics.Reactions[effect-s.species].Change {
			s.revert(v, int32(term.Species), term.Count)
		}
	}
	v.rewind(3)
	v.Next = time
}

// Unarrive undoes Arrive, given the Next that v had before it.
func (s *Store) Unarrive(v *State, species Effect, next float64) {
	s.revert(v, species, 1)
	v.rewind(1)
	v.Next = next
}

func (s *Store) revert(v *State, species, change int32) {
	if s.shape != shapeWide || !s.clamped(v, species) {
		*v.count(species) -= change
	}
}
