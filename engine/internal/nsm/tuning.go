package nsm

// The tuned constants of Time Warp. All affect speed only. The calendar's are in
// calendar.go, since they go with its layout.

// Buffers.
const (
	// defaultRing holds several of the longest windows. maxRing follows from a
	// record's links, which have 16 bits. A smaller or larger ring is no faster.
	defaultRing, maxRing = 8192, 1 << 15
	// defaultLink holds the messages of the longest step.
	defaultLink = 512
	// mostDetached bounds the bytes in the LPs' own copies of the records. In a
	// larger model few voxels lie near another LP's.
	mostDetached = 64 << 20
)

// Steps. Work is counted in events and arrivals.
const (
	// voxelsPerLP is the fewest active voxels that can keep an LP busy.
	voxelsPerLP = 128
	// chunk is the number of sequential events between two looks at the clock, and
	// clockedWork an LP's work between two.
	chunk, clockedWork = 8192, 512
	// rollbackSampling is the number of rollbacks for each that is timed. Reading
	// the clock twice costs about as much as a small rollback.
	rollbackSampling = 8
	// leadWork is the work that hides the time a cache line takes between cores.
	leadWork = 6
	// A step's work is the span to stepPower, over stepDivisor: a quarter of the longest
	// window and a twelfth of a short one, where late news causes most of the rollbacks.
	stepPower, stepDivisor = 4.0 / 3, 48
	// shortestStep is the nanoseconds that a cache line takes there and back. An LP that
	// looks more often only waits for it.
	shortestStep = 500
	// An LP publishes its clock when that has gained busySlack of the window, or idleSlack
	// if it has nothing to do. Less often would narrow its neighbours' windows.
	busySlack, idleSlack = 0.6, 0.2
	// roundsPerRing is how often an LP reports to GVT while it fills its ring, which
	// leaves room for the rounds by which GVT lags.
	roundsPerRing = 8
	// Early in a run it reports after firstRound and half of its events that stand, so that
	// the brake hears of thrashing before that is most of the run.
	firstRound = 16
	// fanIn is the number of children of an LP in GVT's tree. Each costs its parent a
	// cache miss in a round, and each level makes the round longer.
	fanIn = 4
)

// The window and the superstep, whose span is in events of the busiest LP.
const (
	// A span stays long enough to outweigh a step, and short enough for the ring.
	minSpan, maxSpan = 16, 2048
	// These are the times, in events, that go on a step, on a port's line that is
	// written or read, on an event that is undone, and on a superstep's barrier.
	stepCost, lineCost, undoCost, barrierCost = 3, 1, 6, 64
	// mostWaste is the share of events undone beyond which rollbacks breed.
	// Below narrowSpan up to twice that is borne, since the clocks' traffic then costs more.
	mostWaste, narrowSpan = 0.05, 90
	// The span is judged after spansPerSample of itself, since rollbacks come in
	// bursts. For the same reason a window moves by a root of what the sample asks,
	// and it shrinks faster than it grows.
	spansPerSample                        = 32
	windowDamping, mostShrink, mostGrowth = 0.25, 0.5, 1.2
	// superstepFactor is a change in a superstep that shows above the noise.
	superstepFactor = 1.25
	// paceMemory is what a round keeps of the mean time for an event. GVT lags by a
	// round or two, so the mean goes back about eight.
	paceMemory = 0.875
)

// The brake.
const (
	// These are events undone for each that stands. A burst overshoots both, and the
	// whole run must stay under 3.
	thrashing, tolerable = 2, 1
	// brakeSample is the events for each LP after which the brake is judged. Early in a
	// run both that and the debt are leastSample, and half of what stands.
	brakeSample, leastSample = 2048, 256
	// Its span starts at firstBrake, or at what stands on an LP if that is less. It falls to no less
	// than leastBrake, where the LPs all but take turns. It changes by a factor from mostBraking to mostRelease.
	firstBrake, leastBrake, mostBraking, mostRelease = 64, 0.125, 0.25, 2
	// mostDebt is the events that each LP may undo beyond thrashing. It is half a ring.
	mostDebt = 4096
	// leastHold is the events that stand on each LP before the brake lets go to see. The
	// burst that brings it back is then a few percent of them.
	leastHold = 64 * mostDebt
)

// A busy machine.
const (
	// A gap of shortestAbsence nanoseconds in a thread's work is a time slice lost. One
	// counts for no more than longestAbsence, since the process may have been stopped.
	shortestAbsence, longestAbsence = 700_000, 6_000_000
	// crowding is the share of its time that a crowded thread loses so.
	crowding = 0.2
)

// The first partition.
const (
	// significant is the square of the standard deviations by which the molecules in
	// half of a region must differ from its share before that is believed.
	significant = 9
	// leastWeight is that of an edge that nothing crosses, against 1 for the mean flux.
	leastWeight = 0.1
	// Beyond mostWeighted voxels few edges are cut, and weights would only cost memory.
	mostWeighted = 200_000
	// usualLead is the events by which one LP leads another. An edge with a much longer
	// delay causes no rollback, and loosestTie is left for the cost of its messages.
	usualLead, loosestTie = 16, 0.1
)

// Balancing.
const (
	// defaultRollbackInterval and defaultGain are the thresholds R and G. The gain
	// lets a flat face of a cubic lattice, with 1/5, move.
	defaultRollbackInterval, defaultGain = 50_000, 0.15
	// The load is reviewed after reviewPeriod nanoseconds, and more for each voxel:
	// a migration takes time in proportion to them, and so does every forecast.
	reviewPeriod, periodPerVoxel, periodPerForecastVoxel = 200_000, 100, 1000
	// Where events are dear a period has time for periodEvents, or it would measure noise.
	periodEvents = 2500
	// leastReviewed is the steps that a period needs. LPs that outnumber the cores get
	// little done in a period of wall time.
	leastReviewed = 8
	// A move of fullMove voxels or more may have been cut short, and its plan goes on.
	fullMove = 16
	// rateMemory is about how many periods the measured rate of events goes back, and
	// costMemory how many timed steps their cost. One step in costSampling is timed. That
	// follows a core which slows for some tens of milliseconds; moving for less would not pay.
	rateMemory, costMemory, costSampling = 5, 128, 16
	// The first review waits for firstPeriods, since one alone is mostly noise where molecules are few.
	firstPeriods = 2
	// ringSample is the records that a review looks at, which takes about a microsecond.
	ringSample = 256
	// A step that takes interrupted times as long as expected has lost its core for a
	// while, and counts as no longer than that.
	interrupted = 3
)
