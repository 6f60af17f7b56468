// Pnsm simulates stochastic reaction and diffusion on meshes, exactly, on all
// cores. Run "pnsm help" for its commands; docs/commands.md is the reference.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"pnsm/internal/base/input"
	"pnsm/internal/base/version"
)

// Exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// commands lists the subcommands in the order that the help shows them.
//
// A command does its work in RunE, under cmd.Context(), which a signal ends.
// The error that it returns is printed and picks the exit status: see status.
func commands() []*cobra.Command {
	return []*cobra.Command{
		runCommand(),
		checkCommand(),
		resumeCommand(),
		reportCommand(),
		exportCommand(),
		ensembleCommand(),
		mergeCommand(),
		scaleCommand(),
		profileCommand(),
		exampleCommand(),
		versionCommand(),
		licensesCommand(),
		manualCommand(),
	}
}

func main() {
	os.Exit(execute(signalContext(os.Stderr), newRoot(commands()), os.Args[1:], os.Stdout, os.Stderr))
}

func newRoot(subcommands []*cobra.Command) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "pnsm",
		Short: "Exact stochastic reaction-diffusion on meshes, on all cores",
		Long: `pnsm simulates stochastic reaction and diffusion on meshes, exactly, on all cores.
For millions of molecules it has two approximate methods.
One model, one method and one seed give one trajectory, on any number of threads.

Exit status: 0 done, 1 the run failed, 2 bad input or usage, 130 interrupted.`,
		Example: `  pnsm example mincde              write a model and its mesh
  pnsm check mincde/mincde.toml    see what it holds and what it will cost
  pnsm run mincde/mincde.toml      simulate it, then open report.html`,
		Version:       version.Number,
		SilenceErrors: true,
		SilenceUsage:  true,

		PersistentPreRunE: checkTextFlags,
	}
	root.SetVersionTemplate(versionLine() + "\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(subcommands...)
	group(root)
	return root
}

// addBuiltins adds cobra's own commands, made to refuse what they do not know.
// They write to the root's output as it is now.
func addBuiltins(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, c := range root.Commands() {
		switch c.Name() {
		case "help":
			c.Args = knownTopic
		case "completion":
			group(c)
		}
	}
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	// Whatever goes wrong before a command's own code starts is a usage error.
	started := false
	for _, c := range root.Commands() {
		if run := c.RunE; run != nil {
			c.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				applyProgramFlags(cmd)
				return guarded(func() error { return run(cmd, args) })
			}
		}
	}
	root.SetArgs(args)
	c := newConsole(args, stdout, stderr)
	ctx = c.attach(ctx, root)
	addBuiltins(root)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return c.finish(cmd, exitDone, nil, "")
	case !started:
		return c.finish(cmd, exitBadInput, err, fmt.Sprintf("Run '%s --help' for usage.\n", cmd.CommandPath()))
	case err.Error() == context.Canceled.Error():
		err = interrupted("interrupted")
	}
	return c.finish(cmd, status(err), err, "")
}

// status returns the exit status that a command's error stands for.
func status(err error) int {
	switch {
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case input.IsError(err):
		return exitBadInput
	}
	return exitFailed
}

// interrupted returns an error that gives exit status 130 and prints as the
// message, which should say what was saved and how to carry on.
func interrupted(format string, args ...any) error {
	return interruption(fmt.Sprintf(format, args...))
}

type interruption string

func (i interruption) Error() string { return string(i) }
func (interruption) Unwrap() error   { return context.Canceled }

// guarded calls f and turns a panic into an error. The stack is of use only to
// someone who means to fix the bug, so it is shown only on request.
func guarded(f func() error) (err error) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		detail := "  This is a bug in pnsm. Please report it, with the output under PNSM_DEBUG=1."
		if debugging() {
			detail = string(debug.Stack())
		}
		err = fmt.Errorf("internal error: %v\n%s", r, detail)
	}()
	return f()
}

// debugging reports whether the user has asked for stack traces.
func debugging() bool { return os.Getenv("PNSM_DEBUG") != "" }
