package mean

// ROS34PW2 of Rang and Angermann is a W-method: it has order 3 whatever matrix stands in
// for the Jacobian. It is L-stable and stiffly accurate.
const (
	stages = 4
	gamma  = 4.3586652150845900e-01
)

// tableau is a linearly implicit formula in the form that needs no product with the
// Jacobian J. With f the rates and h the step, stage i solves
//
//	(I − γhJ) uᵢ = γh f(y + Σ state[i][j] uⱼ) + Σ carry[i][j] uⱼ + γh² drift[i] ∂f/∂t.
type tableau struct {
	state, carry     [stages][stages]float64
	node, drift      [stages]float64
	result, estimate [stages]float64
}

var rosenbrock = transform(
	[stages][stages]float64{{}, {8.7173304301691801e-01}, {8.4457060015369423e-01, -1.1299064236484185e-01}, {0, 0, 1}},
	[stages][stages]float64{
		{gamma},
		{-8.7173304301691801e-01, gamma},
		{-9.0338057013044082e-01, 5.4180672388095326e-02, gamma},
		{2.4212380706095346e-01, -1.2232505839045147e+00, 5.4526025533510214e-01, gamma},
	},
	[stages]float64{2.4212380706095346e-01, -1.2232505839045147e+00, 1.5452602553351020e+00, gamma},
	[stages]float64{3.7810903145369372e-01, -9.6042292212423178e-02, 0.5, 2.1793326075422950e-01},
)

// transform takes a formula's α and Γ, and the weights of its result and of its embedded one.
func transform(alpha, gammas [stages][stages]float64, weights, embedded [stages]float64) (t tableau) {
	var inverse [stages][stages]float64
	for i := range stages {
		inverse[i][i] = 1 / gamma
		for j := range i {
			for k := j; k < i; k++ {
				inverse[i][j] -= gammas[i][k] * inverse[k][j] / gamma
			}
			t.carry[i][j] = -gamma * inverse[i][j]
		}
	}
	for i := range stages {
		for k := range stages {
			t.node[i] += alpha[i][k]
			t.drift[i] += gammas[i][k]
			t.result[i] += float64(weights[k] * inverse[k][i])
			t.estimate[i] += float64((weights[k] - embedded[k]) * inverse[k][i])
			for j := range stages {
				t.state[i][j] += float64(alpha[i][k] * inverse[k][j])
			}
		}
	}
	return t
}

// implicitStep is like explicitStep. It reports whether its equations could be solved.
func (m *Method) implicitStep(s step) bool {
	if m.solver == nil {
		m.solver = newSolver(m)
	}
	m.each(m.chunks(), (*worker).findPeaks)
	m.setFloors()
	m.review(m.solver.slopes)
	reach, t := gamma*s.length, &rosenbrock
	m.solver.factor(reach)
	drift := m.findDrift(s)
	u, side := m.work[:], m.solver.side
	for i := range stages {
		at := moment{m.stage, s.timeAt(t.node[i]), false}
		if i > 0 {
			m.each(m.chunks(), func(_ *worker, c int) { m.combine(c, m.stage, m.amounts, t.state[i][:i], u) })
			m.prepare(at)
		}
		m.each(m.chunks(), func(w *worker, c int) {
			rate := m.rate
			if i > 0 {
				rate = m.nextRate
				w.rates(c, rate, at)
			}
			m.combine(c, side, nil, t.carry[i][:i], u)
			m.add(c, side, reach, rate)
			if drift != 0 {
				m.add(c, side, reach*t.drift[i]*drift, m.solver.change)
			}
		})
		found := m.solver.solve(u[i])
		if !found {
			return false
		}
	}
	m.each(m.chunks(), func(_ *worker, c int) { m.combine(c, m.next, m.amounts, t.result[:], u) })
	at := moment{m.next, s.timeAt(1), true}
	m.prepare(at)
	m.each(m.chunks(), func(w *worker, c int) {
		w.rates(c, m.nextRate, at)
		m.combine(c, m.spare, nil, t.estimate[:], u)
		m.add(c, m.spare, 0, m.nextRate) // a rate that is no number spoils the estimate
		w.weigh(c, m.spare, m.spare, s)
	})
	return true
}

// findDrift finds how much the rates change by the time alone, in a small part of a step.
// It returns the number of such parts in the step, or 0 if there is no change.
func (m *Method) findDrift(s step) float64 {
	at := moment{m.stage, s.timeAt(timeNudge), false}
	if !m.timed() || at.time == s.start.High {
		return 0
	}
	m.each(m.chunks(), func(_ *worker, c int) { m.set(c, m.stage, m.amounts) })
	m.prepare(at)
	m.each(m.chunks(), func(w *worker, c int) {
		w.rates(c, m.solver.change, at)
		m.add(c, m.solver.change, -1, m.rate)
	})
	return s.length / (at.time - s.start.High)
}
