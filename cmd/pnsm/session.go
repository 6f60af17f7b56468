package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"pnsm/engine"
	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/internal/show/profile"
	"pnsm/internal/show/progress"
	"pnsm/internal/show/survey"
	"pnsm/internal/study/driver"
	"pnsm/internal/study/results"
)

// sessionFlags are the flags that run and resume share beyond the engine's.
type sessionFlags struct {
	checkpointEvery duration
	profile         bool
	pprof           string
}

func (f *sessionFlags) register(cmd *cobra.Command) {
	fs := flagsOf(cmd)
	f.checkpointEvery.value = time.Minute.Seconds()
	fs.Var(&f.checkpointEvery, "checkpoint-every", "wall time between checkpoints; 0 for only on a signal and at the end")
	fs.BoolVar(&f.profile, "profile", false, "write CPU and heap profiles, for pnsm profile and go tool pprof")
	fs.StringVar(&f.pprof, "pprof", "", "serve live profiles at `ADDR`, on loopback unless it names a host")
	registerProgramFlags(cmd)
}

// files returns the names that these flags add to the folder.
func (f *sessionFlags) files() []string {
	if !f.profile {
		return nil
	}
	return []string{profile.CPUFile, profile.HeapFile}
}

// session is one process's part of a run, be it the first or a resumed one.
type session struct {
	cmd   *cobra.Command
	flags *sessionFlags
	quiet bool
	began time.Time

	// These are set as the command gets that far.
	forecast *survey.Forecast
	net      *network.Network
	sim      *engine.Simulation
	server   *profile.Server
	folder   *results.Folder
	writer   *results.Writer
}

func (s *session) close() {
	s.closeSimulation()
	if s.server != nil {
		s.server.Close()
	}
	if s.writer != nil {
		_ = s.writer.Close() // the last checkpoint synced its files
	}
	if s.folder != nil {
		_ = s.folder.Close()
	}
}

func (s *session) closeSimulation() {
	if s.sim != nil {
		s.sim.Close()
		s.sim = nil
	}
}

func (s *session) serveProfiles() (err error) {
	if s.flags.pprof == "" {
		return nil
	}
	s.server, err = profile.Serve(s.flags.pprof)
	if err == nil {
		fmt.Fprintln(s.cmd.ErrOrStderr(), "Live profiles are at", s.server.URL())
	}
	return err
}

func (s *session) warnOfSpace(need float64) {
	if free, known := s.folder.FreeSpace(); known && need > free {
		warn(s.cmd, fmt.Sprintf("the samples need %s and the disk has %s free. The run will stop when it is full, and can be resumed.",
			human.Bytes(need), human.Bytes(free)))
	}
}

// announce gives the seed and the folder at once, in case the run is killed.
func (s *session) announce(verb string) {
	i := &s.writer.Info
	s.announceStart(fmt.Sprintf("%s %s from t = %s to %s s with %s, into %s",
		verb, i.Name, simulated(i.Time), simulated(i.Until), chance(i.Method, seedOf(i)), s.folder.Dir()), i.Seed)
}

func (s *session) announceStart(text string, seed uint64) {
	switch c := consoleOf(s.cmd); {
	case c.events:
		c.emit("start", map[string]any{"text": text, "results": s.folder.Dir(), "seed": seed})
	case !s.quiet:
		fmt.Fprintln(c.stderr, text)
	}
}

// showsProgress lets --progress json, which asks for it, overrule --quiet.
func (s *session) showsProgress() bool { return !s.quiet || consoleOf(s.cmd).events }

func (s *session) startMeter(read func() progress.State) *progress.Meter {
	c := consoleOf(s.cmd)
	if !c.events {
		return progress.Start(c.stderr, "events", read)
	}
	return progress.Follow(read, func(r progress.Reading) {
		c.emit("progress", map[string]any{"text": r.Text, "fraction": r.Fraction, "events": r.Count, "seconds": r.Seconds, "seconds_left": r.Left})
	})
}

// simulate takes the run as far as it will go and tells the user.
func (s *session) simulate() error {
	info := &s.writer.Info
	info.SetupSeconds += time.Since(s.began).Seconds()
	if why := s.sim.WhySequential(); why != "" && info.Settings.Threads > 1 {
		warn(s.cmd, fmt.Sprintf("--threads %d has no effect: this model runs on one thread, since %s", info.Settings.Threads, why))
	}
	dropGarbage(s.net)
	err := s.drive()
	s.closeSimulation()
	dropGarbage(s.net)
	warnOfApproximation(s.cmd, info.Approximation)
	s.writeReport()
	summary := &runSummary{info, placesOf(s.folder.Dir())}
	consoleOf(s.cmd).summary = summary
	resume := "pnsm resume " + shellWord(s.folder.Dir())
	kept := fmt.Sprintf("%s kept in %s", human.Plural(info.Samples, "sample"), s.folder.Dir())
	var failed *driver.ModelError
	switch {
	case errors.Is(err, context.Canceled):
		return interrupted("interrupted at t = %s of %s s, with a checkpoint saved\n  to go on: %s", simulated(info.Time), simulated(info.Until), resume)
	case errors.As(err, &failed):
		return fmt.Errorf("the run failed: %w\n  %s, with %s", err, kept, chance(info.Method, seedOf(info)))
	case err != nil:
		return fmt.Errorf("%w\n  %s; once that is put right, go on with: %s", err, kept, resume)
	case !s.quiet:
		summary.Hint = s.hint(info.Method, info.Seconds)
	}
	return printSummary(summaryWriter(s.cmd, s.quiet), s.folder.Dir(), info, summary.Hint)
}

// drive runs the simulation under the progress display and the profiler.
func (s *session) drive() error {
	stop, err := s.startProfile()
	if err != nil {
		return err
	}
	defer stop()
	if s.showsProgress() {
		sim, until := s.sim, s.writer.Info.Until
		defer s.startMeter(func() progress.State {
			t, events := sim.Progress()
			text := fmt.Sprintf("t = %s of %s s", human.Digits(t, 4), simulated(until))
			return progress.State{Fraction: t / until, Text: text, Count: events}
		}).Stop()
	}
	return driver.Run(s.cmd.Context(), s.sim, s.writer)
}

// startProfile begins what --profile asks for, and returns what ends it.
func (s *session) startProfile() (stop func(), err error) {
	if !s.flags.profile {
		return func() {}, nil
	}
	if err := s.folder.Own(s.flags.files()...); err != nil {
		return nil, err
	}
	recorder, err := profile.Start(s.folder.Dir())
	if err != nil {
		return nil, err
	}
	return func() {
		if err := recorder.Stop(); err != nil {
			warn(s.cmd, err.Error())
		}
	}, nil
}
