// Command validation measures pnsm against exact results and rewrites the tables
// in docs/validation.md. Run it from the module's root:
//
//	go run ./validation
//
// Every experiment is a model file, loaded and simulated as a user's would be,
// by each method that takes it.
// The exact values come from formulas and solvers that share no code with the simulator.
// The package's tests run the same experiments.
package main
