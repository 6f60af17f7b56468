package rdme

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// An estimate is for one time. Where laws vary, the forecast moves it through
// stretches in which they are about steady, and a rate is also judged at its extremes.

const (
	// calmShare is the most that a signal changes within a stretch, as a share of its
	// value there or of its whole range, whichever is less.
	calmShare = 0.1
	// faintShare of its range is the least that counts as a signal's value.
	faintShare = 1e-3
	// briefShare of a period is the shortest stretch, which passes a step in a law.
	briefShare = 1e-7
	// peakHalvings finds an extreme to a billionth of the period.
	peakHalvings = 30
)

// signal is a part of a law that reads the time and nothing else that varies.
type signal struct{ *expr.Program }

// newSignal takes an expression that has no leaves but numbers and the time.
func newSignal(n *expr.Node) (signal, error) {
	program, err := expr.Compile(n, func(*expr.Node) (expr.Binding, error) { return expr.Input(0), nil })
	return signal{program}, err
}

func (s signal) over(from, to float64) (least, most float64) {
	return s.Bounds([]float64{from}, []float64{to})
}

// signals returns those of an expression.
func (t *typical) signals(e model.Expr) (signals []signal) {
	p := &t.c.parameters
	if !p.variesWithTime(e.Node, t.values) {
		return nil
	}
	for _, part := range expr.Parts(p.fold(e.Node, t.values), readsTime) {
		s, _ := newSignal(part) // it has been checked
		signals = append(signals, s)
	}
	return signals
}

// allSignals returns those of every reaction, and of the clamps that hold.
func (t *typical) allSignals() (signals []signal) {
	for i := range t.c.reactions {
		if r := &t.c.reactions[i]; r.timed {
			signals = slices.Concat(signals, t.signals(r.source.Rate), t.signals(r.source.Propensity))
		}
	}
	for _, k := range t.c.clamps {
		if k.holds(t.start) {
			signals = append(signals, t.signals(k.Level)...)
		}
	}
	return signals
}

// at returns the estimate with the same densities at another time.
func (t *typical) at(time float64) *typical {
	then := *t
	then.values = t.c.parameters.at(t.values, time)
	return &then
}

// calmFor returns how long all the signals stay about steady from a time on, up to a
// first guess.
func calmFor(signals []signal, p period, now, length float64) float64 {
	brief := briefShare * (p.end - p.start)
	for _, s := range signals {
		least, most := s.over(p.start, p.end)
		whole := most - least
		for length > brief {
			least, most = s.over(now, now+length)
			scale := max(math.Abs(least), math.Abs(most))
			if finite(whole) {
				scale = min(whole, max(scale, faintShare*whole))
			}
			if most-least <= calmShare*scale {
				break
			}
			length /= 2
		}
	}
	return length
}

// followSignals is follow for a period in which laws vary.
func (t *typical) followSignals(p period, signals []signal, strides *int) (stages []stage, now float64) {
	c := t.c
	// A stretch visits every voxel of a clamp, and of a rate that varies in space too.
	cost := 1
	if len(c.clamps) > 0 || slices.ContainsFunc(c.reactions, func(r reaction) bool { return r.timed && r.spatial }) {
		cost += maxStrides * c.net.Voxels() / estimateWork
	}
	length := p.end - p.start
	now = p.start
	for now < p.end {
		*strides -= cost
		length = calmFor(signals, p, now, min(2*length, p.end-now))
		stretch := period{now, min(p.end, now+length), p.rates}
		if *strides <= 0 || stretch.end <= now {
			break
		}
		then := t.at(now + float64(length/2))
		then.holdClamped()
		var more []stage
		more, now = then.follow(stretch, strides)
		stages = append(stages, more...)
		if now < stretch.end {
			break
		}
	}
	return stages, now
}

// holdClamped sets the species whose clamps vary to the mean level of their reservoirs.
func (t *typical) holdClamped() {
	for s := range t.density {
		if t.levelVaries(s) {
			t.density[s] = 0
		}
	}
	t.addClamps()
}

// levelVaries reports whether a clamp holds a species at a level that varies.
func (t *typical) levelVaries(species int) bool {
	return slices.ContainsFunc(t.c.clamps, func(k clamp) bool {
		return k.species == species && k.holds(t.start) && t.c.parameters.variesWithTime(k.Level.Node, t.values)
	})
}

// findDriven says of each species whether something that varies with time acts on it,
// directly or not.
func (t *typical) findDriven() []bool {
	driven := make([]bool, len(t.density))
	for _, s := range t.c.net.Clamped {
		driven[s] = t.levelVaries(s)
	}
	isDriven := func(s int) bool { return driven[s] }
	more := slices.Contains(driven, true) || slices.ContainsFunc(t.c.reactions, func(r reaction) bool { return r.timed })
	for more {
		more = false
		for i := range t.c.reactions {
			r := &t.c.reactions[i]
			if !r.timed && !slices.ContainsFunc(t.dependsOn(r), isDriven) {
				continue
			}
			for _, change := range r.Change {
				if s := change.Species; !driven[s] && !t.held[s] {
					driven[s], more = true, true
				}
			}
		}
	}
	return driven
}

// extremes returns estimates for the times at which a part of a reaction's law is
// highest and lowest. A model that says nothing of its end has none.
func (run *course) extremes(r *reaction) (estimates []*typical) {
	c := run.c
	last := c.net.Run.Until
	if last == 0 && c.beyond != nil {
		last = c.beyond.time
	}
	for _, p := range run.periods {
		end := min(p.end, last) * (1 - timeSlack)
		if !r.timed || end <= p.start {
			break
		}
		for _, s := range slices.Concat(p.rates.signals(r.source.Rate), p.rates.signals(r.source.Propensity)) {
			estimates = append(estimates, p.rates.at(s.peak(p.start, end, 1)), p.rates.at(s.peak(p.start, end, -1)))
		}
	}
	return estimates[:min(len(estimates), 2*maxEstimates)]
}

// peak returns the first time at which sign times the signal is highest. Where its
// bounds are loose it may find a lower peak.
func (s signal) peak(from, to, sign float64) float64 {
	top := func(from, to float64) float64 {
		least, most := s.over(from, to)
		return max(sign*least, sign*most)
	}
	for range peakHalvings {
		if middle := (from + to) / 2; top(middle, to) > top(from, middle) {
			from = middle
		} else {
			to = middle
		}
	}
	if sign*s.Eval([]float64{from}) >= sign*s.Eval([]float64{to}) {
		return from
	}
	return to
}

// immediate returns what a reaction changes at once, and the delay of the rest.
func (t *typical) immediate(r *reaction) (change []network.Term, delay float64) {
	if !r.source.Delay.Given() {
		return r.Change, 0
	}
	delayed := r.Reaction
	_ = t.c.delay(r, t.values, &delayed) // the rehearsal has passed
	return delayed.Change, delayed.Delay
}

// firstArrival returns the time before which no delayed product can appear. The
// forecast and the trials keep no firings that are under way, so they end there.
func (t *typical) firstArrival() float64 {
	first := math.Inf(1)
	for i := range t.c.reactions {
		if _, delay := t.immediate(&t.c.reactions[i]); delay > 0 {
			first = min(first, t.now()+delay)
		}
	}
	return first
}
