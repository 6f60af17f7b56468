package sbml

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

const (
	// maxStoichiometry is far above any real use, and far below an overflow.
	maxStoichiometry = 1_000_000
	// maxScaled bounds the molecules in one event of a scaled reaction. It admits
	// three decimals, and keeps an event small beside a cell's metabolites.
	maxScaled = 10_000
	// ratioRounding lets 4.33333333333333 be 13/3, and the Avogadro constants of two
	// decades be one.
	ratioRounding = 1e-6
)

// change is the net effect of a reaction on one counted species.
type change struct {
	species *symbol
	// needs is the molecules on the left side, and net the products less those.
	needs, net int32
	// spared says that the species is on the boundary, so the reaction leaves it alone.
	spared bool
	// weight, unless it is 0, multiplies net. Only real amounts can take one.
	weight float64
}

// part is a change as the file gives it.
type part struct {
	species    *symbol
	needs, net float64
	spared     bool
}

// changes returns what one event of a reaction does, and the events in a unit of
// its extent. That is 0 if it changes nothing.
func (t *Translation) changes(r *reaction) (list []change, events float64, err error) {
	parts, err := t.parts(r)
	if err != nil {
		return nil, 0, err
	}
	steps, events, err := t.steps(r, parts)
	if err != nil {
		return nil, 0, err
	}
	if t.Continuous {
		return exactChanges(parts, steps), events, nil
	}
	times := wholeMultiple(steps)
	if times == 0 {
		p := parts[max(0, slices.IndexFunc(steps, func(v float64) bool { return !isNearlyWhole(v) }))]
		return nil, 0, r.at.Errorf("round the stoichiometries, or give each product a reaction of its own"+orByMean(),
			"the stoichiometry %v of %s is not supported: no multiple of the reaction is in whole molecules, up to %d of each", math.Abs(p.net), p.species.id, maxScaled)
	}
	most := 0.0
	for i, p := range parts {
		net, needs := math.Round(steps[i]*times), p.needs
		if net != p.net || needs != math.Floor(needs) {
			needs = max(-net, min(math.Ceil(needs), 1))
		}
		most = max(most, math.Abs(net))
		list = append(list, change{p.species, int32(needs), int32(net), p.spared, 0})
	}
	note(&t.notes.scaled, fmt.Sprintf("%s (× %.6g, up to %v molecules)", r.id, times, most), times != 1)
	return list, events / times, nil
}

// parts adds up the stoichiometry of each counted species.
func (t *Translation) parts(r *reaction) ([]part, error) {
	var list []part
	for k, p := range slices.Concat(r.reactants, r.products) {
		if !t.counted[p.species] {
			continue
		}
		v, err := t.constantValue(p.count, p.at, "stoichiometry")
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(list, func(c part) bool { return c.species == p.species })
		if i < 0 {
			i, list = len(list), append(list, part{species: p.species, spared: p.species.boundary && r.ruled == nil})
		}
		c := &list[i]
		if !(v >= 0 && v+max(c.needs, c.needs+c.net) <= maxStoichiometry) {
			return nil, p.at.Errorf("use a number of molecules from 0 to a million", "the stoichiometry %v of %s is not supported", v, p.species.id)
		}
		if k < len(r.reactants) {
			c.needs, v = c.needs+v, -v
		}
		if !c.spared {
			c.net += v
		}
	}
	return list, nil
}

func (t *Translation) constantValue(n *expr.Node, at model.Where, what string) (float64, error) {
	n, err := t.now.expand(n, at)
	if err != nil {
		return 0, err
	}
	v := t.estimate(n)
	if leaves := expr.Leaves(n); slices.ContainsFunc(leaves, t.varies) || leaves != nil && math.IsNaN(v) {
		return 0, at.Errorf("give it as a number, or by constant parameters of the SBML file",
			"a %s that depends on the time, a species or a value that can change is not supported", what)
	}
	return v, nil
}

// steps returns the molecules of each part that one event would change, and the
// events in a unit of extent. An event is one molecule of the extent, which has the
// species' own unit unless a conversion factor stands between them.
func (t *Translation) steps(r *reaction, parts []part) (steps []float64, events float64, err error) {
	var plain, converted *symbol
	steps = make([]float64, len(parts))
	for i, p := range parts {
		steps[i] = p.net
		switch s := p.species; {
		case p.net == 0:
		case s.factor != nil && r.ruled == nil:
			factor, err := t.constantValue(expr.Var(s.factor.id), s.at, "conversion factor")
			if err != nil {
				return nil, 0, err
			}
			converted, steps[i] = s, p.net*factor
		case plain != nil && plain.unit.scale != s.unit.scale:
			return nil, 0, r.at.Errorf("give them one unit, or conversion factors", "a reaction between species with different substanceUnits is not supported")
		default:
			plain = s
		}
	}
	if plain == nil && converted == nil {
		return steps, 0, nil
	}
	extent := cmp.Or(plain, converted).unit
	if name := t.model.get("extentUnits"); name != "" && plain == nil {
		extent, err = t.measure(t.model, name, "substance")
		if err != nil {
			return nil, 0, err
		}
	}
	for i, p := range parts {
		steps[i] *= p.species.unit.scale / extent.scale
	}
	if !slices.ContainsFunc(steps, func(v float64) bool { return v != 0 }) {
		return steps, 0, nil
	}
	return steps, extent.scale * t.resized, nil
}

func isNearlyWhole(v float64) bool { return math.Abs(v-math.Round(v)) <= ratioRounding*math.Abs(v) }

// wholeMultiple returns 1 if the steps are whole, and otherwise the least factor
// that makes them so, or 0 if there is none.
func wholeMultiple(steps []float64) float64 {
	least, most := math.Inf(1), 0.0
	for _, v := range steps {
		if v != 0 {
			least, most = min(least, math.Abs(v)), max(most, math.Abs(v))
		}
	}
	fits := func(times float64) bool {
		return !slices.ContainsFunc(steps, func(v float64) bool { return !isNearlyWhole(float64(v * times)) })
	}
	if most <= maxStoichiometry && fits(1) {
		return 1
	}
	for n := 1.0; n*most/least <= maxScaled*(1+ratioRounding); n++ {
		if fits(n / least) {
			return n / least
		}
	}
	return 0
}

// readFactor reads the conversion factor of a species, or else the model's.
func (d *Document) readFactor(e *element) (err error) {
	s := d.symbols[e.get("id")]
	if e.get("conversionFactor") == "" {
		e = d.model
	}
	if e.get("conversionFactor") != "" {
		s.factor, err = d.lookUp(e, "conversionFactor", parameterKind)
	}
	return err
}
