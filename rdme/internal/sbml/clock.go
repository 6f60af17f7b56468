package sbml

import (
	"fmt"
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// clock is an instant with which some formula compares the time.
//
// Between two reactions nothing changes but the time. A comparison that is linear
// in it can change only at one instant, so
// the run stops exactly there and needs no search and no thinning. The comparison then
// reads the clock's side: −1 before the instant, 0 at it and 1 after it.
type clock struct {
	name    string     // of the side; no id can look like it
	instant *expr.Node // in the file's unit
	at      model.Where
	// inLaw says that a law reads the side, which makes it a parameter.
	inLaw bool
}

// clockKey is a formula, and whether it is part of a law.
type clockKey struct {
	n     *expr.Node
	inLaw bool
}

func isTime(leaf *expr.Node) bool { return leaf.Op == expr.Time }

func readsTime(n *expr.Node) bool { return slices.ContainsFunc(expr.Leaves(n), isTime) }

// steppedLaw replaces a law's comparisons of the time by those of clocks' sides,
// and makes these parameters.
func (t *Translation) steppedLaw(law *expr.Node, at model.Where) (*expr.Node, error) {
	law = t.replaceTime(law, true, at)
	if err := expr.Validate(law); err != nil {
		return nil, at.Wrap(err)
	}
	leaves := expr.Leaves(law)
	for _, c := range t.clocks {
		if c.inLaw || !slices.ContainsFunc(leaves, func(leaf *expr.Node) bool { return leaf.Name == c.name }) {
			continue
		}
		c.inLaw = true
		t.m.Parameters = append(t.m.Parameters, model.Parameter{Name: c.name, Value: model.Expr{Node: expr.Num(-1), At: at}, Initial: true})
	}
	return law, nil
}

// replaceTime leaves subtrees without the time as they are, pointers included. A
// law keeps its comparisons of the time with species and places, since each voxel has its own.
// So does a trigger on real amounts, which never stand still.
func (t *Translation) replaceTime(n *expr.Node, inLaw bool, at model.Where) *expr.Node {
	if r, ok := t.clocked[clockKey{n, inLaw}]; ok {
		return r
	}
	if r, ok := t.clocked[clockKey{n, true}]; ok && !readsTime(r) {
		return r // a trigger shares the clocks of a law
	}
	args := make([]*expr.Node, len(n.Args))
	for i, a := range n.Args {
		args[i] = t.replaceTime(a, inLaw, at)
	}
	r := n
	if !slices.Equal(args, n.Args) {
		r = &expr.Node{Op: n.Op, Name: n.Name, Args: args}
	}
	if n.Op >= expr.Less && n.Op <= expr.NotEqual {
		if slope, offset, ok := linear(sub(args[0], args[1])); ok && slope != zero && !readsPlace(n) && (!inLaw && !t.Continuous || t.countedIn(n) == nil) {
			c := &clock{name: fmt.Sprintf("time#%d", len(t.clocks)+1), instant: div(neg(offset), slope), at: at}
			t.clocks = append(t.clocks, c)
			// With a slope of 0 the instant is meaningless, and the offset decides.
			r = expr.New(n.Op, expr.New(expr.Piecewise, mul(slope, expr.Var(c.name)), expr.New(expr.NotEqual, slope, zero), offset), zero)
		}
	}
	t.clocked[clockKey{n, inLaw}] = r
	return r
}

func linear(n *expr.Node) (slope, offset *expr.Node, ok bool) { return linearIn(n, isTime) }

// linearIn writes n as slope × x + offset, if it can. The slope is the node zero if
// n does not read x.
func linearIn(n *expr.Node, isX func(leaf *expr.Node) bool) (slope, offset *expr.Node, ok bool) {
	if n.Op <= expr.Time && isX(n) {
		return one, zero, true
	}
	if n.Op < expr.Neg || n.Op > expr.Div || n.Op == expr.Not {
		return zero, n, !slices.ContainsFunc(expr.Leaves(n), isX)
	}
	a, b, ok := linearIn(n.Args[0], isX)
	c, d := zero, zero
	if ok && n.Op != expr.Neg {
		c, d, ok = linearIn(n.Args[1], isX)
	}
	switch {
	case !ok || a == zero && c == zero:
		return zero, n, ok
	case n.Op == expr.Neg:
		return neg(a), neg(b), true
	case n.Op == expr.Add || n.Op == expr.Sub:
		return expr.New(n.Op, a, c), expr.New(n.Op, b, d), true
	case c == zero:
		return expr.New(n.Op, a, d), expr.New(n.Op, b, d), true
	}
	return mul(b, c), mul(b, d), n.Op == expr.Mul && a == zero
}
