package random

import (
	"fmt"
	"math"
	"testing"

	"pnsm/internal/fixture/testenv"
)

func lnFactorial(k float64) float64 {
	value, _ := math.Lgamma(k + 1)
	return value
}

func lnBinomial(k, n, p float64) float64 {
	return lnFactorial(n) - lnFactorial(k) - lnFactorial(n-k) + k*math.Log(p) + (n-k)*math.Log1p(-p)
}

// fits checks draws against a distribution by chi-square, to 4.5 standard deviations. Neighbouring
// counts are pooled until they expect enough, and the two ends take the tails.
func fits(t *testing.T, label string, mean, variance, most float64, lnChance func(k float64) float64, draw func() int64) {
	t.Helper()
	const draws, enough = 200_000, 400
	reach := 8*math.Sqrt(variance) + 12
	low, high := math.Floor(max(mean-reach, 0)), math.Ceil(min(mean+reach, most))
	seen := make([]float64, int(high-low)+1)
	for range draws {
		k := float64(draw())
		if k < low || k > high {
			t.Fatalf("%s: drew %v", label, k)
		}
		seen[int(k-low)]++
	}
	var chi, bins, got, want float64
	left := float64(draws)
	for i, n := range seen {
		expected := draws * math.Exp(lnChance(low+float64(i)))
		got, want, left = got+n, want+expected, left-expected
		if want >= enough && left >= 20 || i == len(seen)-1 {
			chi, bins, got, want = chi+(got-want)*(got-want)/want, bins+1, 0, 0
		}
	}
	// The cube root of chi-square is nearly normal (Wilson and Hilferty).
	spread := 2 / (9 * (bins - 1))
	if z := (math.Cbrt(chi/(bins-1)) - 1 + spread) / math.Sqrt(spread); !(z < 4.5) {
		t.Errorf("%s: chi-square is %.1f over %v bins", label, chi, bins)
	}
}

func TestBinomialFitsInEveryRegime(t *testing.T) {
	testenv.SkipIfShort(t)
	s := Stream{Key: NewKey(1, 0, Events)}
	for _, c := range []struct{ n, p float64 }{
		{1, 0.3}, {6, 0.9}, // trial by trial
		{7, 0.5}, {19, 0.5}, {40, 0.8}, {1000, 0.0099}, {2e9, 1e-11}, {1e5, 9e-5}, // by inversion
		{20, 0.5}, {1000, 0.01}, {2e9, 6e-9}, {100, 0.77}, {400, 0.2}, {5000, 0.5}, {1e6, 0.003}, {math.MaxInt32, 0.01}, // by rejection
	} {
		fits(t, fmt.Sprint(c), c.n*c.p, c.n*c.p*(1-c.p), c.n, func(k float64) float64 { return lnBinomial(k, c.n, c.p) },
			func() int64 { return s.Binomial(int64(c.n), c.p) })
	}
}

func TestPoissonFitsInEveryRegime(t *testing.T) {
	testenv.SkipIfShort(t)
	s := Stream{Key: NewKey(2, 0, Events)}
	for _, mean := range []float64{0.02, 0.9, 9.99, 10, 14.5, 70, 2000, 3e7} {
		fits(t, fmt.Sprint(mean), mean, mean, math.Inf(1), func(k float64) float64 { return k*math.Log(mean) - mean - lnFactorial(k) },
			func() int64 { return s.Poisson(mean) })
	}
}

// The chi-square tests cannot see a small error in the shortcuts, nor one in the far tails.
func TestBinomialCurveIsTheDistribution(t *testing.T) {
	for _, c := range []struct{ n, p float64 }{{20, 0.5}, {1000, 0.01}, {130, 0.5}, {400, 0.2}, {1e5, 0.3}, {1e6, 1e-4}} {
		mode, variance := math.Floor((c.n+1)*c.p), c.n*c.p*(1-c.p)
		for k := math.Ceil(max(mode-9*math.Sqrt(variance), 0)); k <= min(mode+9*math.Sqrt(variance), c.n); k++ {
			ratio := math.Exp(lnBinomial(k, c.n, c.p) - lnBinomial(mode, c.n, c.p))
			if !underBinomial(ratio*(1-1e-7), 1, k, c.n, c.p, variance) || underBinomial(ratio*(1+1e-7), 1, k, c.n, c.p, variance) {
				t.Errorf("%v: the curve at %v is not %g", c, k, ratio)
			}
		}
	}
}

func TestDiscreteDrawsAtTheirLimits(t *testing.T) {
	s := Stream{Key: NewKey(3, 0, Events)}
	got := [...]int64{s.Binomial(0, 0.5), s.Binomial(9, 0), s.Binomial(9, math.NaN()), s.Binomial(9, 1.5), s.Binomial(1e9, 1e-300), s.Poisson(0), s.Poisson(math.NaN())}
	if got != [...]int64{0, 0, 0, 9, 0, 0, 0} {
		t.Errorf("got %v", got)
	}
	if n := float64(s.Poisson(math.Inf(1))); math.Abs(n-MostMean) > 6*math.Sqrt(MostMean) {
		t.Errorf("an endless mean gave %v", n)
	}
}

func BenchmarkBinomial(b *testing.B) {
	for _, mean := range []float64{1, 8, 12, 50, 1000} {
		b.Run(fmt.Sprint(mean), func(b *testing.B) {
			s := Stream{Key: NewKey(1, 0, Events)}
			for b.Loop() {
				s.Binomial(int64(5*mean), 0.2)
			}
		})
	}
}
