package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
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
		Long: `Write a run's counts, concentrations and potential as a .vtu file for each sample, and
a .pvd file that lists them. Open the .pvd file in ParaView.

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
	series, done, err := openSeries(run, net)
	if err != nil {
		return err
	}
	defer done()
	if len(series.Times) == 0 {
		return &input.Error{File: dir, Cause: "the run has saved no sample yet", Fix: "wait for it, or go on with pnsm resume"}
	}
	index, err := vtk.Write(cmd.Context(), f.vtk, series, f.force)
	if err != nil {
		return err
	}
	if !run.Info.Complete {
		warn(cmd, "the run is not complete, so the series ends at t = "+simulated(series.Times[len(series.Times)-1])+" s")
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %s, with %s\n", index, human.Plural(len(series.Times), "sample"))
	return err
}

// openSeries gives access to what a run has saved of each voxel, until the caller calls done.
func openSeries(run *results.Run, net *network.Network) (series vtk.Series, done func(), err error) {
	files, err := run.Arrays()
	if err != nil {
		return series, nil, err
	}
	if files.Counts == nil && files.Voltage == nil {
		_, err := run.Frames() // which says why
		return series, nil, err
	}
	series = vtk.Series{Network: net, Times: files.Times, Real: run.Info.Deterministic()}
	var kept, counts, voltage []float64
	if files.Counts != nil {
		series.Counts = func(sample int) (_ []float64, err error) {
			kept, err = files.Counts.Read(sample, kept)
			counts = results.Spread(run.Info.Names().Saved(), counts, kept)
			return counts, err
		}
	}
	if files.Voltage != nil {
		series.Voltage = func(sample int) (_ []float64, err error) {
			voltage, err = files.Voltage.Read(sample, voltage)
			return voltage, err
		}
	}
	return series, files.Close, nil
}
