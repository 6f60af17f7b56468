package rdme

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// A Goldman-Hodgkin-Katz current is the difference of two flows of ions. With u = z e V / k T, the
// permeability P and the concentrations on the two sides, they are
//
//	inwards   P × outside / exprel(u)
//	outwards  P × inside / exprel(−u)
//
// Each is mass action, with the open channel as a catalyst, so the model gains two reactions and
// the rest of the compiler takes them like any other. Each also makes a tally of its own.

const (
	// elementaryCharge is in pC, and perThermal is that charge over Boltzmann's constant, in K/mV.
	elementaryCharge = 1.602176634e-7
	perThermal       = 1.602176634e-19 / 1.380649e-23 / 1000
	// maxValence is far beyond that of any ion.
	maxValence = 100
)

// tallyNames returns the species that count a current's ions, inwards and outwards.
func tallyNames(k *model.Current) [2]string {
	return [2]string{k.Name.Name + "_entered", k.Name.Name + "_left"}
}

// addCarriers gives the model those reactions and species, after its own.
func (c *compiler) addCarriers() error {
	m := c.model
	if m.Voltage == nil {
		return nil
	}
	for i := range m.Reactions {
		r := &m.Reactions[i]
		r.Rate.Node, r.Propensity.Node = expr.WithLimits(r.Rate.Node), expr.WithLimits(r.Propensity.Node)
	}
	for i := range m.Voltage.Currents {
		k := &m.Voltage.Currents[i]
		if k.Kind != model.GHK {
			continue
		}
		for _, name := range tallyNames(k) {
			if err := c.reserveTally(k, name); err != nil {
				return err
			}
			c.tallies = append(c.tallies, len(m.Species))
			m.Species = append(m.Species, model.Species{Name: name, At: k.At, In: m.Voltage.Membrane})
		}
		m.Reactions = append(m.Reactions, carriers(k)...)
	}
	return nil
}

// reserveTally refuses a model that has the name already, or that changes the tally.
func (c *compiler) reserveTally(k *model.Current, name string) error {
	m := c.model
	if c.fieldIndex(name) >= 0 || slices.ContainsFunc(m.Species, func(s model.Species) bool { return s.Name == name }) ||
		slices.ContainsFunc(m.Parameters, func(p model.Parameter) bool { return p.Name == name }) {
		return k.Name.At.Errorf("give the current another name", "the ions of the current %q are counted as %s, but the model has that name already", k.Name.Name, name)
	}
	var changes []model.Ref
	for _, p := range m.Placements {
		changes = append(changes, p.Species)
	}
	for _, held := range m.Clamps {
		changes = append(changes, held.Species)
	}
	for _, other := range m.Voltage.Currents {
		changes = append(changes, other.Ion, other.Channel)
	}
	if i := slices.IndexFunc(changes, func(r model.Ref) bool { return r.Name == name }); i >= 0 {
		return changes[i].At.Errorf("name a species of the model's own", "%s counts the ions of the current %q, and can only be read", name, k.Name.Name)
	}
	return nil
}

// carriers returns the inward reaction and the outward one.
func carriers(k *model.Current) []model.Reaction {
	side := func(names ...string) (terms []model.Term) {
		for _, name := range names {
			if name != "" {
				terms = append(terms, model.Term{Species: name, Count: 1})
			}
		}
		return terms
	}
	u := expr.New(expr.Mul, expr.New(expr.Div, expr.New(expr.Mul, k.Charge.Node, expr.Num(perThermal)), k.Temperature.Node), expr.Var(model.PotentialName))
	inwards := k.Permeability.Node
	if k.Outside.Given() {
		inwards = expr.New(expr.Mul, inwards, k.Outside.Node)
	}
	reaction := func(way string, strength, u *expr.Node, from, to, tally string) model.Reaction {
		rate := model.Expr{Node: expr.New(expr.Div, strength, expr.Func("exprel", u)), At: k.Permeability.At}
		return model.Reaction{Name: k.Name.Name + " (" + way + ")", At: k.At, In: k.In, Rate: rate, Carrier: true,
			Reactants: side(k.Channel.Name, from), Products: side(k.Channel.Name, to, tally)}
	}
	tallies := tallyNames(k)
	return []model.Reaction{
		reaction("inwards", inwards, u, k.Beyond.Name, k.Ion.Name, tallies[0]),
		reaction("outwards", k.Permeability.Node, expr.New(expr.Neg, u), k.Ion.Name, k.Beyond.Name, tallies[1]),
	}
}

