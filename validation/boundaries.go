package main

import (
	"fmt"
	"math"
)

// The experiments on a line have cells of this width in µm, and run until
// √(Dt) is 1 µm.
const cell = 0.125

// clampedEnd holds the first cell's centre at c₀, so that c = c₀ erfc(x/2√(Dt)).
// A reservoir's molecules are independent, so every count is Poisson.
func clampedEnd(l *lab) ([]row, error) {
	const level = 30_000.0
	t, err := l.start(1/diffusion, `mesh = { lattice = [64], spacing = %v }
		species.A.diffusion = %v
		clamp = [{ species = "A", concentration = %v, where = "x < %[1]v" }]`, cell, diffusion, level)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, first := range []int{1, 9, 17} {
		beyond := 0.0
		for v := first; v < t.net.Voxels(); v++ {
			beyond += t.count(v, 0)
		}
		depth := (float64(first) - 0.5) * cell
		exact := level * (2*math.Exp(-depth*depth/4)/math.SqrtPi - depth*math.Erfc(depth/2))
		rows = append(rows, row{quantity: fmt.Sprintf("molecules beyond %.2f √(Dt)", depth), exact: exact,
			measured: estimate{beyond, math.Sqrt(exact)}, discretisation: level * cell * cell / 24})
	}
	return rows, nil
}

// absorbingEnd releases molecules at x = √(Dt) from the first cell's centre.
func absorbingEnd(l *lab) ([]row, error) {
	const molecules = 50_000.0
	t, err := l.start(1/diffusion, `mesh = { lattice = [64], spacing = %v }
		species.A.diffusion = %v
		clamp = [{ species = "A", per_voxel = 0, where = "x < %[1]v" }]
		place = [{ species = "A", count = %[3]v, near = [%[4]v] }]`, cell, diffusion, molecules, 1+cell/2)
	if err != nil {
		return nil, err
	}
	exact := math.Erf(0.5)
	return []row{{quantity: "share that survives, erf(x/2√(Dt))", exact: exact,
		measured: fraction(t.Totals()[0], molecules, exact), discretisation: cell * cell / 24}}, nil
}

// slab returns the share of an even start that is left in a slab of width a,
// with one closed face and one that takes molecules at κ, where biot is κa/D
// and time is Dt/a².
func slab(biot, time float64) (left float64) {
	for n := range 50 {
		// β tan β = biot has one root in each of these intervals.
		low, high := float64(n)*math.Pi, (float64(n)+0.5)*math.Pi
		for range 60 {
			if mid := (low + high) / 2; mid*math.Tan(mid) < biot {
				low = mid
			} else {
				high = mid
			}
		}
		b := low * low
		left += 2 * biot * biot / (b * (b + biot*biot + biot)) * math.Exp(-b*time)
	}
	return left
}

// permeableMembrane joins two slabs of 1 µm. The difference between them decays
// as one slab does whose face takes molecules at twice the permeability.
func permeableMembrane(l *lab) ([]row, error) {
	const molecules, permeability, until = 100_000.0, 1.5, 0.25
	mesh, err := l.box([3]int{2 / cell, 1, 1}, [3]float64{2, 2 * cell, 2 * cell})
	if err != nil {
		return nil, err
	}
	t, err := l.start(until, `%s
		species = { L = { diffusion = %v, in = "left" }, R = { diffusion = %[2]v, in = "right" } }
		reactions = [{ equation = "L <-> R", rate = "%[3]v um/s", reverse = "%[3]v um/s", in = "left|right" }]
		place = [{ species = "L", count = %v }]`, mesh, diffusion, permeability, molecules)
	if err != nil {
		return nil, err
	}
	exact := (1 - slab(2*permeability/diffusion, diffusion*until)) / 2
	return []row{{quantity: "share that has crossed", exact: exact,
		measured: fraction(t.Totals()[1], molecules, exact), discretisation: cell * cell / 12}}, nil
}

// binding takes molecules from a unit cube onto its faces. The three axes are
// independent, and each is two slabs back to back.
func binding(cells int) func(*lab) ([]row, error) {
	return func(l *lab) ([]row, error) {
		const molecules, rate, until = 100_000.0, 1.0, 0.1
		mesh, err := l.box([3]int{cells, cells, cells}, [3]float64{1, 1, 1})
		if err != nil {
			return nil, err
		}
		t, err := l.start(until, `%s
			species = { Bound = { in = "boundary" }, Free = { diffusion = %v } }
			reactions = [{ equation = "Free -> Bound", rate = "%v um/s" }]
			place = [{ species = "Free", count = %v }]`, mesh, diffusion, rate, molecules)
		if err != nil {
			return nil, err
		}
		exact, h := 1-math.Pow(slab(rate*0.5/diffusion, diffusion*until/0.25), 3), 1/float64(cells)
		return []row{{quantity: fmt.Sprintf("share bound to the membrane, %d voxels", t.net.Voxels()), exact: exact,
			measured: fraction(t.Totals()[0], molecules, exact), discretisation: h * h / 12}}, nil
	}
}
