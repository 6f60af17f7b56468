package main

import (
	"debug/buildinfo"
	"fmt"
	"io"
	"math"
	"slices"

	"pnsm/internal/show/doctable"
	"pnsm/internal/study/scale"
)

// pair is one problem, run by this tree's pnsm and by the other.
type pair struct{ ours, theirs *job }

// sameDigest says whether the two programs gave one trajectory.
func (p pair) sameDigest() string {
	switch {
	case len(ratios(p.ours, p.theirs)) == 0:
		return "–"
	case p.ours.samples[0].Digest == p.theirs.samples[0].Digest:
		return "yes"
	}
	return "**no**"
}

// compare prints how this tree's pnsm fares against another.
func compare(s *session, stdout io.Writer) error {
	if ours, theirs := howBuilt(s.pnsm), howBuilt(s.against); ours != theirs {
		fmt.Fprintf(stdout, "The builds differ in more than their source: this tree's has %s, and the other %s.\n\n", ours, theirs)
	}
	tables, err := against(s)
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout, render(tables, s.config, "against"))
	return err
}

// against times both programs on one thread and on two.
func against(s *session) ([]doctable.Table, error) {
	t := doctable.New(2, "Model | Flags | The other (ns/event) | This tree (ns/event) | "+
		"Time, this over the other | Lowest | Highest | Same digest")
	for _, threads := range []string{one, two} {
		var logs, measured float64
		for _, m := range s.compared {
			p := pair{s.simulate(m, threads), s.simulateWith(s.against, patience, m, threads)}
			p.theirs.name += " (the other)"
			if err := s.inTurn(p.ours, p.theirs); err != nil {
				return nil, err
			}
			median, lowest, highest := math.NaN(), math.NaN(), math.NaN()
			if ratios := ratios(p.ours, p.theirs); len(ratios) > 0 {
				median, lowest, highest = scale.Median(ratios), slices.Min(ratios), slices.Max(ratios)
				logs += math.Log(median)
				measured++
			}
			t.Add(label(m.name, p.ours, p.theirs), code(threads), figure("%.1f", p.theirs.nanoseconds()), figure("%.1f", p.ours.nanoseconds()),
				figure("%.3f", median), figure("%.3f", lowest), figure("%.3f", highest), p.sameDigest())
		}
		t.Add("geometric mean", code(threads), "", "", figure("%.3f", math.Exp(logs/measured)), "", "", "")
	}
	return []doctable.Table{t}, nil
}

// howBuilt names what sets a program's speed besides its source.
func howBuilt(program string) string {
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		return "no record of its build"
	}
	for _, setting := range info.Settings {
		if setting.Key == "-pgo" {
			return info.GoVersion + " with profile-guided optimisation"
		}
	}
	return info.GoVersion + " without profile-guided optimisation"
}
