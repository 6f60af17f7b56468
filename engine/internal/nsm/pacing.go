package nsm

import (
	"math"

	"pnsm/engine/internal/method"
)

// pacing bounds the LPs' optimism. LP 0 sets it anew with each GVT. It affects
// speed only.
type pacing struct {
	// window is how far an LP may run ahead of its neighbours, in seconds.
	window float64
	// stepWork is the work between two looks at the channels, unless that would be too
	// short a time, and roundWork that before a report to GVT.
	stepWork, roundWork int
	// mostStep, if not 0, is the brake's limit on a step, however short that makes it.
	mostStep int
}

// pacer sizes the window or the superstep from the LPs' reports.
type pacer struct {
	sync Sync
	// fixed is the user's window, or 0.
	fixed float64
	// ring is the size of an LP's history.
	ring int
	span float64
	// seconds/events is the recent simulated time for one event.
	seconds, events float64
	// sample adds up the rounds since span was last changed.
	sample report
	rounds int
	// score is the last superstep size's, and factor the next change to it.
	score, factor float64

	brake *brake

	totals   *roundTotals
	progress *method.Progress
	// origin is the time at which the clock shows 0.
	origin float64
}

// roundTotals adds up all rounds, for Low's α.
type roundTotals struct {
	// braked is the part of executed that ran under the brake.
	rounds, executed, braked uint64
	// capacity is the sum of the number of LPs times the most that one executed.
	capacity uint64
	lps      uint64
}

func (p *pacer) update(r *report, from, to float64) pacing {
	p.totals.rounds++
	p.totals.executed += r.executed
	p.totals.capacity += r.most * p.totals.lps
	p.progress.Add(p.origin+to, r.executed-r.undone)
	if r.most > 0 || to > from {
		// Sums, not a mean of ratios: GVT lags the events by a round or two.
		p.seconds = paceMemory*p.seconds + min(to-from, math.MaxFloat32)
		p.events = paceMemory*p.events + float64(r.most)
	}
	if p.brake.span > 0 {
		p.totals.braked += r.executed
	}
	p.brake.update(r, p.totals.lps)
	p.sample.executed += r.executed
	p.sample.most += r.most
	p.sample.undone += r.undone
	p.sample.overhead += r.overhead
	p.rounds++
	if float64(p.sample.most) > spansPerSample*p.span {
		if p.sync == syncBSP {
			p.sizeSuperstep()
		} else {
			p.sizeWindow()
		}
		p.span = min(max(p.span, minSpan), maxSpan)
		p.sample, p.rounds = report{}, 0
	}
	return p.current()
}

func (p *pacer) current() pacing {
	pace := p.seconds / max(p.events, 1)
	now := pacing{window: math.Inf(1), stepWork: int(math.Pow(p.span, stepPower) / stepDivisor)}
	now.roundWork = int(min(float64(p.ring/roundsPerRing), firstRound+p.brake.stood/float64(p.totals.lps)/2))
	switch {
	case p.sync == syncBSP:
		now.stepWork, now.roundWork = int(p.span), int(p.span)
	case p.sync == syncNone:
	case p.fixed > 0:
		now.window = p.fixed
	default:
		now.window = p.span * pace
	}
	if p.brake.span > 0 {
		now.window, now.mostStep = min(now.window, p.brake.span*pace), int(p.brake.span)+1
	}
	return now
}

// step returns the work of an LP's step, given the least that is worth its while.
func (p *pacing) step(least int) int {
	work := max(p.stepWork, least)
	if p.mostStep > 0 {
		return min(work, p.mostStep)
	}
	return work
}

// sizeWindow evens out two losses. Rollback grows in proportion to the span and
// the cost of steps shrinks likewise, so their sum is least where they are equal.
// Where the window is fixed or absent, the span sizes only the steps.
func (p *pacer) sizeWindow() {
	s := &p.sample
	waste := mostWaste * min(max(narrowSpan/p.span, 1), 2)
	bearable := min(float64(s.overhead)/undoCost, waste*float64(s.executed))
	p.span *= min(max(math.Pow(bearable/float64(s.undone+1), windowDamping), mostShrink), mostGrowth)
}

// sizeSuperstep climbs towards the event limit that commits most for its cost,
// which is Low's αβ (2002, section 4.2) with undoing and barriers counted in.
func (p *pacer) sizeSuperstep() {
	s := &p.sample
	cost := s.most + undoCost*s.undone/p.totals.lps + barrierCost*uint64(p.rounds)
	score := (float64(s.executed) - float64(s.undone)) / float64(cost)
	if score < p.score {
		p.factor = 1 / p.factor
	}
	p.score = score
	p.span *= p.factor
}

// throttle sets the time up to which the LP may execute. The LP with the
// earliest event is never held back, so the window cannot deadlock.
func (lp *process) throttle() {
	slowest := math.Inf(1)
	for _, port := range lp.hub.Ports {
		if lp.node.Borders(port.Peer) && port.Clock() < slowest {
			slowest = port.Clock()
		}
	}
	lp.limit = min(max(slowest, lp.gvt.Time)+lp.pacing.window, lp.horizon)
	if lp.congested { // speculation could outrun the link, and bury what GVT waits for
		lp.limit = -1
	}
}
