package scale

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"pnsm/internal/study/results"
)

// shortRun is the time in seconds below which starting threads and filling
// caches weigh on the figures.
const shortRun = 0.2

// WriteText prints the table and what a reader must know about it.
func (r *Result) WriteText(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\n", r.Name, r.Caption())
	for _, method := range r.Methods {
		if err := r.writeTable(&b, method); err != nil {
			return err
		}
	}
	r.writeVerdicts(&b)
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Oversubscribed }) {
		b.WriteString("Oversubscribed rows have more threads than cores, and say nothing about a larger machine.\n")
	}
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Braked >= notableBrake }) {
		b.WriteString(brakeNote)
	}
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Threads == 1 && row.Seconds < shortRun }) {
		b.WriteString("The runs are too short to time well. Raise --until so that one takes a second or more.\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// writeTable prints a method's rows, and then an empty line.
func (r *Result) writeTable(b *strings.Builder, method string) error {
	if len(r.Methods) > 1 {
		fmt.Fprintf(b, "--method %s\n", method)
	}
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range r.Rows {
		if row.Method != method {
			continue
		}
		var heads, cells strings.Builder
		for _, c := range r.columns(row) {
			heads.WriteString(c[0] + "\t")
			cells.WriteString(c[1] + "\t")
		}
		if row.Oversubscribed {
			cells.WriteString("  oversubscribed")
		}
		cells.WriteString(remarks(row.Braked, row.DigestAgrees))
		if row.Threads == 1 {
			fmt.Fprintln(table, heads.String())
		}
		fmt.Fprintln(table, cells.String())
	}
	fmt.Fprintln(table)
	return table.Flush()
}

// columns returns the heading and the value of each figure that a row's method has.
func (r *Result) columns(row Row) (columns [][2]string) {
	add := func(shown bool, heading, format string, value any) {
		if shown {
			columns = append(columns, [2]string{heading, fmt.Sprintf(format, value)})
		}
	}
	threads, sync, nsm := row.threads(), syncOf(row.Sync, row.Window), row.Method == results.NSM
	if row.Threads == 0 {
		threads = fmt.Sprintf("auto (%g)", row.LPs)
	}
	add(true, "threads", "%s", threads)
	add(nsm, "sync", "%s", dash(sync))
	add(nsm, "rollback", "%s", dash(row.Rollback))
	add(nsm, "balance", "%s", dash(row.Balance))
	add(true, "seconds", "%.3f", row.Seconds)
	add(row.Events > 0, "Mevents/s", "%.2f", row.EventsPerSecond/1e6)
	add(row.steps() > 0, "ms/step", "%.3g", 1e3*row.Seconds/float64(row.steps()))
	add(true, "speed-up", "%.2f", row.Speedup)
	add(true, "efficiency", "%.0f%%", 100*row.Efficiency)
	add(nsm, "undone", "%.2f%%", 100*row.Undone)
	add(row.steps() == 0, "migrations", "%.0f", row.Migrations)
	add(row.steps() == 0, "alpha", "%.3f", row.Alpha)
	add(nsm, "beta", "%.3f", row.Beta)
	add(row.Method != r.Methods[0], "over "+r.Methods[0]+" on 1", "%.2f", row.Gain)
	return columns
}

// steps returns those of a method that takes any.
func (row *Row) steps() uint64 {
	if row.Approximation == nil {
		return 0
	}
	return row.Approximation.Steps
}

func syncOf(sync string, window float64) string {
	if window > 0 {
		return fmt.Sprintf("window %g", window)
	}
	return sync
}

// notableBrake is the least share of events under the brake that a table remarks on.
const notableBrake = 0.005

const brakeNote = "Braked rows ran that share of their events within a window, since they undid over twice what they committed.\n"

// remarks returns what stands after a row.
func remarks(braked float64, digestAgrees bool) (text string) {
	if braked >= notableBrake {
		text += fmt.Sprintf("  braked %.0f%%", max(100*braked, 1))
	}
	if !digestAgrees {
		text += "  WRONG DIGEST"
	}
	return text
}

// writeVerdicts gives each method's digest, and its gain over the first.
func (r *Result) writeVerdicts(b *strings.Builder) {
	for _, method := range r.Methods {
		switch digest := r.Alone(method).Digest; {
		case !r.DigestsAgree:
		case len(r.Methods) == 1:
			fmt.Fprintf(b, "Every run gave the digest %s.\n", digest)
		default:
			fmt.Fprintf(b, "Every run of %s gave the digest %s.\n", method, digest)
		}
	}
	for _, method := range r.Methods {
		if row := r.Alone(method); row.Approximation != nil {
			fmt.Fprintf(b, "%s is %s.\n", cmp.Or(row.Modes(), method), results.Caveat(row.Approximation))
		}
	}
	for _, method := range r.Methods[1:] {
		fmt.Fprintf(b, "%s is %.2f times as fast as %s on one thread, and %.2f times with each at its best.\n",
			method, r.Alone(method).Gain, r.Methods[0], r.bestGain(method)/r.bestGain(r.Methods[0]))
	}
}

// Alone returns the row of one of the Methods on one thread.
func (r *Result) Alone(method string) Row {
	return r.Rows[slices.IndexFunc(r.Rows, func(row Row) bool { return row.Method == method })]
}

func (r *Result) bestGain(method string) (best float64) {
	for _, row := range r.Rows {
		if row.Method == method {
			best = max(best, row.Gain)
		}
	}
	return best
}

// Caption says what was measured, and how.
func (r *Result) Caption() string {
	var events []string
	for _, method := range r.Methods {
		row := r.Alone(method)
		work := fmt.Sprintf("%d events", row.Events)
		if row.steps() > 0 {
			work = fmt.Sprintf("%d steps", row.steps())
		}
		events = append(events, work+" by "+method)
	}
	return fmt.Sprintf("%s up to t = %g s, seed %d, median of %s on %s",
		strings.Join(events, " and "), r.Until, r.Seed, count(r.Repeat, "run"), count(r.Cores, "core"))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func dash(s string) string {
	if s == "" {
		return "-"
	}
	return s
}

// WriteCSV writes a line for each setting.
func (r *Result) WriteCSV(w io.Writer) error {
	records := [][]string{{
		"threads", "sync", "window", "rollback", "balance", "lps", "oversubscribed", "seconds", "min_seconds", "max_seconds",
		"events_per_second", "speedup", "efficiency", "undone", "migrations", "alpha", "beta", "digest_agrees", "method", "gain", "braked",
		"tolerance", "step", "steps",
	}}
	for _, row := range r.Rows {
		records = append(records, record(
			row.threads(), row.Sync, row.Window, row.Rollback, row.Balance, row.LPs, row.Oversubscribed,
			row.Seconds, slices.Min(row.Runs), slices.Max(row.Runs), row.EventsPerSecond, row.Speedup,
			row.Efficiency, row.Undone, row.Migrations, row.Alpha, row.Beta, row.DigestAgrees, row.Method, row.Gain, row.Braked,
			row.Tolerance, row.Step, row.steps(),
		))
	}
	return csv.NewWriter(w).WriteAll(records)
}

func record(cells ...any) (texts []string) {
	for _, cell := range cells {
		texts = append(texts, fmt.Sprint(cell))
	}
	return texts
}
