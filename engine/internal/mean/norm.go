package mean

import "math"

// scales is what errors are measured against.
type scales struct {
	tolerance float64
	// peaks has each species' largest amount at the step's start. floors has what is added
	// to an amount of it before an error is taken relative to that, of which depth is the
	// part that all share.
	peaks, floors []float64
	depth         float64
	// ramp is the amount below which a law is linear.
	ramp float64
}

// allowed returns the error that an amount of a species may have.
func (s *scales) allowed(species int, amount float64) float64 {
	return float64(s.tolerance * (math.Abs(amount) + s.floors[species]))
}

// setUnit derives the depth and the ramp from the clock's unit.
func (m *Method) setUnit() {
	m.depth = meshDepth * m.clock.Unit
	if m.voxels == 1 {
		m.depth = voxelDepth * m.clock.Unit
	}
	m.ramp, m.rated = rampShare*m.depth, false
}

// chooseUnit takes the smallest species of a starting state as the unit, if that has less
// than a molecule or the model has no molecules. Until there is anything, the unit follows the
// largest amount.
func (m *Method) chooseUnit() {
	c := &m.clock
	smallest := math.Inf(1)
	for s := range m.species {
		if peak := largest(0, m.row(m.amounts, s, span{0, m.voxels})); peak > 0 {
			smallest = max(min(smallest, peak), leastUnit)
		}
	}
	switch {
	case smallest > mostAmount:
		c.Unit, c.FullUnit = leastUnit, 1
	case m.signed:
		c.Unit, c.FullUnit = smallest, smallest
	default:
		c.Unit, c.FullUnit = min(smallest, 1), min(smallest, 1)
	}
}

// raiseUnit follows the amounts of a model that began empty, in powers of two.
func (m *Method) raiseUnit() {
	if c := &m.clock; c.Unit < c.FullUnit {
		if peak := largest(0, m.peaks); peak > 2*c.Unit {
			_, exponent := math.Frexp(peak)
			c.Unit = min(math.Ldexp(1, exponent-1), c.FullUnit)
			m.setUnit()
		}
	}
}

// findPeaks looks at a chunk of the present state. setFloors follows, once all have been seen.
func (w *worker) findPeaks(c int) {
	for s, live := range w.live[c] {
		w.results[c].peaks[s] = largest(0, w.row(w.amounts, s, live))
	}
}

func (m *Method) setFloors() {
	for s := range m.peaks {
		peak := 0.0
		for c := range m.chunks() {
			peak = max(peak, m.results[c].peaks[s])
		}
		m.peaks[s], m.floors[s] = peak, float64(tailShare*peak)+m.depth
	}
}

// weigh returns the largest error in a chunk of the step's result, as a multiple of what is
// allowed, or +Inf if anything is not a number. It takes one or two estimates. Going below
// zero is an error too.
func (w *worker) weigh(c int, first, second []float64, over step) {
	result := &w.results[c]
	result.most, result.site, result.deficit = 0, 0, 0
	for s, live := range w.live[c] {
		before, after := w.row(w.amounts, s, live), w.row(w.next, s, live)
		one, two := w.row(first, s, live), w.row(second, s, live)
		for i := 0; ; i++ {
			// Few sites can beat the worst so far, and only those need a division.
			i += harmless(after[i:], one[i:], two[i:], max(result.most, slightError)*w.tolerance, w.floors[s])
			if i == len(after) {
				break
			}
			old, now, site := before[i], after[i], s*w.voxels+live.from+i
			allowed := w.allowed(s, max(math.Abs(old), math.Abs(now)))
			err := max(math.Abs(one[i]), math.Abs(two[i])) - w.blurred(site, over)
			if now < 0 && !w.signed {
				result.deficit, err = max(result.deficit, -now/allowed), max(err, min(old, 0)-now)
			}
			ratio := err / allowed
			if !(math.Abs(ratio) <= math.MaxFloat64) {
				ratio = math.Inf(1)
			}
			if ratio > result.most {
				result.most, result.site = ratio, site
			}
		}
	}
}

// blurred returns the part of a site's change that the rounding of times could account for. An
// amount that a switch starts from zero has no other hope. One that runs out needs none, and
// must be followed onto the ramp.
func (w *worker) blurred(site int, s step) float64 {
	change := math.Abs(w.next[site] - w.amounts[site])
	if !w.signed {
		change = min(change, s.length*max(w.rate[site], w.nextRate[site], 0))
	}
	return float64(s.blur * change)
}
