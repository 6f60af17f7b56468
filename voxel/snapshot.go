package voxel

import (
	"encoding/binary"
	"math"
)

// AppendClocks appends, in file order, what a voxel has beyond its counts: its
// random stream's position, its next event time and any running sums.
func (s *Store) AppendClocks(b []byte) []byte {
	for _, v := range s.index {
		st := s.At(v)
		b = binary.LittleEndian.AppendUint64(b, st.counter)
		floats, n := s.floats(st)
		for _, x := range floats[:n] {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(*x))
		}
	}
	return b
}

// ClocksSize returns the number of bytes that AppendClocks adds.
func (s *Store) ClocksSize() int {
	_, n := s.floats(s.At(0))
	return len(s.file) * 8 * (1 + n)
}

// SetClocks takes the ClocksSize bytes that AppendClocks gave, after Start with
// the same counts and rates. It returns false if they belong to others, with
// which a voxel could be due to fire and have no event to choose.
func (s *Store) SetClocks(b []byte, now float64) bool {
	const drift, underflow = 1e-6, 1e-300 // well above the error of running sums
	for _, v := range s.index {
		st := s.At(v)
		rate := s.steadyRate(st)
		st.counter, b = binary.LittleEndian.Uint64(b), b[8:]
		floats, n := s.floats(st)
		for _, x := range floats[:n] {
			*x, b = math.Float64frombits(binary.LittleEndian.Uint64(b)), b[8:]
		}
		if s.wide.noSums != (Sums{}) { // they come from jumps or mass action
			s.wide.noSums = Sums{}
			return false
		}
		if !(st.Next >= now && math.Abs(s.steadyRate(st)-rate) <= max(drift*rate, underflow)) {
			return false
		}
		if s.timing != nil && !s.possible(st) || s.timing == nil && rate == 0 && st.Next <= math.MaxFloat64 {
			return false
		}
	}
	return true
}

func (s *Store) floats(v *State) (floats [4]*float64, n int) {
	if s.shape != shapeWide {
		return [4]*float64{&v.Next}, 1
	}
	sums := s.anySums(v)
	return [4]*float64{&v.Next, &sums.jump, &sums.mass, &sums.wear}, 4
}
