package nsm

import (
	"math"

	"pnsm/channel"
	"pnsm/engine/internal/method"
)

// The LPs of a model whose potential is stepped all share the store's own records. So between
// two runs the membrane's voxels can be read and changed in place, with no pass over the rest.

var _ method.Excitable = (*Method)(nil)

// numbered returns the store's numbers of the membrane's voxels, which are the same in every call.
func (m *Method) numbered(voxels []int32) []int32 {
	if m.membrane == nil {
		index := inverse(m.store.FileOrder())
		for _, f := range voxels {
			m.membrane = append(m.membrane, index[f])
		}
	}
	return m.membrane
}

func (m *Method) Gather(voxels []int32, species []int, amounts []float64) {
	for i, v := range m.numbered(voxels) {
		for j, s := range species {
			amounts[i*len(species)+j] = m.store.Amount(v, s, m.State.Time)
		}
	}
}

// Retune goes through the voxels in one order and on one View, whatever the LPs.
func (m *Method) Retune(voxels []int32) error {
	now := m.origin.Reading(m.State.Time)
	for _, v := range m.numbered(voxels) {
		m.store.Retune(v, now)
		m.queueOf(v).move(v, m.store.At(v))
	}
	if m.team != nil {
		m.team.reopen(now)
	}
	if m.store.Faulty() {
		m.settleRetuned(now)
	}
	return m.failed
}

func (m *Method) queueOf(v int32) *queue {
	if m.team == nil {
		return &m.sequential.queue
	}
	return &m.team.lps[m.owners[v]].queue
}

// reopen takes GVT back to just after the horizon of a finished run. It stood at the next
// event, and a new wait may end sooner. No LP has worked beyond the horizon, so all that
// is committed stays so. Nor has any reported in the present round.
func (t *team) reopen(horizon float64) {
	for _, lp := range t.lps {
		lp.adoptGVT()
	}
	t.board.gvt = channel.Key{Time: math.Nextafter(horizon, math.Inf(1))}
	for _, lp := range t.lps {
		lp.gvt = t.board.gvt
	}
}

// settleRetuned deals with the faults that new rates have left.
func (m *Method) settleRetuned(now float64) {
	m.failed = m.explain(m.store.TakeFaults(), m.State.Time)
	if m.failed != nil {
		return
	}
	m.sequential.begun, m.sequential.now = begun{}, 0
	lps := 1
	if m.team != nil {
		lps = len(m.team.lps)
	}
	m.rezero(now)
	m.deploy(lps, m.owners)
}
