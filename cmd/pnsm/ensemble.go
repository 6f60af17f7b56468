package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/study/ensemble"
	"pnsm/internal/study/results"
	"pnsm/internal/study/slurm"
)

type ensembleFlags struct {
	model      modelFlags
	output     outputFlags
	engine     engineFlags
	session    sessionFlags
	save       string
	replicates whole
	slurm      arraySize
	sweep      ensemble.Sweep
	shard      ensemble.Shard
}

func ensembleCommand() *cobra.Command {
	var f ensembleFlags
	cmd := &cobra.Command{
		Use:   "ensemble MODEL --replicates N [flags] [-- SBATCH-OPTIONS]",
		Short: "Run replicates and parameter sweeps, here or on a cluster",
		Long: `Run replicates of a model, one on each core, and write their mean, their standard
deviation, each voxel's mean and every replicate's totals.

The results depend on the method and the seed, and not on threads, shards or
interruptions. --method auto chooses for each combination of a sweep.
Replicates count from 0, and pnsm run DIR --replicate I repeats one in full.
After Ctrl-C or a kill, the same command or pnsm resume DIR carries on.
With more --replicates, either of them adds to a finished ensemble.

--method mean has no noise, so it takes a sweep and no --replicates.`,
		Example: `  pnsm ensemble cell.toml --replicates 100 --out cells
  pnsm ensemble decay.xml --replicates 10000 --until 50 --every 1 --sweep k=0.1,0.2,0.5
  pnsm ensemble cell.toml --replicates 20 --sweep "K=1 nM..1 uM:7:log"
  pnsm ensemble cell.toml --method mean --sweep k=1..10:10
  pnsm ensemble cell.toml --replicates 100 --seed 1 --shard 2/4 --out part2
  pnsm ensemble cell.toml --replicates 1000 --slurm 50 -- --time=2:00:00 --account=lab`,
		Args: func(cmd *cobra.Command, args []string) error {
			own, _ := splitAtDash(cmd, args)
			return operands("MODEL")(cmd, own)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			own, sbatch := splitAtDash(cmd, args)
			return f.run(cmd, own[0], sbatch)
		},
	}
	fs := flagsOf(cmd)
	fs.Var(&f.replicates, "replicates", "number of replicates, of each combination if there is a sweep")
	fs.Var(&f.sweep, "sweep", "run each of these values of a parameter, or of a range: 0..10:6 is 0,2,4,6,8,10, and 1..100:3:log is 1,10,100; repeat it for a grid")
	fs.Var(&f.shard, "shard", "run only part I of N, counting from 1, for pnsm merge; needs a seed")
	fs.Var(&f.slurm, "slurm", "submit N shards and their merge to Slurm, with 50%10 for 10 at a time; options after -- go to sbatch")
	f.output.register(cmd)
	f.model.registerMethod(cmd)
	f.model.registerControl(cmd)
	f.model.register(cmd)
	fs.Var(oneOf(&f.save, results.SaveCounts, results.SaveTotals), "save", "keep each voxel's mean, or only the totals")
	f.engine.registerThreads(cmd, "replicates to run at once; auto is one for each core")
	f.engine.registerModes(cmd)
	f.engine.registerTuning(cmd)
	for _, name := range nsmOnly {
		cmd.Flag(name).Hidden = true
	}
	f.session.register(cmd)
	return cmd
}

// splitAtDash returns the arguments before and after "--". If none is before
// it, it is there to mark the first as a file.
func splitAtDash(cmd *cobra.Command, args []string) (before, after []string) {
	if cmd.ArgsLenAtDash() < 0 || len(args) == 0 {
		return args, nil
	}
	at := max(cmd.ArgsLenAtDash(), 1)
	return args[:at], args[at:]
}

// run does all that can refuse the input before it touches the folder.
func (f *ensembleFlags) run(cmd *cobra.Command, path string, sbatch []string) error {
	s := &session{cmd: cmd, flags: &f.session, quiet: f.output.quiet, began: time.Now()}
	defer s.close()
	if err := f.check(sbatch); err != nil {
		return err
	}
	request, warnings, err := f.request(s, path)
	if err != nil {
		return err
	}
	if err := s.serveProfiles(); err != nil {
		return err
	}
	e, err := ensemble.Begin(request)
	if err != nil {
		return err
	}
	s.folder = e.Folder()
	warn(cmd, warnings...)
	warnOfSeed(cmd, e.Plan().Method)
	if err := e.Extend(cmd.Context(), request.Plan.Replicates, request.Plan.Split); err != nil {
		return err
	}
	if f.slurm.given {
		return f.submit(s, e, sbatch)
	}
	return s.runEnsemble(e, int(f.engine.threads))
}

