package network

import "math"

// The electrical tables are in mV, pA, nS, nF, pC and seconds, which need no factor
// between them: nS × mV and nF × mV/s are both pA.
//
// The potential is the inside's less the outside's, and the outside is at 0 everywhere.
// A current through the membrane is positive outwards, and an electrode's is positive
// into the cell. So at each node i
//
//	Capacitance × dV/dt = Σ Conductance × (V[j] − V[i]) − the membrane's currents + the electrodes'

// Conductor is the part of a model's [voltage] that no event changes.
//
// Its voxels are called nodes, and those of them that have membrane are called sites.
// Each of its connected pieces has a site.
type Conductor struct {
	// Voxels has the voxel of each node. They rise.
	Voxels []int32
	// Links joins nodes, by their indices, with each link in the rows of both ends.
	// Conductance has the nS of each, the same in both rows. On badly shaped elements
	// some are negative, but the matrix is positive semidefinite. A Held conductor has none.
	Links       Graph
	Conductance []float64
	// Initial has each node's potential at time 0, in mV.
	Initial []float64

	// Sites has the node of each site, and Membrane its voxel. Both rise.
	Sites, Membrane []int32
	// Area has each site's µm² of membrane, and Capacitance its nF. Both are above 0.
	Area, Capacitance []float64

	// Step is the model's, in seconds, or 0 if it leaves the choice to the engine.
	Step float64
	// Held says that the potential is clamped: Circuit.Hold gives it. No column is then
	// live, nothing needs a step, and the rates are exact.
	Held bool

	// In and On name the conductor and its membrane, and Summary has the other keys of
	// [voltage], all for a reader. In is "" for the whole mesh.
	In, On, Summary string
	// Currents has a name and a line for each of the model's currents, for a reader.
	Currents []CurrentLabel
	// Tallies lists the species that count ions for a Flux. They follow the file's own.
	Tallies []int
}

// CurrentLabel describes a current, as in "K" and "20 pS through K_open, reversing at -77 mV".
type CurrentLabel struct{ Name, Text string }

// Circuit has the currents in force between two changes of the parameters. Every Circuit
// of a model has the same currents in the same order, with the same species.
type Circuit struct {
	Ohmic      []Ohmic
	Fluxes     []Flux
	Electrodes []Electrode
	// Gate is nil if no column is live.
	Gate Gate
	// Hold is nil unless the Conductor is Held. It gives the mV of every node.
	Hold Waveform
	// Signals has the parts of the live rates, and of the levels of clamped channels, that read
	// the time alone. Only their breaks matter.
	Signals []Waveform
}

// Ohmic is a leak, or the current through one kind of open channel. At a site it is
//
//	Conductance × the amount of Channel × (V − Reversal)
type Ohmic struct {
	// Channel is a species, or Leak, which has the amount 1.
	Channel int
	// Conductance has nS for each site, 0 where the current is absent, and Reversal mV.
	Conductance, Reversal []float64
}

// Leak is the Channel of a current that needs none.
const Leak = -1

// Flux is a Goldman-Hodgkin-Katz current. Reactions move its ions, and each adds one to a
// tally: an immobile species that nothing else changes. The charge that has left through a
// site between two times is Charge × (the rise of Left − the rise of Entered) in its voxel.
type Flux struct {
	// Entered and Left are the tallies.
	Entered, Left int
	// Charge is that of one ion, in pC, with its sign.
	Charge float64
	// Inward and Outward index Kinetics.Reactions.
	Inward, Outward int
}

// Electrode injects a current from Start until Stop, which may be +Inf.
type Electrode struct {
	// Nodes rise, and Shares has the part of the current that each gets. They add up to 1.
	Nodes  []int32
	Shares []float64
	// Current is in pA, and knows nothing of Start and Stop.
	Current     Waveform
	Start, Stop float64
}

// At returns the pA that e injects at a time.
func (e *Electrode) At(time float64) float64 {
	if time < e.Start || time >= e.Stop {
		return 0
	}
	return e.Current.At(time)
}

// Waveform is a value that may follow the time. It is safe for concurrent use.
type Waveform interface {
	// At may return a value that is not finite, which the caller must report.
	At(time float64) float64
	// Break returns the first later time at which the value is known to jump, or +Inf.
	// At gives the new value there.
	Break(after float64) float64
}

// Break returns the first later time at which an electrode's current or one of the Signals jumps, or +Inf.
// A step of the potential must end there, and take the currents at its own middle.
func (c *Circuit) Break(after float64) float64 {
	next := math.Inf(1)
	for _, s := range c.Signals {
		next = min(next, s.Break(after))
	}
	for _, e := range c.Electrodes {
		switch {
		case after < e.Start:
			next = min(next, e.Start)
		case after < e.Stop:
			next = min(next, e.Stop, e.Current.Break(after))
		}
	}
	return next
}

// Gate works out the live columns. As Script.Kinetics returns them, they have their
// values for Conductor.Initial, so a simulation tunes its copies before it uses them.
type Gate interface {
	// Tune sets columns[c][Conductor.Membrane[i]], for each c of Kinetics.Live and each site
	// i from first up to end. columns is indexed like Kinetics.Columns, and potential by node.
	// Calls for different sites may run at once. The error is for a rate that is negative
	// or not finite, at the first such site, and has the place and the fix.
	Tune(time float64, potential []float64, columns [][]float64, first, end int) error
}

// Probe is an Observation of the potential or of a current.
type Probe struct {
	// Kind says which list of the Circuit Current indexes.
	Kind    ProbeKind
	Current int
	// Places rise. They are nodes for a potential or an electrode, and otherwise sites.
	// The value is the sum over them of Weights times the mV or pA there.
	Places  []int32
	Weights []float64
}

// ProbeKind says what a Probe reads.
type ProbeKind uint8

// The kinds of probe.
const (
	OfPotential ProbeKind = iota
	OfOhmic
	OfFlux
	OfElectrode
)
