package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"

	"pnsm/internal/base/input"
	"pnsm/internal/base/option"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
)

// maxName bounds the name of a species, parameter or region, in bytes.
const maxName = 200

// maxNames bounds the species, the parameters and the regions, each.
const maxNames = 20_000

// reader turns TOML values into the parts of a Model. It keeps the first error,
// after which results do not matter. Its methods take nil for an absent value.
type reader struct {
	parameters, species, fields map[string]bool
	// odd has those of their names that are no identifiers, such as k-on, and
	// oddLengths their distinct lengths.
	odd        map[string]bool
	oddLengths []int
	err        error
}

func (r *reader) fail(at Where, fix, format string, args ...any) {
	if r.err == nil {
		r.err = at.Errorf(fix, format, args...)
	}
}

// is reports whether v is there and of the given kind, which it must be.
func (r *reader) is(v *value, kind unstable.Kind, want, example string) bool {
	if v != nil && v.kind != kind {
		r.fail(v.at, "write it as in "+example, "expected %s, found %s", want, v.describe())
	}
	return v != nil && v.kind == kind && r.err == nil
}

// Suggest returns the fix for an unknown name: the nearest known one, or else a
// list of them, which what describes.
func Suggest(name string, known []string, what string) string {
	if near := input.Nearest(name, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	const most = 16
	switch {
	case len(known) == 0:
		return "the model has no " + what + ": define it first"
	case len(known) > most:
		known = append(known[:most:most], "…")
	}
	return "the " + what + " are " + strings.Join(known, ", ")
}

// synonyms maps what people write from habit to the key that they want.
var synonyms = map[string]string{
	"d": "diffusion", "k": "rate", "region": "in", "compartment": "in", "path": "file", "end": "until",
	"stop": "until", "duration": "until", "dt": "every", "interval": "every", "initial": "place",
	"number": "count", "amount": "count", "t": "time", "at": "time", "params": "parameters",
	"kf": "rate", "kon": "rate", "kr": "reverse", "kb": "reverse", "koff": "reverse",
	"drift": "velocity", "advection": "velocity", "flow": "velocity", "v": "velocity", "lag": "delay", "tau": "delay",
	"observables": "observe", "observations": "observe", "output": "observe", "save": "save_species",
}

// localSynonyms come before those, in one table.
var localSynonyms = map[string]string{
	"clamp.from": "start", "clamp.begin": "start", "clamp.on": "start",
	"clamp.until": "stop", "clamp.end": "stop", "clamp.to": "stop", "clamp.off": "stop",
	"observe.unit": "as", "observe.units": "as", "run.time": "times", "run.at": "times", "run.species": "save_species",
	"fields.array": "data", "mesh.regions": "labels",
	"voltage.cm": "capacitance", "voltage.ra": "resistivity", "voltage.ri": "resistivity", "voltage.resistance": "resistivity", "voltage.dt": "step",
	"voltage.clamp": "hold", "voltage.rest": "initial", "voltage.v0": "initial", "voltage.v_init": "initial", "voltage.celsius": "temperature",
	"currents.g": "conductance", "currents.gbar": "conductance", "currents.e": "reversal", "currents.erev": "reversal", "currents.valence": "charge",
	"currents.z": "charge", "currents.amplitude": "current", "currents.amp": "current", "currents.i": "current", "currents.delay": "start",
	"currents.until": "stop", "currents.end": "stop", "currents.at": "near", "currents.species": "channel",
	"observe.v": "voltage", "observe.potential": "voltage", "observe.at": "near", ".potential": "voltage",
}

// misplaced has the fix for keys that people look for in the wrong table.
var misplaced = map[string]string{
	"species.count": placeThem, "species.initial": placeThem, "species.concentration": placeThem, "species.per_voxel": placeThem,
	"clamp.count":     "a clamp holds each voxel at a level: give per_voxel or concentration",
	"clamp.time":      "say when it holds with start and stop",
	"clamp.duration":  "say when it holds with start and stop",
	"place.start":     "a placement happens once, at its time; a [[clamp]] has start and stop",
	"place.stop":      "a placement happens once, at its time; a [[clamp]] has start and stop",
	"place.set":       `write mode = "set"`,
	"reactions.start": timeTheRate, "reactions.stop": timeTheRate, "reactions.time": timeTheRate,
	"observe.where":            "define a region with that condition under [regions], and name it with in",
	"observe.every":            "observations are made at the sample times: give every or times under [run]",
	"observe.times":            "observations are made at the sample times: give every or times under [run]",
	"parameters.interpolation": "values are joined by straight lines, or held with steps = true",
	"parameters.data":          "a value for each voxel belongs under [fields]",
	"parameters.value":         `write a parameter as k = "2 /s"; a table is for a time course, and takes file and unit`,
	"fields.steps":             "a time course belongs under [parameters]",
	"clamp.near":               "select the voxels with in or where",
	"reactions.where":          "define a region with that condition under [regions], and name it with in",
	"species.where":            "define a region with that condition under [regions], and name it with in",
	"voltage.leak":             "a leak is an entry of [[currents]], with conductance and reversal",
	"currents.where":           "define a region with that condition under [regions], and name it with in",
	"currents.duration":        "say when it flows with start and stop",
	"currents.inside":          "the ion's species gives the concentration inside; hold it with a [[clamp]] if it is to stay the same",
	"events.species":           "add molecules at a given time with [[place]] and its time",
}

const (
	placeThem   = "put molecules in with a [[place]] table"
	timeTheRate = `put the time in the rate, as in "k * (1 s <= t < 2 s)"`
)

// topKeys are those of the whole model.
var topKeys = []string{"name", "sbml", "mesh", "run", "parameters", "fields", "regions", "species", "reactions", "place", "clamp", "events", "observe", "voltage", "currents"}

// keyFix returns the fix for an unknown key in a table that takes the given keys.
func (r *reader) keyFix(table *value, key string, keys []string) string {
	section, _, _ := strings.Cut(table.at.Key, ".")
	synonym := cmp.Or(localSynonyms[section+"."+strings.ToLower(key)], synonyms[strings.ToLower(key)])
	switch {
	case section == "run" && key == "threads":
		return "that is no part of the model: give " + option.Threads.String()
	case misplaced[section+"."+key] != "":
		return misplaced[section+"."+key]
	case slices.Contains(keys, synonym):
		return Suggest(synonym, keys, "")
	case section == "events" && r.parameters[key]:
		return "write set = { " + key + " = ... }"
	case section == "" && slices.Contains(runKeys, key):
		return "move it under [run]"
	case section != "" && (key == "sbml" || key == "name"):
		return "if it is meant for the whole model, move it above the first [table]"
	case section != "" && slices.Contains(topKeys, key):
		return "it is a table of its own, with a heading in brackets"
	}
	return Suggest(key, keys, "keys here")
}

// table returns the fields of a table that may have the given keys only.
func (r *reader) table(v *value, example string, keys ...string) map[string]*value {
	if !r.is(v, unstable.Table, "a table", example) {
		return nil
	}
	for _, key := range v.keys {
		if !slices.Contains(keys, key) && r.err == nil {
			r.fail(v.fields[key].at, r.keyFix(v, key, keys), "unknown key %q", key)
		}
	}
	return v.fields
}

// names returns the keys of a table whose keys the author chooses.
func (r *reader) names(v *value, example string) []string {
	if !r.is(v, unstable.Table, "a table", example) {
		return nil
	}
	for _, name := range v.keys {
		r.checkName(name, v.fields[name].at)
	}
	return v.keys
}

func (r *reader) checkName(name string, at Where) {
	if name == "" || len(name) > maxName || name != strings.TrimSpace(name) || strings.ContainsFunc(name, unicode.IsControl) {
		r.fail(at, fmt.Sprintf("use 1 to %d printable characters, with no space at either end", maxName), "%.40q cannot be a name", name)
	}
}

// entries returns the tables of a [[key]].
func (r *reader) entries(v *value) []*value {
	if v == nil || !r.is(v, unstable.Array, "a list of tables", "[["+v.at.Key+"]], with double brackets") {
		return nil
	}
	return v.items
}

// list returns the items of a list, or a single value as a list of one.
func (r *reader) list(v *value) []*value {
	switch {
	case v == nil:
		return nil
	case v.kind != unstable.Array:
		return []*value{v}
	case len(v.items) == 0:
		r.fail(v.at, "fill it, or remove the key", "the list is empty")
	}
	return v.items
}

func (r *reader) text(v *value) Ref {
	if v == nil || !r.is(v, unstable.String, "a string", v.at.Key[strings.LastIndex(v.at.Key, ".")+1:]+` = "..."`) {
		return Ref{}
	}
	if strings.TrimSpace(v.text) == "" {
		r.fail(v.at, "fill it, or remove the key", "the string is empty")
	}
	return Ref{strings.TrimSpace(v.text), v.at}
}

func (r *reader) path(v *value) Ref {
	p := r.text(v)
	if strings.ContainsFunc(p.Name, unicode.IsControl) {
		r.fail(p.At, `write paths with /, since \ starts an escape in double quotes`, "the path %q has a control character", p.Name)
	}
	return p
}

// regions reads one region or a list of them, by name or number.
func (r *reader) regions(v *value) []Ref {
	var refs []Ref
	for _, item := range r.list(v) {
		if item.kind == unstable.Integer {
			refs = append(refs, Ref{strconv.FormatFloat(item.number(), 'f', 0, 64), item.at})
		} else {
			refs = append(refs, r.text(item))
		}
	}
	return refs
}

// quantity reads a number, or a string that may use the parameters and fields.
func (r *reader) quantity(v *value) Expr {
	return r.expression(v, func(name string) bool { return r.parameters[name] || r.fields[name] })
}

// formula reads an expression that may use a voxel's place and content too.
func (r *reader) formula(v *value) Expr {
	return r.expression(v, func(name string) bool { return r.parameters[name] || r.fields[name] || r.species[name] })
}

func (r *reader) expression(v *value, isName func(string) bool) Expr {
	if v == nil || r.err != nil {
		return Expr{}
	}
	switch v.kind {
	case unstable.Integer, unstable.Float:
		x := v.number()
		if math.IsNaN(x) || math.IsInf(x, 0) {
			r.fail(v.at, "give a finite number", "%s is not a finite number", v.text)
		}
		return Expr{expr.Num(x), v.at}
	case unstable.String:
		if name := r.unquoted(v.text, isName); name != "" {
			r.fail(v.at, fmt.Sprintf("put it in single quotes, as in \"2 * '%s'\", or put spaces around the operator if one is meant", name),
				"the name %s cannot stand bare in an expression", name)
			return Expr{}
		}
		e, err := ParseExpr(v.text, v.at, isName)
		r.err = err
		return e
	}
	fix := `write one number, or a string such as "2.5 um^2/s"`
	switch {
	case v.kind == unstable.Table && strings.HasPrefix(v.at.Key, "parameters."):
		fix += `, or a time course as { file = "course.csv", unit = "uM" }; a name cannot have a dot`
	case v.fields["file"] != nil:
		fix = "give the file a name under [parameters] if it is a time course, or else under [fields], and use that name here"
	}
	r.fail(v.at, fix, "expected a quantity, found %s", v.describe())
	return Expr{}
}

// unquoted returns an odd name that stands outside quotes within an expression,
// or "". The parser would take k-on for a difference.
func (r *reader) unquoted(text string, isName func(string) bool) string {
	if isName(text) {
		return ""
	}
	inName := func(c rune) bool {
		return c == '_' || c == '\'' || c == '"' || unicode.IsLetter(c) || unicode.IsDigit(c)
	}
	for start := range text {
		if last, _ := utf8.DecodeLastRuneInString(text[:start]); inName(last) {
			continue
		}
		for _, length := range r.oddLengths {
			end := min(start+length, len(text))
			name := text[start:end]
			next, _ := utf8.DecodeRuneInString(text[end:])
			// A name that has stood in quotes shows that the author knows of them.
			if r.odd[name] && isName(name) && !inName(next) && strings.Index(text, name) == start {
				return name
			}
		}
	}
	return ""
}

// ParseExpr reads a quantity or an expression that stands at a given place.
func ParseExpr(text string, at Where, isName func(string) bool) (Expr, error) {
	if isName(text) { // even one that is no identifier
		return Expr{expr.Var(text), at}, nil
	}
	n, err := expr.Parse(text, isName)
	return Expr{n, at}, at.Wrap(err)
}

// length reads a quantity that may also be a unit alone, as in unit = "um".
func (r *reader) length(v *value) Expr {
	if v != nil && v.kind == unstable.String && !r.parameters[v.text] {
		text := strings.TrimSpace(v.text)
		if _, n := units.Scan(text, nil); n > 0 && n == len(text) {
			return r.quantity(&value{kind: v.kind, at: v.at, text: "1 " + text})
		}
		if text != "" && !strings.ContainsFunc(text, func(c rune) bool { return !unicode.IsLetter(c) }) {
			r.fail(v.at, `write "um", "nm", "mm" or "m", or a length such as "10 nm"`, "unknown unit %q", text)
		}
	}
	return r.quantity(v)
}

// unit reads a unit alone, as in "uM" or "/s", or a multiple of one, as in "10 nM".
// It gives a Number above 0, whose Name is the unit as written.
func (r *reader) unit(v *value) Expr {
	if v == nil || r.err != nil {
		return Expr{}
	}
	const fix = `write a unit such as "uM", "/s" or "um^2/s", or a multiple of one such as "10 nM"`
	whole := *v
	text := strings.TrimSpace(v.text)
	if v.kind == unstable.String && units.Number(text) == "" || strings.HasPrefix(text, "1/") {
		whole.text = "1 " + text
	}
	if text == "" && v.kind == unstable.String {
		r.fail(v.at, "fill it, or remove the key", "the string is empty")
	}
	e := r.expression(&whole, func(string) bool { return false })
	if r.err == nil && (e.Node.Op != expr.Number || e.Node.Value <= 0) {
		r.fail(v.at, fix, "%q is not a unit", text)
	}
	if r.err == nil && e.Node.IsCelsius() {
		r.fail(v.at, `write "K", and add 273.15 K where the values are used`, "degrees Celsius are no multiple of a unit")
	}
	return e
}

// flag reads true or false.
func (r *reader) flag(v *value, key string) bool {
	return r.is(v, unstable.Bool, "true or false", key+" = true") && v.text == "true"
}

// texts reads one string or a list of them.
func (r *reader) texts(v *value) (refs []Ref) {
	for _, item := range r.list(v) {
		refs = append(refs, r.text(item))
	}
	return refs
}

// oneOf returns which of the keys a table has, or "". It may not have two, and
// must have one if required.
func (r *reader) oneOf(v *value, required bool, keys ...string) string {
	found := ""
	for _, key := range keys {
		if v.fields[key] == nil {
			continue
		}
		if found != "" {
			r.fail(v.fields[key].at, "keep one of them", "%s and %s cannot both be given", found, key)
		}
		found = key
	}
	if found == "" && required {
		r.fail(v.at, "add "+strings.Join(keys, " or "), "%s is missing", strings.Join(keys, " or "))
	}
	return found
}
