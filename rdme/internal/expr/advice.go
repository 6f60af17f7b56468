package expr

import (
	"slices"
	"strings"
	"unicode"

	"pnsm/internal/base/input"
	"pnsm/internal/base/units"
)

// advise returns the fix for finding rest where want should be. Most such text
// is the habit of another language.
func advise(rest, want string) string {
	switch next := word(rest); {
	case rest[0] == '=':
		return "compare with ==, <= or >="
	case rest[0] == ',' || rest[0] == '\'' || unicode.IsDigit(rune(rest[0])):
		return "write numbers with a decimal point and no separators, as in 1234.5"
	case rest[0] == ':':
		return "there are no ranges: list a sweep's values with commas, and write a condition as in 1 < x < 2"
	case rest[0] == '%':
		return "write a percentage as a fraction, and a remainder as mod(a, b)"
	case rest[0] == '[':
		return "leave out square brackets: write a unit as in \"2 um\", and the concentration of A as conc(A)"
	case rest[0] == '?' || next == "if":
		return "write if(condition, value, otherwise)"
	case rest[0] == '&' || rest[0] == '|' || strings.EqualFold(next, "and") || strings.EqualFold(next, "or"):
		return "join conditions with and, or and not, in lower case"
	case rest[0] == ')':
		return "remove the bracket, or add what it should close"
	case next != "" && slices.Contains(units.Words(), next):
		return UnitAfterNumber
	case next != "" || rest[0] == '(':
		return "write a product with *"
	}
	return "put " + want + " there, or remove it"
}

// UnitAfterNumber is the fix for a unit that stands anywhere else.
const UnitAfterNumber = `a unit comes straight after a plain number, as in "1e6 /M/s" or "k * 1 um"`

// unknownUnit returns the error for a word that stands where a unit should.
func unknownUnit(name string) error {
	fix := "units include um, nm, m, s, ms, min, h, M, uM, nM, mol, L, molecules, mV, nA, pS, uF, ohm and degC"
	// Among symbols of two letters everything is near, so only case is forgiven.
	var cased []string
	for _, w := range units.Words() {
		if strings.EqualFold(w, name) {
			cased = append(cased, w)
		}
	}
	switch near := input.Nearest(name, units.Words()); {
	case name == "per":
		fix = "write / for per"
	case name == "Ms" || name == "uMs" || name == "nMs":
		fix = "give each unit its own /, as in /M/s"
	case slices.Contains([]string{"g", "kg", "mg", "ug", "ng", "Da", "kDa"}, name):
		fix = "there are no units of mass: convert it, or use a bare number"
	case cased != nil:
		fix = "did you mean " + strings.Join(cased, " or ") + "?"
	case near != "" && len(name) > 3:
		fix = "did you mean " + near + "?"
	}
	return errorf(fix, "unknown unit %q", name)
}
