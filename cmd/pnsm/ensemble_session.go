package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/show/progress"
	"pnsm/internal/show/report"
	"pnsm/internal/study/ensemble"
	"pnsm/internal/study/results"
)

// resumeEnsemble is pnsm resume for the folder of an ensemble or a shard.
func (f *resumeFlags) resumeEnsemble(cmd *cobra.Command, dir string) error {
	s := &session{cmd: cmd, flags: &f.session, quiet: f.quiet, began: time.Now()}
	defer s.close()
	e, err := ensemble.Reopen(dir)
	if err != nil {
		return err
	}
	s.folder = e.Folder()
	if p := e.Plan(); !f.endsAt(&results.Info{Until: p.Until, Every: p.Every, Times: p.Times}) {
		return &input.Error{Key: "--until", Cause: "an ensemble cannot be extended in time, since it does not keep each replicate's last state",
			Fix: "run pnsm ensemble again with the later --until"}
	}
	if err := s.serveProfiles(); err != nil {
		return err
	}
	if f.replicates.given {
		if err := ensemble.CheckReplicates(f.replicates.value); err != nil {
			return err
		}
		if err := e.Extend(cmd.Context(), int(f.replicates.value), 0); err != nil {
			return err
		}
	}
	return s.runEnsemble(e, int(f.engine.threads))
}

// runEnsemble takes an ensemble as far as it will go, and tells the user.
func (s *session) runEnsemble(e *ensemble.Ensemble, threads int) error {
	plan, dir := e.Plan(), s.folder.Dir()
	for _, name := range nsmOnly {
		if s.cmd.Flags().Changed(name) {
			warn(s.cmd, "--"+name+" has no effect on an ensemble, since each replicate runs on one thread")
		}
	}
	text, noun := "The results in "+dir+" are complete.", nounOf(plan)
	if plan.Kept > 0 {
		noun = "more replicate"
	}
	if !plan.Complete {
		text = fmt.Sprintf("Running %s of %s with %s, into %s", human.Plural(plan.Size(), noun), plan.Name, chance(plan.Method, fmt.Sprint(plan.Seed)), dir)
	}
	s.announceStart(text, plan.Seed)
	s.warnOfSpace(e.DiskNeeded())
	start := time.Now()
	reached, err := s.driveEnsemble(e, threads)
	seconds := time.Since(start).Seconds()

	outcome := summariseEnsemble(s.cmd, dir, plan)
	outcome.Done, outcome.Total, outcome.Events, outcome.Seconds = reached.Done, reached.Total, reached.Events, seconds
	resume := "pnsm resume " + shellWord(dir)
	var failure *ensemble.Failure
	switch {
	case errors.As(err, &failure) && plan.Kept > 0 && len(plan.Points) == 1 && plan.Shard == ensemble.Shard{}:
		return fmt.Errorf("%w\n  to run it alone: %s\n  to go back to the earlier replicates: %s --replicates %d", err, rerunCommand(dir, plan, failure), resume, plan.Kept)
	case errors.As(err, &failure):
		return fmt.Errorf("%w\n  to run it alone: %s", err, rerunCommand(dir, plan, failure))
	case errors.Is(err, context.Canceled):
		return interrupted("interrupted after %s of %s, with a checkpoint saved\n  to go on: %s",
			human.Count(reached.Done), human.Plural(reached.Total, nounOf(plan)), resume)
	case input.IsError(err):
		return err
	case err != nil:
		return fmt.Errorf("%w\n  once that is put right, go on with: %s", err, resume)
	}
	warnOfApproximation(s.cmd, plan.Approximation)
	var more [][2]string
	if reached.Earlier > 0 && reached.Now > 0 {
		more = append(more, [2]string{"resumed", fmt.Sprintf("with %s %ss' work done", human.Digits(reached.Earlier, 6), nounOf(plan))})
	}
	switch {
	case reached.Now > 0 && reached.Events == 0 && !plan.Exact:
		more = append(more, [2]string{"time", human.Duration(seconds)})
	case reached.Now > 0:
		more = append(more, [2]string{"events", fmt.Sprintf("%s in %s (%s a second)",
			human.Count(reached.Events), human.Duration(seconds), human.About(float64(reached.Events)/seconds))})
	}
	if !s.quiet {
		outcome.Hint = s.hint(plan.Method, seconds)
	}
	if outcome.Hint != "" {
		more = append(more, [2]string{"hint", outcome.Hint})
	}
	return printEnsemble(summaryWriter(s.cmd, s.quiet), dir, plan, more)
}

