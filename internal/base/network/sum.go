package network

import "math"

// Sum is Neumaier's sum, whose error does not grow with the number of
// voxels. A region that is clamped at 2 µM should read so to the last few digits.
type Sum struct{ rounded, lost float64 }

// Add takes another term.
func (s *Sum) Add(x float64) {
	next := s.rounded + x
	if math.Abs(s.rounded) >= math.Abs(x) {
		s.lost += s.rounded - next + x
	} else {
		s.lost += x - next + s.rounded
	}
	s.rounded = next
}

// Value returns the sum so far.
func (s *Sum) Value() float64 { return s.rounded + s.lost }
