package main

import (
	"time"

	"github.com/spf13/cobra"

	"pnsm/engine"
	"pnsm/internal/base/version"
	"pnsm/internal/study/results"
)

type runFlags struct {
	model     modelFlags
	output    outputFlags
	engine    engineFlags
	session   sessionFlags
	save      string
	replicate whole
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run MODEL",
		Short: "Simulate a model and write a result folder",
		Long: `Simulate a model and write a result folder.

MODEL is a TOML model file, an SBML file (one well-mixed voxel), or the folder of
an earlier run, to repeat it. Flags override the model.

One model, one method and one seed give one trajectory. nsm and paths are exact.
split leaps, for millions of molecules, and mean solves the rate equations, with no
noise and no seed. For those two the sample times have a part in the steps.
The flags from --threads on change only how fast a run goes, and those from
--balance to --gain are for the method nsm.

Ctrl-C saves a checkpoint, which pnsm resume goes on from.`,
		Example: `  pnsm run cell.toml
  pnsm run cell.toml --seed 1 --until "2 min" --every 500ms --out first
  pnsm run cell.toml --method auto
  pnsm run cell.toml --method split --tolerance 0.003
  pnsm run cell.toml --set "k_on=9e6 /M/s" --save totals`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.output.register(cmd)
	f.model.registerMethod(cmd)
	f.model.registerControl(cmd)
	f.model.register(cmd)
	flagsOf(cmd).Var(oneOf(&f.save, results.SaveCounts, results.SaveTotals), "save", "keep every voxel's counts, or only the totals")
	flagsOf(cmd).Var(&f.replicate, "replicate", "run this replicate of the seed, as an ensemble numbers them")
	f.engine.register(cmd)
	f.session.register(cmd)
	return cmd
}

// run does all that can refuse the input before it touches the folder.
func (f *runFlags) run(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	s := &session{cmd: cmd, flags: &f.session, quiet: f.output.quiet, began: time.Now()}
	defer s.close()

	options, err := f.engine.options(0)
	if err != nil {
		return err
	}
	p, err := f.model.load(ctx, path)
	if err != nil {
		return err
	}
	chosen, err := p.choose(ctx)
	if err != nil {
		return err
	}
	options.Method, options.Tolerance, options.Step = chosen.Method, chosen.Tolerance, chosen.Step
	p.settleSeed(options.Method)
	if err := checkNSMFlags(cmd, options.Method, p.isAuto()); err != nil {
		return err
	}
	options.Seed, options.Replicate = p.seed, p.replicate
	if f.replicate.given {
		options.Replicate = f.replicate.value
	}
	grid, err := p.grid()
	if err != nil {
		return err
	}
	output := results.Output{Network: p.net, Method: options.Method, Save: f.save}
	if err := output.Check(grid.Len()); err != nil {
		return err
	}
	warnings, err := p.warnings(ctx)
	if err != nil {
		return err
	}
	s.sim, err = promptly(ctx, func() (*engine.Simulation, error) { return engine.New(p.model, options) })
	if err != nil {
		return err
	}
	if err := s.serveProfiles(); err != nil {
		return err
	}
	copies, err := results.ReadCopies(p.net.Sources)
	if err != nil {
		return err
	}
	if err := copies.Spare(f.output.out); err != nil {
		return err
	}

	files := append(append(results.FilesOf(p.net), copies.Names()...), f.session.files()...)
	s.folder, err = f.output.claim(p.name(), files...)
	if err != nil {
		return err
	}
	info := results.Info{Version: version.Number, Save: f.save, Reproducible: true, Warnings: warnings}
	info.SetOptions(options)
	info.SetApproximation(s.sim.Approximation())
	info.Settings.CheckpointEvery = f.session.checkpointEvery.value
	s.writer, err = results.Create(s.folder, info, grid, p.net, copies)
	if err != nil {
		return err
	}
	s.forecast, s.net = p.forecast, p.net
	warn(cmd, warnings...)
	warnOfSeed(cmd, options.Method)
	warn(cmd, p.doubtMethod(ctx, options.Method)...)
	s.warnOfSpace(output.Size(grid.Len()))
	s.announce("Running")
	return s.simulate()
}
