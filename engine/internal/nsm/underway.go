package nsm

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Between runs, the delayed arrivals are part of the trajectory's state. They lie with
// the LPs while there is a team, and otherwise with the sequential method.

// setDelays keeps up the handling of arrivals if some are under way, although the present
// rates may delay nothing: an event can stop the only species whose edges have delays.
func (m *Method) setDelays(underWay bool) {
	m.delays = m.given
	if m.delays == nil && underWay {
		m.delays = noDelays(m.kinetics)
	}
	m.sequential.delays = m.delays
}

func (m *Method) anyUnderWay() bool {
	if m.delays == nil {
		return false
	}
	return slices.ContainsFunc(m.transits(), func(t *transit) bool { return len(t.due) > len(t.cancelled) })
}

// disband ends the team, if there is one, and takes back its records and arrivals.
func (m *Method) disband() {
	m.gather()
	if m.team != nil && m.delays != nil {
		m.sequential.transit = transit{due: m.underWay()}
	}
	m.team = nil
}

// drain has the LPs of a finished run read all their messages. One that was cut short
// or halted leaves anti-messages from beyond GVT, and with them arrivals that do not stand.
func (t *team) drain() {
	for stirred := true; stirred; {
		stirred = false
		for _, lp := range t.lps {
			lp.flush(0)
		}
		for _, lp := range t.lps {
			lp.poll()
			stirred = stirred || len(lp.stirred) > 0
		}
	}
}

// transits returns all the places where arrivals lie.
func (m *Method) transits() []*transit {
	all := []*transit{&m.sequential.transit}
	for i := 0; m.team != nil && i < len(m.team.lps); i++ {
		all = append(all, &m.team.lps[i].transit)
	}
	return all
}

// underWay returns the arrivals in order.
func (m *Method) underWay() (all []arrival) {
	for _, t := range m.transits() {
		all = append(all, t.sorted()...)
	}
	slices.SortFunc(all, arrival.compare)
	return all
}

// begun is an arrival with the length of its delay, which is 0 for none.
type begun struct {
	arrival
	delay float64
}

// begunAt returns the delay that the event at which a team has halted began.
func (t *team) begunAt() begun {
	for _, lp := range t.lps {
		for i := range lp.history.records {
			r := &lp.history.records[i]
			if r.prevFrom == absent || endOf(r.key()) != t.board.gvt {
				continue
			}
			if a, delayed := lp.delays.of(r.key(), r.from(), r.to, r.effect); delayed {
				return begun{a, lp.delays.length(r.from(), r.to, r.effect)}
			}
		}
	}
	return begun{}
}

// rezeroArrivals moves their origin to the last event. A delay that began there gets back
// the digits that it lost.
func (m *Method) rezeroArrivals(reading float64) {
	b := m.sequential.begun
	m.disband()
	if b.delay > 0 {
		m.sequential.transit.cancel(b.arrival)
	}
	m.retime(-reading, 0)
	if b.delay > 0 {
		b.time = b.delay
		m.sequential.transit.add(b.arrival)
	}
}

// retime shifts the arrivals when the clock's origin has moved. None comes before now.
func (m *Method) retime(shift, now float64) {
	for _, t := range m.transits() {
		all := t.sorted()
		for i := range all {
			all[i].time = max(all[i].time+shift, now)
		}
		t.sorted() // rounding may have made ties
	}
}

// arrivalSize is an arrival's bytes in a snapshot: its time, order, voxel and effect.
const arrivalSize = 20

// underWaySize returns at least the bytes that appendUnderWay adds.
func (m *Method) underWaySize() int {
	size := 8
	for _, t := range m.transits() {
		size += arrivalSize * len(t.due)
	}
	return size
}

// appendUnderWay appends the arrivals and then their number.
func (m *Method) appendUnderWay(b []byte) []byte {
	all := m.underWay()
	for _, a := range all {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(a.time))
		b = binary.LittleEndian.AppendUint32(b, a.order)
		b = binary.LittleEndian.AppendUint32(b, uint32(a.to))
		b = binary.LittleEndian.AppendUint32(b, uint32(a.effect))
	}
	return binary.LittleEndian.AppendUint64(b, uint64(len(all)))
}

var errLength = errors.New("has the wrong length for this model")

// cutUnderWay takes the arrivals from the end of b, and returns the rest.
func (m *Method) cutUnderWay(b []byte) ([]byte, error) {
	end := len(b) - 8
	if end < 0 || binary.LittleEndian.Uint64(b[end:]) > uint64(end/arrivalSize) {
		return nil, errLength
	}
	start := end - arrivalSize*int(binary.LittleEndian.Uint64(b[end:]))
	m.disband()
	m.sequential.transit = transit{}
	for part := range slices.Chunk(b[start:end], arrivalSize) {
		word := func(at int) uint32 { return binary.LittleEndian.Uint32(part[at:]) }
		a := arrival{math.Float64frombits(binary.LittleEndian.Uint64(part)), word(8), int32(word(12)), int32(word(16))}
		if !(a.time >= 0) || !isDelayed(a.key()) || a.to < 0 || int(a.to) >= m.Net.Voxels() || !m.delays.canArrive(a.effect) {
			return nil, errors.New("has delayed molecules that do not fit this model")
		}
		m.sequential.transit.add(a)
	}
	return b[:start], nil
}

func (d *delays) canArrive(effect int32) bool {
	return effect >= 0 && effect < d.species || slices.ContainsFunc(d.reactions, func(c completion) bool { return c.effect == effect })
}
