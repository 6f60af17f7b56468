package split

import (
	"math"

	"pnsm/internal/base/network"
)

// reactor is an LP's view of the voxel in hand.
type reactor struct {
	voxel int32
	// x is the inputs of laws, which begin with the amounts of the species.
	x []float64
	// For each way of the cluster in hand: its propensity, its coefficient, and the
	// coefficient that it has in an exact burst. That is 0 while its channel leaps.
	rates, coefficients, exactOnes []float64
	// relaxing has each channel's rate of relaxation, and leapers lists those that leap.
	relaxing []float64
	leapers  []int32
	// saved has amounts that are changed for a moment, and high the upper inputs of Bounds.
	saved, high []float64
	// chord is the way along which a law is tried, and summed a sweep's changes to what it reads.
	chord  network.Chord
	summed []term
	// stopped says that the voxel has met a fault or a trigger, with left seconds to go.
	stopped bool
	left    float64
	// allowance is the work at which a forecast's trial ends. It is 0 in a run.
	allowance uint64
}

// exhausted reports whether a trial has used up its allowance.
func (lp *process) exhausted() bool { return lp.allowance > 0 && lp.work >= lp.allowance }

// react runs the reactions of the LP's voxels through the order's span.
func (lp *process) react() {
	p := lp.plan
	lp.x[p.timeInput] = lp.order.time
	for v := lp.first; v < lp.end; v++ {
		if v%blockVoxels == 0 && p.blockRests(lp.counts, v) {
			v += blockVoxels - 1
			continue
		}
		c := p.chemistry[v]
		if c.rests(lp.counts[v:]) {
			continue
		}
		work, events := lp.work, lp.events
		lp.enter(v, c)
		lp.seed(v)
		for i := 0; i < len(c.clusters) && !lp.stopped; i++ {
			lp.run(&c.clusters[i], lp.order.span)
		}
		if lp.events != events {
			lp.leave(c)
		}
		lp.work += uint64(costSite + costWay*c.ways)
		lp.load[v/blockVoxels] += lp.work - work
	}
}

// enter takes a voxel in hand.
func (lp *process) enter(v int32, c *chemistry) {
	p, x, counts := lp.plan, lp.x, lp.counts[v:]
	lp.voxel, lp.stopped = v, false
	for _, s := range c.free {
		x[s] = float64(counts[int(s)*int(p.voxels)])
	}
	for _, s := range c.held {
		x[s] = p.species[s].levels[v]
	}
	for _, i := range c.inputs {
		if i < p.firstColumn {
			x[i] = lp.sums[(i-len(p.species))*int(p.voxels)+int(v)]
		}
	}
	p.setColumns(x, c.inputs, v)
}

// leave stores the voxel's counts. They are out of range only after a fault.
func (lp *process) leave(c *chemistry) {
	counts := lp.counts[lp.voxel:]
	for _, s := range c.free {
		counts[int(s)*int(lp.plan.voxels)] = int32(min(max(int64(lp.x[s]), 0), math.MaxInt32))
	}
}

// sense sets the neighbours' sums of the LP's voxels.
func (lp *process) sense() {
	p := lp.plan
	for i, s := range p.net.Sensed {
		sums, counts, sensed := lp.sums[i*int(p.voxels):], lp.column(int32(s)), &p.species[s]
		for v := lp.first; v < lp.end; v++ {
			sum := 0.0
			for _, f := range p.net.Adjacent.Row(p.file[v]) {
				sum += sensed.amount(counts, p.index[f])
			}
			sums[v] = sum
		}
	}
}

// amount returns a voxel's level, or else its count.
func (s *species) amount(counts []int32, v int32) float64 {
	if s.clampedIn(v) {
		return s.levels[v]
	}
	return float64(counts[v])
}

// steadyPart returns what multiplies a way's free reactants or its law, but for a Factor.
func (lp *process) steadyPart(w *way) float64 {
	column := w.column[lp.plan.file[lp.voxel]]
	if w.order == byLaw {
		return float64(flag(column > 0))
	}
	c := w.rate * column
	for _, t := range w.held {
		for range int(t.count) {
			c *= lp.x[t.species]
		}
	}
	return c
}

// setCoefficients takes a cluster in hand.
func (lp *process) setCoefficients(c *cluster) {
	f := lp.plan.file[lp.voxel]
	for i := range c.ways {
		w := &c.ways[i]
		if w.fixed {
			lp.coefficients[i] = w.rate * w.column[f]
			continue
		}
		lp.coefficients[i] = lp.steadyPart(w)
		if w.reaction.Factor != nil && lp.coefficients[i] != 0 {
			lp.coefficients[i] *= w.reaction.Factor.Eval(lp.x)
		}
	}
}

