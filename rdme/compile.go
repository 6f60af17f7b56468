package rdme

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/mesh"
	"pnsm/rdme/internal/model"
)

// compiler turns a model.Model into a network.Network. Once compile has
// returned nothing in it is written, and the Script goes on reading it.
type compiler struct {
	options Options
	model   *model.Model
	net     *network.Network
	// imported says that some or all of the model comes from an SBML file.
	imported bool

	parameters parameters
	species    map[string]int
	geometry   geometry
	// fields has those of model.Fields, in their order.
	fields []voxelField
	// unions has the lists of regions resolved so far, by their ids.
	unions     map[string]*region
	interfaces []namedRegion
	// homes has the region where each species lives.
	homes     []*region
	diffusion [][]zone
	operators operators
	// mobileParts has the answers of mobilePart so far.
	mobileParts map[string]*mesh.Region
	reactions   []reaction
	columns     columns
	overlaps    map[[2]*region]overlap
	clamps      []clamp
	conductor   conductor
	// tallies lists the species that count the ions of currents.
	tallies []int
	// shapes has the columns that a rate's profile in space multiplies. The engine gets
	// only the products.
	shapes columns
	// beyond is the error for a run past the end of a time course, or nil.
	beyond   *limit
	steps    []step
	warnings []string
	warned   map[string]bool
}

func (c *compiler) compile() error {
	c.net.Name = c.model.Name
	c.warnings = slices.Clone(c.model.Warnings)
	if err := c.addCarriers(); err != nil {
		return err
	}
	c.species = make(map[string]int, len(c.model.Species))
	for i, s := range c.model.Species {
		c.species[s.Name] = i
		c.net.Species = append(c.net.Species, s.Name)
	}
	c.net.Outputs = slices.Clone(c.net.Species)
	for _, stage := range []func() error{
		c.compileParameters, c.confinePotential, c.compileRun, c.compileMesh, c.compileFields, c.compileRegions, c.compileConductor,
		c.compileSpecies, c.confineSpecies, c.compileCurrents,
		c.compileReactions, c.compileClamps, c.compileSteps, c.listInterfaces, c.compileObservations,
	} {
		if err := stage(); err != nil {
			return err
		}
	}
	s := newScript(c)
	c.net.Script = s
	if err := s.rehearse(); err != nil {
		return err
	}
	c.describeDoubts()
	c.net.Listings = c.listings
	c.net.Overlap = c.homeWithin
	return nil
}

func (c *compiler) compileRun() (err error) {
	run := c.model.Run
	at := run.Method.At
	c.net.Run.Method, c.net.Run.MethodAt = run.Method.Name, input.Error{File: at.File, Line: at.Line, Key: at.Key}
	if run.Seed != nil {
		c.net.Run.Seed, c.net.Run.HasSeed = *run.Seed, true
	}
	c.net.Run.Until, err = c.positive(run.Until, "the end time", units.Time, 0)
	if err != nil {
		return err
	}
	c.net.Run.Every, err = c.positive(run.Every, "the sampling interval", units.Time, 0)
	if err != nil {
		return err
	}
	return c.compileSamples()
}

// positive returns a quantity that is fixed for the whole run, or absent if its
// key was left out.
func (c *compiler) positive(e model.Expr, what string, d units.Dimension, absent float64) (float64, error) {
	if !e.Given() {
		return absent, nil
	}
	v, err := c.fixed(e, what, d)
	if err == nil && v <= 0 {
		err = e.At.Errorf("give a value above 0", "%s is %g", what, v)
	}
	return v, err
}

// speciesIndex resolves the name of a species.
func (c *compiler) speciesIndex(r model.Ref) (int, error) {
	i, ok := c.species[r.Name]
	if !ok {
		return 0, r.At.Errorf(model.Suggest(r.Name, c.net.Species, "species"), "unknown species %q", r.Name)
	}
	return i, nil
}

// isOwn reports whether e is written in a model file, and does not come from SBML.
func (c *compiler) isOwn(e model.Expr) bool {
	return e.Given() && e.At.File == c.model.File && (!c.imported || c.net.Sources.SBML != "")
}

func (c *compiler) warnf(at model.Where, format string, args ...any) {
	if w := at.String() + ": " + fmt.Sprintf(format, args...); !c.warned[w] {
		if c.warned == nil {
			c.warned = map[string]bool{}
		}
		c.warnings, c.warned[w] = append(c.warnings, w), true
	}
}

// Relative differences that are taken for rounding.
const (
	// wholeRounding allows for the few operations of a quantity.
	wholeRounding = 1e-12
	// sizeRounding allows for a sum over the millions of pieces of a mesh.
	sizeRounding = 1e-9
)

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// whole returns v as a whole number, forgiving the rounding of a computation
// such as 0.07 * 100.
func whole(v float64) (float64, bool) {
	r := math.Round(v)
	return r, math.Abs(v-r) <= wholeRounding*math.Abs(r)
}
