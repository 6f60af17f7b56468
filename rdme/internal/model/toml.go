package model

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
)

// Importer reads the file that a model's sbml key names.
type Importer func(file Ref) (*Model, error)

// ReadTOML reads the decoded text of a model file. Whatever the sbml key
// imports comes first, and the file's own entries amend it or add to it.
func ReadTOML(file string, text []byte, importer Importer) (*Model, error) {
	root, err := parseTree(file, text)
	if err != nil {
		return nil, err
	}
	r := &reader{parameters: map[string]bool{}, species: map[string]bool{}, fields: map[string]bool{}, odd: map[string]bool{}}
	top := r.table(root, "", topKeys...)
	m := &Model{}
	if source := r.path(top["sbml"]); source.Name != "" && r.err == nil {
		m, err = importer(source)
		if err != nil {
			return nil, err
		}
		m.SBML = source
	}
	m.File = file
	if name := r.text(top["name"]); name.Name != "" {
		m.Name = name.Name
	}
	r.declare(m, top["parameters"], top["fields"], top["species"])
	m.Mesh, m.Run = r.mesh(top["mesh"]), r.run(top["run"])
	for _, name := range r.names(top["regions"], "[regions]") {
		v := top["regions"].fields[name]
		t := r.table(v, name+` = { of = "cytosol", where = "x < 1" }`, "of", "where")
		m.Regions = append(m.Regions, Region{name, v.at, r.regions(t["of"]), r.formula(t["where"])})
	}
	for _, v := range r.entries(top["reactions"]) {
		m.Reactions = append(m.Reactions, r.reaction(v, m)...)
	}
	for _, v := range r.entries(top["place"]) {
		m.Placements = append(m.Placements, r.placement(v))
	}
	for _, v := range r.entries(top["clamp"]) {
		m.Clamps = append(m.Clamps, r.clamp(v))
	}
	for _, v := range r.entries(top["events"]) {
		m.Events = append(m.Events, r.event(v))
	}
	m.Voltage = r.voltage(top["voltage"], top["currents"], m)
	for _, v := range r.entries(top["observe"]) {
		m.Observations = append(m.Observations, r.observation(v, m))
	}
	if len(m.Species) == 0 && m.Voltage == nil {
		r.fail(root.at, `add a [species] table, with lines such as A = { diffusion = "1 um^2/s" }`, "the model has no species")
	}
	if top["mesh"] == nil && top["sbml"] == nil {
		r.fail(root.at, `add [mesh] with file and unit, or with lattice = [1, 1, 1] and spacing for one well-mixed voxel`,
			"the model has no [mesh]")
	}
	return m, r.err
}

// declare reads the parameters, fields and species, all names first, since names
// decide how an expression parses.
func (r *reader) declare(m *Model, parameters, fields, species *value) {
	imported := map[string]int{}
	for i, p := range m.Parameters {
		r.parameters[p.Name], imported[p.Name] = true, i
	}
	for i, s := range m.Species {
		r.species[s.Name], imported[s.Name] = true, i
	}
	add := func(v *value, example string, own, other map[string]bool) []string {
		names := r.names(v, example)
		for _, name := range names {
			own[name] = true
			if other[name] {
				r.fail(v.fields[name].at, "rename one of them", "%q is both a species and a parameter", name)
			}
			if units.Number(name) == name {
				r.fail(v.fields[name].at, "start it with a letter", "the number %s cannot be a name", name)
			}
		}
		return names
	}
	parameterNames := add(parameters, "[parameters]", r.parameters, r.species)
	speciesNames := add(species, "[species]", r.species, r.parameters)
	fieldNames := add(fields, "[fields]", r.fields, nil)
	for _, name := range fieldNames {
		if r.parameters[name] || r.species[name] {
			r.fail(fields.fields[name].at, "rename one of them", "%q is both a field and a species or parameter", name)
		}
	}
	if r.err != nil {
		return
	}
	for _, name := range slices.Concat(parameterNames, fieldNames, speciesNames) {
		if !expr.IsIdentifier(name) {
			r.odd[name], r.oddLengths = true, append(r.oddLengths, len(name))
		}
	}
	slices.Sort(r.oddLengths)
	r.oddLengths = slices.Compact(r.oddLengths)
	for _, name := range parameterNames {
		p := r.parameter(name, parameters.fields[name])
		if i, ok := imported[name]; ok {
			m.Parameters[i] = p
		} else {
			m.Parameters = append(m.Parameters, p)
		}
	}
	for _, name := range fieldNames {
		m.Fields = append(m.Fields, r.field(name, fields.fields[name]))
	}
	for _, name := range speciesNames {
		s := r.oneSpecies(name, species.fields[name])
		if i, ok := imported[name]; ok {
			m.Species[i] = s
		} else {
			m.Species = append(m.Species, s)
		}
	}
}

