package units

import (
	"math"
	"strconv"
	"strings"
)

// Dimension holds the powers of the base quantities. They are real, since a Hill
// coefficient need not be whole.
type Dimension struct{ Length, Time, Potential, Current, Temperature float64 }

// The dimensions that model keys ask for by name.
var (
	Pure        = Dimension{}
	Length      = Dimension{Length: 1}
	Time        = Dimension{Time: 1}
	Frequency   = Dimension{Time: -1}
	Diffusivity = Dimension{Length: 2, Time: -1}
)

// Times returns the dimension of a product.
func (d Dimension) Times(e Dimension) Dimension {
	return Dimension{d.Length + e.Length, d.Time + e.Time, d.Potential + e.Potential, d.Current + e.Current, d.Temperature + e.Temperature}
}

// Pow returns the dimension of a power.
func (d Dimension) Pow(p float64) Dimension {
	return Dimension{float64(d.Length * p), float64(d.Time * p), float64(d.Potential * p), float64(d.Current * p), float64(d.Temperature * p)}
}

// Equal reports whether d and e are the same, but for rounding.
func (d Dimension) Equal(e Dimension) bool {
	return max(math.Abs(d.Length-e.Length), math.Abs(d.Time-e.Time), math.Abs(d.Potential-e.Potential),
		math.Abs(d.Current-e.Current), math.Abs(d.Temperature-e.Temperature)) < 1e-9
}

// String returns the base unit of d as a model file would write it, such as
// "um^2/s" or "/s". It is empty for a pure number.
func (d Dimension) String() string {
	var above []string
	var below string
	for _, s := range d.symbols() {
		word, p := s.word, s.power
		if size := strconv.FormatFloat(math.Abs(p), 'g', 6, 64); size != "1" {
			word += "^" + size
		}
		switch {
		case p > 1e-9:
			above = append(above, word)
		case p < -1e-9:
			below += "/" + word
		}
	}
	return strings.Join(above, "*") + below
}

var meanings = map[Dimension]string{
	{Length: 1}:            "a length",
	{Length: 2}:            "an area",
	{Length: 3}:            "a volume",
	{Time: 1}:              "a time",
	{Time: -1}:             "a rate per time",
	{Length: 1, Time: -1}:  "a length per time",
	{Length: 2, Time: -1}:  "an area per time",
	{Length: 3, Time: -1}:  "a volume per time",
	{Length: -1}:           "a number per length",
	{Length: -2}:           "a number per area",
	{Length: -3}:           "a concentration",
	{Length: -2, Time: -1}: "a number per area and time",
	{Length: -3, Time: -1}: "a concentration per time",
}

var molar = map[Dimension]string{{Length: 3, Time: -1}: "/M/s", {Length: 6, Time: -1}: "/M^2/s", {Length: -3}: "M", {Length: -3, Time: -1}: "M/s"}

// Describe names d in a message, as in "a concentration (/um^3 or M)".
func (d Dimension) Describe() string {
	if d.Equal(Pure) {
		return "a pure number"
	}
	if u, ok := usual[d]; ok {
		return u.meaning
	}
	unit := d.String()
	if other, ok := molar[d]; ok {
		unit += " or " + other
	}
	if meaning, ok := meanings[d]; ok {
		return meaning + " (" + unit + ")"
	}
	return "a quantity in " + unit
}
