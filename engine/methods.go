package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pnsm/engine/internal/mean"
	"pnsm/engine/internal/method"
	"pnsm/engine/internal/nsm"
	"pnsm/engine/internal/paths"
	"pnsm/engine/internal/split"
	"pnsm/internal/base/network"
	"pnsm/rdme"
)

// kind is a method, as the engine finds it.
type kind struct {
	name string
	// A method.Stepper has a clause that says how it approximates, and a default tolerance.
	approximates string
	tolerance    float64
	// deterministic says that it follows real amounts, and draws nothing.
	deterministic bool
	// trajectory is the version of the method's draws. Snapshots from oldestClocks
	// on have clocks that it can read.
	trajectory, oldestClocks uint16
	start                    func(*method.Run, *Options) method.Method
	// refuses names what keeps the method from taking a model, and whySequential what
	// keeps it on one thread. Both return "" if nothing does.
	refuses, whySequential func(*network.Network) string
	// predict returns the expected speed over the NSM's and the bytes needed, from the
	// model alone, or why it has too many molecules. checkRoom refuses to start on some
	// threads without the memory.
	predict   func(*network.Network) (speed, bytes float64, whyNot string)
	checkRoom func(net *network.Network, k *network.Kinetics, threads int) error
}

// kinds lists the methods, the default first. Snapshots store the index, so new
// ones go last.
var kinds = []kind{{
	name: "nsm", trajectory: nsm.Trajectory, oldestClocks: nsm.OldestClocks,
	start:   func(run *method.Run, o *Options) method.Method { return nsm.New(run, o.timeWarp()) },
	refuses: nothing, whySequential: nsm.WhySequential, predict: nsm.Predict, checkRoom: nsm.CheckRoom,
}, {
	name: "paths", trajectory: paths.Trajectory, oldestClocks: paths.Trajectory,
	start:   func(run *method.Run, _ *Options) method.Method { return paths.New(run) },
	refuses: paths.Refuses, whySequential: nothing, predict: paths.Predict, checkRoom: paths.CheckRoom,
}, {
	name: "split", approximates: "split takes diffusion and reactions in turn, in leaps", tolerance: split.Tolerance,
	trajectory: split.Trajectory, oldestClocks: split.Trajectory,
	start:   func(run *method.Run, o *Options) method.Method { return split.New(run, o.control()) },
	refuses: delayed, whySequential: watched, predict: split.Predict, checkRoom: split.CheckRoom,
}, {
	name: "mean", approximates: "mean solves the rate equations, which leave out the noise", tolerance: mean.Tolerance,
	deterministic: true, trajectory: mean.Trajectory, oldestClocks: mean.Trajectory,
	start:   func(run *method.Run, o *Options) method.Method { return mean.New(run, o.control()) },
	refuses: delayed, whySequential: watched, predict: mean.Predict, checkRoom: mean.CheckRoom,
}}

func (k *kind) exact() bool { return k.approximates == "" }

func nothing(*network.Network) string { return "" }

func delayed(net *network.Network) string { return net.Delayed }

func watched(net *network.Network) string {
	if net.Script.Watches() {
		return method.Watched
	}
	return ""
}

// fastest is the Method that stands for the exact one with the highest expected speed.
const fastest = "auto"

// Prospect is how a method would do on a model.
type Prospect struct {
	Usable bool `json:"usable"`
	// WhyNot names what the method cannot take.
	WhyNot string `json:"why_not"`
	// Speed is the expected speed over that of "nsm", or 0 if the method is not Usable.
	// It follows from the model alone, and is the same on every machine.
	Speed float64 `json:"speed"`
	// Bytes is about the memory that it needs on one thread.
	Bytes float64 `json:"memory_bytes"`
	// Exact is false for a method that approximates the process. "auto" never picks one.
	Exact bool `json:"exact"`
}

// Prospects returns, by name, how each method would do on a model, or only those
// named. On a large model each forecast takes a while.
func Prospects(m *rdme.Model, only ...string) map[string]Prospect {
	list := forecast(network.Open((*network.Sealed)(m)), only)
	prospects := map[string]Prospect{}
	for i, p := range list {
		if len(only) == 0 || slices.Contains(only, kinds[i].name) {
			prospects[kinds[i].name] = p
		}
	}
	return prospects
}

// forecast returns a Prospect for each of the kinds. If only names some, the others' are zero.
func forecast(net *network.Network, only []string) []Prospect {
	list := make([]Prospect, len(kinds))
	for i := range kinds {
		if len(only) == 0 || slices.Contains(only, kinds[i].name) {
			list[i] = kinds[i].prospect(net)
		}
	}
	return list
}

func (k *kind) prospect(net *network.Network) Prospect {
	if !k.deterministic { // either reading serves to forecast the other method
		counted, err := net.ReadFor(false)
		if err != nil {
			why, _, _ := strings.Cut(err.Error(), "\n")
			return Prospect{WhyNot: "it cannot be read as whole molecules: " + why, Exact: k.exact()}
		}
		net = counted
	}
	if why := k.refuses(net); why != "" {
		return Prospect{WhyNot: why, Exact: k.exact()}
	}
	speed, bytes, why := k.predict(net)
	if !(speed >= 0 && speed <= math.MaxFloat64) { // rates beyond the range of numbers
		speed = 0
	}
	p := Prospect{Usable: why == "", WhyNot: why, Speed: speed, Bytes: bytes, Exact: k.exact()}
	if net.Stepped() && !k.exact() { // the NSM is the measure, and its footprint has the potential
		return withPotential(p, net)
	}
	return p
}

// A method other than the default is chosen only if it needs no more than
// modestBytes, or than modestFactor times the default's memory.
const modestBytes, modestFactor = 2e9, 4

// fastestOf returns the index of the method that auto stands for, given a forecast of all.
func fastestOf(list []Prospect) (best uint16) {
	for i, p := range list {
		if p.Exact && p.Speed > list[best].Speed && p.Bytes <= max(modestBytes, modestFactor*list[0].Bytes) {
			best = uint16(i)
		}
	}
	return best
}

func exactNames() (names []string) {
	for _, k := range kinds {
		if k.exact() {
			names = append(names, k.name)
		}
	}
	return names
}

// choose returns the index of the method that a name stands for.
func choose(net *network.Network, name string) (uint16, error) {
	refuse := func(cause, fix string) error { return badOption("Method", cause, fix) }
	if name == "" && net.Run.Method != "" {
		refuse = func(cause, fix string) error {
			at := net.Run.MethodAt
			at.Cause, at.Fix = cause, fix
			return &at
		}
	}
	name = cmp.Or(name, net.Run.Method, kinds[0].name)
	if name == fastest {
		return fastestOf(forecast(net, exactNames())), nil
	}
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		var names []string
		for _, k := range kinds {
			names = append(names, k.name)
		}
		return 0, refuse(fmt.Sprintf("unknown method %q", name), "use one of "+strings.Join(append(names, fastest), ", "))
	}
	if why := kinds[i].refuses(net); why != "" {
		return 0, refuse(fmt.Sprintf("%s cannot take this model, because %s", name, why), "use nsm, or auto")
	}
	return uint16(i), nil
}

// Choose returns the method that a value of Options.Method stands for on a model,
// which is never "auto", or the error with which New would refuse it.
func Choose(m *rdme.Model, name string) (string, error) {
	i, err := choose(network.Open((*network.Sealed)(m)), name)
	return kinds[i].name, err
}

// Method returns the name of the simulation's method, which is never "auto".
func (s *Simulation) Method() string { return kinds[s.kind].name }