func (r *reader) oneSpecies(name string, v *value) Species {
	if v.kind != unstable.Table && slices.Contains(runKeys, name) {
		r.fail(v.at, "move it under [run]", "%s stands in [species]", name)
	}
	t := r.table(v, name+` = { diffusion = "1 um^2/s" }`, "diffusion", "in", "velocity")
	s := Species{Name: name, At: v.at, In: r.regions(t["in"]), Velocity: r.triple(t["velocity"], `velocity = ["1 um/s", 0, 0]`)}
	switch d := t["diffusion"]; {
	case d == nil:
	case d.kind == unstable.Table:
		if len(d.keys) == 0 {
			r.fail(d.at, `write it as in diffusion = { cytosol = "1 um^2/s" }`, "the table is empty")
		}
		for _, region := range r.names(d, "") {
			s.Diffusion = append(s.Diffusion, Diffusion{Ref{region, d.fields[region].at}, r.quantity(d.fields[region])})
		}
	default:
		s.Diffusion = []Diffusion{{Value: r.quantity(d)}}
	}
	return s
}

// triple reads one quantity for each of up to three axes.
func (r *reader) triple(v *value, example string) []Expr {
	if v != nil && v.kind == unstable.String {
		r.is(v, unstable.Array, "a list", example)
	}
	var list []Expr
	for _, item := range r.list(v) {
		list = append(list, r.quantity(item))
	}
	if len(list) > 3 {
		r.fail(v.at, "give 1 to 3 values: x, y and z", "the list has %d values", len(list))
	}
	return list
}

var runKeys = []string{"until", "every", "seed", "method", "times", "save_species"}

func (r *reader) run(v *value) Run {
	t := r.table(v, "[run]", runKeys...)
	run := Run{Until: r.quantity(t["until"]), Every: r.quantity(t["every"]), Method: r.text(t["method"])}
	run.SaveSpecies = r.texts(t["save_species"])
	for _, item := range r.list(t["times"]) {
		run.Times = append(run.Times, r.quantity(item))
	}
	if t["times"] != nil {
		r.oneOf(v, false, "every", "times")
	}
	if s := t["seed"]; s != nil {
		base := 10 // a string, since TOML's integers end at 2^63
		if s.kind == unstable.Integer {
			base = 0
		}
		seed, err := strconv.ParseUint(strings.TrimPrefix(s.text, "+"), base, 64)
		if err != nil {
			r.fail(s.at, "give a whole number from 0 to 2^64 - 1, in quotes from 2^63 on", "%s is not a seed", s.describe())
		}
		run.Seed = &seed
	}
	return run
}

