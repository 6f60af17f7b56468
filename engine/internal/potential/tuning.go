package potential

// The solver.
const (
	// A graph is eliminated exactly if that fills in at most mostFill links for each node,
	// beyond which a multigrid solve is cheaper, and takes at most spareWork operations and
	// mostWork for each node. The search for an order gives up there, after a second or so.
	mostFill, mostWork, spareWork = 100, 1500, 5e7
	// A factor is made afresh for each step if that costs less than so many passes over it and
	// the matrix. An older one needs three or four iterations in each of the three solves.
	freshPasses = 12
	// keptFactors is the number of step lengths whose factors are kept. A run mostly goes between
	// firstLevel and 0.
	keptFactors = 6
	// A link is strong if it has this share of its node's strongest. A slow mode hardly
	// changes across one, so multigrid merges its ends.
	strongLink = 0.25
	// Iterations end when no node is off by more than this share of the largest change in the
	// step, or by leastError mV, which is rounding. That is below the step's own error, and does
	// not add up: the charge is exact, and the next step evens out what lies in the wrong place.
	relativeError, leastError = 1e-4, 1e-13
	// mostIterations is there to end a solve that cannot converge. A sound one takes tens at most.
	mostIterations = 1000
)

// The choice of step, in seconds and mV.
const (
	// Steps are longestStep over a power of two. Nothing is ever taken back, so that is how
	// late the potential can be to answer what the past gave no sign of.
	longestStep = 100e-6
	// A model starts at firstLevel halvings, 3 µs, and again after each switch.
	firstLevel = 5
	// The halvings that each cause can ask for. Gates faster than 12.5 µs follow the potential
	// at once, and how far that moves then decides. The noise of single channels spoils every
	// forecast, and shorter steps than 3 µs would only follow it. 0.1 µs is the end.
	gateLevel, noiseLevel, lastLevel = 3, 5, 10
	// A step is halved if the rates were frozen more than mostMiss from the potential at its
	// middle, or if that moved by more than mostMove: the steepest gates change e-fold in 4 mV.
	mostMiss, mostMove = 0.1, 4.0
	// It is also halved, down to firstLevel, if a stimulus would leave a straight line within it by
	// more than this share of its size. The value in the middle is then within 1% of the mean.
	mostBend = 0.02
	// A stimulus is read once in each step of firstLevel, but between these numbers of times.
	fewestReadings, mostReadings = 4, 32
	// It is doubled after calmSteps in a row that would have passed at twice the length.
	calmSteps = 4
	// fullDrive is about the most that drives a current through a channel.
	fullDrive = 100.0
	// thermalEnergy is kT at 290 K, in pC × mV. That is near enough to any cell's to choose a step by.
	thermalEnergy = 4e-6
	// A step draws a warning beyond these. Hodgkin and Huxley's axon stays within them at 25 µs,
	// where its spikes are within 0.1% of their times. At 100 µs they are nearly 1% late.
	warnMiss, warnMove = 3.0, 15.0
	// A step that is longer than the membrane's time constant draws one if it moves so far.
	warnRelaxation = 1.0
	// sliver is the least part of a step that is worth taking before or after a switch.
	sliver = 0.01
	// rounding is the share of a step by which two times may differ and stand for the same.
	rounding = 1e-9
)

// runaway is the potential, in mV, at which a run stops. A membrane breaks down before that.
const runaway = 1000
