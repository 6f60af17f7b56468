package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/base/version"
	"pnsm/internal/show/survey"
	"pnsm/internal/study/ensemble"
	"pnsm/internal/study/results"
)

type resumeFlags struct {
	until      seconds
	replicates whole
	quiet      bool
	engine     engineFlags
	session    sessionFlags
}

func resumeCommand() *cobra.Command {
	var f resumeFlags
	cmd := &cobra.Command{
		Use:   "resume DIR",
		Short: "Continue a stopped run, or extend a finished one",
		Long: `Continue a run from its last good checkpoint, or extend a finished one with --until.

The results end up exactly as those of an unbroken run, on any number of threads.
--replicates adds to a finished ensemble, with the results of one that had as many
from the start.
Only the folder is needed. The run keeps its method, with its tolerance or step.
Threads are auto unless given; the other flags keep the values that the run had.`,
		Example: "  pnsm resume mincde-1\n  pnsm resume mincde-1 --until 600 --threads 8\n  pnsm resume cells --replicates 500",
		Args:    operands("DIR"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.resume(cmd, args[0]) },
	}
	f.until.zeroOK = true
	flagsOf(cmd).Var(&f.until, "until", "simulated time to stop at (default: as the run had it)")
	flagsOf(cmd).Var(&f.replicates, "replicates", "for an ensemble, the number of replicates to have in all")
	flagsOf(cmd).BoolVar(&f.quiet, "quiet", false, "print only warnings and errors")
	f.engine.register(cmd)
	f.session.register(cmd)
	for _, inherited := range []string{"balance", "sync", "rollback", "partition", "checkpoint-every"} {
		cmd.Flag(inherited).DefValue = ""
	}
	return cmd
}

// resume does all that can refuse the folder before it changes anything there.
func (f *resumeFlags) resume(cmd *cobra.Command, dir string) error {
	if root, _ := ensemble.Find(dir); root != "" {
		return f.resumeEnsemble(cmd, root)
	}
	s := &session{cmd: cmd, flags: &f.session, quiet: f.quiet, began: time.Now()}
	defer s.close()

	// Locking leaves a file, so first see that the folder is a run's at all.
	_, err := results.ReadInfo(dir)
	if _, absent := os.Stat(filepath.Join(dir, results.CheckpointFile)); err != nil && absent != nil {
		return err
	}
	if f.replicates.given {
		return &input.Error{File: dir, Key: "--replicates", Cause: "this is one run, not an ensemble",
			Fix: "pnsm ensemble " + shellWord(dir) + " --replicates N runs replicates of it"}
	}
	s.folder, err = results.Reopen(dir)
	if err != nil {
		return err
	}
	if info, err := results.ReadInfo(dir); err == nil && info.Complete && f.endsAt(&info) {
		// The run may have been killed just before it drew its report.
		if _, err := redraw(cmd.Context(), dir); err != nil {
			warn(cmd, fmt.Sprintf("the report was not drawn: %v", err))
		}
		if !f.quiet {
			fmt.Fprintln(cmd.ErrOrStderr(), "The run is complete. To extend it, give a later --until.")
		}
		consoleOf(cmd).summary = runSummary{&info, placesOf(dir)}
		return printSummary(summaryWriter(cmd, f.quiet), dir, &info, "")
	}

	found, err := promptly(cmd.Context(), func() (*results.Recovery, error) { return results.Recover(s.folder) })
	if err != nil {
		return err
	}
	grid, err := f.grid(found)
	if err != nil {
		return err
	}
	unbroken := found.Aim(s.folder, grid)
	info, err := f.plan(cmd, found)
	if err != nil {
		return err
	}
	h := newHandover(dir, found)
	h.forked = !unbroken
	s.sim, err = promptly(cmd.Context(), func() (*engine.Simulation, error) { return s.restore(h, info, grid) })
	if err != nil {
		return err
	}
	if err := s.serveProfiles(); err != nil {
		return err
	}
	if err := s.folder.Own(f.session.files()...); err != nil {
		return err
	}

	warn(cmd, found.Notes...)
	if found.From == nil {
		warn(cmd, "the run has no checkpoint, so it starts again from t = 0 with its seed")
	}
	if caveat := h.caveat(s.sim.Exact()); caveat != "" {
		warn(cmd, caveat+" with pnsm run "+shellWord(dir))
		if info.Reproducible { // the report says it too, once
			info.Warnings = append(info.Warnings, caveat)
		}
		info.Reproducible = false
	}
	if h.run.Info.Version != version.Number {
		// It has to describe the regions that the run, its report and its export now have.
		if err := s.folder.WriteFile(results.VoxelsFile, results.Voxels(s.net)); err != nil {
			return err
		}
	}
	info.SetApproximation(s.sim.Approximation())
	s.writer, err = results.Continue(s.folder, info, grid, found.From)
	if err != nil {
		return err
	}
	s.warnOfSpace(results.Output{Network: s.net, Method: info.Method, Save: info.Save}.Samples(grid.Len() - s.writer.Info.Samples))
	s.announce("Resuming")
	return s.simulate()
}

