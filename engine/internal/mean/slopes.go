package mean

import (
	"math"
	"slices"
)

// The slopes of the rates by the amounts of the same voxel. Those through neighbours()
// are left out, which the implicit formula allows: it keeps its order with any matrix.

// differentiate finds the slopes in a chunk, and returns the fastest rate at which one of
// its sites empties or grows by itself. It keeps them in a table, unless that is nil.
func (w *worker) differentiate(c int, table []float64, at moment) (fastest float64) {
	own := w.spare
	w.zero(c, own)
	for _, a := range w.active[c] {
		n := a.voxels.len()
		w.slopes = slices.Grow(w.slopes[:0], n*len(a.reads))[:n*len(a.reads)]
		clear(w.slopes)
		for _, r := range a.reactions {
			for _, run := range r.runs[c] {
				if r.Law != nil {
					w.addLawSlopes(a, r, run, at)
				} else {
					w.addMassActionSlopes(a, r, run, at)
				}
			}
		}
		for _, t := range a.change {
			if slices.Contains(a.reads, t.Species) {
				addScaled(w.row(own, t.Species, a.voxels), float64(t.Count), w.slopesBy(a, t.Species, a.voxels))
			}
		}
		for i := 0; table != nil && i < len(a.reads); i++ {
			copy(w.row(table, a.firstSlope+i, a.voxels), w.slopes[i*n:])
		}
	}
	for s, m := range w.movers {
		if live := w.live[c][s]; m.jumps != nil {
			addScaled(w.row(own, s, live), -m.scale, m.leave[live.from:])
		}
	}
	w.emptyClamps(own, c)
	for _, s := range w.sites[c] {
		fastest = largest(fastest, own[s.from:s.to])
	}
	return fastest
}

// slopesBy returns the worker's room for a channel's slopes by a species, in a run of voxels.
func (w *worker) slopesBy(a activity, species int, run span) []float64 {
	i, _ := slices.BinarySearch(a.reads, species)
	return w.slopes[i*a.voxels.len()+run.from-a.voxels.from:][:run.len()]
}

func (w *worker) addMassActionSlopes(a activity, r *reaction, run span, at moment) {
	k, column := w.coefficient(r, run, at)
	for i, by := range r.operands {
		product := w.scratch[1][:run.len()]
		copy(product, column)
		for j, o := range r.operands {
			if j != i {
				multiply(product, w.operand(operand{species: o.species}, run, at, w.scratch[2]))
			}
		}
		for v, amount := range w.row(at.amounts, by.species, run) {
			if amount < 0 && !by.consumed && !w.signed {
				product[v] = 0
			}
		}
		addScaled(w.slopesBy(a, by.species, run), k, product)
	}
}

func (w *worker) addLawSlopes(a activity, r *reaction, run span, at moment) {
	for v := run.from; v < run.to && len(r.reads) > 0; v++ {
		if !(w.columns[r.Column][v] > 0) {
			continue
		}
		w.fill(r.Law, v, at)
		scarce, amount := w.scarcest(r, v, at)
		value := w.lawAt(r, scarce, amount)
		for _, s := range r.reads {
			if s == scarce || w.signed || at.amounts[s*w.voxels+v] >= 0 {
				w.slopesBy(a, s, span{v, v + 1})[0] += float64(r.sign * w.lawSlope(r, s, value, scarce, amount))
			}
		}
	}
}

// review finds the stiffness of the present state, and keeps the slopes in a table unless
// that is nil.
func (m *Method) review(table []float64) {
	at := m.present()
	m.setTime(at.time)
	m.each(m.chunks(), func(w *worker, c int) { m.results[c].most = w.differentiate(c, table, at) })
	m.clock.Stiffness, m.clock.Trusted = min(m.most(m.chunks()), math.MaxFloat64), reviewEvery
}
