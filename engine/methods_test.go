package engine

import (
	"context"
	"strings"
	"testing"

	"pnsm/internal/base/input"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/rdme"
)

func TestDegenerateModelsFinish(t *testing.T) {
	// These take far more steps than events, or pay for every empty voxel, so they end sooner.
	dear := map[string]float64{"one molecule by mean": 1e-3, "extinction by mean": 100, "ten orders of rates by split": 1, "a burst, then trickle by split": 1}
	for name, c := range map[string]struct {
		model string
		until float64
	}{
		"no molecules":          {lattice("[30, 30]", ""), 1e9},
		"extinction":            {lattice("[30, 30]", place("per_voxel = 5")+reaction("A -> 0", "rate = 1")), 1e12},
		"one molecule":          {lattice("[40, 40, 40]", place("count = 1")), 5000},
		"LPs with no events":    {lattice("[3000]", place("count = 500\nnear = [0, 0, 0]")), 50},
		"more LPs than voxels":  {lattice("[2]", place("count = 50")), 100},
		"one voxel":             {lattice("[1]", place("count = 50")+reaction("A -> B", "rate = 1")), 100},
		"ten orders of rates":   {lattice("[30, 30]", place("count = 900")+reaction("A -> B", "rate = 1")+reaction("B -> A", "rate = 1e10")), 10},
		"a burst, then trickle": {lattice("[30, 30]", place("per_voxel = 50")+reaction("A -> 0", "rate = 1e10")+reaction("0 -> A", "rate = 1e-3")), 1e4},
	} {
		t.Run(name, func(t *testing.T) {
			if name == "one molecule" {
				testenv.SkipIfShort(t)
			}
			m := inline(t, c.model)
			for _, k := range kinds {
				until, shortened := dear[name+" by "+k.name]
				if !shortened {
					until = c.until
				}
				want := advanced(t, m, Options{Method: k.name, Threads: 1}, until)
				counts := []int{0, 2, 5, 40}
				if !k.exact() { // its threads meet in every step, and would only wait for the cores
					counts = []int{2}
				}
				for i, threads := range counts {
					o := Options{Method: k.name, Threads: threads, Partition: []string{"graph", "strips"}[i/2]}
					sameTrajectory(t, o, advanced(t, m, o, until), want)
				}
			}
		})
	}
}

func TestMethodIsRefusedByName(t *testing.T) {
	m := example(t, "ising")
	if _, err := New(m, Options{Method: "paths"}); !input.IsError(err) || !strings.Contains(err.Error(), "neighbours()") {
		t.Errorf("got %v", err)
	}
	if p := Prospects(m); p["paths"].Usable || !strings.Contains(p["paths"].WhyNot, "neighbours()") || !p["nsm"].Usable {
		t.Errorf("got %+v", p)
	}
	if _, err := New(m, Options{Method: "path"}); !input.IsError(err) || !strings.Contains(err.Error(), "nsm, paths, split, mean, auto") {
		t.Errorf("got %v", err)
	}
}

func TestAutoChoosesFromTheModel(t *testing.T) {
	for want, models := range map[string][]*rdme.Model{
		"paths": {example(t, "mincde"), example(t, "ten"), inline(t, lattice("[20, 20]", place("count = 9000\ntime = 3")))},
		"nsm": {
			example(t, "ising"),
			// A law with no bound in an empty voxel, a voxel too full, and huge litters.
			inline(t, lattice("[10, 10, 10]", place("per_voxel = 25")+reaction("A -> B", "propensity = '0.01 * A / (A + B)'"))),
			inline(t, lattice("[10, 10]", "C = {}\n"+place("per_voxel = 9")+"[[place]]\nspecies = 'C'\ncount = 1500000000\nnear = [0, 0, 0]\n")),
			inline(t, lattice("[10, 10]", "C = {}\n"+place("per_voxel = 9")+reaction("A -> A + 1000 C", "rate = 1"))),
			inline(t, lattice("[30, 30]", place("per_voxel = 50")+reaction("A -> 0", "rate = 1e12")+reaction("A + B -> 0", "rate = 1"))),
			inline(t, lattice("[100, 100, 30]", place("count = 10"))),
			inline(t, lattice("[1]", place("count = 1000")+reaction("2 A <-> B", "rate = 0.001\nreverse = 1"))),
			inline(t, lattice("[20, 20]", place("count = 100000000"))),
		},
	} {
		for i, m := range models {
			if got := advanced(t, m, Options{Method: "auto", Threads: 1}).Method(); got != want {
				t.Errorf("model %d for %s got %s: %+v", i, want, got, Prospects(m))
			}
		}
	}
}

// TestPathsKeepsItsTrajectories holds on every CPU. If a change means these to
// differ, raise paths.Trajectory.
func TestPathsKeepsItsTrajectories(t *testing.T) {
	for want, m := range map[string]*rdme.Model{
		"35c2dc9c2322f1939ed3c22bebc73cbe": example(t, "mincde"),
		"2eab363f1fc6eee70d68ddc55414a09a": inline(t, testmodel.Lively(saturating)),
	} {
		if got := advanced(t, m, Options{Method: "paths", Seed: 1}, 2).Digest(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// TestMeanKeepsItsSolution is the like for mean.
func TestMeanKeepsItsSolution(t *testing.T) {
	const want = "3fc00b129c6e29b7ee2ef3b3920f732c"
	if got := advanced(t, inline(t, testmodel.Lively(saturating)), Options{Method: "mean"}, 2).Digest(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestModelNamesItsMethod(t *testing.T) {
	naming := func(method string) *rdme.Model { return inline(t, lattice("[2]", "[run]\nmethod = '"+method+"'\n")) }
	for option, want := range map[string]string{"": "paths", "nsm": "nsm"} {
		if got := advanced(t, naming("paths"), Options{Method: option}).Method(); got != want {
			t.Errorf("with %q the method is %s", option, got)
		}
	}
	if _, err := New(naming("path"), Options{}); !input.IsError(err) || !strings.Contains(err.Error(), "model.toml:8: run.method: unknown") {
		t.Errorf("got %v", err)
	}
}

// TestInstantLawsKeepTheirOdds has two laws that compete for X, so fast that their
// waits are lost in a float's digits. Three quarters of X must become C.
func TestInstantLawsKeepTheirOdds(t *testing.T) {
	competing := func(rate string) *rdme.Model {
		return inline(t, lattice("[3]", "X = {}\nC = {}\n"+place("count = 200")+reaction("A -> A + X", "rate = 1")+
			reaction("X -> B", "propensity = '"+rate+" * X / (1 + X)'")+reaction("X -> C", "propensity = '3 * "+rate+" * X / (1 + X)'")))
	}
	eachMethod(t, func(t *testing.T, o options) {
		for _, rate := range []string{"1e12", "1e17", "1e22"} {
			s := advanced(t, competing(rate), o(1, 1), 10)
			totals := s.Totals()
			s.within(t, rate, totals[3], totals[1]+totals[3], 0.75)
			s.within(t, rate, totals[1]+totals[3], 2000e6, 1e-6)
		}
	})
	err := advanced(t, competing("1e40"), Options{Method: "paths"}).Advance(context.Background(), 10)
	if err == nil || !strings.Contains(err.Error(), "too fast for this method") {
		t.Errorf("got %v", err)
	}
}
