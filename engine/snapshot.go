package engine

import (
	"encoding/binary"
	"fmt"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/rdme"
)

const snapshotFormat = 1

// snapshotHeader starts a snapshot, little-endian like the rest. Then come
// Memory floats for the script, Voxels × Species counts, for "mean" as many amounts,
// for "split" and "mean" the tolerance and the step, any stepped membrane potential, and the
// method's clocks. The counts, the memory and the potential are the whole state of the process, so any version
// can go on from them; the clocks only make it go on along the same trajectory.
type snapshotHeader struct {
	Format uint32
	// Method is an index of kinds, and Trajectory its version.
	Trajectory, Method      uint16
	Seed, Replicate, Events uint64
	Time                    float64
	Voxels, Species, Memory uint32
	Inexact                 uint32
}

// Snapshot returns all that Restore needs to go on from the present time.
func (s *Simulation) Snapshot() []byte {
	net, state := s.run.Net, &s.run.State
	header := snapshotHeader{
		Format: snapshotFormat, Trajectory: kinds[s.kind].trajectory, Method: s.kind,
		Seed: state.Seed, Replicate: state.Replicate, Events: s.events(), Time: state.Time,
		Voxels: uint32(net.Voxels()), Species: uint32(len(net.Species)), Memory: uint32(len(state.Memory)),
	}
	if s.inexact {
		header.Inexact = 1
	}
	var control []float64
	if !kinds[s.kind].exact() {
		control = []float64{s.options.Tolerance, s.options.Step}
	}
	b := make([]byte, 0, binary.Size(header)+8*len(state.Memory)+4*len(state.Counts)+8*len(state.Amounts)+binary.Size(control)+s.method.ClocksSize())
	for _, part := range []any{header, state.Memory, s.Counts(), state.Amounts, control} {
		b, _ = binary.Append(b, binary.LittleEndian, part) // fails only for a type of no fixed size
	}
	if s.excitation != nil {
		b = s.excitation.Append(b)
	}
	return s.method.AppendClocks(b)
}

// Restore returns the simulation that a Snapshot of the same model was taken
// from. The method with its tolerance or step, the seed and the replicate are the
// snapshot's, whatever o says.
func Restore(m *rdme.Model, o Options, snapshot []byte) (*Simulation, error) {
	s, err := prepare(network.Open((*network.Sealed)(m)), o)
	if err != nil {
		return nil, err
	}
	header, clocks, err := s.readSnapshot(snapshot)
	if err != nil {
		return nil, err
	}
	s.options.Seed, s.ledger.restored = header.Seed, header.Events
	s.inexact = header.Inexact != 0
	resumed, err := s.resumeClocks(header.Trajectory, clocks)
	if err != nil {
		return nil, err
	}
	if !resumed {
		// The streams start again, so they need a key that the past has not used.
		s.run.State.Seed += header.Events + 1
		s.inexact = true
		if err := s.start(); err != nil {
			return nil, err
		}
	}
	s.begin()
	return s, nil
}

// resumeClocks starts the method with the clocks that some version wrote, and
// reports whether it could. An older version's need not fit, since it may have
// read the model wrongly.
func (s *Simulation) resumeClocks(version uint16, clocks []byte) (bool, error) {
	k := &kinds[s.kind]
	if version < k.oldestClocks || version > k.trajectory {
		return false, nil
	}
	if err := s.start(); err != nil {
		return false, err
	}
	misfit := s.method.SetClocks(clocks)
	if misfit != nil && version == k.trajectory {
		return false, badSnapshot(misfit.Error())
	}
	return misfit == nil, nil
}

// readSnapshot sets the state, and returns the rest.
func (s *Simulation) readSnapshot(b []byte) (header snapshotHeader, clocks []byte, err error) {
	net, state := s.run.Net, &s.run.State
	n, err := binary.Decode(b, binary.LittleEndian, &header)
	switch {
	case err != nil:
		return header, nil, badSnapshot("is cut off")
	case header.Format != snapshotFormat:
		return header, nil, &input.Error{
			Cause: fmt.Sprintf("the snapshot has format %d, and this pnsm reads format %d", header.Format, snapshotFormat),
			Fix:   "use the version of pnsm that wrote it, or a later one"}
	case int(header.Method) >= len(kinds):
		return header, nil, &input.Error{
			Cause: "the snapshot is of a method that this pnsm does not have",
			Fix:   "use the version of pnsm that wrote it, or a later one"}
	case kinds[header.Method].refuses(net) != "":
		return header, nil, badSnapshot("is of a method that cannot take this model")
	case int(header.Voxels) != net.Voxels() || int(header.Species) != len(net.Species):
		return header, nil, badSnapshot(fmt.Sprintf("has %d voxels and %d species, and the model %d and %d",
			header.Voxels, header.Species, net.Voxels(), len(net.Species)))
	case uint64(len(b)-n) < 8*uint64(header.Memory)+4*uint64(len(state.Counts)):
		return header, nil, badSnapshot("is cut off")
	}
	state.Time, state.Seed, state.Replicate = header.Time, header.Seed, header.Replicate
	state.Memory = make([]float64, header.Memory)
	clocks, err = s.readState(header.Method, b[n:])
	return header, clocks, err
}

// readState takes up one of the kinds, with what follows the header of its snapshot,
// and returns the rest.
func (s *Simulation) readState(kind uint16, b []byte) (clocks []byte, err error) {
	state, o := &s.run.State, &s.options
	o.Tolerance, o.Step = 0, 0
	if err := s.take(kind); err != nil {
		return nil, err
	}
	parts := []any{state.Memory, state.Counts, state.Amounts}
	if !kinds[kind].exact() {
		parts = append(parts, &o.Tolerance, &o.Step)
	}
	for _, part := range parts {
		n, err := binary.Decode(b, binary.LittleEndian, part)
		if err != nil {
			return nil, badSnapshot("is cut off")
		}
		b = b[n:]
	}
	if o.complete() != nil || o.completeControl(&kinds[kind]) != nil {
		return nil, badSnapshot("has a tolerance or a step that its method does not take")
	}
	return s.readPotential(b)
}

func badSnapshot(problem string) error {
	return &input.Error{Cause: "the snapshot " + problem, Fix: "restore a whole snapshot, with the model that it was taken from"}
}

// Exact reports whether the simulation follows the trajectory that its seed
// gives in this version. It does not after Restore from a version that draws
// trajectories differently, or found other rates in the model; it is then still the same in
// distribution. Whether the method approximates is for Approximation to say.
func (s *Simulation) Exact() bool { return !s.inexact }
