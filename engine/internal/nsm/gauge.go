package nsm

// gauge measures an LP's load: the time that it needs for a simulated second. How long
// it waits does not tell, since an LP that is held back fills its time with short steps.
type gauge struct {
	// rate is a running mean of the events in a simulated second, over span seconds up
	// to time, before which the LP has committed so many. forecasts says that the policy
	// wants the sum of the propensities instead.
	rate, span, time, committed float64
	forecasts                   bool
	// spent is the recent nanoseconds for some events and their messages. work counts
	// those events and the arrivals.
	spent, events, work float64
	// leastStep is the work that lasts shortestStep.
	leastStep int
}

// observe takes GVT, and the LP's events before it. Later ones say little: an LP that runs
// ahead of its neighbours loses molecules and gets none, so it would seem to have no load.
func (g *gauge) observe(committed, time float64) {
	earlier := g.span * (1 - 1.0/rateMemory)
	if span := earlier + time - g.time; time > g.time {
		g.rate, g.span = max(g.rate*earlier+committed-g.committed, 0)/span, span
		g.time, g.committed = time, committed
	}
}

// committed estimates the LP's events before GVT, from a sample of its ring. The error is
// made good by the next estimate. The first few look closer, since little has been committed
// by then, and their error would move voxels.
func (lp *process) committed() float64 {
	records := lp.history.records
	stride, open := max(min(len(records)/ringSample, lp.periods), 1), 0
	for i := 0; i < len(records); i += stride {
		if r := &records[i]; r.time >= lp.gvt.Time && r.prevFrom != absent {
			open += stride
		}
	}
	return float64(lp.standing() - int64(open))
}

// shift takes account of a voxel that comes or goes.
func (g *gauge) shift(rate float64) { g.rate = max(g.rate+rate, 0) }

// timed takes the time of a part of a step.
func (g *gauge) timed(events, work, spent float64) {
	if g.work > 0 {
		spent = min(spent, interrupted*g.spent/g.work*(work+1))
	}
	g.spent += max(spent, 1) - g.spent/costMemory
	g.events += events - g.events/costMemory
	g.work += work - g.work/costMemory
	g.leastStep = int(min(shortestStep*g.work/g.spent, minSpan)) + 1
}

// cost returns the nanoseconds for an event, or 0 if that is not known.
func (g *gauge) cost() float64 {
	if g.events < 1 {
		return 0
	}
	return g.spent / g.events
}

// timing is an LP's position at the start of a step that is timed. Otherwise clock is 0.
type timing struct {
	clock, migrating    int64
	executed, rollbacks uint64
}

func (lp *process) beginTiming() timing {
	if lp.steps%costSampling != 0 && lp.gauge.events > costSampling {
		return timing{}
	}
	// The first reading gives the cost of a reading, which a short step would feel.
	before, now := lp.clock(), lp.clock()
	return timing{now + (now - before), lp.migrating, lp.executed, lp.rollbacks}
}

// endTiming tells the gauge of a step that has done useful work alone.
func (lp *process) endTiming(began timing, work int) {
	if work > 0 && lp.rollbacks == began.rollbacks && lp.migrating == began.migrating {
		lp.gauge.timed(float64(lp.executed-began.executed), float64(work), float64(lp.clock()-began.clock))
	}
}
