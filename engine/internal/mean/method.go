// Package mean is the method of that name.
package mean

import (
	"pnsm/engine/internal/method"
	"pnsm/internal/base/network"
)

// Trajectory is the version of the method's arithmetic and clocks.
const Trajectory = 1

// Tolerance is the default.
const Tolerance = 1e-4

// New returns the method for a run.
func New(*method.Run, method.Control) method.Method { return nil }

// Refuses names what keeps the method from taking a model, or returns "".
func Refuses(*network.Network) string { return "the method is not built yet" }

// WhySequential names what keeps a model on one thread, or returns "".
func WhySequential(*network.Network) string { return "" }

// Predict returns the expected speed over the NSM's, and the bytes needed.
func Predict(*network.Network) (speed, bytes float64, whyNot string) { return 0, 0, "" }

// CheckRoom refuses to start without the memory.
func CheckRoom(*network.Network, *network.Kinetics, int) error { return nil }
