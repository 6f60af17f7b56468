package results

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"pnsm/engine"
	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
)

const (
	// NSM is the default method, and that of every folder that names none.
	NSM = "nsm"
	// Auto asks for the method that is expected to be faster.
	Auto = "auto"
)

// fillMethod completes a record from before there was a choice of methods.
func (i *Info) fillMethod() {
	i.Exact = i.Exact || i.Method == ""
	i.Method = cmp.Or(i.Method, NSM)
}

// TraitsOf returns those of a method. Any other name, as of a mixture that auto
// chose, passes for an exact one.
func TraitsOf(method string) engine.Traits {
	for _, t := range engine.Methods() {
		if t.Name == method {
			return t
		}
	}
	return engine.Traits{Name: method, Exact: true}
}

// FreezesRates reports whether n has a potential that is taken in steps, which makes
// every method approximate.
func FreezesRates(n *network.Network) bool {
	return n != nil && n.Conductor != nil && !n.Conductor.Held
}

// Control is what a method that approximates goes by. At most one field is above 0.
type Control struct {
	Tolerance float64 `json:"tolerance,omitempty"`
	// Step is in seconds.
	Step float64 `json:"step,omitempty"`
}

// ControlOf returns that of the engine's options.
func ControlOf(o engine.Options) Control { return Control{o.Tolerance, o.Step} }

// Qualify returns a method's name with c, for a reader.
func (c Control) Qualify(method string) string {
	switch {
	case c.Step > 0:
		return fmt.Sprintf("%s, with a step of %s", method, human.Time(c.Step))
	case c.Tolerance > 0:
		return fmt.Sprintf("%s, with a tolerance of %g", method, c.Tolerance)
	}
	return method
}

// Storable returns a, which may be nil, with an error that JSON can hold.
func Storable(a *engine.Approximation) *engine.Approximation {
	if a != nil && !(a.Error <= math.MaxFloat64) {
		a.Error = math.MaxFloat64
	}
	return a
}

// Caveat says why a result is approximate, and by how much if that is known.
func Caveat(a *engine.Approximation) string {
	text := "approximate: " + strings.Join(a.Why, "; ")
	if a.Error > 0 {
		text += ". The largest relative error of a step is estimated at " + human.Digits(a.Error, 2)
	}
	return text
}
