package laplace

import (
	"math"
	"slices"
	"testing"
)

// grid returns the links of nx by ny vertices, with another weight along y.
func grid(nx, ny int32, wy float64) (links []Link, mass []float64) {
	for v := range nx * ny {
		if v%nx < nx-1 {
			links = append(links, Link{v, v + 1, 1})
		}
		if v/nx < ny-1 {
			links = append(links, Link{v, v + nx, wy})
		}
	}
	return links, slices.Repeat([]float64{2}, int(nx*ny))
}

func TestSlowestModeOfGrids(t *testing.T) {
	path := func(n int32) float64 { return 1 - math.Cos(math.Pi/float64(n)) }
	for _, c := range []struct {
		nx, ny int32
		wy     float64
	}{{2, 2, 3}, {5000, 2, 1}, {60, 50, 1}, {60, 60, 1}, {60, 10, 1e-4}, {60, 60, 1e4}} {
		for _, rough := range []bool{false, true} {
			got, want := New(grid(c.nx, c.ny, c.wy)).Slowest(rough), min(path(c.nx), c.wy*path(c.ny))
			if !(math.Abs(got/want-1) < 1e-3) {
				t.Errorf("%+v, rough %v: got %g, want %g", c, rough, got, want)
			}
		}
	}
}

func TestResponseIsTheResistanceOfAPath(t *testing.T) {
	source := make([]float64, 1000)
	source[0], source[999] = 0.5, -0.5
	if got := New(grid(1000, 1, 1)).Response(source); !(math.Abs(got/999-1) < 1e-6) {
		t.Errorf("got %g, want 999", got)
	}
}

func TestSeparatePiecesNeverMix(t *testing.T) {
	o := New([]Link{{0, 1, 1}}, []float64{1, 1, 1})
	if rate, response := o.Slowest(false), o.Response([]float64{1, 0, -1}); rate != 0 || !math.IsInf(response, 1) {
		t.Errorf("got the rate %g and the response %g", rate, response)
	}
}
