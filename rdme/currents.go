package rdme

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// current is a checked entry of [[currents]].
type current struct {
	*model.Current
	// index is its place among the Circuit's currents of its kind.
	index int
	// part is the membrane that it flows through. An electrode has one only if it is given per area.
	part    *region
	channel int
	// flux and electrode lack only what depends on the parameters.
	flux      network.Flux
	electrode network.Electrode
	// injected is an electrode's whole current.
	injected model.Expr
}

func (c *compiler) compileCurrents() error {
	if c.model.Voltage == nil {
		return nil
	}
	ofKind := map[model.CurrentKind]int{}
	for i := range c.model.Voltage.Currents {
		k := current{Current: &c.model.Voltage.Currents[i], channel: network.Leak}
		k.index = ofKind[k.Kind]
		ofKind[k.Kind]++
		check := [...]func(*current) error{model.Ohmic: c.checkOhmic, model.GHK: c.checkFlux, model.Electrode: c.checkElectrode}[k.Kind]
		if err := check(&k); err != nil {
			return err
		}
		c.conductor.currents = append(c.conductor.currents, k)
		c.net.Conductor.Currents = append(c.net.Conductor.Currents, network.CurrentLabel{Name: k.Name.Name, Text: k.describe()})
	}
	return nil
}

func (k *current) describe() string {
	through, in := after(" through ", k.Channel.Name), after("in ", nameOf(k.In))
	switch k.Kind {
	case model.Ohmic:
		return joined(written(k.Conductance)+through, "reversing at "+written(k.Reversal), in)
	case model.GHK:
		return joined(fmt.Sprintf("%s of charge %s%s", k.Ion.Name, written(k.Charge), through), "permeability "+written(k.Permeability),
			written(k.Outside)+k.Beyond.Name+" outside", "at "+written(k.Temperature), in)
	}
	near := ""
	if k.Near != nil {
		near = "near (" + written(k.Near...) + ")"
	}
	return joined(written(k.Injected)+" injected", near, in, after("from ", written(k.Start)), after("until ", written(k.Stop)))
}

// findPatch sets the channel of a current through the membrane, and the part where it flows.
func (c *compiler) findPatch(k *current) (err error) {
	g, membrane, name := &c.geometry, c.conductor.membrane, c.net.Conductor.On
	in, err := c.union(k.In)
	if err != nil {
		return err
	}
	k.part = g.intersect(membrane, in)
	if k.part.Size() == 0 || k.part.Dimension() != membrane.Dimension() {
		return k.In[0].At.Errorf("name a part of the membrane, or a volume that it bounds", "%q has none of the membrane %q", nameOf(k.In), name)
	}
	if k.Channel.Name == "" {
		return nil
	}
	k.channel, err = c.speciesIndex(k.Channel)
	if err != nil {
		return err
	}
	home, fix := c.homes[k.channel], "give the species in = "+writtenRegions(c.model.Voltage.Membrane)
	switch {
	case home.Dimension() != membrane.Dimension():
		return k.Channel.At.Errorf(fix, "a channel is a species on the membrane, but %s lives %s", k.Channel.Name, c.setting(home))
	case g.intersect(home, membrane).Size() == 0:
		return k.Channel.At.Errorf(fix, "a channel is a species on the membrane, but %s lives on a surface apart from %q", k.Channel.Name, name)
	}
	k.part = g.intersect(home, k.part)
	if k.part.Size() == 0 {
		return k.In[0].At.Errorf("name a region that overlaps the species' own", "%s does not live in %q", k.Channel.Name, nameOf(k.In))
	}
	return nil
}

// checkStrength checks a conductance or a permeability, which is one channel's or per area.
func (c *compiler) checkStrength(k *current, e model.Expr, in scope, noun string, ofOne units.Dimension) error {
	want, other, what := ofOne, ofOne.Times(perArea), "the "+noun+" of one open channel"
	fix := "give that of one channel, and place the channels at their density; or remove channel for a current that is always on"
	if k.channel == network.Leak {
		want, other, what = other, want, "without a channel, the "+noun
		fix = "name the open state with channel, or give it per area of membrane"
	}
	if has, err := c.kind(e, in); err == nil && has.Stated && has.Dimension.Equal(other) {
		return e.At.Errorf(fix, "%s must be %s, but this is %s", what, want.Describe(), other.Describe())
	}
	return c.physical(e, in, what, want)
}

