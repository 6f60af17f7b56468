package mean

import (
	"fmt"
	"math"

	"pnsm/internal/base/network"
)

// fault is what is wrong with the end of a step. A step that was too long can show one
// that the trajectory never meets, so it counts only when no step is short enough to avoid it.
type fault = network.Fault

// blame notes a chunk's first fault.
func (w *worker) blame(v int, f fault) {
	if r := &w.results[v/chunkVoxels]; r.fault == nil {
		f.Voxel = w.file[v]
		r.fault = &f
	}
}

func (w *worker) blameClamp(k *clamp, level float64) {
	w.blame(k.voxel, fault{Kind: network.BadCourse, Species: k.species, Value: level, Level: k.factor.Timed})
}

// judge looks at the value of a reaction's law or factor, for the worker's inputs. One that
// is no number spoils the stages after it, so it is noted in any of them.
func (w *worker) judge(r *reaction, law network.Law, v int, value float64, at moment) {
	finite := math.Abs(value) <= math.MaxFloat64
	if finite && (value >= 0 || w.signed || !at.judged || w.excused(law, value)) {
		return
	}
	f := fault{Kind: network.BadRate, Reaction: r.Reaction, Value: value}
	if w.net.Varies(w.kinetics, r.Reaction) {
		f.Kind = network.BadCourse
	}
	w.blame(v, f)
}

// excused reports whether a law is below zero by no more than the errors of its inputs
// explain. k × (10 − A) is no fault, though A may settle a little above 10.
func (w *worker) excused(law network.Law, value float64) bool {
	if !(value < 0 && value >= -math.MaxFloat64) {
		return false
	}
	reach := value
	for _, i := range law.Inputs() {
		kept, by := w.inputs[i], 0.0
		switch {
		case i < w.species:
			by = float64(excuse * w.allowed(i, kept))
		case i < w.species+len(w.net.Sensed):
			by = float64(excuse * w.allowed(w.net.Sensed[i-w.species], kept))
		case i == w.timeInput:
			by = float64(timeExcuse * kept)
		}
		// The lesser of the two changes is the slope's, even beside a jump of the law.
		change := math.Inf(1)
		for _, input := range [2]float64{kept - by, kept + by} {
			w.inputs[i] = input
			if d := math.Abs(law.Eval(w.inputs) - value); d < change {
				change = d
			}
		}
		w.inputs[i] = kept
		if change <= math.MaxFloat64 {
			reach += change
		}
	}
	return reach >= 0
}

// judgeDeficits looks at a voxel where a law is above zero, for a species that it goes on
// consuming though there is none.
func (w *worker) judgeDeficits(r *reaction, v int, at moment) {
	for _, t := range r.Change {
		site := t.Species*w.voxels + v
		amount := at.amounts[site]
		if t.Count < 0 && amount < w.amounts[site] && amount < -w.allowed(t.Species, 0) {
			w.blame(v, fault{Kind: network.BelowZero, Reaction: r.Reaction, Species: t.Species})
		}
	}
}

// hopeless returns the error that ends the trajectory, if a failed step cannot be shortened.
func (m *Method) hopeless(s step, o outcome) error {
	c := &m.clock
	// A step with too large an error may go below zero by itself. But a bad rate causes such errors.
	certain := o.error <= 1 || o.fault != nil && o.fault.Kind != network.BelowZero
	switch {
	case o.fault != nil && certain && s.length <= max(faultBlur*c.elapsed(), shortestStep):
		return m.explain(*o.fault)
	case s.length <= shortestStep:
		return m.collapse(o)
	}
	return nil
}

func (m *Method) explain(f fault) error { return m.net.Explain(f, m.clock.Now.Time(0)) }

// checkProgress counts an attempt, and returns an error if the latest ones have got nowhere.
func (m *Method) checkProgress(horizon float64, o outcome) error {
	c := &m.clock
	c.Window.Attempts++
	if c.Window.Attempts < stallWindow {
		return nil
	}
	covered, rough := c.Now.High-c.Window.Began, float64(c.Window.Failures) > stallShare*stallWindow
	c.Window = window{Began: c.Now.High}
	frozen := covered <= briefest*c.elapsed() || covered == 0 && c.elapsed() == 0
	if !frozen && !(rough && covered*(hopeless/stallWindow) < c.Now.Reading(horizon)) {
		return nil
	}
	if o.fault != nil {
		return m.explain(*o.fault)
	}
	return m.collapse(o)
}

// checkGrowth returns an error if an amount is on its way to infinity.
func (m *Method) checkGrowth() error {
	for s, peak := range m.peaks {
		if peak <= mostAmount {
			continue
		}
		row, most := m.row(m.amounts, s, span{0, m.voxels}), 0
		for v, amount := range row {
			if math.Abs(amount) > math.Abs(row[most]) {
				most = v
			}
		}
		return m.errorAt(s*m.voxels+most, fmt.Sprintf("it has grown to %.3g, and has no bound", row[most]), "look for growth that nothing limits")
	}
	return nil
}

// collapse returns the error for steps that have become too short to get anywhere.
func (m *Method) collapse(o outcome) error {
	for site, rate := range m.rate {
		if !(math.Abs(rate) <= math.MaxFloat64) {
			return m.errorAt(site, fmt.Sprintf("it is %.3g, and its rate of change is beyond the range of numbers", m.amounts[site]),
				"look for growth that nothing limits, and check the size and the unit of each rate")
		}
	}
	return m.errorAt(o.site, fmt.Sprintf("it is %.3g and changes by %.3g a second, and the steps have become too short to go on", m.amounts[o.site], m.rate[o.site]),
		"look for growth that nothing limits, or for a law that keeps switching on and off, and make that smooth, as in A^8 / (K^8 + A^8)")
}

func (m *Method) errorAt(site int, cause, fix string) error {
	f := m.file[site%m.voxels]
	p := m.net.Positions[f]
	return fmt.Errorf("the amount of %s in voxel %d (%.4g, %.4g, %.4g µm) at time %v s: %s\n  fix: %s",
		m.net.Species[site/m.voxels], f, p[0], p[1], p[2], m.clock.Now.Time(0), cause, fix)
}
