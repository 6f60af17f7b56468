package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
)

func TestCheapExperiments(t *testing.T) {
	performAll(t, experiments, exactMethods, func(c cost) bool { return c == trivial || c == cheap && !testing.Short() })
	performAll(t, experiments, exactMethods[:1], func(c cost) bool { return c == crowded && !testing.Short() })
}

// byApproximation has the experiments that split and mean run in the tests: a few of each
// kind, for under a second in all.
var byApproximation = []string{"point-1d", "clamp", "membrane", "pump", "a+b-surface", "release", "bleach", "drift-box", "layers", "morphogen", "calcium"}

func TestApproximateMethods(t *testing.T) {
	testenv.SkipIfShort(t)
	chosen := slices.DeleteFunc(slices.Concat(experiments, crowdedExperiments), func(e experiment) bool { return !slices.Contains(byApproximation, e.name) })
	if len(chosen) != len(byApproximation) {
		t.Fatalf("%d of %v are experiments", len(chosen), byApproximation)
	}
	performAll(t, chosen, approximateMethods, func(cost) bool { return true })
}

func TestErrorFallsAtTheMethodsOrder(t *testing.T) {
	testenv.SkipIfShort(t)
	made, err := convergence(request{setting: setting{root: testenv.Root(t), seed: 1}, only: regexp.MustCompile("")}, table{})
	testenv.Must(t, errors.Join(err, made.missed))
}

func performAll(t *testing.T, list []experiment, by []string, chosen func(cost) bool) {
	for _, e := range list {
		if !chosen(e.cost) {
			continue
		}
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			var byMethod [][]row
			for _, method := range by {
				rows, err := e.perform(setting{root: testenv.Root(t), seed: 1, brief: true}, method)
				refused := method == "paths" && (strings.HasPrefix(e.name, "ising") || strings.HasPrefix(e.name, "delay")) // for neighbours(), and delays
				if err != nil || (len(rows) == 0) != refused {
					t.Fatalf("%d rows by %s: %v", len(rows), method, err)
				}
				byMethod = append(byMethod, rows)
			}
			for _, r := range slices.Concat(align(byMethod)...) {
				if err := r.check(); err != nil {
					t.Error(err)
				}
				// A noisy measurement must not pass for that reason.
				if most := 0.2 * max(r.exact, 0.2); r.tolerance() > most || e.name == "ball" && r.tolerance() > 0.02*r.exact {
					t.Errorf("%s by %s: a tolerance of %.3g shows too little", r.quantity, r.method, r.tolerance())
				}
			}
		})
	}
}

func TestTableMarksMissesAndRefusals(t *testing.T) {
	var lines []line
	methods := exactMethods
	add := func(r row, measured ...estimate) {
		byMethod := make([][]row, len(methods))
		for i, m := range measured {
			r.experiment, r.method, r.measured = "e", methods[i], m
			byMethod[i] = []row{r}
		}
		lines = append(lines, align(byMethod)...)
	}
	add(row{quantity: "near", exact: 1, discretisation: 0.05}, estimate{1.14, 0.02}, estimate{0.91, 0.01})
	add(row{quantity: "far", exact: 1}, estimate{1, 0.02}, estimate{0.89, 0.02})
	add(row{quantity: "lost", exact: 1}, estimate{math.NaN(), 0.02})
	add(row{quantity: "alike", relative: true}, estimate{7, 0.03}, estimate{7.24, 0.04})
	add(row{quantity: "unlike", relative: true}, estimate{7, 0.03}, estimate{7.26, 0.04})
	table := tableOf(lines, methods, 7)
	for _, want := range []string{
		"| `e` | near | 1.000 | 0.050 | 1.140 ± 0.020 | 0.150 | 0.910 ± 0.010 | 0.100 | pass |\n",
		"| `e` | far | 1.000 | | 1.000 ± 0.020 | 0.100 | **0.890 ± 0.020** | 0.100 | **FAIL** |\n",
		"| `e` | lost | 1.000 | | **NaN ± 0.020** | 0.100 | refused | | **FAIL** |\n",
		"| `e` | alike | as `nsm` | | 7.000 ± 0.030 | | 7.240 ± 0.040 | 0.250 | pass |\n",
		"| `e` | unlike | as `nsm` | | 7.000 ± 0.030 | | **7.260 ± 0.040** | 0.250 | **FAIL** |\n",
		"|\n\n2 of 5 rows pass with seed 7,",
	} {
		if !strings.Contains(table, want) {
			t.Errorf("the table lacks %q:\n%s", want, table)
		}
	}
}

// tableOf writes the lines of an experiment called e.
func tableOf(lines []line, methods []string, seed uint64) string {
	c := comparison{[]experiment{{name: "e"}}, methods}
	return c.tabulate(map[string][][]string{"e": c.cells("e", lines)}, seed)
}

