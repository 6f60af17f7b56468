package paths

import (
	"fmt"

	"pnsm/engine/internal/method"
	"pnsm/engine/internal/paths/lanes"
	"pnsm/internal/base/human"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/kernel/footprint"
)

// Refuses names what keeps the method from taking a model, or returns "".
func Refuses(net *network.Network) string {
	switch {
	case len(net.Sensed) > 0:
		return "a propensity uses neighbours()"
	case net.Script.Watches():
		return method.Watched
	case net.Stepped():
		return "its membrane potential is stepped, and paths takes only one that is held"
	}
	return net.Delayed
}

// tooMany says why the method cannot hold some molecules, or returns "". It takes those
// that must be laid, and the most in one site of the others.
func tooMany(laid, resting int64) string {
	switch {
	case laid > mostMolecules:
		return fmt.Sprintf("there are %s molecules, and the method paths takes %s", human.Count(laid), human.Count(mostMolecules))
	case resting > mostResting:
		return fmt.Sprintf("a voxel has %s molecules of one species, and the method paths takes %s", human.Count(resting), human.Count(mostResting))
	}
	return ""
}

// bytesFor returns the memory that a window of some molecules may take.
func (p *plan) bytesFor(molecules float64) float64 {
	// A log is half as long again as its visits, and the one that it replaced may still be
	// there. Each species' is rounded to huge pages. A molecule has its ending, and its
	// share of the commit's lists.
	const slack, rounding, perMolecule = 2.5, 4 << 20, 100
	logs := float64(slack * lanes.VisitSize * visitsFor(molecules))
	return logs + min(logs, float64(rounding*len(p.species))) + float64(perMolecule*molecules)
}

// tableBytes returns the memory that does not depend on the molecules.
func tableBytes(net *network.Network, k *network.Kinetics) float64 {
	// A site has five counts, with the state's and a snapshot's, and two cells.
	const perSite, perVoxel, perEdge = 44, 40, 12
	bytes := float64(net.Voxels() * (perVoxel + perSite*len(net.Species)))
	seen := map[*network.Operator]bool{nil: true}
	for _, d := range k.Diffusion {
		if !seen[d.Operator] {
			seen[d.Operator] = true
			bytes += float64(perEdge * len(d.Operator.To))
		}
	}
	return bytes
}

// CheckRoom returns an error if the method's tables do not fit in memory. Start
// looks at the molecules.
func CheckRoom(net *network.Network, k *network.Kinetics, _ int) error {
	const fix = "use the method nsm, a coarser mesh or fewer species"
	return footprint.Refusal(memory.Check("simulating "+footprint.Describe(net)+" by paths", tableBytes(net, k), fix))
}

// Predict returns the method's expected speed over the NSM's, and its bytes, or why it
// cannot take the model's delays or molecules. It looks at the states that the model's
// timed changes would give, were nothing else to happen, and goes by fixed costs. So it
// is the same on every machine and for every seed.
func Predict(net *network.Network) (speed, bytes float64, whyNot string) {
	g, busiest, speed := newGeometry(net), 0.0, 1.0
	for state, k := range net.Foresee(mostChanges) {
		if why := net.DelayIn(k); why != "" {
			return 0, 0, why
		}
		f := newForecast(newPlan(g, net, k), net, state)
		if why := tooMany(f.crowd()); why != "" {
			return 0, 0, why
		}
		if f.events > busiest {
			busiest, speed = f.events, f.speed()
		}
		bytes = max(bytes, tableBytes(net, k)+f.bytesFor(f.molecules))
	}
	return speed, bytes, ""
}
