package report

import (
	"cmp"
	"fmt"

	"pnsm/engine"
	"pnsm/internal/base/human"
	"pnsm/internal/study/results"
)

// engineView passes the engine's figures on under their names in run.json.
type engineView struct {
	Facts [][2]string      `json:"facts"`
	LPs   []engine.LPStats `json:"lps"`
	// Undoes says that the method runs ahead, and takes events back.
	Undoes bool `json:"undoes"`
	// Steps says that it takes steps, which the LPs begin together.
	Steps bool `json:"steps"`
}

func (p *packer) engine(s engine.Stats, method string) *engineView {
	if len(s.LPs) == 0 {
		return nil
	}
	var committed uint64 // s.Events may include events from before a resume
	for _, lp := range s.LPs {
		committed += lp.Events
	}
	view := &engineView{Undoes: cmp.Or(method, results.NSM) == results.NSM, Facts: [][2]string{{"Threads", human.Count(s.Threads)}}}
	view.Steps = !results.TraitsOf(method).Exact
	if s.Seconds > 0 && committed > 0 {
		view.Facts = append(view.Facts, [2]string{"Events per second", human.About(float64(committed) / s.Seconds)})
	}
	if len(s.LPs) > 1 && view.Undoes {
		undone := 100 * float64(s.RolledBack) / float64(max(committed+s.RolledBack, 1))
		view.Facts = append(view.Facts, [][2]string{
			{"Events undone", fmt.Sprintf("%.3g%%", undone)},
			{"Stragglers", human.About(float64(s.Stragglers))},
			{"Anti-messages", human.About(float64(s.AntiMessages))},
		}...)
	}
	if len(s.LPs) > 1 && !view.Steps {
		view.Facts = append(view.Facts, [][2]string{
			{"Voxels migrated", human.About(float64(s.Migrations))},
			{"Edges cut", human.Count(s.EdgeCut)},
		}...)
	}
	lps := s.LPs
	if len(lps) > shownLPs {
		p.note("Engine: the first %d of %s LPs.", shownLPs, human.Count(len(lps)))
		lps = lps[:shownLPs]
	}
	limit, thinned := min(timelineLength, p.budget(timelineSamples)/len(lps)), false
	for _, lp := range lps {
		picked := spread(len(lp.Timeline), limit)
		thinned = thinned || len(picked) < len(lp.Timeline)
		lp.Timeline = at(lp.Timeline, picked)
		view.LPs = append(view.LPs, lp)
	}
	if thinned {
		p.note("Engine timelines: at most %d samples for each LP.", max(limit, 2))
	}
	return view
}
