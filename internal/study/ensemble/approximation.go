package ensemble

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"pnsm/engine"
	"pnsm/internal/study/results"
)

// doubt is what some replicates say of their own accuracy, and the content of a point's
// approximationFile. It has the most steps and the largest error of any, and the warnings
// of the first that has some. So neither the order of joining nor a repeat changes it.
type doubt struct {
	engine.Approximation
	// WarnedBy is that first replicate.
	WarnedBy int `json:"warned_by,omitempty"`
}

// join returns the doubt of the replicates of both. nil stands for none, or exact ones.
func (d *doubt) join(e *doubt) *doubt {
	switch {
	case d == nil:
		return e
	case e == nil:
		return d
	}
	both := *d
	both.Steps, both.Error = max(d.Steps, e.Steps), max(d.Error, e.Error)
	if len(e.Warnings) > 0 && (len(d.Warnings) == 0 || e.WarnedBy < d.WarnedBy) {
		both.Warnings, both.WarnedBy = e.Warnings, e.WarnedBy
	}
	return &both
}

// addDoubt takes what a finished replicate says of itself.
func (j *job) addDoubt(replicate int, a *engine.Approximation) {
	if a == nil {
		return
	}
	d := &doubt{Approximation: *results.Storable(a)}
	if len(a.Warnings) > 0 {
		d.WarnedBy = replicate
	}
	j.doubtLock.Lock()
	defer j.doubtLock.Unlock()
	j.doubt = j.doubt.join(d)
}

// readDoubt returns that of a published point.
func (e *stored) readDoubt(point int) (*doubt, error) {
	if e.plan.Exact {
		return nil, nil
	}
	path := e.path(e.plan.pointFile(point, approximationFile))
	data, err := os.ReadFile(path)
	if failed, is := errors.AsType[*fs.PathError](err); is {
		return nil, unreadable(path, failed.Err)
	}
	var d *doubt
	if err := json.Unmarshal(data, &d); err != nil {
		return nil, unreadable(path, err)
	}
	return d, nil
}

// publishDoubt stores that of a point's new replicates, joined to that of the kept ones.
func (e *Ensemble) publishDoubt(point int, d *doubt) error {
	if e.plan.Exact {
		return nil
	}
	if e.plan.Kept > 0 {
		earlier, err := e.readDoubt(point)
		if err != nil {
			return err
		}
		d = earlier.join(d)
	}
	return e.folder.WriteFile(e.plan.pointFile(point, approximationFile), results.JSON(d))
}

// approximation returns that of the published points from first up to end, or nil. Its
// warnings say where they come from.
func (e *stored) approximation(first, end int) (*engine.Approximation, error) {
	var all *doubt
	var warnings, why []string
	warned := 0
	for point := first; point < end; point++ {
		d, err := e.readDoubt(point)
		if err != nil {
			return nil, err
		}
		if d == nil {
			continue
		}
		all = all.join(d)
		for _, clause := range d.Why {
			if !slices.Contains(why, clause) {
				why = append(why, clause)
			}
		}
		if len(d.Warnings) > 0 {
			warned++
		}
		if warned > mostWarned {
			continue
		}
		for _, w := range d.Warnings {
			warnings = append(warnings, e.plan.origin(point, d.WarnedBy)+": "+w)
		}
	}
	if all == nil {
		return nil, nil
	}
	if warned > mostWarned {
		warnings = append(warnings, fmt.Sprintf("%d more of the combinations draw warnings, which are in their reports", warned-mostWarned))
	}
	all.Why, all.Warnings = why, warnings
	return &all.Approximation, nil
}

// origin names one of the plan's simulations, for a message.
func (p *Plan) origin(point, replicate int) string {
	values := Describe(p.Parameters, p.Points[point].Values)
	switch {
	case p.Deterministic():
		return "the run with " + values
	case values == "":
		return fmt.Sprintf("replicate %d", replicate)
	}
	return fmt.Sprintf("replicate %d with %s", replicate, values)
}
