package units

import (
	"math"
	"unicode/utf8"
)

// The dimensions of the membrane potential's keys.
var (
	Potential   = Dimension{Potential: 1}
	Current     = Dimension{Current: 1}
	Temperature = Dimension{Temperature: 1}
	Conductance = Dimension{Potential: -1, Current: 1}
	Capacitance = Dimension{Time: 1, Potential: -1, Current: 1}
	Resistivity = Dimension{Length: 1, Potential: 1, Current: -1}
)

// IsPhysical reports whether d has more than length and time in it.
func (d Dimension) IsPhysical() bool { return !d.Equal(Dimension{Length: d.Length, Time: d.Time}) }

// zeroCelsius is in kelvins.
const zeroCelsius = 273.15

// physical has the electrical and thermal units. Their symbols are among the names that
// modellers use most, such as K, S and F, so they give way to those: see Scan.
var physical = func() map[string]Unit {
	table := map[string]Unit{}
	add := func(d Dimension, decade int, prefixes string, names ...string) {
		for _, name := range names {
			table[name] = Unit{Dimension: d, above: 1, below: 1, decade: decade}
			for _, p := range prefixes {
				table[string(p)+name] = Unit{Dimension: d, above: 1, below: 1, decade: decade + decades[p]}
			}
		}
	}
	charge := Current.Times(Time)
	add(Potential, 3, "mu", "V")
	add(Current, 12, "munpf", "A")
	add(Conductance, 9, "munpf", "S", "mho")
	add(Capacitance, 9, "munpf", "F")
	add(charge, 12, "munpf", "C")
	add(charge.Times(Potential), 15, "k", "J")
	add(Conductance.Pow(-1), -9, "GMkm", "ohm", "Ohm", "\u03a9", "\u2126") // the letter Ω, and the sign
	add(Temperature, 0, "", "K", "kelvin")
	for name, symbol := range map[string]string{"volt": "V", "millivolt": "mV", "ampere": "A", "farad": "F", "coulomb": "C", "ohm": "ohm"} {
		table[name], table[name+"s"] = table[symbol], table[symbol]
	}
	table["siemens"] = table["S"]
	for _, name := range []string{"degC", "°C", "ºC", "℃", "celsius"} {
		table[name] = Unit{Dimension: Temperature, above: 1, below: 1, zero: zeroCelsius}
	}
	return table
}()

// IsPhysical reports whether a word is an electrical or a thermal unit.
func IsPhysical(word string) bool {
	_, ok := physical[micro.Replace(word)]
	return ok
}

// givesWay reports whether a physical unit that does not stand straight after its number
// is to be read as a name. Where it could be an operand, a lone letter always is one.
func (sc scanner) givesWay(word string, certain bool) bool {
	return sc.isName != nil && (sc.isName(word) || !certain && utf8.RuneCountInString(word) == 1)
}

// Zero returns what 0 of u is in base units. It is 0 but for degrees Celsius, standing
// alone. Of leaves it out.
func (u Unit) Zero() float64 { return u.zero }

// symbol is a base unit and its power.
type symbol struct {
	word  string
	power float64
}

// symbols returns the base units that make up d, with nS, nF or Gohm where those say it better.
func (d Dimension) symbols() []symbol {
	list := []symbol{{"mV", d.Potential}, {"pA", d.Current}}
	switch ratio := math.Abs(d.Potential+d.Current) < 1e-9; {
	case ratio && d.Current == 1 && d.Time == 1:
		list, d.Time = []symbol{{"nF", 1}}, 0
	case ratio && d.Current > 0:
		list = []symbol{{"nS", d.Current}}
	case ratio:
		list = []symbol{{"Gohm", d.Potential}}
	}
	return append(list, symbol{"um", d.Length}, symbol{"s", d.Time}, symbol{"K", d.Temperature})
}

// usual has, for some dimensions, what they are and a value as modellers write it.
var usual = map[Dimension]struct{ meaning, example string }{
	Potential:                         {"a potential", "-65 mV"},
	Current:                           {"a current", "0.1 nA"},
	Temperature:                       {"a temperature", "34 degC"},
	Conductance:                       {"a conductance", "20 pS"},
	Conductance.Times(Length.Pow(-2)): {"a conductance per area", "0.25 S/m^2"},
	Capacitance:                       {"a capacitance", "10 pF"},
	Capacitance.Times(Length.Pow(-2)): {"a capacitance per area", "1 uF/cm^2"},
	Resistivity:                       {"a resistivity", "100 ohm*cm"},
	Conductance.Pow(-1):               {"a resistance", "100 Mohm"},
	Current.Times(Length.Pow(-2)):     {"a current per area", "10 uA/cm^2"},
}

// Example returns a quantity of a physical dimension as a model would write it, or "".
func (d Dimension) Example() string { return usual[d].example }
