package nsm

// tally counts an LP's work. Times are in nanoseconds.
type tally struct {
	// executed and undone count events, not arrivals; displaced is the part of
	// undone that migrations caused.
	executed, undone, displaced               uint64
	rollbacks, stragglers, antiMessages, sent uint64
	migratedIn, migratedOut                   uint64
	// heard counts the messages received, carried the records that came and went with
	// voxels, lines the ports' cache lines written or read afresh, and looks the glances
	// at ports. A virtual machine charges for these.
	heard, carried, lines, looks, steps uint64
	// inherited counts the events whose records came with voxels, less those that left. An
	// event is undone where its record is.
	inherited int64
	// short counts the steps that ran out of work, or were held back.
	short uint64
	// busy includes rollingBack.
	busy, rollingBack, waiting, migrating int64
}

// standing returns the events whose records the LP has or has overwritten.
func (t *tally) standing() int64 { return int64(t.executed-t.undone) + t.inherited }

// minus returns what a review reads of the work since an earlier tally.
func (t tally) minus(o tally) tally {
	t.executed -= o.executed
	t.sent -= o.sent
	t.steps -= o.steps
	t.short -= o.short
	t.busy -= o.busy
	t.waiting -= o.waiting
	return t
}

// split divides the time into useful work, rollback and migration. An event
// that was undone is charged, at the mean cost of an event, to what undid it.
func (t tally) split() (useful, rollback, migration float64) {
	rollback = float64(min(t.rollingBack, t.busy))
	forward := float64(t.busy) - rollback
	each := forward / float64(max(t.executed, t.undone, 1))
	useful = max(forward-each*float64(t.undone), 0)
	displaced := each * float64(t.displaced)
	return useful, max(float64(t.busy)-useful-displaced, 0), float64(t.migrating) + displaced
}

// stopwatch measures where an LP's time goes.
type stopwatch struct {
	// clock gives nanoseconds. The driver supplies it; tests make it up.
	clock func() int64
	// lap is when the time was last accounted for, and unclocked the work since.
	lap       int64
	unclocked int
}

// account charges the time since the last reading, which includes any pause
// that the driver made.
func (lp *process) account(work int) {
	lp.unclocked += work
	if work > 0 && lp.unclocked < clockedWork {
		return
	}
	now := lp.clock()
	if lp.unclocked > 0 {
		lp.busy += now - lp.lap
	} else {
		lp.waiting += now - lp.lap
	}
	lp.lap, lp.unclocked = now, 0
}

func (lp *process) beginRollback() (began int64) {
	lp.rollbacks++
	if lp.rollbacks%rollbackSampling != 0 {
		return 0
	}
	return lp.clock()
}

func (lp *process) endRollback(began int64) {
	if began != 0 {
		lp.rollingBack += rollbackSampling * (lp.clock() - began)
	}
}
