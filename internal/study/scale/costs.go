package scale

import (
	"context"
	"sync/atomic"
	"time"

	"pnsm/engine"
	"pnsm/internal/base/cpus"
	"pnsm/internal/kernel/virtual"
)

// Measuring the costs.
const (
	// They are fitted on 2 to mostFitted LPs, whose steps differ enough in their events,
	// messages and ports to tell these apart, for fittedEvents events each.
	mostFitted, fittedEvents = 16, 1e6
	// The LPs run for about partEvents between two readings of the yardstick, which is less
	// than the tens of milliseconds for which a shared core keeps one speed.
	partEvents = 40_000.0
	// A step that takes preempted times as long as guessed has lost its core.
	preempted = 4
	// sweeps is enough for the fit to settle, though the kinds of work go together.
	sweeps = 100_000
	// lineTrips takes some tens of milliseconds.
	lineTrips = 100_000
)

// measure times the steps of real LPs, on one core, and fits each kind of work's cost. A core's
// speed can change by half meanwhile, so a step is timed in events of one thread that runs by turns.
func (s *Stretch) measure(ctx context.Context) (virtual.Costs, error) {
	guess := virtual.Reference // which only sets the order of the steps
	y := &yardstick{stretch: s}
	defer y.close()
	sequential, err := y.read(ctx)
	if err != nil {
		return guess, err
	}
	guess.Sequential, guess.Line = sequential, measureLine()
	guess.Each[virtual.Event] *= guess.Sequential / virtual.Reference.Sequential
	guess.Each[virtual.Undo] *= guess.Sequential / virtual.Reference.Sequential
	guess.Each[virtual.Look], guess.Each[virtual.Step] = 5, 100
	f := newFit(guess.Each)
	for lps := 2; lps <= mostFitted; lps *= 2 {
		if err := s.sample(ctx, lps, guess, y, f); err != nil {
			return guess, err
		}
	}
	costs := virtual.Costs{Line: guess.Line, Sequential: Median(y.readings)}
	for kind, cost := range f.solve(virtual.Work{virtual.Event: sequential}) { // an undo log makes no event cheaper
		costs.Each[kind] = cost * costs.Sequential / sequential
	}
	return costs, nil
}

// sample runs the start of the stretch on some LPs, and adds their steps to a fit, as if the core
// had kept the speed of the guess.
func (s *Stretch) sample(ctx context.Context, lps int, guess virtual.Costs, y *yardstick, f *fit) error {
	part, reading := fit{}, clockCost()
	sim, err := s.Begin(engine.Options{Threads: lps}, &virtual.Machine{Costs: guess, Watch: func(w virtual.Work, real int64) {
		if spent := float64(real) - 2*reading; spent < preempted*guess.Of(w) { // each half of a step is timed
			part.add(w, spent, 1/guess.Of(w)) // noise grows with a step's length
		}
	}})
	if err != nil {
		return err
	}
	defer sim.Close()
	before, err := y.read(ctx)
	for parts, done := s.strider(partEvents), 0.0; err == nil && sim.Time() < s.Until && done < fittedEvents; {
		var events, after float64
		events, _, err = parts.stride(ctx, sim)
		if err == nil {
			after, err = y.read(ctx)
			f.merge(&part, 2*guess.Sequential/(before+after))
		}
		part, before, done = fit{}, after, done+events
	}
	return err
}

// fit has the normal equations of a least-squares fit.
type fit struct {
	normal  [virtual.Kinds]virtual.Work
	moments virtual.Work
}

// newFit starts with one observation of each guess, which stands where there is no other.
func newFit(guess virtual.Work) *fit {
	f := &fit{}
	for kind, cost := range guess {
		var one virtual.Work
		one[kind] = 1
		f.add(one, cost, 1/cost)
	}
	return f
}

func (f *fit) add(w virtual.Work, spent, weight float64) {
	for i := range w {
		f.moments[i] += weight * w[i] * spent
		for j := range w {
			f.normal[i][j] += weight * w[i] * w[j]
		}
	}
}

// merge adds another's observations, with their times multiplied by a factor.
func (f *fit) merge(o *fit, factor float64) {
	for i := range f.normal {
		f.moments[i] += factor * o.moments[i]
		for j := range f.normal {
			f.normal[i][j] += o.normal[i][j]
		}
	}
}

// solve returns the best costs from a floor up, by Gauss and Seidel's method.
func (f *fit) solve(floor virtual.Work) virtual.Work {
	var c virtual.Costs
	for range sweeps {
		for i := range c.Each {
			c.Each[i] = max(c.Each[i]+(f.moments[i]-c.Of(f.normal[i]))/f.normal[i][i], floor[i])
		}
	}
	return c.Each
}

// clockCost returns the nanoseconds that reading the clock adds to an interval.
func clockCost() float64 {
	const batches, readings = 16, 256
	least := time.Hour
	for range batches {
		began, last := time.Now(), time.Duration(0)
		for range readings {
			last = time.Since(began)
		}
		least = min(least, last)
	}
	return float64(least) / readings
}

// measureLine bounces a word between two cores. Without two free ones it returns the reference's time.
func measureLine() float64 {
	claim := cpus.Take(2)
	if claim == nil {
		return virtual.Reference.Line
	}
	defer claim.Release()
	var ball atomic.Int64
	fastest := make(chan time.Duration, 2)
	for side := range int64(2) {
		go func() {
			claim.Pin(int(side))
			fastest <- rally(&ball, side)
		}()
	}
	if took := min(<-fastest, <-fastest); took < longestRally {
		return float64(took) / rallyTrips
	}
	return virtual.Reference.Line
}

// A rally of rallyTrips is timed, and the fastest counts, since another process may take
// either core. The game ends after longestRally in any case.
const rallyTrips, longestRally = 1000, 200 * time.Millisecond

func rally(ball *atomic.Int64, side int64) (fastest time.Duration) {
	start := time.Now()
	began, fastest := start, longestRally
	for turn := side; turn < lineTrips; turn += 2 {
		for looks := 1; ball.Load() != turn; looks++ {
			if looks%lineTrips == 0 && time.Since(start) > longestRally {
				return fastest
			}
		}
		ball.Store(turn + 1)
		if turn > side && (turn-side)%rallyTrips == 0 {
			began, fastest = time.Now(), min(fastest, time.Since(began))
		}
	}
	return fastest
}
