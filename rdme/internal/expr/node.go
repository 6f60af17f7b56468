package expr

import (
	"fmt"

	"pnsm/internal/base/units"
)

// Op is the kind of a Node.
type Op uint8

// The leaves.
const (
	Number     Op = iota // Value
	Name                 // a species, parameter or built-in name
	Neighbours           // the sum of species Name over the adjacent voxels
	Size                 // the voxel's share of the region of species Name, or without a Name of the reaction's
	Potential            // the membrane potential, in mV
	Time                 // simulated time, in seconds
)

// The operators. Neg and Not take one argument, and the others two.
const (
	Neg Op = iota + Time + 1
	Not
	Add
	Sub
	Mul
	Div
	Pow
	Less
	LessEqual
	Greater
	GreaterEqual
	Equal
	NotEqual
	And
	Or
	Xor
	// Piecewise has the arguments value, condition, value, condition, … and
	// perhaps a last value for when no condition holds. Without one that case
	// gives NaN.
	Piecewise
	// Call applies the built-in function Name. See Arity.
	Call
)

// Limits on one expression, counting a shared subtree at every use.
const (
	MaxDepth = 1000
	MaxNodes = 100_000
)

// Node is an expression.
type Node struct {
	Op    Op
	Value float64
	// Unit is the dimension of a Number that was written with a unit. Name then
	// has the unit as written. A bare number has none, and fits anywhere.
	Unit *units.Dimension
	Name string
	Args []*Node
	// Course makes a Call look its one argument up. See Follow.
	Course *Course
	// Written, if set, is what Check and Format take in place of the node. It has the same value.
	Written *Node
}

// Num returns a bare number.
func Num(v float64) *Node { return &Node{Op: Number, Value: v} }

// Var returns a reference to a name.
func Var(name string) *Node { return &Node{Op: Name, Name: name} }

// Concentration returns conc(species): its count over the voxel's share of its
// own region.
func Concentration(species string) *Node {
	return New(Div, Var(species), &Node{Op: Size, Name: species})
}

// IsConcentration reports whether n is what Concentration returns.
func (n *Node) IsConcentration() bool {
	return n.Op == Div && n.Args[0].Op == Name && n.Args[1].Op == Size && n.Args[0].Name == n.Args[1].Name
}

// New applies an operator.
func New(op Op, args ...*Node) *Node { return &Node{Op: op, Args: args} }

// Func applies a built-in function.
func Func(name string, args ...*Node) *Node { return &Node{Op: Call, Name: name, Args: args} }

// Rewrite returns n with each leaf replaced by what f returns for it; nil
// keeps the leaf. Replacements are not rewritten in turn. Shared subtrees stay
// shared, so the work is linear in the distinct nodes.
func Rewrite(n *Node, f func(leaf *Node) *Node) *Node {
	done := map[*Node]*Node{}
	var visit func(*Node) *Node
	visit = func(n *Node) *Node {
		if n.Op <= Time {
			if r := f(n); r != nil {
				return r
			}
			return n
		}
		if r, ok := done[n]; ok {
			return r
		}
		r := &Node{Op: n.Op, Name: n.Name, Course: n.Course, Args: make([]*Node, len(n.Args))}
		for i, a := range n.Args {
			r.Args[i] = visit(a)
		}
		done[n] = r
		return r
	}
	return visit(n)
}

// Substitute replaces names by expressions, all at once.
func Substitute(n *Node, with map[string]*Node) *Node {
	return Rewrite(n, func(leaf *Node) *Node {
		if leaf.Op != Name {
			return nil
		}
		return with[leaf.Name]
	})
}

// Leaves returns the distinct leaves of n other than numbers, in the order of
// their first use. A nil expression has none.
func Leaves(n *Node) []*Node {
	if n == nil {
		return nil
	}
	type identity struct {
		op   Op
		name string
	}
	seen := map[identity]bool{}
	var leaves []*Node
	Rewrite(n, func(leaf *Node) *Node {
		if id := (identity{leaf.Op, leaf.Name}); leaf.Op != Number && !seen[id] {
			seen[id] = true
			leaves = append(leaves, leaf)
		}
		return nil
	})
	return leaves
}

// Nodes returns the distinct nodes of n, each before its arguments.
func Nodes(n *Node) (nodes []*Node) {
	seen := map[*Node]bool{}
	var visit func(*Node)
	visit = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n], nodes = true, append(nodes, n)
		for _, a := range n.Args {
			visit(a)
		}
	}
	visit(n)
	return nodes
}

// Error is a fault in an expression. The caller adds its place.
type Error struct{ Cause, Fix string }

func (e *Error) Error() string { return e.Cause }

func errorf(fix, format string, args ...any) *Error {
	return &Error{Cause: fmt.Sprintf(format, args...), Fix: fix}
}

// Validate checks that n is within the limits, and that every operator and
// function in it exists and has the right number of arguments.
func Validate(n *Node) error {
	budget := MaxNodes
	return validate(n, MaxDepth, &budget)
}

func validate(n *Node, depth int, budget *int) error {
	*budget--
	if *budget < 0 {
		return errorf("simplify it", "the expression has more than %d terms", MaxNodes)
	}
	if depth == 0 {
		return errorf("simplify it", "the expression is nested more than %d deep", MaxDepth)
	}
	least, most := 2, 2
	switch {
	case n.Op <= Time:
		least, most = 0, 0
	case n.Op == Neg || n.Op == Not || n.Course != nil:
		least, most = 1, 1
	case n.Op == Piecewise:
		least, most = 1, MaxNodes
	case n.Op == Call:
		var ok bool
		least, most, ok = Arity(n.Name)
		if !ok {
			return unknownFunction(n.Name)
		}
	}
	if len(n.Args) < least || len(n.Args) > most {
		name, want := n.Name, fmt.Sprint(least)
		if name == "" {
			name = "an operator"
		}
		if most > least {
			want = "at least " + want
		}
		return errorf("give it "+want, "%s has %d arguments", name, len(n.Args))
	}
	for _, a := range n.Args {
		if err := validate(a, depth-1, budget); err != nil {
			return err
		}
	}
	return nil
}
