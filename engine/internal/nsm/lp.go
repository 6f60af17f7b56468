package nsm

import (
	"pnsm/channel"
	"pnsm/internal/base/memory"
	"pnsm/migrate"
	"pnsm/voxel"
)

// process is an LP: it simulates the voxels that it owns, optimistically.
// Only its own step touches it, except between runs of the team.
type process struct {
	_       [memory.Line]byte
	store   voxel.Store
	queue   queue
	history history
	// owners is node.Owners, one pointer nearer.
	owners []uint16
	id     uint16
	// whole selects rollback of the whole LP, and supersteps BSP Time Warp.
	whole, supersteps bool
	// eventful is set if events send notifications, or may be delayed.
	eventful bool
	delays   *delays
	// bound <= limit <= horizon. The team runs until GVT passes the horizon.
	bound, limit, horizon float64
	gvt                   channel.Key
	tally

	// pending holds the arrivals and notifications that are yet to be executed.
	pending channel.Log
	transit transit
	// foremost is set while an event that is later than all records sends its notifications.
	foremost bool
	// heardAtOnce counts notifications that were never pending, and are not yet booked as work.
	heardAtOnce int
	// undoneFrom is the earliest key undone since voxels last came.
	undoneFrom channel.Key
	// faults are those of the standing records, and firstFault the earliest.
	faults     []fault
	firstFault channel.Key

	hub    *channel.Hub
	board  *board
	team   *team
	round  round
	pacing pacing
	pacer  *pacer // LP 0 only
	// stirred has the ports that had news in this step. congested is set if one has
	// messages that did not fit.
	stirred   []*channel.Port
	congested bool

	node   *migrate.Node
	census census
	balance
	stopwatch
	// observer lets tests see that a rare path was taken.
	observer func(occurrence)
	_        [memory.Line]byte
}

// outcome is what a step came to. That of several LPs is the least of theirs.
type outcome uint8

const (
	worked outcome = iota
	// blocked means that the LP can do nothing until another has.
	blocked
	// finished means that everything up to the horizon, or a fault, is committed.
	finished
)

// step does a few microseconds of the LP's work, and never waits.
func (lp *process) step() outcome {
	lp.adoptGVT()
	if lp.gvt.Time > lp.horizon || isEnd(lp.gvt) {
		return finished
	}
	return lp.publish(lp.work())
}

// work is the first half of a step. It returns the events and arrivals done.
func (lp *process) work() int {
	if lp.atBarrier() {
		return 0
	}
	lp.steps++
	began := lp.beginTiming()
	lp.poll()
	lp.migrate()
	lp.throttle()
	most := lp.pacing.step(lp.gauge.leastStep)
	lead := min(leadWork, most/2)
	done := lp.execute(most - lead)
	if began.clock != 0 {
		lp.endTiming(began, done)
	}
	if done < most-lead && lp.queue.first().time > lp.limit { // and not for a full ring, which rollbacks will show
		lp.short++
	}
	if done == 0 {
		return 0
	}
	lp.prefetch()
	return done + lp.execute(lead)
}

// publish is the second half, which the other LPs see.
func (lp *process) publish(work int) outcome {
	switch {
	case lp.atBarrier():
	case work == 0:
		lp.flush(idleSlack)
	default:
		lp.flush(busySlack)
	}
	lp.round.work += work
	lp.reportGVT(work == 0 || lp.supersteps)
	lp.account(work)
	if work == 0 {
		return blocked
	}
	return worked
}

func (lp *process) atBarrier() bool { return lp.supersteps && lp.round.stage != running }

// occurrence names a rare path.
type occurrence string

const (
	madeRoom          occurrence = "made room"
	madeRoomForVoxels occurrence = "made room for voxels"
	undidDelayed      occurrence = "undid a delayed arrival"
	droppedStale      occurrence = "dropped a stale diffusion"
	closedOnRecv      occurrence = "closed on recv"
	closedOnForw      occurrence = "closed on forw"
	claimRefused      occurrence = "claim refused"
	tableFellShort    occurrence = "a table fell short"
	faultRevived      occurrence = "fault revived"
)

func (lp *process) observe(o occurrence) {
	if lp.observer != nil {
		lp.observer(o)
	}
}
