package split

import (
	"math"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/kernel/footprint"
)

// tableBytes returns the memory that a run may need. It does not grow with the molecules.
func tableBytes(net *network.Network, k *network.Kinetics) float64 {
	// A site has its count three times, with the state's and a snapshot's, and its part of a
	// tally. An operator has its tables for walks, leaps and surveys.
	const perVoxel, perSite, perFloat, perRow, perEdge = 32, 14, 8, 40, 48
	bytes := net.Voxels() * (perVoxel + perSite*len(net.Species) + perFloat*(len(net.Sensed)+len(net.Clamped)))
	seen := map[*network.Operator]bool{nil: true}
	for _, d := range k.Diffusion {
		if !seen[d.Operator] {
			seen[d.Operator] = true
			bytes += perRow*net.Voxels() + perEdge*len(d.Operator.To)
		}
	}
	return float64(bytes)
}

// CheckRoom returns an error if the method's tables do not fit in memory.
func CheckRoom(net *network.Network, k *network.Kinetics, _ int) error {
	const fix = "use the method nsm, a coarser mesh or fewer species"
	return footprint.Refusal(memory.Check("simulating "+footprint.Describe(net)+" by split", tableBytes(net, k), fix))
}

// Predict returns the method's expected speed over the NSM's at the default tolerance, and its
// bytes. It surveys the busiest of the states that the first timed changes would give, were
// nothing else to happen, and goes by fixed costs.
func Predict(net *network.Network) (speed, bytes float64, whyNot string) {
	var m *Method
	run, busiest, speed := &method.Run{Net: net}, 0.0, 1.0
	for state, k := range net.Foresee(mostChanges) {
		if why := net.DelayIn(k); why != "" {
			return 0, 0, why
		}
		run.State, bytes = *state, max(bytes, tableBytes(net, k))
		if m == nil {
			m = New(run, method.Control{Tolerance: Tolerance})
		}
		if err := m.Change(k); err != nil {
			break
		}
		m.look(state.Time)
		if m.clock.Rate > busiest {
			busiest, speed = m.clock.Rate, m.expectedSpeed()
		}
	}
	return speed, bytes, ""
}

// expectedSpeed goes by the last survey, for a time when the transients of the start have passed.
func (m *Method) expectedSpeed() float64 {
	p, c := m.plan, &m.clock
	reactions := c.Rate
	for _, s := range p.movers {
		m.outlooks[s].Roughness = p.species[s].drift
		reactions -= m.outlooks[s].Jumps
	}
	c.Age = math.Inf(1)
	step := min(m.accurateStep(), m.timelyStep())
	if every := p.net.Run.Every; every > 0 {
		step = min(step, every)
	}
	// Reactions are tried out in a sample of the voxels, since only that shows whether they leap.
	const sampled = 64
	lp, stride := m.lps[0], max(p.voxels/sampled, 1)
	m.order.span = min(step, mostWork/sampled/costEvent/max(reactions, 0)*float64(stride))
	tried := 0.0
	for v := int32(0); v < p.voxels && !m.watches; v += stride {
		tried += lp.tryOut(v, uint64(mostTrialWork/min(p.voxels, sampled)))
	}
	lp.first, lp.end, lp.fault, lp.allowance = 0, p.voxels, nil, 0
	work := costStep + float64(costBlock*float64(p.blocks())) + tried*float64(stride)*step/m.order.span
	if m.watches {
		work += float64(costNSM * reactions * step)
	}
	for _, s := range p.movers {
		moving, _ := m.diffusionWork(s, step)
		work += moving
	}
	surveys := float64(p.surveyWork)
	work += min(surveys, max(work/surveyEvery, min(surveys/mostUnsurveyed, max(work, surveys/sparseUnsurveyed))))
	return costNSM * c.Rate * step / work
}

// tryOut returns the work of a voxel's reactions in the order's span. They may speed up without
// limit after the start, so it gives up at an allowance, and scales that by the time it covered.
func (lp *process) tryOut(v int32, allowance uint64) float64 {
	span := lp.order.span
	// An event counts as costEvent, but it passes over all the ways too.
	allowance = max(allowance*costEvent/uint64(costEvent+costWay*lp.plan.chemistry[v].ways), 1)
	lp.first, lp.end, lp.work, lp.allowance, lp.left = v, v+1, 0, allowance, span
	lp.react()
	if lp.exhausted() && lp.left < span {
		return float64(lp.work) * span / (span - lp.left)
	}
	return float64(lp.work)
}
