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
		{7, 0.5}, {11, 0.5}, {25, 0.8}, {1000, 0.0059}, {2e9, 1e-11}, {1e5, 3e-5}, // by inversion
		{12, 0.5}, {1000, 0.006}, {2e9, 6e-9}, {100, 0.77}, {400, 0.2}, {5000, 0.5}, {1e6, 0.003}, {math.MaxInt32, 0.01}, // through a normal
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

// binomialChances returns those of the counts from first on, by their ratios. Logarithms of
// factorials would lose too many digits.
func binomialChances(n, p float64) (first float64, chances []float64) {
	reach := 12*math.Sqrt(n*p) + 20
	first = math.Floor(max(n*p-reach, 0))
	sum := 0.0
	for k, weight := first, 1.0; k <= min(n*p+reach, n); k++ {
		chances, sum = append(chances, weight), sum+weight
		weight *= (n - k) * p / ((k + 1) * (1 - p))
	}
	for i := range chances {
		chances[i] /= sum
	}
	return first, chances
}

// The chi-square tests cannot see a rare error. So at each step of the true distribution, the
// expansion must be within its bound of the step, and the search must find both sides of it.
func TestBinomialQuantilesAreTheDistributions(t *testing.T) {
	worst := 0.0
	for mean := float64(leastExpanded); mean < 3000; mean *= 1.13 {
		for _, chance := range []float64{0.5, 0.45, 0.4, 0.3, 0.2, 0.1, 0.03, 0.002} {
			n := math.Ceil(mean / chance)
			p, below := mean/n, 0.0
			first, chances := binomialChances(n, p)
			for k := first; k < n && below < 1-1e-5; k++ {
				below += chances[int(k-first)]
				w := -math.Sqrt2 * math.Erfcinv(2*below)
				x, doubt := quantile(w, mean, p)
				if math.Abs(w) > mostTrusted+0.2 {
					continue
				}
				if max(x, k+1) > leastTrusted && min(x, k+1) < n-leastTrusted {
					worst = max(worst, math.Abs(x-k-1)/doubt)
				}
				if mean < 100 && (searchBinomial(below*(1-1e-9), k+2, n, p, 1-p) != k || searchBinomial(below*(1+1e-9), k-2, n, p, 1-p) != k+1) {
					t.Fatalf("%v trials of chance %v: the search misses the step after %v", n, p, k)
				}
			}
		}
	}
	t.Log(worst)
	if !(worst > 0.1 && worst < 0.9) {
		t.Errorf("the error is %.2f of its bound", worst)
	}
}

func TestNormal(t *testing.T) {
	for x := -8.0; x < 8; x += 0.37 {
		if got, want := normalBelow(x), math.Erfc(-x/math.Sqrt2)/2; math.Abs(got-want) > 1e-14 {
			t.Errorf("below %v: got %v, want %v", x, got, want)
		}
	}
	const top = normalLayers - 1
	if area, want := normalWidths[top]*(1-normalHeights[top]), normalWidths[0]*normalHeights[1]; math.Abs(area/want-1) > 1e-9 {
		t.Errorf("the top layer has the area %v, and the others %v", area, want)
	}
	s, tail := Stream{Key: NewKey(4, 0, Events)}, 0.0
	const draws, far = 100_000, 4
	for range draws {
		if s.normalTail() > far {
			tail++
		}
	}
	if want := draws * math.Erfc(far/math.Sqrt2) / math.Erfc(normalTailStart/math.Sqrt2); math.Abs(tail-want) > 4*math.Sqrt(want) {
		t.Errorf("%v draws of the tail are beyond %v, want %.0f", tail, far, want)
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
