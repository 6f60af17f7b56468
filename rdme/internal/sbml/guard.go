package sbml

import (
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// The limit of a law at a 0/0 is found by adding a far and a near fraction of a
// molecule to every count.
const (
	// nearNudge is far below one molecule, and leaves 1 − exp(−x) enough digits.
	farNudge, nearNudge = 1e-4, 1e-6
	// nudgeTilt makes the species' nudges differ by up to a half, so that there are
	// two directions to come from.
	nudgeTilt = 0.5
	// limitTolerance is how closely the two values agree where there is a limit.
	limitTolerance = 0.01
	// poleGrowth is less than even 1/√n grows on the way from far to near.
	poleGrowth = 3
	// smoothShrink is well below the factor of 50 by which the differences of a
	// smooth law shrink from far to near, and above that of even a logarithm.
	smoothShrink = 10
)

// doubts is what a law did in some state that a propensity may not.
type doubts struct {
	dry       bool // it was above 0 without the reactants
	negative  bool
	undefined bool // it was 0/0, with no limit
}

// guard makes a propensity of a law that was written for differential
// equations. Wherever the law is a valid propensity, it keeps its every bit. For real
// amounts it only gets its limits.
func (t *Translation) guard(law *expr.Node, changes []change) (*expr.Node, doubts) {
	var needs []*expr.Node
	for _, c := range changes {
		if c.needs > 0 && !c.spared && !t.clampedEverywhere(c.species) && !t.Continuous {
			// Not "at least needs", which a clamp's level of 0.3 would fail.
			needs = append(needs, expr.New(expr.Greater, expr.Var(c.species.id), expr.Num(float64(c.needs-1))))
		}
	}
	supplied := fold(expr.And, one, needs)
	p := t.newProbe(and(supplied, law))
	d := doubts{dry: p.finds(and(expr.New(expr.Not, supplied), expr.New(expr.Greater, law, zero)))}
	signed := maySubtract(law)
	written := law
	law = t.withLimits(law, t.crossesZero)
	if undefined := and(supplied, expr.New(expr.NotEqual, law, law)); p.finds(undefined) {
		limit, arbitrary := t.limit(written)
		if p.finds(and(undefined, expr.New(expr.Equal, limit, limit))) {
			d.undefined = p.finds(and(undefined, arbitrary))
			defined := expr.New(expr.Equal, law, law)
			if readsTime(law) {
				defined = isFinite(law) // which bounds over an interval can decide
			}
			law = expr.New(expr.Piecewise, law, defined, limit)
		}
	}
	d.negative = p.finds(and(supplied, expr.New(expr.Less, law, zero)))
	if (d.negative || signed) && !t.Continuous {
		law = expr.Func("max", law, zero)
	}
	if needs != nil {
		law = expr.New(expr.Piecewise, law, supplied, zero)
	}
	return law, d
}

func and(a, b *expr.Node) *expr.Node { return expr.New(expr.And, a, b) }

// maySubtract reports whether n has more in it than sums, products, quotients
// and powers.
func maySubtract(n *expr.Node) bool {
	plain := n.Op <= expr.Time || n.Op == expr.Add || n.Op == expr.Mul || n.Op == expr.Div || n.Op == expr.Pow
	return !plain || slices.ContainsFunc(n.Args, maySubtract)
}

func (t *Translation) clampedEverywhere(s *symbol) bool {
	return slices.ContainsFunc(t.m.Clamps, func(c model.Clamp) bool { return c.Species.Name == s.id && c.In == nil && !c.Where.Given() })
}

// limit returns the value to give a law in a state where it is 0/0, 0 × ∞ or
// ∞/∞. The state is approached from two directions. If both give one value, that
// is the limit. If the law shrinks on the way, the limit is 0, and if it grows
// there is a pole, which stays undefined. Otherwise, as for A/(A + B) in an empty
// voxel, there is no limit: each 0/0 then counts as 0, and arbitrary holds.
func (t *Translation) limit(law *expr.Node) (value, arbitrary *expr.Node) {
	species := t.countedIn(law)
	nudged := func(distance, tilt float64) *expr.Node {
		counts := map[string]*expr.Node{}
		for i, s := range species {
			share := 1 + tilt*float64(i)/float64(len(species))
			counts[s.id] = add(expr.Var(s.id), expr.Num(distance*share))
		}
		return expr.Substitute(law, counts)
	}
	near, far, aside := nudged(nearNudge, nudgeTilt), nudged(farNudge, nudgeTilt), nudged(farNudge, -nudgeTilt)
	within := func(a *expr.Node, factor float64, b *expr.Node) *expr.Node {
		return expr.New(expr.LessEqual, expr.Func("abs", a), mul(expr.Num(factor), expr.Func("abs", b)))
	}
	agree := within(sub(aside, near), limitTolerance, near)
	shrinks, bounded := within(near, 1.0/poleGrowth, far), within(near, poleGrowth, far)
	arbitrary = and(expr.New(expr.Not, expr.New(expr.Or, agree, shrinks)), bounded)
	zeroed := t.zeroOverZero(law)
	zeroed = expr.New(expr.Piecewise, zeroed, expr.New(expr.Equal, zeroed, zeroed), zero) // 0 × ∞ is left
	return expr.New(expr.Piecewise, near, agree, zero, shrinks, zeroed, bounded), arbitrary
}

// zeroOverZero makes every fraction in n whose denominator reads a count 0 where
// its numerator is.
func (t *Translation) zeroOverZero(n *expr.Node) *expr.Node {
	if n.Args == nil {
		return n
	}
	r := &expr.Node{Op: n.Op, Name: n.Name}
	for _, a := range n.Args {
		r.Args = append(r.Args, t.zeroOverZero(a))
	}
	if n.Op == expr.Div && t.countedIn(n.Args[1]) != nil {
		return expr.New(expr.Piecewise, zero, expr.New(expr.Equal, r.Args[0], zero), r)
	}
	return r
}
