package nsm

import "pnsm/engine/internal/method"

// The voxels, queues and LPs keep time on a clock whose zero is the origin. That
// is time 0, unless the clock would lack the digits for the events: then it is a
// timed change, or the event at which a voxel became too fast. Only the
// trajectory decides, so threads, samples and checkpoints have no say.

// reach sets the time, once all events up to a reading have happened on the way
// to a horizon.
func (m *Method) reach(reading, horizon float64) {
	m.store.SetPresent(reading)
	if reading >= m.origin.Reading(horizon) {
		m.State.Time = horizon
		return
	}
	m.FallShort(m.origin, reading, horizon)
}

// rezero moves the origin to the last event. The voxels must be deployed again.
func (m *Method) rezero(reading float64) {
	m.setOrigin(m.origin.Plus(reading))
	m.store.Rezero(reading)
	m.rezeroArrivals(reading)
}

// setOrigin tells the voxels too, whose laws read the true time.
func (m *Method) setOrigin(origin method.Instant) {
	m.origin = origin
	m.store.SetZero(origin.High, origin.Low)
}

// Pace gives no rate while the origin is time 0, for then the clock has the digits.
func (m *Method) Pace() (rate, since float64) {
	if m.origin == (method.Instant{}) {
		return 0, m.State.Time
	}
	m.gather()
	m.store.SetPresent(m.origin.Reading(m.State.Time))
	for v := range int32(m.Net.Voxels()) {
		rate += m.store.Rate(m.store.At(v))
	}
	return rate, m.origin.Reading(m.State.Time)
}
