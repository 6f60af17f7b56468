package mean

import (
	"math"
	"slices"
)

// moment is a state at a time, at which the rates are wanted.
type moment struct {
	amounts []float64
	time    float64
	// judged asks for the faults of the laws.
	judged bool
}

// setTime gives the uniform courses their values. It comes before any chunk's rates or levels.
func (m *Method) setTime(time float64) {
	inputs := m.workers[0].inputs
	inputs[m.timeInput] = time
	for _, c := range m.courses {
		if c.uniform {
			c.value = c.Eval(inputs)
		}
	}
}

// setLevels puts the levels that follow the time into a chunk of a state.
func (w *worker) setLevels(c int, at moment) {
	for i := range w.clamps[c] {
		k := &w.clamps[c][i]
		if k.factor == nil {
			continue
		}
		factor := k.factor.value
		if !k.factor.uniform || !(factor >= 0) {
			w.fill(k.factor, k.voxel, at)
			factor = k.factor.Eval(w.inputs)
		}
		level := float64(k.level * factor)
		if !(math.Abs(level) <= mostAmount) || level < 0 && !w.signed {
			if at.judged && !w.excused(k.factor, factor) {
				w.blameClamp(k, level)
			}
			level = 0
		}
		at.amounts[k.species*w.voxels+k.voxel] = level
	}
}

// rates sets a chunk of dst to the rates of change. It reads the neighbouring chunks' amounts.
func (w *worker) rates(c int, dst []float64, at moment) {
	w.zero(c, dst)
	for _, a := range w.active[c] {
		net := w.netRate[:a.voxels.len()]
		clear(net)
		for _, r := range a.reactions {
			for _, run := range r.runs[c] {
				part := net[run.from-a.voxels.from : run.to-a.voxels.from]
				if r.Law != nil {
					w.addLaw(part, r, run, at)
				} else {
					w.addMassAction(part, r, run, at)
				}
			}
		}
		for _, t := range a.change {
			addScaled(w.row(dst, t.Species, a.voxels), float64(t.Count), net)
		}
	}
	w.addFlows(c, dst, 1, at.amounts)
	w.emptyClamps(dst, c)
}

// addFlows adds to a chunk of dst the diffusion of x, times a factor.
func (p *plan) addFlows(c int, dst []float64, factor float64, x []float64) {
	p.eachPair(c, p.movers, dst, factor, x, (*jumps).addFlow)
}

// coefficient returns a number and a column, whose product is the constant of mass
// action in a run of voxels, with the reaction's sign.
func (w *worker) coefficient(r *reaction, run span, at moment) (float64, []float64) {
	k, column := r.sign*r.Rate, w.columns[r.Column][run.from:run.to]
	switch f := r.factor; {
	case f == nil:
		return k, column
	case f.uniform && f.value >= 0 && f.value <= math.MaxFloat64:
		return k * f.value, column
	}
	values := w.scratch[0][:len(column)]
	for i := range values {
		w.fill(r.factor, run.from+i, at)
		factor := r.factor.Eval(w.inputs)
		if !(factor >= 0 && factor <= math.MaxFloat64) && w.lacks(r, run.from+i, at) {
			factor = 0
		}
		w.judge(r, r.factor, run.from+i, factor, at)
		values[i] = column[i] * factor
	}
	return k, values
}

// lacks reports whether a voxel has none of a reactant. A bad factor is then no fault.
func (p *plan) lacks(r *reaction, v int, at moment) bool {
	return slices.ContainsFunc(r.operands, func(o operand) bool { return p.seen(at.amounts[o.species*p.voxels+v]) == 0 })
}

// operand returns a reactant's amounts in a run of voxels, perhaps in some scratch space.
func (w *worker) operand(o operand, run span, at moment, scratch []float64) []float64 {
	amounts := w.row(at.amounts, o.species, run)
	if o.consumed || w.signed {
		return amounts
	}
	return positive(scratch, amounts)
}

func (w *worker) addMassAction(dst []float64, r *reaction, run span, at moment) {
	k, column := w.coefficient(r, run, at)
	if len(r.operands) == 0 {
		addScaled(dst, k, column)
		return
	}
	product := w.operand(r.operands[0], run, at, w.scratch[1])
	for _, o := range r.operands[1:] {
		product = w.meet(w.scratch[1], product, w.operand(o, run, at, w.scratch[2]))
	}
	addProduct(dst, k, column, product)
}

// meet sets dst to the product of two amounts, and returns it. It is below zero if either
// is, or two deficits would deepen each other.
func (p *plan) meet(dst, a, b []float64) []float64 {
	dst, b = dst[:len(a)], b[:len(a)]
	for i, x := range a {
		if x < 0 && b[i] < 0 && !p.signed {
			x = -x
		}
		dst[i] = x * b[i]
	}
	return dst
}