func (c *compiler) checkOhmic(k *current) error {
	if err := c.findPatch(k); err != nil {
		return err
	}
	if err := c.checkStrength(k, k.Conductance, scope{place: true}, "conductance", units.Conductance); err != nil {
		return err
	}
	return c.physical(k.Reversal, scope{place: true}, "the reversal potential", units.Potential)
}

func (c *compiler) checkElectrode(k *current) (err error) {
	if err := c.placeElectrode(k); err != nil {
		return err
	}
	e := &k.electrode
	e.Start, err = c.moment(k.Start, "the start", 0)
	if err != nil {
		return err
	}
	e.Stop, err = c.moment(k.Stop, "the stop", math.Inf(1))
	if err == nil && e.Stop < e.Start {
		err = k.Stop.At.Errorf("give the time at which it stops, not how long it lasts", "the electrode stops at %g s, before it starts at %g s", e.Stop, e.Start)
	}
	if c.net.Conductor.Held {
		c.warnf(k.At, "the potential is held, so the electrode has no effect; remove it, or remove hold")
	}
	for _, time := range []model.Expr{k.Start, k.Stop} {
		if time.Given() && c.doubtBareTime(time.At, c.bareValue(time.Node)) {
			break
		}
	}
	return err
}

// placeElectrode checks the current, and finds the nodes that get it.
func (c *compiler) placeElectrode(k *current) (err error) {
	e, in := &k.electrode, scope{time: true}
	k.injected = k.Injected
	if has, _ := c.kind(k.Injected, in); has.Stated && has.Dimension.Equal(units.Current.Times(perArea)) && k.Near == nil {
		if err := c.findPatch(k); err != nil {
			return err
		}
		k.injected.Node = expr.New(expr.Mul, k.Injected.Node, expr.Num(k.part.Size()))
		e.Nodes, e.Shares, err = c.nodesOf(nil, nil, k.part)
		return err
	}
	if err := c.physical(k.Injected, in, "an electrode's current", units.Current); err != nil {
		return err
	}
	if k.Near == nil && k.In == nil && len(c.net.Conductor.Voxels) > 1 {
		return k.At.Errorf("give a point, as in near = [0, 0, 0], or a region to spread it over with in", "the electrode has no place")
	}
	e.Nodes, e.Shares, err = c.nodesOf(k.In, k.Near, c.conductor.in)
	return err
}

// nodesOf returns the conductor's nodes in some regions, or in another if none is named, and
// the share of each. Given a point, it returns the nearest of them alone.
func (c *compiler) nodesOf(in []model.Ref, near []model.Expr, otherwise *region) (nodes []int32, shares []float64, err error) {
	part := otherwise
	if in != nil {
		part, err = c.union(in)
		if err != nil {
			return nil, nil, err
		}
		part = c.geometry.intersect(part, c.conductor.in)
	}
	var voxels []int32
	size := 0.0
	for _, v := range c.net.Conductor.Voxels {
		if share := part.Shares()[v]; share > 0 {
			voxels, size = append(voxels, v), size+share
		}
	}
	if voxels == nil {
		return nil, nil, in[0].At.Errorf("name a part of the conductor, or of its surface", "%q has none of the conductor %q", nameOf(in), c.net.Conductor.In)
	}
	if near != nil {
		voxels, err = c.nearestOf(near, voxels, part)
		if err != nil {
			return nil, nil, err
		}
		size = part.Shares()[voxels[0]]
	}
	for _, v := range voxels {
		nodes, shares = append(nodes, c.conductor.node[v]), append(shares, part.Shares()[v]/size)
	}
	return nodes, shares, nil
}

