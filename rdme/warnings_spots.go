package rdme

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/human"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// A formula in x, y and z is read at the voxels' centres. A spot or a layer that is about
// as narrow as they are, such as a laser's, may fall between the centres or fill whole voxels.
const (
	// maxSpotError is the share by which the centres may miss a formula's integral.
	maxSpotError = 0.2
	// cellPoints stand for a lattice's cell, and find its mean to a few percent.
	cellPoints = 256
	// spotWork bounds the evaluations for all of a model's formulas, to a fraction of a second.
	spotWork = 4_000_000
	// piecesPerVoxel is about how many tetrahedra meet at a node.
	piecesPerVoxel = 24
	// maxUnwashed is the share of an observation that may escape a placement which sets its region.
	maxUnwashed = 0.2
)

// evenSteps are the steps of a sequence that fills a cube evenly: the inverse powers of
// the root of g⁴ = g + 1.
var evenSteps = [3]float64{0.8191725133961645, 0.6710436067037893, 0.5497004779019703}

// doubtSpots returns the warnings about formulas and regions that the voxels do not resolve.
func (c *compiler) doubtSpots() (warnings []string) {
	if !c.geometry.physical || c.net.Voxels() == 1 {
		return nil
	}
	s := spots{c: c, budget: spotWork, judged: map[string]bool{}}
	for i := range c.reactions {
		r := &c.reactions[i]
		e := r.source.Rate
		if !e.Given() {
			e = r.source.Propensity
		}
		// On a surface a rate's conditions test the pieces, and doubtCentres judges a law's.
		if !c.isOwn(e) || c.stepsInSpace(e, scope{place: true, region: r.region}) && c.isSurface(r.region) {
			continue
		}
		warnings = append(warnings, s.doubt(e, r.region, c.parameters.initial, fmt.Sprintf("the rate of %q", r.Name))...)
	}
	for _, step := range c.steps {
		p := step.placement
		if p == nil || !c.isOwn(p.Amount) {
			continue
		}
		if p.Measure == model.Concentration && !p.stepped && !p.Where.Given() && p.Near == nil {
			warnings = append(warnings, s.doubt(p.Amount, p.part, c.parameters.at(c.parameters.initial, step.time), "the amount of "+p.Species.Name)...)
		}
		if w := c.doubtUnwashed(p); w != "" && !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
		}
	}
	return fewOf(warnings, "%d more formulas or regions are too narrow for the voxels")
}

// spots judges each profile in space once.
type spots struct {
	c      *compiler
	budget int
	judged map[string]bool
}

// doubt judges the factor of a formula that depends on the place alone.
func (s *spots) doubt(e model.Expr, in *region, values []float64, what string) []string {
	c := s.c
	has := func(meanings ...meaning) func(*expr.Node) bool {
		return func(leaf *expr.Node) bool {
			m, _ := c.resolve(leaf, scope{place: true, time: true, region: in})
			return slices.Contains(meanings, m)
		}
	}
	if !expr.Has(e.Node, has(isAxis)) {
		return nil
	}
	_, steady := expr.Separate(c.parameters.unfold(e.Node, values), has(isTime, isPotential, isSpecies, isSize, isHome, isNeighbours))
	shape := model.Expr{At: e.At}
	shape.Node, _ = expr.Separate(steady, has(isAxis))
	key := fmt.Sprint(in.id, expr.Key(shape.Node))
	if s.judged[key] || !expr.Has(shape.Node, has(isAxis)) || c.readsElements(e, in) {
		return nil
	}
	s.judged[key] = true
	p, err := c.profile(shape, what, true, values, in)
	if err != nil {
		return nil
	}
	got, want := s.integrate(p, in)
	switch {
	case got == 0 && (len(c.model.Events) == 0 || len(c.parameters.usedBy(shape)) == 0) && !expr.Has(shape.Node, has(isField)):
		low, high := bounds(c.net.Positions, in.Shares())
		return []string{fmt.Sprintf("%s: %s is 0 at the centre of every voxel; they lie from %.3g to %.3g um, so check the formula's lengths, or use smaller voxels",
			e.At, what, low, high)}
	case want > 0 && math.Abs(got-want) > maxSpotError*want:
		return []string{fmt.Sprintf("%s: the voxels are too wide for this formula, which is read at their centres, so %s is about %s times what it means; use smaller voxels there, or widen it",
			e.At, what, human.Digits(got/want, 2))}
	}
	return nil
}

