package rdme

import (
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
	"pnsm/mesh"
	"pnsm/rdme/internal/model"
)

// A voxel is well mixed, so where a placement with mode = "set" means only a part of it,
// each of its molecules is in that part with the part's share. But nothing has had time
// to mix between the placements of one instant. Taken one by one, two that set the two
// sides of a border would each remove some of the other's molecules, and leave a quarter
// of the old. So those of one species and time are made together.

// groupReplacements fills in the placements' instants.
func (c *compiler) groupReplacements() {
	type key struct {
		species int
		time    float64
	}
	groups := map[key][]*placement{}
	for _, s := range c.steps {
		if p := s.placement; p != nil {
			groups[key{p.species, s.time}] = append(groups[key{p.species, s.time}], p)
		}
	}
	for _, group := range groups {
		if slices.ContainsFunc(group, func(p *placement) bool { return p.Set }) {
			for _, p := range group {
				p.instant = group
			}
		}
	}
}

// replace makes the placements of an instant, the last first. Each keeps those of its
// molecules that no later one replaces.
func (c *compiler) replace(instant []*placement, values []float64, s *network.State) error {
	species := instant[0].species
	home, before := c.homes[species], make([]float64, c.net.Voxels())
	for v := range before {
		before[v] = s.Amount(v*len(c.net.Species) + species)
		s.SetAmount(v*len(c.net.Species)+species, 0)
	}
	var draws random.Stream
	// keep adds molecules that lie evenly in a part, but for those that are also in gone.
	keep := func(p *placement, part, gone *mesh.Region) func(v int32, n float64) error {
		return func(v int32, n float64) error {
			switch share := gone.Shares()[v]; {
			case share > 0 && s.Amounts != nil:
				n = float64(n * max(0, 1-share/part.Shares()[v]))
			case share > 0:
				n -= binomial(&draws, n, share/part.Shares()[v])
			}
			return c.add(p, s, v, n)
		}
	}
	replaced := home.Where(func(int) bool { return false })
	for _, p := range slices.Backward(instant) {
		part, err := c.filledBy(p, values)
		if err != nil {
			return err
		}
		draws = p.draws(s)
		if err := c.put(p, values, s, &draws, keep(p, part, mesh.Intersect(part, replaced))); err != nil {
			return err
		}
		if p.Set {
			replaced, _ = mesh.Union(replaced, part) // they have one dimension
		}
	}
	add := keep(instant[0], home.Region, replaced)
	for v, n := range before {
		if err := add(int32(v), n); err != nil {
			return err
		}
	}
	return nil
}

// filledBy returns the part of its species' home that a placement's molecules lie in.
func (c *compiler) filledBy(p *placement, values []float64) (*mesh.Region, error) {
	voxels, _, err := c.placedVoxels(p, values, false)
	if err != nil {
		return nil, err
	}
	part := p.part.Region
	if home := c.homes[p.species]; p.Measure == model.PerVoxel || part.Dimension() < home.Dimension() {
		part = home.Region
	} else if p.byPiece {
		part = c.meant(p.target, p.Where, values)
	}
	return part.Where(func(v int) bool {
		_, found := slices.BinarySearch(voxels, int32(v))
		return found
	}), nil
}
