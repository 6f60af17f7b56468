package mean

import (
	"cmp"
	"math"

	"pnsm/internal/base/network"
)

// A step sees a rate at four times, and its error says nothing of what lies between. So
// each rate that reads the time is examined first, and the step is cut to where all are
// smooth: it ends at a jump or a kink, and before a pulse that the bounds betray.

// cut is where a step must end. The laws see no time after last.
type cut struct {
	end, last float64
	// unbounded says that a rate had no bounds, so that a pulse may be hidden yet.
	unbounded bool
	// pole is nil unless a rate is about to become infinite.
	pole *fault
}

// heedTime returns a step, or a shorter one. The laws see some amounts, and only those that
// read any are examined again. It returns an error at a pole.
func (m *Method) heedTime(s step, amounts []float64, horizon float64, again bool) (step, error) {
	if !m.timed() {
		return s, nil
	}
	at, found := moment{amounts, s.start.High, false}, cut{end: s.end.High, last: s.last}
	local := false
	for _, c := range m.courses {
		switch {
		case again && !c.readsAmounts:
		case c.uniform:
			found = m.workers[0].examine(c, c.user.Voxel, at.time, found, horizon)
		default:
			local = true
		}
	}
	if local {
		m.each(m.chunks(), func(w *worker, c int) { m.results[c].cut = w.examineChunk(c, at, found, horizon, again) })
		for c := range m.results {
			own := m.results[c].cut
			found = cut{min(found.end, own.end), min(found.last, own.last), found.unbounded || own.unbounded, cmp.Or(found.pole, own.pole)}
		}
	}
	m.clock.Unbounded = m.clock.Unbounded || found.unbounded
	switch {
	case found.pole != nil:
		return s, m.explain(*found.pole)
	case found.last == s.last || s.start.Reading(found.end) == 0:
		return s, nil
	}
	return m.until(found.end, found.last, s.implicit), nil
}

func (w *worker) examineChunk(chunk int, at moment, found cut, horizon float64, again bool) cut {
	for _, c := range w.courses {
		if c.uniform || again && !c.readsAmounts {
			continue
		}
		for _, run := range c.runs[chunk] {
			for v := run.from; v < run.to; v++ {
				w.fill(c, v, at)
				found = w.examine(c, w.file[v], at.time, found, horizon)
			}
		}
	}
	return found
}

// examine cuts a step that begins at a time until a course is smooth in it, for the worker's
// inputs, which are those of a voxel of the mesh file.
func (w *worker) examine(c *course, voxel int32, from float64, found cut, horizon float64) cut {
	for _, i := range c.Inputs() {
		w.ends[i] = w.inputs[i]
	}
	g := graph{w: w, law: c.Timed, faint: faintest}
	if whole := g.over(from, found.last); whole.Most-whole.Least <= g.slight(whole.Least) {
		return found
	}
	for _, r := range [2]network.Span{g.over(w.clock.Changed, from), g.over(from, horizon)} {
		if r.Known() {
			g.faint = max(g.faint, faintShare*r.Most, -faintShare*r.Least)
		}
	}
	if found.pole == nil && g.nearsPole(from, horizon) {
		pole := c.user
		pole.Kind, pole.Voxel, pole.Value = network.Unbounded, voxel, g.at(from)
		found.pole = &pole
	}
	for range mostCuts {
		end, last := g.firstBreak(from, found.last)
		if last >= found.last {
			break
		}
		found.end, found.last = end, last
	}
	found.unbounded = found.unbounded || g.unbounded
	return found
}

// graph is a law as a function of the time alone.
type graph struct {
	w   *worker
	law network.Timed
	// faint is the least value that counts as the law's size.
	faint     float64
	unbounded bool
	// budget is the bounds that a search may still ask for.
	budget int
}

func (g *graph) at(time float64) float64 {
	g.w.inputs[g.w.timeInput] = time
	return g.law.Eval(g.w.inputs)
}

func (g *graph) over(from, to float64) (r network.Span) {
	g.w.inputs[g.w.timeInput], g.w.ends[g.w.timeInput] = from, to
	r.Least, r.Most = g.law.Bounds(g.w.inputs, g.w.ends)
	return r
}

// nearsPole reports whether the law has soared, and has no bounds just ahead. Steps would get
// past such a pole, with a finite integral that means nothing.
func (g *graph) nearsPole(time, horizon float64) bool {
	if !(math.Abs(g.at(time)) > soaring*math.Abs(g.at(time-float64(time/soaring)))) {
		return false
	}
	return !g.over(time, min(horizon, time+float64(time/soaring))).Known() && network.NearsPole(g.over, time)
}

// slight returns the change that does not matter to a law of some size.
func (g *graph) slight(size float64) float64 {
	return float64(solved * g.w.tolerance * max(size, g.faint))
}

// sketchNodes are uneven, so that no staircase or wave looks smooth at all of them.
var sketchNodes = [...]float64{0, 0.1180339887, 0.2535533906, 0.3660254038, 0.5075630252, 0.6180339887, 0.7548776662, 0.8793852416, 1}

// sketch is a graph's values at the nodes of an interval.
type sketch struct {
	times, values [len(sketchNodes)]float64
	least, most   float64
}

