package rdme

import (
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// fieldIndex returns which entry of [fields] has a name, or -1.
func (c *compiler) fieldIndex(name string) int {
	return slices.IndexFunc(c.model.Fields, func(f model.Field) bool { return f.Name == name })
}

// reads reports whether an expression has a leaf with one of some meanings.
func (c *compiler) reads(e model.Expr, in scope, meanings ...meaning) bool {
	return slices.ContainsFunc(expr.Leaves(e.Node), func(leaf *expr.Node) bool {
		m, _ := c.resolve(leaf, in)
		return slices.Contains(meanings, m)
	})
}

// variesInSpace reports whether a quantity reads x, y, z or a field.
func (c *compiler) variesInSpace(e model.Expr) bool {
	return c.reads(e, scope{place: true}, isAxis, isField)
}

// A field is a function of position: a where, an amount of molecules, a rate, a
// diffusion constant or a velocity. One goroutine may use it at a time.
type field struct {
	program *expr.Program
	points  [][3]float64
	// data has the values of the entries of [fields] that the program reads. They
	// follow the three coordinates in inputs.
	data   [][]float64
	inputs []float64
	// elements has the elementData of each of data.
	elements []*elementData
	// means, if set, has the values by voxel, in place of those at the points.
	means []float64
}

// field compiles a checked expression for the given values of the parameters, to be
// read in a region. One that was left out is 1 everywhere.
func (c *compiler) field(e model.Expr, values []float64, within *region) (field, error) {
	if !e.Given() {
		return field{}, nil
	}
	f, in := field{points: c.net.Positions}, scope{place: true, time: true}
	e.Node = c.parameters.unfold(e.Node, values)
	slots := map[int]int{}
	for _, leaf := range expr.Leaves(e.Node) {
		if m, i := c.resolve(leaf, in); m == isField {
			slots[i], f.data = len(axes)+len(f.data), append(f.data, c.fields[i].in(within))
			f.elements = append(f.elements, c.fields[i].elements)
		}
	}
	f.inputs = make([]float64, len(axes)+len(f.data))
	var err error
	f.program, err = expr.Compile(e.Node, func(leaf *expr.Node) (expr.Binding, error) {
		switch m, i := c.resolve(leaf, in); m {
		case isAxis:
			return expr.Input(i), nil
		case isField:
			return expr.Input(slots[i]), nil
		case isTime:
			return expr.Constant(c.parameters.timeOf(values)), nil
		case isPotential:
			return expr.Constant(c.parameters.resting), nil
		default:
			return expr.Constant(values[i]), nil
		}
	})
	return f, e.At.Wrap(err)
}

// at returns the value at a voxel's centre.
func (f field) at(voxel int) float64 {
	if f.program == nil {
		return 1
	}
	if f.means != nil {
		return f.means[voxel]
	}
	if f.data == nil {
		return f.program.Eval(f.points[voxel][:])
	}
	return f.atPoint(voxel, f.points[voxel])
}

// atPoint returns the value at a point, with the data of the given voxel.
func (f field) atPoint(voxel int, point [3]float64) float64 {
	f.load(voxel, point)
	return f.program.Eval(f.inputs)
}

func (f field) load(voxel int, point [3]float64) {
	*(*[3]float64)(f.inputs) = point
	for i, values := range f.data {
		f.inputs[len(point)+i] = values[voxel]
	}
}
