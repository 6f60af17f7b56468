// Package split approximates the process in steps, for models with many molecules.
//
// A step is Strang's: reactions for half of it, diffusion for all of it, and reactions
// again. The second half is owed until the next step or the horizon, so that two halves
// run as one. No step is ever taken back, since that would select against rare events.
// Instead a survey of the state (survey.go) says how long the next may be (control.go).
//
// In diffusion the molecules are independent. A sparse species walks, jump by jump and
// exactly (walk.go). A dense one leaps by the chain I + δQ, in which fast voxels take
// shorter turns (leap.go). Both keep the Poisson equilibrium exactly.
//
// In reaction the voxels are independent. Each runs Gillespie's direct method while events
// are few (react.go). Otherwise it takes its busy channels in turn (sweep.go), where a
// channel is a reaction with its reverse, and leaps with the mean and the variance that it
// would have alone, however fast it relaxes (channel.go).
//
// Voxels lie along a curve, in blocks, and an LP has a run of blocks. It alone writes their
// counts. Every phase has a key and every voxel a stream of that key, and floats are summed by
// block and then in order, so the LPs have no part in the trajectory.
package split