func (f *ensembleFlags) check(sbatch []string) error {
	if err := ensemble.CheckReplicates(f.replicates.value); err != nil && f.replicates.given {
		return err
	}
	for _, name := range f.sweep.Names {
		if _, set := f.model.set[name]; set {
			return &input.Error{Key: "--sweep", Cause: name + " is also given to --set", Fix: "leave out one of the two"}
		}
	}
	switch {
	case !f.slurm.given && len(sbatch) > 0:
		return &input.Error{Cause: "what follows -- is for sbatch: " + strings.Join(sbatch, " "), Fix: "add --slurm N, or leave it out"}
	case !f.slurm.given:
		return nil
	case f.slurm.value < 1 || f.slurm.value > ensemble.MaxShards:
		return &input.Error{Key: "--slurm", Cause: fmt.Sprintf("%d is not a number of tasks", f.slurm.value), Fix: fmt.Sprintf("give a number from 1 to %d", ensemble.MaxShards)}
	case f.shard != ensemble.Shard{}:
		return &input.Error{Key: "--slurm", Cause: "it makes the shards itself, so it does not go with --shard", Fix: "leave out one of the two"}
	case f.session.pprof != "":
		return &input.Error{Key: "--pprof", Cause: "the tasks of --slurm cannot share an address", Fix: "use --profile, which writes into each shard's folder"}
	}
	return slurm.Check(sbatch)
}

// request loads the model at every point, so that a bad value is found now and
// not after hours.
func (f *ensembleFlags) request(s *session, path string) (r ensemble.Request, warnings []string, err error) {
	ctx, points := s.cmd.Context(), f.sweep.Points()
	first, err := f.loadPoint(ctx, path, points[0])
	if err != nil {
		return r, nil, err
	}
	chosen, err := first.choose(ctx)
	if err != nil {
		return r, nil, err
	}
	if !f.replicates.given && !results.TraitsOf(chosen.Method).Deterministic {
		return r, nil, &input.Error{Key: "--replicates", Cause: "nothing says how many replicates to run", Fix: "add --replicates N"}
	}
	if len(points) == 1 {
		s.forecast = first.forecast
	}
	first.settleSeed(chosen.Method)
	if first.seedDrawn && f.shard != (ensemble.Shard{}) {
		return r, nil, &input.Error{Key: "--shard", Cause: "all the shards need the same seed, and none is given", Fix: "add --seed N, or put seed = N in the model's [run] table"}
	}
	if len(first.net.Outputs) == 0 && len(first.net.Observations) == 0 {
		return r, nil, &input.Error{File: path, Cause: "an ensemble keeps totals and observations, and this model has neither",
			Fix: "add an [[observe]] table with voltage = true"}
	}
	grid, err := first.grid()
	if err != nil {
		return r, nil, err
	}
	units := f.sweep.Units(first.net.Parameters)
	gathered := sweepWarnings{names: f.sweep.Names}
	data := map[string]string{} // a sweep may give a time course several files
	for i := range points {
		p := first
		if i > 0 {
			p, err = f.loadPoint(ctx, path, points[i])
			if err != nil {
				return r, nil, err
			}
		}
		if p.until != first.until || p.every != first.every || !slices.Equal(p.times, first.times) {
			return r, nil, &input.Error{File: path, Key: "--sweep", Cause: "a swept parameter changes until, every or times, and a sweep has one set of sample times", Fix: "add --until and --every"}
		}
		if err := grid.CheckReach(p.net); err != nil {
			return r, nil, f.atPoint(points[i], err)
		}
		points[i].Voxels, points[i].Numbers = p.net.Voxels(), f.sweep.Numbers(points[i].Values, units, p.net.Parameters)
		own, err := p.choose(ctx)
		if err != nil {
			return r, nil, err
		}
		points[i].Method = own.Method
		drawn, err := p.warnings(ctx)
		if err != nil {
			return r, nil, err
		}
		maps.Copy(data, p.net.Sources.Data)
		gathered.add(points[i].Values, drawn)
	}
	sources := first.net.Sources
	sources.Set, sources.Data = maps.Clone(sources.Set), data
	maps.DeleteFunc(sources.Set, func(name, _ string) bool { return slices.Contains(f.sweep.Names, name) })
	copies, err := results.ReadCopies(sources)
	if err != nil {
		return r, nil, err
	}
	save := results.SaveFor(first.net, f.save)
	names := results.NamesOf(first.net, save)
	return ensemble.Request{
		Plan: ensemble.Plan{
			Name: first.name(), Auto: first.isAuto(), Seed: first.seed, Replicates: max(int(f.replicates.value), 1),
			Control: results.ControlOf(chosen),
			Until:   grid.Until(), Every: grid.Every(), Times: grid.Listed(), Save: save,
			Names: names, Columns: results.WithObservations(first.net.Outputs, names.Observations), Model: copies.Source,
			Parameters: f.sweep.Names, Units: units, Points: points, Shard: f.shard, Split: int(f.slurm.value),
		},
		Copies: copies, First: first.model, Forecast: first.forecast.Of, Out: f.output.out, Force: f.output.force, AnySeed: first.seedDrawn,
	}, gathered.list(), nil
}

