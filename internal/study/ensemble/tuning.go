package ensemble

import "time"

// These decide speed and memory, and never the results.
const (
	// spanTime is how long a span should last for the lock that hands it out and
	// the write that ends it not to show.
	spanTime = 4 * time.Millisecond
	// spansEach is the fewest spans for each worker into which what is left is cut.
	// So spans shrink towards the end, and the workers finish together.
	spansEach = 4
	// shortestRound is long enough for the workers to start.
	shortestRound = 10 * time.Millisecond
	// progressEvery is often enough for a display to look alive.
	progressEvery = 200 * time.Millisecond

	// maxBuffer bounds the bytes of finished records that a worker holds.
	maxBuffer = 1 << 20
	// logBuffer saves most system calls, and is small since a merge has one for
	// each of up to MaxShards logs.
	logBuffer = 1 << 15
	// sumsAtOnce is how many sums a checkpoint encodes for one write: enough for the
	// write not to show, and little beside the sums themselves.
	sumsAtOnce = 1 << 14
	// sumLocks is enough locks that workers at different samples seldom share one.
	sumLocks = 16
)

// The values inside a range are rounded to rangeDigits, which is more than any rate
// is known to, or to more where that would move one by over rangeSlack of a step.
// They are part of an ensemble's identity, so these two must stay as they are.
const (
	rangeDigits = 6
	rangeSlack  = 1e-4
)

// resavedMeans is the relative change in mean.csv that is put down to a spreadsheet,
// which keeps nine digits or more when it saves the file.
const resavedMeans = 1e-8

// maxPrivateSums is the most voxel sums of which each worker keeps its own. A
// small model would have them all fighting over a few cache lines. A large one
// would take the memory once for each core, and spends long between samples.
// Tests lower it.
var maxPrivateSums = 1 << 18

// mostWarned is the most combinations whose warnings a sweep repeats, to keep them to a
// few lines.
const mostWarned = 5
