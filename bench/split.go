package main

import (
	"math"
	"path/filepath"
	"slices"

	"pnsm/internal/show/doctable"
	"pnsm/internal/study/results"
)

const bySplit, crowded = "--method split ", "--set crowd=1000 "

// split compares that method with the NSM on a crowded model. The NSM makes only the short run.
func split(s *session) ([]doctable.Table, error) {
	short, long := ten.to(0.05), ten.to(1)
	var exact, approximate []float64
	nsm := s.keepingTotals(short, crowded+byNSM+one, &exact)
	jobs := []*job{
		s.keepingTotals(short, crowded+bySplit+one, &approximate), s.simulate(short, crowded+bySplit+two),
		s.simulate(long, crowded+bySplit+one), s.simulate(long, crowded+bySplit+two),
	}
	if err := s.inTurn(append(jobs, nsm)...); err != nil {
		return nil, err
	}
	distance := math.NaN()
	if len(exact) > 0 && len(approximate) == len(exact) {
		distance = 0
		for i, n := range exact {
			distance = max(distance, math.Abs(approximate[i]/n-1))
		}
	}
	t := doctable.New(1, "Until (s) | `nsm`, one thread (s) | `split`, one (s) | `split`, two (s) | `split` over `nsm`, one thread | "+
		"`split`, two over one | Largest difference in a total")
	add := func(m model, nsmSeconds float64, format string, alone, together *job, difference string) {
		t.Add(label(s.until(m), nsm, alone, together), figure(format, nsmSeconds), figure("%.3f", alone.seconds()), figure("%.3f", together.seconds()),
			ratio(nsmSeconds, alone.seconds()), ratio(alone.seconds(), together.seconds()), difference)
	}
	add(short, nsm.seconds(), "%.1f", jobs[0], jobs[1], figure("%.2f%%", 100*distance))
	add(long, nsm.nanoseconds()*jobs[2].events()/1e9, "%.0f, scaled", jobs[2], jobs[3], "–")
	return []doctable.Table{t}, nil
}

// keepingTotals is like simulate, but its runs also leave their last totals.
func (s *session) keepingTotals(m model, flags string, totals *[]float64) *job {
	j := s.simulate(m, flags)
	j.inspect = func(out string, info *results.Info) error {
		return results.EachRow(filepath.Join(out, results.TotalsFile), info.Columns, func(_ float64, row []float64) { *totals = slices.Clone(row) })
	}
	return j
}
