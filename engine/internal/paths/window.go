package paths

import (
	"math"

	"pnsm/engine/internal/method"
	"pnsm/engine/internal/paths/lanes"
	"pnsm/internal/base/network"
)

// clock is all that the trajectory depends on, beside the counts at a window's
// start. It follows from the model and the committed past, and is stored in
// snapshots as it stands.
type clock struct {
	Start method.Instant
	// Window numbers the windows, and Wanted is the length for this one.
	Window uint64
	Wanted float64
	// Changed is the time of the last timed change, and Rate the recent events per
	// second.
	Changed, Rate float64
	// Quiet counts the windows in a row that had no event. It is still once nothing
	// can happen any more.
	Quiet uint64
}

const still = math.MaxUint64

// restart sets the clock after a change, from the rates in the new state.
func (m *Method) restart() {
	c, state := &m.clock, &m.run.State
	reactions, jumps := m.run.Net.EventRatesAt(m.plan.kinetics, state.Counts, state.Time)
	c.Start, c.Changed, c.Rate, c.Quiet = method.Instant{High: state.Time}, state.Time, reactions+jumps, 0
	c.Window++
	molecules := float64(max(m.molecules, 1))
	c.Wanted = min(min(firstEvents*molecules, visitsFor(molecules)-molecules)/c.Rate, firstReactions*molecules/reactions)
	c.Wanted = min(c.Wanted, mostBirths/float64(reactions*float64(m.plan.mostProducts())))
	if !(c.Wanted > 0 && reactions >= 0) { // an invalid law, which the first window will report
		c.Wanted = 1
	}
	if reactions == 0 && jumps == 0 {
		m.rest()
	}
}

// rest passes over the time in which nothing can happen, given that nothing can now. The
// next window may then start after the state's time.
func (m *Method) rest() {
	c := &m.clock
	if !m.plan.timed {
		c.Quiet = still
		return
	}
	if idle := m.survey().idle(); idle > 0 {
		c.Start, c.Quiet = c.Start.Plus(idle), 0
	}
}

// nextLength returns the length for the window after one that did some work. What
// a window costs anyway shrinks with its length, for each second simulated, and
// its waste grows. Their sum is least where they are equal.
func (p *plan) nextLength(length float64, w *work) float64 {
	molecules := float64(w.molecules)
	fixed := costWindow + float64(costSite*float64(len(p.species)*p.voxels)) +
		float64(costMolecule*w.molecules+costSource*w.sources+costLaw*w.laws)
	// The square root would lead straight there. A second one steadies the noise.
	factor := math.Sqrt(math.Sqrt(fixed / float64(max(w.waste, 1))))
	visits := visitsFor(molecules)
	tracked := max(cachedVisits, trackedPerMolecule*molecules)
	factor = min(factor, visits/float64(w.visits), tracked/float64(w.tracked))
	return length * min(max(factor, 0.25), 2)
}

// visitsFor returns the most visits that a window is meant to have.
func visitsFor(molecules float64) float64 {
	return max(min(max(leastVisits, visitsPerMolecule*molecules), mostVisits), fewestPerMolecule*molecules)
}

// window is the one under way, once it has been worked out.
type window struct {
	order
	known bool
	// due is the timed change that ends it, or 0.
	due float64
	// narrowed says that the rates that vary have made it shorter than was wanted.
	narrowed bool
}

// tickAt returns the tick that a time in the window falls in.
func (w *window) tickAt(reading float64) int32 {
	return int32(min(reading/w.length*lanes.Full, lanes.Full-1))
}