// nearestOf is nearest for a point that is fixed for the whole run.
func (c *compiler) nearestOf(near []model.Expr, voxels []int32, part *region) ([]int32, error) {
	if err := c.checkPoint(near, part); err != nil {
		return nil, err
	}
	for _, e := range near {
		if err := c.parameters.requireSteady(e, "the point"); err != nil {
			return nil, err
		}
	}
	return c.nearest(&placement{Placement: &model.Placement{Near: near}}, voxels, c.parameters.initial, true)
}

// addCircuit comes after addReactions.
func (t *tables) addCircuit() (err error) {
	c := t.c
	if c.model.Voltage == nil {
		return nil
	}
	circuit := &network.Circuit{}
	t.Circuit = circuit
	if len(t.gate.columns) > 0 {
		circuit.Gate = t.gate
	}
	if c.net.Conductor.Held {
		circuit.Hold, err = c.waveform(c.model.Voltage.Hold, t.values)
	} else {
		circuit.Signals = t.frozenSignals()
	}
	for i := 0; i < len(c.conductor.currents) && err == nil; i++ {
		switch k := &c.conductor.currents[i]; k.Kind {
		case model.Ohmic:
			circuit.Ohmic = append(circuit.Ohmic, network.Ohmic{Channel: k.channel})
			err = t.fillOhmic(k, &circuit.Ohmic[k.index])
		case model.GHK:
			circuit.Fluxes = append(circuit.Fluxes, k.flux)
		case model.Electrode:
			circuit.Electrodes = append(circuit.Electrodes, k.electrode)
			circuit.Electrodes[k.index].Current, err = c.waveform(k.injected, t.values)
		}
	}
	return err
}

// frozenSignals returns what varies with time and is read only once in a step of the potential.
func (t *tables) frozenSignals() (signals []network.Waveform) {
	c := t.c
	var formulas []*expr.Node
	for _, f := range t.gate.formulas {
		formulas = append(formulas, f.node)
	}
	for _, held := range c.clamps {
		if slices.ContainsFunc(c.conductor.currents, func(k current) bool { return k.Kind == model.Ohmic && k.channel == held.species }) {
			formulas = append(formulas, held.Level.Node)
		}
	}
	for _, n := range formulas {
		for _, part := range expr.Parts(c.parameters.fold(n, t.values), readsTime) {
			if w, err := c.waveform(model.Expr{Node: part}, t.values); err == nil { // the whole reports a fault
				signals = append(signals, w)
			}
		}
	}
	return signals
}

func (t *tables) fillOhmic(k *current, into *network.Ohmic) error {
	c := t.c
	conductance, err := c.valuesOver(k.Conductance, t.values, k.part, "the conductance", "finite and 0 or more", isAmount)
	if err != nil {
		return err
	}
	reversal, err := c.valuesOver(k.Reversal, t.values, k.part, "the reversal potential", "finite", finite)
	if err != nil {
		return err
	}
	for _, v := range c.net.Conductor.Membrane {
		// A voxel's channels are spread evenly over its share of their region.
		weight := k.part.Shares()[v]
		if k.channel != network.Leak && weight > 0 {
			weight /= c.homes[k.channel].Shares()[v]
		}
		into.Conductance, into.Reversal = append(into.Conductance, float64(conductance[v]*weight)), append(into.Reversal, reversal[v])
	}
	return nil
}

// checkCircuit judges the currents and the live rates over the period in which the tables are in force.
func (t *tables) checkCircuit(period span) error {
	c := t.c
	if err := t.addCircuit(); err != nil || t.Circuit == nil {
		return err
	}
	c.noteCourses(c.parameters.unfold(c.parameters.list[c.parameters.own].Value.Node, t.values), period)
	for _, k := range c.conductor.currents {
		flows := span{max(period.start, k.electrode.Start), min(period.end, k.electrode.Stop)}
		if k.Kind == model.Electrode && flows.start < flows.end {
			c.noteCourses(c.parameters.unfold(k.Injected.Node, t.values), flows)
		}
	}
	for _, f := range t.gate.formulas {
		c.noteCourses(f.node, period)
	}
	if period.start == 0 {
		return t.gate.faultAtRest
	}
	return nil
}
