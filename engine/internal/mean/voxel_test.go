package mean

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// The values at 40 s and 1e11 s are those of Hairer and Wanner's test problem ROBER.
func TestRobertson(t *testing.T) {
	r := begin(t, voxel("A", 1, "B", 0, "C", 0)+reacting("A -> B", "rate = 0.04")+
		reacting("2 B -> B + C", "rate = 3e7")+reacting("B + C -> A + C", "rate = 1e4"), 1e-6)
	for _, c := range []struct {
		time float64
		want [3]float64
	}{
		{40, [3]float64{0.7158270687, 0.9185534765e-5, 0.2841637457}},
		{1e11, [3]float64{0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050}},
	} {
		for s, got := range r.at(c.time) {
			near(t, c.time, got, c.want[s], 1e-5)
		}
		near(t, "the sum", r.total(0, 1, 2), 1, 1e-13)
	}
	r.takes(4000, true)
}

// One step over a decay's own time is where the usual estimate of the explicit formula is blind.
func TestDecayOverAnyTime(t *testing.T) {
	for _, time := range []float64{0.1, 0.5, 1, 2, 10} {
		r := begin(t, voxel("A", 100)+reacting("A -> 0", "rate = 1"), Tolerance)
		near(t, time, r.at(time)[0], 100*math.Exp(-time), 2*Tolerance*max(time, 1))
		r.takes(100, false)
	}
}

// 2 A -> 0 has A' = −2kA² at any size, also beside a buffer that is far larger.
func TestEveryScaleHasItsOwnError(t *testing.T) {
	for _, a := range []float64{1e-9, 1e-3, 1, 1e9} {
		r := begin(t, voxel("A", a, "Buffer", 1e9, "Bound", 0)+reacting("2 A -> 0", fmt.Sprint("rate = ", 1/a))+
			reacting("Buffer <-> Bound", "rate = 0.01\nreverse = 0.01"), Tolerance)
		near(t, a, r.at(5)[0], a/11, 5*Tolerance)
	}
	for _, k := range []float64{1e-18, 1, 1e20} {
		r := begin(t, voxel("A", 0, "B", 0)+reacting("0 -> A", fmt.Sprintf("propensity = '%g'", k))+reacting("A -> B", "rate = 1"), Tolerance)
		near(t, k, r.at(2)[1], k*(1+math.Exp(-2)), 5*Tolerance)
	}
}

// A hundredth of the tolerance must take the cube root of 100 times the steps, and give a hundredth of the error.
func TestErrorFallsAtOrderThree(t *testing.T) {
	logistic := voxel("A", 1, "F", 99, "X", 0, "Y", 0) + reacting("A + F -> 2 A", "rate = 0.01")
	for name, text := range map[string]string{"explicit": logistic, "implicit": logistic + reacting("X <-> Y", "rate = 1e9\nreverse = 1e9")} {
		var errs, steps []float64
		for _, tolerance := range []float64{1e-3, 1e-5, 1e-7, 1e-9} {
			r := begin(t, text, tolerance)
			err := math.Abs(r.at(8)[1]/(100-100/(1+99*math.Exp(-8))) - 1)
			r.takes(10_000, name == "implicit")
			if err > 20*tolerance {
				t.Errorf("%s: the error is %g at %g", name, err, tolerance)
			}
			errs, steps = append(errs, err), append(steps, float64(r.clock.Steps))
		}
		// The errors of growth and decay cancel in part, so the order shows only once the steps are short.
		errs, steps = errs[2:], steps[2:]
		near(t, name+", the decades", math.Log10(errs[0]/errs[1]), 2, 0.1)
		near(t, name+", the order", math.Log(errs[0]/errs[1])/math.Log(steps[1]/steps[0]), 3, 0.2)
	}
}