// propensity may return a value that is not valid.
func (w *way) propensity(coefficient float64, x []float64) float64 {
	meetings := 1.0
	switch w.order {
	case 0:
		return coefficient
	case 1:
		meetings = x[w.first]
	case 2:
		meetings = x[w.first] * x[w.second]
		if w.first == w.second {
			meetings = x[w.first] * max(x[w.first]-1, 0)
		}
	case byLaw:
		if coefficient == 0 {
			return 0
		}
		return w.reaction.Law.Eval(x)
	default:
		for _, t := range w.reactants {
			for i := range int(t.count) {
				meetings *= max(x[t.species]-float64(i), 0)
			}
		}
	}
	if p := float64(coefficient * meetings); p == p || meetings != 0 {
		return p
	}
	return 0 // with nothing to react, even a coefficient that is no number does no harm
}

func valid(rate float64) bool { return rate >= 0 && rate <= math.MaxFloat64 }

// judged returns a way's propensity in a state that the voxel has. An invalid one is a fault.
func (lp *process) judged(w *way, coefficient float64) float64 {
	rate := w.propensity(coefficient, lp.x)
	if valid(rate) {
		return rate
	}
	lp.refuse(w, rate)
	return 0
}

func (lp *process) refuse(w *way, rate float64) {
	f := network.Fault{Kind: network.BadRate, Reaction: w.reaction, Value: rate}
	if w.timed {
		f.Kind = network.BadCourse
	}
	lp.stop(f)
}

// stop ends the reactions of the voxel in hand.
func (lp *process) stop(f network.Fault) {
	if !lp.stopped {
		lp.fail(f, lp.voxel, lp.left)
	}
	lp.stopped = true
}

// setRates returns the sum of the propensities that some coefficients give.
func (lp *process) setRates(c *cluster, coefficients []float64) (total float64) {
	for i := range c.ways {
		rate := lp.judged(&c.ways[i], coefficients[i])
		lp.rates[i] = rate
		total += rate
	}
	return total
}

// run takes a cluster through a span.
func (lp *process) run(c *cluster, span float64) {
	lp.setCoefficients(c)
	worth := float64(fewEvents * len(c.channels))
	for span > 0 && !lp.exhausted() {
		lp.left = span
		total := lp.setRates(c, lp.coefficients)
		if total == 0 || lp.stopped {
			return
		}
		if total*span > worth && !lp.watches {
			if len(c.channels) == 1 {
				lp.solve(c, &c.channels[0], span)
				return
			}
			stride := lp.planSweep(c, span, worth)
			if stride > 0 {
				lp.sweep(c, stride)
				span -= stride
				continue
			}
		}
		span = lp.exact(c, lp.coefficients, total, span)
	}
}

// exact makes a burst of events by the direct method, given the rates and their total. It
// returns what is left of the span.
func (lp *process) exact(c *cluster, coefficients []float64, total, span float64) float64 {
	rates := lp.rates[:len(c.ways)]
	for range burst {
		wait := lp.draws.Exponential()
		if !(wait < total*span) || lp.stopped {
			return 0
		}
		wait /= total
		span -= wait
		lp.left -= wait
		w := &c.ways[choose(rates, float64(lp.draws.Float64()*total))]
		lp.fire(w, 1)
		lp.events++
		lp.work += costEvent
		if lp.watches && !lp.stopped {
			lp.watch()
		}
		for _, i := range w.affects {
			rates[i] = lp.judged(&c.ways[i], coefficients[i])
		}
		total = 0
		for _, rate := range rates {
			total += rate
		}
	}
	return span
}

// choose returns the rate that a point on their sum falls in, or else the last above 0.
func choose(rates []float64, point float64) (chosen int) {
	for i, rate := range rates {
		if point < rate {
			return i
		}
		point -= rate
	}
	chosen = len(rates) - 1
	for rates[chosen] == 0 {
		chosen--
	}
	return chosen
}

// fire makes a way's change so many times, which may be below zero for its reverse.
func (lp *process) fire(w *way, times float64) {
	for _, t := range w.change {
		n := lp.x[t.species] + float64(t.count*times)
		lp.x[t.species] = n
		switch {
		case n < 0:
			lp.stop(network.Fault{Kind: network.BelowZero, Reaction: w.reaction, Species: int(t.species)})
		case n > math.MaxInt32:
			lp.stop(network.Fault{Kind: network.Overflow, Reaction: w.reaction, Species: int(t.species)})
		}
	}
}

// watch shows the script the one voxel after an event, and stops if it has a change to make.
func (lp *process) watch() {
	c, state := lp.plan.chemistry[0], lp.state
	lp.leave(c)
	for _, s := range c.free {
		state.Counts[s] = lp.counts[s]
	}
	state.Time = max(state.Time, min(lp.order.from.Time(lp.order.span-lp.left), lp.order.horizon))
	lp.triggered = lp.plan.net.Script.Triggered(state)
	lp.stopped = lp.triggered
}
