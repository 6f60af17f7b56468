package rdme

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// maxOrder bounds the molecules that mass action brings together.
const maxOrder = 100

// reaction is a network.Reaction that still lacks its Rate or Law, which depend
// on the parameters.
type reaction struct {
	network.Reaction
	source *model.Reaction
	region *region
	// summary gives the rate in base units, for pnsm check.
	summary string
	// column multiplies a rate. For a law it marks the region, and holds its
	// size if the law reads that.
	column column
	// spatial says that the rate reads x, y, z or a field. Its column is then among
	// the compiler's shapes.
	spatial bool
	// timed says that the rate or law reads the time, until events set its parameters.
	timed bool
	// live says that it follows a potential that is not held. It is then timed too, and
	// a rate's column is among the shapes.
	live bool
	// axes has the columns of the coordinates that a law reads.
	axes [3]int
	// fields has, by field, the columns that a law reads.
	fields map[int]int
	// homes has, by species, the columns of the regions' shares that a law reads.
	homes map[int]column
}

func (c *compiler) compileReactions() error {
	c.overlaps = map[[2]*region]overlap{}
	for i := range c.model.Reactions {
		r := reaction{source: &c.model.Reactions[i]}
		r.Name = r.source.Name
		err := c.stoichiometry(&r)
		if err == nil {
			err = c.checkOnMembrane(&r)
		}
		if err == nil && r.source.Rate.Given() {
			err = c.massAction(&r)
		} else if err == nil {
			err = c.propensity(&r)
		}
		if err == nil {
			err = c.checkDelay(&r)
		}
		if err != nil {
			return err
		}
		r.Column = r.column.index
		if !c.net.Nominal {
			r.summary += " " + c.setting(r.region)
		}
		r.summary = strings.TrimSuffix(r.summary, ",") + c.describeDelay(&r)
		c.reactions, c.net.Laws = append(c.reactions, r), append(c.net.Laws, r.summary)
	}
	if len(c.net.Sensed) > 0 {
		c.net.Adjacent = c.geometry.adjacent()
	}
	return nil
}

// stoichiometry sets the reactants, the change and the region.
func (c *compiler) stoichiometry(r *reaction) error {
	in, err := c.union(r.source.In)
	if err != nil {
		return err
	}
	regions := []*region{in}
	for side, terms := range [][]model.Term{r.source.Reactants, r.source.Products} {
		total := 0
		for _, t := range terms {
			s, err := c.speciesIndex(model.Ref{Name: t.Species, At: r.source.At})
			if err != nil {
				return err
			}
			total += int(t.Count)
			if total > math.MaxInt32 {
				return r.source.At.Errorf("use smaller coefficients", "one side has more than %d molecules", math.MaxInt32)
			}
			regions = append(regions, c.homes[s])
			if side == 0 {
				r.Reactants, r.Change = addTerm(r.Reactants, s, t.Count), addTerm(r.Change, s, -t.Count)
			} else {
				r.Change = addTerm(r.Change, s, t.Count)
			}
		}
	}
	none := func(t network.Term) bool { return t.Count == 0 }
	r.Reactants, r.Change = slices.DeleteFunc(r.Reactants, none), slices.DeleteFunc(r.Change, none)
	r.region = c.geometry.intersect(regions...)
	if r.region.Size() == 0 {
		return c.happensNowhere(r.source, regions)
	}
	return nil
}

func addTerm(terms []network.Term, species int, count int32) []network.Term {
	for i := range terms {
		if terms[i].Species == species {
			terms[i].Count += count
			return terms
		}
	}
	return append(terms, network.Term{Species: species, Count: count})
}

