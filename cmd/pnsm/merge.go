package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/show/report"
	"pnsm/internal/study/ensemble"
)

func mergeCommand() *cobra.Command {
	var f outputFlags
	cmd := &cobra.Command{
		Use:   "merge DIR... --out DIR",
		Short: "Join the shards of an ensemble",
		Long: `Join the folders that pnsm ensemble --shard I/N wrote, named in any order.

The result has the same bytes as if one process had run the whole ensemble. A shard
that is missing, repeated, unfinished, damaged or from another ensemble is refused.
The shards are left as they are.`,
		Example: "  pnsm merge part1 part2 part3 --out cells",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return operands("DIR")(cmd, args)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, dirs []string) error {
			if f.out == "" {
				return &input.Error{Key: "--out", Cause: "nothing says where the results go", Fix: "add --out DIR"}
			}
			o := ensemble.Options{Reporter: report.Summaries{}, Warn: func(message string) { warn(cmd, message) }}
			plan, err := ensemble.Merge(cmd.Context(), dirs, f.out, f.force, o)
			if errors.Is(err, context.Canceled) {
				return interrupted("interrupted; the shards are unchanged, and the same command merges them")
			}
			if err != nil {
				return err
			}
			warnOfApproximation(cmd, plan.Approximation)
			summariseEnsemble(cmd, f.out, plan)
			return printEnsemble(summaryWriter(cmd, f.quiet), f.out, plan, [][2]string{{"merged", human.Plural(len(dirs), "shard")}})
		},
	}
	f.register(cmd)
	registerProgramFlags(cmd)
	cmd.Flag("out").Usage = "write the results to `DIR`"
	return cmd
}
