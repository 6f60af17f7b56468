package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"pnsm/internal/show/doctable"
)

// comparison is a table of experiments, with a pair of columns for each method.
type comparison struct {
	experiments []experiment
	methods     []string
}

// make runs the experiments that are asked for. If the table is for the page, the rows
// of the others stay as they are there.
func (c comparison) make(r request, t table) (outcome, error) {
	chosen := slices.DeleteFunc(slices.Clone(c.experiments), func(e experiment) bool { return !r.only.MatchString(e.name) })
	if len(chosen) == 0 {
		return outcome{}, nil
	}
	partial := r.write && len(chosen) < len(c.experiments)
	if _, err := t.kept(r, partial); err != nil {
		return outcome{}, err
	}
	results, err := c.run(chosen, r.setting)
	if err != nil {
		return outcome{}, err
	}
	cells, err := t.kept(r, partial) // afresh, since the page may have changed meanwhile
	if err != nil {
		return outcome{}, err
	}
	var misses []error
	for i, lines := range results {
		if err := holdToPage(lines, r.root); err != nil {
			return outcome{}, err
		}
		cells[chosen[i].name] = c.cells(chosen[i].name, lines)
		for _, l := range lines {
			misses = append(misses, l.check())
		}
	}
	return outcome{c.tabulate(cells, r.seed), errors.Join(misses...)}, nil
}

// run runs one experiment by one method on each core at a time, and says on the standard
// error how long each took. It returns each experiment's lines.
func (c comparison) run(chosen []experiment, s setting) (results [][]line, err error) {
	rows := make([][]row, len(chosen)*len(c.methods))
	errs := make([]error, len(rows))
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i := range rows {
		e, method := chosen[i/len(c.methods)], c.methods[i%len(c.methods)]
		cores <- struct{}{}
		running.Go(func() {
			start := time.Now()
			rows[i], errs[i] = e.perform(s, method)
			fmt.Fprintf(os.Stderr, "%6.1f s  %s by %s\n", time.Since(start).Seconds(), e.name, method)
			<-cores
		})
	}
	running.Wait()
	for byMethod := range slices.Chunk(rows, len(c.methods)) {
		results = append(results, align(byMethod))
	}
	return results, errors.Join(errs...)
}

// holdToPage gives the relative lines that have no row of the NSM's the one on the page.
func holdToPage(lines []line, root string) error {
	for _, l := range lines {
		if !l[0].relative || l[0].method == byNSM {
			continue
		}
		exact, err := table{name: "exact"}.read(root)
		if err != nil {
			return err
		}
		reference, err := exact.reference(l[0])
		if err != nil {
			return err
		}
		l.holdTo(reference)
	}
	return nil
}

// What the table says in place of figures.
const refused, meaningless, passed, failed = "refused", "–", "pass", "**FAIL**"

// cells returns an experiment's part of the table.
func (c comparison) cells(experiment string, lines []line) (all [][]string) {
	if len(lines) == 0 {
		cells := []string{"`" + experiment + "`", "all", "", ""}
		return [][]string{slices.Concat(cells, slices.Repeat([]string{refused, ""}, len(c.methods)), []string{""})}
	}
	for _, l := range lines {
		all = append(all, l.cells(c.methods))
	}
	return all
}

// placesFor returns the decimals that show two digits of an error.
func placesFor(e float64) int {
	if !(e > 0) {
		return 0
	}
	return max(0, 1-int(math.Floor(math.Log10(e))))
}

func (l line) cells(methods []string) []string {
	first := l[0]
	figure := func(v float64, places int) string { return fmt.Sprintf("%.*f", places, v) }
	places := func(r row) int {
		switch {
		case r.method != byMean:
			return placesFor(first.measured.error)
		case r.conserved || !r.applies():
			return 0
		}
		return placesFor(r.tolerance())
	}
	finest := max(places(first), places(l[len(l)-1]))
	exact, discretisation := figure(first.exact, finest), ""
	switch {
	case first.relative:
		exact = "as `" + byNSM + "`"
	case !first.applies():
		exact = fmt.Sprintf("%.4g", first.exact)
	}
	if term := first.discretisation + first.fluctuation; term != 0 {
		discretisation = figure(term, finest)
	}
	cells, result := []string{"`" + first.experiment + "`", first.quantity, exact, discretisation}, ""
	for _, method := range methods {
		i := slices.IndexFunc(l, func(r row) bool { return r.method == method })
		if i < 0 {
			cells = append(cells, refused, "")
			continue
		}
		r := l[i]
		if !r.applies() {
			cells = append(cells, meaningless, "")
			continue
		}
		measured, tolerance := figure(r.measured.value, places(r)), figure(r.tolerance(), places(r))
		if r.measured.error != 0 {
			measured += " ± " + figure(r.measured.error, places(r))
		}
		if r.check() != nil {
			measured = "**" + measured + "**"
		}
		if r.relative && method == byNSM {
			tolerance = ""
		}
		if r.conserved && method == byMean {
			tolerance = fmt.Sprintf("%.0e", r.tolerance())
		}
		cells, result = append(cells, measured, tolerance), passed
	}
	if l.check() != nil {
		result = failed
	}
	return append(cells, result)
}

func withSeed(seed uint64) string { return fmt.Sprintf("with seed %d,", seed) }

// tabulate writes the experiments' cells in their order.
func (c comparison) tabulate(byExperiment map[string][][]string, seed uint64) string {
	header := "Experiment | Quantity | Exact | Discretisation"
	for _, method := range c.methods {
		header += " | `" + method + "` | Tolerance"
	}
	t := doctable.New(2, header+" | Result")
	results := map[string]int{}
	for _, e := range c.experiments {
		for _, cells := range byExperiment[e.name] {
			t.Add(cells...)
			results[cells[len(cells)-1]]++
		}
	}
	return fmt.Sprintf("%s\n%d of %d rows pass %s by every method that takes them.\n", t, results[passed], results[passed]+results[failed], withSeed(seed))
}
