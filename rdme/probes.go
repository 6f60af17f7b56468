package rdme

import (
	"cmp"
	"fmt"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/model"
)

// probe compiles an observation of the potential or of a current.
func (c *compiler) probe(source model.Observation) (o network.Observation, err error) {
	var area float64
	if source.Potential {
		o, err = c.potentialProbe(source)
	} else {
		o, area, err = c.currentProbe(source)
	}
	if err != nil {
		return o, err
	}
	if in := nameOf(source.In); in != "" {
		o.Name, o.Subject = o.Name+" in "+in, o.Subject+" in "+in
	}
	if err := c.convertProbe(&o, source, area); err != nil {
		return o, err
	}
	o.Name = cmp.Or(source.Name.Name, fmt.Sprintf("%s (%s)", o.Name, o.Unit))
	return o, nil
}

func (c *compiler) potentialProbe(source model.Observation) (o network.Observation, err error) {
	o = network.Observation{Name: model.PotentialName, Unit: "mV", Subject: "the mean potential", Probe: &network.Probe{Kind: network.OfPotential}}
	among := c.conductor.membrane
	if source.Near != nil {
		among = c.conductor.in
	}
	o.Probe.Places, o.Probe.Weights, err = c.nodesOf(source.In, source.Near, among)
	switch {
	case err != nil:
	case source.Near != nil:
		p := c.net.Positions[c.net.Conductor.Voxels[o.Probe.Places[0]]]
		o.Name, o.Subject = o.Name+" near "+written(source.Near...), fmt.Sprintf("the potential at (%.4g, %.4g, %.4g) µm", p[0], p[1], p[2])
	case source.In == nil:
		o.Subject += " of the membrane"
	}
	return o, err
}

// currentProbe also returns the area that the current flows through, or 0 for an electrode.
func (c *compiler) currentProbe(source model.Observation) (o network.Observation, area float64, err error) {
	var names []string
	for _, k := range c.conductor.currents {
		names = append(names, k.Name.Name)
	}
	name := source.Current.Name
	if !slices.Contains(names, name) {
		return o, 0, source.Current.At.Errorf(model.Suggest(name, names, "currents"), "unknown current %q", name)
	}
	k := &c.conductor.currents[slices.Index(names, name)]
	kind := [...]network.ProbeKind{model.Ohmic: network.OfOhmic, model.GHK: network.OfFlux, model.Electrode: network.OfElectrode}[k.Kind]
	p := &network.Probe{Kind: kind, Current: k.index}
	o = network.Observation{Name: "I " + name, Unit: "pA", Subject: "the outward current " + name, Probe: p}
	if k.Kind == model.Electrode {
		if source.In != nil {
			return o, 0, source.In[0].At.Errorf("remove it", "an electrode's current is observed as a whole")
		}
		o.Subject, p.Places, p.Weights = "the injected current "+name, k.electrode.Nodes, slices.Repeat([]float64{1}, len(k.electrode.Nodes))
		return o, 0, nil
	}
	in, err := c.union(source.In)
	if err != nil {
		return o, 0, err
	}
	part := c.geometry.intersect(k.part, in)
	if part.Size() == 0 || part.Dimension() != k.part.Dimension() {
		return o, 0, source.In[0].At.Errorf("name a region that overlaps the current's own", "the current %q does not flow in %q", name, nameOf(source.In))
	}
	for _, v := range withShare(part.Shares(), field{}) {
		p.Places, p.Weights = append(p.Places, c.conductor.site[v]), append(p.Weights, part.Shares()[v]/k.part.Shares()[v])
	}
	return o, part.Size(), nil
}

// convertProbe gives a probe the unit that the model asks for.
func (c *compiler) convertProbe(o *network.Observation, source model.Observation, area float64) error {
	as := source.As
	if !as.Given() {
		return nil
	}
	has, divisor := units.Pure, as.Node.Value
	if as.Node.Unit != nil {
		has = *as.Node.Unit
	}
	switch {
	case !isPlainUnit(as.Node):
		return as.At.Errorf(fmt.Sprintf("write %q, without a number", as.Node.Name), "an observation's unit cannot be a multiple")
	case source.Potential && !has.Equal(units.Potential):
		return as.At.Errorf(`write "mV" or "V"`, "this is %s, and no unit of potential", has.Describe())
	case !source.Potential && area > 0 && has.Equal(units.Current.Times(perArea)):
		divisor *= area
	case !source.Potential && !has.Equal(units.Current):
		return as.At.Errorf(`write "pA" or "nA", or for a current through the membrane a density such as "uA/cm^2"`, "this is %s, and no unit of this current", has.Describe())
	}
	o.Unit = as.Node.Name
	for i := range o.Probe.Weights {
		o.Probe.Weights[i] /= divisor
	}
	return nil
}
