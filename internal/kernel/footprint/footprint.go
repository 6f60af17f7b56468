// Package footprint estimates the memory that simulating a model takes, so that
// one that does not fit is refused before the work starts. Go cannot recover from
// a failed allocation, and a cgroup kills without a word.
package footprint

import (
	"errors"
	"fmt"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/voxel"
)

// These are bytes, beyond the voxels' own tables.
const (
	// queuePerVoxel is the calendar's slots and list, if all voxels have events.
	queuePerVoxel = 80
	// padding is what rounding half a dozen large tables to huge pages adds.
	padding = 20 << 20
	// clocksPerVoxel is the most that a snapshot holds beside the counts.
	clocksPerVoxel = 40
	// A team has the graph, and partitions it through coarser copies.
	teamPerVoxel, teamPerEdge = 40, 12
	// A model has positions, sizes and regions, and an end and a rate for each edge.
	modelPerVoxel, modelPerEdge = 100, 12
	// Each LP knows every voxel's owner and epoch, and has its ring and links.
	lpPerVoxel, perLP = 4, 5 << 20
)

// Counts returns the bytes of one copy of the counts.
func Counts(net *network.Network) float64 {
	return 4 * float64(net.Voxels()) * float64(len(net.Species))
}

// Snapshot returns the bytes of a snapshot.
func Snapshot(net *network.Network) float64 {
	return Counts(net) + clocksPerVoxel*float64(net.Voxels())
}

// Simulation returns the bytes of a sequential simulation and one snapshot of it.
// k is nil if the rates are not known yet, which takes the counts; the estimate
// then leaves out the reactions and jumps.
func Simulation(net *network.Network, k *network.Kinetics) float64 {
	tables := voxel.Footprint(net, k) + Counts(net) + queuePerVoxel*float64(net.Voxels())
	return tables + min(tables, padding) + Snapshot(net) + Potential(net)
}

// Team returns what some LPs add to that.
func Team(net *network.Network, k *network.Kinetics, lps int) float64 {
	if lps < 2 {
		return 0
	}
	voxels := float64(net.Voxels())
	return teamPerVoxel*voxels + teamPerEdge*edges(net, k) + float64(lps)*(lpPerVoxel*voxels+perLP)
}

// Model returns the bytes of another compiled model of the same size.
func Model(net *network.Network, k *network.Kinetics) float64 {
	return modelPerVoxel*float64(net.Voxels()) + modelPerEdge*edges(net, k)
}

// edges returns the number in the largest graph.
func edges(net *network.Network, k *network.Kinetics) float64 {
	most := len(net.Adjacent.To)
	for i := 0; k != nil && i < len(k.Diffusion); i++ {
		if op := k.Diffusion[i].Operator; op != nil {
			most = max(most, len(op.To))
		}
	}
	return float64(most)
}

// Check refuses a simulation on some LPs that does not fit in memory, of which it
// already holds some bytes.
func Check(net *network.Network, k *network.Kinetics, lps int, held float64) error {
	what, fix := "simulating "+Describe(net), "use a coarser mesh or fewer species"
	if lps > 1 {
		what, fix = fmt.Sprintf("%s on %d threads", what, lps), "use fewer threads, a coarser mesh or fewer species"
	}
	need := Simulation(net, k) + Team(net, k, lps)
	if memory.Fits(need - held) {
		return nil
	}
	room := memory.Available()
	room.Bytes += held
	return Refusal(&memory.Shortage{What: what, Need: need, Room: room, Fix: fix})
}

// Describe gives the dimensions that the memory depends on.
func Describe(net *network.Network) string {
	return fmt.Sprintf("%s species in %s", human.Count(len(net.Species)), human.Plural(net.Voxels(), "voxel"))
}

// Refusal makes bad input of what memory.Check has returned.
func Refusal(err error) error {
	var short *memory.Shortage
	if errors.As(err, &short) {
		return &input.Error{Cause: short.Cause(), Fix: short.Advice()}
	}
	return err
}
