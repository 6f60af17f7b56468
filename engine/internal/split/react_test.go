package split_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testenv"
)

// The variance is told to about 1%, at steps from far below the time of relaxation to far above.
func TestBirthAndDeathIsPoisson(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, mean := range []float64{0.1, 10, 2000} {
		for _, death := range []string{"rate = 1", "propensity = 'A'"} {
			for _, step := range []float64{0.7, 4} {
				m := apart(t, 2000, reaction("0 -> A", fmt.Sprint("rate = ", mean))+reaction("A -> 0", death), int(mean))
				s, got := start(t, m, engine.Options{Step: step}), sample{mean: mean}
				for i := range 6 {
					got.addAll(advance(t, s, 12+4*float64(i)), 0)
				}
				got.check(t, fmt.Sprint(mean, ", ", death, ", step ", step), mean, 0)
			}
		}
	}
}

// binding is A + B <-> C, so fast that the NSM would need 1e9 events or more in a second.
type binding struct {
	a, b         int
	dissociation float64
}

// check holds so many samples of 2,000 voxels to the distribution that detailed balance gives.
func (c binding) check(t *testing.T, samples int, slack float64) {
	t.Helper()
	logs := make([]float64, min(c.a, c.b)+1)
	for k := 1; k < len(logs); k++ {
		logs[k] = logs[k-1] + math.Log(float64((c.a-k+1)*(c.b-k+1))/(c.dissociation*float64(k)))
	}
	weights, top := make([]float64, len(logs)), slices.Max(logs)
	for k := range logs {
		weights[k] = math.Exp(logs[k] - top)
	}
	bound, variance := moments(weights)
	m := apart(t, 2000, reaction("A + B <-> C", fmt.Sprint("rate = 1e9\nreverse = ", 1e9*c.dissociation)), c.a, c.b, 0)
	s, free := start(t, m, engine.Options{}), sample{mean: float64(c.a) - bound}
	for i := range samples {
		free.addAll(advance(t, s, float64(i+1)), 0)
	}
	free.check(t, c, variance, slack)
	if totals := s.Totals(); totals[0]+totals[2] != float64(2000*c.a) || totals[1]+totals[2] != float64(2000*c.b) {
		t.Errorf("%v: the totals are %v", c, totals)
	}
}

func TestFastBindingHasItsEquilibrium(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, c := range []binding{{10, 1000, 10}, {1000, 100_000, 1000}, {4000, 4000, 2000}, {60, 60, 30}, {5, 4, 2}, {1000, 1000, 0.01}} {
		c.check(t, 6, 0)
	}
}

// births solves the master equation of a count that only rises, from 0 to a limit.
func births(limit int, rate func(k float64) float64, until float64) (mean, variance float64) {
	fastest, p := 0.0, make([]float64, limit+1)
	for k := range p {
		fastest = max(fastest, rate(float64(k)))
	}
	// By uniformisation: the chain takes a Poisson number of steps.
	p[0] = 1
	sum, ticks := make([]float64, limit+1), fastest*until
	for n := 0.0; n < ticks+10*math.Sqrt(ticks); n++ {
		logFactorial, _ := math.Lgamma(n + 1)
		weight := math.Exp(n*math.Log(ticks) - ticks - logFactorial)
		for k := limit; k >= 0; k-- {
			sum[k] += weight * p[k]
			moved := p[k] * rate(float64(k)) / fastest
			p[k] -= moved
			p[min(k+1, limit)] += moved
		}
	}
	return moments(sum)
}

