package nsm

import "math"

// brake keeps any mode from thrashing. While the LPs undo more than thrashing events for
// each that stands, it imposes a window that brings that down to tolerable, and it lets
// go when that window has grown wide, or now and then to see. A mode that undoes less never feels it.
type brake struct {
	// span is that window in events of the busiest LP, or 0 while the brake is off.
	span float64
	// executed and undone add up the rounds since span was last judged.
	executed, undone uint64
	// debt is the events undone beyond thrashing, which calmer rounds pay off. A single
	// deep rollback does not run up enough to matter.
	debt float64
	// stood counts the events that stand. While they are few, the brake is quicker to act.
	stood float64
	// release is what stood will be when the brake lets go to see. Without that, one burst
	// would hold for ever a mode that undoes between tolerable and thrashing.
	release float64
}

func (b *brake) update(r *report, lps uint64) {
	b.executed += r.executed
	b.undone += r.undone
	if float64(b.executed) < min(float64(brakeSample*lps), leastSample+b.stood/2) {
		return
	}
	undone, stood := float64(b.undone), float64(b.executed)-float64(b.undone)
	b.executed, b.undone, b.debt = 0, 0, max(b.debt+undone-thrashing*stood, 0)
	b.stood = max(b.stood+stood, 0)
	switch {
	case b.span > 0:
		b.span, b.debt = max(b.span*min(max(math.Sqrt(tolerable*max(stood, 1)/undone), mostBraking), mostRelease), leastBrake), 0
	case b.debt > min(mostDebt*float64(lps), leastSample+b.stood/2):
		b.span, b.release = min(1+b.stood/float64(lps), firstBrake), 2*b.stood+leastHold*float64(lps)
	}
	if b.span > maxSpan || b.stood > b.release {
		b.span = 0
	}
}
