package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pnsm/engine/internal/method"
	"pnsm/engine/internal/nsm"
	"pnsm/internal/base/input"
	"pnsm/internal/base/option"
)

// Options says how to run a model. The zero value is the recommended one.
// Only Method, Tolerance, Step, Seed and Replicate affect the trajectory.
type Options struct {
	Seed uint64
	// Replicate selects one of the seed's independent trajectories.
	Replicate uint64
	// Threads is the number of LPs. 1 is the sequential method, and 0 adds
	// and retires LPs by their measured throughput.
	Threads int
	// Partition is "graph" (the default) or "strips".
	Partition string
	// Sync is "window" (the default), "bsp" or "none".
	Sync string
	// Window fixes the window of Sync "window", in simulated seconds. At 0 the
	// window sizes itself.
	Window float64
	// Rollback is "selective" (the default) or "whole".
	Rollback string
	// Balance is "rollback" (the default), "forecast" or "off".
	Balance string
	// RollbackInterval is the threshold R: a voxel asks for migration when the
	// mean number of its LP's events between its rollbacks falls below R.
	// 0 selects the default.
	RollbackInterval float64
	// Gain is the threshold G: a voxel migrates only if its edges to the
	// destination, over its edges within the source, exceed G. 0 selects the
	// default.
	Gain float64
	// Method is "nsm", "paths", "auto", "split" or "mean"; see docs/methods.md. The default
	// is the model's own, and otherwise "nsm". The fields from Partition to Gain are the NSM's.
	Method string
	// Tolerance is the relative error at which "split" or "mean" aims. 0 selects the
	// method's default.
	Tolerance float64
	// Step fixes the step of "split", in seconds, in place of a Tolerance.
	Step float64
}

// maxThreads is well above any machine's cores.
const maxThreads = 1024

// complete checks o and fills in its modes.
func (o *Options) complete() error {
	for _, c := range []struct {
		name    string
		value   *string
		choices []string
	}{
		{"Partition", &o.Partition, nsm.Partitions}, {"Sync", &o.Sync, nsm.Syncs},
		{"Rollback", &o.Rollback, nsm.Rollbacks}, {"Balance", &o.Balance, nsm.Balances},
	} {
		*c.value = cmp.Or(*c.value, c.choices[0])
		if !slices.Contains(c.choices, *c.value) {
			return badOption(c.name, fmt.Sprintf("unknown mode %q", *c.value), "use one of "+strings.Join(c.choices, ", "))
		}
	}
	for i, value := range []float64{o.Window, o.RollbackInterval, o.Gain, o.Tolerance, o.Step} {
		if !(value >= 0 && value <= math.MaxFloat32/4) {
			return badOption([]string{"Window", "RollbackInterval", "Gain", "Tolerance", "Step"}[i],
				fmt.Sprintf("%g is out of range", value), "give a positive number, or leave it out for the default")
		}
	}
	if o.Threads < 0 || o.Threads > maxThreads {
		return badOption("Threads", fmt.Sprintf("%d is out of range", o.Threads),
			fmt.Sprintf("give 1 to %d, or leave it out to have it chosen", maxThreads))
	}
	if o.Window > 0 && o.Sync != nsm.Syncs[0] {
		return badOption("Window", option.Mention{Field: "Sync", Value: o.Sync}.String()+" has no window", "leave out one of the two")
	}
	return nil
}

// A tolerance above loosestTolerance is no control at all, and is more likely a
// percentage. One below tightestTolerance is lost in rounding.
const tightestTolerance, loosestTolerance = 1e-12, 0.5

// completeControl checks the Tolerance and the Step against a method, and fills in its default.
func (o *Options) completeControl(k *kind) error {
	switch {
	case k.exact() && o.Tolerance > 0:
		return badOption("Tolerance", k.name+" is exact, and has no tolerance", "leave it out, or use the method split or mean")
	case k.exact() && o.Step > 0:
		return badOption("Step", k.name+" is exact, and takes no steps", "leave it out, or use the method split")
	case k.deterministic && o.Step > 0:
		return badOption("Step", k.name+" chooses its own steps", "give "+option.Mention{Field: "Tolerance"}.String()+" instead")
	case o.Step > 0 && o.Tolerance > 0:
		return badOption("Step", "a fixed step cannot also meet "+option.Mention{Field: "Tolerance"}.String(), "leave out one of the two")
	case o.Tolerance > 0 && (o.Tolerance < tightestTolerance || o.Tolerance > loosestTolerance):
		return badOption("Tolerance", fmt.Sprintf("%g is out of range", o.Tolerance),
			fmt.Sprintf("give a relative error from %g to %g, such as 0.01 for 1%%", tightestTolerance, loosestTolerance))
	case o.Step == 0:
		o.Tolerance = cmp.Or(o.Tolerance, k.tolerance)
	}
	return nil
}

func (o *Options) control() method.Control {
	return method.Control{Tolerance: o.Tolerance, Step: o.Step}
}

func badOption(name, cause, fix string) error {
	return &input.Error{Key: option.Mention{Field: name}.String(), Cause: cause, Fix: fix}
}

// timeWarp returns the modes of completed options.
func (o *Options) timeWarp() nsm.Options {
	return nsm.Options{
		Partition: nsm.Partition(slices.Index(nsm.Partitions, o.Partition)),
		Sync:      nsm.Sync(slices.Index(nsm.Syncs, o.Sync)),
		Rollback:  nsm.Rollback(slices.Index(nsm.Rollbacks, o.Rollback)),
		Balance:   nsm.Balance(slices.Index(nsm.Balances, o.Balance)),
		Window:    o.Window, RollbackInterval: o.RollbackInterval, Gain: o.Gain,
		Folds: o.Threads > 0,
	}
}