func TestLeapsFollowTheMasterEquation(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, c := range []struct {
		equation, law string
		rate          func(k float64) float64
	}{
		{"A -> C", "rate = 1.5", func(k float64) float64 { return 1.5 * (600 - k) }},
		{"A + B -> C", "rate = 0.01", func(k float64) float64 { return 0.01 * (600 - k) * max(500-k, 0) }},
		{"2 A -> C", "rate = 0.002", func(k float64) float64 { return 0.002 * max(600-2*k, 0) * (599 - 2*k) }},
		{"A + D -> C", "rate = 0.005", func(k float64) float64 { return 0.005 * (600 - k) * (600 - k) }},
		{"2 A -> C", "propensity = '0.002 * A * (A - 1)'", func(k float64) float64 { return 0.002 * max(600-2*k, 0) * (599 - 2*k) }},
		{"A + B -> 2 B + C", "rate = 0.001", func(k float64) float64 { return 0.001 * (600 - k) * (500 + k) }},
		{"A -> C", "propensity = '600 * A / (100 + A)'", func(k float64) float64 { return 600 * (600 - k) / (700 - k) }},
		{"A -> C", "propensity = '100 + 900 * (A > 300)'", func(k float64) float64 { return 100 + 900*min(max(300-k, 0), 1) }},
	} {
		mean, variance := births(600, c.rate, 1)
		got := sample{mean: mean}
		got.addAll(advance(t, start(t, apart(t, 4000, reaction(c.equation, c.law), 600, 500, 0, 600), engine.Options{}), 1), 2)
		got.check(t, c.equation+", "+c.law, variance, 0.002)
	}
}

// A molecule of a linear network is on its own, so each count is binomial.
func TestChannelsInTurnKeepTheirBranching(t *testing.T) {
	testenv.SkipIfShort(t)
	const molecules = 1_000_000
	m := apart(t, 200, reaction("A -> B", "rate = 5")+reaction("A -> C", "rate = 0.01")+reaction("B -> D", "rate = 1"), molecules, 0, 0, 0)
	s := advance(t, start(t, m, engine.Options{}), 1)
	for species, p := range []float64{math.Exp(-5.01), 5 / 4.01 * (math.Exp(-1) - math.Exp(-5.01)), 0.01 / 5.01 * (1 - math.Exp(-5.01))} {
		got := sample{mean: molecules * p}
		got.addAll(s, species)
		got.check(t, species, molecules*p*(1-p), 0.01)
	}
}

// The gene A, which is on as B, makes C. The buffer's free D switches it on, at a mean rate of 1.
// That fluctuates far too fast to matter, so C has the moments of the telegraph model.
func TestOneGeneBesideAMillionBufferMolecules(t *testing.T) {
	testenv.SkipIfShort(t)
	const on, off, making = 1.0, 2.0, 30.0
	m := apart(t, 1000, reaction("A + D -> B + D", "rate = 2e-6")+reaction("B -> A", "rate = 2")+reaction("B -> B + C", "rate = 30")+
		reaction("C -> 0", "rate = 1")+reaction("D <-> E", "rate = 1e4\nreverse = 1e4"), 1, 0, 0, 500_000, 500_000)
	s := start(t, m, engine.Options{})
	gene, product := sample{mean: on / (on + off)}, sample{mean: making * on / (on + off)}
	for _, until := range []float64{7, 11} {
		gene.addAll(advance(t, s, until), 1)
		product.addAll(s, 2)
	}
	gene.check(t, "gene", gene.mean*(1-gene.mean), 0)
	product.check(t, "product", product.mean*(1+making*off/((on+off)*(on+off+1))), 0)
}

// A pump sees only the free ion, which a fast buffer keeps at a hundredth of all.
func TestSlowReactionSeesThroughAFastBuffer(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, ions := range []int{20, 100_000} {
		m := apart(t, 100, reaction("A <-> B", "rate = 99e4\nreverse = 1e4")+reaction("A -> C", "rate = 100"), 0, ions, 0)
		p := 1 - math.Exp(-0.2)
		got := sample{mean: float64(ions) * p}
		got.addAll(advance(t, start(t, m, engine.Options{}), 0.2), 2)
		got.check(t, ions, got.mean*(1-p), 0.01)
	}
}
