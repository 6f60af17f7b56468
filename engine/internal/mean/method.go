package mean

import (
	"context"
	"math"
	"slices"

	"pnsm/engine/internal/crew"
	"pnsm/engine/internal/method"
	"pnsm/internal/base/input"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
)

// Trajectory is the version of the method's arithmetic and clocks.
const Trajectory = 1

// Method implements method.Method, method.Stepper and method.Excitable.
type Method struct {
	*plan
	team
	scales
	run   *method.Run
	clock clock
	// amounts is the state, and rate its rates of change if rated is set. They follow from
	// the state and the clock alone, so a snapshot need not have them.
	amounts, rate []float64
	rated         bool
	// next and nextRate are the same for the end of the last attempt at a step.
	next, nextRate []float64
	// Outside the live sites the states all hold the amounts, and the other vectors zero.
	stage, otherStage []float64
	work              [stages][]float64
	spare             []float64
	// length is that of the attempt under way.
	length float64
	// solver is nil until the plan has had an implicit step.
	solver *solver
	// probe is the copy of the state on which the triggers are tried.
	probe     network.State
	liveSites int
	// effort counts the work since Start, in explicit steps of one site.
	effort uint64
}

var _ interface {
	method.Method
	method.Stepper
	method.Excitable
} = (*Method)(nil)

// New returns the method for a model without delays.
func New(run *method.Run, control method.Control) *Method {
	m, species := &Method{run: run}, len(run.Net.Species)
	m.scales = scales{tolerance: control.Tolerance, peaks: memory.Make[float64](species), floors: memory.Make[float64](species)}
	for _, vector := range slices.Concat(m.states(), m.differences()) {
		*vector = memory.Make[float64](len(run.State.Amounts))
	}
	m.results = make([]result, chunksOf(run.Net.Voxels()))
	for c := range m.results {
		m.results[c].peaks, m.results[c].tallies = make([]float64, species), make([]tally, species)
	}
	return m
}

func (m *Method) states() []*[]float64 {
	return []*[]float64{&m.amounts, &m.next, &m.stage, &m.otherStage}
}

func (m *Method) differences() []*[]float64 {
	return []*[]float64{&m.rate, &m.nextRate, &m.spare, &m.work[0], &m.work[1], &m.work[2], &m.work[3]}
}

func (m *Method) Start(k *network.Kinetics) error {
	m.clock, m.effort, m.passes = clock{Window: window{Began: m.run.State.Time}}, 0, 0
	m.workers = m.workers[:min(len(m.workers), 1)]
	for _, w := range m.workers {
		w.Busy, w.Waited = 0, 0
	}
	m.lps = 1
	err := m.Change(k)
	m.chooseUnit()
	m.setUnit()
	return err
}

func (m *Method) Change(k *network.Kinetics) error {
	m.adopt(k)
	m.load()
	m.clock.restart(m.run.State.Time, m.moves)
	if why := m.net.DelayIn(k); why != "" {
		return &input.Error{Cause: "mean cannot take this model, because " + why, Fix: "use nsm, or auto"}
	}
	return nil
}

// adopt makes the plan for some rates.
func (m *Method) adopt(k *network.Kinetics) {
	switch {
	case m.plan == nil:
		m.plan = newPlan(m.run.Net, newGeometry(m.run.Net), k, nil)
	case m.kinetics != k:
		m.plan, m.solver = newPlan(m.net, m.geometry, k, m.plan), nil
	default:
		for _, column := range k.Live {
			m.columns[column] = m.ordered(k.Columns[column])
		}
	}
	m.Deploy(m.lps, false)
	for _, w := range m.workers {
		w.fitInputs()
	}
	m.liveSites = 0
	for _, sites := range slices.Concat(m.sites...) {
		m.liveSites += sites.len()
	}
}

// load takes the state's amounts, with the clamps at their levels.
func (m *Method) load() {
	amounts := m.run.State.Amounts
	for v, f := range m.file {
		for s, amount := range amounts[int(f)*m.species:][:m.species] {
			m.amounts[s*m.voxels+v] = amount
		}
	}
	for _, clamps := range m.clamps {
		for _, k := range clamps {
			m.amounts[k.species*m.voxels+k.voxel] = k.level
		}
	}
	m.prepare(moment{m.amounts, m.run.State.Time, false})
	for _, state := range m.states()[1:] {
		copy(*state, m.amounts)
	}
	for _, vector := range m.differences() {
		clear(*vector)
	}
	m.rated = false
}

func (m *Method) Unload() { m.store(m.run.State.Amounts, m.amounts) }

// store copies a state into the order of the mesh file.
func (m *Method) store(dst, amounts []float64) {
	for v, f := range m.file {
		for s := range m.species {
			dst[int(f)*m.species+s] = amounts[s*m.voxels+v]
		}
	}
}

func (m *Method) Gather(voxels []int32, species []int, amounts []float64) {
	for j, s := range species {
		row := m.row(m.amounts, s, span{0, m.voxels})
		for i, f := range voxels {
			amounts[i*len(species)+j] = row[m.index[f]]
		}
	}
}

func (m *Method) Retune(voxels []int32) error {
	for _, live := range m.kinetics.Live {
		column, values := m.columns[live], m.kinetics.Columns[live]
		for _, f := range voxels {
			column[m.index[f]] = values[f]
		}
	}
	m.rated = false
	return nil
}

func (m *Method) Events() uint64 { return 0 }

func (m *Method) Work() uint64 { return m.effort }

// Pace gives the molecules that come and go in a second. The engine holds the rounding of
// a time against their noise, which in a model of moles is far below any tolerance. So such a
// model counts as a smaller one, and a rounding that is within the tolerance does not count.
func (m *Method) Pace() (rate, since float64) {
	since = m.run.State.Time - m.clock.Changed
	if m.clock.Changed == 0 {
		return 0, since
	}
	m.findRates()
	var total float64
	for i, amount := range m.amounts {
		rate += math.Abs(m.rate[i])
		total += math.Abs(amount)
	}
	// A rate that is no number is a fault, which Advance reports.
	if !(rate <= math.MaxFloat64) || rate*network.Step(m.run.State.Time) <= m.tolerance*total {
		return 0, since
	}
	if since > 0 {
		total = rate * since
	}
	return rate * min(1, finestNoise/max(total, 1)), since
}

func (m *Method) Advance(ctx context.Context, g method.Goal) (triggered bool, err error) {
	bug := m.together(func() { triggered, err = m.advance(ctx, g) })
	if bug != nil {
		return false, bug
	}
	return triggered, err
}

func (m *Method) advance(ctx context.Context, g method.Goal) (triggered bool, err error) {
	now := &m.clock.Now
	for now.Reading(g.Horizon) > 0 {
		triggered, err = m.attempt(g.Horizon)
		if triggered || now.Reading(g.Horizon) == 0 {
			m.run.State.Time = min(now.High, g.Horizon)
			return triggered, err
		}
		m.run.FallShort(*now, 0, g.Horizon)
		m.run.Progress.Set(m.run.State.Time, 0)
		if err != nil || ctx.Err() != nil || g.Deadline != math.MaxInt64 && crew.Now() > g.Deadline {
			return false, err
		}
	}
	m.run.State.Time = g.Horizon
	return false, nil
}
