package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"pnsm/engine"
	"pnsm/internal/base/cpus"
	"pnsm/internal/base/input"
	"pnsm/internal/show/report"
	"pnsm/internal/study/results"
	"pnsm/internal/study/scale"
)

const scaleCSV, scaleJSON, scaleSVG = "scale.csv", "scale.json", "scale.svg"

type scaleFlags struct {
	model     modelFlags
	output    outputFlags
	plan      scale.Plan
	project   projectFlags
	methods   []string
	partition string
	repeat    whole
	json      bool
}

func scaleCommand() *cobra.Command {
	var f scaleFlags
	cmd := &cobra.Command{
		Use:   "scale MODEL",
		Short: "Time a model on several methods, thread counts and techniques",
		Long: `Run each method on one thread and every combination of the lists below, in turn
and repeatedly, with one seed. Check that all runs of a method give one digest.
Print median time, speed-up over that method on one thread, efficiency, migrations
and Low's alpha (balance), and the gain from one method to the next. For nsm, add
the share of events undone and beta (useful work). Write the same as CSV, JSON and
a plot. The flags from --balance to --partition are for nsm, and --tolerance and
--step go to each method that takes them.

With --project, run nsm's real LPs in virtual time instead, as if each had a core,
and print the projected speed-up. That works on any machine, and at reference or
paper costs it gives the same figures on all.`,
		Example: `  pnsm scale model.toml --until 10
  pnsm scale model.toml --method nsm,paths,split
  pnsm scale model.toml --threads 2,4,8,auto --balance rollback --repeat 5
  pnsm scale model.toml --threads 4 --sync window,bsp,none --window auto,1ms
  pnsm scale model.toml --project 8,16,32 --from 20 --until 23`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	fs := flagsOf(cmd)
	fs.Var(wordsOf(&f.methods, methodNames()...), "method", "any of "+strings.Join(methodNames(), ", ")+" (default: the model's, or nsm)")
	f.model.registerControl(cmd)
	fs.Var(&listOf[int]{&f.plan.Threads, parseThreads}, "threads", "thread counts, or auto (default: 2, 4, 8, ... up to the cores)")
	fs.Var(wordsOf(&f.plan.Balance, "rollback", "forecast", "off"), "balance", "any of rollback, forecast, off (default rollback,off)")
	fs.Var(wordsOf(&f.plan.Sync, "window", "bsp", "none"), "sync", "any of window, bsp, none (default window)")
	fs.Var(wordsOf(&f.plan.Rollback, "selective", "whole"), "rollback", "any of selective, whole (default selective)")
	fs.Var(&listOf[float64]{&f.plan.Windows, parseWindow}, "window", "windows for --sync window: simulated times, or auto (default auto)")
	fs.Var(oneOf(&f.partition, "graph", "strips"), "partition", "how voxels are shared out at the start")
	f.project.register(fs)
	f.repeat.value = 3
	fs.Var(&f.repeat, "repeat", "take medians of this many runs")
	fs.BoolVar(&f.json, "json", false, "print JSON instead of the table")
	f.model.register(cmd)
	// Nothing is sampled, but a script may pass the flags that it gives to run.
	fs.Lookup("every").Hidden = true
	f.output.register(cmd)
	return cmd
}

func (f *scaleFlags) run(cmd *cobra.Command, path string) error {
	p, err := f.complete(cmd, path)
	if err != nil {
		return err
	}
	// A folder that will be refused is refused now, not after the measuring. One
	// that must be made or emptied waits until there is something to put in it.
	claim := func() (*results.Folder, error) {
		return f.output.claim(p.name()+"-scale", scaleCSV, scaleJSON, scaleSVG)
	}
	if f.output.out != "" && !f.output.force {
		folder, err := claim()
		if err != nil {
			return err
		}
		if err := folder.Close(); err != nil {
			return err
		}
	}

	if len(f.project.lps) > 0 {
		return f.runProjection(cmd, p, claim)
	}
	progress := func(round int, s scale.Setting, seconds float64) {
		if !f.output.quiet {
			fmt.Fprintf(cmd.ErrOrStderr(), "round %d of %d: %8.3f s with %v\n", round, f.plan.Repeat, seconds, s)
		}
	}
	result, failure := scale.Measure(cmd.Context(), p.name(), &f.plan, scale.Simulate(p.model), progress)
	if errors.Is(failure, context.Canceled) {
		failure = interrupted("interrupted before the first round was complete; nothing is saved")
		if result != nil {
			failure = interrupted("interrupted; the figures cover %d of %d rounds", result.Repeat, f.plan.Repeat)
		}
	}
	if result == nil {
		return failure
	}
	plot := func(w io.Writer) error { return report.WriteScale(w, result) }
	return errors.Join(failure, f.print(cmd, result), f.save(cmd, result, plot, claim))
}

// complete reads the model, and fills in and checks the plan.
func (f *scaleFlags) complete(cmd *cobra.Command, path string) (*problem, error) {
	if err := f.project.check(cmd); err != nil {
		return nil, err
	}
	f.plan.Repeat = int(min(f.repeat.value, math.MaxInt32))
	if f.plan.Repeat < 1 {
		return nil, &input.Error{Key: "--repeat", Cause: "there must be at least one run", Fix: "give 1 or more"}
	}
	f.plan.Cores = cpus.Usable()
	if _, err := f.plan.Settings(); err != nil {
		return nil, err
	}
	if len(f.methods) == 1 {
		f.model.method = f.methods[0] // which may read the model in its own way
	}
	p, err := f.model.load(cmd.Context(), path)
	if err != nil {
		return nil, err
	}
	if _, err := p.grid(); err != nil {
		return nil, err
	}
	if len(f.project.lps) > 0 {
		err = f.project.checkPlan(f.methods, p.until.value)
	} else {
		err = f.chooseMethods(cmd, p)
	}
	if err != nil {
		return nil, err
	}
	if len(f.plan.Methods) == 1 {
		p.settleSeed(f.plan.Methods[0])
		warnOfSeed(cmd, f.plan.Methods[0])
	}
	f.plan.Until = p.until.value
	f.plan.Base = engine.Options{Seed: p.seed, Replicate: p.replicate, Partition: f.partition}
	return p, nil
}

// chooseMethods resolves the methods that were asked for.
func (f *scaleFlags) chooseMethods(cmd *cobra.Command, p *problem) error {
	asked, auto := f.methods, false
	if len(asked) == 0 {
		asked = []string{p.method}
	}
	control := p.control
	taken := slices.ContainsFunc(asked, func(name string) bool { return takes(name, control) })
	f.plan.Controls = map[string]results.Control{}
	for _, name := range asked {
		p.method, p.control = name, control
		if taken && !takes(name, control) { // if none does, the first says why
			p.control = results.Control{}
		}
		chosen, err := p.choose(cmd.Context())
		if err != nil {
			return err
		}
		f.plan.Methods, auto = append(f.plan.Methods, chosen.Method), auto || p.isAuto()
		f.plan.Controls[chosen.Method] = results.ControlOf(chosen)
	}
	if slices.Contains(f.plan.Methods, results.NSM) {
		return nil
	}
	return checkNSMFlags(cmd, f.plan.Methods[0], auto)
}

// takes reports whether a method can go by c.
func takes(method string, c results.Control) bool {
	t := results.TraitsOf(method)
	return !t.Exact && (c.Step == 0 || !t.Deterministic)
}

// table is a measured or a projected result.
type table interface {
	WriteText(io.Writer) error
	WriteCSV(io.Writer) error
}

func (f *scaleFlags) print(cmd *cobra.Command, r table) error {
	switch {
	case f.json:
		return results.JSON(r)(cmd.OutOrStdout())
	case f.output.quiet:
		return nil
	}
	return r.WriteText(cmd.OutOrStdout())
}

func (f *scaleFlags) save(cmd *cobra.Command, r table, plot func(io.Writer) error, claim func() (*results.Folder, error)) error {
	folder, err := claim()
	if err != nil {
		return err
	}
	err = errors.Join(
		folder.WriteFile(scaleCSV, r.WriteCSV),
		folder.WriteFile(scaleJSON, results.JSON(r)),
		folder.WriteFile(scaleSVG, plot),
		folder.Close(),
	)
	if err == nil && !f.output.quiet {
		w := cmd.OutOrStdout()
		if f.json {
			w = cmd.ErrOrStderr()
		}
		fmt.Fprintf(w, "Wrote %s, %s and %s in %s\n", scaleCSV, scaleJSON, scaleSVG, folder.Dir())
	}
	return err
}

// listOf is a flag that takes values with commas between them, and may be repeated.
type listOf[T any] struct {
	values *[]T
	parse  func(string) (T, error)
}

func (l *listOf[T]) Type() string   { return "LIST" }
func (l *listOf[T]) String() string { return "" }

func (l *listOf[T]) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		v, err := l.parse(strings.TrimSpace(item))
		if err != nil {
			return err
		}
		*l.values = append(*l.values, v)
	}
	return nil
}

func wordsOf(values *[]string, words ...string) *listOf[string] {
	return &listOf[string]{values, func(text string) (word string, err error) {
		err = oneOf(&word, words...).Set(text)
		return word, err
	}}
}

func parseThreads(text string) (int, error) {
	var t threadCount
	err := t.Set(text)
	return int(t), err
}

func parseWindow(text string) (float64, error) {
	if text == "auto" {
		return 0, nil
	}
	var s seconds
	err := s.Set(text)
	return s.value, err
}
