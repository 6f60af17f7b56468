package split

import (
	"math"

	"pnsm/internal/base/network"
)

// A phase takes the rates and levels that follow time at its middle. So a step must be short
// enough for their bounds to lie close together, which no pulse can escape.

// The sums of a rate or a level over a step: the two ends of its range, as the distance between
// them and the larger size, and how many voxels have no range, with the last of those plus 1.
const (
	sumSpread = iota
	sumSize
	sumUnknown
	lastUnknown
)

func (t *tally) addRange(weight, least, most float64, v int32) {
	if !(network.Span{Least: least, Most: most}).Known() {
		t[sumUnknown]++
		t[lastUnknown] = float64(v + 1)
		return
	}
	t[sumSpread] += float64(weight * (most - least))
	t[sumSize] += float64(weight * max(most, -least))
}

// memo keeps the last answer of a factor that reads only the time.
type memo struct {
	factor      network.Timed
	least, most float64
}

// bounds returns the range of a law over the order's span, at the inputs in hand.
func (lp *process) bounds(law network.Timed, last *memo) (least, most float64) {
	p, o, inputs := lp.plan, &lp.order, law.Inputs()
	timeAlone := last != nil && len(inputs) == 1 && inputs[0] == p.timeInput
	if timeAlone && last.factor == law {
		return last.least, last.most
	}
	for _, i := range inputs {
		lp.high[i] = lp.x[i]
	}
	lp.x[p.timeInput], lp.high[p.timeInput] = o.time, o.time+o.span
	least, most = law.Bounds(lp.x, lp.high)
	if timeAlone {
		*last = memo{law, least, most}
	}
	return least, most
}

// surveyCourses sums the ranges of the reactions that follow time. Unless the order says that
// nothing else happens, a reaction counts as if it had its reactants.
func (lp *process) surveyCourses() {
	var last memo
	lp.eachBlock(func(first, end int32, sheet []tally) {
		clear(sheet)
		for v := first; v < end; v++ {
			chemistry := lp.plan.chemistry[v]
			if !chemistry.timed {
				continue
			}
			lp.enter(v, chemistry)
			for i := range chemistry.clusters {
				ways := chemistry.clusters[i].ways
				for j := range ways {
					if ways[j].timed {
						lp.surveyCourse(&ways[j], &sheet[ways[j].index], &last)
					}
				}
			}
		}
	})
}

func (lp *process) surveyCourse(w *way, t *tally, last *memo) {
	weight := lp.steadyPart(w)
	if weight == 0 {
		return
	}
	if w.order == byLaw {
		least, most := lp.bounds(network.AsTimed(w.reaction.Law), nil)
		if least == 0 && most == 0 && !lp.order.idle {
			lp.supply(w)
			least, most = lp.bounds(network.AsTimed(w.reaction.Law), nil)
			lp.withdraw(w)
			if !(network.Span{Least: least, Most: most}).Known() {
				return
			}
		}
		t.addRange(1, least, most, lp.voxel)
		return
	}
	rate := w.propensity(weight, lp.x)
	least, most := lp.bounds(w.reaction.Factor, last)
	if rate == 0 && !lp.order.idle && (network.Span{Least: least, Most: most}).Known() {
		lp.supply(w)
		rate = w.propensity(weight, lp.x)
		lp.withdraw(w)
	}
	if rate > 0 {
		t.addRange(rate, least, most, lp.voxel)
	}
}

// course is how the rates and levels vary in a step.
type course struct {
	// estimate is the error of holding them still, and drift the largest part by which one changes.
	estimate, drift float64
	// unbounded names one that has no bounds, if the estimate is +Inf.
	unbounded network.Fault
}

