package rdme

import (
	"math"
	"slices"
	"strings"

	"pnsm/internal/model"
	"pnsm/internal/network"
	"pnsm/internal/random"
	"pnsm/internal/units"
)

// maxPlaced bounds a count, well within the whole numbers that a float holds.
const maxPlaced = 1e15

// target is the voxels that a [[place]] or a [[clamp]] may act on, before its
// where.
type target struct {
	species int
	// inside is positive in those voxels, and sizes has the part of each that
	// holds the molecules. They differ where a surface selects the voxels of a
	// volume species.
	inside, sizes []float64
}

// target checks what a [[place]] and a [[clamp]] have in common.
func (c *compiler) target(species model.Ref, in []model.Ref, where model.Expr, measure model.Measure, amount model.Expr) (t target, err error) {
	if t.species, err = c.speciesIndex(species); err != nil {
		return t, err
	}
	home := c.homes[t.species]
	part, err := c.union(in)
	if err != nil {
		return t, err
	}
	if part = c.geometry.intersect(home, part); part.Size() == 0 {
		return t, in[0].At.Errorf("name a region that overlaps the species' own", "%s does not live in %q", species.Name, nameOf(in))
	}
	if t.inside, t.sizes = part.Shares(), part.Shares(); part.Dimension() < home.Dimension() {
		t.sizes = home.Shares()
	}
	if err := c.condition(where); err != nil {
		return t, err
	}
	what, want := "a number of molecules", units.Pure
	if measure == model.Concentration {
		what, want = "the concentration of "+species.Name+", "+c.setting(home)+",", home.measure().Pow(-1)
	}
	if _, err := c.require(amount, scope{place: measure != model.Count}, what, want); err != nil {
		return t, err
	}
	c.doubtBare(amount, want)
	return t, nil
}

// voxels returns those of a target where a condition holds: at least one.
func (c *compiler) voxels(t target, where model.Expr, values []float64) ([]int32, error) {
	holds, err := c.field(where, values)
	if err != nil {
		return nil, err
	}
	var voxels []int32
	if !where.Given() {
		voxels = make([]int32, 0, len(t.inside))
	}
	for v, share := range t.inside {
		if share > 0 && holds.at(v) != 0 {
			voxels = append(voxels, int32(v))
		}
	}
	if len(voxels) == 0 {
		return nil, c.holdsNowhere(where, t.inside)
	}
	return voxels, nil
}

// levels calls f with the real number of molecules that a concentration or a
// per_voxel gives each voxel.
func (c *compiler) levels(voxels []int32, sizes []float64, measure model.Measure, amount model.Expr, values []float64,
	f func(voxel int32, level float64) error) error {
	given, err := c.field(amount, values)
	if err != nil {
		return err
	}
	for _, v := range voxels {
		level := given.at(int(v))
		if measure == model.Concentration {
			level = float64(level * sizes[v])
		}
		if !(level >= 0) {
			return amount.At.Errorf("make it 0 or more", "this gives voxel %d %g molecules", v, level)
		}
		if level > math.MaxInt32 {
			return tooMany(amount, v, level)
		}
		if err := f(v, level); err != nil {
			return err
		}
	}
	return nil
}

func tooMany(amount model.Expr, voxel int32, n float64) error {
	return amount.At.Errorf("check the units of the amount and of the mesh, or use smaller voxels",
		"this gives voxel %d %.4g molecules, and a voxel holds %d of a species at most", voxel, n, math.MaxInt32)
}

// placement is a checked [[place]].
type placement struct {
	*model.Placement
	target
	// purpose keys its random draws.
	purpose random.Purpose
}

