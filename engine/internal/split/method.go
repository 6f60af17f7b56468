package split

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/input"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
)

// Trajectory must change whenever a seed comes to give another trajectory, or the
// clocks another meaning.
const Trajectory = 1

// Method implements method.Method, method.Stepper and method.Excitable.
type Method struct {
	team
	books
	run      *method.Run
	control  method.Control
	geometry *geometry
	// opening is the plan of the last Start, which an ensemble comes back to.
	opening  *plan
	key      random.Key
	clock    clock
	outlooks []outlook
	// lags has the seconds by which each species' diffusion is behind the clock.
	lags []float64
}

var errBeyondRange = errors.New("the model's rates are beyond the range of numbers\n  fix: check the size and the unit of each rate and diffusion constant")

// New returns the method for a model without delays.
func New(run *method.Run, control method.Control) *Method {
	net := run.Net
	m := &Method{run: run, control: control, geometry: newGeometry(net), outlooks: memory.Make[outlook](len(net.Species))}
	m.state, m.watches = &run.State, net.Script.Watches()
	m.counts, m.sums = memory.Make[int32](len(run.State.Counts)), memory.Make[float64](len(net.Sensed)*net.Voxels())
	m.arrived, m.load = memory.Make[int64](net.Voxels()), memory.Make[uint64](m.geometry.blocks())
	m.lags = memory.Make[float64](len(net.Species))
	m.tolerance = control.Tolerance
	if control.Step > 0 {
		m.tolerance = Tolerance
	}
	m.large, m.bend = largeCount/math.Sqrt(m.tolerance), min(mostBend*math.Sqrt(m.tolerance), 0.5)
	m.large = max(m.large, 8) // a law is probed a standard deviation to each side
	m.hire(1)
	return m
}

func (m *Method) Start(k *network.Kinetics) error {
	m.key = random.NewKey(m.state.Seed, m.state.Replicate, random.Events)
	m.clock = clock{}
	m.resetBooks()
	if m.opening != nil && m.opening.kinetics == k {
		m.plan = m.opening
	}
	err := m.Change(k)
	m.opening = m.plan
	return err
}

func (m *Method) Change(k *network.Kinetics) error {
	if m.plan == nil || m.plan.kinetics != k {
		m.plan = newPlan(m.geometry, m.run.Net, k, m.plan)
	}
	p, c := m.plan, &m.clock
	if size := p.blocks() * p.sheetSize(); len(m.sheets) != size {
		m.sheets = memory.Make[tally](size)
	}
	for _, lp := range m.lps {
		lp.fitPlan()
	}
	now := method.Instant{High: m.state.Time}
	*c = clock{Now: now, Reacted: now, Changed: now.High, Keys: c.Keys, Steps: c.Steps, Error: c.Error}
	clear(m.outlooks)
	clear(m.lags)
	for s := range p.species {
		counts := m.column(int32(s))
		for v, f := range p.file {
			counts[v] = m.state.Counts[int(f)*len(p.species)+s]
		}
	}
	for _, clamp := range k.Clamps {
		m.column(int32(clamp.Species))[p.index[clamp.Voxel]] = 0
	}
	if why := m.run.Net.DelayIn(k); why != "" {
		return &input.Error{Cause: "split cannot take this model, because " + why, Fix: "use nsm, or auto"}
	}
	if len(m.counts) > 0 && slices.Min(m.counts) < 0 {
		return &input.Error{Cause: "the state has a count below zero", Fix: "restore a whole snapshot of a run that has not failed"}
	}
	for _, s := range p.movers {
		if mover := &p.species[s]; !valid(mover.routes.pace * mover.scale) {
			return errBeyondRange
		}
	}
	return nil
}

func (m *Method) Unload() {
	p := m.plan
	for s := range p.species {
		for v, n := range m.column(int32(s)) {
			if !p.species[s].clampedIn(int32(v)) {
				m.state.Counts[int(p.file[v])*len(p.species)+s] = n
			}
		}
	}
	if len(p.courses) > 0 {
		p.net.RoundLevels(p.kinetics, m.state)
	}
}

func (m *Method) Pace() (rate, since float64) {
	if m.clock.Changed > 0 {
		rate, _ = m.tallyRates(m.state.Time)
	}
	return rate, m.state.Time - m.clock.Changed
}

func (m *Method) Accuracy() method.Accuracy {
	a := method.Accuracy{Steps: m.clock.Steps, Error: m.clock.Error}
	if m.control.Step > 0 && a.Error > warnAbove {
		a.Warnings = []string{fmt.Sprintf("the step of %g s is too long for this model: the error may be %.0f%%. "+
			"Shorten it, or give a tolerance instead and let the method choose its steps.", m.control.Step, 100*a.Error)}
	}
	return a
}

func (m *Method) Gather(voxels []int32, species []int, amounts []float64) {
	m.setLevels(m.state.Time)
	for j, s := range species {
		counts := m.column(int32(s))
		for i, f := range voxels {
			amounts[i*len(species)+j] = m.plan.species[s].amount(counts, m.plan.index[f])
		}
	}
}

// Retune has little to do, since every phase reads the columns afresh. Surveys come every few
// steps, and these are no longer than the potential's.
func (m *Method) Retune([]int32) error {
	if m.clock.Idle {
		m.clock.Surveyed = false
	}
	return nil
}

// firstFault returns the error of the earliest fault in the last phase, if it had any.
func (m *Method) firstFault() error {
	var first *fault
	for _, lp := range m.lps {
		if lp.fault != nil && lp.fault.precedes(first) {
			first = lp.fault
		}
		lp.fault = nil
	}
	if first == nil {
		return nil
	}
	time := m.order.from.Time(m.order.span - first.left)
	if first.Kind == network.BadCourse { // its value is that of the phase's middle
		time = max(time, m.order.time)
	}
	return m.failAt(first.Fault, time)
}

func (m *Method) failAt(f network.Fault, time float64) error {
	m.state.Time = max(m.state.Time, min(time, m.order.horizon))
	return m.run.Net.Explain(f, m.state.Time)
}

// The clocks are the clock, the outlooks and the lags, little-endian.

func (m *Method) AppendClocks(b []byte) []byte {
	for _, part := range []any{m.clock, m.outlooks, m.lags} {
		b, _ = binary.Append(b, binary.LittleEndian, part) // fails only for a type of no fixed size
	}
	return b
}

func (m *Method) ClocksSize() int {
	return binary.Size(m.clock) + binary.Size(m.outlooks) + binary.Size(m.lags)
}

func (m *Method) SetClocks(b []byte) error {
	if len(b) != m.ClocksSize() {
		return errors.New("has the wrong length for this model")
	}
	for _, part := range []any{&m.clock, m.outlooks, m.lags} {
		n, _ := binary.Decode(b, binary.LittleEndian, part) // the length is right
		b = b[n:]
	}
	c := &m.clock
	fits := math.Abs(c.Now.High-m.state.Time) <= 2*network.Step(m.state.Time) && c.Owed >= 0 && c.Owed <= c.Now.High
	for s, o := range m.outlooks {
		fits = fits && m.lags[s] <= 2*c.Now.High && min(m.lags[s], o.Drive, o.Leaving, o.Imbalance, o.Roughness, o.Jumps, o.Occupied, o.Turns, o.Exits) >= 0
	}
	if !fits {
		return errors.New("does not fit this model's state")
	}
	return nil
}