func (c *compiler) happensNowhere(r *model.Reaction, regions []*region) error {
	for i, a := range regions {
		for _, b := range regions[:i] {
			if c.geometry.intersect(a, b).Size() > 0 {
				continue
			}
			if a.Dimension() == b.Dimension() && c.geometry.adjoin(a, b) {
				return r.At.Errorf(fmt.Sprintf("name the surface between them with in: a group of the mesh, or in = \"%s|%s\"", b.name, a.name),
					"the regions %q and %q only touch, so the reaction has no place", b.name, a.name)
			}
			return r.At.Errorf("check the in of the reaction and of its species",
				"the regions %q and %q do not meet, so the reaction has no place", b.name, a.name)
		}
	}
	return r.At.Errorf("check the in of the reaction and of its species", "its regions have no part in common, so the reaction has no place")
}

// massAction sets the column to size / Π size_i^ν_i, and checks that the rate
// makes that events per second.
func (c *compiler) massAction(r *reaction) error {
	powers := map[int]int{r.region.id: 1}
	order, want := 0, units.Frequency.Times(r.region.measure().Pow(-1))
	for _, t := range r.Reactants {
		home := c.homes[t.Species]
		powers[home.id] -= int(t.Count)
		order, want = order+int(t.Count), want.Times(home.measure().Pow(float64(t.Count)))
	}
	if order > maxOrder {
		return r.source.At.Errorf("give it a propensity instead of a rate", "mass action takes %d reactant molecules at most", maxOrder)
	}
	what := fmt.Sprintf("the rate of %q, of order %d %s,", r.Name, order, c.setting(r.region))
	if !r.source.Carrier {
		if _, err := c.require(r.source.Rate, inRate, what, want); err != nil {
			return err
		}
	}
	r.spatial, r.timed = c.variesInSpace(r.source.Rate), c.variesWithTime(r.source.Rate)
	c.doubtBare(r.source.Rate, want)
	r.summary = c.describeRate(r, want)
	return c.setColumn(r, powers)
}

// inRate is what the constant of mass action sees.
var inRate = scope{place: true, time: true, rate: true}

// describeRate gives a rate at time 0. The rehearsal reports any fault in it.
func (c *compiler) describeRate(r *reaction, d units.Dimension) string {
	var k, least float64
	if r.spatial {
		given, _ := c.rateField(r, r.source.Rate, c.parameters.initial)
		least, _, k = rangeOver(given, r.region)
	} else {
		k, _ = c.parameters.value(r.source.Rate, c.parameters.initial)
	}
	text := fmt.Sprintf("%.6g %s", k, d)
	if molar := d.Molar(k, 6); c.net.Nominal {
		text = fmt.Sprintf("%.6g /s, by mass action on the counts", k)
	} else if molar != "" {
		text += " (" + molar + ")"
	}
	if r.spatial && least < k {
		text = fmt.Sprintf("by place, from %.6g to %s", least, text)
	}
	if r.timed {
		text = "varying with " + r.driver() + ", at first " + text
	}
	return text
}

// driver names what a timed reaction varies with.
func (r *reaction) driver() string {
	if r.live {
		return model.PotentialName
	}
	return "time"
}

func (c *compiler) setting(r *region) string {
	if c.net.Dimension == 0 {
		return "on a graph"
	}
	return [...]string{"at points", "on a line", "on a surface", "in a volume"}[r.Dimension()]
}

func (c *compiler) setColumn(r *reaction, powers map[int]int) error {
	store := &c.columns
	if r.spatial || r.live && r.source.Rate.Given() {
		store = &c.shapes
	}
	r.column = store.product(&c.geometry, r.region, powers)
	if !finite(r.column.scale) {
		return r.source.At.Errorf("check the mesh's unit, or lower the order", "on voxels of this size the reaction's rate is out of the range of numbers")
	}
	return nil
}

