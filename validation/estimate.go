package main

import "math"

// estimate is a measured value and its standard error.
type estimate struct{ value, error float64 }

// sample accumulates independent observations.
type sample struct{ n, mean, squares float64 }

// add takes in a value that was seen so many times.
func (s *sample) add(x, times float64) {
	if times > 0 {
		s.n += times
		d := x - s.mean
		s.mean += d * times / s.n
		s.squares += times * d * (x - s.mean)
	}
}

func (s sample) variance() float64 { return s.squares / (s.n - 1) }

func (s sample) estimate() estimate { return estimate{s.mean, math.Sqrt(s.variance() / s.n)} }

// fraction is the share of n independent trials that succeeded, where each
// should with probability p.
func fraction(successes, n, p float64) estimate {
	return estimate{successes / n, math.Sqrt(p * (1 - p) / n)}
}
