package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
)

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
	rows := []row{
		{quantity: fmt.Sprintf("magnetisation at T = %v", temperature), noise: true, exact: magnetisation},
		{quantity: "mean product of neighbouring spins", noise: true, exact: onsagerBond(temperature)},
	}
	if l.method == byMean {
		return rows, nil
	}
	t, err := openIsing(l, temperature)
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
	rows[0].measured, rows[1].measured = spins.estimate(), bonds.estimate()
	return rows, nil
}

// openIsing gives split a sixteenth of the lattice, since the whole takes it minutes.
func openIsing(l *lab, temperature float64) (*trial, error) {
	set := map[string]string{"T": fmt.Sprint(temperature)}
	if l.method != bySplit {
		return l.example("ising.toml", set)
	}
	text, err := os.ReadFile(filepath.Join(l.root, "examples", "ising.toml"))
	if err != nil {
		return nil, err
	}
	path := filepath.Join(l.scratch, "ising.toml")
	if err := os.WriteFile(path, bytes.Replace(text, []byte("[128, 128]"), []byte("[32, 32]"), 1), 0o666); err != nil {
		return nil, err
	}
	return l.open(path, set)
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
