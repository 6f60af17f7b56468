package main

import (
	"fmt"
	"math"
	"slices"
)

// minCDE follows the centre of mass of the membrane's MinD along the cell.
func minCDE(l *lab) ([]row, error) {
	const until, settled = 500, 60
	t, err := l.example("mincde.toml", nil)
	if err != nil {
		return nil, err
	}
	index := func(name string) int { return slices.Index(t.net.Species, name) }
	bound, paired := index("MinD_mem"), index("MinDE")
	minD := row{quantity: "MinD, in the sample furthest from the start", exact: 4002, measured: estimate{value: 4002}}
	minE := row{quantity: "MinE, in the sample furthest from the start", exact: 1040, measured: estimate{value: 1040}}
	note := func(r *row, total float64) {
		if math.Abs(total-r.exact) > math.Abs(r.measured.value-r.exact) {
			r.measured.value = total
		}
	}
	var centres []float64
	for second := range until + 1 {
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
		}
	}
	measured, err := period(centres, 0.3)
	return []row{{quantity: "pole-to-pole period in s, required to be 28 to 33", exact: 30.5, within: 2.5, measured: measured}, minD, minE}, err
}

// period returns the mean period, in samples, of a signal that swings about 0.
// A swing counts once it has passed the threshold on the other side, and is
// timed by its last crossing of 0.
func period(signal []float64, threshold float64) (estimate, error) {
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
	var periods sample
	for i := 2; i < len(swings); i += 2 {
		periods.add(swings[i]-swings[i-2], 1)
	}
	if periods.n < 3 {
		return estimate{}, fmt.Errorf("no oscillation: %d swings in %d samples", len(swings), len(signal))
	}
	return periods.estimate(), nil
}

func isingCold(l *lab) ([]row, error) {
	return ising(l, 2, math.Pow(1-math.Pow(math.Sinh(2.0/2), -4), 1.0/8))
}

func isingHot(l *lab) ([]row, error) { return ising(l, 3, 0) }

// ising compares the lattice with Onsager's solution, once it has forgotten its
// start. The correlation length is a few cells, so the lattice's size does not
// matter. The magnetisation relaxes in about 12 s at either temperature, so
// samples 60 s apart are as good as independent.
func ising(l *lab, temperature, magnetisation float64) ([]row, error) {
	const settled, gap = 200.0, 60.0
	t, err := l.example("ising.toml", map[string]string{"T": fmt.Sprint(temperature)})
	if err != nil {
		return nil, err
	}
	up := slices.Index(t.net.Species, "Up")
	spin := func(v int) float64 { return 2*t.count(v, up) - 1 }
	var spins, bonds sample
	for i := range replicates {
		if err := t.advance(settled + gap*float64(i)); err != nil {
			return nil, err
		}
		var s, b sample
		for v := range t.net.Voxels() {
			s.add(spin(v), 1)
			for _, w := range t.net.Adjacent.Row(int32(v)) {
				b.add(spin(v)*spin(int(w)), 1)
			}
		}
		spins.add(s.mean, 1)
		bonds.add(b.mean, 1)
	}
	return []row{
		{quantity: fmt.Sprintf("magnetisation at T = %v", temperature), exact: magnetisation, measured: spins.estimate()},
		{quantity: "mean product of neighbouring spins", exact: onsagerBond(temperature), measured: bonds.estimate()},
	}, nil
}

// onsagerBond returns minus half the energy per spin of the infinite lattice.
func onsagerBond(temperature float64) float64 {
	tanh := math.Tanh(2 / temperature)
	modulus := 2 * tanh / math.Cosh(2/temperature)
	// The elliptic integral K is π/2 over an arithmetic-geometric mean.
	a, g := 1.0, math.Sqrt(1-modulus*modulus)
	for range 20 {
		a, g = (a+g)/2, math.Sqrt(a*g)
	}
	return (1 + (2*tanh*tanh-1)/a) / (2 * tanh)
}
