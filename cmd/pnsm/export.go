package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/show/vtk"
	"pnsm/internal/study/ensemble"
	"pnsm/internal/study/results"
)

type exportFlags struct {
	vtk   string
	numpy string
	force bool
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export DIR --vtk OUT",
		Short: "Write a run's samples for ParaView, or its regions for NumPy",
		Long: `Write a run's counts and concentrations as a .vtu file for each sample, and a .pvd
file that lists them. Open the .pvd file in ParaView.

--numpy instead writes what the arrays of a run or an ensemble leave out: the regions,
where each species lives, a lattice's cells and the clamps' true levels.`,
		Example: "  pnsm export mincde-1 --vtk frames\n  pnsm export mincde-1 --vtk frames/min.pvd\n  pnsm export mincde-1 --numpy layout.npz",
		Args:    operands("DIR"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.export(cmd, args[0]) },
	}
	flagsOf(cmd).StringVar(&f.vtk, "vtk", "", "write the series to `OUT`: a folder, or the path of its .pvd file")
	flagsOf(cmd).StringVar(&f.numpy, "numpy", "", "write the regions and the clamps' levels to the NumPy archive `FILE`")
	flagsOf(cmd).BoolVar(&f.force, "force", false, "replace an earlier export there")
	registerProgress(cmd)
	return cmd
}

func (f *exportFlags) export(cmd *cobra.Command, dir string) error {
	switch {
	case f.vtk != "" && f.numpy != "":
		return &input.Error{Key: "--numpy", Cause: "--vtk is given too", Fix: "export one at a time"}
	case f.numpy != "":
		return f.exportLayout(cmd, dir)
	case f.vtk == "":
		return &input.Error{Key: "--vtk", Cause: "nothing says where to write", Fix: "pnsm export " + shellWord(dir) + " --vtk frames"}
	}
	if root, _ := ensemble.Find(dir); root != "" {
		return &input.Error{
			File: dir, Cause: "an ensemble keeps no replicate's counts, so there is no series to export",
			Fix: "rerun one with pnsm run " + shellWord(dir) + " --replicate N, and export that",
		}
	}
	run, net, err := openRun(cmd.Context(), dir)
	if err != nil {
		return err
	}
	frames, err := run.Frames()
	if err != nil {
		return err
	}
	defer func() { _ = frames.Close() }()
	if frames.Len() == 0 {
		return &input.Error{File: dir, Cause: "the run has saved no sample yet", Fix: "wait for it, or go on with pnsm resume"}
	}
	var kept, counts []float64
	series := vtk.Series{Network: net, Times: frames.Times, Real: frames.Real, Counts: func(sample int) (_ []float64, err error) {
		kept, err = frames.Read(sample, kept)
		counts = results.Spread(run.Info.Names().Saved(), counts, kept)
		return counts, err
	}}
	index, err := vtk.Write(cmd.Context(), f.vtk, series, f.force)
	if err != nil {
		return err
	}
	if !run.Info.Complete {
		warn(cmd, "the run is not complete, so the series ends at t = "+simulated(frames.Times[frames.Len()-1])+" s")
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %s, with %s\n", index, human.Plural(frames.Len(), "sample"))
	return err
}
