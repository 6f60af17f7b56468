package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// poisson compares the total of one species over many runs with Poisson's distribution.
func poisson(t *trial, runs uint64, species int, until, mean float64, when string) ([]row, error) {
	var total sample
	err := t.repeat(runs, until, func() { total.add(t.Totals()[species], 1) })
	n := float64(runs)
	return []row{
		{quantity: "mean" + when, exact: mean, measured: estimate{total.mean, math.Sqrt(mean / n)}},
		{quantity: "variance" + when, noise: true, exact: mean, measured: estimate{total.variance(), math.Sqrt((mean + 2*mean*mean) / n)}},
	}, err
}

// The timed sources fill a line of 2 µm, in which molecules die at this rate a second.
const mortality = 2.0

// timedSource starts empty. Its molecules are born and die independently, so their number
// is Poisson, and its mean is the source's rate k(s) summed with the weight exp(−μ(t − s)).
func timedSource(l *lab, parameters, rate string, mean func(t float64) float64, times ...float64) (rows []row, err error) {
	t, err := l.start(0, `mesh = { lattice = [4], spacing = 0.5 }
		parameters = { %s }
		species.A.diffusion = 0.1
		reactions = [{ equation = "0 -> A", rate = "%s / 2 um" }, { equation = "A -> 0", rate = %v }]`, parameters, rate, mortality)
	for _, until := range times {
		if err != nil {
			break
		}
		var more []row
		more, err = poisson(t, 5000, 0, until, mean(until), fmt.Sprintf(" at %g s", until))
		rows = append(rows, more...)
	}
	return rows, err
}

func sineSource(l *lab) ([]row, error) {
	const k, w, m = 12.0, 2 * math.Pi, mortality
	return timedSource(l, fmt.Sprintf(`k = "%v /s"`, k), "k * (1 + sin(2*pi*t / 1 s))", func(t float64) float64 {
		return k * ((1-math.Exp(-m*t))/m + (m*math.Sin(w*t)-w*math.Cos(w*t)+w*math.Exp(-m*t))/(m*m+w*w))
	}, 0.45, 1.9)
}

// The square wave is on for the first part of each second.
const pulseRate, pulseLength = 60.0, 0.1

func squareMean(t float64) (mean float64) {
	for on := 0.0; on < t; on++ {
		off := min(on+pulseLength, t)
		mean += pulseRate / mortality * (math.Exp(-mortality*(t-off)) - math.Exp(-mortality*(t-on)))
	}
	return mean
}

func squareSource(l *lab) ([]row, error) {
	return timedSource(l, fmt.Sprintf(`k = "%v /s"`, pulseRate), fmt.Sprintf("k * (mod(t, 1 s) < %v s)", pulseLength), squareMean, 1.05, 1.6)
}

// squareCourse reads the same wave from a file, as a spreadsheet with decimal commas saves it.
func squareCourse(l *lab) ([]row, error) {
	const wave = "Zeit;Rate\r\n0;60\r\n0,1;0\r\n1;60\r\n1,1;0\r\n2;0\r\n"
	if err := os.WriteFile(filepath.Join(l.scratch, "wave.csv"), []byte(wave), 0o666); err != nil {
		return nil, err
	}
	return timedSource(l, `k = { file = "wave.csv", unit = "/s", steps = true }`, "k", squareMean, 1.6)
}

// clampRelease holds the middle of a line at c₀ for a time τ, which gives c₀ erfc(|x|/2√(Dτ)).
// Those molecules then spread freely, and their number stays.
func clampRelease(l *lab) ([]row, error) {
	const level, start, held, free, middle = 12_000.0, 0.1, 0.25, 0.25, 48.5 * cell
	t, err := l.start(start+held+free, `mesh = { lattice = [97], spacing = %v }
		species.A.diffusion = %v
		clamp = [{ species = "A", concentration = %v, where = "abs(x - %v) < %[1]v / 2", start = %[5]v, stop = %v }]`,
		cell, diffusion, level, middle, start, start+held)
	if err != nil {
		return nil, err
	}
	total := 4 * level * math.Sqrt(diffusion*held/math.Pi)
	return []row{
		{quantity: "molecules set free, 4c₀√(Dτ/π)", exact: total, measured: estimate{t.Totals()[0], math.Sqrt(total)},
			discretisation: total * cell * cell / (16 * diffusion * held)},
		{quantity: "mean of x² a time t later, 4Dτ/3 + 2Dt", exact: 4*diffusion*held/3 + 2*diffusion*free, discretisation: cell * cell / 6,
			measured: t.molecules(func(p [3]float64) float64 { return (p[0] - middle) * (p[0] - middle) }).estimate()},
	}, nil
}

// bleach empties one half of a closed box. The voxels between the halves keep half of their molecules.
func bleach(l *lab) (rows []row, err error) {
	const level, at, side = 400_000.0, 0.002, 2 * cell
	mesh, err := l.box([3]int{2 / cell, 1, 1}, [3]float64{2, side, side})
	if err != nil {
		return nil, err
	}
	t, err := l.start(0, `%s
		species = { A = { diffusion = %v }, Marker = { in = "left" } }
		place = [{ species = "A", concentration = %v }, { species = "A", concentration = 0, mode = "set", in = "left", time = %v }]`,
		mesh, diffusion, level, at)
	if err != nil {
		return nil, err
	}
	const before = level * side * side
	for _, since := range []float64{0.04, 0.2} {
		if err := t.advance(at + since); err != nil {
			return nil, err
		}
		exact, back := 0.5, 0.0
		for n := 1.0; n < 100; n += 2 {
			k := n * math.Pi / 2
			exact -= math.Exp(-diffusion*k*k*since) / (k * k)
		}
		for v, share := range t.net.Homes[1].Share {
			back += t.count(v, 0) * share / t.net.Sizes[v]
		}
		rows = append(rows, row{quantity: fmt.Sprintf("share recovered after %g s", since), exact: exact,
			measured: fraction(back, before, exact), discretisation: cell * cell / (16 * math.Sqrt(math.Pi*diffusion*since))})
	}
	return rows, nil
}
