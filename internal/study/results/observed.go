package results

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pnsm/internal/base/network"
)

// Observation describes the column that an [[observe]] table gives.
type Observation struct {
	Name string `json:"name"`
	// Unit is "count", or that of a concentration, a potential or a current as the model spells it.
	Unit string `json:"unit"`
}

// Label returns the unit as a reader should see it.
func (o Observation) Label() string {
	if o.Unit == "count" {
		return "molecules"
	}
	return typeset.Replace(o.Unit)
}

var typeset = strings.NewReplacer("uM", "µM", "um", "µm", "uL", "µL", "uV", "µV", "uA", "µA", "^2", "²", "^3", "³")

// ObservationsOf returns those of n, or nil.
func ObservationsOf(n *network.Network) (list []Observation) {
	for _, o := range n.Observations {
		list = append(list, Observation{o.Name, o.Unit})
	}
	return list
}

// WithObservations returns the columns of a table, after its time, that has these
// totals and then these observations. No title is taken twice.
func WithObservations(totals []string, observations []Observation) []string {
	titles := listed(totals)
	for _, o := range observations {
		title := o.Name
		for title == timeColumn || slices.Contains(titles, title) {
			title = "observed " + title
		}
		titles = append(titles, title)
	}
	return titles
}

// errEnough ends the reading of a table early.
var errEnough = errors.New("no more rows are wanted")

// EachObserved calls visit for the first rows of observed.csv. The caller has seen
// as many in totals.csv, so the file must have them.
func (r *Run) EachObserved(rows int, visit func(time float64, row []float64)) error {
	path, seen, due := filepath.Join(r.Dir, ObservedFile), 0, schedule{info: &r.Info}
	err := readTotals(path, WithObservations(nil, r.Info.Observations), func(time float64, row []float64) error {
		if seen == rows {
			return errEnough
		}
		if err := due.take(time); err != nil {
			return err
		}
		seen++
		visit(time, row)
		return nil
	})
	if err == nil && seen < rows {
		return damaged(path, fmt.Errorf("it has %d rows of samples that end in a line break, and %s has %d", seen, TotalsFile, rows))
	}
	return err
}
