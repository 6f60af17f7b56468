package engine

// The tuner finds the number of LPs that commits events fastest, after Low
// (2002), chapter 6. Now and then it tries half or twice as many for a moment,
// and keeps the better. Times are in nanoseconds of running.
const (
	// measureFor is the time over which throughput is measured. It spans several
	// of the system's time slices, so that a shared core shows.
	measureFor = 25e6
	// After a change, the next trial comes soon, in case noise decided. Each
	// failure doubles the rest, up to longestRest.
	firstRest, longestRest = 150e6, 2e9
	// A rest is also at least these multiples of what the last trial took to set
	// up and, if it failed, of all that it lost.
	restPerCost, restPerLoss = 8, 60
	// Below this useful share of the LPs' time, fewer are tried at once.
	inefficient = 0.7
	// A trial must win twice running, and more LPs by a margin. It is given up
	// below hopeless, or after mostPeriods: new LPs need time to settle.
	margin, hopeless, mostPeriods = 1.08, 0.75, 5
)

// measurement is how some LPs did.
type measurement struct {
	lps   int
	spent int64
	// throughput is in committed events per nanosecond, and efficiency the useful
	// share of the time.
	throughput, efficiency float64
}

// tuner is a state machine with no clock.
type tuner struct {
	// incumbent is what the trial under way must beat. Its lps is 0 between trials.
	incumbent measurement
	// periods, wins and loss are that trial's, so far.
	periods, wins int
	loss          int64
	// recent is a running mean of the measurements since the last trial, of which
	// there are measured. One alone would often be the noise that raised an alarm.
	recent   measurement
	measured int
	// defended is the throughput at which fewer LPs last failed, or 0.
	defended float64
	// rested is the time since the last trial, and rest the time to wait. cost is
	// the time that it takes to change the number of LPs.
	rested, rest, cost int64
	// upward is the direction of the next trial, where both are open.
	upward bool
}

// newTuner is told whether the run starts with all the LPs that it could have.
func newTuner(cost int64, full bool) *tuner {
	if full {
		return &tuner{cost: cost, rest: restPerLoss * (measureFor/2 + cost)}
	}
	return &tuner{cost: cost, rest: restPerCost * cost, upward: true}
}

// period returns the length of the next measurement. Ending one stops the LPs
// for about a millisecond, so it is longer while all is well.
func (t *tuner) period() int64 {
	if t.incumbent.lps == 0 && t.measured > 0 && t.recent.lps > 1 && t.recent.efficiency > inefficient {
		return 8 * measureFor
	}
	return measureFor
}

// decide returns the number of LPs to go on with. most gives the largest that
// is possible.
func (t *tuner) decide(m measurement, most func() int) int {
	if t.incumbent.lps != 0 {
		return t.judge(m)
	}
	t.rested += m.spent
	t.measured++
	weight := min(max(1/float64(t.measured), float64(m.spent)/(3*measureFor)), 1)
	m.throughput += (1 - weight) * (t.recent.throughput - m.throughput)
	m.efficiency += (1 - weight) * (t.recent.efficiency - m.efficiency)
	t.recent = m
	alarmed := m.lps > 1 && t.measured > 1 && m.efficiency < inefficient && (t.defended == 0 || m.throughput < 0.7*t.defended)
	if !alarmed && t.rested < t.rest {
		return m.lps
	}
	t.rested = 0
	trial := (m.lps + 1) / 2
	if !alarmed && (t.upward || m.lps == 1) {
		if more := min(2*m.lps, most()); more > m.lps {
			trial = more
		}
	}
	if trial != m.lps {
		t.incumbent, t.periods, t.wins, t.loss, t.measured = m, 0, 0, t.cost, 0
	}
	return trial
}

func (t *tuner) judge(trial measurement) int {
	incumbent, ratio := t.incumbent, 1.0
	if incumbent.throughput > 0 {
		ratio = trial.throughput / incumbent.throughput
	}
	t.upward = trial.lps > incumbent.lps
	t.periods++
	t.loss += int64(float64(trial.spent) * max(1-ratio, 0))
	// Fewer LPs win a draw, since they leave cores to others.
	if t.wins++; ratio < margin && (t.upward || ratio < 1) {
		t.wins = 0
	}
	switch {
	case t.wins == 2:
		t.incumbent, t.rest, t.defended = measurement{}, max(firstRest, restPerCost*t.cost), 0
	case ratio < hopeless || t.periods >= mostPeriods && t.wins == 0:
		t.incumbent, t.rest = measurement{}, max(min(2*t.rest, longestRest), restPerLoss*t.loss)
		if t.upward = !t.upward; t.upward {
			t.defended = incumbent.throughput
		}
		return incumbent.lps
	}
	return trial.lps
}