// restore sets s.forecast and s.net, and returns the simulation at the point to go on from.
func (s *session) restore(h *handover, info results.Info, grid results.Grid) (*engine.Simulation, error) {
	model, err := h.run.Model()
	if err != nil {
		return nil, err
	}
	s.forecast, s.net = survey.NewForecast(model), network.Open((*network.Sealed)(model))
	limitGarbage(s.net)
	if err := grid.CheckReach(s.net); err != nil {
		return nil, err
	}
	output := results.Output{Network: s.net, Method: info.Method, Save: info.Save}
	if err := output.Check(grid.Len()); err != nil {
		return nil, err
	}
	if err := h.examine(s.cmd.Context(), model); err != nil {
		return nil, err
	}
	dropGarbage(s.net)
	if h.from == nil {
		return engine.New(model, info.Options())
	}
	return engine.Restore(model, info.Options(), h.from.Snapshot)
}

// endsAt reports whether the flags leave the run's end where it is.
func (f *resumeFlags) endsAt(info *results.Info) bool {
	grid, err := results.NewGrid(f.until.value, info.Every, info.Times...)
	return !f.until.given || (err == nil && grid.Until() == info.Until)
}

// grid returns the samples that the run is to end up with.
func (f *resumeFlags) grid(found *results.Recovery) (results.Grid, error) {
	info := &found.Info
	until := info.Until
	if f.until.given {
		until = f.until.value
	}
	grid, err := results.NewGrid(until, info.Every, info.Times...)
	if err != nil {
		return grid, err
	}
	var reached float64
	switch {
	case info.Complete:
		reached = info.Until
	case found.From != nil:
		reached = found.From.Info.Time
	}
	if grid.Until() < reached {
		return grid, &input.Error{
			Key: "--until", Cause: fmt.Sprintf("the run has already reached t = %g s", reached),
			Fix: "give a later time: --until counts from the start of the run",
		}
	}
	return grid, nil
}

// plan returns the run as it stood at the point to go on from, under the flags.
func (f *resumeFlags) plan(cmd *cobra.Command, found *results.Recovery) (results.Info, error) {
	info, then := found.Info, results.Info{Reproducible: true}
	if found.From != nil {
		then = found.From.Info
	}
	info.Time, info.Digest, info.Stats, info.Reproducible = then.Time, then.Digest, then.Stats, then.Reproducible
	info.Version = version.Number

	if err := checkNSMFlags(cmd, info.Method, false); err != nil {
		return info, err
	}
	f.engine.inherit(cmd, info.Settings)
	options, err := f.engine.options(info.Seed)
	options.Method, options.Replicate = info.Method, info.Replicate
	options.Tolerance, options.Step = info.Tolerance, info.Step
	info.SetOptions(options)
	if f.session.checkpointEvery.given {
		info.Settings.CheckpointEvery = f.session.checkpointEvery.value
	}
	return info, err
}

// inherit gives the flags that the user left out the values of an earlier run,
// where they still apply. Threads are not inherited: this may be another machine.
func (f *engineFlags) inherit(cmd *cobra.Command, old results.Settings) {
	keep := func(flag string, value *string, was string) {
		if !cmd.Flags().Changed(flag) {
			*value = was
		}
	}
	keep("partition", &f.partition, old.Partition)
	keep("sync", &f.sync, old.Sync)
	keep("rollback", &f.rollback, old.Rollback)
	keep("balance", &f.balance, old.Balance)
	if !f.window.given && f.sync == old.Sync {
		f.window.value = old.Window
	}
	if f.interval == 0 && f.balance == old.Balance {
		f.interval = positive(old.RollbackInterval)
	}
	if f.gain == 0 && f.balance == old.Balance {
		f.gain = positive(old.Gain)
	}
}
