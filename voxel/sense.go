package voxel

// A record caches neighbours() of each sensed species in two parts. That of the counts is exact
// in integers. That of the steady reservoirs never changes, and takes room only if there are any.

func (s *Store) sensedCount(v *State, i int) *int64 {
	return field[int64](v, s.wide.sensed+8*uintptr(i))
}

func (s *Store) sensedLevel(v *State, i int) *float64 {
	return field[float64](v, s.wide.sensedLevels+8*uintptr(i))
}

// sensedSum leaves out the reservoirs that vary.
func (s *Store) sensedSum(v *State, i int) float64 {
	if len(s.wide.reservoirs) == 0 {
		return float64(*s.sensedCount(v, i))
	}
	return float64(*s.sensedCount(v, i)) + *s.sensedLevel(v, i)
}

func (s *Store) loadSensed(number int32, v *State) {
	for i, species := range s.net.Sensed {
		count, level := int64(0), 0.0
		for _, n := range s.adjacent.Row(number) {
			if other := s.At(n); s.clamped(other, int32(species)) {
				level += s.levels(other)[species]
			} else {
				count += int64(*other.count(int32(species)))
			}
		}
		*s.sensedCount(v, i) = count
		if len(s.wide.reservoirs) > 0 {
			*s.sensedLevel(v, i) = level
		}
	}
}

// Senses reports whether any propensity reads its neighbours.
func (s *Store) Senses() bool { return s.senses }

// Audience returns the voxels that must be notified of an effect on v.
func (s *Store) Audience(v int32, effect Effect) []int32 {
	if len(s.wide.news[effect]) == 0 {
		return nil
	}
	g := &s.adjacent // Row would copy it
	return g.To[g.Start[v]:g.Start[v+1]]
}

// News is the content of a notification.
type News struct {
	// From is the neighbour that changed.
	From   int32
	Effect Effect
	// Arrived is set if From received the jump rather than made it.
	Arrived bool
}

// Notify tells v of a change next to it at time now.
func (s *Store) Notify(v *State, news News, now float64) {
	if s.Faulty() {
		s.acquit(v)
	}
	s.sense(v, news, 1)
	s.updateLaws(v, s.wide.sensingLaws)
	rate := s.wideRate(v)
	s.schedule(v, now, rate)
	if s.timing != nil {
		s.thin(v, now, rate)
	}
}

// Unnotify undoes Notify, given the Next that v had before it.
func (s *Store) Unnotify(v *State, news News, next float64) {
	s.sense(v, news, -1)
	v.rewind(1)
	v.Next = next
}

func (s *Store) sense(v *State, news News, sign int64) {
	if news.Arrived {
		sign = -sign
	}
	// The neighbour may be another LP's, so its record is not ours to read.
	var levels []float64
	if len(s.wide.reservoirs) > 0 {
		if i := s.wide.reservoirOf[s.file[news.From]]; i > 0 {
			levels = s.wide.reservoirs[i-1]
		}
	}
	for _, term := range s.wide.news[news.Effect] {
		if levels == nil || levels[s.net.Sensed[term.Species]] == notClamped {
			*s.sensedCount(v, term.Species) += sign * int64(term.Count)
		}
	}
}
