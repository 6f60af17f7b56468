package network

import "slices"

// Kinetics gives every rate in force between two changes of the parameters.
type Kinetics struct {
	// Diffusion has one entry for each species.
	Diffusion []Diffusion
	Reactions []Reaction
	// Columns are per-voxel factors, each with one value for every voxel.
	// Reactions with the same geometry share a column, so there are few.
	Columns [][]float64
	// Live lists the Columns that follow the membrane potential. A simulation has its own
	// copies of those, and rewrites them between horizons, at the membrane's voxels alone.
	// A reaction whose Column is live may fire at any of those voxels, though the value
	// there is 0 for now. A Law may read a live column. A Factor never does.
	Live []int
	// Clamps has at most one entry for a voxel and species.
	Clamps []Clamp
	// Circuit is nil unless the Network has a Conductor.
	Circuit *Circuit
}

// Diffusion makes each molecule jump along an edge at Scale × the edge's rate.
type Diffusion struct {
	// Operator is nil for a species that does not move. Species on one region
	// share one pointer, as do successive Kinetics where only Scale changes:
	// the engine builds its tables once for each pointer.
	Operator *Operator
	Scale    float64
}

// Operator is a set of jumps between distinct voxels, with positive, finite
// rates.
type Operator struct {
	Graph
	// Rate has the rate of each edge, unless the operator is compact. Read it
	// through Rates.
	Rate    []float64
	compact bool
	// Delay has the seconds that a molecule spends on each edge, in neither voxel.
	// It is nil if all are 0. An edge then stands in its row once.
	Delay []float64
}

// Rates returns the rates of the edges in Row(v).
func (o *Operator) Rates(v int32) []float64 {
	if o.compact {
		return o.Rate[:o.Start[v+1]-o.Start[v]]
	}
	return o.Rate[o.Start[v]:o.Start[v+1]]
}

// Compact keeps one row of rates if all edges have the same, as on a lattice,
// and reports whether it did. That frees nearly two thirds of the operator.
func (o *Operator) Compact() bool {
	if len(o.Rate) == 0 || slices.Min(o.Rate) != slices.Max(o.Rate) {
		return false
	}
	var longest int32
	for v := range len(o.Start) - 1 {
		longest = max(longest, o.Start[v+1]-o.Start[v])
	}
	o.Rate, o.compact = slices.Clone(o.Rate[:longest]), true
	return true
}

// Reaction is one reaction channel.
//
// With Law nil its propensity in voxel v is mass action:
//
//	Rate × Columns[Column][v] × Factor × Π n (n − 1) … (n − Count + 1)
//
// over Reactants, where a clamped reactant gives level^Count instead. With a
// Law it is the law's value where Columns[Column][v] > 0, and 0 elsewhere.
type Reaction struct {
	// Name identifies the reaction in error messages.
	Name string
	// Reactants has each species at most once. A Law makes no use of it.
	Reactants []Term
	// Change is the net effect, with each species at most once and no zeros.
	Change []Term
	Rate   float64
	Column int
	Law    Law
	// Factor is nil for 1, and with a Law. It reads the time, perhaps columns, and
	// nothing else. It must be comparable, as a pointer is: the reactions and clamps
	// that have the same one share its bounds.
	Factor Timed
	// Delay, if above 0, is the seconds after which the products appear, in the same
	// voxel. Change then takes all the reactants, and Later has the products, each
	// species at most once.
	Delay float64
	Later []Term
}

// Term is a number of molecules of one species.
type Term struct {
	Species int
	Count   int32
}

// Law is a compiled propensity expression, with its parameters folded in.
//
// It reads a vector of inputs: the amount of each species, then the
// neighbours' sum for each of Network.Sensed, then each of Kinetics.Columns at
// the voxel, then the time in seconds (see Timed).
type Law interface {
	// Inputs lists the indices that Eval reads. Only those are filled in.
	Inputs() []int
	// Eval returns events per second. It allocates nothing, is safe for
	// concurrent use and gives the same bits on every CPU.
	Eval(inputs []float64) float64
}

// Bounded is a Law that can tell its range.
type Bounded interface {
	// Bounds returns an interval that holds the law's value for all inputs between
	// low and high. It is NaN if the law may be.
	Bounds(low, high []float64) (least, most float64)
}

// Clamp makes a voxel a reservoir of one species. No event changes its count
// there, which Script sets to the rounded level; jumps, reactions,
// neighbours() and totals use Level itself.
//
// With a Factor, which is like a Reaction's, the level is Level × Factor: read it
// through ClampsAt. A method then rounds it afresh whenever it gives out the counts.
type Clamp struct {
	Voxel   int32
	Species int
	Level   float64
	Factor  Timed
}
