package mean

// Tolerance is the default. The error of a whole run is then some 0.01 to 0.1%, which is
// below that of any mesh, and below the noise of a million molecules.
const Tolerance = 1e-4

// The error of an amount is taken relative to that amount plus a floor.
const (
	// tailShare is the floor's part of the species' largest amount in any voxel. The far
	// tail of a cloud changes by orders of magnitude in a step, and cannot set it.
	tailShare = 1e-3
	// The rest of the floor is so many of the model's units, which is a molecule unless
	// the model is smaller. Each decade costs a species that rises from 0 some 15 steps,
	// which one voxel can afford.
	meshDepth, voxelDepth = 1e-6, 1e-12
	// leastUnit is the unit of a model that is still empty.
	leastUnit = 0x1p-100
	// An error that moves a change by less than elapsedBlur of the time since the last
	// timed change does not count, nor one of timeBlur of the time if a law reads that.
	// No step could get closer to a switch in a law.
	elapsedBlur, timeBlur = 0x1p-42, 0x1p-50
)

// The length of a step.
const (
	// safety keeps the next step a little shorter than the estimate allows.
	safety = 0.85
	// A step is between these multiples of the one before.
	leastGrowth, mostGrowth = 0.1, 6
	// slightError is the part of the tolerance below which an error has no say in the next step.
	slightError = 1e-7
	// retreat shortens a step that met a fault, or whose equations had no solution.
	retreat = 0.25
	// stretch lets a step grow to reach the horizon, and spare a very short one.
	stretch = 1.05
	// stableStep is the longest explicit step, times the fastest rate at which a site
	// empties. Diffusion's eigenvalues reach twice that rate, and the formula takes 2.51.
	stableStep = 1.15
	// reviewEvery is the number of explicit steps for which that rate is trusted.
	reviewEvery = 16
)

// The choice between the two formulas. A price is an implicit step's work in explicit ones.
const (
	// heldBack is the share of the stable step from which stability may be what limits it.
	heldBack = 0.4
	// localPrice is without the iterations, each of which adds iterationPrice.
	localPrice, iterationPrice = 4, 1.5
	// firstIterations is the guess for a step's iterations before there has been one.
	firstIterations = 8
	// bargain is the share of its price that an implicit step must cover to be kept up.
	// It is below 1 so that the choice does not flicker.
	bargain = 0.6
	// After firstPatience steps that are held back the implicit formula gets a trial, and
	// after eagerness times fewer if the error promises success. A failure doubles that.
	firstPatience, mostPatience, eagerness = 32, 1 << 14, 8
)

// The linear solver.
const (
	// damping is that of Jacobi's smoothing, which undamped leaves a chequerboard alone.
	damping = 0.8
	// A level needs no coarser one if a molecule makes fewer than easyJumps in γ steps.
	easyJumps = 3
	// Aggregates come from two rounds of pairing, and from three if a voxel has richDegree
	// neighbours on average. They are then about two voxels wide in space, and four on a cable.
	richDegree = 4.5
	// weakTie is the usual threshold of algebraic multigrid. slenderest is the most that an
	// aggregate's bulk may be of its inner tie; a cube of eight has 3.
	weakTie, slenderest = 0.25, 8
	// A drift is strong if one flow along an edge is lopsided times the other.
	lopsided = 2
	// solved is the share of the tolerance that a solution's error may have.
	solved = 0.03
	// The iteration keeps so many directions, and gives up after mostIterations.
	directions, mostIterations = 8, 48
	// coarseIterations makes the cycle a K-cycle. A level gets them only if the visits to it are
	// then at most coarseWork of the work on the level before, or else just one.
	coarseIterations, coarseWork = 2, 0.8
	// Elimination loses digits in proportion to the step times the fastest rate. Each
	// factor of refineEvery in that product costs one round of refinement, up to mostRefinements.
	refineEvery, mostRefinements = 1e4, 3
)

// Laws.
const (
	// rampShare is the part of the floor below which a law is linear in what it consumes.
	rampShare = 1e-4
	// A law flattens if its ramp is steepRamp times as steep as the line to its value. A step that
	// overshoots such a ramp, or passes over a hump, counts as having overshotError.
	steepRamp, overshotError = 1.05, 8
	// nudge is the relative change of an amount that gives a law's slope, and a relative
	// change of the law below lostInRounding gives none.
	nudge, lostInRounding = 0x1p-26, 0x1p-40
	// timeNudge is the part of a step that gives the rates' slope in time.
	timeNudge = 0x1p-8
	// A law may be as far below zero as errors of excuse tolerances in its amounts explain,
	// or one of timeExcuse in the time.
	excuse, timeExcuse = 10, 1e-9
)

// Rates that follow the time.
const (
	// roughShare is the part of its range in a step by which a rate may depart from a cubic.
	// A sine then has four steps in a period at least.
	roughShare = 3e-4
	// faintShare is the part of its highest value up to the horizon below which a rate's
	// shape does not matter, or the foot of a Gaussian pulse would take hundreds of steps.
	// Nor does it below faintest, which is safely above the floats that lack digits.
	faintShare, faintest = 1e-9, 1e-200
	// A kink is located until it is sharpKink of the rate.
	sharpKink = 1e-10
	// Loose bounds halve with the interval. An excess that keeps persistent of its size is a pulse.
	persistent = 0.6
	// mostBounds limits the search between two samples, and mostCuts that in a step.
	mostBounds, mostCuts = 128, 64
	// A rate may be near a pole if it has grown soaring times in that part of the time.
	soaring = 0x1p10
	// briefest is the part of the time in which rounding hides a rate's shape.
	briefest = 0x1p-40
)

// Faults and triggers.
const (
	// A fault counts once it is within faultBlur of the time since the last change, or
	// within shortestStep seconds.
	faultBlur, shortestStep = 0x1p-30, 0x1p-300
	// mostAmount is beyond any model, and its cube is still a number.
	mostAmount = 1e100
	// A run has stalled if stallShare of stallWindow attempts failed or were cut short, and at
	// their pace the horizon is hopeless attempts away. Smooth equations hardly ever fail a step.
	stallWindow, stallShare, hopeless = 10_000, 0.1, 1e8
	// doubtfulDeficit is the number of tolerances below zero that draws a warning.
	doubtfulDeficit = 30
	// triggerProbes is the number of parts of a step at whose ends the triggers are asked.
	triggerProbes = 8
	// triggerBlur is the part of a step to which a trigger's time is found.
	triggerBlur = 0x1p-50
	// finestNoise is the most molecules by whose noise the engine is to judge a time.
	finestNoise = 1e8
)

// Threads.
const (
	// chunkVoxels keeps a chunk's rows of a dozen species in the first cache.
	chunkVoxels = 256
	// sitesPerLP is some 30 µs of work between two barriers.
	sitesPerLP = 8000
)

// The forecast.
const (
	// These are nanoseconds: for an event of the NSM, and in an explicit step for itself and
	// for each site, each edge of a species, each reaction of a voxel, and a law beyond that.
	eventCost, stepCost, siteCost, edgeCost, reactionCost, lawCost = 100, 1000, 10, 3, 6, 90
	// A run takes about usualSteps for its accuracy, and an implicit one on a mesh has usualPrice.
	usualSteps, usualPrice = 150, 25
	// mostChanges is the number of timed changes that are looked at.
	mostChanges = 4
)
