package nsm

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/kernel/virtual"
	"pnsm/migrate"
)

// lopsided has a gene that makes molecules at one end only, so its load stays uneven.
const lopsided = `
[mesh]
lattice = [48, 16]
[regions]
end = { where = "x < 12" }
[species]
A = { diffusion = 1 }
[[reactions]]
equation = "0 -> A"
rate = 3
in = "end"
[[reactions]]
equation = "0 <-> A"
rate = 1
reverse = 0.5
`

// even has the same expected load everywhere, and few molecules.
const even = `
[mesh]
lattice = [32, 32]
periodic = true
[species]
A = { diffusion = 1 }
[[place]]
species = "A"
count = 200
`

// project runs a model at the reference costs.
func project(t *testing.T, text string, s setup, until float64) *rig {
	r := modelRig(testmodel.Inline(t, text), s)
	r.Machine = &virtual.Machine{Costs: virtual.Reference}
	must(r.advance(until))
	return r
}

func (r *rig) undoneRatio() float64 { return float64(r.sum().RolledBack) / float64(r.Events()) }

// TestRollbackMetricMovesVoxels has no window, so only rollbacks can tell an LP that it is ahead.
func TestRollbackMetricMovesVoxels(t *testing.T) {
	testenv.SkipIfShort(t)
	o := Options{Sync: syncNone, Partition: partitionStrips}
	with := project(t, lopsided, setup{Options: o, threads: 3}, 60)
	o.RollbackInterval = math.SmallestNonzeroFloat32 // which no voxel passes
	without := project(t, lopsided, setup{Options: o, threads: 3}, 60)
	t.Logf("undone %.3f and %.3f, in %.1f and %.1f ms", with.undoneRatio(), without.undoneRatio(), with.Machine.Now/1e6, without.Machine.Now/1e6)
	if with.undoneRatio() > without.undoneRatio()/2 || with.Machine.Now > without.Machine.Now/1.25 {
		t.Error("the metric gains too little")
	}
}

// TestLoadOfAnLPThatRunsAhead has thin strips and no window. One goes on alone, so it loses its
// molecules and gets none back. Its load is what stands.
func TestLoadOfAnLPThatRunsAhead(t *testing.T) {
	testenv.SkipIfShort(t)
	const perVoxel, voxels, jumps = 5, 64, 4
	model := testmodel.Lattice("[4, 64]", testmodel.Place("per_voxel = 5"))
	r := modelRig(testmodel.Inline(t, strings.Replace(model, "[4, 64]", "[4, 64]\nperiodic = true", 1)),
		setup{Options: Options{Sync: syncNone, Gain: 100}, threads: 4})
	owners := make([]int32, 4*voxels)
	for v, f := range r.store.FileOrder() {
		owners[v] = f % 4
	}
	r.deploy(4, owners)
	r.Machine = &virtual.Machine{Costs: virtual.Reference}
	must(r.advance(100))
	lp := r.team.lps[0]
	r.team.aim(1000)
	for range 1000 {
		lp.step()
	}
	lp.review()
	if want := float64(perVoxel * voxels * jumps); lp.history.latest < 102 || math.Abs(lp.gauge.rate/want-1) > 0.05 {
		t.Errorf("at %.1f s the LP sees %.0f events a second, and has %.0f", lp.history.latest, lp.gauge.rate, want)
	}
}

// spy counts the rollbacks that a policy hears of.
type spy struct {
	migrate.Policy
	heard *uint64
}

func (s spy) Straggler(int32, int, uint64) { *s.heard++ }

func TestRollbackMetricCountsSecondaryRollbacks(t *testing.T) {
	r := modelRig(testmodel.Inline(t, even), setup{Options: Options{Sync: syncNone}, threads: 4})
	var heard uint64
	for _, lp := range r.team.lps {
		lp.policy = spy{lp.policy, &heard}
	}
	r.Machine = &virtual.Machine{Costs: virtual.Reference}
	must(r.advance(30))
	if stragglers := r.sum().Stragglers; stragglers == 0 || heard <= stragglers {
		t.Errorf("the policy heard of %d rollbacks, and stragglers alone caused %d", heard, stragglers)
	}
}

func TestFirstPartitionIgnoresNoise(t *testing.T) {
	testenv.SkipIfShort(t)
	m := testmodel.Inline(t, even)
	for seed := range uint64(8) {
		r := modelRig(m, setup{seed: seed, threads: 8})
		for id, lp := range r.Report(true) {
			if share := float64(lp.Voxels) / (1024 / 8); share > 1.1 {
				t.Errorf("seed %d: LP %d has %.2f of its share", seed, id, share)
			}
		}
	}
}

