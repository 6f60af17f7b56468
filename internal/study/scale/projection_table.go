package scale

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// shortStretch is the events for each LP below which the window and the balancer have yet to settle.
const shortStretch = 20_000

// Caption says what was projected, and how.
func (r *Projection) Caption() string {
	return fmt.Sprintf("projected, not measured: %d events from t = %g to %g s, seed %d, at %s costs", r.Events, r.From, r.Until, r.Seed, r.Costs)
}

// WriteText prints the table and what a reader must know about it.
func (r *Projection) WriteText(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\n", r.Name, r.Caption())
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "LPs\tsync\trollback\tbalance\tprojected speed-up\tundone\timbalance\tmigrations\t")
	for _, p := range r.Projected {
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%.2f\t%.3f\t%.2f\t%d\t%s\n",
			p.LPs, syncOf(p.Sync, p.Window), p.Rollback, p.Balance, p.Speedup, p.Undone, p.Imbalance, p.Migrations, remarks(p.Braked, p.DigestAgrees))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	n := r.Nanoseconds
	fmt.Fprintf(&b, "\nUndone is over the events committed, and imbalance is the busiest LP's events over the mean.\n"+
		"Costs in ns: event %.0f (%.0f on one thread), undo %.0f, message %.0f, port %.0f, moved voxel %.0f, look %.0f, step %.0f, cache line %.0f.\n",
		n.Event, n.Sequential, n.Undo, n.Message, n.Port, n.Moved, n.Look, n.Step, n.Line)
	if r.DigestsAgree {
		fmt.Fprintf(&b, "Every run gave the digest %s.\n", r.Digest)
	}
	if slices.ContainsFunc(r.Projected, func(p Projected) bool { return p.Braked >= notableBrake }) {
		b.WriteString(brakeNote)
	}
	if slices.ContainsFunc(r.Projected, func(p Projected) bool { return r.Events < shortStretch*uint64(p.LPs) }) {
		fmt.Fprintf(&b, "The stretch is too short to project well. Raise --until so that it has %d events or more for each LP.\n", shortStretch)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// WriteCSV writes a line for each setting.
func (r *Projection) WriteCSV(w io.Writer) error {
	records := [][]string{{
		"lps", "sync", "window", "rollback", "balance", "costs", "projected_seconds", "projected_speedup",
		"undone", "imbalance", "migrations", "braked", "digest_agrees",
	}}
	for _, p := range r.Projected {
		records = append(records, record(p.LPs, p.Sync, p.Window, p.Rollback, p.Balance, r.Costs, p.Seconds, p.Speedup,
			p.Undone, p.Imbalance, p.Migrations, p.Braked, p.DigestAgrees))
	}
	return csv.NewWriter(w).WriteAll(records)
}
