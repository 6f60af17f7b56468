package paths

import (
	"context"
	"errors"
	"fmt"
	"runtime/pprof"
	"slices"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
	"pnsm/internal/kernel/footprint"
)

// Trajectory must change whenever a seed comes to give another trajectory, or the
// clocks another meaning.
const Trajectory = 1

// Method implements method.Method.
type Method struct {
	team
	run      *method.Run
	geometry *geometry
	key      random.Key
	clock    clock
	window   window
	// molecules is about how many the window must lay, and resting about the largest
	// count of the others.
	molecules int64
	resting   int32
	// unsettled says that the counts lack the last commit's changes.
	unsettled bool
	// within says that the time is within the window, so that the state is the sample.
	within bool
	// events counts those from Start to the window's start, and ahead those since.
	events, ahead int64
	// granted is the bytes that have been found to be free.
	granted float64
	// sampled is the last horizon reached, and gap the way from there to the present one.
	sampled, gap float64
	// scout is the scratch space of the surveyor, which is no LP.
	scout    process
	surveyor surveyor
	books
}

// New returns the method for a model that Refuses lets pass.
func New(run *method.Run) *Method {
	m := &Method{run: run, geometry: newGeometry(run.Net)}
	sites := len(run.State.Counts)
	m.counts, m.next, m.sample = memory.Make[int32](sites), memory.Make[int32](sites), memory.Make[int32](sites)
	return m
}

func (m *Method) Start(k *network.Kinetics) error {
	state := &m.run.State
	m.key = random.NewKey(state.Seed, state.Replicate, random.Events)
	m.clock, m.events, m.ahead, m.sampled = clock{}, 0, 0, state.Time
	m.reset(m.lps)
	m.serial = 0
	return m.Change(k)
}

func (m *Method) Change(k *network.Kinetics) error {
	if why := m.run.Net.DelayIn(k); why != "" {
		return &input.Error{Cause: "paths cannot take this model, because " + why, Fix: "use nsm, or auto"}
	}
	if m.plan == nil || m.plan.kinetics != k {
		m.plan = newPlan(m.geometry, m.run.Net, k)
	}
	if m.cells == nil && len(m.plan.tracked) > 0 {
		m.cells = memory.Make[cell](len(m.counts))
	}
	m.events += m.ahead
	m.ahead, m.within, m.unsettled, m.window.known = 0, false, false, false
	m.load(m.counts)
	if slices.Min(m.counts) < 0 { // the vector code would write out of bounds
		return &input.Error{Cause: "the state has a count below zero", Fix: "restore a whole snapshot of a run that has not failed"}
	}
	m.molecules, m.resting = m.plan.crowd(m.counts)
	m.restart()
	if !(m.plan.longest > shortestWindow) {
		return errors.New("the model's rates are beyond the range of numbers\n  fix: check the size and the unit of each rate and diffusion constant")
	}
	return m.checkRoom()
}

// load copies the state's counts into an array of sites.
func (m *Method) load(sites []int32) {
	p, counts := m.plan, m.run.State.Counts
	for s := range p.species {
		column := all(p, sites, int32(s))
		for v, f := range p.file {
			column[v] = counts[int(f)*len(p.species)+s]
		}
	}
	p.emptyClamps(sites, 0, int32(p.voxels))
}

// present returns the counts at the state's time, by site. Those of clamped sites
// mean nothing.
func (m *Method) present() []int32 {
	if m.within {
		return m.sample
	}
	m.settleCounts()
	return m.counts
}

// settleCounts gives the counts the last commit's changes, if they lack them.
func (m *Method) settleCounts() {
	if m.unsettled {
		m.lps[0].settle(0, int32(m.plan.voxels))
		m.unsettled = false
	}
}

func (m *Method) Unload() {
	p, sites, counts := m.plan, m.present(), m.run.State.Counts
	for i := range p.species {
		s := &p.species[i]
		for v, n := range all(p, sites, int32(i)) {
			if !s.clampedIn(int32(v)) {
				counts[int(p.file[v])*len(p.species)+i] = n
			}
		}
	}
	if p.timed {
		m.run.Net.RoundLevels(p.kinetics, &m.run.State)
	}
}

func (m *Method) Events() uint64 { return uint64(m.events + m.ahead) }

func (m *Method) Pace() (rate, since float64) {
	if m.clock.Changed == 0 || m.clock.Quiet == still {
		return 0, m.run.State.Time
	}
	return m.clock.Rate, m.run.State.Time - m.clock.Changed
}

func (m *Method) Advance(ctx context.Context, g method.Goal) (triggered bool, err error) {
	if len(m.lps) == 1 && m.clock.Rate*(g.Horizon-m.run.State.Time) > labelledEvents {
		pprof.SetGoroutineLabels(pprof.WithLabels(ctx, crew.Label(0)))
		defer pprof.SetGoroutineLabels(ctx)
	}
	bug := m.team.run(&m.run.Crew, func() { err = m.advance(ctx, g) })
	if bug != nil {
		return false, bug
	}
	return false, err
}

func (m *Method) advance(ctx context.Context, g method.Goal) error {
	state, c := &m.run.State, &m.clock
	m.gap = g.Horizon - m.sampled
	for c.Quiet != still && c.Start.Reading(g.Horizon) > 0 {
		horizon := c.Start.Reading(g.Horizon)
		if !m.window.known {
			if err := m.checkRoom(); err != nil {
				return err
			}
			fault := m.workOut(g.Due, horizon)
			if fault != nil {
				state.Time = max(state.Time, c.Start.Time(0))
				return m.run.Net.Explain(*fault, state.Time)
			}
		}
		if horizon < m.span() {
			m.ahead, m.within = m.read(m.window.tickAt(horizon)), true
			break
		}
		if m.commit.fault != nil {
			m.ahead, m.within = m.read(int32(m.commit.limit)), true
			state.Time = c.Start.Time(m.span())
			return m.run.Net.Explain(*m.commit.fault, state.Time)
		}
		m.moveOn()
		m.run.FallShort(c.Start, 0, g.Horizon)
		m.run.Progress.Set(state.Time, m.Events())
		stopped := ctx.Err() != nil || crew.Now() > g.Deadline
		if stopped && c.Start.Reading(g.Horizon) > 0 {
			return nil
		}
	}
	state.Time, m.sampled = g.Horizon, g.Horizon
	return nil
}

// checkRoom returns an error if there are more molecules than the method can hold.
func (m *Method) checkRoom() error {
	const fix = "look for growth that nothing limits, or use the method nsm, whose memory does not grow with the molecules"
	time := m.clock.Start.High
	if why := tooMany(m.molecules, int64(m.resting)); why != "" {
		return &input.Error{Cause: fmt.Sprintf("at time %v s %s", time, why), Fix: fix}
	}
	if need := m.plan.bytesFor(float64(m.molecules)); need > m.granted {
		// The next check comes when the need has grown by a quarter.
		more := float64(1.25*need) - m.granted
		m.granted += more
		return footprint.Refusal(memory.Check(fmt.Sprintf("following %s molecules from time %v s", human.Count(m.molecules), time), more, fix))
	}
	return nil
}
