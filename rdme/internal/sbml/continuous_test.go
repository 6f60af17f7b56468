package sbml_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/rdme"
)

// solved returns a simulation by mean of a model that was loaded with some options.
func solved(t *testing.T, path string, o rdme.Options) *run {
	t.Helper()
	m, err := rdme.Load(path, o)
	testenv.Must(t, err)
	s, err := engine.New(m, engine.Options{Method: "mean", Tolerance: 1e-8, Threads: 1})
	testenv.Must(t, err)
	t.Cleanup(s.Close)
	return &run{s, t, m, testmodel.Network(m)}
}

func (r *run) expectSolution(time float64, want ...float64) {
	r.t.Helper()
	if got := r.at(time); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(b) }) {
		r.t.Errorf("at time %v, %v are %v, want %v", time, r.net.Outputs, got, want)
	}
}

func TestMeanFollowsTheEquationsAsWritten(t *testing.T) {
	e := math.Exp(-1)
	for name, c := range map[string]struct {
		parts []string
		want  []float64 // at time 1
	}{
		"a start of under one molecule": {[]string{amount("A", 0.3), reaction("r", "A ->", "A")}, []float64{0.3 * e}},
		"a tiny start":                  {[]string{amount("A", 3e-15), reaction("r", "A ->", "A")}, []float64{3e-15 * e}},
		"a start below 0":               {[]string{amount("A", -2), reaction("r", "A ->", "A")}, []float64{-2 * e}},
		"a square":                      {[]string{concentration("A", "cell", 1), reaction("r", "A A ->", "(power A 2)")}, []float64{1.0 / 3}},
		"a falling factorial":           {[]string{amount("A", 2), reaction("r", "A A ->", "(divide (times A (minus A 1)) 2)")}, []float64{1 / (1 - e/2)}},
		"a law that runs dry":           {[]string{amount("A", 1), amount("B", 0), reaction("r", "A -> B", "3")}, []float64{-2, 3}},
		"a one-way law below 0":         {[]string{amount("A", 3), reaction("r", "-> A", "(minus 1 A)")}, []float64{1 + 2*e}},
		"an exchange":                   {[]string{amount("A", 1), amount("B", 0), reaction("r", "A <-> B", "(times 0.5 (minus A B))")}, []float64{(1 + e) / 2, (1 - e) / 2}},
		"a rate rule":                   {[]string{amount("A", 0.5), amount("B", 0), rateRule("A", "(minus B)"), rateRule("B", "A")}, []float64{math.Cos(1) / 2, math.Sin(1) / 2}},
		"any stoichiometry": {[]string{amount("A", 1), amount("B", 0),
			strings.Replace(reaction("r", "A -> B", "A"), `"B" stoichiometry="1"`, `"B" stoichiometry="0.25"`, 1)}, []float64{e, (1 - e) / 4}},
		"a trigger on an amount": {[]string{amount("A", 0.8), reaction("r", "A ->", "A"), event("(lt A 0.4)", "A=0.7")}, []float64{1.4 * e}},
		"a trigger on the time and an amount": {[]string{amount("A", 0.5), amount("B", 0), reaction("r", "-> A", "0.25"), event("(gt time A)", "B=time")},
			[]float64{0.75, 2.0 / 3}},
		"a short pulse in a trigger on an amount": {[]string{amount("A", 0.5), amount("B", 0), event("(and (gt A 0) (gt (sin (times 3 time)) 0.999999))", "B=time")},
			[]float64{0.5, math.Asin(0.999999) / 3}},
		"a rule": {[]string{amount("A", 0.3), amount("B", 0, boundary), reaction("r", "A ->", "A"), rule("B", "(times A A)")}, []float64{0.3 * e, 0.09 * e * e}},
	} {
		t.Run(name, func(t *testing.T) {
			r := solved(t, save(t, document(c.parts...), ""), rdme.Options{Method: "mean"})
			r.expectSolution(1, c.want...)
			if warnings := r.net.Warnings(); len(warnings) > 0 {
				t.Errorf("warnings: %q", warnings)
			}
		})
	}
}

func TestEachMethodGetsItsOwnReading(t *testing.T) {
	path := save(t, document(amount("A", 2.4), reaction("r", "A ->", "A")), "")
	for _, expected := range []string{"", "nsm", "mean"} {
		r := solved(t, path, rdme.Options{Method: expected})
		r.expectSolution(1, 2.4/math.E)
		restored, err := engine.Restore(r.model, engine.Options{Threads: 1}, r.Snapshot())
		testenv.Must(t, err)
		t.Cleanup(restored.Close)
		(&run{restored, t, r.model, r.net}).expectSolution(2, 2.4*math.Exp(-2))
		simulateBy(t, r.model, "nsm", 1).expect(0, 2)
	}
}

func TestOnlyMeanTakesAModelInMoles(t *testing.T) {
	const mole = 6.02214076e23
	text := document(amount("A", 0.5, `substanceUnits="mole"`), reaction("r", "A ->", "A"))
	expectRefusal(t, save(t, text, ""), rdme.Options{}, "Options.Method = mean")
	r := solved(t, save(t, text, "[run]\nmethod = 'mean'\n"), rdme.Options{})
	r.expectSolution(1, 0.5*mole/math.E)
	if _, err := engine.New(r.model, engine.Options{Method: "nsm"}); !input.IsError(err) || !strings.Contains(err.Error(), "a count holds at most") {
		t.Errorf("by nsm: %v", err)
	}
	if p := engine.Prospects(r.model); p["nsm"].Usable || p["split"].Usable || !p["mean"].Usable {
		t.Errorf("the prospects are %+v", p)
	}
}

func TestEventsOnAMeshSetRealAmounts(t *testing.T) {
	const mesh = "[mesh]\nlattice = [4, 1, 1]\n[species]\nA = {}\n[[place]]\nspecies = 'A'\ncount = 2\nnear = [0, 0, 0]\n"
	for value, want := range map[string][]float64{
		"0.6":            {0.15, 0.15, 0.15, 0.15},
		"(plus A 0.6)":   {2.15, 0.15, 0.15, 0.15},
		"(times A 0.25)": {0.5, 0, 0, 0},
	} {
		r := solved(t, save(t, document(amount("A", 0), event("(geq time 1)", "A="+value)), mesh), rdme.Options{})
		r.at(2)
		if !slices.EqualFunc(r.Amounts(), want, near) {
			t.Errorf("A = %s gives %v, want %v", value, r.Amounts(), want)
		}
	}
}

// Where the concentrations are even, a mesh must not change the solution, whatever the law.
func TestMeshKeepsTheSolution(t *testing.T) {
	const mesh = "[mesh]\nlattice = [2, 2, 1]\nspacing = 0.25\n[species]\nA = { diffusion = 1 }\nB = { diffusion = 1 }\n"
	parts := []string{concentration("A", "cell", 1.5), concentration("B", "cell", 0.25),
		reaction("pair", "A A <-> B", "(minus (power A 2) (times 0.5 B))"),
		strings.Replace(reaction("use", "B -> A", "(divide B (plus 1 B))"), `"A" stoichiometry="1"`, `"A" stoichiometry="0.3"`, 1)}
	want := slices.Clone(solved(t, save(t, document(parts...), ""), rdme.Options{}).at(1))
	solved(t, save(t, document(parts...), mesh), rdme.Options{}).expectSolution(1, want[0]/16, want[1]/16)
}
