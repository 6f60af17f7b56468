package potential

import "math"

// A stimulus is an electrode's current, or the part of a rate or of a channel's clamp that follows
// the time. The past gives no sign of one that is smooth and brief, but its formula can be read ahead.

// readings returns a stimulus in the middles of equal parts of a step that ends at a time. It is
// not read at the ends, where it may just have jumped.
func (m *Membrane) readings(at func(time float64) float64, time float64, room *[mostReadings]float64) []float64 {
	length := time - m.Began
	values := room[:int(min(max(math.Round(length/lengthAt(firstLevel)), fewestReadings), mostReadings))]
	last := math.Nextafter(time, 0)
	for i := range values {
		values[i] = at(min(m.Began+float64(length*((float64(i)+0.5)/float64(len(values)))), last))
	}
	return values
}

// skipsStimulus reports whether the present step is too long for the middle of some stimulus to stand for it.
func (m *Membrane) skipsStimulus() bool {
	var room [mostReadings]float64
	for j := range m.circuit.Electrodes {
		e := &m.circuit.Electrodes[j]
		if e.Start < m.End && m.Began < e.Stop && bends(m.readings(e.At, m.End, &room)) {
			return true
		}
	}
	for _, signal := range m.circuit.Signals {
		if bends(m.readings(signal.At, m.End, &room)) {
			return true
		}
	}
	return false
}

// bends reports whether some values stray from the line between the first and the last.
func bends(values []float64) bool {
	first, last := values[0], len(values)-1
	slope, allowed := (values[last]-first)/float64(last), float64(mostBend*largest(values))
	for i, value := range values {
		if math.Abs(value-first-float64(slope*float64(i))) > allowed {
			return true
		}
	}
	return false
}

// meanOf returns the mean of a stimulus over a step that ends at a time. A step of the model's own
// may be of any length, and must still get the whole charge of a pulse. The sum is of differences,
// so that a constant stays exact.
func (m *Membrane) meanOf(at func(time float64) float64, time float64) float64 {
	middle := at(m.middle(time))
	if m.conductor.Step == 0 {
		return middle
	}
	var room [mostReadings]float64
	values, excess := m.readings(at, time, &room), 0.0
	for _, value := range values {
		excess += value - middle
	}
	return middle + excess/float64(len(values))
}
