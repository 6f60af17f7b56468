package split

import (
	"context"
	"math"
	"slices"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/internal/base/random"
)

// clock is what the trajectory depends on beyond the counts and the outlooks. Snapshots hold it.
type clock struct {
	// Now is where diffusion stands. Reactions stand Owed seconds before, at Reacted.
	Now, Reacted method.Instant
	Owed         float64
	// Changed is the time of the last change, and Age the seconds since.
	Changed, Age float64
	// Keys counts the phases that have drawn.
	Keys uint64
	// Steps counts those since time 0, and Error is the largest of their estimates.
	Steps uint64
	Error float64
	// Last is the last step's length, and Seen that of the one before the survey.
	Last, Seen float64
	// Affordable is the step that the last one's work allows, and Course the one that the rates
	// which follow time are likely to. Blind counts the steps in a row that had no bounds on those.
	Affordable, Course float64
	Blind              uint64
	// The last of the Surveys since the change found Rate events per second, and whether the state
	// is Idle. Unsurveyed steps have done WorkSince, and the rates that follow time have had Drift.
	Rate, Drift                    float64
	Surveys, Unsurveyed, WorkSince uint64
	Surveyed, Idle                 bool
}

func (m *Method) nextKey() random.Key {
	m.clock.Keys++
	return m.key.Derive(m.clock.Keys)
}

func (m *Method) Advance(ctx context.Context, g method.Goal) (triggered bool, err error) {
	if len(m.lps) == 1 {
		return m.advance(ctx, g)
	}
	return m.advanceTogether(ctx, g)
}

// advanceTogether is apart from Advance so that one LP allocates nothing for its closure.
func (m *Method) advanceTogether(ctx context.Context, g method.Goal) (triggered bool, err error) {
	m.lead = func() { triggered, err = m.advance(ctx, g) }
	bug := m.run.Crew.Run(len(m.lps), &m.team)
	if bug != nil {
		return false, bug
	}
	return triggered, err
}

func (m *Method) advance(ctx context.Context, g method.Goal) (triggered bool, err error) {
	c, leader := &m.clock, m.lps[0]
	m.order.horizon, leader.triggered = g.Horizon, false
	for left := c.Now.Reading(g.Horizon); left > 0; {
		err = m.step(left)
		m.closeStep()
		if err != nil || leader.triggered {
			return leader.triggered, err
		}
		left = c.Now.Reading(g.Horizon)
		if left == 0 {
			break
		}
		m.run.FallShort(c.Now, 0, g.Horizon)
		m.run.Progress.Set(m.state.Time, m.events)
		stopped := ctx.Err() != nil || crew.Now() > g.Deadline
		if stopped {
			return false, nil
		}
	}
	err = m.catchUp()
	if err == nil {
		m.state.Time = g.Horizon
	}
	return false, err
}

// catchUp brings the reactions to where diffusion stands.
func (m *Method) catchUp() error {
	c := &m.clock
	if c.Owed == 0 {
		return nil
	}
	var err error
	if slices.Max(m.lags) > 0 { // the horizon is where an interrupt fell
		err = m.diffuse(0, true)
	}
	if err == nil {
		err = m.reactFor(c.Owed)
	}
	m.work += m.closeAccounts()
	c.Owed, c.Reacted = 0, c.Now
	return err
}

// nextStep returns the length of the next step, of some seconds that are left, and its error.
func (m *Method) nextStep(left float64) (step, estimate float64, err error) {
	c := &m.clock
	if !c.Surveyed {
		m.look(c.Now.High)
	}
	if !(c.Rate <= math.MaxFloat64) {
		return 0, 0, errBeyondRange
	}
	if m.plan.timed { // a look ahead must not depend on which time the levels were last set for
		m.prepareRates(c.Now.High)
	}
	// Equal steps reach the horizon without a short one, and rounding adds none.
	evenly := func(step float64) float64 { return left / max(math.Ceil(left/step*(1-1e-9)), 1) }
	switch {
	case m.control.Step > 0 && c.Idle && !m.plan.timed:
		step = left
	case m.control.Step > 0:
		step = evenly(m.control.Step)
		if m.plan.timed {
			course := m.lookAhead(step)
			estimate, c.Drift = course.estimate, c.Drift+course.drift
		}
		estimate = max(estimate, m.lawError(step))
	default:
		var ofLaws float64
		step, ofLaws = m.followLaws(evenly(min(m.accurateStep(), m.timelyStep())))
		if m.plan.timed && step > 0 {
			step, estimate, err = m.followCourses(step)
		}
		estimate = max(estimate, ofLaws)
	}
	if err == nil && !(step > 0) {
		err = errBeyondRange
	}
	return step, min(max(estimate, m.stepError(step)), 1), err
}

