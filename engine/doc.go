// Package engine simulates a model: sequentially with the Next Subvolume
// Method, or on several logical processes (LPs) with Time Warp. One model and
// one seed give one trajectory, whatever the Options.
//
// A Simulation moves from one committed time to the next with Advance. Between
// calls nothing runs, and its counts and statistics may be read.
//
// Inside, an LP is a state machine with a step method and no goroutine; a crew
// of pinned threads steps the LPs of a team, and tests step them in any order.
// docs/architecture.md has the design, which follows Lindén, Bauer, Engblom and
// Jonsson, "Fine-grained local dynamic load balancing in PDES" (2018).
package engine
