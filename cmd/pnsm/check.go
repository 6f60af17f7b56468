package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"pnsm/internal/base/input"
	"pnsm/internal/show/netexport"
	"pnsm/internal/show/survey"
	"pnsm/internal/study/results"
)

type checkFlags struct {
	model   modelFlags
	json    bool
	network string
	force   bool
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check MODEL",
		Short: "Describe a model and warn of likely mistakes, without running it",
		Long: `Describe a model without running it: its mesh, regions, molecules and reactions,
the events and output to expect, how each method would do, and anything that looks
like a mistake.

The exit status is 0 if the model can run, warnings or not, and 2 if it cannot.`,
		Example: "  pnsm check cell.toml\n  pnsm check cell.toml --mesh finer.msh --json\n  pnsm check cell.toml --network exported",
		Args:    operands("MODEL"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.check(cmd, args[0]) },
	}
	fs := flagsOf(cmd)
	fs.BoolVar(&f.json, "json", false, "print JSON")
	fs.StringVar(&f.network, "network", "", "export the jump rates, reactions and starting state to `DIR`, for other solvers")
	fs.BoolVar(&f.force, "force", false, "replace an earlier export in that folder")
	registerProgress(cmd)
	f.model.registerMethod(cmd)
	f.model.register(cmd)
	cmd.Flag("seed").Usage = "seed of the starting state (default: the model's, or 0)"
	return cmd
}

func (f *checkFlags) check(cmd *cobra.Command, path string) error {
	if f.force && f.network == "" {
		return &input.Error{Key: "--force", Cause: "it has no effect without --network", Fix: "leave it out"}
	}
	if f.network != "" && results.TraitsOf(f.model.method).Deterministic {
		return &input.Error{Key: "--network", Cause: "it exports whole molecules, which the method " + f.model.method + " does not have", Fix: "leave out --method"}
	}
	p, err := f.model.load(cmd.Context(), path)
	if err != nil {
		return err
	}
	if p.seedDrawn {
		p.seed = 0 // so that checking twice prints the same
	}
	var grid *results.Grid
	if p.until.given {
		g, err := p.grid()
		if err != nil {
			return err
		}
		grid = &g
	}
	chosen, err := p.choose(cmd.Context())
	if err != nil {
		return err
	}
	s, err := promptly(cmd.Context(), func() (*survey.Survey, error) {
		s, err := survey.Take(p.net, chosen.Method, p.seed, grid)
		if err == nil {
			s.AddMethods(p.forecast)
		}
		return s, err
	})
	if err != nil {
		return err
	}
	if f.network != "" {
		notes, err := netexport.Write(f.network, p.net, netexport.Options{Seed: p.seed, Force: f.force})
		if err != nil {
			return err
		}
		warn(cmd, notes...)
		fmt.Fprintf(cmd.ErrOrStderr(), "Exported the network to %s, with the starting state of seed %d\n", f.network, p.seed)
	}
	if f.json {
		return results.JSON(s)(cmd.OutOrStdout())
	}
	return s.Print(cmd.OutOrStdout())
}
