package main

import (
	"fmt"
	"math"
)

// perMicromolar is the molecules in 1 µm³ at 1 µM.
const perMicromolar = 602.214076

// crowdedBar runs the ten species with 55 million molecules. They start evenly spread, so
// the totals follow the rate equations of one well-mixed volume.
func crowdedBar(l *lab) (rows []row, err error) {
	const crowd, until = 1000, 0.05
	t, err := l.example("ten.toml", map[string]string{"crowd": fmt.Sprint(crowd)})
	if err != nil {
		return nil, err
	}
	if err := t.advance(until); err != nil {
		return nil, err
	}
	start := make([]float64, 10)
	for i := range start {
		start[i] = 1000 * crowd * float64(i+1)
	}
	bindings := []struct {
		a, b, bound int
		on, off     float64 // per µM and s, and per s
	}{{0, 1, 2, 1000, 100}, {2, 3, 4, 100, 10}, {5, 6, 7, 10, 1}, {7, 8, 9, 1, 1}}
	exact := equations(func(y, slopes []float64) {
		for _, r := range bindings {
			net := r.on/crowd/(perMicromolar*t.net.Size)*y[r.a]*y[r.b] - r.off*y[r.bound]
			slopes[r.a], slopes[r.b], slopes[r.bound] = slopes[r.a]-net, slopes[r.b]-net, slopes[r.bound]+net
		}
	}).solve(start, until, 5000)
	for i, total := range t.Totals() {
		rows = append(rows, row{quantity: fmt.Sprintf("%s at %g s, in thousands", t.net.Species[i], until),
			exact: exact[i] / 1000, required: 0.01, measured: estimate{value: total / 1000}})
	}
	return rows, nil
}

// poissonNoise starts a box of tetrahedra with no noise but that of rounding. A only diffuses,
// and B is also made and lost, half as often as it jumps. In equilibrium the counts of B are
// Poisson, and so are those of A but for its fixed total.
func poissonNoise(level float64, samples int) func(*lab) ([]row, error) {
	return func(l *lab) ([]row, error) {
		// By the time settled, what is missing of A's variance is (8πDt/h²)^(−3/2), or 0.05%.
		const cells, decay, settled, gap = 12, 3.0, 6.0, 1.0
		rows := []row{
			{quantity: "variance over mean, by diffusion alone", noise: true, exact: 1, required: 0.03},
			{quantity: "variance over mean, with birth and death", noise: true, exact: 1, required: 0.03},
		}
		if l.method == byMean {
			return rows, nil
		}
		mesh, err := l.box([3]int{cells, cells, cells}, [3]float64{cells, cells, cells})
		if err != nil {
			return nil, err
		}
		nodes := (cells + 1.0) / cells // to a cell, along each axis
		concentration := level * (nodes * nodes * nodes)
		t, err := l.start(0, `%s
			species = { A.diffusion = 1, B.diffusion = 1 }
			reactions = [{ equation = "0 -> B", rate = %v }, { equation = "B -> 0", rate = %v }]
			place = [{ species = "A", concentration = %v }, { species = "B", concentration = %[4]v }]`, mesh, decay*concentration, decay, concentration)
		if err != nil {
			return nil, err
		}
		totals := [2]float64{t.Totals()[0], concentration * t.net.Size}
		var ratios [2]sample
		for i := range samples {
			if err := t.advance(settled + gap*float64(i)); err != nil {
				return nil, err
			}
			for s, total := range totals {
				squares, variance := 0.0, 0.0
				for v, size := range t.net.Sizes {
					share := size / t.net.Size
					d := t.count(v, s) - total*share
					squares, variance = squares+d*d, variance+total*share*[2]float64{1 - share, 1}[s]
				}
				ratios[s].add(squares/variance, 1)
			}
		}
		rows[0].measured, rows[1].measured = ratios[0].estimate(), ratios[1].estimate()
		return rows, nil
	}
}

