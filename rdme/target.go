package rdme

import (
	"math"

	"pnsm/internal/base/units"
	"pnsm/rdme/internal/model"
)

// target is the voxels that a [[place]] or a [[clamp]] may act on, before its
// where.
type target struct {
	species int
	// part has a share in those voxels, and sizes has the part of each that holds
	// the molecules. They differ where a surface selects the voxels of a volume
	// species.
	part  *region
	sizes []float64
	// surface says that the where tests part's pieces, as on a surface or with a field on
	// the elements, and byPiece that the molecules are spread over those. Otherwise they go to whole voxels.
	surface, byPiece bool
	// stepped says that the amount is a concentration on a surface, with a condition
	// on the coordinates in it, or one with a field on the elements. Like a where, it is judged piece by piece.
	stepped bool
}

// target checks what a [[place]] and a [[clamp]] have in common.
func (c *compiler) target(species model.Ref, in []model.Ref, where model.Expr, measure model.Measure, amount model.Expr) (t target, err error) {
	t.species, err = c.speciesIndex(species)
	if err != nil {
		return t, err
	}
	home := c.homes[t.species]
	part, err := c.union(in)
	if err != nil {
		return t, err
	}
	part = c.geometry.intersect(home, part)
	if part.Size() == 0 {
		return t, in[0].At.Errorf("name a region that overlaps the species' own", "%s does not live in %q", species.Name, nameOf(in))
	}
	t.part, t.sizes, t.surface = part, part.Shares(), where.Given() && (c.isSurface(part) || c.readsElements(where, part))
	if part.Dimension() < home.Dimension() {
		t.sizes = home.Shares()
	}
	if err := c.condition(where); err != nil {
		return t, err
	}
	what, want := "a number of molecules", units.Pure
	if measure == model.Concentration {
		what, want = "the concentration of "+species.Name+", "+c.setting(home)+",", home.measure().Pow(-1)
	}
	if _, err := c.require(amount, scope{place: measure != model.Count, time: true}, what, want); err != nil {
		return t, err
	}
	c.doubtBare(amount, want)
	t.stepped = measure == model.Concentration && part.Dimension() == home.Dimension() &&
		(c.stepsInSpace(amount, scope{place: true}) && c.isSurface(part) || c.readsElements(amount, part))
	return t, nil
}

// voxels returns those of a target where a condition holds, which are at least
// one, and by voxel the sizes that hold the molecules. On a surface it tests the
// pieces or the voxels' centres as the target asks, and the others if none passes.
func (c *compiler) voxels(t target, where model.Expr, values []float64) (voxels []int32, sizes []float64, err error) {
	holds, err := c.field(where, values, t.part)
	if err != nil {
		return nil, nil, err
	}
	if t.byPiece {
		sizes = pieces(t.part, holds).Shares()
		voxels = withShare(sizes, field{})
	}
	if len(voxels) == 0 {
		voxels, sizes = withShare(t.part.Shares(), holds), t.sizes
	}
	if len(voxels) == 0 && t.surface {
		voxels = withShare(pieces(t.part, holds).Shares(), field{})
	}
	if len(voxels) == 0 {
		return nil, nil, c.holdsNowhere(where, t.part.Shares())
	}
	return voxels, sizes, nil
}

// withShare returns the voxels that have a share and meet a condition.
func withShare(shares []float64, holds field) (voxels []int32) {
	if holds.program == nil {
		voxels = make([]int32, 0, len(shares))
	}
	for v, share := range shares {
		if share > 0 && holds.at(v) != 0 {
			voxels = append(voxels, int32(v))
		}
	}
	return voxels
}

// levels calls f with the real number of molecules that a concentration or a
// per_voxel gives each voxel.
func (c *compiler) levels(voxels []int32, sizes []float64, measure model.Measure, amount model.Expr, given field,
	f func(voxel int32, level float64) error) error {
	for _, v := range voxels {
		level := given.at(int(v))
		if measure == model.Concentration {
			level = float64(level * sizes[v])
		}
		if !(level >= 0) {
			return amount.At.Errorf("make it 0 or more", "this gives voxel %d %g molecules%s", v, level, c.blame(amount, int(v)))
		}
		if level > math.MaxInt32 && !c.net.Continuous {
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
