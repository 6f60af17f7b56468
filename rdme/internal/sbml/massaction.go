package sbml

import (
	"math"
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// factors is a law as a product above and below a fraction bar.
type factors struct {
	above, below []*expr.Node
	// exponent gives the value of an exponent, or NaN if that can change.
	exponent func(*expr.Node) float64
}

const (
	// maxOrder is the highest power that is written out as a product.
	maxOrder = 8
	// maxFactors stops that for powers of powers, whose factors multiply.
	maxFactors = 64
)

func (f *factors) collect(n *expr.Node, inverted bool) {
	switch {
	case n.Op == expr.Mul || n.Op == expr.Div:
		f.collect(n.Args[0], inverted)
		f.collect(n.Args[1], inverted != (n.Op == expr.Div))
	case n.Op == expr.Pow && isMonomial(n.Args[0]) && len(f.above)+len(f.below) < maxFactors && wholeUpTo(f.exponent(n.Args[1]), maxOrder):
		for range int(f.exponent(n.Args[1])) {
			f.collect(n.Args[0], inverted)
		}
	case inverted:
		f.below = append(f.below, n)
	default:
		f.above = append(f.above, n)
	}
}

func wholeUpTo(v, most float64) bool { return v >= 1 && v <= most && v == math.Floor(v) }

func isMonomial(n *expr.Node) bool {
	return n.Op == expr.Name || (n.Op == expr.Mul || n.Op == expr.Div) && isMonomial(n.Args[0]) && isMonomial(n.Args[1])
}

func (f *factors) product() *expr.Node {
	return div(fold(expr.Mul, one, f.above), fold(expr.Mul, one, f.below))
}

func countName(nodes []*expr.Node, name string) (count int32) {
	for _, n := range nodes {
		if n.Op == expr.Name && n.Name == name {
			count++
		}
	}
	return count
}

// takeOrder removes from f the factors that make the law one of mass action in
// a species, and returns how many there were.
//
// A factor such as P (P − 1) always is mass action. A power such as P² is too
// where the law is a macroscopic one, since n (n − 1) then has the right mean:
// on a mesh, and for concentrations. A law in the amounts of one voxel already
// is a propensity, and is taken as written. So is the power of a species that
// only lends its presence: one molecule of an enzyme must still act.
func (t *Translation) takeOrder(f *factors, c change, name string) int32 {
	s := c.species
	plain := countName(f.above, s.id)
	if plain == 0 {
		return 0
	}
	if t.Continuous {
		f.above = slices.DeleteFunc(f.above, func(n *expr.Node) bool { return n.Op == expr.Name && n.Name == s.id })
		return plain
	}
	var steps []float64
	rest := factors{exponent: f.exponent}
	for _, n := range f.above {
		if of, j := t.lessWhole(n); of == s && (s.isAmount || t.mesh != nil) {
			steps = append(steps, j)
			rest.collect(n.Args[0], false) // for the compartment's size, if it is a concentration
		} else {
			rest.above = append(rest.above, n)
		}
	}
	rest.above = slices.DeleteFunc(rest.above, func(n *expr.Node) bool { return countName([]*expr.Node{n}, s.id) > 0 })
	rest.below = append(rest.below, f.below...)
	slices.Sort(steps)
	for i, j := range steps {
		if plain > 1 || j != float64(i+1) {
			return 0
		}
	}
	if plain > 1 {
		if slices.Contains(t.countedIn(rest.product()), s) {
			return 0 // as in a Hill function
		}
		if c.needs < 2 && c.net >= 0 || t.mesh == nil && (s.isAmount || c.needs < 2) {
			return 0
		}
		t.notes.corrected = append(t.notes.corrected, name)
	}
	*f = rest
	return plain + int32(len(steps))
}

// addChannel adds a channel to the model, as mass action if it is that.
func (t *Translation) addChannel(ch channel) (d doubts) {
	r, law, scale, changes := ch.Reaction, ch.law, ch.scale, slices.Clone(ch.changes)
	for _, s := range t.countedIn(law) { // modifiers confine the reaction too
		if !slices.ContainsFunc(changes, func(c change) bool { return c.species == s }) {
			changes = append(changes, change{species: s})
		}
	}
	f := factors{exponent: t.steady}
	f.collect(law, false)
	orders := make([]int32, len(changes))
	massAction := true
	for i, c := range changes {
		orders[i] = t.takeOrder(&f, c, r.Name)
		for range orders[i] {
			scale = mul(scale, t.perConcentration(c.species))
		}
		stopsInTime := orders[i] >= c.needs || c.spared
		massAction = massAction && stopsInTime && (orders[i] > 0 || c.net > 0 || t.mesh == nil)
	}
	rest := f.product()
	local := map[string]*expr.Node{}
	for _, s := range t.countedIn(rest) {
		local[s.id] = mul(div(expr.Var(s.id), t.share(s.id)), t.perConcentration(s))
	}
	// The product with scale is written out even when that is 1: a bare factor
	// tells the compiler not to check the file's dimensions.
	value := expr.New(expr.Mul, expr.Substitute(rest, local), scale)
	massAction = massAction && len(local) == 0 && (!t.Continuous || t.isNeverNegative(rest))
	if massAction {
		value = t.withLimits(value, t.crossesZero)
		d.negative = t.newProbe(value).finds(expr.New(expr.Less, value, zero))
		if d.negative || (readsTime(value) || readsPlace(value)) && !t.isNeverNegative(rest) {
			value = expr.Func("max", value, zero)
		}
		r.Rate = model.Expr{Node: t.finished(value, sharedHome(changes)), At: r.At}
	} else {
		value = mul(value, t.share(""))
		for i, c := range changes {
			for j := range orders[i] {
				// Once a factor is 0 the later ones must not turn the sign.
				n := expr.Var(c.species.id)
				if j > 0 && !t.Continuous {
					n = expr.Func("max", sub(n, expr.Num(float64(j))), zero)
				}
				value = mul(value, div(n, t.share(c.species.id)))
			}
		}
		value, d = t.guard(value, changes)
		r.Propensity = model.Expr{Node: t.finished(value, sharedHome(changes)), At: r.At}
		if t.mesh != nil && t.mesh.Voxels() > 1 {
			t.notes.nonlinear = append(t.notes.nonlinear, r.Name)
		}
	}
	for i, c := range changes {
		left := orders[i]
		if !massAction {
			left = max(1, -c.net)
		}
		if left > 0 {
			r.Reactants = append(r.Reactants, model.Term{Species: c.species.id, Count: left})
		}
		if left+c.net > 0 {
			r.Products = append(r.Products, model.Term{Species: c.species.id, Count: left + c.net})
		}
	}
	t.m.Reactions = append(t.m.Reactions, r)
	return d
}

// perConcentration returns the amount of s that the file's compartment holds at
// one molecule per unit of size.
func (t *Translation) perConcentration(s *symbol) *expr.Node {
	reference := one
	if t.mesh != nil {
		reference = t.sites[s.home].reference
	}
	return div(reference, expr.Num(t.perUnit(s)))
}

// share returns a voxel's share of a species' region, or for "" of the
// reaction's. It is loose, as all of SBML's dimensions are.
func (t *Translation) share(species string) *expr.Node {
	if t.mesh == nil {
		return one
	}
	return expr.New(expr.Mul, &expr.Node{Op: expr.Size, Name: species}, one)
}
