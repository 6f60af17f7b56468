package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// PotentialName is what the expressions of a model with [voltage] call the potential.
const PotentialName = "V"

// Voltage is the [voltage] table, with the [[currents]].
type Voltage struct {
	At       Where
	Membrane []Ref
	In       []Ref // empty for the whole mesh
	// With Hold, the others may be left out.
	Capacitance, Resistivity, Initial, Step, Hold Expr
	Currents                                      []Current
}

// CurrentKind says which keys a Current has.
type CurrentKind uint8

// The kinds of current.
const (
	Ohmic CurrentKind = iota
	GHK
	Electrode
)

// Current is an entry of [[currents]].
type Current struct {
	At   Where
	Kind CurrentKind
	// Name is never empty, and no other current has it.
	Name Ref
	In   []Ref
	// Channel is left out if the current is given per area, and for an Electrode.
	Channel Ref

	// These are an Ohmic current's.
	Conductance, Reversal Expr

	// These are a GHK current's. It has either Outside or Beyond, which is a species.
	Ion, Beyond                                Ref
	Charge, Permeability, Outside, Temperature Expr

	// These are an Electrode's.
	Injected, Start, Stop Expr
	Near                  []Expr
}

// Uses returns the expressions of v, which may be nil, with those that were left out.
func (v *Voltage) Uses() []Expr {
	if v == nil {
		return nil
	}
	all := []Expr{v.Capacitance, v.Resistivity, v.Initial, v.Step, v.Hold}
	for _, c := range v.Currents {
		all = append(all, c.Conductance, c.Reversal, c.Charge, c.Permeability, c.Outside, c.Temperature, c.Injected, c.Start, c.Stop)
		all = append(all, c.Near...)
	}
	return all
}

// Regions returns those that v names. It may be nil.
func (v *Voltage) Regions() []Ref {
	if v == nil {
		return nil
	}
	all := slices.Concat(v.Membrane, v.In)
	for _, c := range v.Currents {
		all = append(all, c.In...)
	}
	return all
}

// voltage returns nil for a model that has none.
func (r *reader) voltage(v, currents *value, m *Model) *Voltage {
	if v == nil {
		if currents != nil {
			r.fail(currents.at, `add [voltage], with membrane, capacitance, resistivity and initial`, "the model has currents, but no [voltage]")
		}
		return nil
	}
	t := r.table(v, "[voltage]", "membrane", "in", "capacitance", "resistivity", "initial", "step", "hold", "temperature")
	if r.err != nil {
		return nil
	}
	r.reserveName(v, m)
	r.need(v, "membrane", `"boundary"`)
	if t["hold"] == nil {
		r.need(v, "capacitance", `"1 uF/cm^2"`)
		r.need(v, "initial", `"-65 mV"`)
	}
	voltage := &Voltage{At: v.at, Membrane: r.regions(t["membrane"]), In: r.regions(t["in"]), Capacitance: r.quantity(t["capacitance"]),
		Resistivity: r.quantity(t["resistivity"]), Initial: r.quantity(t["initial"]), Step: r.quantity(t["step"]), Hold: r.quantity(t["hold"])}
	temperature := r.quantity(t["temperature"])
	for _, entry := range r.entries(currents) {
		voltage.Currents = append(voltage.Currents, r.current(entry, temperature))
	}
	r.nameCurrents(voltage.Currents)
	return voltage
}

// reserveName refuses a model that has a V of its own beside the potential.
func (r *reader) reserveName(v *value, m *Model) {
	const fix, cause = "rename it", "with [voltage], %s is the membrane potential, so it cannot also be a %s"
	for _, p := range m.Parameters {
		if p.Name == PotentialName {
			r.fail(p.Value.At, fix+"; to clamp the potential, give hold under [voltage]", cause, p.Name, "parameter")
		}
	}
	for _, s := range m.Species {
		if s.Name == PotentialName {
			r.fail(s.At, fix, cause, s.Name, "species")
		}
	}
	if r.fields[PotentialName] {
		r.fail(v.at, fix, cause, PotentialName, "field")
	}
}

// need refuses a table that lacks a key.
func (r *reader) need(v *value, key, example string) {
	if v.fields[key] == nil {
		r.fail(v.at, fmt.Sprintf("add it, as in %s = %s", key, example), "%s is missing", key)
	}
}

// currentKinds has, for each kind, what it is called and its keys. The first of them tells the kind.
var currentKinds = [...]struct {
	what string
	keys []string
}{
	Ohmic:     {"an ohmic current", []string{"conductance", "reversal", "channel"}},
	GHK:       {"a Goldman-Hodgkin-Katz current", []string{"permeability", "ion", "charge", "outside", "temperature", "channel"}},
	Electrode: {"an electrode", []string{"current", "near", "start", "stop"}},
}

