package main

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"pnsm/engine"
	"pnsm/internal/base/human"
	"pnsm/internal/study/results"
)

// printSummary describes a finished run. hint may be empty.
func printSummary(stdout io.Writer, dir string, i *results.Info, hint string) error {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-8s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("model", "%s: %s, %d species, %s s in %s",
		i.Name, human.Plural(i.Voxels, "voxel"), len(i.Names().AllSpecies()), simulated(i.Until), human.Plural(i.Samples, "sample"))
	for _, l := range methodLines(i.Method, i.Control, i.Approximation, seedOf(i)) {
		line(l[0], "%s", l[1])
	}
	speed := ""
	if i.Events > 0 && i.Seconds > 0 {
		speed = fmt.Sprintf(" (%s a second)", human.About(float64(i.Events)/i.Seconds))
	}
	stepped := !results.TraitsOf(i.Method).Exact && i.Approximation != nil
	if stepped {
		line("steps", "%s in %s", human.Count(i.Approximation.Steps), human.Duration(i.Seconds))
	}
	if !stepped || i.Events > 0 {
		line("events", "%s in %s%s", human.Count(i.Events), human.Duration(i.Seconds), speed)
	}
	switch {
	case len(i.LPs) <= 1 || i.Events == 0 || stepped && i.Migrations == 0:
		line("threads", "%s", threadsOf(i))
	case i.Method == results.NSM:
		undone := 100 * float64(i.RolledBack) / float64(i.Events+i.RolledBack)
		line("threads", "%s, with %s%% of events undone and %s", threadsOf(i), human.Digits(undone, 2), human.Plural(i.Migrations, "migration"))
	default:
		line("threads", "%s, with %s", threadsOf(i), human.Plural(i.Migrations, "migration"))
	}
	if i.Braked >= 0.01 {
		line("brake", "on for %.0f%% of the work, where the threads undid over twice what they kept; fewer threads may be faster", 100*i.Braked)
	}
	line("digest", "%s", i.Digest)
	line("results", "%s", dir)
	if len(i.Observations) > 0 {
		line("observed", "%s", filepath.Join(dir, results.ObservedFile))
	}
	if report := placesOf(dir).Report; report != "" {
		line("report", "%s", report)
	}
	if hint != "" {
		line("hint", "%s", hint)
	}
	_, err := io.WriteString(stdout, b.String())
	return err
}

// methodLines returns what a summary says of how a run or an ensemble was simulated.
// a is nil if the result is exact.
func methodLines(method string, c results.Control, a *engine.Approximation, seed string) [][2]string {
	lines := [][2]string{{"method", c.Qualify(method)}}
	if a != nil {
		lines = append(lines, [2]string{"accuracy", results.Caveat(a)})
	}
	if !results.TraitsOf(method).Deterministic {
		lines = append(lines, [2]string{"seed", seed})
	}
	return lines
}

func warnOfApproximation(cmd *cobra.Command, a *engine.Approximation) {
	if a != nil {
		warn(cmd, a.Warnings...)
	}
}

// chance names what it takes to repeat a simulation, beside the model.
func chance(method, seed string) string {
	if results.TraitsOf(method).Deterministic {
		return "the method " + method
	}
	return "seed " + seed
}

// threadsOf gives the number of LPs, which auto and resuming can vary.
func threadsOf(i *results.Info) string {
	if len(i.LPs) > i.Threads {
		return fmt.Sprintf("%d (at times %d)", i.Threads, len(i.LPs))
	}
	return fmt.Sprint(i.Threads)
}

func seedOf(i *results.Info) string {
	if i.Replicate != 0 {
		return fmt.Sprintf("%d, replicate %d", i.Seed, i.Replicate)
	}
	return fmt.Sprint(i.Seed)
}

// simulated writes a simulated time.
func simulated(t float64) string { return human.Digits(t, 6) }

// shellWord quotes a path, if need be, for a command that the user may paste.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "." + string(filepath.Separator) + path
	}
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != filepath.Separator && !strings.ContainsRune("/._-+:,=@", r)
	}
	switch {
	case !strings.ContainsFunc(path, special):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
