package split_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/fixture/toynet"
	"pnsm/rdme"
)

func TestPulseAfterALongRest(t *testing.T) {
	testenv.SkipIfShort(t)
	const voxels = 200
	for _, c := range []struct {
		reactions string
		mean      float64
	}{
		{reaction("0 -> B", "rate = '1e6 * (1e6 s < t < 1e6 s + 1 ms)'"), 1000},
		{reaction("0 -> B", "propensity = '1e3 * exp(-((t - 7e5 s) / 1 s)^2)'"), 1e3 * math.Sqrt(math.Pi)},
		{reaction("A -> A + B", "rate = '1e-7 + 10 * (5 s < t < 5.1 s)'"), 120},
	} {
		got := sample{mean: c.mean}
		got.addAll(advance(t, start(t, apart(t, voxels, c.reactions, 100, 0), engine.Options{}), 2e6), 1)
		got.check(t, c.reactions, c.mean, 0)
	}
}

// The clamped voxel's neighbour relaxes to its level at the rate 1.
func TestClampFollowsAPulse(t *testing.T) {
	m := testmodel.Inline(t, testmodel.Lattice("[2]", "[[clamp]]\nspecies = 'A'\nper_voxel = '1e6 * (1e5 s < t < 1e5 s + 1 s)'\nwhere = 'x < 1'\n"))
	s := advance(t, start(t, m, engine.Options{}), 1e5+2)
	if got, want := float64(s.Counts()[2]), 1e6*(1-1/math.E)/math.E; math.Abs(got/want-1) > 0.01 {
		t.Errorf("got %v, want %.0f", got, want)
	}
}

// Each B is made at the rate of its two neighbours' A, which decay.
func TestLawReadsItsNeighbours(t *testing.T) {
	m := testmodel.Inline(t, "[mesh]\nlattice = [50]\nperiodic = true\n[species]\nA = {}\nB = {}\n"+testmodel.Place("per_voxel = 100000")+
		reaction("A -> 0", "rate = 1")+reaction("0 -> B", "propensity = 'neighbours(A)'"))
	got, want := advance(t, start(t, m, engine.Options{}), 2).Totals()[1], 50*2e5*(1-math.Exp(-2))
	if math.Abs(got/want-1) > 0.012 {
		t.Errorf("got %v, want %.0f", got, want)
	}
}

// An event stops a source at the very molecule that sets it off.
func TestTriggerSeesEveryEvent(t *testing.T) {
	const mathML = `<math xmlns="http://www.w3.org/1998/Math/MathML">`
	const sbml = `<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model substanceUnits="item" timeUnits="second">
		<listOfCompartments><compartment id="cell" size="1" spatialDimensions="3" constant="true"/></listOfCompartments>
		<listOfSpecies><species id="A" compartment="cell" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/></listOfSpecies>
		<listOfParameters><parameter id="k" value="1000" constant="false"/></listOfParameters>
		<listOfEvents><event useValuesFromTriggerTime="true"><trigger initialValue="false" persistent="true">` + mathML +
		`<apply><geq/><ci>A</ci><cn>2500</cn></apply></math></trigger><listOfEventAssignments><eventAssignment variable="k">` + mathML +
		`<cn>0</cn></math></eventAssignment></listOfEventAssignments></event></listOfEvents></model></sbml>`
	m := testmodel.WithFiles(t, "sbml = 'stop.xml'\n[mesh]\nlattice = [1, 1, 1]\n"+reaction("0 -> A", "propensity = 'k'"), map[string]string{"stop.xml": sbml})
	s := start(t, m, engine.Options{})
	if early := advance(t, s, 2).Totals()[0]; math.Abs(early-2000) > 4*math.Sqrt(2000) {
		t.Errorf("there are %v at 2 s", early)
	}
	if got := advance(t, s, 100).Totals()[0]; got != 2500 {
		t.Errorf("there are %v at the end", got)
	}
}

func TestFaults(t *testing.T) {
	crowded := func(v int) float64 { return 2e9 }
	funnel, _ := byHand(2, func(v int) ([]int, []float64) { return []int{v + 1}, []float64{1 + 9*float64(v)} }, crowded)
	for want, m := range map[string]*rdme.Model{
		`reaction "A -> 2 A" in voxel 0 .* overflowed`: apart(t, 1, reaction("A -> 2 A", "rate = 10"), 1000),
		`reaction "0 -> A" .* overflowed`:              apart(t, 1, reaction("0 -> A", "rate = 1e30"), 0),
		"diffusion of A in voxel 0 .* overflowed":      funnel,
		"count of A below zero":                        apart(t, 1, reaction("A -> 0", "propensity = '1e5'"), 100_000),
		"at time 2.* is -":                             apart(t, 1, reaction("0 -> A", "propensity = '(2 - t / 1 s) / 1 s'"), 0),
		"clamp of A .* is -":                           apart(t, 1, "[[clamp]]\nspecies = 'A'\nper_voxel = '2 - t / 1 s'\n", 0),
	} {
		s := start(t, m, engine.Options{})
		text := fmt.Sprint(s.Advance(t.Context(), 3))
		for part := range strings.SplitSeq(want, ".*") {
			if !strings.Contains(text, part) {
				t.Errorf("got %s, want %s", text, want)
			}
		}
	}
}