// integrate returns the integral of a profile's magnitude over a region, by the voxels'
// centres and by many points in each. The latter is 0 if it would take too long.
func (s *spots) integrate(p profile, in *region) (got, want float64) {
	c, voxels := s.c, withShare(in.Shares(), field{})
	s.budget -= len(voxels)
	if s.budget < 0 {
		return math.NaN(), 0
	}
	for _, v := range voxels {
		got += float64(math.Abs(p.at(int(v))) * in.Shares()[v])
	}
	counts, spacing, _ := c.geometry.mesh.Frame()
	if counts == nil || in.Dimension() < c.net.Dimension {
		s.budget -= piecesPerVoxel * len(voxels)
		if s.budget >= 0 {
			in.EachPiece(func(v int, centre [3]float64, size float64) { want += float64(math.Abs(p.atPoint(v, centre)) * size) })
		}
		return got, want
	}
	var width [3]float64
	for _, a := range longAxes(counts) { // along the others the lattice is well mixed by intent
		width[a] = spacing[a]
	}
	for _, v := range voxels {
		// All the cells that are left to their centres err by under a hundredth.
		mean := s.cellMean(p, int(v), width, got/in.Size()/100)
		if s.budget < 0 {
			return got, 0
		}
		want += float64(mean * in.Shares()[v])
	}
	return got, want
}

// cellMean returns the mean of a profile's magnitude over a lattice's cell. The centre
// stands for a cell in which the profile varies by a small share, or by less than slack.
func (s *spots) cellMean(p profile, voxel int, width [3]float64, slack float64) (mean float64) {
	centre := s.c.net.Positions[voxel]
	low, high := centre, centre
	for a, w := range width {
		low[a], high[a] = low[a]-float64(w/2), high[a]+float64(w/2)
	}
	if least, most := p.between(voxel, low, high); most-least <= slack || most <= evenWithin*least {
		return math.Abs(p.at(voxel))
	}
	s.budget -= cellPoints
	for i := range cellPoints {
		point := low
		for a, step := range evenSteps {
			_, share := math.Modf(0.5 + float64(float64(i+1)*step))
			point[a] += float64(share * width[a])
		}
		mean += float64(math.Abs(p.atPoint(voxel, point)) / cellPoints)
	}
	return mean
}

// doubtUnwashed tells of an observation within the region that a placement sets, which
// still counts many of the molecules from before. They share the border's voxels.
func (c *compiler) doubtUnwashed(p *placement) string {
	home := c.homes[p.species]
	if !p.Set || len(p.instant) > 1 || p.Near != nil || !c.splitsVoxels(p) {
		return ""
	}
	for i, o := range c.net.Observations {
		for _, part := range o.Parts {
			if part.Species != p.species || len(c.model.Observations[i].In) == 0 {
				continue
			}
			set := c.meant(p.target, p.Where, c.parameters.initial).Shares()
			in, _ := c.union(c.model.Observations[i].In) // compileObservations has passed
			observed := c.geometry.intersect(home, in)
			var left, outside float64
			for _, v := range part.Voxels {
				left += float64(observed.Shares()[v] * (1 - set[v]/home.Shares()[v]))
				outside += max(0, observed.Shares()[v]-set[v])
			}
			if share := left / observed.Size(); share > maxUnwashed && outside <= sizeRounding*observed.Size() {
				return fmt.Sprintf("%s: the voxels on the border of this placement are well mixed, so just after it the observation %q still has about %.0f%% of what was there; "+
					"use smaller voxels, or a species of its own for that region", p.Amount.At, o.Name, 100*share)
			}
		}
	}
	return ""
}
