package rdme

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// tables makes the reactions and clamps of one Kinetics. The time's place among a
// law's inputs comes after the columns, to which rates in space add, so all that
// reads it is compiled last.
//
// A rate is taken apart into a number, a profile in space and a factor in time. The
// first two cost a method nothing, and factors that are alike are bounded once.
type tables struct {
	*network.Kinetics
	c       *compiler
	values  []float64
	columns columns
	factors []*factor
	// factorOf has them by expr.Key.
	factorOf map[string]*factor
	// gate is nil for a model without a potential.
	gate *gate
}

// factor is the part of a rate or a level that varies with time.
type factor struct {
	// law is compiled last.
	law  timedLaw
	node *expr.Node
	// columns has those of the coordinates and fields that it reads.
	columns map[resolved]int
	// what names the first of its users in messages, and voxels are that user's.
	what string
	// shared says that it is written in several places.
	shared  bool
	voxels  func() []int32
	fullest fullest
}

// fullest is the clamped voxel that has the largest multiple of a factor.
type fullest struct {
	clamp *model.Clamp
	voxel int32
	level float64
}

func (c *compiler) newTables(values []float64) *tables {
	t := &tables{Kinetics: &network.Kinetics{}, c: c, values: values,
		columns: columns{values: slices.Clip(c.columns.values)}, factorOf: map[string]*factor{}}
	if c.net.Conductor != nil {
		t.gate = &gate{net: c.net, potential: -1}
	}
	return t
}

// addReactions does all but compile their laws.
func (t *tables) addReactions() error {
	c := t.c
	t.Reactions = make([]network.Reaction, len(c.reactions))
	for i := range c.reactions {
		r, into := &c.reactions[i], &t.Reactions[i]
		*into = r.Reaction
		err := c.delay(r, t.values, into)
		if err == nil && r.source.Rate.Given() {
			err = t.massAction(r, into)
		}
		if err != nil {
			return err
		}
	}
	if t.gate != nil {
		t.finishGate()
	}
	t.Columns = t.columns.values
	return nil
}

// addClamps adds those that hold from a time on.
func (t *tables) addClamps(since float64) error {
	for _, k := range t.c.holding(since) {
		if err := t.clamp(k); err != nil {
			return err
		}
	}
	t.Columns = t.columns.values
	return nil
}

// separate returns the part of a product that is steady, and the rest as a factor, or
// nil. If the steady part is no amount in some voxel, as in -k * (cos(t) - 1), all of
// it is the factor.
func (t *tables) separate(e model.Expr, what string, in *region, voxels func() []int32) (steady model.Expr, _ *factor, _ error) {
	c := t.c
	if !c.parameters.variesWithTime(e.Node, t.values) {
		return e, nil, nil
	}
	whole := c.parameters.unfold(e.Node, t.values)
	if err := expr.Validate(whole); err != nil {
		return e, nil, e.At.Wrap(err)
	}
	timed, rest := expr.Separate(whole, readsTime)
	steady = model.Expr{Node: rest, At: e.At}
	given, err := c.field(steady, t.values, in)
	if err != nil {
		return e, nil, err
	}
	where := []int32{0}
	if c.variesInSpace(steady) {
		where = voxels()
	}
	if !c.variesInSpace(steady) && given.at(0) == 0 {
		return steady, nil, nil // a gain of 0 switches a signal off
	}
	if slices.ContainsFunc(where, func(v int32) bool { return !isAmount(given.at(int(v))) }) {
		timed, steady.Node = whole, expr.Num(1)
	}
	return steady, t.factor(model.Expr{Node: timed, At: e.At}, what, in, voxels), nil
}

