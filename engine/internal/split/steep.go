package split

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
)

// Mass action bends little while a count changes by a seventh, and leaps and steps go by that.
// Another law may have a threshold there, or be on only in a band of counts. So whatever moves
// the counts that a law reads first tries the law along the way, and stops short if it is not straight.

// aimChord makes the chord begin and end at the inputs in hand.
func (lp *process) aimChord(law network.Law) {
	for _, i := range law.Inputs() {
		lp.chord.From[i], lp.chord.To[i] = lp.x[i], lp.x[i]
	}
}

// pullChord moves the chord's end by a change of one species. It reports whether that matters:
// a change within the noise is in the counts' distribution already.
func (lp *process) pullChord(species int32, change float64) (far bool) {
	n := lp.x[species]
	lp.chord.To[species] = max(n+math.Trunc(change), 0)
	return math.Abs(lp.chord.To[species]-n) > max(math.Sqrt(n), 1, slightChange*lp.tolerance*n)
}

// crookedness returns by how much a law departs from a line along the chord, and its size there.
// Values that are no rates count for nothing, since the counts may never get that far.
func (lp *process) crookedness(law network.Law) (departure, size float64) {
	lp.work += costChord
	first, middle, last := law.Eval(lp.chord.From), lp.chord.At(law, 0.5), law.Eval(lp.chord.To)
	if !(valid(first) && valid(middle) && valid(last)) {
		return 0, 0
	}
	size, departure = max(first, middle, last), math.Abs(middle-float64((first+last)/2))
	margin := max(departure, float64(lp.tolerance*size))
	if hump := lp.chord.Hump(law, first, last, margin); hump > 0 && valid(hump) {
		return hump, max(size, hump)
	}
	return departure, size
}

// crookedError returns the error of taking a law as straight for a span. A departure that stands
// for a small part of one event does not count, or no law could rise from 0.
func crookedError(departure, size, span float64) float64 {
	if departure == 0 {
		return 0
	}
	return min(departure/size, float64(departure*span))
}

// staysStraight reports whether a way's law does, through a span in which some change is made so many times.
func (lp *process) staysStraight(w *way, change []term, times, span float64) bool {
	lp.aimChord(w.reaction.Law)
	far := false
	for _, t := range change {
		if slices.Contains(w.reads, t.species) {
			far = lp.pullChord(t.species, t.count*times) || far
		}
	}
	if !far {
		return true
	}
	departure, size := lp.crookedness(w.reaction.Law)
	return crookedError(departure, size, span) <= lp.tolerance
}

// ownLawsStayStraight is staysStraight for a channel's leap to an extent.
func (lp *process) ownLawsStayStraight(c *cluster, ch *channel, extent, span float64) bool {
	for _, i := range [2]int32{ch.forward, ch.back} {
		if i != none && lp.followsLaw(c, i) && !lp.staysStraight(&c.ways[i], ch.felt, extent, span) {
			return false
		}
	}
	return true
}

func (lp *process) followsLaw(c *cluster, i int32) bool {
	return c.ways[i].order == byLaw && lp.coefficients[i] != 0
}

// lawsStayStraight is staysStraight for a sweep. A law sees the other channels' changes one by
// one, and is left with their sum.
func (lp *process) lawsStayStraight(c *cluster, stride float64) bool {
	for i := range int32(len(c.ways)) {
		if !lp.followsLaw(c, i) {
			continue
		}
		w, movers := &c.ways[i], 0
		lp.summed = lp.summed[:0]
		for _, s := range w.reads {
			lp.summed = append(lp.summed, term{species: s})
		}
		for j := range c.channels {
			ch := &c.channels[j]
			forward := &c.ways[ch.forward]
			if ch.forward == i || ch.back == i || !slices.Contains(forward.affects, i) {
				continue
			}
			ahead, behind := ch.of(lp.rates)
			extent := (ahead - behind) * min(stride, 1/lp.relaxing[j])
			if !lp.staysStraight(w, forward.change, extent, stride) {
				return false
			}
			movers++
			for k, t := range lp.summed {
				lp.summed[k].count += float64(extent * countOf(forward.change, t.species))
			}
		}
		if movers > 1 && !lp.staysStraight(w, lp.summed, 1, stride) {
			return false
		}
	}
	return true
}

// The sums of a law, over the changes that diffusion would make in a step.
const (
	sumDeparture = iota
	sumLaw
)

// surveyLaws fills in those sums for the order's span.
func (lp *process) surveyLaws() {
	lp.x[lp.plan.timeInput] = lp.order.time
	lp.eachBlock(func(first, end int32, sheet []tally) {
		clear(sheet)
		for v := first; v < end; v++ {
			chemistry := lp.plan.chemistry[v]
			if len(chemistry.exposed) == 0 {
				continue
			}
			lp.enter(v, chemistry)
			for i := range chemistry.exposed {
				w := &chemistry.exposed[i]
				if lp.steadyPart(w) != 0 {
					lp.surveyLaw(w, &sheet[w.index])
				}
			}
		}
	})
}

func (lp *process) surveyLaw(w *way, t *tally) {
	lp.aimChord(w.reaction.Law)
	far := false
	for _, s := range w.reads {
		if lp.plan.species[s].routes != nil {
			far = lp.pullChord(s, lp.netInflow(s)*lp.order.span) || far
		}
	}
	if far {
		departure, size := lp.crookedness(w.reaction.Law)
		t[sumDeparture] += departure
		t[sumLaw] += size
	} else if rate := w.reaction.Law.Eval(lp.x); valid(rate) {
		t[sumLaw] += rate
	}
}

// netInflow returns the molecules per second that diffusion brings to the voxel in hand, beyond
// what Poisson noise would explain.
func (lp *process) netInflow(species int32) float64 {
	s := &lp.plan.species[species]
	change, noise := s.imbalance(lp.column(species), lp.voxel)
	excess := s.routes.beyondNoise(lp.voxel, change, noise, inflowDoubt)
	return math.Copysign(excess, change) * s.routes.pace * s.scale
}

// lawError returns the error of a step in the laws that read a species which diffuses. Like the
// others it is for the whole mesh, where a front crosses a threshold in some voxel all the time.
func (m *Method) lawError(step float64) (worst float64) {
	p := m.plan
	if !p.exposed {
		return 0
	}
	for _, s := range p.movers {
		p.species[s].routes.prepareEntries()
	}
	m.prepareRates(m.clock.Now.High)
	m.order.span = step
	m.do((*process).surveyLaws)
	for i := range p.kinetics.Reactions {
		t := m.sum(i)
		worst = max(worst, crookedError(t[sumDeparture], t[sumLaw], step))
	}
	return worst
}

// followLaws halves a step until its lawError is within the tolerance, and returns that too.
func (m *Method) followLaws(step float64) (shorter, estimate float64) {
	estimate = m.lawError(step)
	for estimate > m.tolerance {
		step /= 2
		estimate = m.lawError(step)
	}
	return step, estimate
}
