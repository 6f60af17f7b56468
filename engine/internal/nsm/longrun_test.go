package nsm

import (
	"runtime"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/kernel/virtual"
	"pnsm/rdme"
)

// front is the pulse example on a narrow strip.
const front = `
[mesh]
lattice = [200, 12]
spacing = "1 um"
[species]
Infected = { diffusion = 10 }
Susceptible = { diffusion = 0 }
[[reactions]]
equation = "Infected + Susceptible -> 2 Infected"
rate = 0.0333
[[reactions]]
equation = "Infected -> 0"
rate = 0.25
[[place]]
species = "Susceptible"
per_voxel = 30
[[place]]
species = "Infected"
per_voxel = 4
where = "x < 4"
`

func liveHeap() uint64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return m.HeapAlloc
}

func TestMigrationFollowsAFront(t *testing.T) {
	testenv.SkipIfShort(t)
	m := testmodel.Inline(t, front)
	for _, o := range []setup{{threads: 2}, {threads: 4}, {threads: 4, Options: Options{Balance: balanceForecast}}} {
		o.Partition = partitionStrips
		if moved := staysTidy(t, m, o, 40, func(*rig) {}); moved < uint64(m.Voxels()/2) {
			t.Errorf("%+v: only %d voxels moved", o, moved)
		}
	}
}

// staysTidy runs a model in virtual time. The edge cut must stay near a fresh
// one's, and the memory flat. look sees it at the start and in every simulated second.
// It returns the number of voxels moved.
func staysTidy(t *testing.T, m *rdme.Model, o setup, until float64, look func(*rig)) uint64 {
	s := modelRig(m, o)
	s.Machine = &virtual.Machine{Costs: virtual.Reference}
	const stages = 10
	var heap [stages]uint64
	worst := 0.0
	for i := range stages {
		for s.State.Time < until*float64(i+1)/stages {
			look(s)
			must(s.advance(s.State.Time + 1))
			s.gather()
		}
		worst = max(worst, float64(s.Division().EdgeCut)/float64(s.graph.Cut(s.partition(o.threads, nil))))
		heap[i] = liveHeap()
	}
	moved, early, late := s.sum().MigratedOut, heap[stages/3], heap[stages-1]
	t.Logf("%d LPs, %q: %d voxels moved, worst cut %.2f of a fresh one, heap %d and %d", o.threads, Balances[o.Balance], moved, worst, early, late)
	if worst > 2 || late > early+early/10 {
		t.Fail()
	}
	return moved
}
