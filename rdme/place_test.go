package rdme_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestCountIsExactAndFollowsSize(t *testing.T) {
	const molecules = 1e6
	s := startModel(t, onBox+"[species]\nA = {}\nS = { in = \"front face\" }\nB = {}\n"+
		put("A", "count = 1e6")+put("S", "count = 1_000_000")+put("B", `count = "10^6" ; in = "left"`))
	left := s.Regions[slices.IndexFunc(s.Regions, func(r region) bool { return r.Name == "left" })]
	for species, r := range []region{s.Homes[0], s.Homes[1], left} {
		if total := sumOf(s.counts(species)); total != molecules {
			t.Errorf("%s has %g molecules", s.Species[species], total)
		}
		for v, n := range s.counts(species) {
			p := r.Share[v] / r.Size
			wantNear(t, fmt.Sprint(s.Species[species], " in voxel ", v), n, molecules*p, math.Sqrt(molecules*p*(1-p)))
		}
	}
}

func TestConcentrationHasNoRoundingBias(t *testing.T) {
	s := startModel(t, "[mesh]\nlattice = [30, 30, 30]\nspacing = 0.1\n"+stillAB+put("A", `concentration = "200 nM"`)+put("B", "per_voxel = 2.25"))
	for species, level := range []float64{200e-9 * perMolar * 1e-3, 2.25} {
		counts, p := s.counts(species), level-math.Floor(level)
		wantNear(t, "the mean", sumOf(counts)/27000, level, math.Sqrt(p*(1-p)/27000))
		if low, high := slices.Min(counts), slices.Max(counts); low != math.Floor(level) || high != low+1 {
			t.Errorf("a level of %g gave counts from %g to %g", level, low, high)
		}
	}
}

func TestConcentrationOnASurfaceIsPerArea(t *testing.T) {
	s := startModel(t, onBox+"[species]\nS = { in = \"boundary\" }\n"+put("S", `concentration = "4800 /um^2"`))
	wantNear(t, "S", sumOf(s.counts(0)), 48000, math.Sqrt(float64(s.Voxels())/4))
}

func TestPlacementsChooseVoxels(t *testing.T) {
	for keys, want := range map[string][]float64{
		`per_voxel = 2 ; where = "2 < x < 4 or x > 9 um"`:    {0, 0, 2, 2, 0, 0, 0, 0, 0, 2},
		`per_voxel = 1 ; in = "boundary"`:                    {1, 0, 0, 0, 0, 0, 0, 0, 0, 1},
		`per_voxel = 1 ; in = "end" ; where = "x < 9"`:       {0, 0, 0, 0, 0, 0, 0, 1, 1, 0},
		`count = 9 ; near = ["3200 nm"]`:                     {0, 0, 0, 9, 0, 0, 0, 0, 0, 0},
		`count = 9 ; near = [0, 0, 0] ; in = "end"`:          {0, 0, 0, 0, 0, 0, 0, 9, 0, 0},
		`concentration = "2 /um^2 * x" ; where = "x < edge"`: {1, 3, 5, 7, 9, 11, 13, 0, 0, 0},
	} {
		s := startModel(t, onLine+"[parameters]\nedge = \"7 um\"\n[regions]\nend = { where = \"x > edge\" }\n"+stillAB+put("B", keys))
		if got := s.counts(1); !slices.Equal(got, want) || sumOf(s.counts(0)) != 0 {
			t.Errorf("%s: got %v, want %v", keys, got, want)
		}
	}
}

func TestPlacementsAreIndependentAndFollowTheSeed(t *testing.T) {
	s := startModel(t, onCube+stillAB+put("A", "count = 500")+put("B", "count = 500"))
	if slices.Equal(s.counts(0), s.counts(1)) {
		t.Error("two placements drew the same numbers")
	}
	for _, c := range []struct {
		seed, replicate uint64
		same            bool
	}{{1, 0, true}, {2, 0, false}, {1, 1, false}} {
		state, _, err := s.Begin(c.seed, c.replicate)
		if err != nil || slices.Equal(state.Counts, s.state.Counts) != c.same {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

// Between a reservoir and a sink the counts are independent and Poisson, with a
// mean that falls in a straight line.
func TestFractionalReservoirAndAbsorbingEnd(t *testing.T) {
	const rows, level = 1500, 0.3
	s := startModel(t, fmt.Sprintf("[mesh]\nlattice = [4, %d]\nperiodic = [false, true]\n[species]\nA = { diffusion = 1 }\n", rows)+
		hold("A", `per_voxel = 0.3 ; where = "x < 1"`)+hold("A", `concentration = 0 ; where = "x > 3"`)+put("A", `per_voxel = 9 ; where = "x > 3"`))
	sim := s.simulation(t, 1)
	totalsAt(t, sim, 10)
	var columns [4]float64
	for v, n := range sim.Counts() {
		columns[v%4] += float64(n)
	}
	for x, mean := range []float64{0, level * 2 / 3, level / 3, 0} { // the reservoir shows its rounded level
		wantNear(t, fmt.Sprint("column ", x), columns[x], rows*mean, math.Sqrt(rows*mean))
	}
}

func TestClampReactsAtItsLevel(t *testing.T) {
	s := startModel(t, inOneCell+stillAB+"C = {}\n"+hold("A", `concentration = "0.05 /um^3"`)+
		react("2 A -> B", "rate = 1000")+react("A -> C", `propensity = "50 * A"`))
	totals := totalsAt(t, s.simulation(t, 1), 100)
	const want = 100 * 1000 * 0.4 * 0.4 / 8
	wantNear(t, "B", totals[1], want, math.Sqrt(want))
	wantNear(t, "C", totals[2], 100*50*0.4, math.Sqrt(100*50*0.4))
}

func TestLaterClampWins(t *testing.T) {
	s := startModel(t, onLine+stillAB+hold("A", `per_voxel = 5 ; where = "x < 3"`)+hold("A", `per_voxel = 1.6 ; in = "boundary"`))
	if got, want := s.counts(0), []float64{2, 5, 5, 0, 0, 0, 0, 0, 0, 2}; !slices.Equal(got, want) || len(s.kinetics.Clamps) != 4 {
		t.Errorf("got %v from %v, want %v", got, s.kinetics.Clamps, want)
	}
}

func TestClampOnASurfaceHoldsAVolumeConcentration(t *testing.T) {
	s := startModel(t, onBox+stillAB+hold("A", `concentration = "1 uM" ; in = "wall"`))
	if len(s.kinetics.Clamps) != 9 {
		t.Errorf("%d voxels are clamped, want the wall's 9", len(s.kinetics.Clamps))
	}
	for _, c := range s.kinetics.Clamps {
		wantClose(t, "the concentration", c.Level/s.Sizes[c.Voxel], 1e-6*perMolar)
	}
}
