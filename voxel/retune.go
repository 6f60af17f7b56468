package voxel

import (
	"slices"

	"pnsm/internal/base/network"
)

// Retune takes up new values of the live columns in voxel v, at a reading up to which all its
// events have happened. It draws the wait afresh. That is exact, since waits have no memory
// and the time of a Retune does not depend on them.
func (s *Store) Retune(v int32, now float64) {
	st := s.At(v)
	s.refill(s.file[v], st)
	if s.shape == shapeWide {
		for i := range s.wide.lawful {
			s.updateLaw(st, int32(i))
		}
		s.refresh(st)
	}
	s.reschedule(st, now)
}

// refill copies into a record what follows from the live columns.
func (s *Store) refill(file int32, v *State) {
	if s.shape != shapeWide {
		s.fillNarrow(file, v)
		return
	}
	columns := s.kinetics.Columns
	for _, c := range s.given.Live {
		*field[float64](v, s.wide.columns+8*uintptr(c)) = columns[c][file]
	}
	if s.timing == nil {
		return
	}
	for _, m := range s.timing.masks {
		if columns[m.own][file] != excluded {
			*field[float64](v, s.wide.columns+8*uintptr(m.own)) = columns[m.live][file]
		}
	}
}

// mask is a steady law's own column, which follows a live one but where it is excluded.
type mask struct{ own, live int }

// excluded is a column's value where a steady law gives way to a varying one.
const excluded = -1

func isLive(k *network.Kinetics, column int) bool { return slices.Contains(k.Live, column) }

// Amount returns what voxel v has of a species at a true time. A clamped one has its level.
func (s *Store) Amount(v int32, species int, time float64) float64 {
	st := s.At(v)
	if s.shape != shapeWide || !s.clamped(st, int32(species)) {
		return float64(s.count(st, int32(species)))
	}
	if s.timing != nil {
		for _, c := range s.roster(st) {
			if c.effect == Effect(species) {
				return s.partSpan(st, &c.parts[0], time, time).Least
			}
		}
	}
	return s.levels(st)[species]
}