func TestApproximateMethodsHaveTheirOwnRules(t *testing.T) {
	var lines []line
	add := func(r row, leaping estimate, solved float64) {
		first, second := r, r
		first.experiment, first.method, first.control, first.measured = "e", bySplit, 0.01, leaping
		second.experiment, second.method, second.control, second.measured = "e", byMean, 1e-4, estimate{value: solved}
		lines = append(lines, line{first, second})
	}
	add(row{quantity: "near", exact: 10, discretisation: 0.02, fluctuation: 0.03}, estimate{10.64, 0.1}, 10.049)
	add(row{quantity: "far", exact: 10, discretisation: 0.02, fluctuation: 0.03}, estimate{10.66, 0.1}, 10.051)
	add(row{quantity: "noise", exact: 1, noise: true, required: 0.03}, estimate{1.04, 0.1}, 0)
	add(row{quantity: "sum", exact: 4000, conserved: true}, estimate{value: 4001}, 4000+1e-9)
	table := tableOf(lines, approximateMethods, 1) + tableOf(nil, approximateMethods, 1)
	for _, want := range []string{
		"| `e` | near | 10.000 | 0.050 | 10.64 ± 0.10 | 0.65 | 10.049 | 0.050 | pass |\n",
		"| `e` | far | 10.000 | 0.050 | **10.66 ± 0.10** | 0.65 | **10.051** | 0.050 | **FAIL** |\n",
		"| `e` | noise | 1.00 | | **1.04 ± 0.10** | 0.03 | – | | **FAIL** |\n",
		"| `e` | sum | 4000 | | **4001** | 0 | 4000 | 4e-08 | **FAIL** |\n",
		"1 of 4 rows pass",
		"| `e` | all | | | refused | | refused | | |\n\n0 of 0 rows",
	} {
		if !strings.Contains(table, want) {
			t.Errorf("the table lacks %q:\n%s", want, table)
		}
	}
}

func TestSomeRowsAreRemadeAndTheOthersKept(t *testing.T) {
	root, exact := t.TempDir(), table{name: "exact"}
	slot := exact.slot(root)
	testenv.Must(t, os.Mkdir(filepath.Dir(slot.Page), 0o777))
	testenv.Must(t, os.WriteFile(slot.Page, []byte(slot.Begin+"\n"+slot.End), 0o666))
	value := 1.0
	measure := func(*lab) ([]row, error) {
		return []row{{quantity: "q", exact: 1, measured: estimate{value, 0.1}}, {quantity: "alike", relative: true, measured: estimate{7 * value, 0.5}}}, nil
	}
	c := comparison{[]experiment{{name: "a", run: measure}, {name: "b", run: measure}}, exactMethods[:1]}
	r := request{setting{root: root, seed: 1}, regexp.MustCompile(""), true}
	made, err := c.make(r, exact)
	testenv.Must(t, errors.Join(err, made.missed, slot.Fill(made.text)))

	value, r.only = 2, regexp.MustCompile("b")
	made, err = c.make(r, exact)
	testenv.Must(t, err)
	if !strings.Contains(made.text, "| `a` | q | 1.00 | | 1.00 ± 0.10 | 0.50 | pass |") || !strings.Contains(made.text, "**2.00 ± 0.10**") ||
		!strings.Contains(made.text, "3 of 4 rows") || made.missed == nil {
		t.Errorf("got %v, and\n%s", made.missed, made.text)
	}
	r.seed = 2
	if _, err := c.make(r, exact); err == nil {
		t.Error("rows of two seeds went into one table")
	}

	c.methods, r.write = approximateMethods[:1], false
	made, err = c.make(r, table{})
	if err != nil || !strings.Contains(fmt.Sprint(made.missed), "alike is 14 ± 0.5, which is not within 3.5 of 7") {
		t.Errorf("against the page's reference: %v and %v", made.missed, err)
	}
}

func TestThePageHasItsMarkers(t *testing.T) {
	for _, table := range tables {
		testenv.Must(t, table.slot(testenv.Root(t)).Check())
	}
}

func TestTelegraphDistribution(t *testing.T) {
	var s sample
	for m := range 100 {
		s.add(float64(m), telegraph(m, 20))
	}
	if math.Abs(s.n-1) > 1e-12 || math.Abs(s.mean-20.0/3) > 1e-10 || math.Abs(s.squares-20.0/3-400.0/18) > 1e-9 {
		t.Errorf("the total is %v, the mean %v and the variance %v", s.n, s.mean, s.squares)
	}
}

func TestCycles(t *testing.T) {
	signal := make([]float64, 200)
	for i := range signal {
		signal[i] = math.Sin(2*math.Pi*float64(i)/31) + 0.2*float64(i%2) // crosses 0 several times in a swing
	}
	c, err := cyclesOf(signal, 0.5)
	testenv.Must(t, err)
	if got := c.period(); math.Abs(got.value-31) > 0.5 {
		t.Errorf("the period is %v, want 31", got)
	}
	// The cycles' means are 2, 4 and 6, whose standard deviation is 2.
	got := cycles{1.5, 3.5, 6.5, 8.5}.mean([]float64{99, 1, 3, 0, 4, 8, 5, 7, 99})
	if math.Abs(got.value-4) > 1e-12 || math.Abs(got.error-2/math.Sqrt(3)) > 1e-12 {
		t.Errorf("the mean is %v, want 4 ± 2/√3", got)
	}
	if _, err := cyclesOf(signal, 2); err == nil {
		t.Error("a signal that never swings has a period")
	}
}
