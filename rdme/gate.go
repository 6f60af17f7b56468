package rdme

import (
	"fmt"
	"slices"
	"sync"

	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// gate is the network.Gate of one Kinetics.
//
// A live rate is taken apart into a number, a profile in space and a formula that reads V or
// the time. Reactions that differ only by the number share a column, and columns that differ only
// by the profile share the formula. So Hodgkin and Huxley's 28 transitions cost six evaluations.
type gate struct {
	net      *network.Network
	formulas []*gateFormula
	// columns lists the live ones. potential is the one that holds V for the laws, or -1.
	columns   []int
	potential int
	// data has, by voxel, the coordinates and fields that follow V and the time among the inputs.
	data [][]float64
	// inputs has spare slices for those.
	inputs sync.Pool
	// faultAtRest is what Tune makes of the initial potential.
	faultAtRest error
}

// The first of a gateFormula's inputs.
const (
	gatePotential = iota
	gateTime
	gateData
)

type gateFormula struct {
	*expr.Program
	node *expr.Node
	// key is the same for formulas that are.
	key     string
	columns []liveColumn
}

// liveColumn is a formula times a weight for each site. rate and name are its first user's.
type liveColumn struct {
	index   int
	weights []float64
	rate    model.Expr
	name    string
}

// liveRate makes a reaction's column follow the potential, which its unfolded rate reads.
func (t *tables) liveRate(r *reaction, whole *expr.Node, into *network.Reaction) error {
	c, at := t.c, r.source.Rate.At
	if err := expr.Validate(whole); err != nil {
		return at.Wrap(err)
	}
	formula, rest := expr.Separate(whole, func(leaf *expr.Node) bool { return readsPotential(leaf) || readsTime(leaf) })
	// As in -0.1 * V, the sign may belong to the formula.
	weights, err := t.weigh(r, model.Expr{Node: rest, At: at}, into)
	if err != nil {
		formula, rest = expr.New(expr.Neg, formula), expr.New(expr.Neg, rest)
		weights, err = t.weigh(r, model.Expr{Node: rest, At: at}, into)
	}
	if err != nil {
		formula = whole
		weights, err = t.weigh(r, model.Expr{Node: expr.Num(1), At: at}, into)
	}
	if err != nil {
		return err
	}
	if into.Rate == 0 { // a gain of 0 switches it off, whatever the formula's sign
		into.Column = t.columns.add(weights)
		return nil
	}
	f, err := t.gateFormula(formula, r.region)
	if err != nil {
		return at.Wrap(err)
	}
	column := liveColumn{rate: r.source.Rate, name: r.Name}
	for _, v := range c.net.Conductor.Membrane {
		column.weights = append(column.weights, weights[v])
	}
	i := slices.IndexFunc(f.columns, func(other liveColumn) bool { return slices.Equal(other.weights, column.weights) })
	if i < 0 {
		column.index = t.addLive()
		i, f.columns = len(f.columns), append(f.columns, column)
	}
	into.Column = f.columns[i].index
	return nil
}

func (t *tables) addLive() int {
	index := t.columns.addLive(t.c.net.Voxels())
	t.gate.columns = append(t.gate.columns, index)
	return index
}

func (t *tables) gateFormula(n *expr.Node, in *region) (f *gateFormula, err error) {
	c, g, key := t.c, t.gate, expr.Key(n)
	if c.variesInSpace(model.Expr{Node: n}) {
		key += fmt.Sprint(in.id) // a field's values go by the region
	}
	if i := slices.IndexFunc(g.formulas, func(f *gateFormula) bool { return f.key == key }); i >= 0 {
		return g.formulas[i], nil
	}
	slots := map[resolved]int{}
	for _, leaf := range expr.Leaves(n) {
		switch m, i := c.resolve(leaf, inRate); m {
		case isAxis:
			slots[resolved{m, i}] = g.addData(coordinates(i, c.net.Positions))
		case isField:
			slots[resolved{m, i}] = g.addData(c.fields[i].in(in))
		}
	}
	f = &gateFormula{node: n, key: key}
	g.formulas = append(g.formulas, f)
	f.Program, err = expr.Compile(n, func(leaf *expr.Node) (expr.Binding, error) {
		switch m, i := c.resolve(leaf, inRate); m {
		case isParameter:
			return expr.Constant(t.values[i]), nil
		case isPotential:
			return expr.Input(gatePotential), nil
		case isTime:
			return expr.Input(gateTime), nil
		default:
			return expr.Input(slots[resolved{m, i}]), nil
		}
	})
	return f, err
}

// addData returns the input that has some values.
func (g *gate) addData(values []float64) int {
	g.data = append(g.data, values)
	return gateData + len(g.data) - 1
}

// finishGate gives the laws their column, and all the live ones their values at the start.
func (t *tables) finishGate() {
	c, g := t.c, t.gate
	follows := func(r reaction) bool {
		law := r.source.Propensity
		return r.live && law.Given() && expr.Has(c.parameters.unfold(law.Node, t.values), readsPotential)
	}
	if slices.ContainsFunc(c.reactions, follows) {
		g.potential = t.addLive()
	}
	g.inputs.New = func() any {
		inputs := make([]float64, gateData+len(g.data))
		return &inputs
	}
	t.Live = g.columns
	g.faultAtRest = g.Tune(0, c.net.Conductor.Initial, t.columns.values, 0, len(c.net.Conductor.Sites))
}

// Tune leaves 0 where a rate is at fault.
func (g *gate) Tune(time float64, potential []float64, columns [][]float64, first, end int) (err error) {
	spare := g.inputs.Get().(*[]float64)
	defer g.inputs.Put(spare)
	inputs, conductor := *spare, g.net.Conductor
	inputs[gateTime] = time
	for site := first; site < end; site++ {
		voxel := conductor.Membrane[site]
		inputs[gatePotential] = potential[conductor.Sites[site]]
		for i, values := range g.data {
			inputs[gateData+i] = values[voxel]
		}
		if g.potential >= 0 {
			columns[g.potential][voxel] = inputs[gatePotential]
		}
		for _, f := range g.formulas {
			value := f.Eval(inputs)
			for i := range f.columns {
				column := &f.columns[i]
				x := float64(value * column.weights[site])
				if !isAmount(x) {
					if err == nil && column.weights[site] > 0 {
						err = g.fault(f, column, value, voxel, inputs)
					}
					x = 0
				}
				columns[column.index][voxel] = x
			}
		}
	}
	return err
}

func (g *gate) fault(f *gateFormula, column *liveColumn, value float64, voxel int32, inputs []float64) error {
	how, fix := "negative", "make it 0 or more at every potential that the membrane reaches, as with max(0, ...)"
	if !(value < 0) {
		how, fix = "not finite", "V is in mV, so in a formula for volts write V / 1 V; or check the currents' units, and cap the rate with min(...) if the potential is right"
	}
	if !finite(value) && expr.Exponents(f.node) != nil {
		fix = useExprel
	}
	return column.rate.At.Errorf(fix, "the rate of %q is %s at V = %.6g mV, in voxel %d (%.4g um) at time %g s",
		column.name, how, inputs[gatePotential], voxel, g.net.Positions[voxel], inputs[gateTime])
}
