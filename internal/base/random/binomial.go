package random

import (
	"math"

	"pnsm/internal/base/portable"
)

const (
	// The expansion of a quantile serves from a mean of leastExpanded on. Its bound holds more than
	// leastTrusted counts from either end, and within mostTrusted standard deviations.
	leastExpanded, leastTrusted, mostTrusted = 6, 1.5, 4
	// mostTrials is how many trials are quicker made one by one.
	mostTrials = 6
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
	}
	// The rarer outcome is drawn. Callers' chances fall on either side of a half, so no branch asks which.
	flip := int64(math.Float64bits(0.5-p)) >> 63
	p = math.Float64frombits(math.Float64bits(p)&^uint64(flip) | math.Float64bits(1-p)&uint64(flip))
	var rare int64
	if float64(n)*p < leastExpanded {
		rare = s.invertBinomial(float64(n), p)
	} else {
		rare = s.throughNormal(float64(n), p)
	}
	return rare + flip&(n-2*rare)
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

// quantile returns about the real number whose floor is the binomial count at the same quantile as
// a normal variate w, and a bound on its error. It is the expansion of Cornish and Fisher, to the
// term in one over the standard deviation. A test holds the bound to the true distribution.
func quantile(w, mean, p float64) (x, doubt float64) {
	q, square := 1-p, float64(w*w)
	variance, pq := float64(mean*q), float64(p*q)
	inverse := 1 / variance
	skew := float64((2 + float64(2*p) + float64((q-p)*square)) * (1.0 / 6))
	rest := float64(w * (float64(14*pq) - 2 - float64((1+float64(2*pq))*square)) * (1.0 / 72))
	x = mean + skew + float64(math.Sqrt(variance)*(w+float64(rest*inverse)))
	return x, float64((0.025+float64(square*(0.015+float64(square*0.01))))*inverse) + float64(mean*0x1p-48)
}

// throughNormal inverts the distribution at a normal variate's quantile, as Giles does for
// Poisson's ("Algorithm 955", 2016). The expansion nearly always leaves no doubt of the count.
// That is faster than transformed rejection, whose branches no processor can predict.
func (s *Stream) throughNormal(n, p float64) int64 {
	w := s.normal()
	x, doubt := quantile(w, float64(n*p), p)
	k := int64(x - doubt)
	if k == int64(x+doubt) && x > leastTrusted && x < n-leastTrusted && math.Abs(w) < mostTrusted {
		return k
	}
	guess := math.Floor(min(max(x, 0), n))
	if w > 0 { // the sum runs over the shorter tail
		return int64(n - searchBinomial(normalBelow(-w), n-guess, n, 1-p, p))
	}
	return int64(searchBinomial(normalBelow(w), guess, n, p, 1-p))
}

// searchBinomial returns the least count whose cumulative chance is above u, from a guess k.
func searchBinomial(u, k, n, p, q float64) float64 {
	k = min(max(k, 1), n-1)
	down := func(mass, k float64) float64 { return float64(mass * (k * q / ((n - k + 1) * p))) }
	mass := binomialChance(k, n, p, q)
	below := 0.0
	for term, i := mass, k; i > 0 && term > 0x1p-54*below; i-- {
		term = down(term, i)
		below += term
	}
	for ; u < below && k > 0; k-- {
		mass = down(mass, k)
		below -= mass
	}
	for ; u >= below+mass && k < n; k++ {
		below += mass
		mass = float64(mass * ((n - k) * p / ((k + 1) * q)))
	}
	return k
}

// binomialChance returns the chance of k, by Stirling's formula with its rest. The large
// logarithms cancel before they are taken.
func binomialChance(k, n, p, q float64) float64 {
	a, b, all := k+1, n-k+1, n+1
	exponent := float64(k*portable.Log(all*p/a)) + float64((n-k)*portable.Log(all*q/b)) + 1
	return portable.Exp(exponent+stirlingRest(n)-stirlingRest(k)-stirlingRest(n-k)) * math.Sqrt(all/(2*math.Pi*a*b))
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
