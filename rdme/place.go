package rdme

import (
	"math"
	"slices"
	"strings"

	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/model"
)

// maxPlaced bounds a count, well within the whole numbers that a float holds.
const maxPlaced = 1e15

// placement is a checked [[place]].
type placement struct {
	*model.Placement
	target
	// purpose keys its random draws.
	purpose random.Purpose
	// instant has all the placements of its species and time if one of them sets, and is
	// otherwise nil. The rehearsal fills it in, and the first of them makes them all.
	instant []*placement
}

func (c *compiler) placement(i int) (*placement, error) {
	p := &placement{Placement: &c.model.Placements[i], purpose: random.Placement + random.Purpose(i)}
	var err error
	p.target, err = c.target(p.Species, p.In, p.Where, p.Measure, p.Amount)
	if err != nil {
		return nil, err
	}
	p.byPiece = p.surface && p.Measure != model.PerVoxel && p.part.Dimension() == c.homes[p.species].Dimension()
	return p, c.checkPoint(p.Near, p.part)
}

// checkPoint checks a near that chooses among the voxels of a region.
func (c *compiler) checkPoint(near []model.Expr, part *region) error {
	if n := len(near); n > 0 && n < 3 {
		// A missing coordinate would leave the choice to the order of the voxels.
		if low, high := bounds(c.net.Positions, part.Shares()); !slices.Equal(low[n:], high[n:]) {
			return near[0].At.Errorf("give near = [x, y, z]", "the point has no %s, but the voxels differ in more than %s", axes[n], strings.Join(axes[:n], " and "))
		}
	}
	for _, e := range near {
		if _, err := c.require(e, scope{}, "a coordinate", units.Length); err != nil {
			return err
		}
	}
	return nil
}

// place puts a placement's molecules into s. With s nil it only checks that it
// could, whatever the random draws.
func (c *compiler) place(p *placement, values []float64, s *network.State) error {
	switch {
	case s == nil:
		if p.Set && p.instant == nil {
			c.groupReplacements()
		}
		c.doubtLost(p)
		return c.deal(p, values, nil, func(int32, float64) error { return nil })
	case p.instant == nil:
		draws := p.draws(s)
		return c.put(p, values, s, &draws, func(v int32, n float64) error { return c.add(p, s, v, n) })
	case p == p.instant[0]:
		return c.replace(p.instant, values, s)
	}
	return nil
}

func (p *placement) draws(s *network.State) random.Stream {
	return random.Stream{Key: random.NewKey(s.Seed, s.Replicate, p.purpose)}
}

// add puts some of a placement's molecules into a voxel.
func (c *compiler) add(p *placement, s *network.State, v int32, n float64) error {
	i := int(v)*len(c.net.Species) + p.species
	n += s.Amount(i)
	if n > math.MaxInt32 && s.Amounts == nil {
		return tooMany(p.Amount, v, n)
	}
	s.SetAmount(i, n)
	return nil
}

// put is deal, but for a state of real amounts each voxel gets its expected share.
func (c *compiler) put(p *placement, values []float64, s *network.State, draws *random.Stream, add func(v int32, n float64) error) error {
	if s.Amounts == nil {
		return c.deal(p, values, draws, add)
	}
	voxels, sizes, err := c.placedVoxels(p, values, false)
	if err != nil {
		return err
	}
	if p.Measure != model.Count {
		return c.placedLevels(p, voxels, sizes, values, add)
	}
	count, err := c.count(p, values)
	if err != nil {
		return err
	}
	var size network.Sum
	for _, v := range voxels {
		size.Add(sizes[v])
	}
	for _, v := range voxels {
		if err := add(v, float64(count*(sizes[v]/size.Value()))); err != nil {
			return err
		}
	}
	return nil
}

// placedVoxels returns those that a placement acts on, and by voxel the sizes that it fills.
func (c *compiler) placedVoxels(p *placement, values []float64, warn bool) (voxels []int32, sizes []float64, err error) {
	voxels, sizes, err = c.voxels(p.target, p.Where, values)
	if err == nil && p.Near != nil {
		voxels, err = c.nearest(p, voxels, values, warn)
	}
	return voxels, sizes, err
}

// deal hands a placement's molecules to add, voxel by voxel. Without draws it only
// checks the placement, and warns of what is doubtful in it.
func (c *compiler) deal(p *placement, values []float64, draws *random.Stream, add func(v int32, n float64) error) error {
	voxels, sizes, err := c.placedVoxels(p, values, draws == nil)
	if err != nil {
		return err
	}
	if p.Measure == model.Concentration && draws != nil {
		var rest remainders
		err := c.placedLevels(p, voxels, sizes, values, func(v int32, level float64) error { return add(v, rest.take(v, level)) })
		if err != nil {
			return err
		}
		return rest.deal(draws, add)
	}
	if p.Measure != model.Count {
		// Rounding up with the probability of the fraction has no bias.
		return c.placedLevels(p, voxels, sizes, values, func(v int32, level float64) error {
			n := math.Floor(level)
			if n < level && draws != nil && draws.Float64() < level-n {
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
		below[i+1] = below[i] + sizes[v]
		if sizes[v] > sizes[largest] {
			largest = v
		}
	}
	if mean := count * (sizes[largest] / below[len(voxels)]); mean > math.MaxInt32 && !c.net.Continuous {
		return tooMany(p.Amount, largest, mean)
	}
	if draws == nil {
		return nil
	}
	return scatter(draws, count, voxels, below, add)
}

// placedLevels calls f with the real number of molecules that a placement's
// concentration or per_voxel gives each of its voxels.
func (c *compiler) placedLevels(p *placement, voxels []int32, sizes, values []float64, f func(voxel int32, level float64) error) error {
	given, err := c.field(p.Amount, values, p.part)
	if err != nil {
		return err
	}
	if p.stepped {
		given = given.over(c.meant(p.target, p.Where, values))
	}
	return c.levels(voxels, sizes, p.Measure, p.Amount, given, f)
}

func (c *compiler) count(p *placement, values []float64) (float64, error) {
	if p.Default && c.net.Continuous { // an SBML file's starting amount, as it is
		return c.parameters.value(p.Amount, values)
	}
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
		point[a], err = c.parameters.value(e, values)
		if err != nil {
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
