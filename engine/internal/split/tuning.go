package split

// Tolerance is the default. With a fixed step, it is what a voxel's own leaps go by.
const Tolerance = 0.01

// Accuracy.
const (
	// A molecule leaves its voxel in one leap with a chance of mostLeaving at most. At 1 the
	// chain is periodic on a lattice. The chance is also at most leavingPerTolerance times
	// the tolerance, so that errors which the noise hides from the survey fall with it too.
	mostLeaving, leavingPerTolerance = 0.75, 75
	// noiseDoubt is the standard deviations by which roughness must exceed that of noise.
	// spotDoubt is the same for the roughest voxel, which may be one in a million.
	noiseDoubt, spotDoubt = 2, 5
	// latentWeight is how much a reaction that lacks a reactant counts in the survey. It
	// decides the step where nothing else happens, as before a lone channel opens.
	latentWeight = 1e-3
	// After a change, diffusion evens things out at a rate of about one over the time since.
	// So a step is at most rampShare × √tolerance of that time.
	rampShare = 2
	// A rate that follows time may vary by courseSpread × tolerance within a step. Its
	// value in the middle is then within the tolerance.
	courseSpread = 2
	// mostBlind is how many of the shortest steps in a row may lack bounds on such a rate.
	mostBlind = 64
	// A count is large from largeCount / √tolerance on: 24 by default. What a leap leaves
	// out falls with the square of the count.
	largeCount = 2.4
	// In one leap, a channel's rate of relaxation may change by mostBend × √tolerance of
	// itself, and so may a species that another channel reads, beyond sharedNoise standard
	// deviations.
	mostBend, sharedNoise = 1.5, 3
	// A law is not tried along a change of under slightChange × tolerance of a count, nor along
	// a net inflow within inflowDoubt standard deviations of its noise, which each voxel has on its own.
	slightChange, inflowDoubt = 0.1, 3
	// After relaxed times of relaxation, a channel has forgotten all but e^−12 of its start.
	relaxed = 12
	// warnAbove is the estimated error from which a fixed step draws a warning.
	warnAbove = 0.05
)

// Pacing.
const (
	// A survey is made once the work since the last is surveyEvery times its own, and
	// at the latest after mostUnsurveyed steps, or when a rate that follows time may have
	// changed by mostDrift of itself.
	surveyEvery, mostUnsurveyed, mostDrift = 10, 12, 0.2
	// But where a survey costs more than all those steps, as on a nearly empty mesh, there may be
	// up to sparseUnsurveyed.
	sparseUnsurveyed = 100
	// A slow species may let up to mostLag steps pass and then diffuse through all, if that is
	// lagShare of its own longest step at most. The rest is for the sample, which comes just after.
	mostLag, lagShare = 8, 0.3
	// roughLeaps is how many leaps that roughness has shortened go by one survey.
	roughLeaps = 16
	// A step is meant to do no more than mostWork, so that an interrupt is soon seen.
	// Steps that only this limits grow by mostGrowth.
	mostWork, mostGrowth = 1e8, 8
	// burst is how many exact events pass before a voxel asks again whether to leap.
	burst = 48
	// A channel leaps if it would have more than fewEvents. A cluster does so if it would
	// have that many for each of its channels.
	fewEvents = 6
	// mostLevels bounds the halvings of a leap, so that its ticks can be counted.
	mostLevels = 30
	// pipeBurden is the work of a voxel's turn if it is a fast one, over that of another's.
	pipeBurden = 1.25
	// mostTrialWork is what Predict may spend on trying out the reactions of one state.
	mostTrialWork = 20_000_000
	// mostChanges is how many timed changes Predict looks beyond.
	mostChanges = 8
)

// Threads.
const (
	// blockVoxels is the grain of the LPs' shares, and of sums.
	blockVoxels = 32
	// An LP needs voxelsPerLP and, in each step, workPerLP to be worth its barriers.
	voxelsPerLP, workPerLP = 64, 20_000
	// Once the LPs have each spent weighEvery nanoseconds, their shares move by biasGain of the
	// difference in time, and by mostBias in all. More would follow other programs' bursts.
	weighEvery, biasGain, mostBias = 2_000_000, 0.4, 0.2
	// A phase with less than sharedWork is left to the leader.
	sharedWork = 4000
)

// Work is counted in about nanoseconds. It decides between walking and leaping, so these
// costs are part of the trajectory.
const (
	costScan     = 1   // looking at a site
	costBlock    = 8   // finding a block empty
	costSite     = 10  // finding which of a site's molecules walk
	costJump     = 12  // a jump of a walk
	costMover    = 2   // sending one molecule of a leap
	costBinomial = 22  // a binomial draw
	costTick     = 60  // a tick of a leap, beyond its voxels
	costWay      = 6   // a reaction's propensity
	costEvent    = 25  // an exact reaction
	costLeap     = 180 // a channel's leap
	costChord    = 200 // trying a law along a change
	costStep     = 200 // a step, beyond its voxels
	costNSM      = 110 // an event of the NSM
)
