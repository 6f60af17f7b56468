package expr

import (
	"math"
	"strconv"
	"strings"

	"pnsm/internal/base/units"
)

// Format writes n for a reader, in the syntax of a model file. Numbers keep the
// units that they were written with, and twelve digits. The text stops, with an
// ellipsis, soon after limit bytes.
func Format(n *Node, limit int) string {
	f := formatter{limit: limit}
	f.write(n, 0)
	if f.cut {
		f.WriteString("…")
	}
	return f.String()
}

type formatter struct {
	strings.Builder
	limit int
	cut   bool
}

// How tightly each kind of expression binds.
const (
	bindsOr = iota + 1
	bindsAnd
	bindsNot
	bindsComparison
	bindsSum
	// A number with a unit is bracketed in a product, where "2 /s / k" would be hard to read.
	bindsQuantity
	bindsProduct
	bindsSign
	bindsPower
	bindsAtom
)

// infixes has each infix operator's sign, how it binds, and how its operands must.
var infixes = map[Op]struct {
	sign               string
	binds, left, right int
}{
	Or: {" or ", bindsOr, bindsOr, bindsAnd}, And: {" and ", bindsAnd, bindsAnd, bindsNot},
	Less: {" < ", bindsComparison, bindsSum, bindsSum}, LessEqual: {" <= ", bindsComparison, bindsSum, bindsSum},
	Greater: {" > ", bindsComparison, bindsSum, bindsSum}, GreaterEqual: {" >= ", bindsComparison, bindsSum, bindsSum},
	Equal: {" == ", bindsComparison, bindsSum, bindsSum}, NotEqual: {" != ", bindsComparison, bindsSum, bindsSum},
	Add: {" + ", bindsSum, bindsSum, bindsQuantity}, Sub: {" - ", bindsSum, bindsSum, bindsQuantity},
	Mul: {" * ", bindsProduct, bindsProduct, bindsSign}, Div: {" / ", bindsProduct, bindsProduct, bindsSign},
	Pow: {"^", bindsPower, bindsAtom, bindsSign},
}

func binding(n *Node) int {
	switch o, infix := infixes[n.Op]; {
	case infix && !n.IsConcentration():
		return o.binds
	case n.Op == Not:
		return bindsNot
	case n.Op == Number && n.Name != "" || n.Op == Neg && n.Args[0].Unit != nil:
		return bindsQuantity
	case n.Op == Neg || n.Op == Number && math.Signbit(n.Value):
		return bindsSign
	}
	return bindsAtom
}

func (f *formatter) put(text string) {
	f.cut = f.cut || f.Len() >= f.limit
	if !f.cut {
		f.WriteString(text)
	}
}

// write puts n in brackets unless it binds at least so tightly.
func (f *formatter) write(n *Node, least int) {
	if f.cut {
		return
	}
	if n.Written != nil {
		n = n.Written
	}
	if binding(n) < least {
		f.put("(")
		defer f.put(")")
	}
	switch o, infix := infixes[n.Op]; {
	case n.IsConcentration():
		f.call("conc", n.Args[0])
	case infix:
		f.write(n.Args[0], o.left)
		f.put(o.sign)
		f.write(n.Args[1], o.right)
	case n.Op == Neg && n.Args[0].Unit != nil:
		f.put("-")
		f.leaf(n.Args[0])
	case n.Op == Neg:
		f.put("-")
		f.write(n.Args[0], bindsPower)
	case n.Op == Not:
		f.put("not ")
		f.write(n.Args[0], bindsNot)
	case n.Op == Xor:
		f.call("xor", n.Args...)
	case n.Op == Piecewise:
		f.piecewise(n.Args)
	case n.Op == Call:
		f.call(n.Name, n.Args...)
	default:
		f.leaf(n)
	}
}

func (f *formatter) leaf(n *Node) {
	switch {
	case n.Op == Number:
		unit, _ := units.Scan(" "+n.Name, nil)
		f.put(strings.TrimSpace(strconv.FormatFloat((n.Value-unit.Zero())/unit.Of("1"), 'g', 12, 64) + " " + n.Name))
	case n.Op == Time:
		f.put("t")
	case n.Op == Potential:
		f.put("V")
	case n.Op == Neighbours:
		f.call("neighbours", Var(n.Name))
	case n.Op == Size && n.Name == "":
		f.put("size")
	case n.Op == Size:
		f.call("size", Var(n.Name))
	case IsIdentifier(n.Name):
		f.put(n.Name)
	default:
		f.put("'" + n.Name + "'")
	}
}

func (f *formatter) call(name string, args ...*Node) {
	f.put(name + "(")
	for i, arg := range args {
		if i > 0 {
			f.put(", ")
		}
		f.write(arg, 0)
	}
	f.put(")")
}

func (f *formatter) piecewise(args []*Node) {
	switch len(args) {
	case 0:
		f.put("NaN")
	case 1:
		f.write(args[0], 0)
	default:
		f.call("if", args[1], args[0], New(Piecewise, args[2:]...))
	}
}
