package nsm

import (
	"context"
	"math"
	"runtime/pprof"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/voxel"
)

func (m *Method) Advance(ctx context.Context, g method.Goal) (triggered bool, err error) {
	if m.team == nil {
		triggered = m.runSequential(ctx, g.Horizon, g.Deadline)
	} else {
		m.runTeam(ctx, g.Horizon, g.Deadline)
	}
	return triggered, m.failed
}

// runSequential reports whether it has stopped for a trigger.
func (m *Method) runSequential(ctx context.Context, horizon float64, deadline int64) bool {
	seq, most := &m.sequential, chunk
	if m.Net.Script.Watches() {
		most = 1
	}
	limit := m.origin.Reading(horizon)
	for labelled, since := false, 0; ; {
		n := seq.run(limit, most)
		m.ledger.alone += uint64(n - seq.arrived)
		seq.arrived = 0
		if m.store.Faulty() {
			return m.settleSequential(horizon)
		}
		if n < most {
			m.reach(limit, horizon)
			return false
		}
		if most == 1 {
			triggered, deferred := m.watch(horizon)
			if triggered || deferred {
				return triggered
			}
		}
		since += n
		if since < chunk {
			continue
		}
		since = 0
		if !labelled { // short runs, as in an ensemble, are spared the cost
			labelled = true
			pprof.SetGoroutineLabels(pprof.WithLabels(ctx, crew.Label(0)))
			defer pprof.SetGoroutineLabels(ctx)
		}
		m.Progress.Set(m.origin.Time(seq.now), m.Events())
		if ctx.Err() != nil || crew.Now() > deadline {
			limit = seq.now // only events at this very time remain
		}
	}
}

// settleSequential deals with the faults that have stopped the sequential method,
// and reports whether their event has set off a trigger.
func (m *Method) settleSequential(horizon float64) (triggered bool) {
	goesOn := m.settle(m.store.TakeFaults(), m.sequential.now, horizon)
	if !goesOn {
		return false
	}
	m.sequential.now = 0
	m.deploy(1, nil)
	if m.Net.Script.Watches() {
		triggered, _ = m.watch(horizon)
	}
	return triggered
}

// watch shows the last event to the script. That may have set off a change, or put
// one off to a later time, which moves the horizon.
func (m *Method) watch(horizon float64) (triggered, deferred bool) {
	script := m.Net.Script
	due := script.Due(&m.State)
	m.reach(m.sequential.now, horizon)
	m.Unload()
	triggered = script.Triggered(&m.State)
	if triggered {
		m.triggeredAt = m.origin.Plus(m.sequential.now)
	}
	return triggered, script.Due(&m.State) != due
}

func (m *Method) runTeam(ctx context.Context, horizon float64, deadline int64) {
	t := m.team
	t.aim(m.origin.Reading(horizon))
	if m.Machine != nil {
		t.runVirtually(ctx, m.Machine)
		if !t.finished() {
			t.cut()
			t.runVirtually(context.WithoutCancel(ctx), m.Machine)
		}
		m.conclude(horizon, nil)
		return
	}
	stopped := make(chan struct{})
	forget := context.AfterFunc(ctx, func() {
		t.board.stop.Store(true)
		close(stopped)
	})
	err := m.run(ctx, deadline)
	inTime := forget()
	if !inTime {
		<-stopped
	}
	if err == nil && !t.finished() {
		t.cut()
		err = m.run(context.WithoutCancel(ctx), math.MaxInt64)
	}
	m.conclude(horizon, err)
}

// conclude takes stock after the team has run towards a horizon.
func (m *Method) conclude(horizon float64, err error) {
	t := m.team
	var faults []voxel.Fault
	if err == nil && t.halted() {
		faults = t.halt()
	}
	if err == nil && m.delays != nil {
		t.drain()
	}
	if faults != nil && m.delays != nil {
		m.sequential.begun = t.begunAt()
	}
	m.takeStock(err == nil && !t.halted())
	for id, lp := range t.lps {
		*m.ledger.tally(id) = lp.tally
	}
	switch {
	case err != nil:
		m.failed = err
	case !t.halted():
		m.reach(t.lps[0].horizon, horizon)
	default:
		goesOn := m.settle(faults, t.board.gvt.Time, horizon)
		if goesOn {
			m.deploy(len(t.lps), m.owners)
		}
	}
}
