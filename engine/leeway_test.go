package engine

import (
	"math"
	"testing"
)

// leeway is the relative error that a simulation's method may add to any noise, by the rule
// of docs/validation.md. It is 0 for an exact method.
func (s *Simulation) leeway() float64 {
	if s.Amounts() != nil {
		return 10 * s.options.Tolerance // which bounds each step
	}
	return s.options.Tolerance
}

// within is the function of that name, with the method's leeway. Real amounts have only that.
func (s *Simulation) within(t *testing.T, label any, got, trials, chance float64) {
	t.Helper()
	mean, noise := trials*chance, 4*math.Sqrt(trials*chance*(1-chance))
	if s.Amounts() != nil {
		noise = 0
	}
	if !(math.Abs(got-mean) <= noise+s.leeway()*mean) {
		t.Errorf("%v, by %s: got %v, want %v", label, s.Method(), got, mean)
	}
}
