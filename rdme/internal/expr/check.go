package expr

import (
	"errors"

	"pnsm/internal/base/units"
)

// Kind is what is known of an expression's dimension.
type Kind struct {
	// Dimension takes every bare factor for a pure number.
	Dimension units.Dimension
	// Loose says that there is a bare factor, which may stand for any dimension.
	Loose bool
	// Stated says that a written unit went into Dimension.
	Stated bool
	// Counted says that a species' count went into it.
	Counted bool
}

// Bare is the kind of a number without a unit.
var Bare = Kind{Loose: true}

// IsBare reports whether k comes from bare numbers alone.
func (k Kind) IsBare() bool { return k.Loose && !k.Stated }

// Fits reports whether k may stand where d is needed.
func (k Kind) Fits(d units.Dimension) bool { return k.Loose || k.Dimension.Equal(d) }

// Symbol is what Check needs to know of a leaf.
type Symbol struct {
	Kind Kind
	// Constant says that the leaf has Value in every voxel.
	Constant bool
	Value    float64
}

// Check resolves every leaf of n and returns its kind. Doubts are the things
// that are allowed but probably not meant.
func Check(n *Node, lookup func(leaf *Node) (Symbol, error)) (k Kind, doubts []string, err error) {
	if err := Validate(n); err != nil {
		return Kind{}, nil, err
	}
	c := checker{lookup: lookup}
	k, err = c.check(n)
	return k, c.doubts, err
}

type checker struct {
	lookup func(*Node) (Symbol, error)
	doubts []string
}

func (c *checker) check(n *Node) (Kind, error) {
	switch {
	case n.Written != nil:
		return c.check(n.Written)
	case n.Op == Number && n.Unit != nil:
		return Kind{Dimension: *n.Unit, Stated: true}, nil
	case n.Op == Number:
		return Bare, nil
	case n.Op <= Time:
		s, err := c.lookup(n)
		return s.Kind, err
	}
	args := make([]Kind, len(n.Args))
	// pure is the kind of a truth value or a transcendental function. Of bare
	// numbers alone it is itself bare.
	pure := Bare
	for i, a := range n.Args {
		var err error
		args[i], err = c.check(a)
		if err != nil {
			return Kind{}, err
		}
		if args[i] != Bare {
			pure = Kind{}
		}
	}
	switch n.Op {
	case Neg:
		return args[0], nil
	case Add, Sub:
		return c.common("add or subtract", args)
	case Mul:
		return product(args[0], args[1], 1), nil
	case Div:
		return product(args[0], args[1], -1), nil
	case Pow:
		return c.power(args[0], args[1], n.Args[1])
	case Not, And, Or, Xor:
		return pure, needPure("a condition", "compare it with something", args...)
	case Piecewise:
		var values []Kind
		for i, k := range args {
			if i%2 == 0 {
				values = append(values, k)
			} else if err := needPure("a condition", "compare it with something", k); err != nil {
				return Kind{}, err
			}
		}
		return c.common("choose between", values)
	case Call:
		return c.call(n, args, pure)
	}
	_, err := c.common("compare", args)
	return pure, err
}

func (c *checker) call(n *Node, args []Kind, pure Kind) (Kind, error) {
	if n.Course != nil {
		return Kind{}, nil
	}
	if n.Name == "pow" {
		return c.power(args[0], args[1], n.Args[1])
	}
	k := args[0]
	switch functions[n.Name].signature {
	case keeps:
		return c.common("take "+n.Name+" of", args)
	case squareRoot:
		k.Dimension = k.Dimension.Pow(1.0 / 2)
		return k, nil
	case cubeRoot:
		k.Dimension = k.Dimension.Pow(1.0 / 3)
		return k, nil
	case anyToPure:
		return pure, nil
	}
	return pure, needPure("the argument of "+n.Name, "divide it by a quantity of the same dimension", k)
}

func needPure(what, fix string, kinds ...Kind) error {
	for _, k := range kinds {
		// With no unit anywhere, sin(t) takes the time in seconds, and exp(V) the potential in mV.
		if bareTime := !k.Stated && k.Dimension.Length == 0; !k.Fits(units.Pure) && !bareTime {
			return errorf(fix, "%s must be a pure number, but is %s", what, k.Dimension.Describe())
		}
	}
	return nil
}

func product(a, b Kind, sign float64) Kind {
	return Kind{a.Dimension.Times(b.Dimension.Pow(sign)), a.Loose || b.Loose, a.Stated || b.Stated, a.Counted || b.Counted}
}

var errVaries = errors.New("the expression varies")

func (c *checker) power(base, kind Kind, exponent *Node) (Kind, error) {
	if err := needPure("an exponent", "write a power of ten as in 1e6, before the unit", kind); err != nil {
		return Kind{}, err
	}
	if base.Dimension.Equal(units.Pure) {
		return base, nil
	}
	p, err := eval(exponent, func(leaf *Node) (float64, error) {
		if s, err := c.lookup(leaf); err == nil && s.Constant {
			return s.Value, nil
		}
		return 0, errVaries
	})
	if err == nil {
		base.Dimension = base.Dimension.Pow(p)
		return base, nil
	}
	base.Dimension, kind = units.Pure, base
	return base, needPure("the base of a varying exponent", "divide it by a quantity of the same dimension", kind)
}

// common returns the kind that all of kinds must share.
func (c *checker) common(verb string, kinds []Kind) (Kind, error) {
	a := kinds[0]
	for _, b := range kinds[1:] {
		if a.Loose && (!b.Loose || b.Stated && !a.Stated) {
			a, b = b, a // a says more than b
		}
		switch differ := !a.Dimension.Equal(b.Dimension); {
		case differ && !b.Loose:
			return Kind{}, mismatch(verb, a, b)
		case differ && a.Stated && a.Counted && a.Dimension.Length > 0 && a.Dimension.Time == 0 && b == Bare:
			// As in 1 + A/K, with K a concentration.
			c.doubts = append(c.doubts, "a count is divided by a concentration and then meets a bare number: "+useConc)
		case differ && a.Stated != b.Stated && a.Counted != b.Counted && perSize(a, b):
			// As in 2*A > K.
			c.doubts = append(c.doubts, "a multiple of a count meets a concentration: "+useConc)
		}
		a.Stated, a.Counted = a.Stated || b.Stated, a.Counted || b.Counted
	}
	return a, nil
}

const useConc = "species are counts here, so write the concentration of A as conc(A)"

// perSize reports whether one kind is a count and the other has a smaller power
// of length, which division by a size would mend.
func perSize(a, b Kind) bool {
	if a.Dimension.Length < b.Dimension.Length {
		a, b = b, a
	}
	return a.Counted && b.Dimension.Length < 0 && a.Dimension.Time == b.Dimension.Time
}

func mismatch(verb string, a, b Kind) error {
	fix := "give both the same dimension"
	if perSize(a, b) {
		fix = useConc
	}
	return errorf(fix, "cannot %s %s and %s", verb, a.describe(), b.describe())
}

func (k Kind) describe() string {
	if k.Counted && k.Dimension.Equal(units.Pure) {
		return "a count"
	}
	return k.Dimension.Describe()
}