func isAmount(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

func (t *tables) factor(e model.Expr, what string, in *region, voxels func() []int32) *factor {
	c, key := t.c, expr.Key(e.Node)
	if f := t.factorOf[key]; f != nil {
		f.shared = f.shared || f.law.at != e.At
		return f
	}
	f := &factor{law: timedLaw{at: e.At}, node: e.Node, columns: map[resolved]int{}, what: what, voxels: voxels}
	for _, leaf := range expr.Leaves(e.Node) {
		switch m, i := c.resolve(leaf, scope{place: true}); m {
		case isAxis:
			f.columns[resolved{m, i}] = t.columns.axis(i, c.net.Positions).index
		case isField:
			f.columns[resolved{m, i}] = t.columns.field(c.fields[i], in).index
		}
	}
	if len(f.columns) == 0 { // otherwise each user's voxels are checked
		t.factorOf[key] = f
	}
	t.factors = append(t.factors, f)
	return f
}

func (t *tables) massAction(r *reaction, into *network.Reaction) (err error) {
	c := t.c
	if !r.spatial && !r.timed {
		into.Rate, err = c.rate(r, r.source.Rate, t.values)
		return err
	}
	if r.live {
		if whole := c.parameters.unfold(r.source.Rate.Node, t.values); expr.Has(whole, readsPotential) {
			return t.liveRate(r, whole, into)
		}
	}
	voxels := func() []int32 { return withShare(r.region.Shares(), field{}) }
	steady, f, err := t.separate(r.source.Rate, fmt.Sprintf("the rate of %q", r.Name), r.region, voxels)
	if err != nil {
		return err
	}
	if f != nil {
		into.Factor = &f.law
	}
	if r.spatial || r.live {
		return t.profile(r, steady, into)
	}
	into.Rate, err = c.rate(r, steady, t.values)
	return err
}

// profile folds the part of a rate that varies in space into the reaction's column.
// Reactions that differ only by a number, as the two ways of one often do, share it.
func (t *tables) profile(r *reaction, rate model.Expr, into *network.Reaction) error {
	values, err := t.weigh(r, rate, into)
	if err == nil {
		into.Column = t.columns.add(values)
	}
	return err
}

// weigh sets a reaction's Rate, and returns the values that its column must have.
func (t *tables) weigh(r *reaction, rate model.Expr, into *network.Reaction) ([]float64, error) {
	c := t.c
	shape, number := expr.Separate(rate.Node, func(leaf *expr.Node) bool {
		m, _ := c.resolve(leaf, inRate)
		return m == isAxis || m == isField
	})
	k, err := c.parameters.value(model.Expr{Node: number, At: rate.At}, t.values)
	if err != nil {
		return nil, err
	}
	given, err := c.rateField(r, model.Expr{Node: shape, At: rate.At}, t.values)
	if err != nil {
		return nil, err
	}
	values := slices.Clone(c.shapes.values[r.column.index])
	into.Rate = math.Abs(k) * r.column.scale
	for v, geometry := range values {
		if geometry == 0 {
			continue
		}
		here := given.at(v)
		if !isAmount(k * here) {
			return nil, rate.At.Errorf("make it finite and not negative in all of the reaction's region, with max(0, ...) or the reaction's in",
				"the rate is %g in voxel %d, at %.4g um%s", k*here, v, c.net.Positions[v], c.blame(rate, v))
		}
		values[v] = math.Abs(here) * geometry
		if !finite(into.Rate * values[v]) {
			return nil, rateOutOfRange(rate)
		}
	}
	return values, nil
}

// rateField compiles a rate, or a part of one. On a surface a condition on the
// coordinates tests the pieces, as a region's does. So does a field on the elements.
func (c *compiler) rateField(r *reaction, rate model.Expr, values []float64) (field, error) {
	given, err := c.field(rate, values, r.region)
	if err == nil && (c.stepsInSpace(rate, inRate) && c.isSurface(r.region) || c.readsElements(rate, r.region)) {
		given = given.over(r.region.Region)
	}
	return given, err
}

// rangeOver returns the least, the mean and the largest of an amount over a region.
func rangeOver(given field, in *region) (least, mean, most float64) {
	least = math.Inf(1)
	for v, share := range in.Shares() {
		if share > 0 {
			k := given.at(v)
			least, mean, most = min(least, k), mean+float64(k*share), max(most, k)
		}
	}
	return least, mean / in.Size(), most
}

// clamp adds the levels of a clamp's voxels. The whole of a voxel is a reservoir, so
// a concentration counts over all of the species' part of it.
func (t *tables) clamp(k clamp) error {
	c := t.c
	if len(k.voxels) == 0 {
		return nil
	}
	steady, f, err := t.separate(k.Level, "the level of "+k.Species.Name, k.part, func() []int32 { return k.voxels })
	if err != nil {
		return err
	}
	given, err := c.field(steady, t.values, k.part)
	if err != nil {
		return err
	}
	sizes := c.homes[k.species].Shares()
	t.Clamps = slices.Grow(t.Clamps, len(k.voxels))
	if f == nil {
		return c.levels(k.voxels, sizes, k.Measure, k.Level, given, func(v int32, level float64) error {
			t.Clamps = append(t.Clamps, network.Clamp{Voxel: v, Species: k.species, Level: level})
			return nil
		})
	}
	// The steady part may be beyond any count, as 1 M is before a factor of 1e-7.
	for _, v := range k.voxels {
		level := given.at(int(v))
		if k.Measure == model.Concentration {
			level *= sizes[v]
		}
		t.Clamps = append(t.Clamps, network.Clamp{Voxel: v, Species: k.species, Level: level, Factor: &f.law})
		if level > f.fullest.level {
			f.fullest = fullest{k.Clamp, v, level}
		}
	}
	return nil
}

// compileLaws finishes the reactions and the clamps.
func (t *tables) compileLaws() (err error) {
	for i := range t.c.reactions {
		if r := &t.c.reactions[i]; r.source.Propensity.Given() {
			t.Reactions[i].Law, err = t.law(r)
			if err != nil {
				return err
			}
		}
	}
	err = t.compileFactors()
	// A fault must not quote the place of another user of the same factor.
	unplaced := map[network.Timed]network.Timed{}
	for _, f := range t.factors {
		if f.shared {
			unplaced[&f.law] = f.law.Program
		}
	}
	for i, r := range t.Reactions {
		t.Reactions[i].Factor = cmp.Or(unplaced[r.Factor], r.Factor)
	}
	for i, k := range t.Clamps {
		t.Clamps[i].Factor = cmp.Or(unplaced[k.Factor], k.Factor)
	}
	return err
}

func (t *tables) compileFactors() (err error) {
	c := t.c
	for _, f := range t.factors {
		f.law.Program, err = expr.Compile(f.node, func(leaf *expr.Node) (expr.Binding, error) {
			switch m, i := c.resolve(leaf, scope{place: true, time: true}); m {
			case isParameter:
				return expr.Constant(t.values[i]), nil
			case isTime:
				return expr.Input(c.net.TimeInput(t.Kinetics)), nil
			default:
				return expr.Input(len(c.net.Species) + len(c.net.Sensed) + f.columns[resolved{m, i}]), nil
			}
		})
		if err != nil {
			return f.law.at.Wrap(err)
		}
	}
	return nil
}
