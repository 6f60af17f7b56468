package nsm

import (
	"pnsm/channel"
	"pnsm/internal/kernel/parcel"
	"pnsm/migrate"
)

// balance is an LP's part in load balancing.
type balance struct {
	// policy is nil when balancing is off.
	policy  migrate.Policy
	minGain float64
	// plan is yet to be carried out, and leaving is the last move that the LP began.
	plan    migrate.Plan
	leaving *parcel.Move
	// reviewed is the tally at the end of the last period, and period the
	// length of one in nanoseconds.
	reviewed tally
	period   int64
	// periods counts those that have ended.
	periods int
	// periodEvents is the events that a period must have time for.
	periodEvents float64
	gauge        gauge
	// capacity gives the share of its core that the LP gets.
	capacity func() float64
	// sharers is the number of LPs on its thread.
	sharers int
}

func (m *Method) newBalance(lp *process, load float64) balance {
	b := balance{minGain: m.options.Gain, reviewed: lp.tally, sharers: 1, periodEvents: periodEvents, capacity: func() float64 { return 1 }}
	b.gauge = gauge{leastStep: leadWork, rate: load, time: lp.gvt.Time, committed: float64(lp.standing()), forecasts: m.options.Balance == balanceForecast}
	switch m.options.Balance {
	case balanceRollback:
		b.policy = migrate.NewRollback(lp.node, m.options.RollbackInterval)
		b.period = reviewPeriod + periodPerVoxel*int64(lp.node.Voxels)
	case balanceForecast:
		b.policy = migrate.NewForecast(lp.node)
		b.period = reviewPeriod + periodPerForecastVoxel*int64(len(lp.queue.members))
	}
	return b
}

// migrate reviews the load when a period is over, and carries out a plan that
// is due.
func (lp *process) migrate() {
	if lp.policy == nil {
		return
	}
	r := &lp.round
	if lp.busy+lp.waiting-lp.reviewed.busy-lp.reviewed.waiting >= lp.period && lp.isRipe() {
		lp.asMigration(lp.review)
	}
	// A migration can keep GVT where it is for a round. If one could begin after such a
	// round, many LPs could take turns and hold it for ever.
	if lp.plan.Share > 0 && r.stage == running && r.advanced && !lp.node.Busy() && !lp.wouldThrash() {
		lp.asMigration(lp.carryOut)
	}
}

// wouldThrash reports whether a migration would roll two whole LPs back under the brake.
func (lp *process) wouldThrash() bool { return lp.whole && lp.pacing.mostStep > 0 }

// isRipe reports whether a period that has lasted its time has seen enough to go by.
func (lp *process) isRipe() bool {
	t := lp.minus(lp.reviewed)
	return t.steps >= leastReviewed && float64(t.busy+t.waiting) >= lp.periodEvents*lp.gauge.cost()
}

// carryOut sends the next few voxels of a plan. Both ends pause while they move, and a
// short pause is absorbed by the window where a long one would stop every LP in turn.
func (lp *process) carryOut() {
	h, plan := host{lp}, lp.plan
	forLookahead := plan.Near >= 0 && lp.owners[plan.Near] == lp.id
	voxels, load, shed := lp.node.Choose(plan, lp.minGain), h.Load(), 0.0
	for _, v := range voxels {
		shed += h.Rate(v)
	}
	lp.plan = migrate.Plan{}
	if rest := plan.Share*load - shed; len(voxels) >= fullMove && rest > 0 && !forLookahead {
		lp.plan = migrate.Plan{To: plan.To, Near: -1, Share: rest / (load - shed)}
	}
	lp.depart(voxels, plan.To)
}

func (lp *process) review() {
	t := lp.minus(lp.reviewed)
	lp.reviewed = lp.tally
	lp.periods++
	if !lp.gauge.forecasts {
		if lp.periods < firstPeriods {
			return
		}
		lp.gauge.observe(lp.committed(), min(lp.gvt.Time, lp.horizon))
	}
	lp.consider(lp.policy.Review(migrate.Period{
		Waiting: float64(t.short) / float64(t.steps), Traffic: float64(t.sent) / float64(max(t.executed, 1)),
		Capacity: lp.capacity(), Cost: lp.gauge.cost() * float64(lp.sharers),
	}))
}

// noteRollback tells the policy that a peer's message or anti-message has rolled back a voxel.
func (lp *process) noteRollback(v int32, peer int) {
	if lp.policy != nil {
		lp.policy.Straggler(v, peer, lp.executed)
	}
}

// consider adopts a plan in place of an older one.
func (lp *process) consider(plan migrate.Plan) {
	if plan.Share > 0 {
		lp.plan = plan
	}
}

// depart starts a migration. The LP must be yet to report in this GVT round.
// A fault cannot travel, but is soon undone or ends the run.
func (lp *process) depart(voxels []int32, to int) {
	if len(voxels) == 0 || len(lp.faults) > 0 {
		return
	}
	departed := lp.node.Depart(voxels, to, lp.gvt)
	if !departed {
		lp.observe(claimRefused)
		return
	}
	lp.migratedOut += uint64(len(voxels))
	lp.flush(1)
}

func (lp *process) handleMigration(port *channel.Port, kind channel.Kind, parcel any) (handled bool) {
	lp.asMigration(func() { handled = lp.node.Handle(port, kind, parcel) })
	if !handled && kind == channel.Recv {
		lp.observe(closedOnRecv)
	} else if !handled {
		lp.observe(closedOnForw)
	}
	return handled
}

// asMigration charges a job's time, and the events that it undoes, to migration.
func (lp *process) asMigration(job func()) {
	began, undone, rollingBack := lp.clock(), lp.undone, lp.rollingBack
	job()
	spent := lp.clock() - began
	lp.migrating += spent
	lp.lap += spent
	lp.displaced += lp.undone - undone
	lp.rollingBack = rollingBack
}
