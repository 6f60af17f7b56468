package potential

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"pnsm/internal/base/network"
)

// Membrane is the stepped potential of one simulation. A step goes so:
//
//	Begin   chooses its End, and tunes the rates for it
//	        the chemistry runs until End
//	Finish  moves the potential there
//
// Adopt and then Count come between two steps, whenever the script has changed anything.
type Membrane struct {
	// Species are those whose amounts it needs, at each of the conductor's sites.
	Species []int
	net     *network.Network
	// place has the index in Species of each that is there.
	place     []int
	conductor *network.Conductor
	circuit   *network.Circuit
	// own is source with live columns of its own.
	source, own *network.Kinetics
	// coarsest is the fewest halvings of the step that source allows.
	coarsest int32
	driven   driven

	progress
	// potential is each node's at Began, and trend what the last step added to it.
	potential, trend []float64
	// amounts are those at Began, indexed [site × len(Species) + species].
	amounts []float64

	// frozen is the potential that the rates have in this step, and next and mean scratch space.
	frozen, next, mean []float64
	stepper            stepper
}

// progress is all that a snapshot needs besides the vectors. Its fields are exported for that.
type progress struct {
	// The present step runs from Began to End, and the one before it took Last seconds.
	Began, End, Last float64
	pace
	record
}

// New returns the Membrane of a network whose potential is stepped, with some of its rates.
// Reset or Restore follows.
func New(net *network.Network, k *network.Kinetics) *Membrane {
	m := &Membrane{net: net, conductor: net.Conductor, place: make([]int, len(net.Species)), stepper: newStepper(net.Conductor)}
	for _, o := range k.Circuit.Ohmic {
		if o.Channel != network.Leak {
			m.Species = append(m.Species, o.Channel)
		}
	}
	for _, f := range k.Circuit.Fluxes {
		m.Species = append(m.Species, f.Entered, f.Left)
	}
	slices.Sort(m.Species)
	m.Species = slices.Compact(m.Species)
	for i, species := range m.Species {
		m.place[species] = i
	}
	allot(len(m.conductor.Voxels), &m.potential, &m.trend, &m.frozen, &m.next)
	allot(len(m.conductor.Sites)*len(m.Species), &m.amounts, &m.mean)
	return m
}

// Reset goes back to the initial potential, at a time.
func (m *Membrane) Reset(time float64) {
	m.progress = progress{Began: time, End: time, pace: pace{Switched: true}}
	copy(m.potential, m.conductor.Initial)
	clear(m.trend)
}

// Adopt takes the script's rates, and returns those to give the method. They are the same
// pointer for as long as the script's are.
func (m *Membrane) Adopt(k *network.Kinetics) *network.Kinetics {
	if k == m.source {
		return m.own
	}
	own := *k
	own.Columns = slices.Clone(k.Columns)
	for _, c := range k.Live {
		own.Columns[c] = slices.Clone(k.Columns[c])
	}
	m.source, m.own, m.circuit = k, &own, k.Circuit
	m.coarsest, m.driven = m.coarsestLevel(), m.findDriven()
	return m.own
}

// driven has the clamps of channels that vary with time, and the place of each among the amounts.
type driven struct {
	network.Kinetics
	places []int
}

func (m *Membrane) findDriven() (d driven) {
	d.Columns = m.source.Columns
	for _, c := range m.source.Clamps {
		site, onMembrane := slices.BinarySearch(m.conductor.Membrane, c.Voxel)
		if c.Varies() && onMembrane && slices.Contains(m.Species, c.Species) {
			d.Clamps, d.places = append(d.Clamps, c), append(d.places, site*len(m.Species)+m.place[c.Species])
		}
	}
	return d
}

// Count takes the amounts with which a step begins, where the script may have changed them.
func (m *Membrane) Count(amounts []float64) { copy(m.amounts, amounts) }

// Begin starts a step, which ends no later than the script's next change. It is told whether
// the script has just made one.
func (m *Membrane) Begin(due float64, changed bool) error {
	m.plan(min(due, m.circuit.Break(m.Began)), changed)
	return m.Tune()
}

// Tune sets the live columns for the present step.
func (m *Membrane) Tune() error {
	// After a short step the trend says little, so it is never followed for longer than it lasted.
	ahead := 0.0
	if m.Last > 0 {
		ahead = min(m.lengthTo(m.End)/(2*m.Last), 1)
	}
	for v := range m.frozen {
		m.frozen[v] = m.potential[v] + float64(ahead*m.trend[v])
	}
	if m.circuit.Gate == nil {
		return nil
	}
	return m.circuit.Gate.Tune(m.middle(m.End), m.frozen, m.own.Columns, 0, len(m.conductor.Sites))
}

// Live reports whether any rate follows the potential.
func (m *Membrane) Live() bool { return m.circuit.Gate != nil }

// Finish ends the step at a time, which is its End unless a trigger has come first. The
// membrane has some amounts then.
func (m *Membrane) Finish(time float64, amounts []float64) error {
	if time == m.Began {
		return nil
	}
	if err := m.reach(m.next, time, amounts); err != nil {
		return err
	}
	m.review(time)
	for v, next := range m.next {
		m.trend[v] = next - m.potential[v]
	}
	if m.Switched { // what a switch does at once is no trend
		clear(m.trend)
	}
	m.Switched = time == m.circuit.Break(m.Began)
	m.potential, m.next = m.next, m.potential
	m.Last, m.Began = m.lengthTo(time), time
	m.Count(amounts)
	return nil
}

// Potential returns each node's at the start of the present step.
func (m *Membrane) Potential() []float64 { return m.potential }

// At returns each node's potential at a time in the present step, when the membrane has some
// amounts. It is what a step that ended there would give, and leaves no trace. The slice is
// valid until the next call of any method.
func (m *Membrane) At(time float64, amounts []float64) []float64 {
	if time-m.Began <= rounding*m.nominal() {
		return m.potential
	}
	if err := m.reach(m.next, time, amounts); err != nil { // which the step's end will meet
		return m.potential
	}
	return m.next
}

func (m *Membrane) parts() []any { return []any{&m.progress, m.potential, m.trend, m.amounts} }

// Append appends all that Restore needs.
func (m *Membrane) Append(b []byte) []byte {
	for _, part := range m.parts() {
		b, _ = binary.Append(b, binary.LittleEndian, part) // fails only for a type of no fixed size
	}
	return b
}

// Restore takes what Append gave at a time, and returns the bytes after it. Adopt and Tune
// follow. Its error completes the words "the snapshot".
func (m *Membrane) Restore(b []byte, time float64) ([]byte, error) {
	for _, part := range m.parts() {
		n, err := binary.Decode(b, binary.LittleEndian, part)
		if err != nil {
			return nil, errors.New("is cut off")
		}
		b = b[n:]
	}
	timely := m.Began <= time && time <= m.End && m.End <= math.MaxFloat64 && m.Last >= 0
	known := m.Level >= 0 && m.Level <= lastLevel && m.Worst.Node >= 0 && int(m.Worst.Node) < len(m.potential)
	if !timely || !known || !(largest(m.potential)+largest(m.trend)+largest(m.amounts) <= math.MaxFloat64) {
		return nil, errors.New("has a membrane potential that does not fit this model")
	}
	return b, nil
}
