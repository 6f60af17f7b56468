package mean

import (
	"math"
	"sync/atomic"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
)

// team is the LPs. LP 0 leads: it runs the method, and has the others share each pass.
type team struct {
	// workers has one for each LP that has existed, of which the first lps are deployed.
	workers []*worker
	lps     int
	// sharing is the number of LPs that take part in a pass: 1 unless the crew is running.
	sharing int
	// lead is what the leader does in a run of the crew.
	lead func()
	// results has what the last pass found in each chunk.
	results []result
	passes  uint64
	report  []method.LP

	_ [memory.Line]byte
	// issued counts the passes of a run of the crew. Storing it hands over all that the
	// leader has written. A nil task dismisses the others.
	issued atomic.Uint64
	task   func(w *worker, part int)
	parts  int
	_      [memory.Line]byte
	// finished counts the other LPs' shares that are done, and hands over what they wrote.
	finished atomic.Uint64
	aborted  atomic.Bool
	_        [memory.Line]byte
}

// worker is an LP, with its scratch space.
type worker struct {
	*Method
	inputs, ends    []float64
	chord           network.Chord
	netRate, slopes []float64
	scratch         [3][]float64
	weights         [stages]float64
	places          []int
	crew.Member
	_ [memory.Line]byte
}

// result is what a pass found in a chunk.
type result struct {
	most, deficit float64
	// site is where the error is most.
	site int
	sums [2]float64
	// peaks and tallies are by species.
	peaks   []float64
	tallies []tally
	// fault is the first that a judged moment showed, or nil.
	fault *fault
	// overshot says that a stage has leapt over a law's ramp, and humped that the step has passed over a law's hump.
	overshot, humped bool
	// cut is where a rate that follows the time ends the step.
	cut cut
}

func (m *Method) newWorker() *worker {
	w := &worker{Method: m, netRate: memory.Make[float64](chunkVoxels), places: memory.Make[int](m.species)}
	for i := range w.scratch {
		w.scratch[i] = memory.Make[float64](chunkVoxels)
	}
	w.fitInputs()
	return w
}

func (w *worker) fitInputs() {
	if len(w.inputs) != w.timeInput+1 {
		w.inputs, w.ends = memory.Make[float64](w.timeInput+1), memory.Make[float64](w.timeInput+1)
		w.chord = network.NewChord(w.timeInput+1, false)
	}
}

// most returns the largest of the first results' most.
func (t *team) most(chunks int) (most float64) {
	for c := range chunks {
		most = max(most, t.results[c].most)
	}
	return most
}

// sum adds one of the first results' sums, in their order.
func (t *team) sum(chunks, which int) (sum float64) {
	for c := range chunks {
		sum += t.results[c].sums[which]
	}
	return sum
}

// each does a task for some parts, such as chunks, and returns when all are done.
func (t *team) each(parts int, task func(w *worker, part int)) {
	if t.sharing < 2 || parts < 2 {
		for part := range parts {
			task(t.workers[0], part)
		}
		return
	}
	t.task, t.parts = task, parts
	t.passes++
	pass := t.issued.Add(1)
	t.share(0)
	t.workers[0].Await(&t.finished, pass*uint64(t.sharing-1))
}

// firstPart returns the first of some parts that an LP takes, when so many share them.
func firstPart(lp, sharing, parts int) int { return min(lp, sharing) * parts / sharing }

func (t *team) share(lp int) {
	for part := firstPart(lp, t.sharing, t.parts); part < firstPart(lp+1, t.sharing, t.parts); part++ {
		t.task(t.workers[lp], part)
	}
}

// together calls lead as LP 0, with the others standing by.
func (m *Method) together(lead func()) error {
	if m.sharers() == 1 {
		began := int64(0)
		if m.lps > 1 { // the engine keeps the time of an LP that is alone
			began = crew.Now()
			defer func() { m.workers[0].Busy += crew.Now() - began }()
		}
		lead()
		return nil
	}
	m.lead, m.sharing = lead, m.sharers()
	m.issued.Store(0)
	m.finished.Store(0)
	err := m.run.Crew.Run(m.lps, &m.team)
	m.sharing = 1
	return err
}

// sharers returns the number of LPs that have a chunk.
func (m *Method) sharers() int { return max(min(m.lps, m.chunks()), 1) }

// Drive implements crew.Job, as does Abort.
func (t *team) Drive(lp int, waiter *crew.Waiter) {
	t.workers[lp].Serve(waiter, &t.aborted, func() { t.drive(lp) })
}

func (t *team) drive(lp int) {
	if lp == 0 {
		t.lead()
		t.task = nil
		t.issued.Add(1)
		return
	}
	for pass := uint64(1); lp < t.sharing; pass++ {
		t.workers[lp].Await(&t.issued, pass)
		if t.task == nil {
			return
		}
		t.share(lp)
		t.finished.Add(1)
	}
}

func (t *team) Abort() { t.aborted.Store(true) }

// MostLPs goes by the sites that can change.
func (m *Method) MostLPs(limit int) (ever, now int) {
	most := func(sites int) int { return max(min(sites/sitesPerLP, m.chunks(), limit), 1) }
	return most(len(m.amounts)), most(m.liveSites)
}

// Deploy gives each LP as many chunks as the next.
func (m *Method) Deploy(n int, _ bool) {
	m.lps = n
	for len(m.workers) < n {
		m.workers = append(m.workers, m.newWorker())
	}
}

// voxelsOf returns those that an LP has.
func (m *Method) voxelsOf(lp int) span {
	first, end := firstPart(lp, m.sharers(), m.chunks()), firstPart(lp+1, m.sharers(), m.chunks())
	return span{min(first*chunkVoxels, m.voxels), min(end*chunkVoxels, m.voxels)}
}

func (m *Method) Report(levels bool) []method.LP {
	m.report = m.report[:0]
	// The populations are the steps of a rounded running sum, so they add up to the rounded total.
	const mostPopulation = 1 << 62
	sum, counted := 0.0, int64(0)
	for lp, w := range m.workers {
		entry := method.LP{UsefulSeconds: float64(w.Busy) / 1e9, WaitingSeconds: float64(w.Waited) / 1e9}
		if voxels := m.voxelsOf(lp); levels {
			for s := range m.species {
				for _, amount := range m.row(m.amounts, s, voxels) {
					sum += amount
				}
			}
			entry.Voxels, entry.Population = voxels.len(), max(int64(min(max(math.Round(sum), 0), mostPopulation))-counted, 0)
			counted += entry.Population
		}
		m.report = append(m.report, entry)
	}
	return m.report
}

func (m *Method) Owners(owners []int32) {
	for lp := 1; lp < m.lps; lp++ {
		voxels := m.voxelsOf(lp)
		for _, f := range m.file[voxels.from:voxels.to] {
			owners[f] = int32(lp)
		}
	}
}

func (m *Method) Division() method.Division {
	d := method.Division{Rounds: m.passes}
	if m.sharers() == 1 {
		return d
	}
	owners := make([]int32, m.voxels)
	m.Owners(owners)
	for op := range m.tables {
		d.EdgeCut = max(d.EdgeCut, op.Cut(owners))
	}
	if len(m.net.Sensed) > 0 {
		d.EdgeCut = max(d.EdgeCut, m.net.Adjacent.Cut(owners))
	}
	if m.passes > 0 {
		fullest := (m.chunks() + m.sharers() - 1) / m.sharers() * chunkVoxels
		d.Balance = float64(m.voxels) / float64(m.lps*fullest)
	}
	return d
}
