package random

import (
	"math"

	"pnsm/internal/base/portable"
)

// The normal ziggurat is like the exponential one, over the right half of exp(−x²/2).
const (
	normalLayers    = 256
	normalTailStart = 3.6541528853610088
)

var normalWidths, normalHeights = func() (w, h [normalLayers + 1]float64) {
	w[1], h[1] = normalTailStart, bell(normalTailStart)
	area := float64(w[1]*h[1]) + float64(math.Sqrt(2*math.Pi)*normalBelow(-normalTailStart))
	w[0] = area / h[1]
	for i := 2; i < normalLayers; i++ {
		h[i] = h[i-1] + area/w[i-1]
		w[i] = math.Sqrt(-2 * portable.Log(h[i]))
	}
	h[normalLayers] = 1
	return w, h
}()

func bell(x float64) float64 { return portable.Exp(-x * x / 2) }

// normalBelow returns the chance that a normal variate is below x, to about 1e-15.
func normalBelow(x float64) float64 {
	x = min(max(x, -9), 9)
	sum := x
	for term, odd := x, 3.0; math.Abs(term) > 0x1p-54*math.Abs(sum); odd += 2 {
		term = float64(term * (x * x / odd))
		sum += term
	}
	return 0.5 + sum*bell(x)/math.Sqrt(2*math.Pi)
}

// normal returns a variate with mean 0 and variance 1.
func (s *Stream) normal() float64 {
	for {
		r := s.Uint64()
		i := r % normalLayers
		x := float64(float64(int64(r)>>10|1) * 0x1p-53 * normalWidths[i])
		switch {
		case math.Abs(x) < normalWidths[i+1]:
			return x
		case i == 0:
			return math.Copysign(s.normalTail(), x)
		case normalHeights[i]+float64(s.Float64()*(normalHeights[i+1]-normalHeights[i])) < bell(x):
			return x
		}
	}
}

// normalTail rejects from the exponential curve that touches the density at the tail's start.
func (s *Stream) normalTail() float64 {
	for {
		beyond := s.Exponential() / normalTailStart
		if 2*s.Exponential() > beyond*beyond {
			return normalTailStart + beyond
		}
	}
}
