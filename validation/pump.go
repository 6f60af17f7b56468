package main

import "math"

// saturatingPump moves molecules from the left slab into the right one at
// V c/(K + c) per area. The left slab is 1 µm thick and its far face is held at
// c₀, so in the steady state that flux is also D (c₀ − c) / 1 µm.
func saturatingPump(l *lab) ([]row, error) {
	const (
		source, half, fastest = 40_000.0, 10_000.0, 30_000.0 * diffusion
		width, cells          = 0.5, 4
		settled, span         = 2.0 / diffusion, 6.0 / diffusion
	)
	mesh, err := l.box([3]int{2 * cells, 1, 1}, [3]float64{2, width, width})
	if err != nil {
		return nil, err
	}
	t, err := l.start(l.settled(settled), `%s
		species = { L = { diffusion = %v, in = "left" }, R = { in = "right" } }
		reactions = [{ equation = "L -> R", propensity = "%v /um^2/s * size * conc(L) / (%v /um^3 + conc(L))", in = "left|right" }]
		clamp = [{ species = "L", concentration = %v, where = "x < 0.01" }]`, mesh, diffusion, fastest, half, source)
	if err != nil {
		return nil, err
	}
	before := t.Totals()[1]
	if err := t.advance(t.Time() + span); err != nil {
		return nil, err
	}
	// The concentration at the pump is the positive root of c² + b c − c₀ K.
	b := half + fastest/diffusion - source
	c := (math.Sqrt(b*b+4*source*half) - b) / 2
	exact, exposure := fastest*c/(half+c), width*width*span
	// Each of the four voxels at the pump holds about so many molecules. Their noise
	// lowers the law's mean by K c / (K + c)² of one molecule's part.
	molecules := c * width * width / (2 * cells) / 4
	return []row{{quantity: "steady flux, in molecules per µm² and s", exact: exact,
		measured: estimate{(t.Totals()[1] - before) / exposure, math.Sqrt(exact / exposure)}, fluctuation: exact / (4 * molecules)}}, nil
}
