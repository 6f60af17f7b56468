package rdme

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// scope says what an expression sees besides the parameters.
type scope struct {
	// place adds x, y, z and the fields.
	place bool
	// time adds t, and the parameters that vary with it.
	time bool
	// rate says that a species called x is no coordinate, but a mistake.
	rate bool
	// region adds the time, the species, conc(), neighbours() and size, a voxel's
	// share of it.
	region *region
}

var axes = []string{"x", "y", "z"}

// A meaning is what a leaf of an expression stands for.
type meaning uint8

const (
	unknown meaning = iota
	isParameter
	isAxis
	isField
	isTime
	isSpecies
	isNeighbours
	isSize
	// isHome is a voxel's share of a species' region. conc() divides by it.
	isHome
	// isPotential is what V stands for, unless it is held.
	isPotential
)

// resolve returns what a leaf means in a scope, and the index of that
// parameter, axis, field or species. The model's own names come before the built-in
// ones, wherever the scope sees them.
func (c *compiler) resolve(leaf *expr.Node, in scope) (meaning, int) {
	species, taken := c.species[leaf.Name]
	counted, timed := taken && in.region != nil, in.time || in.region != nil
	parameter, named := c.parameters.index[leaf.Name]
	axis, data := slices.Index(axes, leaf.Name), c.fieldIndex(leaf.Name)
	switch {
	case leaf.Op == expr.Neighbours && counted:
		return isNeighbours, species
	case leaf.Op == expr.Size && counted && c.homes[species] != in.region:
		return isHome, species
	case leaf.Op == expr.Size && in.region != nil && (counted || leaf.Name == ""):
		return isSize, 0
	case leaf.Op == expr.Time && timed:
		return isTime, 0
	case leaf.Op == expr.Potential:
		return isPotential, 0
	case leaf.Op != expr.Name:
	case named && c.parameters.timed[parameter] && !timed:
	case named:
		return isParameter, parameter
	case counted:
		return isSpecies, species
	case data >= 0 && in.place:
		return isField, data
	case data >= 0 || taken && in.rate:
	case leaf.Name == timeName && timed && !taken:
		return isTime, 0
	case in.place && axis >= 0:
		return isAxis, axis
	case in.region != nil && leaf.Name == "size":
		return isSize, 0
	}
	return unknown, 0
}

// unresolved explains why a leaf means nothing in a scope.
func (c *compiler) unresolved(leaf *expr.Node, in scope, key string) error {
	name := leaf.Name
	_, species := c.species[name]
	known, what := c.parameters.names(), "parameters"
	if in.place {
		known, what = append(known, axes...), "names here"
		for _, f := range c.model.Fields {
			known = append(known, f.Name)
		}
	}
	if in.region != nil {
		known = append(append(known, c.net.Species...), "size")
	}
	const onlyPropensity = "only a reaction's propensity sees species, conc(), neighbours() and size"
	cause, fix := "unknown name \""+name+"\"", model.Suggest(name, known, what)
	switch {
	case leaf.Op == expr.Time || !species && c.fieldIndex(name) < 0 && (name == "time" || name == timeName || c.parameters.isName(name) && leaf.Op == expr.Name):
		cause, fix = untimely(leaf, in, key, c.parameters.isName(name))
	case leaf.Op != expr.Name && in.region != nil:
		cause, fix = "unknown species \""+name+"\"", model.Suggest(name, c.net.Species, "species")
	case species && in.rate:
		cause, fix = "a rate cannot use the species \""+name+"\"", "a rate is the constant of mass action; give the whole law as propensity instead"
	case species && strings.HasSuffix(key, ".time"):
		cause, fix = "a time cannot depend on the species \""+name+"\"", "for a threshold, use a condition in a propensity, as in \"k * (A > 5)\""
	case species:
		cause, fix = "the species \""+name+"\" cannot be used here", onlyPropensity
	case leaf.Op != expr.Name || name == "size":
		cause, fix = "size, conc() and neighbours() cannot be used here", onlyPropensity
	case slices.Contains(axes, name) || c.fieldIndex(name) >= 0:
		cause, fix = name+" cannot be used here", "only where, rate, propensity, diffusion, velocity, concentration and per_voxel see x, y, z and fields"
	case name == model.PotentialName && in.region == nil:
		fix = "the membrane potential needs a [voltage] table; any other V is defined under [parameters]"
	case name == model.PotentialName:
		fix = "the membrane potential needs a [voltage] table, and a voxel's volume or area is called size"
	case input.Nearest(name, known) != "":
	case slices.Contains(units.Words(), name):
		fix = expr.UnitAfterNumber
	case in.place && c.isRegion(name):
		fix = "it is a region: name it with in, or with of under [regions]"
	case in.region != nil && slices.Contains([]string{"v", "vol", "volume", "area"}, strings.ToLower(name)):
		fix = "a voxel's volume or area is called size"
	case in.place && (name == "r" || name == "radius"):
		fix = "write a distance out, as in sqrt(x^2 + y^2 + z^2)"
	}
	return &expr.Error{Cause: cause, Fix: fix}
}