func (c *compiler) placement(i int) (*placement, error) {
	p := &placement{Placement: &c.model.Placements[i], purpose: random.Placement + random.Purpose(i)}
	var err error
	if p.target, err = c.target(p.Species, p.In, p.Where, p.Measure, p.Amount); err != nil {
		return nil, err
	}
	if n := len(p.Near); n > 0 && n < 3 {
		// A missing coordinate would leave the choice to the order of the voxels.
		if low, high := bounds(c.net.Positions, p.inside); !slices.Equal(low[n:], high[n:]) {
			return nil, p.Near[0].At.Errorf("give near = [x, y, z]", "the point has no %s, but the voxels differ in more than %s", axes[n], strings.Join(axes[:n], " and "))
		}
	}
	for _, e := range p.Near {
		if _, err := c.require(e, scope{}, "a coordinate", units.Length); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// place adds a placement's molecules to s. With s nil it only checks that it
// could, whatever the random draws.
func (c *compiler) place(p *placement, values []float64, s *network.State) error {
	voxels, err := c.voxels(p.target, p.Where, values)
	if err == nil && p.Near != nil {
		voxels, err = c.nearest(p, voxels, values, s == nil)
	}
	if err != nil {
		return err
	}
	var draws random.Stream
	if s != nil {
		draws.Key = random.NewKey(s.Seed, s.Replicate, p.purpose)
	}
	add := func(v int32, n float64) error {
		if s == nil {
			return nil
		}
		count := &s.Counts[int(v)*len(c.net.Species)+p.species]
		if n += float64(*count); n > math.MaxInt32 {
			return tooMany(p.Amount, v, n)
		}
		*count = int32(n)
		return nil
	}
	if p.Measure != model.Count {
		// Rounding up with the probability of the fraction has no bias.
		return c.levels(voxels, p.sizes, p.Measure, p.Amount, values, func(v int32, level float64) error {
			n := math.Floor(level)
			if n < level && draws.Float64() < level-n {
				n++
			}
			return add(v, n)
		})
	}
	count, err := c.count(p, values)
	if err != nil {
		return err
	}
	// below[i] is the size of the voxels before the i-th.
	below, largest := make([]float64, len(voxels)+1), voxels[0]
	for i, v := range voxels {
		if below[i+1] = below[i] + p.sizes[v]; p.sizes[v] > p.sizes[largest] {
			largest = v
		}
	}
	if mean := count * (p.sizes[largest] / below[len(voxels)]); mean > math.MaxInt32 {
		return tooMany(p.Amount, largest, mean)
	}
	if s == nil {
		return nil
	}
	return scatter(&draws, count, voxels, below, add)
}

func (c *compiler) count(p *placement, values []float64) (float64, error) {
	v, err := c.parameters.amount(p.Amount, "the count", values)
	if err != nil {
		return 0, err
	}
	n, ok := whole(v)
	if !ok || n > maxPlaced {
		return 0, p.Amount.At.Errorf("give a whole number up to 1e15; round() makes one, and per_voxel takes fractions",
			"the count is %.15g", v)
	}
	return n, nil
}

// nearest returns the one of voxels that is closest to the placement's point,
// along the axes that it gives. Of equally close ones the first wins.
func (c *compiler) nearest(p *placement, voxels []int32, values []float64, warn bool) ([]int32, error) {
	point := make([]float64, len(p.Near))
	for a, e := range p.Near {
		var err error
		if point[a], err = c.parameters.value(e, values); err != nil {
			return nil, err
		}
	}
	best, least := voxels[0], math.Inf(1)
	for _, v := range voxels {
		square := 0.0
		for a, x := range point {
			d := c.net.Positions[v][a] - x
			square += float64(d * d)
		}
		if square < least {
			best, least = v, square
		}
	}
	if warn {
		c.doubtNear(p, point, best)
	}
	return []int32{best}, nil
}

// clamp is a checked [[clamp]].
type clamp struct {
	*model.Clamp
	species int
	// voxels leaves out those that a later clamp of the species takes.
	voxels []int32
}

func (c *compiler) compileClamps() error {
	taken := map[[2]int32]bool{}
	for i := range slices.Backward(c.model.Clamps) {
		source := &c.model.Clamps[i]
		t, err := c.target(source.Species, source.In, source.Where, source.Measure, source.Level)
		if err != nil {
			return err
		}
		if err := c.parameters.requireSteady(source.Where, "the place of a clamp"); err != nil {
			return err
		}
		voxels, err := c.voxels(t, source.Where, c.parameters.initial)
		if err != nil {
			return err
		}
		voxels = slices.DeleteFunc(voxels, func(v int32) bool {
			key := [2]int32{v, int32(t.species)}
			was := taken[key]
			if i > 0 {
				taken[key] = true
			}
			return was
		})
		c.clamps = append(c.clamps, clamp{source, t.species, slices.Clone(voxels)})
	}
	slices.Reverse(c.clamps)
	return nil
}

// clampLevels returns every clamped voxel's level. The whole of a voxel is a
// reservoir, so a concentration counts over all of the species' part of it.
func (c *compiler) clampLevels(values []float64) (list []network.Clamp, err error) {
	for _, k := range c.clamps {
		err := c.levels(k.voxels, c.homes[k.species].Shares(), k.Measure, k.Level, values, func(v int32, level float64) error {
			list = append(list, network.Clamp{Voxel: v, Species: k.species, Level: level})
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return list, nil
}
