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
// zero is an error too. blur is the share of a site's change that it may be wrong by anyway.
func (w *worker) weigh(c int, first, second []float64, blur float64) {
	result := &w.results[c]
	worst, culprit, deficit, sum := 0.0, 0, 0.0, 0.0
	for s, live := range w.live[c] {
		before := w.row(w.amounts, s, live)
		n := len(before)
		after, one, two := w.row(w.next, s, live)[:n], w.row(first, s, live)[:n], w.row(second, s, live)[:n]
		tolerance, floor := w.tolerance, w.floors[s]
		for i, old := range before {
			now := after[i]
			size, e := math.Abs(now), math.Abs(one[i])
			sum += e + size
			if was := math.Abs(old); was > size {
				size = was
			}
			if other := math.Abs(two[i]); other > e {
				e = other
			}
			allowed := float64(tolerance * (size + floor))
			if now < 0 && !w.signed {
				deficit = max(deficit, -now/allowed)
				e = max(e, min(old, 0)-now+float64(blur*math.Abs(now-old)))
			}
			if e > worst*allowed {
				if ratio := (e - float64(blur*math.Abs(now-old))) / allowed; ratio > worst {
					worst, culprit = ratio, s*w.voxels+live.from+i
				}
			}
		}
	}
	if !(sum <= math.MaxFloat64) {
		worst = math.Inf(1)
	}
	result.most, result.site, result.deficit = worst, culprit, deficit
}
