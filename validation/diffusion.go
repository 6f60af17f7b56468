package main

import (
	"fmt"
	"math"
	"strings"
)

// diffusion is D in µm²/s. It is not 1, so that a lost factor shows.
const diffusion = 2.0

// ballMode uses the slowest mode of a ball with a reflecting wall, j₁(kr) cos θ,
// where k is the first zero of j₁′.
func ballMode(l *lab) ([]row, error) {
	const k = 2.0815759778181
	return decay(l, "cytosol", 250_000, k*k, func(p [3]float64) float64 {
		r := math.Sqrt(square(p, [3]float64{}))
		if r < 1e-4 {
			return k * p[0] / 3
		}
		return (math.Sin(k*r)/(k*r) - math.Cos(k*r)) / (k * r) * p[0] / r
	})
}

func sphereMode(l *lab) ([]row, error) {
	return decay(l, "membrane", 200_000, 2, func(p [3]float64) float64 { return p[0] })
}

// decay measures the rate of a mode on the mesh of the unit ball. The mean of an
// eigenfunction over the molecules decays at its eigenvalue from any start.
func decay(l *lab, region string, molecules int, exact float64, mode func(p [3]float64) float64) ([]row, error) {
	t, err := l.start(0, `%s
		species.A = { diffusion = %v, in = %q }
		place = [{ species = "A", count = %d, where = "x > 0.8" }]`, l.meshFile("sphere.msh"), diffusion, region, molecules)
	if err != nil {
		return nil, err
	}
	const exponent = 0.4
	before := t.molecules(mode).mean
	if err := t.advance(exponent / exact / diffusion); err != nil {
		return nil, err
	}
	after, scale := t.molecules(mode).estimate(), exact/exponent
	return []row{{quantity: "decay rate of the slowest mode, in D/R²", exact: exact, discretisation: 0.005 * exact,
		measured: estimate{scale * math.Log(before/after.value), scale * after.error / after.value}}}, nil
}

// equilibrium starts with the same number in every voxel, whatever its size.
func equilibrium(l *lab) ([]row, error) {
	t, err := l.start(l.settled(1/diffusion), `%s
		species = { A = { diffusion = %v }, Marker = { in = "membrane" } }
		place = [{ species = "A", per_voxel = 16 }]`, l.meshFile("ecoli_s.msh"), diffusion)
	if err != nil {
		return nil, err
	}
	n, voxels := t.Totals()[0], float64(t.net.Voxels())
	var chiSquare, reciprocals, outer, outerShare float64
	for v, size := range t.net.Sizes {
		share := size / t.net.Homes[0].Size
		d := t.count(v, 0) - n*share
		chiSquare += d * d / (n * share)
		reciprocals += 1 / share
		if t.net.Homes[1].Share[v] > 0 {
			outer, outerShare = outer+t.count(v, 0), outerShare+share
		}
	}
	// The variance of Pearson's statistic for a multinomial.
	variance := 2*(voxels-1) + (reciprocals-voxels*voxels-2*voxels+2)/n
	return []row{
		{quantity: "χ² per degree of freedom, counts against volumes", noise: true, exact: 1,
			measured: estimate{chiSquare / (voxels - 1), math.Sqrt(variance) / (voxels - 1)}},
		{quantity: "share of molecules in the outermost voxels", exact: outerShare, measured: fraction(outer, n, outerShare)},
	}, nil
}

func pointOnLattice(dimension int) func(*lab) ([]row, error) {
	return func(l *lab) ([]row, error) {
		const spacing, width = 0.05, 0.2
		mesh := fmt.Sprintf("mesh = { lattice = [%s], spacing = %v }", strings.Repeat("61, ", dimension), spacing)
		t, err := release(l, mesh, strings.Repeat("1.525, ", dimension), 100_000)
		if err != nil {
			return nil, err
		}
		// A lattice has the exact mean square, and an excess kurtosis of h²/σ².
		return spread(t, width, 0, float64(dimension)*spacing*spacing/(32*width*width))
	}
}

func pointInBall(l *lab) ([]row, error) {
	t, err := release(l, l.meshFile("sphere.msh"), "0, 0, 0", 200_000)
	if err != nil {
		return nil, err
	}
	return spread(t, 0.22, 0.01, 0.02)
}

func release(l *lab, mesh, near string, molecules int) (*trial, error) {
	return l.start(0, `%s
		species.A.diffusion = %v
		place = [{ species = "A", count = %d, near = [%s] }]`, mesh, diffusion, molecules, near)
}

// spread compares molecules from one voxel with a Gaussian, once its width
// √(2Dt) is as given. The last arguments are relative discretisation terms.
func spread(t *trial, width, ofSquare, ofShape float64) ([]row, error) {
	var source [3]float64
	for v, p := range t.net.Positions {
		if t.count(v, 0) > 0 {
			source = p
		}
	}
	if err := t.advance(width * width / (2 * diffusion)); err != nil {
		return nil, err
	}
	scaled := func(p [3]float64) float64 { return square(p, source) / (2 * width * width) } // r²/4Dt
	d := float64(t.net.Dimension)
	shape := math.Pow(2, -d/2)
	return []row{
		{quantity: "mean of r²/Dt", exact: 2 * d, discretisation: ofSquare * 2 * d,
			measured: t.molecules(func(p [3]float64) float64 { return 4 * scaled(p) }).estimate()},
		{quantity: "mean of exp(−r²/4Dt)", exact: shape, discretisation: ofShape * shape,
			measured: t.molecules(func(p [3]float64) float64 { return math.Exp(-scaled(p)) }).estimate()},
	}, nil
}

// square returns the square of the distance between two points.
func square(p, q [3]float64) (sum float64) {
	for a := range p {
		sum += (p[a] - q[a]) * (p[a] - q[a])
	}
	return sum
}
