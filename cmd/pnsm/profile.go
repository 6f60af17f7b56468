package main

import (
	"github.com/spf13/cobra"

	"pnsm/internal/show/profile"
)

func profileCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "profile DIR",
		Short: "Show where each thread's time went in a profiled run",
		Long: `Read the profile that "pnsm run --profile" left in DIR, and print each logical
process's time by activity: events, channels, migration and waiting; for nsm also
queue, rollback and GVT; for paths also the search for pairs and the commit. split
has diffusion and reactions, and mean its rates and its solver, beside the rest of
their steps. A membrane potential has its own column. Where a share is high, say what to try.`,
		Example: `  pnsm run model.toml --profile --out slow
  pnsm profile slow
  go tool pprof -top -tagfocus 'lp=^0$' slow/cpu.pprof    one LP, function by function`,
		Args: operands("DIR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			report, err := profile.Analyse(args[0])
			if err != nil {
				return err
			}
			if asJSON {
				return report.WriteJSON(cmd.OutOrStdout())
			}
			return report.WriteText(cmd.OutOrStdout())
		},
	}
	flagsOf(cmd).BoolVar(&asJSON, "json", false, "print JSON instead of the table")
	return cmd
}
