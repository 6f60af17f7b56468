package mean

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

// cell has two compartments and a membrane between them, a clamp, a drift and a field of rates.
// It is linear, and its binding is fast or slow.
func cell(binding float64) string {
	return `
[mesh]
lattice = [8, 4]
spacing = 1
[regions]
left = { where = "x < 4" }
right = { where = "x > 4" }
wall = { of = "left|right" }
[species]
A = { diffusion = 30, in = "left" }
M = { diffusion = 2, in = "wall" }
B = { diffusion = 50, in = "right", velocity = [0, 20] }
Bound = { in = "right" }
[[clamp]]
species = "A"
per_voxel = 0.003
where = "x < 1 and y < 1"
` + placing("A", "per_voxel = 1\nwhere = '1 < x < 2 and y > 2'") + reacting("A <-> M", "rate = 3\nreverse = 1") + reacting("M -> B", "rate = '0.2 * y'") +
		reacting("B <-> Bound", fmt.Sprintf("rate = %g\nreverse = %g", 20*binding, binding))
}

// generator returns the matrix of a linear model in the state's order, from the tables alone.
func generator(net *network.Network, k *network.Kinetics) *mat.Dense {
	species := len(net.Species)
	n := net.Voxels() * species
	g := mat.NewDense(n, n, nil)
	add := func(to, from int, rate float64) { g.Set(to, from, g.At(to, from)+rate) }
	for v := range net.Voxels() {
		for s, d := range k.Diffusion {
			for e := 0; d.Operator != nil && e < len(d.Operator.Row(int32(v))); e++ {
				rate := d.Scale * d.Operator.Rates(int32(v))[e]
				add(int(d.Operator.Row(int32(v))[e])*species+s, v*species+s, rate)
				add(v*species+s, v*species+s, -rate)
			}
		}
		for _, r := range k.Reactions {
			for _, t := range r.Change {
				add(v*species+t.Species, v*species+r.Reactants[0].Species, float64(t.Count)*r.Rate*k.Columns[r.Column][v])
			}
		}
	}
	for _, c := range k.Clamps {
		g.SetRow(int(c.Voxel)*species+c.Species, make([]float64, n))
	}
	return g
}

func TestLinearCellAgainstTheExponential(t *testing.T) {
	testenv.SkipIfShort(t)
	const until = 30
	for _, binding := range []float64{0.1, 1e4} {
		net := testmodel.Network(testmodel.Inline(t, cell(binding)))
		start := beginOn(t, net, Tolerance)
		g := generator(net, start.kinetics)
		g.Scale(until, g)
		var flow mat.Dense
		flow.Exp(g)
		var want mat.VecDense
		want.MulVec(&flow, mat.NewVecDense(len(start.amounts), start.at(0)))
		for _, tolerance := range []float64{1e-3, 1e-6} {
			r := beginOn(t, net, tolerance)
			for i, got := range r.at(until) {
				if math.Abs(got-want.AtVec(i)) > 5*tolerance*want.AtVec(i)+1e-15 {
					t.Errorf("binding %g, tolerance %g: site %d has %g for %g", binding, tolerance, i, got, want.AtVec(i))
				}
			}
			r.takes(5000, true)
		}
	}
}

// buffered is calcium in two closed boxes, with a fast buffer that does not move.
func buffered(side int) string {
	return fmt.Sprintf(`
[mesh]
lattice = [%d, %[1]d]
spacing = %v
[regions]
boxes = { where = "x < 3 or x > 4" }
[species]
Ca = { diffusion = 200, in = "boxes" }
B = { in = "boxes" }
CaB = { in = "boxes" }
`, side, 8/float64(side)) + reacting("Ca + B <-> CaB", "rate = 1e3\nreverse = 1e5") + placing("B", "concentration = 5000") +
		placing("Ca", "concentration = '300 * (2 + cos(y / (1 um)) * cos(x / (1 um)))'")
}

// With the loosest solves, each box keeps its calcium and each voxel its buffer.
func TestSumsHoldWithInexactSolves(t *testing.T) {
	r := begin(t, buffered(24), 0.05)
	sums := func(amounts []float64) []float64 {
		list := make([]float64, 2+r.voxels)
		for v, p := range r.net.Positions {
			list[min(int(p[0]/3.5), 1)] += amounts[3*v] + amounts[3*v+2]
			list[2+v] = amounts[3*v+1] + amounts[3*v+2]
		}
		return list
	}
	before := sums(r.at(0))
	for i, got := range sums(r.at(2)) {
		near(t, i, got, before[i], 1e-13)
	}
	r.takes(200, true)
	if r.solver.depth < 3 {
		t.Errorf("the last step had %d levels", r.solver.depth)
	}
}