// reaction returns the one or two directions of a [[reactions]] entry.
func (r *reader) reaction(v *value, m *Model) []Reaction {
	t := r.table(v, "[[reactions]]", "equation", "rate", "propensity", "reverse", "in", "name", "delay")
	r.oneOf(v, true, "equation")
	law := r.oneOf(v, true, "rate", "propensity")
	text := r.text(t["equation"])
	if both := t[law]; both != nil && both.kind == unstable.Array {
		r.fail(both.at, "give the forward one as "+law+", and the other as reverse", "expected a quantity, found a list")
	}
	if r.err != nil {
		return nil
	}
	e, err := parseEquation(text, r.species, r.parameters, m.Species)
	if err != nil {
		r.err = err
		return nil
	}
	forward := Reaction{Name: text.Name, At: text.At, Reactants: e.left, Products: e.right, In: r.regions(t["in"])}
	if name := r.text(t["name"]); name.Name != "" {
		forward.Name = name.Name
	}
	back := forward
	back.Name, back.Reactants, back.Products = forward.Name+" (reverse)", e.right, e.left
	if law == "rate" {
		forward.Rate, back.Rate = r.quantity(t[law]), r.quantity(t["reverse"])
	} else {
		forward.Propensity, back.Propensity = r.formula(t[law]), r.formula(t["reverse"])
	}
	forward.Delay = r.quantity(t["delay"])
	switch {
	case e.reversible && t["delay"] != nil:
		r.fail(t["delay"].at, "write the two directions as two reactions, and give the delay to each that has it",
			"the reaction is reversible, so the delay could be meant for either direction")
	case e.reversible && t["reverse"] == nil:
		r.fail(text.At, "add reverse, or write ->", "the reaction is reversible, but has no reverse %s", law)
	case e.reversible:
		return []Reaction{forward, back}
	case t["reverse"] != nil:
		r.fail(t["reverse"].at, "write <-> in the equation, or remove reverse", "the reaction goes one way only")
	}
	return []Reaction{forward}
}

var measures = map[string]Measure{"count": Count, "concentration": Concentration, "per_voxel": PerVoxel}

// amount reads how many molecules to place or hold.
func (r *reader) amount(v *value, keys ...string) (Measure, Expr) {
	r.oneOf(v, true, "species")
	key := r.oneOf(v, true, keys...)
	return measures[key], r.quantity(v.fields[key])
}

func (r *reader) placement(v *value) Placement {
	t := r.table(v, "[[place]]", "species", "count", "concentration", "per_voxel", "in", "where", "near", "time", "mode")
	p := Placement{At: v.at, Species: r.text(t["species"]), In: r.regions(t["in"]), Where: r.formula(t["where"]),
		Near: r.triple(t["near"], "near = [0, 0, 1.5]"), Time: r.quantity(t["time"])}
	p.Measure, p.Amount = r.amount(v, "count", "concentration", "per_voxel")
	mode := r.text(t["mode"])
	p.Set = mode.Name == "set"
	if modes := []string{"add", "set"}; mode.Name != "" && !slices.Contains(modes, mode.Name) {
		r.fail(mode.At, Suggest(mode.Name, modes, "modes"), "unknown mode %q", mode.Name)
	}
	if !p.Time.Given() {
		p.Time = Expr{expr.Num(0), v.at}
	}
	return p
}

func (r *reader) clamp(v *value) Clamp {
	t := r.table(v, "[[clamp]]", "species", "concentration", "per_voxel", "in", "where", "start", "stop")
	c := Clamp{At: v.at, Species: r.text(t["species"]), In: r.regions(t["in"]), Where: r.formula(t["where"])}
	c.Measure, c.Level = r.amount(v, "concentration", "per_voxel")
	c.Start, c.Stop = r.quantity(t["start"]), r.quantity(t["stop"])
	return c
}

func (r *reader) observation(v *value, m *Model) Observation {
	t := r.table(v, "[[observe]]", "name", "species", "in", "as", "voltage", "current", "near")
	o := Observation{At: v.at, Name: r.text(t["name"]), Species: r.texts(t["species"]), In: r.regions(t["in"])}
	r.probe(v, &o, m)
	switch as := r.text(t["as"]); strings.ToLower(as.Name) {
	case "":
	case "count", "counts":
		if o.Species == nil {
			r.fail(as.At, `name a unit, as in "mV" or "pA"`, "only molecules can be counted")
		}
	case "concentration", "conc", "density":
		r.fail(as.At, `name its unit, as in "uM" or "/um^2"`, "a concentration needs a unit")
	default:
		o.As = r.unit(t["as"])
	}
	return o
}

func (r *reader) event(v *value) Event {
	t := r.table(v, "[[events]]", "time", "set")
	r.oneOf(v, true, "time")
	r.oneOf(v, true, "set")
	e := Event{At: v.at, Time: r.quantity(t["time"])}
	for _, name := range r.names(t["set"], `set = { k = "2 /s" }`) {
		e.Set = append(e.Set, Parameter{Name: name, Value: r.quantity(t["set"].fields[name])})
	}
	return e
}
