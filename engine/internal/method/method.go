// Package method is the contract between package engine and a way of simulating.
//
// The engine keeps what all methods share: the time, timed changes, snapshots,
// statistics and the number of threads. A method is entered once for each horizon,
// never for each event. engine/contract_test.go holds every method to what is
// said here.
package method

import (
	"context"

	"pnsm/engine/internal/crew"
	"pnsm/internal/base/network"
	"pnsm/internal/kernel/virtual"
)

// Method simulates one trajectory of a Run. The trajectory follows from the model,
// the seed and the replicate alone: the LPs, deadlines, and saving and restoring have
// no part in it, and nor have the horizons unless it is a Stepper. Nothing runs
// between calls.
//
// An error from Start, Change or Advance is a failure of the trajectory. It counts
// only once it is committed, so it too is the same on any number of LPs. But an
// input.Error from Start refuses the model, before any work.
type Method interface {
	// Start begins a trajectory from the state, and Change goes on after the script
	// has changed it. Deploy follows either.
	Start(k *network.Kinetics) error
	Change(k *network.Kinetics) error
	// Advance moves the state's time towards a goal. It reports whether it stopped
	// because the script's triggers have a change to make.
	Advance(ctx context.Context, g Goal) (triggered bool, err error)
	// Unload brings the state's counts up to its time, or its amounts if it has those.
	Unload()
	// Events returns the jumps and reactions since Start.
	Events() uint64
	// Pace returns the events per second, and the seconds since the method last moved
	// its clock's zero. The rate may be 0 where a float's digits cannot matter.
	Pace() (rate, since float64)

	// AppendClocks appends what the trajectory depends on beyond the state, which is
	// ClocksSize bytes at most. SetClocks takes that after Start with the same state.
	// Its error completes the words "the snapshot".
	AppendClocks(b []byte) []byte
	ClocksSize() int
	SetClocks(b []byte) error

	// MostLPs returns how many LPs, from 1 to a limit, the model could ever keep
	// busy, and how many it has work for now.
	MostLPs(limit int) (ever, now int)
	// Deploy divides the work among n LPs: afresh, or as when there last were n.
	Deploy(n int, afresh bool)

	// Report describes each LP that has existed since Start, until the next call. It
	// leaves out the time, the seconds spent on one LP, and unless levels is set the
	// voxels and populations. If it is, Unload has come first.
	Report(levels bool) []LP
	// Owners fills in each voxel's LP, in the mesh file's order. They arrive as 0.
	Owners(owners []int32)
	Division() Division
}

// Stepper is a Method that approximates the process, in steps. A horizon may end a step.
type Stepper interface {
	// Accuracy describes the steps since time 0, so the clocks must hold what it needs.
	Accuracy() Accuracy
	// Work grows with the arithmetic since Start, whatever the LPs. The engine compares
	// numbers of LPs by it, in place of events.
	Work() uint64
}

// Control says how a Stepper is to choose its steps. Just one field is above 0.
type Control struct {
	// Tolerance is the relative error to aim at, and Step a fixed length in seconds.
	Tolerance, Step float64
}

// Accuracy is a Stepper's account of its steps.
type Accuracy struct {
	// Steps counts those that stand.
	Steps uint64
	// Error estimates the relative error that the tolerance is meant to bound.
	Error float64
	// Warnings has a sentence or two for each doubt about the result, with the fix.
	Warnings []string
}

// Excitable is a Method that takes a model whose rates follow the membrane potential.
// The engine ends a horizon at every step of the potential and then makes these calls,
// whose cost must go by the voxels given and not by the mesh. They are the same rising
// voxels in every call. The trajectory may depend on when Retune is called, but not on Gather.
type Excitable interface {
	// Gather sets amounts[i × len(species) + j] to what voxel i has of species j, at
	// the state's time. A clamped one has its true level.
	Gather(voxels []int32, species []int, amounts []float64)
	// Retune takes up new values in the Kinetics' Live columns. An error is as from Change,
	// but no Deploy follows.
	Retune(voxels []int32) error
}

// Watched says why a model whose script Watches is refused, or runs on one LP.
const Watched = "an event is triggered by the counts"

// Run is what a simulation shares with its method.
type Run struct {
	Net *network.Network
	// State's Counts or Amounts are the method's to write, and its Time.
	State network.State
	// Crew has the threads, for a method that has deployed several LPs.
	Crew     crew.Crew
	Progress Progress
	// Machine, if set, takes the place of the Crew. Only the NSM can run on one.
	Machine *virtual.Machine
}

// Goal says how far Advance is to go.
type Goal struct {
	// Horizon is the time to reach, with all events at that very time.
	Horizon float64
	// Due is the next timed change, or +Inf. Unlike the horizon it is part of the
	// model, so a method may plan by it. Invariant: Horizon <= Due.
	Due float64
	// Advance stops at an earlier time soon after crew.Now has passed Deadline, or
	// its context has ended.
	Deadline int64
}

// LP is one LP's position. It converts to engine.LPSample, which explains the fields.
type LP struct {
	Time                                                             float64
	Voxels                                                           int
	Population                                                       int64
	Events, RolledBack, Rollbacks, Stragglers, AntiMessages          uint64
	MigratedIn, MigratedOut                                          uint64
	UsefulSeconds, RollbackSeconds, WaitingSeconds, MigrationSeconds float64
}

// Division is how the work lies on the LPs.
type Division struct {
	// EdgeCut counts the edges between LPs.
	EdgeCut int
	// Rounds counts the times that the LPs have agreed on a time. Balance is their
	// work over what they could have done in those rounds, or 0 if there were none.
	Rounds  uint64
	Balance float64
	// Braked is the share of their work that was held back to stop thrashing.
	Braked float64
	// SerialSeconds is the time in which one of several LPs worked alone by design.
	SerialSeconds float64
}
