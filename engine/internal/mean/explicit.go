package mean

// The formula of Bogacki and Shampine. Its last stage is the next step's first.
var (
	explicitNodes   = [3]float64{0.5, 0.75, 1}
	explicitWeights = [3][]float64{{0.5}, {0, 0.75}, {2.0 / 9, 1.0 / 3, 4.0 / 9}}
	// Their estimate is (z³ + z⁴)/48 for y' = zy, which is blind at z = −1: one step over a
	// decay's own time would pass with an error of 9%. The second, which is an eighth of the
	// distance to the midpoint rule, is z³/48.
	explicitErrors = [2][]float64{{-5.0 / 72, 1.0 / 12, 1.0 / 9, -1.0 / 8}, {1.0 / 36, -1.0 / 12, 1.0 / 18}}
)

// explicitStep leaves a step's result in next, its rates in nextRate, and its errors in the results.
func (m *Method) explicitStep(s step) {
	stages := [][]float64{m.rate, m.work[0], m.work[1], m.nextRate}
	states := [3][]float64{m.stage, m.otherStage, m.next}
	// A chunk's next state needs only its own rates, so one pass makes both.
	advance := func(w *worker, c, i int) {
		m.combine(c, states[i], m.amounts, w.times(s.length, explicitWeights[i]), stages)
	}
	m.each(m.chunks(), func(w *worker, c int) {
		w.findPeaks(c)
		advance(w, c, 0)
	})
	m.setFloors()
	for i, node := range explicitNodes {
		at := moment{states[i], s.timeAt(node), node == 1}
		m.prepare(at)
		m.each(m.chunks(), func(w *worker, c int) {
			w.rates(c, stages[i+1], at)
			if !at.judged {
				advance(w, c, i+1)
				return
			}
			m.combine(c, m.spare, nil, w.times(s.length, explicitErrors[0]), stages)
			m.combine(c, m.work[2], nil, w.times(s.length, explicitErrors[1]), stages)
			w.weigh(c, m.spare, m.work[2], s)
		})
	}
}

// prepare comes before the rates of a moment, and gives its clamps their levels.
func (m *Method) prepare(at moment) {
	if !m.timed() {
		return
	}
	m.setTime(at.time)
	if len(m.kinetics.Clamps) > 0 {
		m.each(m.chunks(), func(w *worker, c int) { w.setLevels(c, at) })
	}
}

// times returns some weights times a factor, until its next call.
func (w *worker) times(factor float64, weights []float64) []float64 {
	for i, weight := range weights {
		w.weights[i] = factor * weight
	}
	return w.weights[:len(weights)]
}
