package mean

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pnsm/internal/fixture/testmodel"
)

// Each function of the time comes with its integral from 0 to 1000 s.
var shapes = map[string]float64{
	"if(700 <= t < 700.001, 1000, 0)":             1,
	"if(t > 0, 1, 0)":                             1000,
	"if(t > 999, 1, 0)":                           1,
	"exp(-((t - 613) / 0.01)^2)":                  0.01 * math.Sqrt(math.Pi),
	"1 + 1e5 * exp(-((t - 613) / 0.01)^2)":        1000 + 1000*math.Sqrt(math.Pi),
	"t / 1000 + if(333 < t < 333.0001, 1e7, 0)":   1500,
	"t * exp(-t / 100) + if(333 < t < 334, 9, 0)": 1e4*(1-11*math.Exp(-10)) + 9,
	"max(0, 1 - abs(t - 400))":                    1,
	"if(mod(t, 100) < 0.01, 1, 0)":                0.1,
	"floor(t / 15.625)":                           15.625 * 63 * 32,
	"1 - cos(t * 0.050265482457436693)":           1000,
	"sqrt(t)":                                     2 * math.Pow(1000, 1.5) / 3,
}

// TestNoPulseIsSteppedOver has each shape as a law, a factor, a clamp's level and a law of
// the amounts, in a model at rest that is stiff or not.
func TestNoPulseIsSteppedOver(t *testing.T) {
	for shape, want := range shapes {
		for i, use := range []string{
			reacting("0 -> B", fmt.Sprintf("propensity = %q", shape)),
			reacting("A -> A + B", fmt.Sprintf("rate = %q", shape)),
			reacting("0 -> B", fmt.Sprintf("propensity = 'A * (%s)'", shape)) + reacting("X <-> Y", "rate = 1e6\nreverse = 1e6"),
			fmt.Sprintf("[[clamp]]\nspecies = 'X'\nper_voxel = %q\n", shape) + reacting("X -> Y", "rate = 1e6") +
				reacting("Y -> 0", "rate = 1e6") + reacting("Y -> Y + B", "rate = 1"),
		} {
			t.Run(fmt.Sprint(i, " ", shape), func(t *testing.T) {
				r := begin(t, voxel("A", 1, "B", 0, "X", 0, "Y", 0)+use, Tolerance)
				near(t, "B", r.at(1000)[1], want, 10*Tolerance)
				if r.clock.Steps > 10_000 {
					t.Errorf("%d steps", r.clock.Steps)
				}
			})
		}
	}
}

func TestTimeCourses(t *testing.T) {
	var rows strings.Builder
	var held, joined float64
	value := func(i int) float64 { return float64(i * i * 7 % 11) }
	for i := range 201 {
		fmt.Fprintf(&rows, "%v,%v\n", float64(i)/2, value(i))
		if i < 200 {
			held, joined = held+value(i)/2, joined+(value(i)+value(i+1))/4
		}
	}
	for steps, want := range map[bool]float64{true: held, false: joined} {
		text := voxel("A", 1000) + fmt.Sprintf("[parameters]\nk = { file = 'k.csv', unit = '/s', steps = %v }\n", steps) + reacting("0 -> A", "propensity = 'k'")
		r := beginOn(t, testmodel.Network(testmodel.WithFiles(t, text, map[string]string{"k.csv": "time,k\n" + rows.String()})), Tolerance)
		// Steps that end at every row integrate a line exactly.
		near(t, steps, r.at(100)[0]-1000, want, 1e-6)
		r.takes(600, false)
	}
}

// A spot that passes each voxel in an instant leaves the same in all.
func TestMovingSpot(t *testing.T) {
	r := begin(t, "[mesh]\nlattice = [6]\nspacing = 1\n[species]\nA = {}\n"+reacting("0 -> A", "rate = 'exp(-((x + 3 - t / 10) / 0.001)^2)'"), Tolerance)
	for v, got := range r.at(100) {
		near(t, v, got, 0.01*math.Sqrt(math.Pi), 10*Tolerance)
	}
}
