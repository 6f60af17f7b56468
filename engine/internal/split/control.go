package split

import "math"

// outlook is what the last survey says of a species. Snapshots hold it.
type outlook struct {
	// Drive and Leaving are the rates of turnError, for reactions against diffusion. However
	// long a step, its error is no more than half the Imbalance that diffusion leaves behind.
	Drive, Leaving, Imbalance float64
	// Roughness is the rate at which diffusion changes the counts, beyond noise, over the counts.
	// It is no less than the drift. A leap's length times that is its error.
	Roughness float64
	// These are the sums of the same names.
	Jumps, Occupied, Turns, Exits float64
}

// look surveys the state at a time.
func (m *Method) look(time float64) {
	p, c := m.plan, &m.clock
	c.Rate, c.Idle = m.tallyRates(time)
	c.Surveyed, c.Surveys, c.Seen = true, c.Surveys+1, c.Last
	c.Unsurveyed, c.WorkSince, c.Drift = 0, 0, 0
	for _, s := range p.followed {
		t := m.sum(int(s))
		o := outlook{Roughness: p.species[s].drift, Jumps: t[sumJumps], Occupied: t[sumOccupied], Turns: t[sumTurns], Exits: t[sumExits]}
		if flux := t[sumFlux]; flux > 0 {
			o.Drive, o.Leaving, o.Imbalance = t[sumDrive]/flux, t[sumLeaving]/flux, t[sumImbalance]/flux
		}
		if p.species[s].sensed { // as if it moved at once
			o.Leaving, o.Imbalance = math.Inf(1), math.Inf(1)
		}
		m.outlooks[s] = o
	}
	for _, s := range p.movers {
		if _, walks := m.diffusionWork(s, m.longestLeap(s)); walks {
			continue
		}
		mover := &p.species[s]
		mover.routes.prepareEntries()
		m.order.species = s
		m.do((*process).surveyRoughness)
		t := m.sum(0)
		excess := t[sumChange] - t[sumNoise] - float64(noiseDoubt*math.Sqrt(2*t[sumNoiseSquares]))
		var rough float64
		if excess > 0 {
			rough = math.Sqrt(excess / t[sumSquares])
		}
		// A large, even cell would hide a spot from that sum. Where a source holds a spot up, its
		// count is off by half of what a leap takes away.
		if spot := m.most(mostChange); spot > 0 {
			rough = max(rough, spot/m.most(mostAmount)/2)
		}
		m.outlooks[s].Roughness = max(mover.drift, rough*mover.routes.pace*mover.scale)
	}
}

// tallyRates fills in the sheets. It returns the events per second, and whether nothing can
// happen at these rates.
func (m *Method) tallyRates(time float64) (rate float64, idle bool) {
	m.prepareRates(time)
	m.do((*process).survey)
	reactions := m.sum(len(m.plan.species))
	rate = reactions[sumEvents]
	for _, s := range m.plan.movers {
		rate += m.sum(int(s))[sumJumps]
	}
	return rate, rate == 0 && reactions[sumInvalid] == 0
}

// stableLeap returns the longest leap of a species that is not rough.
func (m *Method) stableLeap(s int32) float64 {
	mover := &m.plan.species[s]
	return min(mostLeaving, leavingPerTolerance*m.tolerance) / (mover.routes.pace * mover.scale)
}

func (m *Method) longestLeap(s int32) float64 {
	if m.control.Step > 0 {
		return m.stableLeap(s)
	}
	return min(m.stableLeap(s), m.tolerance/m.outlooks[s].Roughness)
}

// diffusionWork returns the work of moving a species through a span, and whether it is to walk.
func (m *Method) diffusionWork(s int32, span float64) (work float64, walks bool) {
	o, scan := &m.outlooks[s], float64(2*costScan*float64(m.plan.voxels))
	jumps := float64(o.Jumps * span)
	walking := float64(costBlock*float64(m.plan.blocks())) + min(scan, float64(costScan*blockVoxels*o.Occupied)) + float64(costSite*o.Occupied) + float64(costJump*jumps)
	leaps, t := leapsIn(m.plan.species[s].routes, span, m.longestLeap(s))
	// The shift spares turns, but each voxel has one.
	turns := max(o.Turns/float64(int(1)<<t.shift), o.Occupied)
	exits := float64(o.Exits * turns / max(o.Turns, 1))
	leaping := float64(leaps*(scan+float64(costTick*float64(int(1)<<t.depth))+float64(costBinomial*turns))) +
		min(float64(costMover*jumps), float64(leaps*costBinomial*exits))
	if leaping < walking {
		return leaping, false
	}
	return walking, true
}

// accurateStep returns the longest step that the last survey allows.
func (m *Method) accurateStep() float64 {
	p, c := m.plan, &m.clock
	step := math.Inf(1)
	if c.Idle {
		return step
	}
	for _, s := range p.followed {
		o := &m.outlooks[s]
		// The imbalance is that after a step of the length seen, and may grow with the step.
		step = min(step, max(longestTurn(o.Drive, o.Leaving, m.tolerance), c.Seen*min(2, 2*m.tolerance/o.Imbalance)))
		if o.Roughness > p.species[s].drift && m.longestLeap(s) < m.stableLeap(s) {
			step = min(step, roughLeaps*m.longestLeap(s))
		}
	}
	if p.mixing > 0 {
		step = min(step, rampShare*math.Sqrt(m.tolerance)*max(2/p.mixing, c.Age))
	}
	return step
}

// longestLag returns the longest time that a species may let pass before it diffuses. Few of its
// molecules may be due to jump in that, so that it does little harm if the survey is out of date.
func (m *Method) longestLag(s int32) float64 {
	o, mover := &m.outlooks[s], &m.plan.species[s]
	if m.control.Step > 0 || mover.levels != nil {
		return 0
	}
	few := math.Sqrt(m.tolerance) / (mover.routes.pace * mover.scale)
	return min(few, lagShare*min(longestTurn(o.Drive, o.Leaving, m.tolerance), m.longestLeap(s)))
}

// timelyStep returns a step after which an interrupt would not have waited long.
func (m *Method) timelyStep() float64 {
	return max(mostWork/(costEvent*m.clock.Rate), m.clock.Affordable)
}

// stepError returns the estimate for a step, but for the errors of sweeps and of rates that follow time.
func (m *Method) stepError(step float64) (worst float64) {
	for _, s := range m.plan.followed {
		o, estimate := &m.outlooks[s], 0.0
		if o.Drive > 0 && !m.clock.Idle {
			estimate = turnError(o.Drive, o.Leaving, step)
			if m.clock.Seen > 0 {
				estimate = min(estimate, float64(o.Imbalance/2*max(step/m.clock.Seen, 1)))
			}
		}
		if o.Roughness > 0 {
			if _, walks := m.diffusionWork(s, step); !walks {
				estimate = max(estimate, o.Roughness*step/math.Ceil(step/m.longestLeap(s)))
			}
		}
		worst = max(worst, estimate)
	}
	return worst
}
