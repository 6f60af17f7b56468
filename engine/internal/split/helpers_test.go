package split_test

import (
	"fmt"
	"math"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/fixture/toynet"
	"pnsm/rdme"
)

var (
	reaction = testmodel.Reaction
	terms    = toynet.Terms
)

// start returns a simulation by split, on one thread unless the options say otherwise.
func start(t testing.TB, m *rdme.Model, o engine.Options) *engine.Simulation {
	t.Helper()
	o.Method, o.Seed, o.Threads = "split", 1, max(o.Threads, 1)
	s, err := engine.New(m, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func advance(t testing.TB, s *engine.Simulation, until float64) *engine.Simulation {
	t.Helper()
	if err := s.Advance(t.Context(), until); err != nil {
		t.Fatal(err)
	}
	return s
}

// apart returns a model whose voxels are independent replicates. Its species are A, B, C and so
// on, with these counts in each voxel.
func apart(t testing.TB, voxels int, reactions string, counts ...int) *rdme.Model {
	t.Helper()
	species, places := "", ""
	for i, n := range counts {
		species += fmt.Sprintf("%c = {}\n", 'A'+i)
		places += fmt.Sprintf("[[place]]\nspecies = '%c'\nper_voxel = %d\n", 'A'+i, n)
	}
	return testmodel.Inline(t, fmt.Sprintf("[mesh]\nlattice = [%d]\nspacing = 1\n[species]\n%s%s%s", voxels, species, places, reactions))
}

// byHand returns a model of the species A and B, in which A has the jumps given for each voxel.
func byHand(voxels int, jumps func(v int) (to []int, rates []float64), count func(v int) float64) (*rdme.Model, *network.Kinetics) {
	op := &network.Operator{Graph: network.Graph{Start: []int32{0}}}
	k := &network.Kinetics{Diffusion: []network.Diffusion{{Operator: op, Scale: 1}, {}}, Columns: [][]float64{make([]float64, voxels)}}
	script := &toynet.Script{Rates: k, Counts: make([]int32, 2*voxels)}
	net := &network.Network{Species: []string{"A", "B"}, Outputs: []string{"A", "B"}, Positions: make([][3]float64, voxels), Script: script}
	for v := range voxels {
		to, rates := jumps(v)
		for _, u := range to {
			op.To = append(op.To, int32((u+voxels)%voxels))
		}
		op.Start, op.Rate = append(op.Start, int32(len(op.To))), append(op.Rate, rates...)
		net.Positions[v][0], script.Counts[2*v], k.Columns[0][v] = float64(v), int32(count(v)), 1
	}
	return (*rdme.Model)(network.Seal(net)), k
}

// sample gathers counts, as their distances from the mean that they should have.
type sample struct{ mean, n, sum, squares, fourths float64 }

func (s *sample) add(count float64) {
	d := count - s.mean
	s.n, s.sum, s.squares, s.fourths = s.n+1, s.sum+d, s.squares+d*d, s.fourths+d*d*d*d
}

// addAll adds one species' count in each voxel.
func (s *sample) addAll(sim *engine.Simulation, species int) {
	counts, stride := sim.Counts(), len(sim.Totals())
	for i := species; i < len(counts); i += stride {
		s.add(float64(counts[i]))
	}
}

// check allows four standard errors, and beyond those a part of the mean and of the variance.
func (s *sample) check(t *testing.T, label any, variance, slack float64) {
	t.Helper()
	shift, square := s.sum/s.n, s.squares/s.n
	got := square - shift*shift
	t.Logf("%v: mean %.5g for %.5g, variance %.4f of the right one", label, s.mean+shift, s.mean, got/variance)
	if math.Abs(shift) > 4*math.Sqrt(variance/s.n)+slack*s.mean || math.Abs(got-variance) > 4*math.Sqrt((s.fourths/s.n-square*square)/s.n)+slack*variance {
		t.Errorf("%v: mean %.5g and variance %.5g, want %.5g and %.5g", label, s.mean+shift, got, s.mean, variance)
	}
}

// moments returns the mean and the variance of weights on 0, 1, 2 and so on.
func moments(weights []float64) (mean, variance float64) {
	var all, squares float64
	for k, w := range weights {
		all, mean, squares = all+w, mean+w*float64(k), squares+w*float64(k*k)
	}
	mean /= all
	return mean, squares/all - mean*mean
}
