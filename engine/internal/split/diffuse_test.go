package split_test

import (
	"fmt"
	"math"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

// Between clamps the counts are independent and Poisson, at a fractional level too.
func TestDiffusionIsPoisson(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, mean := range []float64{0.1, 10, 2000} {
		m := testmodel.Inline(t, testmodel.Lattice("[3, 1000]", fmt.Sprintf("[[clamp]]\nspecies = 'A'\nper_voxel = %v\nwhere = 'abs(x - 1.5) > 0.5'\n", mean)))
		s, got := start(t, m, engine.Options{}), sample{mean: mean}
		for i := range 16 {
			counts := advance(t, s, 6+1.5*float64(i)).Counts()
			for v := 1; v < 3000; v += 3 {
				got.add(float64(counts[2*v]))
			}
		}
		got.check(t, mean, mean, 0)
	}
}

// On a ring with some small voxels, the counts go by the volumes. That holds too where
// all the flow goes one way round, which no splitting of the edges would keep.
func TestSmallVoxelsTakeTheirOwnTurns(t *testing.T) {
	testenv.SkipIfShort(t)
	const voxels, density = 160, 64_000
	volume := func(v int) float64 { return []float64{1, 1, 1, 1.0 / 5, 1.0 / 40, 1, 1, 1}[v%8] }
	for _, back := range []float64{1, 1e-9} {
		m, _ := byHand(voxels, func(v int) ([]int, []float64) {
			return []int{v + 1, v - 1}, []float64{1 / volume(v), back / volume(v)}
		}, func(v int) float64 { return density * volume(v) })
		s, got := start(t, m, engine.Options{}), make([]sample, 8)
		total := s.Totals()[0]
		for i := range 10 {
			counts := advance(t, s, 20+5*float64(i)).Counts()
			for v := range voxels {
				got[v%8].mean = density * volume(v)
				got[v%8].add(float64(counts[2*v]))
			}
		}
		for i := range got {
			got[i].check(t, fmt.Sprint(back, ", voxel ", i), got[i].mean, 0)
		}
		together := start(t, m, engine.Options{Threads: 2})
		for i := range 10 {
			advance(t, together, 20+5*float64(i))
		}
		if s.Totals()[0] != total || together.Digest() != s.Digest() {
			t.Errorf("%v of %v molecules are left, and the digests are %s and %s", s.Totals()[0], total, s.Digest(), together.Digest())
		}
	}
}

func ring(v int) ([]int, []float64) { return []int{v + 1, v - 1}, []float64{1, 1} }

// A wave on a ring decays, and so does the species, at a rate that differs between its two halves.
// The reference is the rate equations, in steps of Euler's that are far shorter.
func TestErrorFallsWithTheTolerance(t *testing.T) {
	const voxels, until, level = 16, 3.0, 1e9
	initial := func(v int) float64 { return level * (1 + math.Cos(2*math.Pi*float64(v)/voxels)) / 2 }
	for _, decay := range []float64{0, 1} {
		m, k := byHand(voxels, ring, initial)
		clear(k.Columns[0][:voxels/2])
		k.Reactions = []network.Reaction{{Reactants: terms(0, 1), Change: terms(0, -1), Rate: decay}}
		want, change := make([]float64, voxels), make([]float64, voxels)
		for v := range want {
			want[v] = initial(v)
		}
		const steps = 30_000
		for range steps {
			for v, n := range want {
				change[v] = want[(v+1)%voxels] + want[(v+voxels-1)%voxels] - 2*n - decay*k.Columns[0][v]*n
			}
			for v := range want {
				want[v] += change[v] * until / steps
			}
		}
		var errors []float64
		for _, tolerance := range []float64{0.016, 0.004, 0.001} {
			s := advance(t, start(t, m, engine.Options{Tolerance: tolerance}), until)
			var distance, size float64
			for v, n := range want {
				distance, size = math.Hypot(distance, float64(s.Counts()[2*v])-n), math.Hypot(size, n)
			}
			a, got := s.Approximation(), distance/size
			t.Logf("decay %v, tolerance %v: error %.2g, estimate %.2g, %d steps", decay, tolerance, got, a.Error, a.Steps)
			if got > a.Error || got < a.Error/10 || a.Error > 1.01*tolerance || len(a.Warnings) > 0 {
				t.Errorf("decay %v, tolerance %v: the error is %.2g, and the method says %+v", decay, tolerance, got, a)
			}
			errors = append(errors, got)
		}
		if order := math.Log(errors[0]/errors[2]) / math.Log(16); math.Abs(order-1) > 0.25 {
			t.Errorf("decay %v: the errors %.2g have the order %.2f", decay, errors, order)
		}
	}
}

// With no diffusion, a molecule has made a Poisson number of steps.
func TestDriftKeepsItsSpread(t *testing.T) {
	m := testmodel.Inline(t, "[mesh]\nlattice = [64]\nspacing = 0.125\n[species]\nA = { velocity = [1.5] }\n"+testmodel.Place("count = 20000000\nnear = [0]"))
	var weights []float64
	for _, n := range advance(t, start(t, m, engine.Options{}), 1).Counts() {
		weights = append(weights, float64(n))
	}
	if mean, variance := moments(weights); math.Abs(mean/12-1) > 0.001 || math.Abs(variance/12-1) > 0.012 {
		t.Errorf("the steps have the mean %v and the variance %v, want 12", mean, variance)
	}
}

// A walk is exact at any step: the chance to be back at the start is e^−2t I₀(2t).
func TestSparseSpeciesWalkExactly(t *testing.T) {
	const voxels, apart = 40_000, 20
	m, _ := byHand(voxels, ring, func(v int) float64 { return float64(max(2-v%apart*2, 0)) })
	const p = 0.308508322553671
	got, counts := sample{mean: 2 * p}, advance(t, start(t, m, engine.Options{Step: 1}), 1).Counts()
	for v := 0; v < voxels; v += apart {
		got.add(float64(counts[2*v]))
	}
	got.check(t, "at home", 2*p*(1-p), 0)
}

// A lone channel opens at random and then pours molecules in. Steps must be short before it does,
// or those would have no time to leave its voxel.
func TestRareSourceFindsShortSteps(t *testing.T) {
	m := testmodel.Inline(t, "[mesh]\nlattice = [3]\nspacing = 1\n[species]\nA = { diffusion = 1 }\nShut = {}\nOpen = {}\n"+
		reaction("Shut -> Open", "rate = 0.01")+reaction("Open -> Open + A", "rate = 1e4")+
		"[[place]]\nspecies = 'Shut'\ncount = 1\nnear = [1.5, 0, 0]\n")
	s := start(t, m, engine.Options{})
	opened := 0
	for replicate := range uint64(10) {
		if err := s.Reset(replicate); err != nil {
			t.Fatal(err)
		}
		counts := advance(t, s, 100).Counts()
		if s.Totals()[0] < 3e4 {
			continue
		}
		opened++
		// The flow to each side is a third of the source.
		if excess := float64(counts[3]) - float64(counts[0]+counts[6])/2; math.Abs(excess-1e4/3) > 5*math.Sqrt(1.5*float64(counts[3])) {
			t.Errorf("the source's voxel has %v more than its neighbours", excess)
		}
	}
	if opened == 0 {
		t.Error("no channel opened")
	}
}
