package sbml

import (
	"math"
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

func (t *Translation) fillParameters() error {
	var kept []model.Parameter
	for _, p := range t.m.Parameters {
		s := t.symbols[p.Name]
		var err error
		switch {
		case s == nil:
		case t.overridden[s]:
			p.Value.Node, err = t.inFileUnits(s, p.Value)
		case s.kind == compartmentKind && s.start == nil:
			p.Value.Node = one
		case !held(s):
			continue // meaningNow deals with any use of it
		default:
			p.Value.Node, err = t.initial.expand(s.start, s.at)
			if err == nil {
				p.Value.Node = t.withLimits(p.Value.Node, t.mayBeZero)
			}
		}
		if err != nil {
			return err
		}
		kept = append(kept, p)
	}
	for _, e := range t.m.Events {
		for i, p := range e.Set {
			if s := t.symbols[p.Name]; s != nil {
				var err error
				e.Set[i].Value.Node, err = t.inFileUnits(s, p.Value)
				if err != nil {
					return err
				}
			}
		}
	}
	t.m.Parameters = kept
	return nil
}

// held reports whether s has a value that a model's parameter can hold.
func held(s *symbol) bool { return s.start != nil && finite(s.start.Value) }

// inFileUnits converts a value that was given for s outside the SBML file. A
// bare number is in the file's units already.
func (t *Translation) inFileUnits(s *symbol, value model.Expr) (*expr.Node, error) {
	kind := t.kindOf(value.Node, map[string]expr.Kind{})
	if !kind.Stated {
		return value.Node, nil
	}
	u, declared := unit{scale: 1}, true
	switch name := s.source.get("units"); {
	case s.kind == compartmentKind:
		u = unit{scale: s.unit.scale, length: float64(s.dimension)}
	case s.kind == parameterKind && name != "":
		var err error
		u, err = t.unit(s.source, name)
		if err != nil {
			return nil, err
		}
	default:
		declared = false
	}
	converts := t.time != 1 || kind.Dimension.Length != 0 ||
		slices.ContainsFunc(t.order, func(s *symbol) bool { return s.kind == speciesKind && s.unit.scale != 1 })
	switch {
	case !declared && converts:
		return nil, value.At.Errorf("write a bare number, in the units of the SBML file", "the SBML file declares no units for %s, so a unit cannot be converted", s.id)
	case declared && (kind.Dimension.Length != u.length || kind.Dimension.Time != u.time):
		return nil, value.At.Errorf("give it that dimension, or write a bare number in the file's units",
			"the value is %s, but the SBML file gives %s the dimension µm^%v s^%v", kind.Dimension.Describe(), s.id, u.length, u.time)
	}
	// The product with a bare 1 keeps the result from being checked against the
	// file's own bare numbers.
	return expr.New(expr.Mul, div(value.Node, expr.Num(u.scale)), one), nil
}

// kindOf returns the dimension of a quantity. Faults are left for the compiler
// to report.
func (t *Translation) kindOf(n *expr.Node, seen map[string]expr.Kind) expr.Kind {
	kind, _, _ := expr.Check(n, func(leaf *expr.Node) (expr.Symbol, error) {
		if _, ok := seen[leaf.Name]; !ok {
			seen[leaf.Name] = expr.Bare
			if i := slices.IndexFunc(t.m.Parameters, func(p model.Parameter) bool { return p.Name == leaf.Name }); i >= 0 && t.symbols[leaf.Name] == nil {
				seen[leaf.Name] = t.kindOf(t.m.Parameters[i].Value.Node, seen)
			}
		}
		return expr.Symbol{Kind: seen[leaf.Name]}, nil
	})
	return kind
}

// mostOnGrid bounds the molecules of a species in the file's own geometry. One jump
// of each would take a day.
const mostOnGrid = 1e12

// fillSpecies gives every species its starting value.
func (t *Translation) fillSpecies() error {
	placed := map[string]bool{}
	for _, p := range t.m.Placements {
		s := t.symbols[p.Species.Name]
		lacksStart := s != nil && s.start == nil
		placed[p.Species.Name] = placed[p.Species.Name] || isNumber(p.Time.Node, 0) && (p.Displaces() || lacksStart)
	}
	var placements []model.Placement
	var fullest *symbol
	most := 0.0
	for _, s := range t.order {
		if s.kind != speciesKind || s.computed() || placed[s.id] {
			continue
		}
		if s.start == nil {
			return s.at.Errorf("give it an initialAmount or an initialConcentration", "the species has no starting value")
		}
		start, err := t.initial.expand(s.start, s.at)
		if err != nil {
			return err
		}
		if !t.counted[s] {
			t.m.Parameters = append(t.m.Parameters, model.Parameter{Name: s.id, Value: model.Expr{Node: start, At: s.at}, Initial: true})
			continue
		}
		if !s.startIsAmount {
			size, err := t.initial.expand(expr.Var(s.home.id), s.at)
			if err != nil {
				return err
			}
			start = mul(start, size)
		}
		p := model.Placement{At: s.at, Species: model.Ref{Name: s.id, At: s.at}, Time: model.Expr{Node: zero, At: s.at}, Default: true}
		p.Amount = model.Expr{Node: mul(start, expr.Num(t.perUnit(s))), At: s.at}
		switch {
		case t.keepsAmount(s) && t.Continuous:
		case t.keepsAmount(s):
			n := t.atStart(p.Amount.Node)
			if n > most {
				fullest, most = s, n
			}
			t.doubtRounding(s, n)
			p.Amount.Node = expr.Func("round", p.Amount.Node)
		default:
			if t.onGrid() && !t.Continuous && t.greatest(p.Amount.Node) > max(most, mostOnGrid) {
				fullest, most = s, t.greatest(p.Amount.Node)
			}
			p.Measure, p.Amount.Node = model.Concentration, t.finished(t.withFields(div(p.Amount.Node, t.sites[s.home].reference), s.home, true), s.home)
		}
		placements = append(placements, p)
	}
	if most > mostOnGrid && t.onGrid() {
		return fullest.at.Errorf(t.sizeAdvice(most), "at its highest concentration the species would start with %.3g molecules, too many to move one by one", most)
	}
	if most > math.MaxInt32 {
		return fullest.at.Errorf(t.sizeAdvice(most), "the species starts with %.3g molecules, and a count holds at most %d", most, math.MaxInt32)
	}
	t.m.Placements = append(placements, t.m.Placements...)
	return nil
}