// step makes one, of some seconds that are left before the horizon.
func (m *Method) step(left float64) error {
	p, c := m.plan, &m.clock
	step, estimate, err := m.nextStep(left)
	if err != nil {
		return err
	}
	c.Steps++
	c.Last, c.Error = step, max(c.Error, estimate)
	owed := float64(step / 2)
	if len(p.movers) == 0 {
		owed = 0
	}
	err = m.reactFor(c.Owed + (step - owed))
	if err != nil || m.lps[0].triggered {
		return err
	}
	if err := m.diffuse(step, step == left); err != nil {
		return err
	}
	c.Owed, c.Reacted, c.Now, c.Age = owed, c.Now.Plus(step-owed), c.Now.Plus(step), c.Age+step
	if step == left {
		c.Now = method.Instant{High: m.order.horizon}
	}
	return nil
}

// closeStep books a step, and surveys the state if that is due. It does so before the reactions
// that are owed, which would hide how far diffusion has put them out of balance.
func (m *Method) closeStep() {
	p, c := m.plan, &m.clock
	work := m.closeAccounts() + costStep + uint64(costBlock*(len(p.movers)+1)*p.blocks())
	m.work, m.lastWork = m.work+work, work
	c.Affordable = c.Last * min(mostWork/float64(work), mostGrowth)
	c.Unsurveyed++
	c.WorkSince += work
	// After a change the state moves fast, so the gaps between surveys grow from one step.
	gap := min(c.Surveys, mostUnsurveyed)
	if c.WorkSince < p.surveyWork {
		gap = min(c.Surveys*c.Surveys, sparseUnsurveyed)
	}
	due := c.Unsurveyed >= gap || c.WorkSince >= surveyEvery*p.surveyWork || c.Drift >= mostDrift || c.Idle
	switch {
	case !due:
	case p.coupled():
		m.look(c.Now.High)
		m.divide()
	default: // a survey can wait, and an ensemble of one voxel may never need it
		c.Surveyed = false
		m.divide()
	}
}

// reactFor moves the reactions on by a span.
func (m *Method) reactFor(span float64) error {
	o := &m.order
	o.from, o.span = m.clock.Reacted, span
	middle := o.from.Time(span / 2)
	if bad := m.prepareRates(middle); bad != nil {
		return m.failAt(*bad, middle)
	}
	if !m.plan.reacts {
		return nil
	}
	o.key = m.nextKey()
	m.do((*process).react)
	return m.firstFault()
}

// move takes a species through a span.
func (m *Method) move(s int32, span float64) {
	o := &m.order
	work, walks := m.diffusionWork(s, span)
	o.species, m.slight = s, work < 2*sharedWork
	if walks {
		m.plan.species[s].routes.prepareWalks()
		o.span, o.key = span, m.nextKey()
		m.do((*process).walk)
		m.do((*process).endWalk)
	} else {
		m.leapSpecies(span, m.longestLeap(s))
	}
	m.slight = false
}

// diffuse moves the species through a step. Slow ones may lag, unless it is the last before a horizon.
func (m *Method) diffuse(step float64, last bool) error {
	o := &m.order
	if len(m.plan.movers) == 0 {
		return nil
	}
	middle := m.clock.Now.Time(step / 2)
	if bad := m.setLevels(middle); bad != nil {
		return m.failAt(*bad, middle)
	}
	for _, s := range m.plan.movers {
		lag := &m.lags[s]
		*lag += step
		if !last && *lag+step <= min(mostLag*step, m.longestLag(s)) {
			continue
		}
		m.move(s, *lag)
		*lag = 0
		o.from, o.span = m.clock.Now, step
		if err := m.firstFault(); err != nil {
			return err
		}
	}
	return nil
}
