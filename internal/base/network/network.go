package network

// Network is a reaction-diffusion problem.
type Network struct {
	Name string
	// Species names what each voxel counts, in the model file's order.
	Species []string
	// Outputs names the totals that Script.Totals gives. It equals Species
	// unless SBML rules add computed amounts.
	Outputs []string
	// Positions has the centre of every voxel.
	Positions [][3]float64
	// Sensed lists the species that some propensity reads through neighbours().
	Sensed []int
	// Adjacent is the symmetric relation that neighbours() sums over, without
	// loops or repeats. It may be empty if Sensed is.
	Adjacent Graph
	// Clamped lists the species that have Clamps, in rising order.
	Clamped []int
	// Delayed names a reaction or a jump that has a delay at some time, for a message.
	// It is "" if the model's own values and events give none.
	Delayed string
	// Conductor is nil unless the model has a membrane potential.
	Conductor *Conductor
	// Script supplies the starting state, the rates and their changes.
	Script Script
	// Reach is the most mean waits that the clock may read before its zero moves.
	// It is 0, which leaves that to the kernel, except in tests.
	Reach float64
	// Tabulate gives laws their tables however few the voxels. It too is for tests.
	Tabulate bool
	Reading

	// Description is what the commands need and the engine does not.
	Description
}

// Voxels returns the number of voxels.
func (n *Network) Voxels() int { return len(n.Positions) }

// Graph is a set of directed edges in compressed rows: those that leave voxel
// v go to To[Start[v]:Start[v+1]].
type Graph struct {
	Start []int32
	To    []int32
}

// Row returns the ends of the edges that leave v.
func (g Graph) Row(v int32) []int32 { return g.To[g.Start[v]:g.Start[v+1]] }

// Cut returns the number of edges of a symmetric graph that join two parts.
func (g Graph) Cut(parts []int32) (cut int) {
	for v, part := range parts {
		for _, u := range g.Row(int32(v)) {
			if parts[u] > part {
				cut++
			}
		}
	}
	return cut
}

// Sealed hides a Network from programs outside this module. The public model
// type is defined as a Sealed, which gives it neither fields nor methods.
type Sealed struct{ network *Network }

// Seal wraps n.
func Seal(n *Network) *Sealed { return &Sealed{n} }

// Open returns the Network inside s.
func Open(s *Sealed) *Network { return s.network }
