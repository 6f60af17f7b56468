package split

import (
	"math"

	"pnsm/internal/base/portable"
	"pnsm/internal/base/random"
)

// A channel alone has one degree of freedom: its extent ξ, the events forward less those
// back. A leap draws that with the mean and the variance that it has after the time, so it
// neither inflates the noise as an explicit leap does, nor damps it as an implicit one does.
// The draw is the difference of two binomials, on the molecules that each side could spend.
// No count can then fall below zero, and for reactions of the first order the leap is exact.

// drift is the net propensity as a function of the extent: net − slope ξ + curve ξ².
type drift struct{ net, slope, curve float64 }

// relaxation returns the slope at the point of rest, or NaN if there is none.
func (d drift) relaxation() float64 {
	const rounding = 1e-12 // equal partners have a double root
	square := float64(d.slope * d.slope)
	discriminant := square - float64(4*d.curve*d.net)
	if math.Abs(discriminant) < rounding*square {
		return 0
	}
	return math.Sqrt(discriminant)
}

// solve takes a channel through a span, with the others at a standstill.
func (lp *process) solve(c *cluster, ch *channel, span float64) {
	for span > 0 && !lp.stopped && !lp.exhausted() {
		forward, back := lp.judgedPair(c, ch)
		if (forward+back)*span > fewEvents {
			d, smooth := lp.fit(c, ch, forward, back)
			if smooth {
				length := lp.leap(c, ch, d, forward+back, span)
				span -= length
				lp.left -= length
				if length > 0 {
					continue
				}
			}
			if enough := relaxed / d.relaxation(); ch.plain && enough < span {
				span = enough
			}
		}
		span = lp.exactAlone(c, ch, forward, back, span)
	}
}

func (lp *process) judgedPair(c *cluster, ch *channel) (forward, back float64) {
	forward = lp.judged(&c.ways[ch.forward], lp.coefficients[ch.forward])
	if ch.back != none {
		back = lp.judged(&c.ways[ch.back], lp.coefficients[ch.back])
	}
	return forward, back
}

// exactAlone is exact for one channel, in shorter bursts.
func (lp *process) exactAlone(c *cluster, ch *channel, forward, back, span float64) float64 {
	for range 2 * fewEvents {
		wait, total := lp.draws.Exponential(), forward+back
		if !(wait < total*span) || lp.stopped {
			return 0
		}
		wait /= total
		span -= wait
		lp.left -= wait
		chosen := ch.forward
		if lp.draws.Float64()*total < back {
			chosen = ch.back
		}
		lp.fire(&c.ways[chosen], 1)
		lp.events++
		lp.work += costEvent
		forward, back = lp.judgedPair(c, ch)
	}
	return span
}

// fit returns a channel's drift, and whether the counts are large enough to leap by it.
func (lp *process) fit(c *cluster, ch *channel, forward, back float64) (d drift, smooth bool) {
	d.net = forward - back
	least := math.Inf(1)
	for i := 0; !ch.plain && i < len(ch.felt); i++ {
		least = min(least, lp.x[ch.felt[i].species]/math.Abs(ch.felt[i].count))
	}
	if least < lp.large {
		return d, false
	}
	if !ch.elementary {
		reach := math.Floor(math.Sqrt(least))
		aheadForward, aheadBack := lp.ratesAt(c, ch, reach)
		behindForward, behindBack := lp.ratesAt(c, ch, -reach)
		ahead, behind := aheadForward-aheadBack, behindForward-behindBack
		d.slope, d.curve = (behind-ahead)/(2*reach), ((ahead-d.net)+(behind-d.net))/(2*reach*reach)
		return d, valid(min(aheadForward, aheadBack, behindForward, behindBack))
	}
	rise, curve, smooth := lp.expand(&c.ways[ch.forward], lp.coefficients[ch.forward])
	d.slope, d.curve = -rise, curve
	if ch.back != none {
		rise, curve, smoothBack := lp.expand(&c.ways[ch.back], lp.coefficients[ch.back])
		d.slope, d.curve, smooth = d.slope-rise, d.curve-curve, smooth && smoothBack
	}
	return d, smooth
}

// expand returns the terms in ξ and ξ² of an elementary way's propensity, after ξ of its own
// events. It is not smooth if it takes two molecules that are both scarce.
func (lp *process) expand(w *way, coefficient float64) (rise, curve float64, smooth bool) {
	if w.order <= 0 || !valid(coefficient) {
		return 0, 0, true
	}
	du := countOf(w.change, w.first)
	if w.order == 1 {
		return float64(coefficient * du), 0, true
	}
	u, v, dv := lp.x[w.first], lp.x[w.second]-float64(flag(w.first == w.second)), countOf(w.change, w.second)
	return float64(coefficient * (float64(u*dv) + float64(v*du))), float64(coefficient * du * dv), du*dv == 0 || max(u, v) >= lp.large
}

// ratesAt returns a channel's propensities at an extent. They need not be valid.
func (lp *process) ratesAt(c *cluster, ch *channel, extent float64) (forward, back float64) {
	for i, t := range ch.felt {
		lp.saved[i] = lp.x[t.species]
		lp.x[t.species] = max(lp.saved[i]+float64(t.count*extent), 0)
	}
	forward = c.ways[ch.forward].propensity(lp.coefficients[ch.forward], lp.x)
	if ch.back != none {
		back = c.ways[ch.back].propensity(lp.coefficients[ch.back], lp.x)
	}
	for i, t := range ch.felt {
		lp.x[t.species] = lp.saved[i]
	}
	return forward, back
}

