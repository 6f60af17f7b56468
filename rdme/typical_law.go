package rdme

import (
	"cmp"
	"slices"

	"pnsm/rdme/internal/expr"
)

// sampledLaw evaluates a propensity with counts that need not be whole, on a
// voxel that may be enlarged.
type sampledLaw struct {
	t       *typical
	r       *reaction
	program *expr.Program
	// leaves says what each of inputs is.
	leaves []resolved
	inputs []float64
	// evaluated counts the calls of eval.
	evaluated int
}

type resolved struct {
	meaning meaning
	index   int
}

// law returns a reaction's law, set to read t's densities.
func (t *typical) law(r *reaction) *sampledLaw {
	if l := t.laws[r]; l != nil {
		l.t = t
		return l
	}
	l := &sampledLaw{t: t, r: r}
	// The law has been checked, and the binding cannot fail.
	l.program, _ = expr.Compile(t.c.parameters.unfold(r.source.Propensity.Node, t.values), func(leaf *expr.Node) (expr.Binding, error) {
		m, i := t.c.resolve(leaf, scope{place: true, region: r.region})
		if m == isParameter {
			return expr.Constant(t.values[i]), nil
		}
		if !slices.Contains(l.leaves, resolved{m, i}) {
			l.leaves = append(l.leaves, resolved{m, i})
		}
		return expr.Input(slices.Index(l.leaves, resolved{m, i})), nil
	})
	l.inputs = make([]float64, len(l.leaves))
	t.laws[r] = l
	return l
}

// fill sets the inputs to the means of a voxel that is so many times as large.
func (l *sampledLaw) fill(voxel int32, times float64) {
	c := l.t.c
	for i, leaf := range l.leaves {
		switch leaf.meaning {
		case isAxis:
			l.inputs[i] = c.net.Positions[voxel][leaf.index]
		case isField:
			l.inputs[i] = c.fields[leaf.index].in(l.r.region)[voxel]
		case isTime:
			l.inputs[i] = l.t.now()
		case isPotential:
			l.inputs[i] = c.parameters.resting
		case isSize:
			l.inputs[i] = times * l.r.region.Shares()[voxel]
		case isHome:
			l.inputs[i] = times * cmp.Or(c.homes[leaf.index].Shares()[voxel], 1) // as in homeColumn
		case isSpecies:
			l.inputs[i] = times * min(l.t.density[leaf.index], densest) * c.homes[leaf.index].Shares()[voxel]
		default: // neighbours()
			l.inputs[i] = 0
		}
	}
}

func (l *sampledLaw) eval() float64 {
	l.evaluated++
	return l.program.Eval(l.inputs)
}

// species returns those whose counts in its own voxel the law reads.
func (l *sampledLaw) species() (list []int) {
	for _, leaf := range l.leaves {
		if leaf.meaning == isSpecies {
			list = append(list, leaf.index)
		}
	}
	return list
}

// senses reports whether the law reads the neighbours.
func (l *sampledLaw) senses() bool {
	return slices.ContainsFunc(l.leaves, func(leaf resolved) bool { return leaf.meaning == isNeighbours })
}