// kind resolves the names in e and returns its dimension.
func (c *compiler) kind(e model.Expr, in scope) (expr.Kind, error) {
	k, doubts, err := expr.Check(e.Node, func(leaf *expr.Node) (s expr.Symbol, err error) {
		switch m, i := c.resolve(leaf, in); m {
		case isParameter:
			return expr.Symbol{Kind: c.parameters.kinds[i], Constant: !c.parameters.timed[i], Value: c.parameters.initial[i]}, nil
		case isTime:
			s.Kind.Dimension = units.Time
		case isPotential:
			s.Kind.Dimension = units.Potential
		case isAxis:
			s.Kind.Dimension = units.Length
		case isField:
			s.Kind = c.fields[i].kind
		case isSize:
			s.Kind.Dimension = in.region.measure()
		case isHome:
			s.Kind.Dimension = c.homes[i].measure()
		case isSpecies, isNeighbours:
			s.Kind.Counted = true
		default:
			err = c.unresolved(leaf, in, e.At.Key)
		}
		return s, err
	})
	for _, d := range doubts {
		c.warnf(e.At, "%s", d)
	}
	return k, e.At.Wrap(err)
}

// require checks that e, which what names in messages, has dimension d.
func (c *compiler) require(e model.Expr, in scope, what string, d units.Dimension) (expr.Kind, error) {
	k, err := c.kind(e, in)
	if err != nil {
		return k, err
	}
	// With no unit anywhere, 1 + sin(t) is in the base units, as a bare number is.
	if !k.Stated && (c.variesWithTime(e) || c.usesPotential(e) || in.rate && c.variesInSpace(e)) {
		return expr.Bare, nil
	}
	return k, c.fit(e, k, what, d)
}

func (c *compiler) fit(e model.Expr, k expr.Kind, what string, d units.Dimension) error {
	if !k.Fits(d) {
		return e.At.Errorf(c.dimensionFix(e.At.Key, k.Dimension, d), "%s must be %s, but this is %s", what, d.Describe(), k.Dimension.Describe())
	}
	if k.Stated && !k.Dimension.Equal(d) {
		c.warnf(e.At, "%s must be %s, but its units make it %s; a bare number in it is taken to make up the difference",
			what, d.Describe(), k.Dimension.Describe())
	}
	return nil
}

// usualInCurrents has values for the keys of [[currents]] that are not electrical.
var usualInCurrents = map[units.Dimension]string{
	{Length: 3, Time: -1}: "2.5e-20 m^3/s", {Length: 1, Time: -1}: "1e-5 cm/s", {Length: -3}: "2 mM",
}

// dimensionFix advises on a key whose value has the wrong dimension.
func (c *compiler) dimensionFix(key string, has, want units.Dimension) string {
	fix := "write it in a unit such as \"1 " + want.String() + "\", or as a bare number in that unit"
	if want.Equal(units.Length.Pow(-3)) {
		fix = `write it in a unit such as "100 nM", or as a bare number of molecules per um^3`
	}
	if strings.HasPrefix(key, "currents.") && usualInCurrents[want] != "" || want.IsPhysical() {
		return fmt.Sprintf("write it with a unit, as in %q", cmp.Or(want.Example(), usualInCurrents[want], "1 "+want.String()))
	}
	// molar says that the value would suit a volume, or is a concentration there.
	molar := has.Time == want.Time && has.Length != 0 && math.Mod(has.Length, 3) == 0 && has.Length*want.Length > 0
	switch amount := strings.HasPrefix(key, "place.") || strings.HasPrefix(key, "clamp."); {
	case c.model.Mesh.Graph.Name != "" && has.Length != 0 && want.Length == 0:
		return "the voxels of a graph have no volume: count in molecules and seconds"
	case has.Potential != 0 && has.Current == 0 && strings.HasPrefix(key, "reactions."):
		return `V is a potential: take its number of millivolts with V / 1 mV, or give the constant its unit, as in "0.1 /ms/mV"`
	case has.Current != 0 && has.Potential == -has.Current:
		return "S is siemens: did you mean s?"
	case amount && want == units.Pure && has.Length < 0 && has.Time == 0:
		return "give it as concentration instead"
	case amount && has == units.Pure:
		return "give a number of molecules as count or per_voxel, or " + fix
	case want == units.Pure:
		return "write it without a unit"
	case molar && c.model.Mesh.Lattice != nil && c.net.Dimension < 3:
		return fix + "; or give the lattice three counts, as in [64, 64, 1], to make its cells volumes"
	case molar && c.model.Mesh.Image.Name != "" && c.net.Dimension < 3:
		return fix + "; or give spacing a third value, the thickness, to make the pixels volumes"
	case want.Length > 0 && has.Length == -3*want.Length:
		return "M is molar and m is metre: did you mean um?"
	}
	return fix
}

// fixed returns a quantity that is read once, at the start.
func (c *compiler) fixed(e model.Expr, what string, d units.Dimension) (float64, error) {
	if _, err := c.require(e, scope{}, what, d); err != nil {
		return 0, err
	}
	if err := c.parameters.requireSteady(e, what); err != nil {
		return 0, err
	}
	return c.parameters.value(e, c.parameters.initial)
}

// condition checks a where.
func (c *compiler) condition(e model.Expr) error {
	if !e.Given() {
		return nil
	}
	k, err := c.kind(e, scope{place: true})
	if err == nil && !k.Dimension.Equal(units.Pure) {
		return e.At.Errorf(`compare it with something, as in "x < 4"`, "where must be a condition, but this is %s", k.Dimension.Describe())
	}
	for _, leaf := range expr.Leaves(e.Node) {
		if _, hides := c.parameters.index[leaf.Name]; hides && slices.Contains(axes, leaf.Name) {
			c.warnf(e.At, "%s is the parameter of that name here, not the coordinate", leaf.Name)
		}
	}
	return err
}
