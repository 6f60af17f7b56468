package expr

import (
	"math"
	"slices"

	"pnsm/internal/base/portable"
)

// Hodgkin and Huxley's rates have the form x / (exp(x) − 1). As written that is 0/0 at x = 0,
// loses its digits nearby, and has no bounds across it. 1 / exprel(x) is the same function
// without those faults.

// exprel returns (exp(x) − 1) / x, and its limit at 0.
func exprel(x float64) float64 {
	switch {
	case x == 0:
		return 1
	case math.IsInf(x, 1):
		return x
	}
	return portable.Expm1(x) / x
}

// WithLimits returns n with exprel wherever a product divides by exp(y) − 1 or 1 − exp(y), and
// shares a factor with y. It returns n itself if there is no such place.
func WithLimits(n *Node) *Node {
	if n == nil || n.Written != nil {
		return n
	}
	mended := withLimits(n)
	if mended == n {
		return n
	}
	return Standing(mended, n)
}

// Standing returns a node that computes n, and is checked and shown as written.
func Standing(n, written *Node) *Node {
	return &Node{Op: Mul, Args: []*Node{one, n}, Written: written}
}

func withLimits(n *Node) *Node {
	if n.Op <= Time {
		return n
	}
	if n.Op == Mul || n.Op == Div {
		if p := asProduct(n); p.cancel() {
			return withLimits(p.node())
		}
	}
	args := make([]*Node, len(n.Args))
	for i, a := range n.Args {
		args[i] = withLimits(a)
	}
	if slices.Equal(args, n.Args) {
		return n
	}
	return &Node{Op: n.Op, Name: n.Name, Course: n.Course, Args: args}
}

// fraction is a product, taken apart.
type fraction struct {
	above, below []*Node
	negative     bool
}

func asProduct(n *Node) (p fraction) {
	var gather func(n *Node, divides bool)
	gather = func(n *Node, divides bool) {
		switch {
		case n.Op == Neg:
			p.negative = !p.negative
			gather(n.Args[0], divides)
		case n.Op == Mul || n.Op == Div:
			gather(n.Args[0], divides)
			gather(n.Args[1], divides != (n.Op == Div))
		case divides:
			p.below = append(p.below, n)
		default:
			p.above = append(p.above, n)
		}
	}
	gather(n, false)
	return p
}

func (p *fraction) node() *Node {
	n := one
	for _, factor := range p.above {
		n = New(Mul, n, factor)
	}
	if p.negative {
		n = New(Neg, n)
	}
	for _, factor := range p.below {
		n = New(Div, n, factor)
	}
	return n
}

// cancel puts y × exprel(y) for one divisor exp(y) − 1, and cancels all that y shares with
// what is above the stroke. It reports whether there was one that shares a factor which varies.
func (p *fraction) cancel() bool {
	for i, divisor := range p.below {
		y, reversed := exponentIn(divisor)
		if y == nil {
			continue
		}
		inner := asProduct(y)
		next := fraction{slices.Clone(p.above), slices.Clone(p.below), p.negative != inner.negative != reversed}
		next.below[i] = Func("exprel", y)
		for _, factor := range inner.above {
			j := slices.IndexFunc(next.above, func(a *Node) bool { return likeness(a, factor) != 0 })
			if j < 0 || Leaves(factor) == nil {
				next.below = append(next.below, factor)
				continue
			}
			next.negative = next.negative != (likeness(next.above[j], factor) < 0)
			next.above = slices.Delete(next.above, j, j+1)
		}
		if len(next.above) < len(p.above) {
			next.above = append(next.above, inner.below...)
			*p = next
			return true
		}
	}
	return false
}

// exponentIn returns the y of exp(y) − 1, or with reversed of 1 − exp(y), or nil.
func exponentIn(n *Node) (y *Node, reversed bool) {
	terms := termsOf(n, false)
	if len(terms) != 2 || terms[0].negative == terms[1].negative {
		return nil, false
	}
	for i, t := range terms {
		if other := terms[1-i].node; t.node.Op == Call && t.node.Name == "exp" && other.Op == Number && other.Value == 1 {
			return t.node.Args[0], t.negative
		}
	}
	return nil, false
}

type term struct {
	node     *Node
	negative bool
}

func termsOf(n *Node, negative bool) []term {
	switch n.Op {
	case Neg:
		return termsOf(n.Args[0], !negative)
	case Add, Sub:
		return append(termsOf(n.Args[0], negative), termsOf(n.Args[1], negative != (n.Op == Sub))...)
	}
	return []term{{n, negative}}
}

// likeness returns 1 if two sums have the same terms, −1 if they have opposite ones, and otherwise 0.
func likeness(a, b *Node) int {
	keys := func(n *Node, negative bool) (list []string) {
		for _, t := range termsOf(n, negative) {
			sign := "+"
			if t.negative {
				sign = "-"
			}
			list = append(list, sign+Key(t.node))
		}
		slices.Sort(list)
		return list
	}
	switch own := keys(a, false); {
	case slices.Equal(own, keys(b, false)):
		return 1
	case slices.Equal(own, keys(b, true)):
		return -1
	}
	return 0
}

// Exponents returns each y for which n divides by exp(y) − 1 or 1 − exp(y), other than under
// a condition. n may be nil.
func Exponents(n *Node) (found []*Node) {
	if n == nil || n.Op == Piecewise {
		return nil
	}
	if n.Op == Div {
		for _, divisor := range asProduct(n.Args[1]).above {
			if y, _ := exponentIn(divisor); y != nil {
				found = append(found, y)
			}
		}
	}
	for _, a := range n.Args {
		found = append(found, Exponents(a)...)
	}
	return found
}
