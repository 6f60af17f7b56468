package report

import (
	"io"
	"slices"

	"pnsm/internal/study/results"
)

// Summaries draws the reports in an ensemble's folder.
type Summaries struct{}

// Combination writes the report of a summary's one combination.
func (Summaries) Combination(w io.Writer, s *results.Summary) error {
	c := s.Combinations[0]
	return WriteEnsemble(w, &Ensemble{
		Name: s.Name, Version: s.Version, Method: s.Method, Seed: s.Seed, Replicates: s.Replicates, Network: s.Network, Notes: s.Notes,
		Accuracy: Accuracy{s.Control, s.Approximation},
		Mean:     totalsOf(s, c.Mean), SD: totalsOf(s, c.SD), VoxelMean: c.VoxelMean,
		ObservedMean: observedOf(s, c.Mean), ObservedSD: observedOf(s, c.SD),
	})
}

// Sweep writes the report that compares a summary's combinations.
func (Summaries) Sweep(w io.Writer, s *results.Summary) error {
	sweep := &Sweep{
		Name: s.Name, Version: s.Version, Method: s.Method, Seed: s.Seed, Replicates: s.Replicates, Network: s.Network, Notes: s.Notes,
		Parameters: s.Parameters, Units: s.Units, Accuracy: Accuracy{s.Control, s.Approximation},
	}
	for _, c := range s.Combinations {
		n, err := c.Network() // a parameter may set the size of the cell, or a clamp's level
		if err != nil {
			return err
		}
		totals := unrounded(n, s.Version, s.Method, totalsOf(s, c.Mean))
		sweep.Points = append(sweep.Points, Point{
			Values: c.Values, Numbers: c.Numbers, Folder: c.Folder, Mean: allOf(s, totals.Rows), SD: allOf(s, c.SD),
			extents: append(make([]extent, len(s.Observations)), homeExtents(n, totals.Names)...),
		})
	}
	return WriteSweep(w, sweep)
}

// totalsOf returns the totals in a summary's rows, and observedOf the observations.
func totalsOf(s *results.Summary, rows [][]float64) Table {
	return Table{Names: s.Columns[:len(s.Columns)-len(s.Observations)], Times: s.Times, Rows: rows}
}

func observedOf(s *results.Summary, rows [][]float64) Table {
	t := observationTable(s.Observations)
	t.Times = s.Times
	for _, row := range rows {
		t.Rows = append(t.Rows, row[len(row)-len(s.Observations):])
	}
	return t
}

// allOf returns both. The observations come first: they are what the user asked to
// see, and the last to be left out.
func allOf(s *results.Summary, rows [][]float64) Table {
	if len(s.Observations) == 0 {
		return totalsOf(s, rows)
	}
	totals := len(s.Columns) - len(s.Observations)
	t := Table{Names: slices.Concat(s.Columns[totals:], s.Columns[:totals]), Times: s.Times}
	t.Units = append(observationTable(s.Observations).Units, slices.Repeat([]string{"molecules"}, totals)...)
	for _, row := range rows {
		t.Rows = append(t.Rows, slices.Concat(row[totals:], row[:totals]))
	}
	return t
}

// observationTable returns a table of observations that has no rows yet.
func observationTable(observations []results.Observation) (t Table) {
	for _, o := range observations {
		t.Names, t.Units = append(t.Names, o.Name), append(t.Units, o.Label())
	}
	return t
}
