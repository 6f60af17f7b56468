package random

import (
	"math"

	"pnsm/internal/base/portable"
)

// MostMean is the largest mean that Poisson takes. A larger one counts as this.
const MostMean = 1 << 40

// leastRejected is the least mean for which Hörmann's hat function holds.
const leastRejected = 10

// Poisson returns a count with a mean. It is exact but for rounding.
func (s *Stream) Poisson(mean float64) int64 {
	switch {
	case !(mean > 0):
		return 0
	case mean < leastRejected:
		return s.invertPoisson(mean)
	}
	return s.rejectPoisson(min(mean, MostMean))
}

func (s *Stream) invertPoisson(mean float64) int64 {
	u := s.Float64()
	if u < 1-mean { // which is below the chance of none
		return 0
	}
	for none := portable.Exp(-mean); ; u = s.Float64() { // again only if rounding left some of u over
		for k, mass := 0.0, none; mass > 0; k++ {
			if u < mass {
				return int64(k)
			}
			u -= mass
			mass = float64(mass * (mean / (k + 1)))
		}
	}
}

// rejectPoisson is transformed rejection (Hörmann, "The transformed rejection method for
// generating Poisson random variables", 1993), whose constants these are.
func (s *Stream) rejectPoisson(mean float64) int64 {
	b := 0.931 + float64(2.53*math.Sqrt(mean))
	a := float64(0.02483*b) - 0.059
	for {
		u, v := s.Float64()-0.5, s.Float64()
		edge := 0.5 - math.Abs(u)
		k := math.Floor(float64((2*a/edge+b)*u) + mean + 0.43)
		if edge >= 0.07 && v <= 0.9277-3.6224/(b-2) {
			return int64(k)
		}
		if k < 0 || edge < 0.013 && v >= edge {
			continue
		}
		height := v * (1.1239 + 1.1328/(b-3.4)) / (a/(edge*edge) + b) * math.Sqrt(2*math.Pi*(k+1))
		if portable.Log(height) <= float64(k*portable.Log(mean/(k+1)))+(k+1-mean)-stirlingRest(k) {
			return int64(k)
		}
	}
}
