package ensemble

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/internal/study/results"
)

// Units returns the unit in which to give each swept parameter as a number: that of
// its first value that is written with one, or else the parameter's base unit, which
// may be empty. parameters are those of any of the points.
func (s *Sweep) Units(parameters []network.Parameter) (list []string) {
	for i, name := range s.Names {
		var unit string
		for _, value := range s.values[i] {
			if q, ok := parseQuantity(value, isOneOf(parameters)); ok {
				unit = cmp.Or(unit, q.text)
			}
		}
		p, _ := parameterNamed(parameters, name)
		list = append(list, cmp.Or(unit, p.Unit))
	}
	return list
}

// Numbers returns a point's values in those units. parameters are the point's own,
// in which the model has worked out any expression.
func (s *Sweep) Numbers(values, in []string, parameters []network.Parameter) (numbers []*float64) {
	for i, name := range s.Names {
		q, plain := parseQuantity(values[i], isOneOf(parameters))
		p, known := parameterNamed(parameters, name)
		unit, _ := units.Scan(" "+in[i], nil)
		x := math.NaN()
		switch {
		case plain && q.text == in[i]:
			x = q.value()
		case p.Varies != "": // its value at the start would mislead
		case known && (p.Unit == "" || p.Unit == in[i] || in[i] == "") && unit.IsBase() && unit.Zero() == 0:
			x = p.Value
		case known && (p.Unit == "" || p.Unit == unit.Dimension.String()):
			x = inUnit(p.Value, unit)
		}
		var number *float64
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			number = &x
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func parameterNamed(parameters []network.Parameter, name string) (network.Parameter, bool) {
	i := slices.IndexFunc(parameters, func(p network.Parameter) bool { return p.Name == name })
	if i < 0 {
		return network.Parameter{}, false
	}
	return parameters[i], true
}

func isOneOf(parameters []network.Parameter) func(string) bool {
	return func(name string) bool {
		_, found := parameterNamed(parameters, name)
		return found
	}
}

// writeIndex writes the table of a sweep's folders: each parameter as it was
// written, and then each as a number.
func (p *Plan) writeIndex(w io.Writer) error {
	first := "folder"
	for slices.Contains(p.Parameters, first) {
		first += "_"
	}
	titles := append([]string{first}, p.Parameters...)
	for i, unit := range p.Units {
		if strings.HasPrefix(unit, "/") {
			unit = "1" + unit
		}
		titles = append(titles, p.Parameters[i]+" ("+cmp.Or(unit, "number")+")")
	}
	text := results.CSVHeader(titles...)
	for _, point := range p.Points {
		text = append(text, point.Folder...)
		for _, value := range point.Values {
			if !isNumber(value) { // -1 is no formula, and has to stay a number
				value = results.CSVText(value)
			}
			text = append(append(text, ','), value...)
		}
		for _, number := range point.Numbers {
			text = append(text, ',')
			if number != nil {
				text = results.AppendNumber(text, *number)
			}
		}
		text = append(text, '\n')
	}
	_, err := w.Write(text)
	return err
}