func (f *ensembleFlags) loadPoint(ctx context.Context, path string, point ensemble.Point) (*problem, error) {
	flags := f.model
	flags.set = assignments{}
	maps.Copy(flags.set, f.model.set)
	for i, name := range f.sweep.Names {
		flags.set[name] = point.Values[i]
	}
	p, err := flags.load(ctx, path)
	var bad *input.Error
	if len(point.Values) == 0 || !errors.As(err, &bad) {
		return p, err
	}
	// The model's reader takes every override for a --set.
	if name, ok := strings.CutPrefix(bad.Key, "--set "); ok && slices.Contains(f.sweep.Names, name) {
		bad.Key = "--sweep " + name
	}
	return nil, f.atPoint(point, err)
}

// atPoint says which combination of a sweep an error is about.
func (f *ensembleFlags) atPoint(point ensemble.Point, err error) error {
	if len(point.Values) == 0 {
		return err
	}
	return fmt.Errorf("with %s: %w", ensemble.Describe(f.sweep.Names, point.Values), err)
}

// submit hands a split ensemble to Slurm.
func (f *ensembleFlags) submit(s *session, e *ensemble.Ensemble, sbatch []string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	var flags []string
	if f.session.checkpointEvery.given {
		flags = append(flags, fmt.Sprintf("--checkpoint-every=%gs", f.session.checkpointEvery.value))
	}
	if f.session.profile {
		flags = append(flags, "--profile")
	}
	batch, err := e.Batch(s.cmd.Context(), program, int(f.engine.threads), flags...)
	if err != nil {
		return err
	}
	batch.Options, batch.Limit = sbatch, f.slurm.limit
	dir := s.folder.Dir()
	if err := s.folder.Close(); err != nil { // the merge may start before this process ends
		return err
	}
	queued, err := slurm.Submit(s.cmd.Context(), batch)
	summariseEnsemble(s.cmd, dir, e.Plan()).Jobs = &jobs{queued.Array, queued.Merge, batch.Logs}
	switch {
	case err != nil && queued.Array != "":
		return fmt.Errorf("%w\n  job array %s is queued, but its merge is not. When it has ended, run: pnsm resume %s", err, queued.Array, shellWord(dir))
	case errors.Is(err, slurm.ErrUnsure):
		return fmt.Errorf("%w\n  squeue shows whether the array is queued. When none is, give the command again with --out %s", err, shellWord(dir))
	case err != nil:
		return fmt.Errorf("%w\n  nothing is queued. Put that right, and give the command again with --out %s", err, shellWord(dir))
	}
	return printEnsemble(summaryWriter(s.cmd, s.quiet), dir, e.Plan(), [][2]string{
		{"jobs", fmt.Sprintf("array %s with %s, then merge %s", queued.Array, human.Plural(batch.Tasks, "task"), queued.Merge)},
		{"logs", batch.Logs},
	})
}