func (c *compiler) checkFlux(k *current) error {
	if err := c.findPatch(k); err != nil {
		return err
	}
	if err := c.checkSides(k); err != nil {
		return err
	}
	if err := c.checkStrength(k, k.Permeability, inRate, "permeability", units.Length.Pow(3).Times(units.Frequency)); err != nil {
		return err
	}
	if err := c.physical(k.Temperature, scope{}, "the temperature", units.Temperature); err != nil {
		return err
	}
	charge, err := c.fixed(k.Charge, "the charge", units.Pure)
	switch {
	case err != nil:
		return err
	case charge == 0:
		return k.Charge.At.Errorf("give its valence, as in charge = 2; what has none crosses by a reaction", "the ion %s has no charge", k.Ion.Name)
	case charge != math.Round(charge) || math.Abs(charge) > maxValence:
		return k.Charge.At.Errorf("give it in elementary charges, as in 2 or -1", "the charge of an ion cannot be %g", charge)
	}
	tallies := tallyNames(k.Current)
	k.flux = network.Flux{Entered: c.species[tallies[0]], Left: c.species[tallies[1]], Charge: float64(charge * elementaryCharge)}
	k.flux.Inward = slices.IndexFunc(c.model.Reactions, func(r model.Reaction) bool { return r.Carrier }) + 2*k.index
	k.flux.Outward = k.flux.Inward + 1
	return nil
}

// checkSides checks what is inside and what is outside.
func (c *compiler) checkSides(k *current) error {
	g, inside := &c.geometry, c.conductor.in
	home, err := c.ionHome(k, k.Ion)
	if err != nil {
		return err
	}
	if g.intersect(home, inside).Size() == 0 {
		return k.Ion.At.Errorf("give the species inside the cell as ion, and the other as outside", "%s does not live in the conductor %q", k.Ion.Name, c.net.Conductor.In)
	}
	if home.Surrounded(k.part.Region).Size() > 0 {
		return k.Ion.At.Errorf("give the species in = "+writtenRegions(c.model.Voltage.In)+", and use a second species for the outside",
			"%s lives on both sides of the membrane, so it would diffuse through it", k.Ion.Name)
	}
	if k.Beyond.Name == "" {
		if k.Outside.Node.Op == expr.Name && c.reads(k.Outside, inRate, unknown) {
			return k.Outside.At.Errorf(model.Suggest(k.Outside.Node.Name, slices.Concat(c.net.Species, c.parameters.names()), "species and parameters"),
				"unknown species or parameter %q", k.Outside.Node.Name)
		}
		return c.physical(k.Outside, inRate, "the concentration outside", units.Length.Pow(-3))
	}
	if k.Beyond.Name == k.Ion.Name {
		return k.Beyond.At.Errorf("give a concentration, or a second species that lives outside", "%s cannot be both inside and outside", k.Ion.Name)
	}
	return c.checkBeyond(k)
}

// checkBeyond checks the species outside. One that is only inside is no error, since a cell that
// fills its mesh has no other place for it.
func (c *compiler) checkBeyond(k *current) error {
	g, name := &c.geometry, k.Beyond
	home, err := c.ionHome(k, name)
	if err != nil {
		return err
	}
	if home.Surrounded(k.part.Region).Size() > 0 {
		return name.At.Errorf("give the species an in that names only the volume outside", "%s lives on both sides of the membrane, so it would diffuse through it", name.Name)
	}
	clamped := slices.ContainsFunc(c.model.Clamps, func(held model.Clamp) bool { return held.Species.Name == name.Name })
	if !clamped && g.intersect(k.part, g.intersect(home, c.conductor.in)).Size() > 0 {
		c.warnf(name.At, "%s lives inside the cell, so the outside has the cell's own volume; give outside as a concentration, or the species a region beyond the membrane", name.Name)
	}
	return nil
}

// ionHome returns the region of a species that must be next to all of a current's membrane.
func (c *compiler) ionHome(k *current, name model.Ref) (*region, error) {
	s, err := c.speciesIndex(name)
	if err != nil {
		return nil, err
	}
	home := c.homes[s]
	if home.Dimension() != 3 {
		return nil, name.At.Errorf("name a species that lives in a volume", "an ion cannot live %s, as %s does", c.setting(home), name.Name)
	}
	if reached := c.geometry.intersect(k.part, home); reached != k.part {
		return nil, name.At.Errorf("widen the species' region, or confine the current with in",
			"%s lives next to %.3g of the %.3g um^2 of membrane that the current flows through", name.Name, reached.Size(), k.part.Size())
	}
	return home, nil
}

// checkIons judges the values of the currents' keys. The reactions alone would take two
// wrong signs for a right one, and blame the permeability for the others' faults.
func (c *compiler) checkIons(values []float64) error {
	for _, k := range c.conductor.currents {
		if k.Kind != model.GHK {
			continue
		}
		kelvins, err := c.parameters.value(k.Temperature, values)
		if err == nil && kelvins <= 0 {
			err = k.Temperature.At.Errorf(`write it as in "34 degC" or "307 K"`, "the temperature is %g K", kelvins)
		}
		for _, e := range []model.Expr{k.Permeability, k.Outside} {
			if err == nil && e.Given() && !c.parameters.variesWithTime(e.Node, values) {
				_, err = c.valuesOver(e, values, k.part, "the value", "finite and 0 or more", isAmount)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
