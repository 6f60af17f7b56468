package rdme

import (
	"slices"

	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// In a model with [voltage], V is one more parameter, after the file's own. Under a clamp
// its definition is hold, and all that uses it is a constant or varies with time, like any
// other parameter. Otherwise it is expr.Potential. That is unfolded as the time is, and what
// reads it is live. Estimates and descriptions take it at the potential of the start.

var potentialLeaf = &expr.Node{Op: expr.Potential}

func readsPotential(leaf *expr.Node) bool { return leaf.Op == expr.Potential }

// declarePotential adds V to the parameters.
func (c *compiler) declarePotential() {
	v, p := c.model.Voltage, &c.parameters
	p.own = len(p.list)
	if v == nil {
		return
	}
	definition := model.Expr{Node: potentialLeaf, At: v.At}
	if v.Hold.Given() {
		definition = v.Hold
	}
	p.list = append(p.list, model.Parameter{Name: model.PotentialName, Value: definition})
}

// potentialKind checks V's definition, and returns V's kind. Like the time's it states no
// unit, so that a formula without any takes V in mV.
func (c *compiler) potentialKind(definition model.Expr) (expr.Kind, error) {
	return expr.Kind{Dimension: units.Potential}, c.physical(definition, scope{time: true}, "the held potential", units.Potential)
}

// usesPotential reports whether an expression reads V, directly or not.
func (c *compiler) usesPotential(e model.Expr) bool {
	p := &c.parameters
	return c.model.Voltage != nil && slices.ContainsFunc(p.usedBy(e), func(i int) bool { return p.electric[i] })
}

// isLive reports whether an expression follows a potential that is not held.
func (c *compiler) isLive(e model.Expr) bool {
	return c.usesPotential(e) && !c.model.Voltage.Hold.Given()
}

// confinePotential refuses V in the keys that cannot follow it.
func (c *compiler) confinePotential() error {
	if c.model.Voltage == nil {
		return nil
	}
	allowed := map[*expr.Node]bool{}
	for _, p := range c.model.Parameters {
		allowed[p.Value.Node] = true
	}
	for _, r := range c.model.Reactions {
		allowed[r.Rate.Node], allowed[r.Propensity.Node] = true, true
	}
	for _, p := range c.model.Placements {
		allowed[p.Amount.Node] = true
	}
	for _, e := range c.model.Uses() {
		if !allowed[e.Node] && c.usesPotential(e) {
			return e.At.Errorf("only a rate or a propensity on the membrane sees V, and the amount of a placement; for a conductance that depends on V, let a channel open and close",
				"this cannot depend on the membrane potential")
		}
	}
	return nil
}

// checkOnMembrane refuses a reaction whose law reads V where there is no membrane.
func (c *compiler) checkOnMembrane(r *reaction) error {
	law := r.source.Rate
	if !law.Given() {
		law = r.source.Propensity
	}
	if !c.usesPotential(law) {
		return nil
	}
	r.live = c.isLive(law)
	membrane := c.conductor.membrane
	offSite := func(v int32) bool { return membrane.Shares()[v] == 0 }
	if c.geometry.intersect(r.region, membrane) == r.region && !slices.ContainsFunc(withShare(r.region.Shares(), field{}), offSite) {
		return nil
	}
	name := c.net.Conductor.On
	if r.region.Dimension() > membrane.Dimension() {
		return law.At.Errorf("put the reaction or one of its species on the membrane, with in = "+writtenRegions(c.model.Voltage.Membrane),
			"V is known on the membrane only, but the reaction happens in a volume")
	}
	return law.At.Errorf("confine the reaction with in, or add that surface to the membrane of [voltage]",
		"V is known on the membrane only, but the reaction also happens away from %q", name)
}

// placeAtRest makes V in a placement at time 0 stand for the initial potential, which is
// so even if a clamp then holds another.
func (c *compiler) placeAtRest() error {
	v := c.model.Voltage
	for i := range c.model.Placements {
		p := &c.model.Placements[i]
		if !c.usesPotential(p.Amount) {
			continue
		}
		time, err := c.moment(p.Time, "the time", 0)
		switch {
		case err != nil:
			return err
		case time > 0 && !v.Hold.Given():
			return p.Amount.At.Errorf("write the amount for a potential that you name", "only a placement at time 0 sees V, which is then the initial potential")
		case time > 0 || !v.Initial.Given():
			continue
		case p.Measure == model.Count && c.variesInSpace(v.Initial):
			return p.Amount.At.Errorf("give it as concentration", "a count cannot use V, since the initial potential varies in space")
		}
		p.Amount.Node = expr.Standing(c.withPotential(p.Amount.Node, v.Initial.Node), p.Amount.Node)
		if err := expr.Validate(p.Amount.Node); err != nil {
			return p.Amount.At.Wrap(err)
		}
	}
	return nil
}

// withPotential spells out the parameters that read V, and puts another potential in its place.
func (c *compiler) withPotential(n, potential *expr.Node) *expr.Node {
	p := &c.parameters
	done := map[int]*expr.Node{p.own: potential}
	var replace func(leaf *expr.Node) *expr.Node
	replace = func(leaf *expr.Node) *expr.Node {
		i, named := p.index[leaf.Name]
		if !named || leaf.Op != expr.Name || !p.electric[i] || c.setAtStart(leaf.Name) {
			return nil
		}
		if done[i] == nil {
			done[i] = expr.Rewrite(p.list[i].Value.Node, replace)
		}
		return done[i]
	}
	return expr.Rewrite(n, replace)
}

// setAtStart reports whether an event at time 0 sets a parameter.
func (c *compiler) setAtStart(name string) bool {
	return slices.ContainsFunc(c.model.Events, func(e model.Event) bool {
		if !slices.ContainsFunc(e.Set, func(p model.Parameter) bool { return p.Name == name }) {
			return false
		}
		time, err := c.moment(e.Time, "the time", 0) // compileSteps reports a fault
		return err == nil && time == 0
	})
}

const (
	useExprel = "write x / (exp(x) - 1) as 1 / exprel(x), which is 1 at x = 0"
	// vanishing is the exponent below which exp(y) − 1 has lost half its digits.
	vanishing = 1e-8
)

// checkLimits refuses a formula that is 0/0 at the held or initial potential, or rounding's
// answer to that, and which expr.WithLimits has not recognised.
func (c *compiler) checkLimits(values []float64, atStart bool) error {
	p := &c.parameters
	if c.model.Voltage == nil || !atStart && !c.model.Voltage.Hold.Given() {
		return nil
	}
	for _, e := range c.lawsAndParameters() {
		for _, y := range expr.Exponents(e.Node) {
			exponent := model.Expr{Node: y, At: e.At}
			if !c.usesPotential(exponent) || c.reads(exponent, scope{place: true, time: true}, unknown, isAxis, isField) {
				continue
			}
			if !c.isLive(exponent) && p.variesWithTime(y, values) {
				c.warnf(e.At, "this divides by 0 if the held potential passes the one at which %s is 0, and that stops the run; %s", written(exponent), useExprel)
			} else if x, _ := p.value(exponent, values); x > -vanishing && x < vanishing {
				potential, _ := p.value(p.list[p.own].Value, values)
				return e.At.Errorf(useExprel, "at V = %g mV this divides by 0", potential)
			}
		}
	}
	return nil
}

// lawsAndParameters returns the formulas that may follow V. Some of them are not given.
func (c *compiler) lawsAndParameters() (formulas []model.Expr) {
	for _, parameter := range c.parameters.list {
		formulas = append(formulas, parameter.Value)
	}
	for _, r := range c.model.Reactions {
		formulas = append(formulas, r.Rate, r.Propensity)
	}
	return formulas
}