func (r *reader) current(v *value, temperature Expr) Current {
	keys, telling := []string{"name", "in"}, []string(nil)
	for _, kind := range currentKinds {
		keys, telling = append(keys, kind.keys...), append(telling, kind.keys[0])
	}
	slices.Sort(keys)
	t := r.table(v, "[[currents]]", slices.Compact(keys)...)
	kind := slices.Index(telling, r.oneOf(v, true, telling...))
	if r.err != nil {
		return Current{}
	}
	c := Current{At: v.at, Kind: CurrentKind(kind), Name: r.text(t["name"]), In: r.regions(t["in"]), Channel: r.text(t["channel"])}
	r.refuseForeign(v, c.Kind)
	switch c.Kind {
	case Ohmic:
		r.need(v, "reversal", `"-65 mV"`)
		c.Conductance, c.Reversal = r.quantity(t["conductance"]), r.quantity(t["reversal"])
	case GHK:
		r.ions(v, &c, temperature)
	case Electrode:
		c.Injected, c.Start, c.Stop = r.quantity(t["current"]), r.quantity(t["start"]), r.quantity(t["stop"])
		c.Near = r.triple(t["near"], "near = [0, 0, 1.5]")
	}
	return c
}

// refuseForeign refuses the keys of another kind of current.
func (r *reader) refuseForeign(v *value, kind CurrentKind) {
	own := currentKinds[kind]
	for _, key := range v.keys {
		if key == "name" || key == "in" || slices.Contains(own.keys, key) {
			continue
		}
		fix := "remove it; the keys of this kind are name, in, " + strings.Join(own.keys, ", ")
		switch {
		case key == "start" || key == "stop":
			fix = "make its " + own.keys[0] + " a parameter, and set that with [[events]]"
		case key == "ion":
			fix = "to move ions, give permeability, charge and outside in place of conductance and reversal"
		case key == "reversal" && kind == GHK:
			fix = "remove it: the concentrations on the two sides decide where the current reverses"
		}
		r.fail(v.fields[key].at, fix, "with %s this is %s, which takes no %s", own.keys[0], own.what, key)
	}
}

// ions reads the keys of a GHK current.
func (r *reader) ions(v *value, c *Current, temperature Expr) {
	t := v.fields
	r.need(v, "ion", `"Ca"`)
	c.Ion = r.text(t["ion"])
	if t["charge"] == nil {
		r.fail(v.at, "give its valence, as in charge = 2 for calcium or charge = -1 for chloride", "the ion %s has no charge", c.Ion.Name)
	}
	r.need(v, "outside", `"2 mM", or name a species`)
	c.Charge, c.Permeability, c.Temperature = r.quantity(t["charge"]), r.quantity(t["permeability"]), temperature
	if t["temperature"] != nil || !temperature.Given() {
		r.need(v, "temperature", `"34 degC", here or under [voltage]`)
		c.Temperature = r.quantity(t["temperature"])
	}
	if outside := t["outside"]; outside != nil && outside.kind == unstable.String && r.species[strings.TrimSpace(outside.text)] {
		c.Beyond = r.text(outside)
	} else {
		c.Outside = r.quantity(outside)
	}
}

// nameCurrents calls each that has no name after its ion, its channel or its kind.
func (r *reader) nameCurrents(currents []Current) {
	lines := map[string]int{}
	for _, c := range currents {
		if line, taken := lines[c.Name.Name]; taken && c.Name.Name != "" {
			r.fail(c.Name.At, "give it a name of its own", "the current on line %d is also called %q", line, c.Name.Name)
		}
		if c.Name.Name != "" {
			r.checkName(c.Name.Name, c.Name.At)
		}
		lines[c.Name.Name] = c.At.Line
	}
	for i, c := range currents {
		if c.Name.Name != "" {
			continue
		}
		stem := [...]string{Ohmic: "leak", GHK: c.Ion.Name, Electrode: "electrode"}[c.Kind]
		if c.Kind == Ohmic && c.Channel.Name != "" {
			stem = c.Channel.Name
		}
		name := stem
		for n := 2; lines[name] > 0; n++ {
			name = fmt.Sprint(stem, "_", n)
		}
		currents[i].Name, lines[name] = Ref{name, c.At}, max(c.At.Line, 1)
	}
}

// probe reads the keys by which an observation is of the potential or of a current.
func (r *reader) probe(v *value, o *Observation, m *Model) {
	t := v.fields
	key := r.oneOf(v, false, "species", "voltage", "current")
	if key == "" && m.Voltage != nil {
		r.oneOf(v, true, "species", "voltage", "current")
	} else if key == "" {
		r.oneOf(v, true, "species")
	}
	if key != "species" && key != "" && m.Voltage == nil {
		r.fail(t[key].at, "add [voltage], or observe a species", "the model has no [voltage]")
	}
	o.Potential, o.Current, o.Near = r.flag(t["voltage"], "voltage"), r.text(t["current"]), r.triple(t["near"], "near = [0, 0, 1.5]")
	switch {
	case key == "voltage" && !o.Potential:
		r.fail(t[key].at, "write voltage = true, or remove the entry", "this observes nothing")
	case key != "voltage" && t["near"] != nil:
		r.fail(t["near"].at, "name a region with in", "only the potential is observed at a point")
	}
}
