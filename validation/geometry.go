package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// required is how near the closed forms a geometry of ten voxels to the radius must come.
const required = 0.03

// The unit ball, in three ways. Each returns the mesh key.

func ballOfTetrahedra(l *lab) (string, error) { return l.meshFile("sphere.msh"), nil }

func ballOfPixels(l *lab) (string, error) {
	return fmt.Sprintf("mesh.image = %q", filepath.Join(l.root, "testdata", "meshes", "ball.tif")), nil
}

func ballFilled(l *lab) (string, error) {
	const bands = 48
	corner := func(i, j int) string {
		theta, phi := math.Pi*float64(i)/bands, math.Pi*float64(j%(2*bands))/bands
		r := math.Sin(math.Pi * float64(min(i, bands-i)) / bands) // exactly 0 at both poles
		return fmt.Sprintf("vertex %.7f %.7f %.7f\n", r*math.Cos(phi), r*math.Sin(phi), math.Cos(theta))
	}
	var text strings.Builder
	for i := range bands {
		for j := range 2 * bands {
			for _, third := range []string{corner(i+1, j), corner(i, j+1)} { // which face opposite ways
				text.WriteString("facet normal 0 0 0\nouter loop\n" + corner(i, j) + corner(i+1, j+1) + third + "endloop\nendfacet\n")
			}
		}
	}
	path := filepath.Join(l.scratch, "ball.stl")
	err := os.WriteFile(path, []byte("solid ball\n"+text.String()+"endsolid ball\n"), 0o666)
	return fmt.Sprintf(`mesh = { file = %q, unit = "um", fill = 0.1 }`, path), err
}

// sameBall measures the slowest modes of the ball and of its membrane, and the binding to that.
func sameBall(geometry func(*lab) (string, error)) func(*lab) ([]row, error) {
	return func(l *lab) (rows []row, err error) {
		mesh, err := geometry(l)
		if err != nil {
			return nil, err
		}
		measures := []func(*lab, string) (row, error){balanceInBall, modeOfBall, modeOfMembrane, bindingInBall}
		if l.brief { // package mesh's tests solve for the others, without noise
			measures = measures[:1]
		}
		for _, measure := range measures {
			r, err := measure(l, mesh)
			if err != nil {
				return nil, err
			}
			r.within = required * r.exact
			rows = append(rows, r)
		}
		return rows, nil
	}
}

func modeOfBall(l *lab, mesh string) (row, error) {
	const k = 2.0815759778181
	r, err := modeOn(l, mesh, "", k*k, func(p [3]float64) float64 {
		r := max(math.Sqrt(square(p, [3]float64{})), 1e-4)
		return (math.Sin(k*r)/(k*r) - math.Cos(k*r)) / (k * r) * p[0] / r
	})
	r.quantity = "decay rate of the slowest mode, in D/R²"
	return r, err
}

func modeOfMembrane(l *lab, mesh string) (row, error) {
	r, err := modeOn(l, mesh, `, in = "boundary"`, 2, func(p [3]float64) float64 { return p[0] / math.Sqrt(square(p, [3]float64{})) })
	r.quantity = "the same on the membrane"
	return r, err
}

// modeOn is decay for a ball whose centre may be anywhere. The molecules start spread over a wide
// cap, in which the faster modes of a staircase have little part.
func modeOn(l *lab, mesh, in string, exact float64, mode func(p [3]float64) float64) (row, error) {
	empty, err := l.start(0, "%s\nspecies.A = {}", mesh)
	if err != nil {
		return row{}, err
	}
	var centre [3]float64
	for v, p := range empty.net.Positions {
		for a := range p {
			centre[a] += p[a] * empty.net.Sizes[v] / empty.net.Size
		}
	}
	t, err := l.start(0, `%s
		species.A = { diffusion = %v%s }
		place = [{ species = "A", count = 300_000, where = "x > %v" }]`, mesh, diffusion, in, centre[0]+0.5)
	if err != nil {
		return row{}, err
	}
	about := func(p [3]float64) float64 {
		return mode([3]float64{p[0] - centre[0], p[1] - centre[1], p[2] - centre[2]})
	}
	const exponent = 0.4
	before := t.molecules(about).mean
	if err := t.advance(exponent / exact / diffusion); err != nil {
		return row{}, err
	}
	after, scale := t.molecules(about).estimate(), exact/exponent
	return row{exact: exact, measured: estimate{scale * math.Log(before/after.value), scale * after.error / after.value}}, nil
}

