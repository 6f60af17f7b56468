package rdme

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
)

const (
	// nearSlack is the share of the mesh's width by which a point may lie outside it,
	// as one on a curved surface does when the mesh is coarse.
	nearSlack = 0.1
	// maxLikeWarnings keeps a network of thousands of like reactions from burying
	// the other warnings.
	maxLikeWarnings = 8
)

// describeDoubts sets the network's DiffusionError and Warnings, which put off
// their work until someone asks.
func (c *compiler) describeDoubts() {
	g := &c.geometry
	estimates := sync.OnceValue(c.estimateDiffusion)
	c.net.DiffusionError = func() (worst float64) {
		if len(estimates()) == 0 {
			return g.whole.DiffusionError(g.scheme)
		}
		for _, e := range estimates() {
			worst = max(worst, e.value)
		}
		return worst
	}
	if s, ok := c.species["time"]; ok {
		c.warnf(c.model.Species[s].At, "totals.csv will have two columns called time, of which the first is the time itself")
	}
	c.doubtUnread()
	c.doubtUnused()
	c.doubtTies()
	c.doubtInstants()
	c.doubtScales()
	c.net.Warnings = sync.OnceValue(func() []string {
		warnings := slices.Concat(g.mesh.Warnings(), c.warnings, c.doubtReactions(), c.doubtSpots(), c.doubtVoltage())
		for _, e := range estimates() {
			if !(e.value <= maxDiffusionError) {
				warnings = append(warnings, e.warning(g.scheme))
			}
		}
		return warnings
	})
}

// doubtNear warns of a point that lies well outside the mesh.
func (c *compiler) doubtNear(p *placement, point []float64, voxel int32) {
	low, high := bounds(c.net.Positions, c.net.Sizes)
	_, spacing, _ := c.geometry.mesh.Frame()
	slack := max(nearSlack*extent(low, high), slices.Max(spacing[:]))
	for a, x := range point {
		if x < low[a]-slack || x > high[a]+slack {
			c.warnf(p.Near[a].At, "the point %g um is outside the mesh; the nearest voxel is at %.4g um", point, c.net.Positions[voxel])
			return
		}
	}
}

// doubtUnused warns of a parameter that an override or an event changes to no effect.
func (c *compiler) doubtUnused() {
	if c.imported {
		return // its rules and events are not in the model
	}
	p, used := &c.parameters, map[int]bool{}
	for _, e := range c.model.Uses() {
		for _, i := range p.usedBy(e) {
			used[i] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.options.Set)) {
		if !used[p.index[name]] {
			c.warnf(p.list[p.index[name]].Value.At, "nothing in the model uses %s, so this has no effect", name)
		}
	}
	for _, event := range c.model.Events {
		for _, set := range event.Set {
			if !used[p.index[set.Name]] {
				c.warnf(set.Value.At, "nothing in the model uses %s, so this has no effect", set.Name)
			}
		}
	}
}

// doubtReactions returns the warnings that depend on how many molecules there are.
func (c *compiler) doubtReactions() (warnings []string) {
	hasLaw := func(r reaction) bool { return c.isOwn(r.source.Propensity) }
	meets := func(r reaction) bool {
		return r.source.Rate.Given() && len(r.Reactants) > 0 && (len(r.Reactants) > 1 || r.Reactants[0].Count > 1)
	}
	run := sync.OnceValue(c.newCourse)
	anyLaw := slices.ContainsFunc(c.reactions, hasLaw)
	if anyLaw {
		warnings = fewOf(run().initial.doubtLaws(), "the laws of %d more reactions have faults of these kinds")
	}
	// One voxel is well mixed by intent, and a graph's have no size.
	if c.geometry.physical && c.net.Voxels() > 1 && (anyLaw || slices.ContainsFunc(c.reactions, meets)) {
		warnings = append(warnings, fewOf(run().doubtVoxels(), "the rates of %d more reactions depend on the voxels' size in these ways")...)
	}
	warnings = append(warnings, c.doubtDepths(run)...)
	if c.mayDoubtBorders() {
		warnings = append(warnings, fewOf(run().doubtBorders(), "%d more species are mixed across borders in these ways")...)
	}
	return warnings
}

// doubtVoxels returns the warnings about reactions whose rates depend on the
// voxels' size.
func (run *course) doubtVoxels() (warnings []string) {
	for i := range run.c.reactions {
		r := &run.c.reactions[i]
		found := run.firstOf(func(t *typical) string { return cmp.Or(t.doubtSmallVoxels(r), t.doubtNonlinear(r)) })
		if found == nil && r.timed {
			found = firstOf(run.extremes(r), func(t *typical) string { return t.doubtSmallVoxels(r) })
		}
		if found == nil {
			if w := run.doubtNonlinearLater(r); w != "" {
				found = []string{w}
			}
		}
		warnings = append(warnings, found...)
		warnings = append(warnings, run.firstOf(func(t *typical) string { return t.doubtCentres(r) })...)
	}
	return warnings
}

// firstOf returns the warning of the first set of values that draws one, or none.
func (run *course) firstOf(doubt func(*typical) string) []string {
	return firstOf(run.estimates, doubt)
}

func firstOf(estimates []*typical, doubt func(*typical) string) []string {
	for _, t := range estimates {
		if w := doubt(t); w != "" {
			return []string{w}
		}
	}
	return nil
}

// fewOf keeps the first of many warnings, and says how many more there are.
func fewOf(warnings []string, format string) []string {
	if more := len(warnings) - maxLikeWarnings; more > 1 {
		return append(warnings[:maxLikeWarnings], fmt.Sprintf(format, more))
	}
	return warnings
}
