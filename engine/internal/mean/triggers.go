package mean

// Only a model of one voxel has triggers, so its sites are in the state's order.

// turns reports whether a trigger would have turned, on a copy of the state with other amounts.
func (m *Method) turns(amounts []float64, time float64) bool {
	state, p := &m.run.State, &m.probe
	p.Time, p.Seed, p.Replicate = time, state.Seed, state.Replicate
	p.Amounts, p.Memory = append(p.Amounts[:0], amounts...), append(p.Memory[:0], state.Memory...)
	p.Counts = append(p.Counts[:0], state.Counts...)
	p.RoundAmounts()
	return m.net.Script.Triggered(p)
}

// heedTriggers shortens a good step to end just after the first trigger turns, and leaves
// its result in next.
func (m *Method) heedTriggers(s step) step {
	// A trigger may turn and turn back within the step.
	for i := 1; i < triggerProbes; i++ {
		share := float64(i) / triggerProbes
		m.interpolate(s, share)
		if m.turns(m.stage, s.timeAt(share)) {
			s = m.lasting(share*s.length, s.implicit)
			m.try(s)
			break
		}
	}
	if !m.turns(m.next, s.end.High) {
		return s
	}
	whole, before := s.length, 0.0
	for s.length-before > triggerBlur*whole {
		shorter := m.lasting((before+s.length)/2, s.implicit)
		shorter.last = min(shorter.last, s.last)
		m.try(shorter)
		if m.turns(m.next, shorter.end.High) {
			s = shorter
		} else {
			before = shorter.length
		}
	}
	m.try(s)
	return s
}

// interpolate sets stage to the state after a share of the last attempt, by Hermite's
// cubic. The rates of a stiff species magnify its error, so an implicit step gets a line.
func (m *Method) interpolate(s step, share float64) {
	for i, old := range m.amounts {
		change := m.next[i] - old
		m.stage[i] = old + float64(share*change)
		if !s.implicit {
			early, late := float64(s.length*m.rate[i])-change, change-float64(s.length*m.nextRate[i])
			m.stage[i] += float64(share * (1 - share) * (float64((1-share)*early) + float64(share*late)))
		}
	}
}

// triggered shows the present state to the script, and reports whether it has a change to make.
func (m *Method) triggered() bool {
	state := &m.run.State
	kept := state.Time
	state.Time = m.clock.Now.High
	m.Unload()
	state.RoundAmounts()
	fires := m.net.Script.Triggered(state)
	state.Time = kept
	return fires
}
