package main

import (
	"fmt"
	"math"
)

// birthDeath starts empty, so its total is Poisson at every time.
func birthDeath(l *lab) ([]row, error) {
	const runs, birth, death, until, volume = 20_000, 1.5, 2.0, 1.0, 3.0
	mesh, err := l.box([3]int{2, 2, 2}, [3]float64{volume, 1, 1})
	if err != nil {
		return nil, err
	}
	t, err := l.start(0, `%s
		species.A.diffusion = 0.2
		reactions = [{ equation = "0 -> A", rate = %v }, { equation = "A -> 0", rate = %v }]`, mesh, birth, death)
	if err != nil {
		return nil, err
	}
	var total sample
	empty := 0.0
	err = t.repeat(runs, until, func() {
		total.add(t.Totals()[0], 1)
		if t.Totals()[0] == 0 {
			empty++
		}
	})
	mean := birth * volume / death * (1 - math.Exp(-death*until))
	return []row{
		{quantity: "mean", exact: mean, measured: estimate{total.mean, math.Sqrt(mean / runs)}},
		{quantity: "variance", noise: true, exact: mean, measured: estimate{total.variance(), math.Sqrt((mean + 2*mean*mean) / runs)}},
		{quantity: "chance of no molecule", noise: true, exact: math.Exp(-mean), measured: fraction(empty, runs, math.Exp(-mean))},
	}, err
}

// In the next three, k [A]₀ is 1 /s.

func dimerisation(l *lab) ([]row, error) {
	return rateLaw(l, "1/(1 + 2k[A]₀t)", 0.25, 1/(1+2*0.25), `species.A.diffusion = 0.002
		reactions = [{ equation = "2 A -> 0", rate = "1e4 /M/s" }]
		place = [{ species = "A", concentration = "100 uM" }]`)
}

func association(l *lab) ([]row, error) {
	return secondOrder(l, "cytosol", "1e4 /M/s", "100 uM")
}

func surfaceAssociation(l *lab) ([]row, error) {
	return secondOrder(l, "membrane", "1e-4 um^2/s", "1e4 /um^2")
}

// secondOrder starts with twice as much B as A.
func secondOrder(l *lab, region, rate, concentration string) ([]row, error) {
	return rateLaw(l, "1/(2 exp(k[A]₀t) − 1)", 0.2, 1/(2*math.Exp(0.2)-1), fmt.Sprintf(`parameters.c = %q
		species = { A = { diffusion = 0.002, in = %q }, B = { diffusion = 0.002, in = %[2]q } }
		reactions = [{ equation = "A + B -> 0", rate = %q }]
		place = [{ species = "A", concentration = "c" }, { species = "B", concentration = "2 * c" }]`, concentration, region, rate))
}

// rateLaw measures the share of A that is left in the rod-shaped cell. A rate
// law ignores fluctuations, which shift a voxel's mean by a fraction of a
// molecule.
func rateLaw(l *lab, formula string, until, exact float64, model string) ([]row, error) {
	t, err := l.start(0, "%s\n%s", l.meshFile("ecoli_s.msh"), model)
	if err != nil {
		return nil, err
	}
	voxels := 0.0
	for _, share := range t.net.Homes[0].Share {
		if share > 0 {
			voxels++
		}
	}
	var left, starts sample
	if err := t.repeat(replicates, 0, func() { starts.add(t.Totals()[0], 1) }); err != nil {
		return nil, err
	}
	err = t.repeat(replicates, until, func() { left.add(t.Totals()[0]/starts.mean, 1) })
	return []row{{quantity: "share of A left, " + formula, exact: exact, measured: left.estimate(), fluctuation: voxels / 4 / starts.mean}}, err
}

// fewMolecules lets 2A ⇌ B settle with six A in all. By detailed balance the
// chance of a molecules of A and b of B is proportional to (K/V)^b / (a! b!), on
// any mesh. No rate law gives this, and n² in place of n (n − 1) would not.
func fewMolecules(l *lab) ([]row, error) {
	const runs, molecules, forward, backward, volume = 4000, 6, 1.0, 2.0, 2.0
	mesh, err := l.box([3]int{2, 1, 1}, [3]float64{volume, 1, 1})
	if err != nil {
		return nil, err
	}
	t, err := l.start(0, `%s
		species = { A.diffusion = 2, B.diffusion = 0.5 }
		reactions = [{ equation = "2 A <-> B", rate = %v, reverse = %v }]
		place = [{ species = "A", count = %d }]`, mesh, forward, backward, molecules)
	if err != nil {
		return nil, err
	}
	var exact, dimers sample
	for b := 0.0; 2*b <= molecules; b++ {
		exact.add(b, math.Pow(forward/backward/volume, b)/(math.Gamma(molecules-2*b+1)*math.Gamma(b+1)))
	}
	err = t.repeat(runs, 4, func() { dimers.add(t.Totals()[1], 1) })
	return []row{{quantity: "mean of B at equilibrium, 2A ⇌ B from 6 A", noise: true, exact: exact.mean, measured: dimers.estimate()}}, err
}

// startApart has A on the left and B on the right, and a reaction so fast that
// they never mix. A − B only diffuses, so the product is the net flow of A − B
// through the middle: 2c₀√(Dt/π), with a variance of that over √2.
func startApart(l *lab) ([]row, error) {
	const level = 20_000.0
	t, err := l.start(1/diffusion, `mesh = { lattice = [%v], spacing = %v }
		species = { C = {}, A.diffusion = %v, B.diffusion = %[3]v }
		reactions = [{ equation = "A + B -> C", rate = "1e4 um/s" }]
		place = [{ species = "A", concentration = %v, where = "x < 4" }, { species = "B", concentration = %[4]v, where = "x > 4" }]`,
		8/cell, cell, diffusion, level)
	if err != nil {
		return nil, err
	}
	exact := 2 * level / math.SqrtPi
	return []row{{quantity: "product, 2c₀√(Dt/π)", exact: exact,
		measured: estimate{t.Totals()[0], math.Sqrt(exact / math.Sqrt2)}, discretisation: exact * cell * cell / 8}}, nil
}
