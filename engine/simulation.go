package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"sync/atomic"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/input"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/kernel/footprint"
	"pnsm/rdme"
)

// Simulation is one trajectory of a model. Only Progress is safe for concurrent
// use. Close it to end its goroutines.
type Simulation struct {
	// run's counts are up to date only if unloaded is set.
	run      method.Run
	unloaded bool
	options  Options
	kind     uint16
	method   method.Method
	totals   []float64
	// excitation is nil unless the model steps a membrane potential.
	excitation *excitation
	voltage    []float64
	// failed is the error that ended the trajectory.
	failed error
	// inexact is set if the trajectory began in a version that draws otherwise.
	inexact bool

	// lps is the number of LPs, which auto may change.
	lps    int
	auto   *automatic
	ledger ledger
	// goal is the bits of the horizon. A method's committed time can be far past it.
	goal atomic.Uint64
}

// New returns a simulation at time 0. It refuses one that does not fit in memory.
func New(m *rdme.Model, o Options) (*Simulation, error) {
	net := network.Open((*network.Sealed)(m))
	s, err := prepare(net, o)
	if err != nil {
		return nil, err
	}
	kind, err := choose(net, o.Method)
	if err != nil {
		return nil, err
	}
	if err := s.take(kind); err != nil {
		return nil, err
	}
	if err := s.Reset(o.Replicate); err != nil {
		return nil, err
	}
	return s, nil
}

func prepare(net *network.Network, o Options) (*Simulation, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	if err := footprint.Check(net, nil, o.Threads, 0); err != nil {
		return nil, err
	}
	s := &Simulation{options: o}
	s.run.Net = net
	// For a small model these are a few bytes each, and must not share a cache
	// line with what the other simulations of an ensemble use.
	s.run.State.Counts = memory.Make[int32](net.Voxels() * len(net.Species))
	s.run.State.Memory = memory.Make[float64](64)[:0]
	s.totals = memory.Make[float64](len(net.Outputs))
	s.ledger.spent = memory.Make[int64](2)[:0]
	return s, nil
}

// take settles which of the kinds is to run, and with that how an SBML file is read.
func (s *Simulation) take(kind uint16) error {
	net, err := s.run.Net.ReadFor(kinds[kind].deterministic)
	if err != nil {
		return err
	}
	s.kind, s.run.Net = kind, net
	if kinds[kind].deterministic {
		s.run.State.Amounts = memory.Make[float64](len(s.run.State.Counts))
	}
	return s.options.completeControl(&kinds[kind])
}

// Reset goes back to time 0 as another replicate of the same seed. It is much
// cheaper than New.
func (s *Simulation) Reset(replicate uint64) error {
	state := &s.run.State
	clear(state.Counts)
	clear(state.Amounts)
	*state = network.State{Counts: state.Counts, Amounts: state.Amounts, Memory: state.Memory[:0], Seed: s.options.Seed, Replicate: replicate}
	s.ledger.reset()
	s.inexact = false
	s.failed = s.run.Net.Script.Start(state)
	if s.failed == nil {
		s.failed = s.resetPotential()
	}
	if s.failed != nil {
		return s.failed
	}
	if err := s.start(); err != nil {
		return err
	}
	s.begin()
	return nil
}

// start hands the state to the method, as the start of a trajectory. A fault in
// that state is left for Advance to report.
func (s *Simulation) start() error {
	net := s.run.Net
	k, err := s.kinetics()
	if err == nil && s.method == nil { // only the rates tell the size of a record
		err = kinds[s.kind].checkRoom(net, k, s.options.Threads)
	}
	if err != nil {
		s.failed = err
		return err
	}
	if s.method == nil {
		s.method = kinds[s.kind].start(&s.run, &s.options)
	}
	s.run.State.RoundAmounts()
	s.failed, s.unloaded = s.method.Start(k), true
	if input.IsError(s.failed) {
		return s.failed
	}
	if s.failed == nil {
		s.recount()
	}
	return nil
}

// Close ends the simulation's goroutines and gives up its CPUs. Its results can
// still be read.
func (s *Simulation) Close() { s.run.Crew.Close() }

// Time returns the simulated time, in seconds.
func (s *Simulation) Time() float64 { return s.run.State.Time }

// Counts returns the molecules of each species in each voxel, indexed
// [voxel × species + s] in the order of the mesh and model files. The slice is
// valid until the next Advance, and must not be changed. For the method "mean" they
// are the Amounts, rounded.
func (s *Simulation) Counts() []int32 {
	if !s.unloaded {
		s.method.Unload()
		s.run.State.RoundAmounts()
		s.unloaded = true
	}
	return s.run.State.Counts
}

// Amounts is like Counts, for the method "mean", whose molecules are not whole. It is
// nil for the others.
func (s *Simulation) Amounts() []float64 {
	s.Counts()
	return s.run.State.Amounts
}

// Totals returns the amount of each species, in the model file's order. The
// slice is valid until the next Advance.
func (s *Simulation) Totals() []float64 {
	s.Counts()
	s.run.Net.Script.Totals(&s.run.State, s.totals)
	return s.totals
}

// Owners returns the LP that has each voxel, in the mesh file's order.
func (s *Simulation) Owners() []int32 {
	owners := make([]int32, s.run.Net.Voxels())
	s.method.Owners(owners)
	return owners
}

// events returns the committed events since time 0.
func (s *Simulation) events() uint64 { return s.ledger.restored + s.method.Events() }

// Digest returns a hash of the number of events, of all the counts and amounts, and of a
// membrane potential at the end of its last step.
func (s *Simulation) Digest() string {
	h := sha256.New()
	b := binary.LittleEndian.AppendUint64(make([]byte, 0, 4096), s.events())
	for _, n := range s.Counts() {
		b = binary.LittleEndian.AppendUint32(b, uint32(n))
		if len(b) == cap(b) {
			h.Write(b)
			b = b[:0]
		}
	}
	h.Write(b)
	_ = binary.Write(h, binary.LittleEndian, s.Amounts()) // a hash takes all that it is given
	if s.excitation != nil {
		_ = binary.Write(h, binary.LittleEndian, s.excitation.Potential())
	}
	return hex.EncodeToString(h.Sum(nil)[:16])
}

// Progress returns a recent simulated time, and about how many events led to
// it. It may be called during Advance.
func (s *Simulation) Progress() (time float64, events uint64) {
	time, events = s.run.Progress.Get()
	return min(time, math.Float64frombits(s.goal.Load())), events
}
