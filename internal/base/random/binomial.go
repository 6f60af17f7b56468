package random

import (
	"math"

	"pnsm/internal/base/portable"
)

const (
	// leastRejected is the least mean for which Hörmann's hat functions hold. Below it
	// the distribution is inverted.
	leastRejected = 10
	// mostTrials is how many trials are quicker made one by one.
	mostTrials = 6
	// nearMode is the distance within which the ratio of two probabilities is quicker
	// multiplied out than found by logarithms.
	nearMode = 15
)

// Binomial returns the successes in n trials of chance p. It is exact but for rounding,
// for n up to 2^40. A chance outside 0 to 1 counts as the nearer of those.
func (s *Stream) Binomial(n int64, p float64) int64 {
	switch {
	case n <= 0 || !(p > 0):
		return 0
	case p >= 1:
		return n
	case n <= mostTrials:
		cut, k := int64(p*0x1p62), int64(0)
		for range n {
			k -= (int64(s.Uint64()>>2) - cut) >> 63
		}
		return k
	case p > 0.5:
		return n - s.Binomial(n, 1-p)
	case float64(n)*p < leastRejected:
		return s.invertBinomial(float64(n), p)
	}
	return s.rejectBinomial(float64(n), p)
}

func (s *Stream) invertBinomial(n, p float64) int64 {
	u := s.Float64()
	if u < 1-float64(n*p) { // which is below the chance of none
		return 0
	}
	none, odds := portable.Exp(n*logOfOneLess(p)), p/(1-p)
	for ; ; u = s.Float64() { // again only if rounding left some of u over
		for k, mass := 0.0, none; mass > 0; k++ {
			if u < mass {
				return int64(k)
			}
			u -= mass
			mass = float64(mass * (odds * (n - k) / (k + 1)))
		}
	}
}

// logOfOneLess returns log(1 − p), with all its digits however small p is.
func logOfOneLess(p float64) float64 {
	if p > 0x1p-10 {
		return portable.Log(1 - p)
	}
	return -p * (1 + float64(p*(1.0/2+float64(p*(1.0/3+float64(p*(1.0/4+float64(p*0.2))))))))
}

// rejectBinomial is transformed rejection (Hörmann, "The generation of binomial random
// variates", 1993), whose constants these are. It needs p ≤ 1/2.
func (s *Stream) rejectBinomial(n, p float64) int64 {
	mean := float64(n * p)
	variance := float64(mean * (1 - p))
	spread := math.Sqrt(variance)
	b := 1.15 + float64(2.53*spread)
	a := float64(0.0248*b) + float64(0.01*p) - 0.0873
	for {
		u, v := s.Float64()-0.5, s.Float64()
		edge := 0.5 - math.Abs(u)
		reach := a / edge
		at := float64((reach+reach+b)*u) + mean + 0.5
		if edge >= 0.07 && float64(v*b) <= float64(0.92*b)-4.2 {
			return int64(at)
		}
		if !(at >= 0 && at < n+1) {
			continue
		}
		// The point's height over the mode's probability is above / below.
		above := v * (float64(2.83*b) + 5.1) * spread * edge
		below := b * (reach + float64(b*edge))
		if underBinomial(above, below, float64(int64(at)), n, p, variance) {
			return int64(at)
		}
	}
}

// underBinomial reports whether above / below is at most the probability of k over the mode's.
func underBinomial(above, below, k, n, p, variance float64) bool {
	mode := float64(int64((n + 1) * p))
	distance := math.Abs(k - mode)
	if distance <= nearMode {
		rise, fall, q := 1.0, 1.0, 1-p
		for i, last := min(k, mode)+1, max(k, mode); i <= last; i++ {
			rise *= (n + 1 - i) * p
			fall *= i * q
		}
		if k < mode {
			rise, fall = fall, rise
		}
		return above*fall <= below*rise
	}
	height := portable.Log(above / below)
	if distance < float64(variance/2)-1 { // where the normal curve's error has this bound
		normal := -distance * distance / (2 * variance)
		doubt := float64(distance / variance * ((float64((distance/3+0.625)*distance)+1.0/6)/variance + 0.5))
		if math.Abs(height-normal) > doubt {
			return height < normal
		}
	}
	return height <= logFactorials(mode, k)+logFactorials(n-mode, n-k)+float64((k-mode)*portable.Log(p/(1-p)))
}

// logFactorials returns log(a! / b!), without the loss of subtracting two large logarithms.
func logFactorials(a, b float64) float64 {
	return float64((a+0.5)*portable.Log((a+1)/(b+1))) + float64((a-b)*(portable.Log(b+1)-1)) + stirlingRest(a) - stirlingRest(b)
}

// stirlingRest returns log k! less (k + ½) log(k + 1) − (k + 1) + ½ log 2π.
func stirlingRest(k float64) float64 {
	if k < float64(len(smallRests)) {
		return smallRests[int(k)]
	}
	square := 1 / ((k + 1) * (k + 1))
	return (1.0/12 - float64((1.0/360-float64(square*(1.0/1260)))*square)) / (k + 1)
}

var smallRests = func() (rests [64]float64) {
	logFactorial := 0.0
	for i := range rests {
		next := float64(i + 1)
		rests[i] = logFactorial - float64((next-0.5)*portable.Log(next)) + next - float64(0.5*portable.Log(2*math.Pi))
		logFactorial += portable.Log(next)
	}
	return rests
}()
