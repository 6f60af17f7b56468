package mean

import (
	"math"

	"pnsm/internal/base/network"
)

// fill sets the inputs that a law reads in a voxel.
func (w *worker) fill(law network.Law, v int, at moment) {
	columns := w.species + len(w.net.Sensed)
	for _, i := range law.Inputs() {
		switch {
		case i < w.species:
			w.inputs[i] = w.seen(at.amounts[i*w.voxels+v])
		case i < columns:
			amounts, sum := at.amounts[w.net.Sensed[i-w.species]*w.voxels:], 0.0
			for _, u := range w.net.Adjacent.Row(w.file[v]) {
				sum += w.seen(amounts[w.index[u]])
			}
			w.inputs[i] = sum
		case i < w.timeInput:
			w.inputs[i] = w.columns[i-columns][v]
		default:
			w.inputs[i] = at.time
		}
	}
}

// seen returns an amount as a law sees it.
func (p *plan) seen(x float64) float64 {
	if x < 0 && !p.signed {
		return 0
	}
	return x
}

// scarcest returns the species that a law consumes of which a voxel has least, if that
// lies on the ramp or below it, and otherwise −1.
func (w *worker) scarcest(r *reaction, v int, at moment) (species int, amount float64) {
	species, amount = -1, w.ramp
	for _, s := range r.consumed {
		if a := at.amounts[s*w.voxels+v]; a < amount && !w.signed {
			species, amount = s, a
		}
	}
	return species, amount
}

// lawAt returns a law's value for the inputs. Where a species that it consumes is all but
// gone, the law is taken as the line through its values at zero and at the top of the ramp.
// So it has a slope even if it is a root or has a guard, and it mends a deficit as mass
// action does.
func (w *worker) lawAt(r *reaction, scarce int, amount float64) float64 {
	if scarce < 0 {
		return r.Law.Eval(w.inputs)
	}
	kept := w.inputs[scarce]
	w.inputs[scarce] = 0
	low := r.Law.Eval(w.inputs)
	w.inputs[scarce] = w.ramp
	high := r.Law.Eval(w.inputs)
	w.inputs[scarce] = kept
	return low + float64((high-low)*(amount/w.ramp))
}

func (w *worker) addLaw(dst []float64, r *reaction, run span, at moment) {
	for i, size := range w.columns[r.Column][run.from:run.to] {
		if !(size > 0) {
			continue
		}
		v := run.from + i
		w.fill(r.Law, v, at)
		scarce, amount := w.scarcest(r, v, at)
		value := w.lawAt(r, scarce, amount)
		dst[i] += float64(r.sign * value)
		if value > 0 && at.judged && !w.signed {
			w.judgeDeficits(r, v, at)
		}
		if scarce >= 0 {
			w.judgeOvershoot(r, v, scarce, value, amount)
		}
		if !(value >= 0 && value <= math.MaxFloat64) {
			w.judge(r, r.Law, v, r.Law.Eval(w.inputs), at)
		}
	}
}

// judgeOvershoot fails a step that has come from the flat part of a law onto its ramp, and is too
// long for that slope. The amount would bounce back, within the tolerance, and never come to rest.
func (w *worker) judgeOvershoot(r *reaction, v, scarce int, value, amount float64) {
	start, kept := w.amounts[scarce*w.voxels+v], w.inputs[scarce]
	if start < w.ramp {
		return
	}
	w.inputs[scarce] = start
	was := r.Law.Eval(w.inputs)
	w.inputs[scarce] = kept
	if was > 0 && value/amount > steepRamp*was/start && (was-value)*w.length > start {
		w.results[v/chunkVoxels].overshot = true
	}
}

// lawSlope returns a law's slope by a species, given its value and the ramp's part in that.
func (w *worker) lawSlope(r *reaction, species int, value float64, scarce int, amount float64) float64 {
	kept := w.inputs[species]
	by := float64(nudge * max(math.Abs(kept), w.depth))
	if species == scarce {
		by = w.ramp + math.Abs(amount)
		amount += by
	}
	w.inputs[species] = kept + by
	rise := w.lawAt(r, scarce, amount) - value
	w.inputs[species] = kept
	if slope := rise / by; math.Abs(rise) > lostInRounding*math.Abs(value) && math.Abs(slope) <= math.MaxFloat64 {
		return slope
	}
	return 0
}
