package rdme

import (
	"math"
	"slices"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// Papers give a membrane's formulas in mV and ms, or in volts and seconds, and a bare number here
// is in mV and seconds. So either kind passes the check of dimensions if it is copied as it
// stands, and is wrong by a factor of 1,000. Only its size gives it away.

const (
	// steepestGate is the most that an exponent may change in 1 mV. The steepest gates that have been
	// published reach 2.5, and the shallowest give 12 if they are written for volts.
	steepestGate = 5
	// slowestGate is the rate per second below which the fastest of some bare gates is likely meant
	// per ms, in a run no longer than briefRun seconds. Hodgkin and Huxley's is 12 at rest.
	slowestGate, briefRun = 100, 2
	// perMilli is the factor between the two habits.
	perMilli = 1000
)

// plausible is the range of a quantity in real cells, with a wide margin.
type plausible struct {
	what, unit string
	// size is the unit in base units, and the rest are in the unit.
	size, least, most float64
	usual             string
}

var (
	// Myelin goes down to 0.005, and a dendrite that stands for its spines up to 5.
	plausibleCapacitance = plausible{"the capacitance", "uF/cm^2", usualCapacitance, 0.001, 50, "1 uF/cm^2, which is 0.01 F/m^2"}
	// Sea water has 20.
	plausibleResistivity = plausible{"the resistivity", "ohm*cm", 1e-5, 5, 5000, "100 ohm*cm, which is 1 ohm*m"}
	// All the channels of a node of Ranvier come to 3.
	plausibleLeak = plausible{"the conductance", "S/cm^2", 10, 0, 20, "0.1 mS/cm^2, which is 1 S/m^2"}
	// Diffusion brings no more than about 10 µm³/s to a pore.
	plausiblePore      = plausible{"the permeability", "m^3/s", 1e18, 1e-25, 1e-15, "2.5e-20 m^3/s, which is 2.5e-14 cm^3/s"}
	plausiblePotential = plausible{"the potential", "mV", 1, -1000, 1000, "-65 mV"}
)

// doubtScales warns of what looks as if it were meant in another unit.
func (c *compiler) doubtScales() {
	v, k := c.model.Voltage, &c.conductor
	if v == nil {
		return
	}
	c.doubtMagnitude(v.Capacitance, k.membrane, plausibleCapacitance)
	c.doubtMagnitude(v.Resistivity, k.in, plausibleResistivity)
	c.doubtMagnitude(v.Initial, k.in, plausiblePotential)
	c.doubtMagnitude(v.Hold, k.in, plausiblePotential)
	c.doubtLevels(v.Hold)
	formulas := c.lawsAndParameters() // hold is the definition of V
	for _, current := range k.currents {
		c.doubtMagnitude(current.Reversal, current.part, plausiblePotential)
		if current.channel == network.Leak {
			c.doubtMagnitude(current.Conductance, current.part, plausibleLeak)
		} else {
			c.doubtMagnitude(current.Permeability, current.part, plausiblePore)
		}
		formulas = append(formulas, current.Injected)
	}
	for _, e := range formulas {
		if c.isOwn(e) && !slices.ContainsFunc(c.model.Reactions, func(r model.Reaction) bool { return r.Carrier && r.Rate.Node == e.Node }) {
			c.doubtVolts(e)
			c.doubtSeconds(e)
		}
	}
	c.doubtGates()
}

// doubtMagnitude warns of a quantity that is implausible at the start, wherever it is not 0.
func (c *compiler) doubtMagnitude(e model.Expr, in *region, p plausible) {
	if !e.Given() || c.variesInSpace(e) && c.variesWithTime(e) {
		return
	}
	values, _ := c.valuesOver(e, c.parameters.initial, in, p.what, "finite", finite) // a fault is its user's to report
	values = slices.DeleteFunc(values, func(x float64) bool { return x == 0 })
	if len(values) > 0 && !slices.ContainsFunc(values, func(x float64) bool { return p.least <= x/p.size && x/p.size <= p.most }) {
		c.warnf(e.At, "%s is %.3g %s, far from any cell's; check its unit: a usual value is %s", p.what, values[0]/p.size, p.unit, p.usual)
	}
}

// bareValue returns what a number or a parameter without a unit comes to, and NaN for anything else.
func (c *compiler) bareValue(n *expr.Node) float64 {
	p := &c.parameters
	i, named := p.index[n.Name]
	switch {
	case n.Op == expr.Neg:
		return -c.bareValue(n.Args[0])
	case n.Op == expr.Number && n.Unit == nil:
		return n.Value
	case n.Op == expr.Name && named && p.kinds[i].IsBare() && !p.timed[i] && !p.electric[i]:
		return p.initial[i]
	}
	return math.NaN()
}

// doubtBarePotential warns of a bare potential that looks like volts, and reports whether it did.
func (c *compiler) doubtBarePotential(at model.Where, value float64) bool {
	doubted := value != 0 && math.Abs(value) < likelyVolts
	if doubted {
		c.warnf(at, "the bare number %g means %[1]g mV, but looks like volts; write \"%[1]g V\" if that is meant, or else add the unit mV", value)
	}
	return doubted
}

// doubtLevels judges the levels between which a held potential switches.
func (c *compiler) doubtLevels(hold model.Expr) {
	if !hold.Given() || hold.Node.Op != expr.Piecewise {
		return
	}
	for i := 0; i < len(hold.Node.Args); i += 2 {
		c.doubtBarePotential(hold.At, c.bareValue(hold.Node.Args[i]))
		c.doubtLevels(model.Expr{Node: hold.Node.Args[i], At: hold.At})
	}
}

// besides returns the bare value that a sum, a difference or a comparison puts beside a leaf, or NaN.
func (c *compiler) besides(n *expr.Node, is func(leaf *expr.Node) bool) float64 {
	if n.Op == expr.Add || n.Op == expr.Sub || expr.Less <= n.Op && n.Op <= expr.GreaterEqual {
		for i, a := range n.Args {
			if a.Op <= expr.Time && is(a) {
				return c.bareValue(n.Args[1-i])
			}
		}
	}
	return math.NaN()
}

// doubtVolts warns, once, of a formula that was written for V in volts.
func (c *compiler) doubtVolts(e model.Expr) {
	if !c.usesPotential(e) {
		return
	}
	for _, n := range expr.Nodes(e.Node) {
		if slope := c.slopeOf(n); slope > steepestGate {
			c.warnf(e.At, "this changes e-fold in %s mV, so it looks written for volts, but V is in mV; write V / 1 V for V, or give the constants their units",
				human.Digits(1/slope, 2))
			return
		}
		if c.doubtBarePotential(e.At, c.besides(n, func(leaf *expr.Node) bool { return leaf.Op == expr.Name && leaf.Name == model.PotentialName })) {
			return
		}
	}
}

// slopeOf returns how much the argument of an exponential function changes in 1 mV, or 0. It is the
// lesser of two places far apart, since a bell's is steep in its tails.
func (c *compiler) slopeOf(n *expr.Node) float64 {
	if n.Op != expr.Call || !slices.Contains([]string{"exp", "exprel", "sinh", "cosh", "tanh"}, n.Name) {
		return 0
	}
	y := n.Args[0]
	if !c.usesPotential(model.Expr{Node: y}) {
		return 0
	}
	slope := func(v float64) float64 { return math.Abs(c.atPotential(y, v+1) - c.atPotential(y, v)) }
	return min(slope(-70), slope(-10))
}

// atPotential returns a formula's value at a potential, or NaN if it needs a place or a count.
func (c *compiler) atPotential(n *expr.Node, potential float64) float64 {
	p := &c.parameters
	e := model.Expr{Node: c.withPotential(n, expr.Num(potential))}
	needsMore := func(leaf *expr.Node) bool {
		m, _ := c.resolve(leaf, scope{time: true})
		return m != isParameter && m != isTime
	}
	if expr.Validate(e.Node) != nil || expr.Has(e.Node, needsMore) {
		return math.NaN()
	}
	value, err := p.value(e, p.initial)
	if err != nil {
		return math.NaN()
	}
	return value
}

// doubtSeconds warns of a formula that sets t against a bare time.
func (c *compiler) doubtSeconds(e model.Expr) {
	isClock := func(leaf *expr.Node) bool {
		m, _ := c.resolve(leaf, scope{time: true})
		return m == isTime
	}
	for _, n := range expr.Nodes(e.Node) {
		if c.doubtBareTime(e.At, c.besides(n, isClock)) {
			return
		}
	}
}

// doubtBareTime warns of a bare time that is after the run, but would be within it in ms, and
// reports whether it did.
func (c *compiler) doubtBareTime(at model.Where, time float64) bool {
	until := c.net.Run.Until
	doubted := until < time && time <= until*perMilli && until <= briefRun
	if doubted {
		c.warnf(at, "the bare number %g means seconds, which is after the run; write \"%[1]g ms\" if that is meant", time)
	}
	return doubted
}

// doubtGates warns if the channels' rates that have no unit are all slow enough to be meant per ms.
func (c *compiler) doubtGates() {
	if c.net.Run.Until > briefRun {
		return
	}
	var fastest *reaction
	most, potential := 0.0, c.net.Conductor.Initial[c.net.Conductor.Sites[0]]
	for i := range c.reactions {
		r := &c.reactions[i]
		rate := r.source.Rate
		if r.source.Carrier || !c.isOwn(rate) || !c.usesPotential(rate) || len(r.Reactants) != 1 || r.Reactants[0].Count != 1 {
			continue
		}
		if kind, _ := c.kind(rate, inRate); kind.Stated || c.homes[r.Reactants[0].Species].Dimension() != r.region.Dimension() {
			continue
		}
		if value := c.atPotential(rate.Node, potential); value > most {
			fastest, most = r, value
		}
	}
	if fastest != nil && most < slowestGate {
		c.warnf(fastest.source.Rate.At, "a rate without a unit is per second, and at %g mV the fastest such rate that uses V is only %s /s; "+
			"if the formulas are per millisecond multiply each by 1 /ms, and otherwise by 1 /s", potential, human.Digits(most, 3))
	}
}