// bindingInBall has a membrane that binds at κ = D/R. Then the roots of β cot β = 1 − κR/D are the odd
// multiples of π/2, and the free share is the sum of 6 exp(−β² Dt/R²)/β⁴.
func bindingInBall(l *lab, mesh string) (row, error) {
	const molecules, time = 200_000.0, 0.4
	t, err := l.start(time/diffusion, `%s
		species = { Bound = { in = "boundary" }, Free = { diffusion = %v } }
		reactions = [{ equation = "Free -> Bound", rate = "%[2]v um/s" }]
		place = [{ species = "Free", count = %v }]`, mesh, diffusion, molecules)
	if err != nil {
		return row{}, err
	}
	exact := 1.0
	for n := range 20 {
		b := math.Pow((float64(n)+0.5)*math.Pi, 2)
		exact -= 6 * math.Exp(-b*time) / (b * b)
	}
	return row{quantity: "share bound at Dt = 0.4 R², with κ = D/R", exact: exact, measured: fraction(t.Totals()[0], molecules, exact)}, nil
}

// balanceInBall binds and lets go, until bound over free is κA/kV = 3κ/kR.
func balanceInBall(l *lab, mesh string) (row, error) {
	const molecules, rate, exact = 40_000.0, 10 * diffusion, 0.5
	t, err := l.start(l.settled(0.4/diffusion), `%s
		species = { Bound = { in = "boundary" }, Free = { diffusion = %v } }
		reactions = [{ equation = "Free <-> Bound", rate = "%v um/s", reverse = "%v /s" }]
		place = [{ species = "Free", count = %v }]`, mesh, diffusion, rate, 3*rate, molecules)
	if err != nil {
		return row{}, err
	}
	return row{quantity: "share bound at equilibrium", exact: exact, measured: fraction(t.Totals()[0], molecules, exact)}, nil
}

// taper is a straight branch of a neuron, from the fork outwards.
type taper struct{ length, atFork, atTip float64 }

var fork = [3]taper{{6, 0.6, 1.2}, {4, 0.5, 0.2}, {8, 0.4, 0.25}}

// cableShares solves A ∂c/∂t = D ∂(A ∂c/∂s)/∂s on the fork by finite differences, from an even start in
// the first branch, and returns the share in each.
func cableShares(until float64) (shares [3]float64) {
	const h = 0.05
	area := func(b taper, s float64) float64 {
		r := b.atFork + (b.atTip-b.atFork)*s/b.length
		return math.Pi * r * r
	}
	var c [3][]float64
	for i, b := range fork {
		c[i] = make([]float64, int(b.length/h+0.5))
	}
	for j := range c[0] {
		c[0][j] = 1
	}
	steps := int(until*diffusion/(0.2*h*h)) + 1
	for range steps {
		var sum, weights float64 // the fork holds nothing, so its flows cancel
		for i, b := range fork {
			sum, weights = sum+area(b, 0)*c[i][0], weights+area(b, 0)
		}
		for i, b := range fork {
			in := area(b, 0) * (sum/weights - c[i][0]) / (h / 2)
			for j := range c[i] {
				out := 0.0
				if j+1 < len(c[i]) {
					out = area(b, float64(j+1)*h) * (c[i][j] - c[i][j+1]) / h
				}
				c[i][j] += until / float64(steps) * diffusion * (in - out) / (area(b, (float64(j)+0.5)*h) * h)
				in = out
			}
		}
	}
	total := 0.0
	for i, b := range fork {
		for j, x := range c[i] {
			shares[i] += x * area(b, (float64(j)+0.5)*h)
		}
		total += shares[i]
	}
	return [3]float64{shares[0] / total, shares[1] / total, shares[2] / total}
}

// branchedCable fills the trunk of a forked, tapered neuron, and lets that spread into its branches.
func branchedCable(l *lab) (rows []row, err error) {
	const molecules, until, spacing = 60_000.0, 8.0, 0.5
	// Each branch starts with a point of its own at the fork, which gives its radius there.
	swc := fmt.Sprintf("1 3 %v 0 0 %v -1\n2 3 0 0 0 %v 1\n3 4 0 0 0 %v 2\n4 4 0 %v 0 %v 3\n5 2 0 0 0 %v 2\n6 2 0 0 %v %v 5\n", -fork[0].length, fork[0].atTip, fork[0].atFork,
		fork[1].atFork, fork[1].length, fork[1].atTip, fork[2].atFork, fork[2].length, fork[2].atTip)
	path := filepath.Join(l.scratch, "fork.swc")
	if err := os.WriteFile(path, []byte(swc), 0o666); err != nil {
		return nil, err
	}
	t, err := l.start(until, `mesh = { file = %q, spacing = %v }
		species = { A = { diffusion = %v }, Short = { in = "apical" }, Long = { in = "axon" } }
		place = [{ species = "A", count = %v, in = "dendrite" }]`, path, spacing, diffusion, molecules)
	if err != nil {
		return nil, err
	}
	exact := cableShares(until)
	for i, name := range []string{"short", "long"} {
		inBranch := 0.0
		for v, share := range t.net.Homes[i+1].Share {
			inBranch += t.count(v, 0) * share / t.net.Sizes[v]
		}
		rows = append(rows, row{quantity: "share in the " + name + " branch", exact: exact[i+1],
			measured: fraction(inBranch, molecules, exact[i+1]), discretisation: exact[i+1] * spacing * spacing / (4 * diffusion * until)})
	}
	return rows, nil
}