// A cosine is a mode of the lattice, and decays at a rate that is known. A finer mesh must
// take no more steps, and hardly more iterations in each.
func TestFineMeshesCostNoMoreSteps(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, shape := range [][]int{{100}, {4000}, {12, 12}, {72, 72}, {20, 20, 20}} {
		n := float64(shape[0])
		r := begin(t, fmt.Sprintf("[mesh]\nlattice = [%s]\nspacing = %v\n[species]\nA = { diffusion = 1 }\n", commas(shape), math.Pi/n)+
			placing("A", "per_voxel = '2 + cos(x / (1 um))'"), Tolerance)
		level := r.total(0) / float64(2*r.voxels)
		rate := (2 - 2*math.Cos(math.Pi/n)) * n * n / (math.Pi * math.Pi)
		for v, got := range r.at(3) {
			near(t, shape, got, level*(2+math.Cos(r.net.Positions[v][0])*math.Exp(-3*rate)), 3*Tolerance)
			if t.Failed() {
				return
			}
		}
		if r.clock.Steps > 200 || r.clock.Price > localPrice+24*iterationPrice {
			t.Errorf("%v: %d steps, at a price of %.0f", shape, r.clock.Steps, r.clock.Price)
		}
	}
}

func commas(numbers []int) (text string) {
	for _, n := range numbers {
		text += fmt.Sprint(n, ",")
	}
	return text
}

// With A at 1 everywhere, B grows by the number of a voxel's neighbours.
func TestNeighbours(t *testing.T) {
	r := begin(t, testmodel.Lattice("[300]", placing("A", "per_voxel = 1"))+reacting("0 -> B", "propensity = 'neighbours(A)'"), Tolerance)
	r.at(2)
	near(t, "B", r.total(1), 2*2*299, 1e-12)
}

// The implicit steps of several chunks give the same bits on several LPs, without the vector
// code, and when a new method takes over from the clocks at every attempt.
func TestImplicitStepsHaveOneResult(t *testing.T) {
	net := testmodel.Network(testmodel.Inline(t, buffered(24)+reacting("0 -> Ca", "rate = 'if(0.3 < t < 0.4, 100 * x, 0)'")))
	const until, tolerance = 0.6, 0.01
	plain := beginOn(t, net, tolerance)
	want := slices.Clone(plain.at(until))
	plain.takes(300, true)
	same := func(label string, r trial) {
		if !slices.Equal(r.at(until), want) || r.clock != plain.clock {
			t.Errorf("%s: the result differs", label)
		}
	}

	shared := beginOn(t, net, tolerance)
	shared.run.Crew.Loose = true
	shared.Deploy(3, true)
	same("three LPs", shared)

	r := beginOn(t, net, tolerance)
	for r.clock.Now.High < until {
		_, err := r.attempt(until)
		testenv.Must(t, err)
		r.Unload()
		r.run.State.Time = r.clock.Now.Time(0)
		clocks := r.AppendClocks(nil)
		r.Method = New(r.run, controlOf(tolerance))
		testenv.Must(t, r.Start(plain.kinetics))
		testenv.Must(t, r.SetClocks(clocks))
	}
	same("restored", r)

	defer func(kept bool) { hasVectors = kept }(hasVectors)
	hasVectors = false
	same("no vector code", beginOn(t, net, tolerance))
}

// A guarded law empties one voxel after another, and each must come to rest at zero.
func TestGuardOnAMesh(t *testing.T) {
	r := begin(t, "[mesh]\nlattice = [20, 2]\nspacing = 1\n[species]\nA = { diffusion = 1 }\nB = {}\n"+
		placing("A", "per_voxel = 50\nwhere = 'x < 3'")+reacting("A -> B", "propensity = 'if(A > 0, 1, 0)'"), Tolerance)
	r.at(30)
	near(t, "B", r.total(1), 300, 1e-12)
	r.takes(3000, true)
}

// Voxels that are thirty times as long as they are wide must be joined across first.
func TestFlatVoxels(t *testing.T) {
	r := begin(t, "[mesh]\nlattice = [150, 2, 2]\nspacing = [3, 0.1, 0.1]\n[species]\nA = { diffusion = 200 }\n"+
		placing("A", "count = 600\nnear = [0, 0, 0]"), Tolerance)
	r.at(100)
	if r.clock.Price > localPrice+24*iterationPrice {
		t.Errorf("a step has the price %.0f", r.clock.Price)
	}
	for v, got := range r.at(5000) {
		near(t, v, got, 1, Tolerance)
	}
	r.takes(1000, true)
}
