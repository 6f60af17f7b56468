package migrate

// The tuned constants of load balancing. All affect speed only. The thresholds R
// and G, and the length of a period, are the caller's.

// Both policies.
const (
	// crowded is the Capacity below which an LP neither asks for voxels nor offers them.
	// While it is off its core its neighbours can only wait, however little it has to do,
	// so the cure is fewer threads.
	crowded = 0.75
)

// The rollback policy.
const (
	// deadBand is the imbalance that is left alone, so that voxels do not swing back
	// and forth. Loads then differ by twice as much.
	deadBand = 0.025
	// patience is the imbalance beyond that which a neighbour's requests must add up to
	// before it gets voxels, over about claimMemory periods. A large one is served at
	// once, and passing noise never.
	patience, claimMemory = 0.25, 16
	// shedding is the part of the imbalance that an LP sheds.
	shedding = 0.8
	// passedOn is the part of its load above the mean that an LP passes along a chain.
	// Half as much lags behind MinCDE's wave, and all of it overloads the next LP.
	passedOn = 0.7
	// An LP below its fair load gets what fills it, or overfill of that load if that is more.
	overfill = 0.2
	// An LP with under starved times its fair load takes a foothold in one with over
	// overwhelmed times that, however far away.
	starved, overwhelmed = 0.7, 1.4
	// Among fewer than manyLPs every chain is short, and not worth a longer border.
	manyLPs = 8
	// heldBack is the share of short steps from which an LP looks for work.
	heldBack = 0.1
	// timedMessageCost is the work of a message that the timing of events leaves out,
	// in events.
	timedMessageCost = 0.3
	// A voxel's mean interval between rollbacks starts at firstInterval times R, so
	// that one straggler does not make it ask. It goes back about intervalMemory
	// rollbacks, since a voxel has few in a period.
	firstInterval, intervalMemory = 2, 2
)

// The forecast policy.
const (
	// tolerance is how far above the mean a load may be. It is what
	// mesh.Partition leaves, so that a fresh partition stays as it is.
	tolerance = 0.03
	// messageCost is the work of a message, in events.
	messageCost = 3
	// loadMemory is about how many periods the mean load goes back, since the
	// propensities of few molecules are noisy.
	loadMemory = 4
	// loadLag is how many times too low the mean may be before the first
	// migration. It starts at 0, and beyond that takes the measured load instead.
	loadLag = 2
)

// The choice of voxels.
const (
	// A move takes at most one in borderPerMove of the border's voxels, so that it is
	// short but outweighs the survey of that border, or leastLimit if that is more.
	borderPerMove, leastLimit = 2, 32
	// leastInternal stands for the edges within the LP of a voxel that has none. Its
	// gain is then finite, and higher than with one such edge.
	leastInternal = 0.5
)

// Lookahead.
const (
	// tight is the tie above which two voxels belong to one knot, and largestKnot the
	// most voxels that move for lookahead at once.
	tight, largestKnot = 0.5, 64
	// lookaheadSlack is how far such a move may take the destination's load above the
	// source's. It is what the balancer can make up within a few periods.
	lookaheadSlack = 0.25
	// lookaheadShare is the part of its voxels that an LP may move so in a period, Low's η.
	lookaheadShare = 0.2
	// longestRest is the most periods between two searches, which is some tens of milliseconds.
	longestRest = 63
)
