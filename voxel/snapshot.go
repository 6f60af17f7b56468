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
// the same counts and rates.
func (s *Store) SetClocks(b []byte) {
	for _, v := range s.index {
		st := s.At(v)
		st.counter, b = binary.LittleEndian.Uint64(b), b[8:]
		floats, n := s.floats(st)
		for _, x := range floats[:n] {
			*x, b = math.Float64frombits(binary.LittleEndian.Uint64(b)), b[8:]
		}
	}
}

func (s *Store) floats(v *State) (floats [4]*float64, n int) {
	if s.shape != shapeWide {
		return [4]*float64{&v.Next}, 1
	}
	sums := s.sums(v)
	return [4]*float64{&v.Next, &sums.jump, &sums.mass, &sums.wear}, 4
}
