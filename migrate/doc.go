// Package migrate moves voxels between running LPs, and decides when to. It
// serves package engine.
//
// The protocol is that of Lindén, Bauer, Engblom and Jonsson, "Fine-grained
// local dynamic load balancing in PDES" (2018), sections 4 to 6, without its
// locks. docs/migration.md has the messages, the invariants and the differences.
//
// Everything here is a state machine with no goroutine and no clock. Each LP
// has its own Node and Policy; only Shared, and a move while it is under way,
// are seen by several.
package migrate
