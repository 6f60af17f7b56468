// Package engine simulates a model, on one thread or on several logical processes
// (LPs). One model, one method and one seed give one trajectory, on any number
// of threads.
//
// The methods "nsm" and "paths" are exact. "split" and "mean" approximate, and their
// results depend on the tolerance and on the times given to Advance too. A membrane
// potential that is not held makes any run approximate. Simulation.Approximation
// says whether a run is, and why.
//
// A Simulation moves from one committed time to the next with Advance. Between
// calls nothing runs, and its counts, potential and statistics may be read.
//
// This package has what every method shares: time, timed changes, snapshots,
// statistics, the membrane potential and the number of threads. The methods are
// packages under internal, behind the interface in internal/method.
// docs/architecture.md has the design.
package engine