// The matrix has lost ten digits of its identity here, which refinement must win back.
func TestFastEquilibriumKeepsItsSum(t *testing.T) {
	r := begin(t, voxel("A", 1e6, "B", 0, "C", 0)+reacting("A <-> B", "rate = 3e9\nreverse = 1e9")+reacting("B -> C", "rate = 1e-3"), Tolerance)
	near(t, "B", r.at(2000)[1], 0.75e6*math.Exp(-1.5), 5*Tolerance)
	near(t, "the sum", r.total(0, 1, 2), 1e6, 1e-13)
	r.takes(600, true)
}

func TestLawsNearZero(t *testing.T) {
	for _, c := range []struct {
		name, reactions string
		// want is B at 30 s, from 10 of A.
		want float64
	}{
		{"a guard", reacting("A -> B", "propensity = 'if(A > 0, 1, 0)'"), 10},
		{"a guard with a supply", reacting("A -> B", "propensity = 'if(A > 0, 2, 0)'") + reacting("0 -> A", "propensity = '1'"), 40},
		{"a root", reacting("A -> B", "propensity = 'sqrt(A)'"), 10},
		{"sharp saturation", reacting("A -> B", "propensity = 'A / (1e-6 + A)'"), 10},
		{"a law that ends at zero", reacting("0 -> B", "propensity = '50 * (7 - B)'"), 7},
		{"a switch", reacting("0 -> A", "propensity = '1'") + reacting("0 -> B", "propensity = 'if(A > 25, 1e6, 0)'"), 15e6},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := begin(t, voxel("A", 10, "B", 0)+c.reactions, Tolerance)
			amounts := r.at(30)
			near(t, "B", amounts[1], c.want, 5*Tolerance)
			if amounts[0] < -1e-12 || r.clock.Steps > 2000 {
				t.Errorf("A is %g after %d steps", amounts[0], r.clock.Steps)
			}
		})
	}
}

func TestFaults(t *testing.T) {
	rising := reacting("0 -> A", "propensity = '1'")
	for _, c := range []struct {
		reactions, words string
		time             float64
	}{
		{rising + reacting("0 -> B", "name = 'limited'\npropensity = '9.5 - A'"), `"limited"*its propensity is -0.0`, 8.5},
		{rising + reacting("0 -> B", "propensity = 'sqrt(3 - A)'"), "its propensity is NaN", 2},
		{reacting("0 -> B", "propensity = '4 - t'"), "at all times", 4},
		{reacting("A -> B", "rate = 'if(t < 3, 1, -1)'"), "is -1", 3},
		{reacting("0 -> B", "propensity = 'if(3 < t < 3.001, -1, 1)'"), "is -1", 3},
		{"[[clamp]]\nspecies = 'B'\nper_voxel = '6 - t'\n", "the clamp of B", 6},
		{reacting("0 -> B", "rate = 'if(2 <= t < 2.0001, -5, 0)'"), "is -5", 2},
		{reacting("0 -> B", "rate = '1e-3 / (t - 2)^2'"), "no bound on it can be found", 2},
		{reacting("A -> B", "propensity = '0.5'"), "took the count of A below zero", 2},
		{reacting("2 A -> 3 A", "rate = 1"), "amount of A*growth that nothing limits", 1},
		{reacting("A -> 2 A", "rate = 10"), "amount of A*has no bound", 23.04},
		{reacting("0 -> B", "propensity = '1 / (5 - t)^2'"), "no bound on it can be found", 5},
		{reacting("0 -> A", "propensity = 'if(A < 2, 1e9, 0)'") + reacting("A -> B", "propensity = '1e8 * min(A, 1)'"), "amount of*make that smooth", 0},
	} {
		r := begin(t, voxel("A", 1, "B", 0)+c.reactions, Tolerance)
		err := r.attemptTo(100)
		for words := range strings.SplitSeq(c.words, "*") {
			if err == nil || !strings.Contains(err.Error(), words) || math.Abs(r.run.State.Time-c.time) > 0.02 {
				t.Errorf("%s: at %v got %v", c.reactions, r.run.State.Time, err)
			}
		}
	}
}