// room returns how often a change could be made, with a sign of 1, or undone, with −1.
func (lp *process) room(change []term, sign float64) float64 {
	room := math.Inf(1)
	for _, t := range change {
		if taken := -sign * t.count; taken > 0 {
			room = min(room, math.Floor(lp.x[t.species]/taken))
		}
	}
	return room
}

// leap makes the longest safe leap within a span, and returns its length, or 0 if that
// would spare too few events.
func (lp *process) leap(c *cluster, ch *channel, d drift, gross, span float64) float64 {
	relaxation := d.relaxation()
	if relaxation != relaxation {
		d.curve, relaxation = 0, math.Abs(d.slope)
	}
	change := c.ways[ch.forward].change
	roomForward, roomBack := lp.room(change, 1), lp.room(change, -1)
	for length := span; gross*length > fewEvents; length = min(length/2, 1/relaxation) {
		lp.work += costLeap
		// The mean obeys a Riccati equation, whose solution is net × effective. memory is
		// the part of a displacement at the start that is left at the end.
		lost, damped := -portable.Expm1(-relaxation*length), length
		if lost > 0 {
			damped = lost / relaxation
		}
		bent := 1 + float64((d.slope-relaxation)*damped/2)
		effective, memory := damped/bent, (1-lost)/(bent*bent)
		mean := float64(d.net * effective)
		if !(effective > 0 && math.Abs(d.curve*mean)*effective <= lp.bend && -d.slope*length <= lp.bend) {
			continue
		}
		forward, back := lp.ratesAt(c, ch, mean)
		// Noise gathers for the same effective time at first. At rest, the way there no longer matters.
		gathering := effective + float64(lost*(damped-effective))
		variance := float64(gathering * (forward + back + float64(memory*gross)) / 2)
		if !ch.plain && !lp.holds(ch, d, mean, variance, forward, back, gross) {
			continue
		}
		if !ch.elementary && !lp.ownLawsStayStraight(c, ch, mean, length) {
			continue
		}
		mean += d.curve * variance * effective / (1 + memory) // a product's mean has the covariance too
		var ahead, behind float64
		switch {
		case ch.back == none:
			ahead = lp.drawOneWay(mean, variance, roomForward)
		case mean >= 0:
			ahead, behind = lp.drawBothWays(mean, variance, roomForward, roomBack)
		default:
			behind, ahead = lp.drawBothWays(-mean, variance, roomBack, roomForward)
		}
		if ahead >= behind {
			lp.fire(&c.ways[ch.forward], ahead-behind)
		} else {
			lp.fire(&c.ways[ch.back], behind-ahead)
		}
		lp.events += uint64(ahead + behind)
		if ch.back != none { // and those that undid each other within the leap
			passed := float64(gross*effective) + float64((forward+back)*(length-effective))
			lp.events += uint64(min(max(passed-variance, 0), random.MostMean))
		}
		return length
	}
	return 0
}

// holds reports whether a leap is safe for a channel that is not plain, given its
// propensities at the mean. Its counts must change little, its noise must be no more than two
// binomials can give, and its law must do what the drift says.
func (lp *process) holds(ch *channel, d drift, mean, variance, forward, back, gross float64) bool {
	for _, t := range ch.felt {
		n := lp.x[t.species] / math.Abs(t.count)
		if math.Abs(mean) > lp.bend*n || variance > n/2 {
			return false
		}
	}
	foreseen := d.net + float64(mean*(float64(d.curve*mean)-d.slope))
	return valid(forward) && valid(back) && math.Abs(forward-back-foreseen) <= lp.tolerance*gross
}

// drawOneWay returns a number of events, of which there is room for so many, with a mean
// and about a variance.
func (lp *process) drawOneWay(mean, variance, room float64) float64 {
	mean = min(max(mean, 0), room)
	excess := variance - float64(mean*(1-mean/room))
	if excess >= 0 { // as in growth: the mean itself varies
		jitter := min(math.Sqrt(excess), mean, room-mean)
		return lp.drawEvents(mean+math.Copysign(jitter, lp.draws.Float64()-0.5), room)
	}
	trials := max(math.Round(mean*mean/(mean-variance)), math.Ceil(mean))
	return lp.drawEvents(mean, min(trials, room))
}

// drawBothWays returns events each way whose difference has a mean of 0 or more, and a variance.
func (lp *process) drawBothWays(mean, variance, roomAhead, roomBehind float64) (ahead, behind float64) {
	mean = min(mean, roomAhead)
	unspent := 1 - mean/roomAhead
	excess := variance - float64(mean*unspent)
	if !(excess > 0 && unspent > 0 && roomBehind > 0) {
		return lp.drawOneWay(mean, variance, roomAhead), 0
	}
	// With r more events each way, the variance gains 2 r × unspent − r² × crowding.
	crowding := 1/roomAhead + 1/roomBehind
	returns := min(excess/(unspent+math.Sqrt(max(float64(unspent*unspent)-float64(crowding*excess), 0))), unspent/crowding)
	return lp.drawEvents(mean+returns, roomAhead), lp.drawEvents(returns, roomBehind)
}

// drawEvents returns a binomial count with a mean, or a Poisson one if the trials are endless.
func (lp *process) drawEvents(mean, trials float64) float64 {
	if trials > random.MostMean {
		return float64(lp.draws.Poisson(mean))
	}
	return float64(lp.draws.Binomial(int64(trials), mean/trials))
}
