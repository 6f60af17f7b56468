package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pnsm/internal/input"
)

// Options says how to run a model. The zero value is the recommended one.
// Only Seed and Replicate affect the trajectory.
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
}

const (
	partitionGraph  = "graph"
	partitionStrips = "strips"
	syncWindow      = "window"
	syncBSP         = "bsp"
	syncNone        = "none"
	rollbackSome    = "selective"
	rollbackWhole   = "whole"
	balanceRollback = "rollback"
	balanceForecast = "forecast"
	balanceOff      = "off"

	// maxThreads is well above any machine's cores.
	maxThreads              = 1024
	defaultRollbackInterval = 50_000
	// defaultGain lets a flat face of a cubic lattice, with gain 1/5, move.
	defaultGain = 0.15
)

// complete checks o and fills in its defaults.
func (o *Options) complete() error {
	for _, c := range []struct {
		flag    string
		value   *string
		choices []string
	}{
		{"--partition", &o.Partition, []string{partitionGraph, partitionStrips}},
		{"--sync", &o.Sync, []string{syncWindow, syncBSP, syncNone}},
		{"--rollback", &o.Rollback, []string{rollbackSome, rollbackWhole}},
		{"--balance", &o.Balance, []string{balanceRollback, balanceForecast, balanceOff}},
	} {
		if *c.value = cmp.Or(*c.value, c.choices[0]); !slices.Contains(c.choices, *c.value) {
			return &input.Error{Key: c.flag, Cause: fmt.Sprintf("unknown mode %q", *c.value),
				Fix: "use one of " + strings.Join(c.choices, ", ")}
		}
	}
	for i, value := range []float64{o.Window, o.RollbackInterval, o.Gain} {
		if !(value >= 0 && value <= math.MaxFloat32/4) {
			return &input.Error{Key: []string{"--window", "--rollback-interval", "--gain"}[i],
				Cause: fmt.Sprintf("%g is out of range", value), Fix: "give a positive number, or leave it out for the default"}
		}
	}
	if o.Threads < 0 || o.Threads > maxThreads {
		return &input.Error{Key: "--threads", Cause: fmt.Sprintf("%d is out of range", o.Threads),
			Fix: fmt.Sprintf("give 1 to %d, or auto", maxThreads)}
	}
	if o.Window > 0 && o.Sync != syncWindow {
		return &input.Error{Key: "--window", Cause: "--sync " + o.Sync + " has no window", Fix: "leave out one of the two"}
	}
	o.RollbackInterval = cmp.Or(o.RollbackInterval, defaultRollbackInterval)
	o.Gain = cmp.Or(o.Gain, defaultGain)
	return nil
}
