package expr

import "pnsm/internal/base/units"

// A temperature in degrees Celsius is read as its kelvins. A difference, such as the ten
// degrees of a Q10, would so become 283.15 K, and is refused.

// IsCelsius reports whether n is a number of degrees Celsius.
func (n *Node) IsCelsius() bool { return n.zero() != 0 }

func (n *Node) zero() float64 {
	if n.Op != Number || n.Unit == nil || *n.Unit != units.Temperature {
		return 0
	}
	u, _ := units.Scan(" "+n.Name, nil)
	return u.Zero()
}

// negated returns −n. The sign of "-5 degC" belongs to the degrees.
func negated(n *Node) *Node {
	if !n.IsCelsius() {
		return New(Neg, n)
	}
	below := *n
	below.Value = n.zero() - (n.Value - n.zero())
	return &below
}

// checkCelsius refuses degrees Celsius in a place where a difference may be meant.
func checkCelsius(n *Node) error {
	for i, a := range n.Args {
		if a.IsCelsius() && (n.Op == Mul || n.Op == Div || n.Op == Add && i == 1) {
			return errorf(`write a difference in K, as in "3^((T - 6.3 degC) / 10 K)", and give a temperature a name under [parameters]`,
				"%s could be a temperature or a difference of two here", Format(a, MaxNodes))
		}
		if err := checkCelsius(a); err != nil {
			return err
		}
	}
	return nil
}
