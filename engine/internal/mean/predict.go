package mean

import (
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/kernel/footprint"
)

// bytesFor returns the memory of a run that takes implicit steps.
func bytesFor(net *network.Network, k *network.Kinetics) float64 {
	// A site has the state's amount and count, those of a snapshot, and the steps' vectors.
	// The solver has its own, and its coarse levels add a third to those.
	const perSite, solverVectors, coarse = 24 + 8*11, 8, 4.0 / 3
	// An edge has an end and two rates, and while it is built two entries more. Each species
	// has its own coarse edges.
	const perVoxel, perEdge, building, perCoarseEdge = 48, 20, 32, 6
	channels := groupChannels(k, len(net.Species))
	slopes, entries := slopesOf(channels), len(net.Species)
	for i := range channels {
		entries += len(channels[i].change) * len(channels[i].reads)
	}
	entries = min(entries, len(net.Species)*len(net.Species)) // the repeats stand in for what elimination fills in
	vectors, edges, most := solverVectors, 0, 0
	seen := map[*network.Operator]bool{}
	for _, d := range k.Diffusion {
		if d.Operator == nil {
			continue
		}
		n := len(d.Operator.To)
		vectors, edges, most = solverVectors+2*directions, edges+perCoarseEdge*n, max(most, n)
		if !seen[d.Operator] {
			seen[d.Operator], edges = true, edges+perEdge*n
		}
	}
	solver := float64(8 * coarse * float64(entries+vectors*len(net.Species)))
	voxel := float64(perVoxel+perSite*len(net.Species)+8*(slopes+len(k.Columns))) + solver
	return float64(voxel*float64(net.Voxels())) + float64(edges+(perEdge+building)*most)
}

// CheckRoom refuses to start without the memory.
func CheckRoom(net *network.Network, k *network.Kinetics, _ int) error {
	const fix = "use the method nsm, a coarser mesh or fewer species"
	return footprint.Refusal(memory.Check("simulating "+footprint.Describe(net)+" by mean", bytesFor(net, k), fix))
}

// Predict returns the expected speed over the NSM's, and the bytes needed. It goes by
// fixed costs, and by the states that the first timed changes would give alone.
func Predict(net *network.Network) (speed, bytes float64, whyNot string) {
	for state, k := range net.Foresee(mostChanges) {
		if why := net.DelayIn(k); why != "" {
			return 0, 0, why
		}
		speed, bytes = max(speed, speedAt(net, k, state)), max(bytes, bytesFor(net, k))
	}
	return speed, bytes, ""
}

// speedAt returns the speed over a whole run, were the rates to stay those of a state.
func speedAt(net *network.Network, k *network.Kinetics, state *network.State) float64 {
	var events, work, fastest float64
	events += net.PropensitiesAt(k, state.Counts, state.Time, func(_ int32, reaction int, propensity float64) {
		events += max(propensity, 0)
		if k.Reactions[reaction].Law != nil {
			work += lawCost
		}
		work += reactionCost
	})
	leaving, price := map[*network.Operator]float64{}, float64(localPrice)
	for _, d := range k.Diffusion {
		if d.Operator == nil {
			continue
		}
		if _, known := leaving[d.Operator]; !known {
			leaving[d.Operator] = fastestLeaving(d.Operator)
		}
		work += float64(edgeCost * float64(len(d.Operator.To)))
		fastest, price = max(fastest, d.Scale*leaving[d.Operator]), usualPrice
	}
	work += stepCost + float64(siteCost*float64(len(state.Counts)))
	duration, samples := net.Run.Until, float64(len(net.Run.Times))
	if duration == 0 {
		duration = max(1, 2*net.LastChange)
	}
	if net.Run.Every > 0 {
		samples = duration / net.Run.Every
	}
	steps := max(usualSteps, samples)
	steps = min(max(duration*fastest/stableStep, steps), steps*price)
	return events * duration * eventCost / (steps * work)
}

func fastestLeaving(op *network.Operator) (fastest float64) {
	for v := range int32(len(op.Start) - 1) {
		sum := 0.0
		for _, rate := range op.Rates(v) {
			sum += rate
		}
		fastest = max(fastest, sum)
	}
	return fastest
}
