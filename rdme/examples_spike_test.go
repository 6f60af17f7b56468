package rdme_test

import (
	"math"
	"slices"
	"testing"
)

// At Hodgkin and Huxley's resting potential, with m = 0.0529, h = 0.596 and n = 0.318, every
// transition is balanced by its reverse.
func TestSpikeExampleStartsAtRest(t *testing.T) {
	s := startExample(t, "spike", nil).silent(t)
	state, k, err := s.BeginExpected()
	if err != nil {
		t.Fatal(err)
	}
	const transitions, formulas = 28, 6 + 2 + 2 // and the calcium channel's gate, and its two flows
	if len(k.Live) != formulas {
		t.Errorf("%d columns are live, want %d", len(k.Live), formulas)
	}
	soma := s.Conductor.Membrane[0]
	amounts := state.Amounts[int(soma)*len(s.Species):]
	flow := func(i int) float64 {
		r := &k.Reactions[i]
		return r.MassAction(k.Columns[r.Column][soma], amounts, func(int) bool { return true })
	}
	for i := 0; i < transitions; i += 2 {
		wantClose(t, k.Reactions[i].Name, flow(i), flow(i+1))
	}
	for name, want := range map[string]float64{"Na3": 60 * 0.0529 * 0.0529 * 0.0529 * 0.596, "K4": 18 * math.Pow(0.318, 4)} {
		if got := amounts[slices.Index(s.Species, name)] / s.Conductor.Area[0]; math.Abs(got/want-1) > 0.01 {
			t.Errorf("%s is at %g /um^2, want %g", name, got, want)
		}
	}
}