// workOut lays, proposes and commits the window that starts now. The horizon
// decides only what is kept for reading. It returns the fault of a rate that varies, if
// there is one at the start.
func (m *Method) workOut(due, horizon float64) *network.Fault {
	c, w := &m.clock, &m.window
	*w = window{known: true, order: order{
		action: doWindow, windowKey: m.key.Derive(c.Window), start: c.Start, length: min(c.Wanted, m.plan.longest), probe: -1,
		batchVoxels: int32(min(max(batch*int64(m.plan.voxels)/max(m.molecules, 1), 1), int64(m.plan.voxels))),
	}}
	if left := c.Start.Reading(due); left <= w.length {
		w.length, w.due = left, due
	}
	if m.plan.timed {
		length, fault := m.survey().bound(w.length)
		if fault != nil {
			w.known = false
			return fault
		}
		if length < w.length {
			w.length, w.due, w.narrowed = length, 0, true
		}
	}
	if horizon < w.length {
		m.aim(w.tickAt(horizon))
	}
	m.carryOut()
	return nil
}

// aim readies the window to be read at a tick. Keeping all its visits spares working
// it out again for the next samples. But fresh memory costs more than a few of those.
func (m *Method) aim(tick int32) {
	w := &m.window
	later := w.length * float64(lanes.Full-tick) / lanes.Full / m.gap
	small := float64(m.molecules)+float64(m.clock.Rate*w.length) < keptVisits
	w.probe, w.keep = tick, later > 1 && small || later > keptSamples
}

func (m *Method) carryOut() {
	m.window.settle, m.unsettled = m.unsettled, false
	m.do(m.window.order)
	m.commit.run()
	m.rounds++
}

// span returns how many seconds of the window are known.
func (m *Method) span() float64 { return float64(m.commit.limit / lanes.Full * m.window.length) }

// read takes a census at a tick of the window, and returns the events up to it.
func (m *Method) read(tick int32) int64 {
	w := &m.window
	// With a probe the reactions' ticks are kept, as are a tracked species' visits.
	kept := w.keep || w.probe >= 0 && len(m.plan.tracked) == len(m.plan.species)
	if !kept && tick != w.probe {
		m.aim(tick)
		m.carryOut()
	}
	m.do(order{action: doCensus, tick: tick, begun: tick == w.probe && !w.keep})
	w.probe = lanes.Full // no tick: what was counted while laying is used up
	for i, lp := range m.lps {
		m.accounts[i].ahead = lp.census.events
	}
	return m.commit.finishCensus(tick)
}

// moveOn ends the window.
func (m *Method) moveOn() {
	c, w, span := &m.clock, &m.window, m.span()
	done := m.commit.done
	if m.commit.limit < lanes.Full {
		done.events = m.read(int32(m.commit.limit))
		m.counts, m.sample = m.sample, m.counts
		m.plan.emptyClamps(m.counts, 0, int32(m.plan.voxels))
		m.molecules, m.resting = m.plan.crowd(m.counts)
		c.Start, c.Wanted = c.Start.Plus(span), max(span/2, w.length*0x1p-60)
	} else {
		m.credit()
		m.counts, m.next, m.unsettled = m.next, m.counts, true
		m.molecules, m.resting = done.left, done.resting
		wanted := m.plan.nextLength(w.length, &done)
		if w.narrowed && wanted >= w.length { // after a step in a law, go on as before it
			wanted = max(wanted, min(c.Wanted, mostRegained*w.length))
		}
		c.Start, c.Wanted = c.Start.Plus(span), wanted
		if w.due > 0 {
			c.Start = method.Instant{High: w.due}
		}
	}
	for i := range m.accounts {
		m.accounts[i].ahead = 0
	}
	c.Window++
	c.Rate = float64(done.events) / span
	m.events += done.events
	m.ahead, m.within, w.known = 0, false, false
	m.noteQuiet(done.events == 0)
	m.review()
}

// noteQuiet finds out, now and then while nothing happens, whether anything can.
func (m *Method) noteQuiet(quiet bool) {
	c := &m.clock
	if !quiet {
		c.Quiet = 0
		return
	}
	c.Quiet++
	if c.Quiet < firstQuiet || c.Quiet&(c.Quiet-1) != 0 {
		return
	}
	m.Unload()
	reactions, jumps := m.run.Net.EventRatesAt(m.plan.kinetics, m.run.State.Counts, c.Start.Time(0))
	if reactions == 0 && jumps == 0 {
		m.rest()
	}
}
