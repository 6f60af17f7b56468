package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// flagsOf returns cmd's flags, set to appear in the help in the order added.
func flagsOf(cmd *cobra.Command) *pflag.FlagSet {
	cmd.Flags().SortFlags = false
	return cmd.Flags()
}

// modelFlags are the flags that override a model file. They decide the
// trajectory and its samples.
type modelFlags struct {
	method       string
	tolerance    fraction
	step         seconds
	seed         whole
	until, every seconds
	mesh         string
	set          assignments
	volume       volume
}

func (f *modelFlags) register(cmd *cobra.Command) {
	fs := flagsOf(cmd)
	f.until.zeroOK = true
	fs.Var(&f.seed, "seed", "random seed (default: the model's, or a fresh one)")
	fs.Var(&f.until, "until", "simulated time to stop at, in seconds or with a unit, as in 500ms")
	fs.Var(&f.every, "every", "simulated time between samples (default: the model's every or times, or until/100)")
	fs.StringVar(&f.mesh, "mesh", "", "use the mesh in `FILE` instead of the model's")
	fs.Var(&f.set, "set", "give a parameter another value; may be repeated")
	fs.Var(&f.volume, "volume", `give an SBML model this size, as in "1 fL", and keep its concentrations and time scale`)
}

func (f *modelFlags) control() results.Control {
	return results.Control{Tolerance: float64(f.tolerance), Step: f.step.value}
}

// engineFlags say how the engine goes about a run. None changes a trajectory.
// A command registers the groups that it takes.
type engineFlags struct {
	threads                            threadCount
	partition, sync, rollback, balance string
	window                             seconds
	interval, gain                     positive
}

// register adds all the groups.
func (f *engineFlags) register(cmd *cobra.Command) {
	f.registerThreads(cmd, "threads to share the voxels among")
	f.registerModes(cmd)
	f.registerTuning(cmd)
}

func (f *engineFlags) registerThreads(cmd *cobra.Command, usage string) {
	flagsOf(cmd).Var(&f.threads, "threads", usage)
}

// registerModes adds --balance, --sync and --rollback.
func (f *engineFlags) registerModes(cmd *cobra.Command) {
	fs := flagsOf(cmd)
	fs.Var(oneOf(&f.balance, "rollback", "forecast", "off"), "balance", "what moves voxels between threads")
	fs.Var(oneOf(&f.sync, "window", "bsp", "none"), "sync", "what keeps threads from running far ahead")
	fs.Var(oneOf(&f.rollback, "selective", "whole"), "rollback", "undo only the voxels affected, or the whole thread")
}

// registerTuning adds --partition, --window, --rollback-interval and --gain.
func (f *engineFlags) registerTuning(cmd *cobra.Command) {
	fs := flagsOf(cmd)
	fs.Var(oneOf(&f.partition, "graph", "strips"), "partition", "how voxels are shared out at the start")
	fs.Var(&f.window, "window", "fix the window of --sync window, in simulated time (default: it sizes itself)")
	fs.Var(&f.interval, "rollback-interval", "a voxel asks for migration when its rollbacks are under `R` events apart")
	fs.Var(&f.gain, "gain", "a voxel migrates only if its edges to the new thread over those to its own exceed `G`")
}

// options returns the engine's options for a seed. It refuses a setting that
// the chosen mode would ignore.
func (f *engineFlags) options(seed uint64) (engine.Options, error) {
	o := engine.Options{
		Seed: seed, Threads: int(f.threads),
		Partition: f.partition, Sync: f.sync, Rollback: f.rollback, Balance: f.balance,
		Window: f.window.value, RollbackInterval: float64(f.interval), Gain: float64(f.gain),
	}
	unused := func(flag, mode string) error {
		return &input.Error{Key: flag, Cause: "it has no effect with " + mode, Fix: "leave out one of the two"}
	}
	switch {
	case o.Window != 0 && o.Sync != "" && o.Sync != "window":
		return o, unused("--window", "--sync "+o.Sync)
	case o.RollbackInterval != 0 && o.Balance == "off":
		return o, unused("--rollback-interval", "--balance off")
	case o.Gain != 0 && o.Balance == "off":
		return o, unused("--gain", "--balance off")
	}
	return o, nil
}

// outputFlags say where results go.
type outputFlags struct {
	out   string
	force bool
	quiet bool
}

func (f *outputFlags) register(cmd *cobra.Command) {
	fs := flagsOf(cmd)
	fs.StringVar(&f.out, "out", "", "write the results to `DIR` (default: a fresh folder named after the model)")
	fs.BoolVar(&f.force, "force", false, "replace results in DIR; removes only files that pnsm wrote")
	fs.BoolVar(&f.quiet, "quiet", false, "print only warnings and errors")
}

// claim returns the locked result folder: --out, or a fresh one named after
// name. files are the names that the command will write at its top.
func (f *outputFlags) claim(name string, files ...string) (*results.Folder, error) {
	if f.out == "" {
		return results.ClaimFresh(name)
	}
	return results.Claim(f.out, f.force, files...)
}
