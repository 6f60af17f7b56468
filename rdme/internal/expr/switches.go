package expr

// Switches returns expressions whose values are constant in pieces, and at least one of
// which changes wherever n jumps as the time passes.
func Switches(n *Node) (switches []*Node) {
	if !Has(n, func(leaf *Node) bool { return leaf.Op == Time }) {
		return nil
	}
	switch {
	case n.Op >= Less && n.Op <= NotEqual, isWhole(n), n.Op == Call && n.Name == "sign", n.Course != nil && n.Course.steps:
		return []*Node{n}
	case n.Op == Call && (n.Name == "mod" || n.Name == "rem"):
		switches = []*Node{Func("floor", New(Div, n.Args[0], n.Args[1]))}
	}
	for _, a := range n.Args {
		switches = append(switches, Switches(a)...)
	}
	return switches
}