func (m *Method) lookAhead(step float64) (ahead course) {
	p, o, leader := m.plan, &m.order, m.lps[0]
	o.time, o.span, o.idle = m.clock.Now.Time(0), step, m.clock.Idle
	// A spread that stands for less than tolerance² molecules does not count, or no rate could rise from 0.
	judge := func(t *tally, molecules float64) {
		switch {
		case t[sumUnknown] > 0:
			ahead.estimate, ahead.drift = math.Inf(1), mostDrift
		case t[sumSpread] > 0:
			drift := t[sumSpread] / t[sumSize]
			ahead.estimate, ahead.drift = max(ahead.estimate, min(drift/courseSpread, molecules/m.tolerance)), max(ahead.drift, drift)
		}
	}
	m.do((*process).surveyCourses)
	for i := range p.kinetics.Reactions {
		r := &p.kinetics.Reactions[i]
		if !p.net.Varies(p.kinetics, r) {
			continue
		}
		t := m.sum(i)
		judge(&t, t[sumSpread]*step)
		for j := i; t[sumUnknown] > 0 && j < len(m.sheets); j += p.sheetSize() {
			if v := int32(m.sheets[j][lastUnknown]); v > 0 {
				ahead.unbounded = network.Fault{Kind: network.Unbounded, Reaction: r, Voxel: p.file[v-1]}
			}
		}
	}
	var last memo
	var t tally
	for i, c := range p.courses {
		p.setColumns(leader.x, c.Factor.Inputs(), p.index[c.Voxel])
		least, most := leader.bounds(c.Factor, &last)
		t.addRange(c.Level, least, most, c.Voxel)
		if i+1 < len(p.courses) && p.courses[i+1].Factor == c.Factor {
			continue
		}
		judge(&t, t[sumSpread])
		if t[sumUnknown] > 0 {
			ahead.unbounded = network.Fault{Kind: network.Unbounded, Species: c.Species, Level: c.Factor, Voxel: int32(t[lastUnknown]) - 1}
		}
		t = tally{}
	}
	return ahead
}

// followCourses shortens a step until the rates and levels vary little in it, and returns its error too.
func (m *Method) followCourses(step float64) (float64, float64, error) {
	c := &m.clock
	now := c.Now.Time(0)
	shortest := 2 * network.Step(now)
	if c.Course > 0 {
		step = min(step, max(c.Course, shortest))
	}
	for {
		ahead := m.lookAhead(step)
		estimate := ahead.estimate
		if estimate > m.tolerance && step > shortest {
			step = max(step*min(max(0.9*m.tolerance/estimate, 1.0/mostGrowth), 0.75), shortest)
			continue
		}
		c.Drift += ahead.drift
		c.Course = step * min(max(0.9*m.tolerance/estimate, 1), mostGrowth)
		if !math.IsInf(estimate, 1) {
			c.Blind = 0
			return step, min(estimate, m.tolerance), nil // a jump within two floats of the time is no error
		}
		c.Blind++
		if c.Blind <= mostBlind {
			return step, 0, nil
		}
		return 0, 0, m.explainUnbounded(ahead.unbounded, now)
	}
}

// explainUnbounded gives a fault its value.
func (m *Method) explainUnbounded(f network.Fault, time float64) error {
	p, leader := m.plan, m.lps[0]
	v := p.index[f.Voxel]
	m.prepareRates(time)
	if f.Reaction == nil {
		f.Value = p.species[f.Species].levels[v]
		return p.net.Explain(f, time)
	}
	leader.x[p.timeInput] = time
	leader.enter(v, p.chemistry[v])
	for i := range p.chemistry[v].clusters {
		c := &p.chemistry[v].clusters[i]
		leader.setCoefficients(c)
		for j := range c.ways {
			if c.ways[j].reaction == f.Reaction {
				f.Value = c.ways[j].propensity(leader.coefficients[j], leader.x)
			}
		}
	}
	return p.net.Explain(f, time)
}

// setLevels gives the clamps that follow time their levels. It returns the first that is
// no count, which it takes as 0.
func (m *Method) setLevels(time float64) (bad *network.Fault) {
	p, x := m.plan, m.lps[0].x
	x[p.timeInput] = time
	var last network.Timed
	var factor float64
	for _, c := range p.courses {
		v, inputs := p.index[c.Voxel], c.Factor.Inputs()
		if c.Factor != last || len(inputs) != 1 || inputs[0] != p.timeInput {
			p.setColumns(x, inputs, v)
			last, factor = c.Factor, c.Factor.Eval(x)
		}
		level := float64(c.Level * factor)
		if !(level >= 0 && level <= math.MaxInt32) {
			if bad == nil {
				bad = &network.Fault{Kind: network.BadCourse, Voxel: c.Voxel, Species: c.Species, Level: c.Factor, Value: level}
			}
			level = 0
		}
		p.species[c.Species].levels[v] = math.Abs(level) // −0 would make a wait of −Inf
	}
	return bad
}

// prepareRates sets what propensities read beyond their voxel's counts, for a time. It returns
// the fault of a level, if there is one.
func (m *Method) prepareRates(time float64) *network.Fault {
	m.order.time = time
	bad := m.setLevels(time)
	if len(m.sums) > 0 {
		m.do((*process).sense)
	}
	return bad
}
