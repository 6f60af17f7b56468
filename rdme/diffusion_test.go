package rdme_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pnsm/rdme"
)

func TestDiffusionOnALattice(t *testing.T) {
	s := startModel(t, onCube+"[species]\nA = { diffusion = \"2e-12 m^2/s\" }\nB = { diffusion = 0.5 }\nC = { diffusion = 0 }\n")
	for species, want := range []float64{8, 2, 0} {
		for _, to := range []int32{1, 4, 16} {
			wantClose(t, fmt.Sprint("the jump of species ", species, " to ", to), s.jumpRate(species, 0, to), want)
		}
	}
	if d := s.kinetics.Diffusion; d[0].Operator != d[1].Operator || d[2].Operator != nil {
		t.Errorf("A and B should share an operator, and C have none: %v", d)
	}
}

func TestPeriodicAxes(t *testing.T) {
	s := startModel(t, "[mesh]\nlattice = [4, 3]\nperiodic = [true, false]\n"+mobileAB)
	if x, y := s.jumpRate(0, 0, 3), s.jumpRate(0, 0, 8); x != 1 || y != 0 {
		t.Errorf("the rate around x is %g and around y %g, want 1 and 0", x, y)
	}
}

func TestDiffusionByRegion(t *testing.T) {
	s := startModel(t, onLine+`
[regions]
slow = { where = "x < 5" }
fast = { where = "x > 5" }
tip = { of = "fast", where = "x > 8" }
[species]
A = { diffusion = { slow = 1, fast = "3 um^2/s", tip = 0 } }
B = { diffusion = 2, in = "slow" }
`)
	for from, want := range []float64{1, 1, 1, 1, 1.5, 3, 3, 0, 0} { // 1.5 is 1 and 3 in series
		v := int32(from)
		wantClose(t, fmt.Sprint("the jump from ", v), s.jumpRate(0, v, v+1), want)
		wantClose(t, fmt.Sprint("the jump back to ", v), s.jumpRate(0, v+1, v), want)
	}
	if in, out := s.jumpRate(1, 3, 4), s.jumpRate(1, 4, 5); in != 2 || out != 0 {
		t.Errorf("B jumps at %g within its region and at %g out of it", in, out)
	}
}

// For a molecule in equilibrium, the mean square of its jumps along an axis is
// 2 D per second on any mesh.
func TestDiffusionOnAMesh(t *testing.T) {
	s := startModel(t, onBox+`
[species]
Volume = { diffusion = 3 }
Face = { diffusion = 3, in = "front face" }
Zoned = { diffusion = { left = 1, right = 4 } }
Left = { diffusion = 3, in = "left" }
`)
	for species, want := range [][3]float64{{3, 3, 3}, {3, 0, 3}, {2.5, 2.5, 2.5}, {3, 3, 3}} {
		home, op := s.Homes[species], s.kinetics.Diffusion[species].Operator
		var spread [3]float64
		for v := range int32(s.Voxels()) {
			for _, u := range op.Row(v) {
				flow := home.Share[v] * s.jumpRate(species, v, u)
				wantClose(t, "the flow back", home.Share[u]*s.jumpRate(species, u, v), flow)
				for a := range spread {
					step := s.Positions[u][a] - s.Positions[v][a]
					spread[a] += flow * step * step / home.Size / 2
				}
			}
		}
		for a := range spread {
			wantClose(t, fmt.Sprintf("D of %s along axis %d", s.Species[species], a), spread[a], want[a])
		}
	}
}

func TestUnitScalesTheMesh(t *testing.T) {
	for unit, length := range map[string]float64{`"um"`: 1, `"mm"`: 1e3, `"100 nm"`: 0.1, "2": 2, `"microns"`: 1, `"L"`: 7} {
		s := startModel(t, "[parameters]\nL = \"7 um\"\n[mesh]\nfile = \"box.msh\"\nunit = "+unit+"\n"+stillAB)
		wantClose(t, "the volume in "+unit, sumOf(s.Sizes), 2*length*length*length)
	}
}

func TestGraph(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, "towns.txt", "a b 2\nb -> c 5\n")
	m, err := rdme.Load(save(t, dir, "m.toml", "[mesh]\ngraph = \"towns.txt\"\n[species]\nA = { diffusion = 3 }\n"+
		react("2 A -> 0", `rate = "2 /s"`)+put("A", `count = 4 ; in = "b"`)), rdme.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := startLoaded(t, m)
	got := []float64{s.jumpRate(0, 0, 1), s.jumpRate(0, 1, 0), s.jumpRate(0, 1, 2), s.jumpRate(0, 2, 1), s.propensities(0)[1]}
	if want := []float64{6, 6, 15, 0, 24}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	_, err = rdme.Load(save(t, dir, "m.toml", "[mesh]\ngraph = \"towns.txt\"\n"+stillAB+put("A", `concentration = "1 nM"`)), rdme.Options{})
	_ = wantMistake(t, err, "a graph have no volume")
}

func TestFarEdges(t *testing.T) {
	const side = 40
	for _, share := range []float64{0, 0.3, 1} {
		s := startModel(t, fmt.Sprintf("[mesh]\nlattice = [%d, %[1]d]\nperiodic = true\nfar = %g\n", side, share)+mobileAB)
		far := 0.0
		for v := range int32(s.Voxels()) {
			op := s.kinetics.Diffusion[0].Operator
			wantClose(t, "a voxel's total rate", sumOf(op.Rates(v)), 4)
			for _, u := range op.Row(v) {
				wantClose(t, "the rate back", s.jumpRate(0, u, v), s.jumpRate(0, v, u))
				p, q := s.Positions[v], s.Positions[u]
				if d := math.Hypot(math.Remainder(p[0]-q[0], side), math.Remainder(p[1]-q[1], side)); d != 1 {
					far += s.jumpRate(0, v, u) / 2
				}
			}
		}
		// A random end is one of the four neighbours now and then.
		const edges = 2 * side * side
		p := share * (1 - 4.0/(side*side))
		wantNear(t, fmt.Sprint("the share of far edges for ", share), far/edges, p, math.Sqrt(p*(1-p)/edges))
	}
}
