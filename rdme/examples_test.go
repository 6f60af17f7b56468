package rdme_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/rdme"
)

func startFile(t *testing.T, path string, set map[string]string) started {
	t.Helper()
	m, err := rdme.Load(path, rdme.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return startLoaded(t, m)
}

func startExample(t *testing.T, name string, set map[string]string) started {
	t.Helper()
	return startFile(t, filepath.Join(testenv.Root(t), "examples", name+".toml"), set)
}

func TestExamplesStartWithoutWarnings(t *testing.T) {
	testenv.SkipIfShort(t)
	for name, want := range map[string]struct{ voxels, molecules int }{
		"mincde": {1588, 5042}, "mincde_l": {2837, 9285}, "sphere": {12728, 127280}, "pulse": {16384, 492544},
		"ising": {16384, 16384}, "lyme": {24000, 270300}, "phold": {16384, 262144}, "ten": {2980, 55000},
		"dendrite": {150, 0}, "gene": {5832, 1},
	} {
		s := startExample(t, name, nil)
		molecules := 0
		for _, n := range s.state.Counts {
			molecules += int(n)
		}
		if s.Voxels() != want.voxels || molecules != want.molecules {
			t.Errorf("%s has %d voxels and %d molecules, want %+v", name, s.Voxels(), molecules, want)
		}
		if !testing.Short() && len(s.Warnings()) > 0 {
			t.Errorf("%s: %q", name, s.Warnings())
		}
	}
}

func TestSharedModelsAreTheExamples(t *testing.T) {
	if testing.Short() {
		t.Skip("reads six meshes")
	}
	for shared, example := range map[string]string{"mincde_s": "mincde", "mincde_l": "mincde_l", "pulse": "pulse", "sphere": "sphere"} {
		a := startFile(t, testenv.Shared(t, "models/"+shared+".toml"), nil).simulation(t, 1)
		b := startExample(t, example, nil).simulation(t, 1)
		totalsAt(t, a, 2e-4)
		totalsAt(t, b, 2e-4)
		if a.Digest() != b.Digest() || a.Stats().Events == 0 {
			t.Errorf("%s: the digests are %s and %s after %d events", shared, a.Digest(), b.Digest(), a.Stats().Events)
		}
	}
}

// magnetisation returns the mean over the Ising example's samples, and its
// standard error. They lie further apart than the time of relaxation.
func magnetisation(t *testing.T, temperature string, settle, gap float64, samples int) (mean, standardError float64) {
	t.Helper()
	sim := startExample(t, "ising", map[string]string{"T": temperature}).simulation(t, 1)
	var squares float64
	n := float64(samples)
	for i := range samples {
		totals := totalsAt(t, sim, settle+gap*float64(i))
		if totals[0]+totals[1] != 128*128 {
			t.Fatalf("there are %v spins", totals)
		}
		m := (totals[0] - totals[1]) / (128 * 128)
		mean, squares = mean+m/n, squares+m*m/n
	}
	return mean, math.Sqrt((squares - mean*mean) / (n - 1))
}

func TestIsingOrdersBelowTheCriticalTemperature(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a million events")
	}
	mean, standardError := magnetisation(t, "2", 100, 30, 24)
	wantNear(t, "the magnetisation", mean, math.Pow(1-math.Pow(math.Sinh(1), -4), 1.0/8), standardError) // Onsager's 0.9113
}

func TestIsingFlipsAtMetropolisRates(t *testing.T) {
	s := startExample(t, "ising", map[string]string{"T": "3"})
	for up := range 5 {
		inputs := []float64{1, 1, float64(up)} // Up, Down and neighbours(Up)
		field := float64(2*up - 4)
		for reaction, spin := range []float64{1, -1} {
			wantClose(t, fmt.Sprint("the rate of spin ", spin, " in field ", field),
				s.kinetics.Reactions[reaction].Law.Eval(inputs), min(1, math.Exp(-2*spin*field/3)))
		}
	}
}

func TestLymePassesBothWays(t *testing.T) {
	sim := startExample(t, "lyme", nil).simulation(t, 1)
	if n := totalsAt(t, sim, 3); n[0]+n[1] != 45_000 || n[2]+n[3] != 225_300 || n[1] == 0 || n[3] <= 300 {
		t.Errorf("the totals are %v", n)
	}
}

func TestPholdTokensHopOncePerDelay(t *testing.T) {
	rate, err := startExample(t, "phold", map[string]string{"far": "0.5", "delay": "250 ms", "tokens": "1"}).EventsPerSecond(1)
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "the rate of hops", rate, 4*128*128)
}

// A page's TOML blocks are a model and additions to it.
func TestManual(t *testing.T) {
	for _, name := range []string{"model.md", "time.md", "voltage.md"} {
		page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", name))
		testenv.Must(t, err)
		dir, text := t.TempDir(), ""
		for _, block := range fenced(page, "csv") {
			save(t, dir, "influx.csv", block)
		}
		for _, block := range fenced(page, "toml") {
			text += block
			m, err := rdme.Load(save(t, dir, "m.toml", text), rdme.Options{})
			testenv.Must(t, err)
			if w := m.Warnings(); len(w) > 0 {
				t.Errorf("%s\ngave %q", block, w)
			}
		}
		if text == "" {
			t.Errorf("%s has no model", name)
		}
	}
}

// fenced returns a page's blocks in one language.
func fenced(page []byte, language string) (blocks []string) {
	for _, part := range strings.Split(string(page), "```"+language+"\n")[1:] {
		block, _, _ := strings.Cut(part, "```")
		blocks = append(blocks, block)
	}
	return blocks
}
