package expr

import (
	"math"
	"testing"
)

func TestWithLimitsKeepsValuesAndFillsTheGap(t *testing.T) {
	for text, limit := range map[string]float64{
		"t / (exp(t) - 1)":                          1,
		"3 * t / (1 - exp(-t / 5)) / 2":             7.5,
		"-t * (t + 2) / (2 * (exp(-4 * t) - 1))":    0.25,
		"1 + sqrt(t / (exp(t / 9) - 1))":            4,
		"t * t / (exp(t) - 1) / (1 - exp(2 * t))":   -0.5,
		"(2 * t - t) / (exp((t - 2 * t) / 3) - 1)":  -3,
		"t / (exp(t * (t + 4) / (t + 20)) - 1) * 2": 10,
	} {
		n, err := Parse(text, func(string) bool { return false })
		if err != nil {
			t.Fatal(err)
		}
		mended := WithLimits(n)
		at := func(n *Node, x float64) float64 {
			value, _ := Eval(n, func(*Node) (float64, error) { return x, nil })
			return value
		}
		for x, want := range map[float64]float64{0: limit, 1e-15: limit, -1.5: at(n, -1.5), 3: at(n, 3)} {
			if got := at(mended, x); !(math.Abs(got-want) < 1e-12*math.Abs(want)) {
				t.Errorf("%s is %g at %g, want %g", text, got, x, want)
			}
		}
		if Format(mended, 200) != Format(n, 200) || Exponents(mended) != nil {
			t.Errorf("%s is shown as %s, or still divides by 0", text, Format(mended, 200))
		}
	}
}