// driveEnsemble runs e under the progress display and the profiler.
func (s *session) driveEnsemble(e *ensemble.Ensemble, threads int) (ensemble.Progress, error) {
	stop, err := s.startProfile()
	if err != nil {
		return ensemble.Progress{}, err
	}
	defer stop()
	o := ensemble.Options{
		Threads:         threads,
		CheckpointEvery: time.Duration(min(s.flags.checkpointEvery.value, 1e9) * float64(time.Second)),
		Warn:            func(message string) { warn(s.cmd, message) },
		Reporter:        report.Summaries{},
	}
	if s.showsProgress() {
		// The meter takes its first reading for the starting point, so it waits for one.
		var latest atomic.Pointer[ensemble.Progress]
		var meter *progress.Meter
		defer func() { meter.Stop() }()
		o.Progress = func(p ensemble.Progress) {
			before := latest.Swap(&p)
			if before == nil {
				meter = s.startMeter(func() progress.State {
					p := latest.Load()
					text := human.Count(p.Done) + " of " + human.Plural(p.Total, nounOf(e.Plan()))
					return progress.State{Fraction: (p.Earlier + p.Now) / float64(p.Total), Text: text, Count: p.Events}
				})
			}
		}
	}
	return e.Run(s.cmd.Context(), o)
}

// nounOf returns the word for one of a plan's simulations.
func nounOf(p *ensemble.Plan) string {
	if p.Deterministic() {
		return "run"
	}
	return "replicate"
}

func rerunCommand(dir string, p *ensemble.Plan, f *ensemble.Failure) string {
	command := "pnsm run " + shellWord(dir)
	if !p.Deterministic() {
		command += fmt.Sprintf(" --replicate %d", f.Replicate)
	}
	for i, name := range p.Parameters {
		command += " --set " + shellWord(name+"="+p.Points[f.Point].Values[i])
	}
	return command
}

// printEnsemble describes an ensemble, with more lines before the folder's.
func printEnsemble(stdout io.Writer, dir string, p *ensemble.Plan, more [][2]string) error {
	size := human.Plural(p.Replicates, nounOf(p))
	if len(p.Parameters) > 0 {
		size += fmt.Sprintf(" for each of %s of %s", human.Plural(len(p.Points), "combination"), strings.Join(p.Parameters, ", "))
	}
	lines := [][2]string{
		{"model", fmt.Sprintf("%s: %s, %d species, %s s", p.Name, human.Plural(p.Points[0].Voxels, "voxel"), len(p.AllSpecies()), simulated(p.Until))},
	}
	lines = append(lines, methodLines(strings.Join(p.Methods(), " and "), p.Control, p.Approximation, fmt.Sprint(p.Seed))...)
	lines = append(lines, [2]string{"ensemble", size})
	whole := p.Shard == ensemble.Shard{}
	if !whole {
		lines = append(lines, [2]string{"shard", fmt.Sprintf("%v, with %s, for pnsm merge", p.Shard, human.Plural(p.Size(), nounOf(p)))})
	}
	lines = append(append(lines, more...), [2]string{"results", dir})
	if whole && p.Complete {
		lines = append(lines, [2]string{"report", filepath.Join(dir, results.ReportFile)})
	}
	var b strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&b, "%-8s %s\n", line[0], line[1])
	}
	_, err := io.WriteString(stdout, b.String())
	return err
}
