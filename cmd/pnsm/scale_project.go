package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pnsm/internal/base/input"
	"pnsm/internal/show/report"
	"pnsm/internal/study/results"
	"pnsm/internal/study/scale"
)

// projectFlags make scale run in virtual time.
type projectFlags struct {
	lps   []int
	costs string
	from  seconds
}

func (f *projectFlags) register(fs *pflag.FlagSet) {
	fs.Var(&listOf[int]{&f.lps, parseLPs}, "project", "project the speed-up on these numbers of cores, in virtual time")
	fs.Var(oneOf(&f.costs, scale.Measured, scale.Reference, scale.Paper), "costs", "the virtual machine's costs, for --project")
	f.from.zeroOK = true
	fs.Var(&f.from, "from", "project from this simulated time on (default 0)")
}

func parseLPs(text string) (int, error) {
	n, err := parseThreads(text)
	if err != nil || n < 2 {
		return 0, &input.Error{Cause: fmt.Sprintf("%q is no number of cores to project on", text), Fix: "give 2 to 1024, as in --project 8,16,32"}
	}
	return n, nil
}

// check refuses the flags that do not go with a projection, or need one.
func (f *projectFlags) check(cmd *cobra.Command) error {
	idle, cause, fix := []string{"costs", "from"}, "it applies only to --project", "add --project, as in --project 8,16,32, or leave it out"
	if len(f.lps) > 0 {
		idle, cause, fix = []string{"threads", "repeat", "tolerance", "step"}, "it has no effect with --project, which uses no real threads and only nsm", "leave it out"
	}
	for _, name := range idle {
		if cmd.Flags().Changed(name) {
			return &input.Error{Key: "--" + name, Cause: cause, Fix: fix}
		}
	}
	return nil
}

// checkPlan refuses what cannot be projected.
func (f *projectFlags) checkPlan(methods []string, until float64) error {
	if len(methods) > 1 || len(methods) == 1 && methods[0] != results.NSM {
		return &input.Error{Key: "--method", Cause: "only nsm can be projected", Fix: "leave out --method or --project"}
	}
	if f.from.value >= until {
		return &input.Error{Key: "--from", Cause: fmt.Sprintf("%g s is not before the end, %g s", f.from.value, until), Fix: "lower it, or raise --until"}
	}
	return nil
}

func (f *scaleFlags) runProjection(cmd *cobra.Command, p *problem, claim func() (*results.Folder, error)) error {
	var printing sync.Mutex
	progress := func(row *scale.Projected) {
		printing.Lock()
		defer printing.Unlock()
		if !f.output.quiet {
			fmt.Fprintln(cmd.ErrOrStderr(), strings.TrimSpace(fmt.Sprintf("projected %5.2f on %d LPs %s", row.Speedup, row.LPs, row.Modes())))
		}
	}
	f.plan.Threads = f.project.lps
	result, failure := scale.Project(cmd.Context(), p.name(), p.model, &f.plan, f.project.from.value, f.project.costs, progress)
	if errors.Is(failure, context.Canceled) {
		return interrupted("interrupted; nothing is saved")
	}
	if result == nil {
		return failure
	}
	plot := func(w io.Writer) error { return report.WriteProjection(w, result) }
	return errors.Join(failure, f.print(cmd, result), f.save(cmd, result, plot, claim))
}
