package split_test

import (
	"fmt"
	"math"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testmodel"
)

func within(t *testing.T, label any, got, want, share float64) {
	t.Helper()
	t.Logf("%v: %.6g for %.6g", label, got, want)
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%v: got %.6g, want %.6g within %g of it", label, got, want, share)
	}
}

func source(species, law string) string {
	return reaction("0 -> "+species, fmt.Sprintf("propensity = %q", law))
}

// In 4 s, a law's integral over the time follows from the course of A. B counts it.
func TestLeapsMeetThresholdsAndBands(t *testing.T) {
	const voxels = 16
	ramp, decay := reaction("0 -> A", "rate = 1e6"), reaction("A -> 0", "rate = 1")
	for _, c := range []struct {
		start      int
		moves, law string
		want       float64
	}{
		{0, ramp, "1e5 * (A > 1.55e6)", 2.45e5},
		{0, ramp, "1e5 * (1.5e6 < A < 1.6e6)", 1e4},
		{0, ramp, "1e6 * exp(-((A - 1.55e6) / 3e4)^2)", 3e4 * math.Sqrt(math.Pi)},
		{1e6, decay, "1e6 * (3.5e5 < A < 4e5)", 1e6 * math.Log(4/3.5)},
	} {
		s := start(t, apart(t, voxels, c.moves+source("B", c.law), c.start, 0), engine.Options{})
		within(t, c.law, advance(t, s, 4).Totals()[1]/voxels, c.want, 0.01)
	}
	// The law's own events take A through a band in which it is ten times as slow, for a second.
	own := reaction("A -> 0", "propensity = '1e5 * (1 - 0.9 * (8.1e5 < A < 8.2e5))'")
	s := start(t, apart(t, voxels, own, 1e6), engine.Options{})
	within(t, "its own band", advance(t, s, 4).Totals()[0]/voxels, 6.9e5, 0.01)
}

// Two voxels hold 5e7 (1 ± exp(−t/5)).
func TestDiffusionMeetsThresholdsAndBands(t *testing.T) {
	const cell = "[mesh]\nlattice = [2]\n[species]\nA = { diffusion = 0.1 }\nB = {}\n[[place]]\nspecies = 'A'\nper_voxel = 1e8\nwhere = 'x < 1'\n"
	for law, want := range map[string]float64{
		"1e6 * (A < 9e7) * (A > 6e7)": 1e6 * (4 + 5*math.Log(0.8)),
		"1e6 * (1e7 < A < 1.2e7)":     5e6 * math.Log(0.8/0.76),
	} {
		m := testmodel.Inline(t, cell+source("B", law))
		within(t, law, advance(t, start(t, m, engine.Options{Tolerance: 0.001}), 4).Totals()[1], want, 0.01)
		if a := advance(t, start(t, m, engine.Options{Step: 2}), 4).Approximation(); a.Error < 0.4 {
			t.Errorf("%s: a fixed step that passes over it has %+v", law, a)
		}
	}
}

// A source holds one voxel above an even background, which must not hide that voxel's error. On
// a cubic lattice the excess is the source over the jump rate, times a sum over the modes.
func TestSpotInAnEvenCell(t *testing.T) {
	const side, jump, influx, background, until = 9, 100.0, 4e8, 1e6, 0.1
	m := testmodel.Inline(t, fmt.Sprintf("[mesh]\nlattice = [%d, %[1]d, %[1]d]\nperiodic = true\n[species]\nA = { diffusion = %v }\n"+
		"[[place]]\nspecies = 'A'\nper_voxel = %v\n", side, jump, background)+reaction("0 -> A", fmt.Sprintf("rate = '%v * (max(x, y, z) < 1)'", influx)))
	const modes = side * side * side
	want := background + influx*until/modes
	for mode := 1; mode < modes; mode++ {
		decay := 0.0
		for _, k := range []int{mode % side, mode / side % side, mode / side / side} {
			decay += 2 * jump * (1 - math.Cos(2*math.Pi*float64(k)/side))
		}
		want -= influx * math.Expm1(-decay*until) / decay / modes
	}
	within(t, "the spot", float64(advance(t, start(t, m, engine.Options{}), until).Counts()[0]), want, 0.01)
}
