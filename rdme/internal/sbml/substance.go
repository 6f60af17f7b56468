package sbml

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/option"
	"pnsm/internal/base/portable"
	"pnsm/rdme/internal/expr"
)

// maxRounding is the share of a starting count that rounding may change without a
// warning. No count above 50 changes by more.
const maxRounding = 0.01

// smallCount is the molecules that advice on the size of a geometry aims at.
const smallCount = 1e6

// guessCounts reads a level 2 file that declares no unit of substance as
// counting molecules, if its numbers show that. SBML's default is moles, but no
// whole number of moles can be simulated, and stochastic tools write such files.
// A user who gives a volume has said that the file is in moles.
func (t *Translation) guessCounts() error {
	species := slices.DeleteFunc(slices.Clone(t.order), func(s *symbol) bool { return s.kind != speciesKind })
	if t.level != 2 || t.volume != 0 || slices.ContainsFunc(species, func(s *symbol) bool { return s.unit.declared }) {
		return nil
	}
	evidence := ""
	for _, s := range species {
		switch v := s.written; {
		case v != math.Floor(v):
			return nil
		case v != 0 && !(t.asAmount(s, v) < 0.5): // 1 in a compartment of 1e-15 is no molecule
			evidence = "its starting values are whole"
		}
	}
	onlyAmounts := !slices.ContainsFunc(species, func(s *symbol) bool { return !s.isAmount })
	if evidence == "" && onlyAmounts && t.flood() != nil {
		evidence = "its laws are in amounts and far too fast for moles"
	}
	if evidence == "" {
		return nil
	}
	for _, s := range t.order {
		if !s.unit.declared {
			s.unit.scale = 1
		}
	}
	t.warn(t.model.at, `the file declares no unit of substance and %s, so its numbers are read as molecules, not moles; `+
		`define the unit "substance" to choose, or give %s for moles`, evidence, option.Volume)
	return nil
}

// asAmount takes the starting value that a species' element gives to an amount.
func (t *Translation) asAmount(s *symbol, v float64) float64 {
	if s.source.get("initialAmount") != "" {
		return v
	}
	return v * s.home.source.number("size", 1)
}

// flood returns a reaction that at its starting rate would overflow a count
// within one unit of the file's time, because it is for moles in a nominal
// compartment. Such a model may start with nothing, and so seem to fit.
func (t *Translation) flood() *reaction {
	for _, r := range t.reactions {
		for _, p := range r.products {
			s := p.species
			if !t.counted[s] || s.unit.scale == 1 || !t.isNominal(s.home) {
				continue
			}
			law := r.rule
			if r.local || r.ruled != nil && !s.isAmount {
				law = mul(law, expr.Var(s.home.id))
			}
			rate, err := t.initial.expand(law, r.at)
			if err != nil {
				continue // fillReactions reports what matters
			}
			if n := t.estimate(rate) * t.perUnit(s); n > math.MaxInt32 && finite(n) {
				return r
			}
		}
	}
	return nil
}

// isNominal reports whether a compartment is simulated at a size beyond any cell.
func (t *Translation) isNominal(c *symbol) bool {
	return t.estimate(expr.Var(c.id))*t.perUnit(c) >= portable.Pow(nominalWidth, float64(c.dimension))
}

// checkFlow refuses a well-mixed model that has a flood.
func (t *Translation) checkFlow() error {
	if t.mesh != nil || t.Continuous {
		return nil
	}
	if r := t.flood(); r != nil {
		return r.at.Errorf(t.sizeAdvice(0), "the reaction makes more than %d molecules, the most that a count holds, in the file's first unit of time", math.MaxInt32)
	}
	return nil
}

// sizeAdvice is the fix for too many molecules, where the most that a species
// starts with is given.
func (t *Translation) sizeAdvice(most float64) string {
	orItems := `; if the file's numbers are molecules, make "item" its unit of substance` + orByMean()
	if t.onGrid() {
		volume := t.filledVolume() * smallCount / most
		return fmt.Sprintf("scale the model down, as with %s, which keeps its concentrations and time scale", option.Volume.To(fmt.Sprintf("%.1g", volume))) + orItems
	}
	if t.mesh != nil {
		return "give the species a concentration, in the SBML file or with [[place]]" + orItems
	}
	filled, err := t.fileVolume()
	if err != nil {
		return "put the model on a mesh, which keeps its concentrations and time scale" + orItems
	}
	perVolume := most / (filled * t.resized)
	volume := 1.0
	for volume*perVolume > math.MaxInt32 && volume > 0 {
		volume /= 10
	}
	fix := fmt.Sprintf("give the model a cell's size, as in %s, which keeps its concentrations and time scale", option.Volume.To(fmt.Sprintf("%.1g", volume)))
	if volume < 1 {
		fix += fmt.Sprintf("; but this is about %.2g mol/L, so first check the file's unit of substance", perVolume/avogadro*baseUnits["litre"].scale)
	}
	return fix + orItems
}

// doubtRounding warns of a starting count that is much changed by rounding. n is
// NaN if it is not known yet.
func (t *Translation) doubtRounding(s *symbol, n float64) {
	if math.Abs(math.Round(n)-n) > maxRounding*n && n > 0 {
		t.warn(s.at, "the start of %.3g molecules is rounded to %v", n, math.Round(n))
	}
}
