package mean

import (
	"math"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/portable"
)

// step is an interval of time to be crossed by one of the formulas.
type step struct {
	start, end method.Instant
	length     float64
	// last is the latest time that the laws see. It is before the end if a rate jumps there.
	last float64
	// blur is the share of a site's change that the rounding of times could account for.
	blur     float64
	implicit bool
}

// timeAt returns the time that the laws see after a share of the step.
func (s step) timeAt(share float64) float64 {
	if share >= 1 {
		return s.last
	}
	return min(s.start.Plus(float64(share*s.length)).High, s.last)
}

// lasting returns a step of some length from now.
func (m *Method) lasting(length float64, implicit bool) step {
	c := &m.clock
	s := step{start: c.Now, end: c.Now.Plus(length), length: length, implicit: implicit}
	s.last, s.blur = s.end.High, float64(elapsedBlur*c.elapsed())
	if m.timed() {
		s.blur += float64(timeBlur * c.Now.High)
	}
	s.blur = min(s.blur/length, 1)
	return s
}

// until returns a step that ends at a time exactly.
func (m *Method) until(end, last float64, implicit bool) step {
	s := m.lasting(m.clock.Now.Reading(end), implicit)
	s.end, s.last = method.Instant{High: end}, last
	return s
}

func (m *Method) present() moment { return moment{m.amounts, m.clock.Now.High, false} }

func (m *Method) findRates() {
	if m.rated {
		return
	}
	at := m.present()
	m.setTime(at.time)
	m.each(m.chunks(), func(w *worker, c int) { w.rates(c, m.rate, at) })
	m.rated = true
}

// stable returns the longest explicit step.
func (c *clock) stable() float64 { return min(stableStep/c.Stiffness, math.MaxFloat64) }

// pays reports whether an implicit step of some length is worth its work.
func (c *clock) pays(length float64) bool { return length/c.stable() > bargain*c.Price }

// propose chooses the formula and the length of the next step.
func (m *Method) propose(horizon float64) step {
	c := &m.clock
	left := c.Now.Reading(horizon)
	implicit := c.pays(min(c.Implicit, left))
	wish := c.Implicit
	if !implicit {
		if c.Trusted <= 0 {
			m.review(nil)
		}
		wish = min(c.Explicit, c.stable())
	}
	switch {
	case left <= stretch*wish:
		return m.until(horizon, horizon, implicit)
	case left < 2*wish:
		return m.lasting(left/2, implicit)
	}
	return m.lasting(wish, implicit)
}

// outcome is what came of an attempt at a step.
type outcome struct {
	// error is a multiple of what is allowed, and is most at site.
	error   float64
	site    int
	deficit float64
	fault   *fault
}

// try takes a step into next, and changes nothing that the state shows.
func (m *Method) try(s step) (o outcome) {
	for c := range m.results {
		m.results[c].fault, m.results[c].overshot = nil, false
	}
	m.length = s.length
	price := 1.0
	solved := true
	if s.implicit {
		solved = m.implicitStep(s)
		price = localPrice + float64(iterationPrice*float64(m.solver.iterations))
		m.clock.Price = (m.clock.Price + price) / 2
	} else {
		m.explicitStep(s)
	}
	m.effort += uint64(price * float64(max(m.liveSites, 1)))
	if !solved {
		return outcome{error: math.Inf(1)}
	}
	for c := range m.results {
		r := &m.results[c]
		if r.most > o.error {
			o.error, o.site = r.most, r.site
		}
		if r.overshot {
			o.error = max(o.error, overshotError)
		}
		if o.fault == nil {
			o.fault = r.fault
		}
		o.deficit = max(o.deficit, r.deficit)
	}
	return o
}