func TestLongFixedStepIsWarnedOf(t *testing.T) {
	for name, rest := range map[string]string{
		"binding": testmodel.Place("per_voxel = 1000\nwhere = 'x < 2'") + reaction("A -> B", "rate = 5"),
		"pulse":   reaction("0 -> A", "rate = '1000 * exp(-((t - 0.3 s) / 0.1 s)^2) + 100'"),
	} {
		m := testmodel.Inline(t, testmodel.Lattice("[8]", rest))
		for step, warnings := range map[float64]int{0.002: 0, 1: 1} {
			a := advance(t, start(t, m, engine.Options{Step: step}), 1).Approximation()
			if len(a.Warnings) != warnings || float64(a.Steps) != 1/step {
				t.Errorf("%s, at a step of %v: got %+v", name, step, a)
			}
		}
	}
}

func TestDelaysAreRefusedByName(t *testing.T) {
	_, err := engine.New(apart(t, 1, reaction("0 -> A", "name = 'late'\nrate = 1\ndelay = 1"), 0), engine.Options{Method: "split"})
	if !input.IsError(err) || !strings.Contains(err.Error(), `"late" has a delay`) {
		t.Errorf("got %v", err)
	}
}

// The toy network has every kind of rate that follows time, with laws that sense their neighbours.
func TestTimedTrajectoryIsOne(t *testing.T) {
	testenv.SkipIfShort(t)
	r := rand.New(rand.NewPCG(5, 5))
	net, _ := toynet.New(r, toynet.Timed, toynet.Graph(r, 200, 20))
	m := (*rdme.Model)(network.Seal(net))
	want := advance(t, advance(t, start(t, m, engine.Options{}), 0.2), 0.4)
	got, err := engine.Restore(m, engine.Options{Threads: 3}, advance(t, start(t, m, engine.Options{Threads: 2}), 0.2).Snapshot())
	if err != nil {
		t.Fatal(err)
	}
	defer got.Close()
	if advance(t, got, 0.4).Digest() != want.Digest() {
		t.Errorf("got %s, want %s", got.Digest(), want.Digest())
	}
}

// The digest is the same on every CPU. If it changes after a release, so must split.Trajectory.
func TestTrajectoryIsPinned(t *testing.T) {
	m := testmodel.Inline(t, testmodel.Lattice("[6, 6]", "C = { diffusion = 0.01 }\n"+testmodel.Place("per_voxel = 3000\nwhere = 'x < 3'")+
		reaction("2 A <-> B", "rate = 0.001\nreverse = 2")+reaction("B -> C", "propensity = '9 * B / (50 + B) * (1 + sin(t / 1 s))'")))
	if got := advance(t, start(t, m, engine.Options{}), 1).Digest(); got != "930e1e68b7b54558988d955d6f70a133" {
		t.Errorf("got %s", got)
	}
}

func TestResetDoesNotAllocate(t *testing.T) {
	s := start(t, apart(t, 1, reaction("A <-> B", "rate = 1\nreverse = 1"), 100, 0), engine.Options{})
	nsm, err := engine.New(apart(t, 1, reaction("A <-> B", "rate = 1\nreverse = 1"), 100, 0), engine.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	replicate := func(s *engine.Simulation) float64 {
		return testing.AllocsPerRun(20, func() {
			if s.Reset(1) != nil || s.Advance(t.Context(), 1) != nil {
				t.Error("the replicate failed")
			}
		})
	}
	if got, engines := replicate(s), replicate(nsm); got > engines {
		t.Errorf("%v allocations, and %v by the NSM", got, engines)
	}
}

func TestPredictTellsCrowdedFromSparse(t *testing.T) {
	speed := func(count string) float64 {
		m := testmodel.Inline(t, testmodel.Lattice("[30, 30]", testmodel.Place("count = "+count)+reaction("A <-> B", "rate = 1\nreverse = 1")))
		return engine.Prospects(m, "split")["split"].Speed
	}
	if sparse, crowded := speed("9"), speed("9000000"); !(sparse > 0 && sparse < 1 && crowded > 20) {
		t.Errorf("the speeds are %v and %v", sparse, crowded)
	}
}