func (g *graph) sketch(from, to float64) (s sketch) {
	s.least, s.most = math.Inf(1), math.Inf(-1)
	for i, node := range sketchNodes {
		s.times[i] = min(from+float64(node*(to-from)), to)
		if node == 1 {
			s.times[i] = to
		}
		s.values[i] = g.at(s.times[i])
		s.least, s.most = min(s.least, s.values[i]), max(s.most, s.values[i])
	}
	return s
}

// cubic returns the value at a time of the cubic through four nodes.
func (s *sketch) cubic(nodes [4]int, time float64) (sum float64) {
	for _, i := range nodes {
		weight := 1.0
		for _, j := range nodes {
			if j != i {
				weight *= (time - s.times[j]) / (s.times[i] - s.times[j])
			}
		}
		sum += float64(weight * s.values[i])
	}
	return sum
}

// roughness returns the most by which a value departs from the cubic through its
// neighbours, and the interval of the first five nodes that come near that.
func (s *sketch) roughness() (most, from, to float64) {
	var departures [len(sketchNodes)]float64
	for i := 2; i < len(departures)-2; i++ {
		departures[i] = math.Abs(s.values[i] - s.cubic([4]int{i - 2, i - 1, i + 1, i + 2}, s.times[i]))
		most = max(most, departures[i])
	}
	first := 2
	for departures[first] < most/2 {
		first++
	}
	return most, s.times[first-2], s.times[first+2]
}

// firstBreak returns an earlier end for a step and the last time that it may see, or else
// the end that it was given.
func (g *graph) firstBreak(from, to float64) (end, last float64) {
	if to-from <= max(briefest*to, network.Step(0)) {
		return to, to
	}
	s := g.sketch(from, to)
	for i, value := range s.values {
		// The step must end on a fault, to find it.
		if !(math.Abs(value) <= math.MaxFloat64) || value < -timeExcuse*s.most && s.values[0] >= 0 && !g.w.signed {
			return s.times[max(i, 1)], s.times[max(i, 1)]
		}
	}
	size := max(s.most, -s.least)
	allowed := float64(roughShare*(s.most-s.least)) + g.slight(size)
	if rough, _, _ := s.roughness(); rough > allowed {
		return g.locate(s, size)
	}
	for i := range len(s.times) - 1 {
		first := min(max(i-1, 0), len(s.times)-4)
		h := hunt{g, &s, [4]int{first, first + 1, first + 2, first + 3}, 4 * allowed, float64(g.slight(size) * (to - from))}
		g.budget = mostBounds
		if time, found := h.search(s.times[i], s.times[i+1], s.values[i], s.values[i+1], 0); found {
			return time, time
		}
	}
	return to, to
}

// locate closes in on what makes a sketch rough. As the interval halves, a jump stays as rough,
// a kink gets half as rough, and a curve a sixteenth. A curve just halves the step.
func (g *graph) locate(s sketch, size float64) (end, last float64) {
	start, length := s.times[0], s.times[len(s.times)-1]-s.times[0]
	first, from, to := s.roughness()
	for to-from > max(briefest*to, network.Step(0)) {
		s = g.sketch(from, to)
		share := (to - from) / length
		rough, early, late := s.roughness()
		switch {
		case !(rough > first*share*share/16):
			return start + float64(length/2), start + float64(length/2)
		case rough <= sharpKink*max(size, g.faint):
			return to, to
		}
		from, to = early, late
	}
	before, after := g.at(from), g.at(to)
	for to-from > network.Step(0) {
		middle := from + float64((to-from)/2)
		if middle == from || middle == to {
			break
		}
		if value := g.at(middle); math.Abs(value-before) < math.Abs(value-after) {
			from, before = middle, value
		} else {
			to, after = middle, value
		}
	}
	return to, from
}

// hunt is the search for a pulse between two nodes of a smooth sketch.
type hunt struct {
	*graph
	sketch *sketch
	// A value is a pulse's if it is more than allowed from the cubic through some nodes.
	nodes   [4]int
	allowed float64
	// negligible is the area of a pulse that does not matter.
	negligible float64
}

// search looks in an interval with given values at its ends, as long as the bounds exceed
// those by much of the excess of the interval that it is half of.
func (h *hunt) search(from, to, before, after, outer float64) (time float64, found bool) {
	bounds, excess := h.over(from, to), math.Inf(1)
	if bounds.Known() {
		excess = max(bounds.Most-max(before, after), min(before, after)-bounds.Least)
	}
	middle := from + float64((to-from)/2)
	if excess*(to-from) <= h.negligible || excess < persistent*outer && outer <= math.MaxFloat64 || middle == from || middle == to {
		return 0, false
	}
	h.budget--
	if h.budget < 0 {
		h.unbounded = h.unbounded || !bounds.Known() && to-from > briefest*to
		return 0, false
	}
	value := h.at(middle)
	if !(math.Abs(value-h.sketch.cubic(h.nodes, middle)) <= h.allowed) {
		return middle, true
	}
	time, found = h.search(from, middle, before, value, excess)
	if found {
		return time, true
	}
	return h.search(middle, to, value, after, excess)
}