// TestFirstPartitionFollowsLoadAndFlux has a crowded, fast bar across a slow, empty lattice.
// Equal halves could cut it anywhere, but need not cut it lengthwise.
func TestFirstPartitionFollowsLoadAndFlux(t *testing.T) {
	r := modelRig(testmodel.Inline(t, `
[mesh]
lattice = [24, 40]
[species]
A = { diffusion = 1 }
[[place]]
species = "A"
per_voxel = 50
where = "18 < y < 22"
`), setup{threads: 2})
	owners := make([]int32, 24*40)
	r.Owners(owners)
	var inBar [2]int
	cut := 0
	for v := 18 * 24; v < 22*24; v++ {
		inBar[owners[v]]++
		for _, u := range []int{v + 1, v + 24} {
			if u < 22*24 && (u == v+24 || u%24 > 0) && owners[u] != owners[v] {
				cut++
			}
		}
	}
	if slices.Max(inBar[:]) > 50 || cut > 6 {
		t.Errorf("the LPs have %v voxels of the bar, with %d edges between them", inBar, cut)
	}
}

func TestEvenLoadIsLeftAlone(t *testing.T) {
	testenv.SkipIfShort(t)
	r := project(t, even+"[[place]]\nspecies = \"A\"\nper_voxel = 10\n", setup{threads: 4}, 30)
	if moved := r.sum().MigratedOut; moved > 10 {
		t.Errorf("%d voxels moved", moved)
	}
}

// TestMigrationIsLocal has LPs in a row, of which only the first two exchange voxels.
func TestMigrationIsLocal(t *testing.T) {
	testenv.SkipIfShort(t)
	run := func(moves bool) *rig {
		r := modelRig(testmodel.Inline(t, lopsided), setup{Options: Options{Partition: partitionStrips, Balance: balanceOff}, threads: 4})
		r.Machine = &virtual.Machine{Costs: virtual.Reference}
		first := r.team.lps[0]
		r.Machine.Watch = func(virtual.Work, int64) {
			if moves && first.steps%500 == 0 && first.round.stage == running && first.round.work > 0 && !first.node.Busy() {
				first.asMigration(func() { first.depart(first.node.Choose(migrate.Plan{To: 1, Near: -1, Share: 0.03}, defaultGain), 1) })
			}
		}
		first.gauge.forecasts = true
		must(r.advance(12))
		return r
	}
	still, moving := run(false), run(true)
	lps := moving.team.lps
	if lps[0].migratedOut < 10 || lps[0].displaced > 0 || lps[2].migrating+lps[3].migrating > 0 {
		t.Errorf("%d voxels left and undid %d events; the far LPs spent %d ns", lps[0].migratedOut, lps[0].displaced, lps[2].migrating+lps[3].migrating)
	}
	if rounds := moving.Division().Rounds; rounds > still.Division().Rounds*5/4 {
		t.Errorf("%d rounds of GVT, and %d with no migration", rounds, still.Division().Rounds)
	}
}

// TestIdlePortsAreFree opens ports that carry nothing.
func TestIdlePortsAreFree(t *testing.T) {
	testenv.SkipIfShort(t)
	run := func(open bool) float64 {
		r := modelRig(testmodel.Inline(t, lopsided), setup{Options: Options{Partition: partitionStrips, Balance: balanceOff}, threads: 8})
		for i := 0; open && i < 64; i++ {
			if i/8 != i%8 {
				r.team.lps[i/8].hub.Port(i % 8)
			}
		}
		r.Machine = &virtual.Machine{Costs: virtual.Reference}
		must(r.advance(3))
		return r.Machine.Now
	}
	if few, all := run(false), run(true); all != few {
		t.Errorf("%g ns, and %g with all ports open", few, all)
	}
}

func TestNoModeThrashes(t *testing.T) {
	testenv.SkipIfShort(t)
	const crawl = "[mesh]\nlattice = [2]\n[species]\nA = { diffusion = 1 }\n[[place]]\nspecies = \"A\"\nper_voxel = 500\n"
	for i := range 8 { // balancing has nothing to move
		o := modes(i)
		r := project(t, crawl, setup{Options: o, threads: 2}, 40)
		if r.undoneRatio() > 3 || r.Division().Braked == 0 {
			t.Errorf("%+v: undone %.2f, braked %.2f", o, r.undoneRatio(), r.Division().Braked)
		}
	}
	if r := project(t, even, setup{Options: Options{Sync: syncNone}, threads: 2}, 200); r.Division().Braked > 0 || r.undoneRatio() == 0 {
		t.Errorf("undone %.2f, braked %.2f", r.undoneRatio(), r.Division().Braked)
	}
}

// TestShortRunDoesNotThrash has some 200 events for each LP, far less than a usual round of GVT.
func TestShortRunDoesNotThrash(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, sync := range []Sync{syncWindow, syncNone, syncBSP} {
		r := modelRig(testmodel.Example(t, "ising"), setup{Options: Options{Sync: sync, Rollback: rollbackWhole}, threads: 64, seed: 1})
		r.Machine = &virtual.Machine{Costs: virtual.Reference}
		must(r.advance(10))
		if r.undoneRatio() > 3 {
			t.Errorf("%+v: undone %.2f", r.setup, r.undoneRatio())
		}
	}
}
