package nsm

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/voxel"
)

const (
	// Trajectory must change whenever a seed comes to give another trajectory, and
	// OldestClocks with it if voxel.Store's clocks get another meaning. Version 1
	// read some models otherwise, but drew from the same clocks.
	Trajectory   = 2
	OldestClocks = 1
)

// Method implements method.Method.
type Method struct {
	*method.Run
	options  Options
	store    *voxel.Store
	kinetics *network.Kinetics
	// stored is kinetics as the store has it, with the completions of delays.
	stored *network.Kinetics
	// given is the delays of kinetics, or nil. delays is those in force: see setDelays.
	given, delays *delays
	// origin is the zero of the voxels' clock, and triggeredAt the time of a trigger
	// that is about to be applied.
	origin, triggeredAt method.Instant
	// failed is the error that ended the trajectory.
	failed error

	// With one LP, team is nil.
	sequential sequential
	team       *team
	// scattered is set while only the LPs have the current records, and State their counts.
	scattered bool
	staff     staff
	sizes     sizes
	// graph joins the voxels that can affect each other, and owners gives each
	// one's LP. Both are made when Time Warp first needs them.
	graph  network.Graph
	owners []int32
	// earlier is the partition that the present one replaced.
	earlier []int32
	ledger  ledger
	// membrane has the voxels that Gather and Retune are given, in the store's numbering.
	membrane []int32
}

// New returns the method for a run.
func New(run *method.Run, o Options) *Method {
	o.RollbackInterval = cmp.Or(o.RollbackInterval, defaultRollbackInterval)
	o.Gain = cmp.Or(o.Gain, defaultGain)
	m := &Method{Run: run, options: o, store: voxel.New(run.Net), sizes: sizes{ring: defaultRing, link: defaultLink}}
	m.sequential.queue.members = memory.Make[int32](run.Net.Voxels())[:0]
	m.sequential.store = m.store
	return m
}

func (m *Method) Start(k *network.Kinetics) error {
	m.ledger.reset()
	m.triggeredAt = method.Instant{}
	m.team, m.scattered, m.sequential.transit = nil, false, transit{due: m.sequential.transit.due[:0]}
	return m.load(k, m.store.Start)
}

// Change starts every voxel's wait afresh.
func (m *Method) Change(k *network.Kinetics) error { return m.load(k, m.store.Load) }

// load puts the state into the voxels, through the store's Start or Load.
func (m *Method) load(k *network.Kinetics, into func(*network.Kinetics, *network.State)) error {
	m.gather()
	if k != m.kinetics {
		m.kinetics, m.graph = k, network.Graph{}
		m.given, m.stored = withCompletions(k, m.store.FileOrder())
	}
	m.setDelays(m.anyUnderWay())
	now, old := cmp.Or(m.triggeredAt, method.Instant{High: m.State.Time}), m.origin
	m.origin, m.triggeredAt, m.failed = method.Instant{}, method.Instant{}, nil
	into(m.stored, &m.State)
	if m.store.Rezeroed() {
		m.setOrigin(now)
	}
	if m.origin != old {
		m.retime(old.High-m.origin.High+(old.Low-m.origin.Low), m.origin.Reading(m.State.Time))
	}
	if m.store.Faulty() {
		m.failed = m.explain(m.store.TakeFaults(), m.State.Time)
		m.deploy(1, nil) // a team would still have the old records
	}
	return m.failed
}

// AppendClocks appends the voxels' clocks and then their origin, unless that is time 0.
// The arrivals that are under way follow, if there are any or the rates have delays.
func (m *Method) AppendClocks(b []byte) []byte {
	m.gather()
	b = m.store.AppendClocks(b)
	if m.origin != (method.Instant{}) {
		b, _ = binary.Append(b, binary.LittleEndian, m.origin) // fails only for a type of no fixed size
	}
	if m.given != nil || m.anyUnderWay() {
		b = m.appendUnderWay(b)
	}
	return b
}

func (m *Method) ClocksSize() int {
	return m.store.ClocksSize() + binary.Size(m.origin) + m.underWaySize()
}

func (m *Method) SetClocks(b []byte) (err error) {
	extra := len(b) - m.store.ClocksSize()
	m.setDelays(extra != 0 && extra != binary.Size(m.origin)) // no list of arrivals has either length
	if m.delays != nil {
		b, err = m.cutUnderWay(b)
		if err != nil {
			return err
		}
		if m.given == nil && !m.anyUnderWay() { // the bytes are those of another kernel
			return errLength
		}
	}
	m.origin = method.Instant{}
	switch len(b) {
	case m.store.ClocksSize():
	case m.store.ClocksSize() + binary.Size(m.origin):
		_, _ = binary.Decode(b[m.store.ClocksSize():], binary.LittleEndian, &m.origin) // the length is right
	default:
		return errLength
	}
	m.setOrigin(m.origin)
	m.store.SetPresent(m.origin.Reading(m.State.Time))
	fit := m.store.SetClocks(b, m.origin.Reading(m.State.Time))
	// Both times are taken a float's step in a voxel's favour.
	stalled := m.store.Stalled(m.origin.Reading(math.Nextafter(m.State.Time, math.Inf(1))))
	overdue := m.sequential.transit.earliest().Time < m.origin.Reading(m.State.Time)
	if (!fit || stalled || overdue) && m.failed == nil {
		return errors.New("does not fit this model's rates")
	}
	return nil
}
