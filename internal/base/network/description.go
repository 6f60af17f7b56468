package network

import "pnsm/internal/base/input"

// Mesh is what those who show a model need of its *mesh.Mesh, which explains the
// methods.
type Mesh interface {
	Dimension() int
	Grid() (counts []int, spacing float64)
	Elements() (corners int, voxels []int32)
	Faces() []int32
	VertexNames() []string
}

// Description is what a model says beyond its dynamics.
type Description struct {
	// Mesh is never nil: a model without one has a lattice of one cell, of 1 µm³.
	Mesh Mesh
	// Nominal says that it is that cell, whose size means nothing: an SBML file's
	// compartments, which are among the Regions, have the real ones.
	Nominal bool
	// Dimension is 3 for volumes, 2 for surfaces, 1 for lines and 0 for a graph,
	// whose voxels have size 1.
	Dimension int
	// Sizes has the size of every voxel, in µm^Dimension, and Size their sum.
	Sizes []float64
	Size  float64
	// Regions has the mesh's regions, then those that the model derives.
	Regions []Region
	// Homes has, for each species, the region where it lives: its count over
	// Share is its concentration. The whole mesh has the name "".
	Homes []Region
	// Zoned says, for each species, whether it has diffusion constants by region.
	Zoned []bool
	// Motions says how a species moves at time 0 if it has a velocity, or a diffusion
	// constant that varies in space. It is "" for the others.
	Motions []string
	// Parameters has the values at time 0, before any event, in file order.
	Parameters []Parameter
	// Laws says, for each reaction, how fast it goes at time 0 and where, as in
	// "0.7 /s on a surface".
	Laws []string
	// LastChange is the time of the last event or placement.
	LastChange float64
	// Observations are the columns of observed.csv.
	Observations []Observation
	Run          Run
	Sources      Sources

	// Listings returns the model as tables for a reader. They are the caller's to change.
	Listings func() []Listing
	// DiffusionError returns the estimated relative error of the slowest
	// diffusion mode: 0 on lattices and graphs. The first call can be slow.
	DiffusionError func() float64
	// Overlap returns the part of one of the Regions that holds molecules of a species,
	// as an observation counts them. Its Size is 0 if there is none. It is not safe for
	// concurrent use.
	Overlap func(species int, region string) (Region, error)
	// Warnings returns what looks wrong with the model and its mesh, one
	// sentence or two each. It calls DiffusionError if anything diffuses.
	Warnings func() []string
}

// Region is a part of the mesh.
type Region struct {
	Name      string
	Dimension int
	// Share has every voxel's part of the region, in µm^Dimension, and Size
	// their sum.
	Share []float64
	Size  float64
}

// Observation is the sum of some species' molecules in a region, or a Probe.
type Observation struct {
	Name string
	// Unit is "count", or the unit of a concentration, a potential or a current as the model spells it.
	Unit  string
	Parts []ObservedPart
	// Probe, if not nil, stands in place of Parts, and Subject says what it reads, as in
	// "the potential at (0, 0, 0) µm". Network.ReadProbes gives its value.
	Probe   *Probe
	Subject string
}

// ObservedPart adds a species' amount in each of some voxels, times a weight. That
// is the share of the voxel's molecules that lies in the region, in the
// observation's unit.
type ObservedPart struct {
	Species int
	// Voxels rise.
	Voxels  []int32
	Weights []float64
}

// Parameter is a named value, in the base unit that Unit spells out. Unit is
// empty for a pure or bare number.
type Parameter struct {
	Name  string
	Value float64
	Unit  string
	// Molar is the same value in a molar unit, as in "300 nM", if it has one.
	Molar string
	// Varies says how it changes with time, as in "follows pulse.csv", or is empty.
	Varies string
}

// Run is the model's [run] table. Until and Every are 0 where it gives none.
type Run struct {
	Until, Every float64
	// Times, if any, rise from 0 or later and stand in place of Every.
	Times []float64
	// Saved lists the species that counts.npy keeps, in rising order, or is nil for all.
	Saved []int
	// Limit is the time beyond which the model cannot run, since a time course ends, or
	// 0 if there is none. Beyond returns the error for a run that would.
	Limit   float64
	Beyond  func(until float64) error
	Seed    uint64
	HasSeed bool
	// Method is "" where it names none. MethodAt has the place of that key.
	Method   string
	MethodAt input.Error
}

// Sources lists the files that a model was read from, by the paths that opened
// them. To load it again from copies, keep the base names of the Mesh files and
// put those in one folder, and call
//
//	rdme.Load(Model, rdme.Options{Mesh: Mesh[0], SBML: SBML, Set: Set, Volume: Volume})
//
// with the copies' paths, leaving out what is empty.
type Sources struct {
	Model string
	// SBML is the file that the model's sbml key names.
	SBML string
	// Mesh is the mesh or graph file, then any read along with it.
	Mesh []string
	// Data has the time courses and fields, from each path as the model writes it to
	// the path that opened it. rdme.Options.Data takes the like.
	Data map[string]string
	Set  map[string]string
	// Volume is the size given to an SBML model, in µm³, or 0.
	Volume float64
}