// propensity checks a law, and notes what it reads.
func (c *compiler) propensity(r *reaction) error {
	e, in := r.source.Propensity, scope{place: true, region: r.region}
	k, err := c.kind(e, in)
	if err != nil {
		return c.blameSize(r, err)
	}
	// With no unit anywhere there is an unwritten bare factor of 1 per second.
	if d := k.Dimension; k.Stated && !d.Equal(units.Frequency) {
		fix := "multiply it by a rate"
		if d.IsPhysical() {
			fix = c.dimensionFix(e.At.Key, d, units.Frequency)
		} else if d.Time == -1 {
			fix = "species are counts here: write a concentration as conc(A), and multiply a rate per volume by size; x, y and z are lengths"
		}
		if !k.Loose {
			return c.blameSize(r, e.At.Errorf(fix, "a propensity must be events per second (/s), but this is %s", d.Describe()))
		}
		if d.Time == -1 {
			c.warnf(e.At, "a propensity must be events per second (/s), but its units make this %s; %s", d.Describe(), fix)
		}
	}
	readsConc := slices.ContainsFunc(expr.Leaves(e.Node), func(leaf *expr.Node) bool { return leaf.Op == expr.Size })
	if readsConc && c.net.Nominal && c.isOwn(e) {
		return e.At.Errorf("add a [mesh], such as lattice = [1, 1, 1] with a spacing, or write the law in counts",
			"conc() needs the voxel's size, and an SBML model without a mesh has none")
	}
	c.doubtSize(r)
	r.summary, r.timed = "by its propensity", c.variesWithTime(e)
	if r.timed {
		r.summary += ", varying with " + r.driver() + ","
	}
	powers := map[int]int{}
	r.homes, r.fields = map[int]column{}, map[int]int{}
	for _, leaf := range expr.Leaves(e.Node) {
		switch m, i := c.resolve(leaf, in); m {
		case isSize:
			powers[r.region.id] = 1
		case isHome:
			r.homes[i] = c.homeColumn(r, i)
		case isAxis:
			r.axes[i] = c.columns.axis(i, c.net.Positions).index
		case isField:
			r.fields[i] = c.columns.field(c.fields[i], r.region).index
		case isNeighbours:
			if !slices.Contains(c.net.Sensed, i) {
				c.net.Sensed = append(c.net.Sensed, i)
			}
		}
	}
	return c.setColumn(r, powers)
}

// rate returns the Rate of a mass-action reaction whose constant is one number.
func (c *compiler) rate(r *reaction, rate model.Expr, values []float64) (float64, error) {
	k, err := c.parameters.amount(rate, "the rate", values)
	k *= r.column.scale
	if err == nil && !finite(k) {
		err = rateOutOfRange(rate)
	}
	return k, err
}

func rateOutOfRange(rate model.Expr) error {
	return rate.At.Errorf("check the rate and the mesh's unit", "on voxels of this size the rate is out of the range of numbers")
}

// law compiles a propensity for the inputs that network.Law describes.
func (t *tables) law(r *reaction) (network.Law, error) {
	c, values := t.c, t.values
	sensed := len(c.net.Species)
	columns := sensed + len(c.net.Sensed)
	p, err := expr.Compile(c.parameters.unfold(r.source.Propensity.Node, values), func(leaf *expr.Node) (expr.Binding, error) {
		switch m, i := c.resolve(leaf, scope{place: true, region: r.region}); {
		case m == isParameter:
			return expr.Constant(values[i]), nil
		case m == isTime:
			return expr.Input(c.net.TimeInput(t.Kinetics)), nil
		case m == isPotential:
			return expr.Input(columns + t.gate.potential), nil
		case m == isSpecies:
			return expr.Input(i), nil
		case m == isNeighbours:
			return expr.Input(sensed + slices.Index(c.net.Sensed, i)), nil
		case m == isAxis:
			return expr.Input(columns + r.axes[i]), nil
		case m == isField:
			return expr.Input(columns + r.fields[i]), nil
		case m == isHome && r.homes[i].uniform:
			return expr.Constant(r.homes[i].scale), nil
		case m == isHome:
			return expr.Input(columns + r.homes[i].index), nil
		case r.column.uniform:
			return expr.Constant(r.column.scale), nil
		}
		return expr.Input(columns + r.column.index), nil
	})
	if err == nil && r.timed {
		return &timedLaw{p, r.source.Propensity.At}, nil
	}
	return p, r.source.Propensity.At.Wrap(err)
}
