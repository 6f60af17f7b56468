package mean

import "math"

// Amounts that change evenly have no error, so their steps grow without limit. A law that is on
// only in a band of them would be passed over, and is looked for between the two ends of a step.

// hidesHump reports whether some law does much more within the last attempt than its ends show.
func (m *Method) hidesHump(s step) bool {
	if !m.hasLaws {
		return false
	}
	middle := s.timeAt(0.5)
	m.each(m.chunks(), func(w *worker, c int) { m.results[c].humped = w.findHump(c, middle) })
	for c := range m.results {
		if m.results[c].humped {
			return true
		}
	}
	return false
}

func (w *worker) findHump(c int, time float64) bool {
	for _, a := range w.active[c] {
		for _, r := range a.reactions {
			if r.Law != nil && w.humpIn(r, r.runs[c], time) {
				return true
			}
		}
	}
	return false
}

func (w *worker) humpIn(r *reaction, runs []span, time float64) bool {
	chord, share := &w.chord, math.Sqrt(w.tolerance)
	for _, run := range runs {
		for v := run.from; v < run.to; v++ {
			if !(w.columns[r.Column][v] > 0) || !w.stretchChord(r, v, time, share) {
				continue
			}
			first, last := r.Law.Eval(chord.From), r.Law.Eval(chord.To)
			margin := math.Abs(last-first) + float64(share*math.Abs(first)) + w.tolerance*w.depth/w.length
			if chord.Hump(r.Law, first, last, margin) > 0 {
				return true
			}
		}
	}
	return false
}

// stretchChord lays the chord along the last attempt in a voxel. It reports whether one of the
// law's inputs has changed by more than a share of itself, beyond its error.
func (w *worker) stretchChord(r *reaction, v int, time, share float64) (far bool) {
	w.fill(r.Law, v, moment{w.amounts, time, false})
	for _, i := range r.Law.Inputs() {
		w.chord.From[i] = w.inputs[i]
	}
	w.fill(r.Law, v, moment{w.next, time, false})
	for _, i := range r.Law.Inputs() {
		from, to, floor := w.chord.From[i], w.inputs[i], w.depth
		if i < w.species {
			floor = w.floors[i]
		}
		w.chord.To[i] = to
		far = far || math.Abs(to-from) > float64(share*math.Abs(from))+float64(w.tolerance*floor)
	}
	return far
}
