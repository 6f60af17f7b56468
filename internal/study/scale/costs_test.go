package scale

import (
	"math"
	"math/rand/v2"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/kernel/virtual"
)

// The core is at half its speed for every other part, and those have most of the messages.
func TestFitIsBlindToTheCoresSpeed(t *testing.T) {
	truth := virtual.Costs{Each: virtual.Work{110, 300, 150, 200, 700, 20, 130}}
	r, f := rand.New(rand.NewPCG(1, 1)), newFit(virtual.Work{65, 100, 50, 100, 500, 5, 100})
	for i := range 40 {
		part, slowness := fit{}, float64(1+i%2)
		for range 500 {
			var w virtual.Work
			for kind := range w {
				w[kind] = float64(r.IntN(10))
			}
			w[virtual.Message] *= slowness
			part.add(w, slowness*truth.Of(w), 1)
		}
		f.merge(&part, 1/slowness)
	}
	for kind, got := range f.solve(virtual.Work{}) {
		if want := truth.Each[kind]; math.Abs(got/want-1) > 1e-3 {
			t.Errorf("kind %d costs %g, want %g", kind, got, want)
		}
	}
}

// All the events are over in the first millionth of the stretch, and are fewer than a lap's.
func TestYardstickStartsAShortStretchAgain(t *testing.T) {
	m := testmodel.Inline(t, testmodel.Lattice("[16, 16]", testmodel.Place("count = 300")+testmodel.Reaction("A -> 0", "rate = 1")))
	s, err := NewStretch(t.Context(), m, engine.Options{Seed: 1}, 0, 1e8)
	testenv.Must(t, err)
	y := &yardstick{stretch: s}
	defer y.close()
	for range 3 {
		cost, err := y.read(t.Context())
		if err != nil || !(cost > 0 && cost < math.Inf(1)) {
			t.Fatalf("an event takes %g ns, with the error %v", cost, err)
		}
	}
}
