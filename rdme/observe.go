package rdme

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/mesh"
	"pnsm/rdme/internal/model"
)

// compileSamples checks the times and save_species of [run].
func (c *compiler) compileSamples() error {
	run := &c.net.Run
	for i, e := range c.model.Run.Times {
		t, err := c.fixed(e, "a sample time", units.Time)
		switch {
		case err != nil:
			return err
		case t < 0:
			return e.At.Errorf("runs start at time 0", "a sample time is negative: %g", t)
		case i > 0 && t <= run.Times[i-1]:
			return e.At.Errorf("list each time once, in rising order; a bare number is in seconds",
				"time %d of the list, %g s, is not after the one before it, %g s", i+1, t, run.Times[i-1])
		}
		run.Times = append(run.Times, max(t, 0))
	}
	for _, name := range c.model.Run.SaveSpecies {
		s, err := c.speciesIndex(name)
		if err != nil {
			return err
		}
		run.Saved = append(run.Saved, s)
	}
	slices.Sort(run.Saved)
	run.Saved = slices.Compact(run.Saved)
	return nil
}

// compileObservations comes after the regions have been listed, so that to observe
// one changes no other file of a run.
func (c *compiler) compileObservations() error {
	lines := map[string]int{}
	for _, source := range c.model.Observations {
		o, err := c.observation(source)
		if err != nil {
			return err
		}
		at := source.At
		if source.Name.Name != "" {
			at = source.Name.At
		}
		line, taken := lines[o.Name]
		switch {
		case taken:
			return at.Errorf("give it a name of its own", "the observation on line %d is also called %q", line, o.Name)
		case o.Name == "time":
			return at.Errorf("give it another name", "time is the name of the first column of observed.csv")
		case strings.ContainsFunc(o.Name, unicode.IsControl):
			return at.Errorf("use printable characters, on one line", "%.40q cannot be a name", o.Name)
		}
		lines[o.Name] = source.At.Line
		c.net.Observations = append(c.net.Observations, o)
	}
	return nil
}

func (c *compiler) observation(source model.Observation) (o network.Observation, err error) {
	if source.Species == nil {
		return c.probe(source)
	}
	in, err := c.union(source.In)
	if err != nil {
		return o, err
	}
	var names []string
	var parts []*region
	for _, name := range source.Species {
		if slices.Contains(names, name.Name) {
			return o, name.At.Errorf("list each species once", "%s is listed twice", name.Name)
		}
		if name.Name == model.PotentialName && c.model.Voltage != nil {
			return o, name.At.Errorf("write voltage = true in place of species", "V is the membrane potential, and no species")
		}
		part, where, err := c.observedPart(name, in, source.In)
		if err != nil {
			return o, err
		}
		names, parts, o.Parts = append(names, name.Name), append(parts, where), append(o.Parts, part)
	}
	o.Name, o.Unit = source.Name.Name, "count"
	if as := source.As.Node; as != nil && as.Unit != nil && as.Unit.Equal(units.Pure) && as.Value == 1 {
		source.As.Node = nil // "molecules"
	}
	if source.As.Given() {
		o.Unit = source.As.Node.Name
		size, err := c.observedSize(source, in, parts)
		if err != nil {
			return o, err
		}
		for _, part := range o.Parts {
			for i := range part.Weights {
				part.Weights[i] /= float64(size * source.As.Node.Value)
			}
		}
	}
	if o.Name == "" {
		o.Name = strings.Join(names, " + ")
		if len(source.In) > 0 {
			o.Name += " in " + nameOf(source.In)
		}
		if source.As.Given() {
			o.Name += fmt.Sprintf(" (%s)", o.Unit)
		}
	}
	return o, nil
}

// observedPart returns the share of each voxel's molecules of a species that lies
// in a region, and the part of the region where the species lives.
func (c *compiler) observedPart(name model.Ref, in *region, refs []model.Ref) (p network.ObservedPart, part *region, err error) {
	p.Species, err = c.speciesIndex(name)
	if err != nil {
		return p, nil, err
	}
	home := c.homes[p.Species]
	part = c.geometry.intersect(home, in)
	switch {
	case part.Size() == 0:
		return p, nil, refs[0].At.Errorf("name a region that overlaps the species' own", "%s does not live in %q", name.Name, nameOf(refs))
	case part.Dimension() < home.Dimension():
		return p, nil, refs[0].At.Errorf(`for a layer next to it, define a region with where under [regions], such as { where = "x < 0.2" }`,
			"%s lives %s, so none of it is in %q, which lies %s", name.Name, c.setting(home), nameOf(refs), c.setting(part))
	}
	// A voxel is well mixed, so its molecules are spread evenly over its share of home.
	whole := home.Shares()
	for v, share := range part.Shares() {
		if share > 0 {
			p.Voxels, p.Weights = append(p.Voxels, int32(v)), append(p.Weights, min(1, share/whole[v]))
		}
	}
	return p, part, nil
}

// observedSize returns what an observed concentration is taken over.
func (c *compiler) observedSize(source model.Observation, in *region, parts []*region) (float64, error) {
	as := source.As
	switch {
	case c.net.Nominal:
		return 0, as.At.Errorf("observe a count, or add a [mesh]", "a concentration needs a size, and an SBML model without a mesh has none")
	case c.net.Dimension == 0:
		return 0, as.At.Errorf("observe a count", "the voxels of a graph have no volume")
	case as.Node.Unit == nil || as.Node.Unit.Length >= 0 || as.Node.Unit.Time != 0 || as.Node.Unit.IsPhysical():
		return 0, as.At.Errorf(`write "count", or a unit such as "uM" or "/um^2"`, "this is neither a count nor a unit of concentration")
	case !isPlainUnit(as.Node):
		return 0, as.At.Errorf(fmt.Sprintf("write %q, without a number", as.Node.Name), "an observation's unit cannot be a multiple")
	}
	over := observedOver(*as.Node.Unit, parts)
	if over == nil && len(source.In) > 0 && in.measure().Pow(-1).Equal(*as.Node.Unit) {
		over = in.Region // a membrane's molecules, over the volume that it lies in
	}
	if over == nil {
		fix := fmt.Sprintf(`write "count", or a unit such as %q`, parts[0].measure().Pow(-1).String())
		if parts[0].Dimension() == 3 {
			fix = `write "count", or a unit such as "uM"`
		}
		return 0, as.At.Errorf(fix, "%s lives %s, but %s is %s", source.Species[0].Name, c.setting(parts[0]), as.Node.Name, as.Node.Unit.Describe())
	}
	return over.Size(), nil
}

// observedOver returns the union of the parts in which a concentration has the
// given dimension. It is nil if there is none, or if a part has more dimensions.
func observedOver(d units.Dimension, parts []*region) *mesh.Region {
	var fitting []*mesh.Region
	for _, part := range parts {
		if part.measure().Pow(-1).Equal(d) {
			fitting = append(fitting, part.Region)
		} else if part.measure().Length > -d.Length {
			return nil
		}
	}
	if len(fitting) == 0 {
		return nil
	}
	over, _ := mesh.Union(fitting...) // they have one dimension
	return over
}
