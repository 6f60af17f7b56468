package main

import (
	"fmt"
	"math"
	"slices"
)

// minCDE follows the centre of mass of the membrane's MinD along the cell. The
// run then goes on until it has over 32 periods, by which to compare the methods.
func minCDE(l *lab) ([]row, error) {
	const settled, until, longer = 60, 500, 1200
	const threshold = 0.3 // µm from the middle
	last := longer
	if l.brief || slices.Contains(approximateMethods, l.method) { // split takes minutes for that much
		last = until
	}
	t, err := l.example("mincde.toml", nil)
	if err != nil {
		return nil, err
	}
	index := func(name string) int { return slices.Index(t.net.Species, name) }
	bound, paired := index("MinD_mem"), index("MinDE")
	minD := row{quantity: "MinD, in the sample furthest from the start", conserved: true, exact: 4002, measured: estimate{value: 4002}}
	minE := row{quantity: "MinE, in the sample furthest from the start", conserved: true, exact: 1040, measured: estimate{value: 1040}}
	note := func(r *row, total float64) {
		if math.Abs(total-r.exact) > math.Abs(r.measured.value-r.exact) {
			r.measured.value = total
		}
	}
	var centres, onMembrane []float64
	for second := range last + 1 {
		if l.method == byMean && second > settled { // only the sums are judged
			break
		}
		if err := t.advance(float64(second)); err != nil {
			return nil, err
		}
		n := t.Totals()
		note(&minD, n[index("MinD_ATP")]+n[index("MinD_ADP")]+n[bound]+n[paired])
		note(&minE, n[index("MinE")]+n[paired])
		var x sample
		for v, p := range t.net.Positions {
			x.add(p[0], t.count(v, bound)+t.count(v, paired))
		}
		if second >= settled {
			centres = append(centres, x.mean-4.5/2)
			onMembrane = append(onMembrane, n[bound]+n[paired])
		}
	}
	const period = "period in s, up to %d s"
	rows := []row{
		{quantity: "pole-to-pole period in s, required to be 28 to 33", noise: true, exact: 30.5, within: 2.5, required: 2.5 / 30.5},
		minD, minE,
		{quantity: fmt.Sprintf(period, last), source: fmt.Sprintf(period, longer), noise: true, relative: true, required: 0.05},
		{quantity: "MinD on the membrane, mean over a period", noise: true, relative: true},
	}
	if l.method == byMean {
		return rows, nil
	}
	early, err := cyclesOf(centres[:until-settled+1], threshold)
	if err != nil {
		return nil, err
	}
	all, err := cyclesOf(centres, threshold)
	if err != nil {
		return nil, err
	}
	rows[0].measured, rows[3].measured, rows[4].measured = early.period(), all.period(), all.mean(onMembrane)
	return rows, nil
}

// cycles holds the times, in samples, at which an oscillation starts anew.
type cycles []float64

// cyclesOf takes a signal that swings about 0. A swing counts once it has passed
// the threshold on the other side, and is timed by its last crossing of 0.
func cyclesOf(signal []float64, threshold float64) (cycles, error) {
	var swings []float64
	side, crossing := 0.0, 0.0
	for i := 1; i < len(signal); i++ {
		a, b := signal[i-1], signal[i]
		if (a < 0) != (b < 0) {
			crossing = float64(i-1) + a/(a-b)
		}
		if math.Abs(b) > threshold && b*side <= 0 {
			if side != 0 {
				swings = append(swings, crossing)
			}
			side = b
		}
	}
	var c cycles
	for i := 0; i < len(swings); i += 2 {
		c = append(c, swings[i])
	}
	if len(c) < 4 {
		return nil, fmt.Errorf("no oscillation: %d swings in %d samples", len(swings), len(signal))
	}
	return c, nil
}

// period returns the mean length of a cycle.
func (c cycles) period() estimate {
	var periods sample
	for i := 1; i < len(c); i++ {
		periods.add(c[i]-c[i-1], 1)
	}
	return periods.estimate()
}

// mean averages another signal over each cycle. Samples within a cycle depend on
// one another, so each cycle counts as one observation.
func (c cycles) mean(signal []float64) estimate {
	var means sample
	for i := 1; i < len(c); i++ {
		var cycle sample
		for _, x := range signal[int(c[i-1]):int(c[i])] {
			cycle.add(x, 1)
		}
		means.add(cycle.mean, 1)
	}
	return means.estimate()
}