// tryHeeding is try for as much of a step as the rates that follow the time allow.
func (m *Method) tryHeeding(s step, horizon float64) (step, outcome, error) {
	s, err := m.heedTime(s, m.amounts, horizon, false)
	if err != nil {
		return s, outcome{}, err
	}
	o := m.try(s)
	if o.error > 1 {
		return s, o, nil
	}
	// A law may show a pulse only once there are molecules for it.
	shorter, err := m.heedTime(s, m.next, horizon, true)
	if err == nil && shorter.last != s.last {
		o = m.try(shorter)
	}
	return shorter, o, err
}

// attempt tries one step towards a horizon, and takes it if it is good.
func (m *Method) attempt(horizon float64) (triggered bool, err error) {
	c := &m.clock
	m.findRates()
	proposed := m.propose(horizon)
	s, o, err := m.tryHeeding(proposed, horizon)
	if err != nil {
		return false, err
	}
	if o.error <= 1 && o.fault == nil && m.hidesHump(s) {
		o.error = overshotError
	}
	failed := o.error > 1 || o.fault != nil
	if failed || s.length < proposed.length {
		c.Window.Failures++
	}
	if failed {
		if err := m.hopeless(s, o); err != nil {
			return false, err
		}
		c.shorten(s, o)
		return false, m.checkProgress(horizon, o)
	}
	c.lengthen(s, o.error)
	if m.net.Script.Watches() {
		s = m.heedTriggers(s)
	}
	m.take(s, o)
	if err := m.checkGrowth(); err != nil {
		return false, err
	}
	if err := m.checkProgress(horizon, o); err != nil {
		return false, err
	}
	return m.net.Script.Watches() && m.triggered(), nil
}

// take makes the last attempt's result the state.
func (m *Method) take(s step, o outcome) {
	c := &m.clock
	m.amounts, m.next, m.rate, m.nextRate = m.next, m.amounts, m.nextRate, m.rate
	c.Now = s.end
	c.Steps++
	c.Error, c.Deficit = max(c.Error, o.error*m.tolerance), max(c.Deficit, o.deficit)
	if s.last != s.end.High {
		m.prepare(m.present())
		m.rated, c.Trusted = false, 0
	}
	m.raiseUnit()
}

// growth returns the multiple of a step's length that would have had the error allowed.
func growth(err float64) float64 { return safety / portable.Cbrt(err) }

// shorten follows a failed step.
func (c *clock) shorten(s step, o outcome) {
	factor := retreat
	if o.error > 1 && o.error <= math.MaxFloat64 {
		factor = max(growth(o.error), leastGrowth)
	}
	if s.implicit {
		c.Implicit = factor * s.length
		c.reconsider()
	} else {
		c.Explicit = factor * s.length
	}
	if c.Retried {
		c.Trusted = 0
	}
	c.Retried = true
}

// lengthen follows a good step.
func (c *clock) lengthen(s step, err float64) {
	wish, most := &c.Explicit, float64(mostGrowth)
	if s.implicit {
		wish = &c.Implicit
	}
	if c.Retried {
		most = 1
	}
	// A step that something else cut short leaves the wish as it was, if the error allows.
	reach := growth(err) * s.length
	*wish = min(reach, max(most*s.length, *wish), math.MaxFloat64)
	c.Retried = false
	if s.implicit {
		c.reconsider()
		return
	}
	c.Trusted--
	if !c.pays(c.Implicit) {
		c.Implicit = 0
	}
	if c.Implicit > 0 || s.length < heldBack*c.stable() {
		return
	}
	c.Held++
	worthwhile := min(c.Price*c.stable(), math.MaxFloat64)
	if c.Held >= c.Patience || reach >= worthwhile && c.Held >= c.Patience/eagerness {
		c.Implicit, c.Held = worthwhile, 0
	}
}

// reconsider gives up the implicit formula if its steps are too short for their price.
func (c *clock) reconsider() {
	switch {
	case !c.pays(c.Implicit):
		c.Explicit, c.Implicit, c.Patience = c.Implicit, 0, min(2*c.Patience, mostPatience)
	case c.pays(c.Implicit / mostGrowth):
		c.Patience = firstPatience
	}
}
