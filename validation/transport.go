package main

import (
	"fmt"
	"math"
)

func along(p [3]float64) float64 { return p[0] }

// driftInBox lets a flow press molecules against the end of a box of tetrahedra, until
// c ∝ exp(κx) for κ = v/D. The slowest mode has then fallen to 10⁻⁴.
func driftInBox(l *lab) ([]row, error) {
	const length, kappa = 2.0, 3.0
	mesh, err := l.box([3]int{length / cell, 1, 1}, [3]float64{length, 2 * cell, 2 * cell})
	if err != nil {
		return nil, err
	}
	t, err := l.start(l.settled(1), `%s
		species.A = { diffusion = %v, velocity = [%v, 0, 0] }
		place = [{ species = "A", count = 10_000 }]`, mesh, diffusion, kappa*diffusion)
	if err != nil {
		return nil, err
	}
	// The voxels' own equilibrium has no error of discretisation.
	var weighed sample
	for v, p := range t.net.Positions {
		weighed.add(p[0], t.net.Sizes[v]*math.Exp(kappa*p[0]))
	}
	measured := t.molecules(along).estimate()
	return []row{
		{quantity: "mean of x, L/(1 − exp(−κL)) − 1/κ", exact: length/(1-math.Exp(-kappa*length)) - 1/kappa, measured: measured, discretisation: kappa * cell * cell / 6},
		{quantity: "mean of x, against the voxels' sizes times exp(κx)", exact: weighed.mean, measured: measured},
	}, nil
}

// driftOnSphere does the same on a curved surface, which takes the part of the flow that lies in it.
func driftOnSphere(l *lab) ([]row, error) {
	const kappa = 4.0
	t, err := l.start(l.settled(0.6), `%s
		species.A = { diffusion = %v, velocity = [%v, 0, 0], in = "membrane" }
		place = [{ species = "A", count = 6000, where = "x > 0.5" }]`, l.meshFile("sphere.msh"), diffusion, kappa*diffusion)
	if err != nil {
		return nil, err
	}
	return []row{{quantity: "mean of x, coth κ − 1/κ", exact: 1/math.Tanh(kappa) - 1/kappa, measured: t.molecules(along).estimate(), discretisation: 0.002}}, nil
}

// driftingPulse releases molecules in a ball of unordered tetrahedra, in a flow along no axis.
func driftingPulse(l *lab) ([]row, error) {
	const speed, until = 21.0, 0.008
	direction := [3]float64{2.0 / 7, -3.0 / 7, 6.0 / 7}
	t, err := l.start(0, `%s
		species.A = { diffusion = %v, velocity = [%v, %v, %v] }
		place = [{ species = "A", count = 100_000, near = [0, 0, 0] }]`,
		l.meshFile("sphere.msh"), diffusion, speed*direction[0], speed*direction[1], speed*direction[2])
	if err != nil {
		return nil, err
	}
	var centre [3]float64
	for a := range centre {
		centre[a] = t.molecules(func(p [3]float64) float64 { return p[a] }).mean + speed*until*direction[a]
	}
	if err := t.advance(until); err != nil {
		return nil, err
	}
	travelled := func(p [3]float64) float64 {
		ahead := 0.0
		for a := range p {
			ahead += (p[a] - centre[a]) * direction[a]
		}
		return 1 + ahead/(speed*until)
	}
	return []row{
		{quantity: "mean way along the flow, in vt", exact: 1, measured: t.molecules(travelled).estimate(), discretisation: 0.02},
		{quantity: "mean of (r − vt)²/Dt", exact: 6, discretisation: 0.03 * 6,
			measured: t.molecules(func(p [3]float64) float64 { return square(p, centre) / (diffusion * until) }).estimate()},
	}, nil
}

