package rdme

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"pnsm/internal/base/network"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// conductor is a checked [voltage].
type conductor struct {
	in, membrane *region
	// node and site have those of each voxel, or -1.
	node, site []int32
	currents   []current
}

var perArea = units.Length.Pow(-2)

func (c *compiler) compileConductor() error {
	v := c.model.Voltage
	if v == nil {
		return nil
	}
	c.net.Conductor = &network.Conductor{Held: v.Hold.Given(), In: nameOf(v.In), On: nameOf(v.Membrane), Tallies: c.tallies}
	for _, stage := range []func() error{c.findMembrane, c.chargeMembrane, c.linkNodes, c.setInitial, c.placeAtRest} {
		if err := stage(); err != nil {
			return err
		}
	}
	var err error
	c.net.Conductor.Step, err = c.positive(v.Step, "the step", units.Time, 0)
	c.net.Conductor.Summary = joined(after("held at ", written(v.Hold)), after("from ", written(v.Initial)),
		written(v.Capacitance), written(v.Resistivity))
	return err
}

// joined lists those of some texts that are not empty.
func joined(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(s string) bool { return s == "" }), ", ")
}

// writtenRegions returns the value of an in that names them.
func writtenRegions(refs []model.Ref) string {
	names := make([]string, len(refs))
	for i, ref := range refs {
		names[i] = strconv.Quote(ref.Name)
	}
	if len(names) == 1 {
		return names[0]
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// findMembrane resolves the two regions, and numbers their voxels.
func (c *compiler) findMembrane() (err error) {
	v, k, net := c.model.Voltage, &c.conductor, c.net.Conductor
	if err := c.needVolume(); err != nil {
		return err
	}
	k.in, err = c.union(v.In)
	if err != nil {
		return err
	}
	k.membrane, err = c.union(v.Membrane)
	if err != nil {
		return err
	}
	if err := c.checkBounds(); err != nil {
		return err
	}
	net.Voxels, net.Membrane = withShare(k.in.Shares(), field{}), withShare(k.membrane.Shares(), field{})
	k.node, k.site = positionsIn(net.Voxels, c.net.Voxels()), positionsIn(net.Membrane, c.net.Voxels())
	for _, voxel := range net.Membrane {
		if k.node[voxel] < 0 {
			return v.Membrane[0].At.Errorf("name the membrane as the surface between the conductor and its neighbour, as in \"cytosol|outside\"",
				"voxel %d, at %.4g um, has membrane but no part of the conductor", voxel, c.net.Positions[voxel])
		}
		net.Sites, net.Area = append(net.Sites, k.node[voxel]), append(net.Area, k.membrane.Shares()[voxel])
	}
	return nil
}

// positionsIn returns where each of so many voxels stands in a list, or -1.
func positionsIn(list []int32, voxels int) []int32 {
	positions := slices.Repeat([]int32{-1}, voxels)
	for i, v := range list {
		positions[v] = int32(i)
	}
	return positions
}

// needVolume refuses a mesh that cannot say how wide the conductor is.
func (c *compiler) needVolume() error {
	at, spec := c.model.Voltage.At, c.model.Mesh
	const cause = "the potential needs a volume with a membrane around it, but "
	switch {
	case c.net.Nominal:
		return at.Errorf("add a [mesh], such as lattice = [1, 1, 1] with a spacing", cause+"the model has no mesh")
	case c.net.Dimension == 0:
		return at.Errorf("use an SWC file for a branched cable", cause+"the voxels of a graph have no size")
	case c.geometry.rewired != nil:
		return at.Errorf("remove far", "no current can flow along a lattice's far edges")
	case c.net.Dimension == 3:
		return nil
	case spec.Lattice != nil:
		return at.Errorf("give the lattice three counts, as in [100, 1, 1]", cause+"this lattice has no thickness")
	case spec.Image.Name != "":
		return at.Errorf("give spacing a third value, the thickness", cause+"this image has no thickness")
	case c.net.Dimension == 2:
		return at.Errorf("mesh the inside too, or give fill under [mesh] if the surface is closed", cause+"the mesh is a surface")
	}
	return at.Errorf("use an SWC file, which has the radii", cause+"the mesh has only lines")
}

// checkBounds requires the conductor on one side of all the membrane, and on one only.
func (c *compiler) checkBounds() error {
	v, k := c.model.Voltage, &c.conductor
	at, name, inside := v.Membrane[0].At, nameOf(v.Membrane), "the whole mesh"
	if v.In != nil {
		inside = strconv.Quote(nameOf(v.In))
	}
	switch {
	case k.in.Dimension() != 3:
		return v.In[0].At.Errorf("name the volume inside the membrane", "the conductor %s lies %s", inside, c.setting(k.in))
	case k.membrane.Dimension() != 2:
		return at.Errorf(`name a surface, such as "boundary", "soma|boundary" or "cytosol|outside"`, "the membrane %q lies %s", name, c.setting(k.membrane))
	}
	if part := c.geometry.intersect(k.membrane, k.in); part != k.membrane {
		return at.Errorf(fmt.Sprintf(`name a surface of the conductor, such as "%s|boundary", or give in the volume that the membrane encloses`, v.In[0].Name),
			"the membrane %q does not bound the conductor %s: %.3g of its %.3g um^2 lie away from it", name, inside, k.membrane.Size()-part.Size(), k.membrane.Size())
	}
	if within := k.in.Surrounded(k.membrane.Region).Size(); within > 0 {
		return at.Errorf("name the inside of the cell alone with in, under [voltage]",
			"the membrane %q does not bound the conductor, %s, but runs through it: %.3g of its %.3g um^2 have it on both sides", name, inside, within, k.membrane.Size())
	}
	return nil
}

// physical checks a key of [voltage] or [[currents]]. Their base units are nobody's habit, so
// all but a potential must state one, unless it is 0.
func (c *compiler) physical(e model.Expr, in scope, what string, d units.Dimension) error {
	k, err := c.kind(e, in)
	if err != nil {
		return err
	}
	fix := c.dimensionFix(e.At.Key, k.Dimension, d)
	if k.Stated && !k.Dimension.Equal(d) {
		return e.At.Errorf(fix, "%s must be %s, but this is %s", what, d.Describe(), k.Dimension.Describe())
	}
	if k.Stated && d != units.Potential {
		return nil
	}
	value := math.NaN()
	if !c.variesInSpace(e) && !c.variesWithTime(e) {
		value, _ = c.parameters.value(e, c.parameters.initial) // its user reports a fault
	}
	switch {
	case value == 0:
	case d != units.Potential:
		return e.At.Errorf(fix, "%s has no unit", what)
	case math.Abs(value) > plausiblePotential.most:
		return e.At.Errorf(`check its unit, as in "-65 mV"`, "%s is %g V, which no membrane bears", what, value/perMilli)
	case !k.Stated:
		c.doubtBarePotential(e.At, value)
	}
	return nil
}

// likelyVolts is more volts than a membrane bears.
const likelyVolts = 0.2

// valuesOver returns a checked quantity in each voxel of a region, and 0 in the others.
// valid judges a value, and must says what it demands.
func (c *compiler) valuesOver(e model.Expr, values []float64, in *region, what, must string, valid func(float64) bool) ([]float64, error) {
	given, err := c.rateField(&reaction{region: in}, e, values)
	if err != nil {
		return nil, err
	}
	found := make([]float64, c.net.Voxels())
	for _, v := range withShare(in.Shares(), field{}) {
		found[v] = given.at(int(v))
		if valid(found[v]) {
			continue
		}
		where := ""
		if c.variesInSpace(e) {
			where = fmt.Sprintf(" in voxel %d, at %.4g um%s", v, c.net.Positions[v], c.blame(e, int(v)))
		}
		return nil, e.At.Errorf("make it "+must, "%s is not %s%s", what, must, where)
	}
	return found, nil
}

// steadyOver checks a key of [voltage], which may vary in space, and returns its values.
func (c *compiler) steadyOver(e model.Expr, in *region, what string, d units.Dimension) ([]float64, error) {
	if err := c.physical(e, scope{place: true}, what, d); err != nil {
		return nil, err
	}
	if err := c.parameters.requireSteady(e, what); err != nil {
		return nil, err
	}
	if d == units.Potential {
		return c.valuesOver(e, c.parameters.initial, in, what, "finite", finite)
	}
	return c.valuesOver(e, c.parameters.initial, in, what, "finite and above 0", func(x float64) bool { return x > 0 && finite(x) })
}

// usualCapacitance, 1 µF/cm², is that of a held membrane which gives none. Nothing depends on it.
const usualCapacitance = 1e-5

func (c *compiler) chargeMembrane() error {
	e, net := c.model.Voltage.Capacitance, c.net.Conductor
	if !e.Given() {
		d := units.Capacitance.Times(perArea)
		e.Node = &expr.Node{Value: usualCapacitance, Unit: &d}
	}
	density, err := c.steadyOver(e, c.conductor.membrane, "the capacitance", units.Capacitance.Times(perArea))
	if err != nil {
		return err
	}
	for i, v := range net.Membrane {
		net.Capacitance = append(net.Capacitance, float64(density[v]*net.Area[i]))
	}
	return nil
}

// linkNodes sets the conductances. A link lies half in each of its voxels.
func (c *compiler) linkNodes() error {
	v, k, net := c.model.Voltage, &c.conductor, c.net.Conductor
	net.Links.Start = make([]int32, len(net.Voxels)+1)
	if !v.Resistivity.Given() && (net.Held || len(net.Voxels) == 1) {
		return nil
	}
	if !v.Resistivity.Given() {
		return v.At.Errorf(`add that of the inside, as in resistivity = "100 ohm*cm"`, "resistivity is missing")
	}
	resistivity, err := c.steadyOver(v.Resistivity, k.in, "the resistivity", units.Resistivity)
	if err != nil || net.Held {
		return err
	}
	// With negative links, unequal factors could make the matrix indefinite.
	start, to, weight := k.in.Conductances(!c.variesInSpace(v.Resistivity))
	for node, voxel := range net.Voxels {
		for i := start[voxel]; i < start[voxel+1]; i++ {
			net.Links.To = append(net.Links.To, k.node[to[i]])
			net.Conductance = append(net.Conductance, 2*weight[i]/(resistivity[voxel]+resistivity[to[i]]))
		}
		net.Links.Start[node+1] = int32(len(net.Links.To))
	}
	return c.checkPieces()
}

// checkPieces refuses a piece of the conductor that has no membrane, and so no potential.
func (c *compiler) checkPieces() error {
	net := c.net.Conductor
	reached, queue := make([]bool, len(net.Voxels)), slices.Clone(net.Sites)
	for _, node := range queue {
		reached[node] = true
	}
	for i := 0; i < len(queue); i++ {
		for _, next := range net.Links.Row(queue[i]) {
			if !reached[next] {
				reached[next], queue = true, append(queue, next)
			}
		}
	}
	if node := slices.Index(reached, false); node >= 0 {
		return c.model.Voltage.Membrane[0].At.Errorf("leave that piece out with in, or add its surface to the membrane",
			"a piece of the conductor, at %.4g um, is not joined to any of the membrane, so it has no potential", c.net.Positions[net.Voxels[node]])
	}
	return nil
}

// setInitial also gives the parameters the potential at which to describe what is live.
func (c *compiler) setInitial() error {
	v, p, net := c.model.Voltage, &c.parameters, c.net.Conductor
	var initial []float64
	if v.Initial.Given() {
		var err error
		initial, err = c.steadyOver(v.Initial, c.conductor.in, "the initial potential", units.Potential)
		if err != nil {
			return err
		}
	}
	if net.Held {
		held, err := p.value(v.Hold, p.initial)
		net.Initial = slices.Repeat([]float64{held}, len(net.Voxels))
		return err
	}
	for _, voxel := range net.Voxels {
		net.Initial = append(net.Initial, initial[voxel])
	}
	// The median is a value that some site has, and so exact where all are the same.
	atSites := make([]float64, len(net.Membrane))
	for i, voxel := range net.Membrane {
		atSites[i] = initial[voxel]
	}
	slices.Sort(atSites)
	p.resting = atSites[len(atSites)/2]
	c.describeParameters()
	return nil
}