// geneBesideBuffer has a gene that the free half of a million buffer molecules switches on.
// Their noise is a thousandth, so it is a telegraph process. With these rates its mRNA is
// Poisson with the mean λx, where x has the density 2 (1 − x) (Peccoud and Ycart).
func geneBesideBuffer(l *lab) ([]row, error) {
	const (
		on, off, decay, lambda = 2.0, 4.0, 2.0, 20.0
		free, ions, release    = 500_000.0, 100_000.0, 20.0
		samples, gap           = 2000, 3.0 // six lifetimes of the mRNA
	)
	t, err := l.start(0, `mesh = { lattice = [2, 2, 1], spacing = 0.5 }
		species = { On = {}, Off = {}, M.diffusion = 0.1, Ca.diffusion = 1, B.diffusion = 0.1, CaB.diffusion = 0.1 }
		reactions = [{ equation = "Off + B -> On + B", rate = %v }, { equation = "On -> Off", rate = %v },
			{ equation = "On -> On + M", rate = %v }, { equation = "M -> 0", rate = %v },
			{ equation = "Ca + B <-> CaB", rate = %v, reverse = %v }]
		place = [{ species = "Off", count = 1, near = [0, 0, 0] }, { species = "Ca", count = %v },
			{ species = "B", count = %v }, { species = "CaB", count = %[8]v }]`,
		on*0.5/free, off, lambda*decay, decay, release*0.5/ions, release, ions, free)
	if err != nil {
		return nil, err
	}
	const classes = 20 // the last has all higher counts
	var active, messengers sample
	var seen [classes]float64
	n := float64(samples)
	if l.method == byMean {
		n = 1
	}
	for i := range int(n) {
		if err := t.advance(l.settled(gap) * float64(i+1)); err != nil {
			return nil, err
		}
		active.add(t.Totals()[0], 1)
		messengers.add(t.Totals()[2], 1)
		seen[min(int(t.Totals()[2]), classes-1)]++
	}
	var exact sample
	var expected [classes]float64
	for m := range 100 {
		p := telegraph(m, lambda)
		exact.add(float64(m), p)
		expected[min(m, classes-1)] += n * p
	}
	fourth, chiSquare := 0.0, 0.0
	for m := range 100 {
		fourth += telegraph(m, lambda) * math.Pow(float64(m)-exact.mean, 4)
	}
	for m, e := range expected {
		chiSquare += (seen[m] - e) * (seen[m] - e) / e
	}
	const share, mean, variance = on / (on + off), lambda / 3, lambda/3 + lambda*lambda/18
	return []row{
		{quantity: "share of the time that it is on", exact: share, measured: fraction(active.mean*n, n, share)},
		{quantity: "mean of the mRNA", exact: mean, measured: estimate{messengers.mean, math.Sqrt(variance / n)}},
		{quantity: "its variance", noise: true, exact: variance, measured: estimate{messengers.variance(), math.Sqrt((fourth - variance*variance) / n)}},
		{quantity: "χ² per degree of freedom, over 20 classes of its count", noise: true, exact: 1,
			measured: estimate{chiSquare / (classes - 1), math.Sqrt(2.0 / (classes - 1))}},
	}, nil
}

// telegraph returns the chance of m, where that is Poisson with the mean λx and x has the
// density 2 (1 − x). The integral over x of a Poisson chance is the chance of more, over λ.
func telegraph(m int, lambda float64) float64 {
	above := func(m int) (sum float64) {
		for k := m + 1; k < m+200; k++ {
			factorial, _ := math.Lgamma(float64(k + 1))
			sum += math.Exp(float64(k)*math.Log(lambda) - lambda - factorial)
		}
		return sum
	}
	return 2 / lambda * (above(m) - float64(m+1)/lambda*above(m+1))
}

// bufferedCalcium lets a puff of calcium spread along a row of cubes of 1 µm³. Its buffer
// binds in 50 µs, a two-thousandth of the run.
func bufferedCalcium(l *lab) ([]row, error) {
	const (
		cells, puffed, until    = 24, 4, 0.1
		puff, buffer, on, off   = 100.0, 200.0, 100.0, 1000.0 // in µM and s
		ofCalcium, ofBuffer, at = 220.0, 20.0, 7
	)
	t, err := l.start(0, `mesh = { lattice = [%d, 1, 1], spacing = 1 }
		species = { Ca.diffusion = %v, B.diffusion = %v, CaB.diffusion = %[3]v }
		reactions = [{ equation = "Ca + B <-> CaB", rate = "%v /uM/s", reverse = %v }]
		place = [{ species = "Ca", concentration = "%v uM", where = "x < %d" }, { species = "B", concentration = "%v uM" }]`,
		cells, ofCalcium, ofBuffer, on, off, puff, puffed, buffer)
	if err != nil {
		return nil, err
	}
	start := make([]float64, 3*cells)
	for v := range cells {
		start[3*v+1] = buffer
		if v < puffed {
			start[3*v] = puff
		}
	}
	exact := bindingLine([3]float64{ofCalcium, ofBuffer, ofBuffer}, on, off).solve(start, until, 50_000)
	// read returns the means of the two quantities, given the µM in each voxel.
	read := func(level func(voxel, species int) float64) (free, bound float64) {
		for v := range puffed {
			free, bound = free+level(v, 0)/puffed, bound+level(at+v, 2)/puffed
		}
		return free, bound
	}
	var free, bound sample
	err = t.repeat(replicates, until, func() {
		f, b := read(func(v, s int) float64 { return t.count(v, s) / perMicromolar })
		free.add(f, 1)
		bound.add(b, 1)
	})
	f, b := read(func(v, s int) float64 { return exact[3*v+s] })
	return []row{
		{quantity: "free calcium in the puff, in µM", exact: f, measured: free.estimate()},
		{quantity: "bound calcium 3 to 7 µm beyond it, in µM", exact: b, measured: bound.estimate()},
	}, err
}