// motor has no diffusion, so its steps are Poisson. It runs backwards across a periodic side.
func motor(l *lab) ([]row, error) {
	const molecules, speed, until, cells = 20_000.0, 1.5, 1.0, 64
	t, err := l.start(until, `mesh = { lattice = [%d], spacing = %v, periodic = true }
		species.A.velocity = [%v]
		place = [{ species = "A", count = %v, near = [0] }]`, cells, cell, -speed, molecules)
	if err != nil {
		return nil, err
	}
	way := t.molecules(func(p [3]float64) float64 { return math.Mod(cells*cell+cell/2-p[0], cells*cell) })
	const steps = speed * until / cell
	variance := way.variance()
	if l.method == byMean { // it has the whole distribution, and no sample of it
		variance = way.squares / way.n
	}
	return []row{
		{quantity: "mean way, vt", exact: speed * until, measured: way.estimate()},
		{quantity: "its variance, vht", exact: speed * cell * until,
			measured: estimate{variance, cell * cell * math.Sqrt((steps+2*steps*steps)/molecules)}},
	}, nil
}

// layers holds the ends of two slabs of 1 µm at c₀ and 0. The steady profile is straight in
// each, and c₀ D₁/(D₁ + D₂) between them. Voxels give that exactly, and their counts are Poisson.
func layers(l *lab) ([]row, error) {
	const level, slow = 8000.0, diffusion / 4
	mesh, err := l.box([3]int{8, 1, 1}, [3]float64{2, 1, 1})
	if err != nil {
		return nil, err
	}
	t, err := l.start(l.settled(3), `%s
		species.A.diffusion = "if(x < 1, %v, %v)"
		clamp = [{ species = "A", concentration = %v, where = "x < 0.01" }, { species = "A", concentration = 0, where = "x > 1.99" }]`,
		mesh, diffusion, slow, level)
	if err != nil {
		return nil, err
	}
	const between = level * diffusion / (diffusion + slow)
	var want, got [2]float64
	for v, p := range t.net.Positions {
		layer, c := 0, level+(between-level)*p[0]
		if p[0] > 1 {
			layer, c = 1, between*(2-p[0])
		}
		if p[0] > 0 {
			want[layer] += c * t.net.Sizes[v]
			got[layer] += t.count(v, 0)
		}
	}
	return []row{
		{quantity: "molecules in the fast layer", exact: want[0], measured: estimate{got[0], math.Sqrt(want[0])}},
		{quantity: "molecules in the slow layer", exact: want[1], measured: estimate{got[1], math.Sqrt(want[1])}},
	}, nil
}

// unevenDiffusion starts at the fast end of a line along which D falls sevenfold. If molecules
// gathered where they are slow, as c ∝ 1/D, the mean of x would be 1.31.
func unevenDiffusion(l *lab) ([]row, error) {
	t, err := l.start(l.settled(5), `mesh = { lattice = [8], spacing = 0.25 }
		species.A.diffusion = "%v um^2/s * exp(-x / 1 um)"
		place = [{ species = "A", count = 5000, near = [0] }]`, diffusion)
	if err != nil {
		return nil, err
	}
	return []row{{quantity: "mean of x at equilibrium, L/2", exact: 1, measured: t.molecules(along).estimate()}}, nil
}

// morphogen is made at k where x < a and decays at μ everywhere. Beyond a, on a closed line of
// length L, the steady c is k/μ sinh(a/λ) cosh((L − x)/λ) / sinh(L/λ), for λ = √(D/μ) = 1 µm.
func morphogen(l *lab) (rows []row, err error) {
	const k, decay, source, length = 40_000.0, diffusion, 0.5, 4.0
	t, err := l.start(l.settled(10/decay), `mesh = { lattice = [%v], spacing = %v }
		species.A.diffusion = %v
		reactions = [{ equation = "0 -> A", rate = "%v * (x < %v)" }, { equation = "A -> 0", rate = %v }]`,
		length/cell, cell, diffusion, k, source, decay)
	if err != nil {
		return nil, err
	}
	for _, from := range []float64{0.5, 1.5, 2.5} {
		beyond := 0.0
		for v := int(from / cell); v < t.net.Voxels(); v++ {
			beyond += t.count(v, 0)
		}
		exact := k / decay * math.Sinh(source) * math.Sinh(length-from) / math.Sinh(length)
		rows = append(rows, row{quantity: fmt.Sprintf("molecules beyond %g λ", from), exact: exact,
			measured: estimate{beyond, math.Sqrt(exact)}, discretisation: exact * cell * cell / 8})
	}
	return rows, nil
}
