//go:build integration

package report

import (
	"math"
	"strings"
	"testing"

	"pnsm/engine"
)

// The left three quarters of a bar conduct. At 4 ms they go from -80 mV to -24 mV along it.
func testVoltage(t *testing.T, b *browser) {
	n := load(t, `mesh = { lattice = [20, 2, 2], spacing = 1 }
regions = { live = { where = "x < 15" }, skin = { of = "boundary", where = "x < 15" } }
voltage = { membrane = "skin", in = "live", capacitance = "0.01 F/m^2", resistivity = "1 ohm*m", initial = "-80 mV" }
`, nil)
	r := &run{Network: n, Method: "nsm", Complete: true, Totals: Table{Times: []float64{0, 0.002, 0.004}, Rows: make([][]float64, 3)}}
	r.Voltage = func(sample int, frame []float64) error {
		for v, p := range n.Positions {
			frame[v] = math.NaN()
			if p[0] < 15 {
				frame[v] = -80 + 2*float64(sample)*math.Floor(p[0])
			}
		}
		return nil
	}
	b.open(t, pageOf(t, r.document))
	contains(t, b.text("#voltage"), "time (ms)", "4 ms", "-80")
	contains(t, b.hover("#voltage .plot", 0.99, 0.5), "4 ms", "highest: -24", "lowest: -80")
	contains(t, b.hover("#voltage-kymograph", 0.85, 0.82), "-80 mV", "4 ms")
	contains(t, b.hover("#voltage-kymograph", 0.85, 0.1), "outside the conductor")
	if p := b.picture("#voltage .stage canvas"); p.Count < 5000 || p.High < p.Low+40 {
		t.Errorf("the bar is not drawn rising to the right: %+v", p)
	}
	if text := b.text("#totals"); text != "" {
		t.Errorf("a model without species has totals: %s", text)
	}
	b.screenshot("voltage")
}

func testNoNoise(t *testing.T, b *browser) {
	r := wave(latticeModel(t, "[4]"), 3)
	accuracy := Accuracy{Approximation: &engine.Approximation{Why: []string{"no noise"}, Warnings: []string{"a doubt"}}}
	s := &Sweep{Method: "mean", Replicates: 1, Accuracy: accuracy, Parameters: []string{"k"}}
	for _, value := range []string{"1", "2"} {
		s.Points = append(s.Points, Point{Values: []string{value}, Mean: r.Totals, SD: r.Totals})
	}
	b.open(t, pageOf(t, s.document))
	text := b.text("main") + b.hover("#response .plot", 0.5, 0.5)
	contains(t, text, "This result is approximate: no noise.", "a doubt", "A (molecules) at 2 s")
	for _, word := range []string{"eviation", "eplicate", "seed", "±"} {
		if strings.Contains(text, word) {
			t.Errorf("a sweep of mean says %q", word)
		}
	}
}
