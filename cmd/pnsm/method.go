package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// methodNames returns the values of --method.
func methodNames() (names []string) {
	for _, t := range engine.Methods() {
		names = append(names, t.Name)
	}
	return append(names, results.Auto)
}

// nsmOnly lists the flags that steer the NSM on several threads.
var nsmOnly = []string{"balance", "sync", "rollback", "partition", "window", "rollback-interval", "gain"}

// drawsOnly lists the flags that pick one of a model's random trajectories.
var drawsOnly = []string{"seed", "replicate"}

// registerMethod adds --method, for a command that takes one.
func (f *modelFlags) registerMethod(cmd *cobra.Command) {
	flagsOf(cmd).Var(&choice{&f.method, methodNames()}, "method",
		"how to simulate; split and mean are approximate, and auto takes the exact one expected to be faster (default: the model's, or nsm)")
}

// registerControl adds --tolerance and --step.
func (f *modelFlags) registerControl(cmd *cobra.Command) {
	flagsOf(cmd).Var(&f.tolerance, "tolerance", "the relative error for split or mean to aim at, as in 0.001 or 0.1% (default: the method's own)")
	flagsOf(cmd).Var(&f.step, "step", "fix the step of split, as in 10us, in place of a tolerance")
}

// choose returns options with the method to simulate p with, which is never auto, and
// its tolerance or step.
func (p *problem) choose(ctx context.Context) (engine.Options, error) {
	return promptly(ctx, func() (engine.Options, error) {
		method, control := p.method, p.control
		if p.isAuto() && control != (results.Control{}) {
			return engine.Options{}, &input.Error{
				Key:   "--method",
				Cause: "auto takes an exact method, which has no tolerance and no step",
				Fix:   "leave out --tolerance and --step, or use the method split or mean",
			}
		}
		if p.isAuto() {
			method = p.forecast.Auto()
		}
		if control == (results.Control{}) && method == p.earlier.method {
			control = p.earlier.control
		}
		return engine.Resolve(p.model, engine.Options{Method: method, Tolerance: control.Tolerance, Step: control.Step})
	})
}

// isAuto reports whether the choice of a method is left to pnsm.
func (p *problem) isAuto() bool { return cmp.Or(p.method, p.net.Run.Method) == results.Auto }

// settleSeed gives a method that draws nothing the seed 0 in place of a fresh one, so
// that the same command gives the same record.
func (p *problem) settleSeed(method string) {
	if p.seedDrawn && results.TraitsOf(method).Deterministic {
		p.seed, p.seedDrawn = 0, false
	}
}

// warnOfSeed is for a method that draws nothing. It does not refuse, since one script
// may give its seed to each method in turn.
func warnOfSeed(cmd *cobra.Command, method string) {
	for _, name := range drawsOnly {
		if cmd.Flags().Changed(name) && results.TraitsOf(method).Deterministic {
			warn(cmd, fmt.Sprintf("--%s has no effect with the method %s, which draws nothing", name, method))
		}
	}
}

// hint returns what the summary of a run of so many seconds says of faster methods, or "".
func (s *session) hint(method string, seconds float64) string {
	if s.forecast == nil || seconds < longRun.Seconds() {
		return ""
	}
	hints, _ := promptly(s.cmd.Context(), func() ([]string, error) { return s.forecast.Hints(method), nil })
	return strings.Join(hints, "; ")
}

// doubtMethod warns before a run by a method that the user has named, if an exact one
// should be much faster. That run may never get to its summary.
func (p *problem) doubtMethod(ctx context.Context, method string) []string {
	if method == results.NSM || p.isAuto() {
		return nil
	}
	hint, _ := promptly(ctx, func() ([]string, error) { return p.forecast.Doubt(method), nil })
	return hint
}

// checkNSMFlags refuses the NSM's flags for another method. If auto chose that,
// the flags were a fair provision for the NSM, and draw only a warning.
func checkNSMFlags(cmd *cobra.Command, method string, auto bool) error {
	for _, name := range nsmOnly {
		switch {
		case method == results.NSM || !cmd.Flags().Changed(name):
		case auto:
			warn(cmd, fmt.Sprintf("--%s has no effect, since auto chose the method %s", name, method))
		default:
			return &input.Error{Key: "--" + name, Cause: "it has no effect with the method " + method, Fix: "leave it out: it is for --method nsm"}
		}
	}
	return nil
}
