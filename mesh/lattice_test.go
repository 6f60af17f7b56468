package mesh

import (
	"math"
	"runtime"
	"testing"
)

func TestLatticeLayout(t *testing.T) {
	m := must(Lattice([]int{4, 3, 2}, 0.5, nil))
	if got, want := m.Positions()[1+4*2+12], [3]float64{0.75, 1.25, 0.75}; got != want || m.Voxels() != 24 {
		t.Errorf("cell (1, 2, 1) of %d is at %v, want %v", m.Voxels(), got, want)
	}
	near(t, "the volume", m.Whole().Size(), 3, 0)
	boundary := must(m.Region("boundary"))
	near(t, "the surface", boundary.Size(), 13, 0)
	checkBalance(t, boundary, ratesOf(boundary, Voronoi))
}

// A cosine is an exact mode of a lattice, with either kind of end.
func TestLatticeModes(t *testing.T) {
	const h = 0.5
	for _, counts := range [][]int{{7}, {2}, {3, 2}, {5, 1, 4}} {
		for _, periodic := range []bool{false, true} {
			m := must(Lattice(counts, h, []bool{periodic}))
			x := ratesOf(m.Whole(), Voronoi)
			checkBalance(t, m.Whole(), x)
			for axis, n := range counts {
				k, phase := math.Pi/(float64(n)*h), 0.0
				if periodic {
					k, phase = 2*k, 1
				}
				mode := func(v int) float64 { return math.Cos(k*m.Positions()[v][axis] + phase) }
				for v, drift := range x.drift(mode) {
					if want := (2*math.Cos(k*h) - 2) / (h * h) * mode(v); math.Abs(drift-want) > 1e-12 {
						t.Errorf("%v, periodic %v: voxel %d changes at %g, want %g", counts, periodic, v, drift, want)
					}
				}
			}
		}
	}
}

func TestLatticeZonesAreInSeries(t *testing.T) {
	r := must(Lattice([]int{4}, 1, nil)).Whole()
	x := ratesOf(r, Voronoi, Zone{r, 1}, Zone{r.Where(func(v int) bool { return v >= 2 }), 3})
	for v, want := range []float64{1, 1.5, 3} {
		near(t, "a rate", x.between(v, v+1), want, 1e-15)
	}
}

func TestBadLattices(t *testing.T) {
	refuse := func(want string, counts []int, spacing float64, periodic ...bool) {
		t.Helper()
		_, err := Lattice(counts, spacing, periodic)
		refused(t, err, want)
	}
	refuse("1 to 3 counts", nil, 1)
	refuse("0 cells", []int{3, 0}, 1)
	refuse("the limit", []int{1 << 30, 1 << 30, 1 << 30}, 1)
	refuse("spacing", []int{3}, math.NaN())
	refuse("periodic", []int{3, 3, 3}, 1, true, false)
	_, err := must(Lattice([]int{3, 3}, 1, []bool{true})).Region("boundary")
	refused(t, err, "closed or periodic")
}

// A cell needs 24 bytes for its position, 76 for its jumps and 9 in each region.
func TestLatticeIsLean(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	m := must(Lattice([]int{50, 50, 50}, 0.1, nil))
	m.Whole().Jumps(Voronoi)
	near(t, "the surface", must(m.Region("boundary")).Size(), 150, 1e-12)
	near(t, "the volume", m.Whole().Size(), 125, 1e-12)
	near(t, "the diffusion error", m.Whole().DiffusionError(Voronoi), 0, 0)
	runtime.ReadMemStats(&after)
	if each := (after.TotalAlloc - before.TotalAlloc) / uint64(m.Voxels()); each > 120 {
		t.Errorf("each cell took %d bytes, garbage included", each)
	}
}
