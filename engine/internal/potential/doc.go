// Package potential steps the membrane potential of a network.Conductor, in that package's
// units: mV, pA, nS, nF and seconds.
//
// Chemistry and potential take each step in turn. The chemistry goes first, with its rates
// frozen at the potential that is forecast for the step's middle. The potential follows, with
// the mean of the channels that were open at the two ends and with just the charge that the
// ions carried. Each half sees the other at the middle, so the whole is of second order.
//
// A step (step.go) is three solves of one sparse system (solver.go), and pace.go chooses its
// length. All of it is on one goroutine and in one order, with every product rounded, so it
// gives the same bits on every CPU. The solver keeps nothing that a solution depends on, and
// may be asked for the potential within a step without changing the next.
package potential
