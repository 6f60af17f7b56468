package mean

import (
	"fmt"
	"math"
	"testing"
)

// A rises by a million a second, so a law's integral over the time is its integral over A, in millions.
func TestNoBandOfAmountsIsSteppedOver(t *testing.T) {
	for law, want := range map[string]float64{
		"1e5 * (1.5e6 < A < 1.6e6)":                  1e4,
		"1e6 * exp(-((A - 1.55e6) / 3e4)^2)":         3e4 * math.Sqrt(math.Pi),
		"1e5 * (1 - (1.5e6 < A < 1.6e6))":            3.9e5,
		"1e5 * (1.5e6 < A < 1.6e6) * (1 + (t > 99))": 1e4,
	} {
		for _, stiff := range []string{"", reacting("X <-> Y", "rate = 1e6\nreverse = 1e6")} {
			text := voxel("A", 1, "B", 0, "X", 1, "Y", 1) + reacting("0 -> A", "rate = 1e6") + reacting("0 -> B", fmt.Sprintf("propensity = %q", law))
			near(t, law+stiff, begin(t, text+stiff, Tolerance).at(4)[1], want, 20*Tolerance)
		}
	}
}
