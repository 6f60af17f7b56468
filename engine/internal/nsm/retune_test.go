package nsm

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/toynet"
)

// excitable returns the same toy network for the same seed, with one live column.
func excitable(seed int) (*network.Network, *toynet.Script) {
	r := rand.New(rand.NewPCG(uint64(seed), 2))
	voxels, kind := 3+r.IntN(22), toynet.Kind(seed%int(toynet.Kinds))
	net, script := toynet.New(r, kind, toynet.Graph(r, voxels, r.IntN(voxels)))
	k := script.Rates
	net.Conductor, k.Live = &network.Conductor{}, []int{0}
	if kind == toynet.Timed { // its factors read the first column, and its last law reads a clamp that varies
		k.Live[0], k.Reactions[len(k.Reactions)-1].Column = 1, 1
	}
	if kind != toynet.Conserving && r.IntN(3) == 0 {
		addDelays(r, k)
	}
	return net, script
}

// retuned gives some voxels new values, of which a third are 0.
func retuned(k *network.Kinetics, voxels []int32, seed, step int) {
	r := rand.New(rand.NewPCG(uint64(seed), uint64(step)))
	for _, v := range voxels {
		k.Columns[k.Live[0]][v] = max(3*r.Float64()-1, 0)
	}
}

func someVoxels(n, every int) (voxels []int32) {
	for v := 0; v < n; v += every {
		voxels = append(voxels, int32(v))
	}
	return voxels
}

// A change to rates that are not live lays out every record anew, and shares no code with Retune.
func TestRetuneOfAllVoxelsIsAChangeOfRates(t *testing.T) {
	for seed := range 70 {
		net, script := excitable(seed)
		twinNet, twin := excitable(seed)
		got, want := newRig(net, setup{seed: 1}), newRig(twinNet, setup{seed: 1})
		all := someVoxels(net.Voxels(), 1)
		for step := 1; step <= 8 && got.failed == nil; step++ {
			retuned(script.Rates, all, seed, step)
			_ = got.Retune(all)
			retuned(twin.Rates, all, seed, step)
			steady := *twin.Rates
			steady.Live = nil
			want.Unload()
			_ = want.Change(&steady)
			want.Deploy(1, false)
			a, b := got.advance(0.3*float64(step)), want.advance(0.3*float64(step))
			if fmt.Sprint(a) != fmt.Sprint(b) || !bytes.Equal(got.fingerprint(), want.fingerprint()) {
				t.Fatalf("network %d, step %d: %d events and error %v, want %d and %v", seed, step, got.Events(), a, want.Events(), b)
			}
		}
	}
}

func TestGatherGivesCountsAndLevels(t *testing.T) {
	for kind, level := range map[toynet.Kind]func(column float64) float64{
		toynet.Wide:  func(float64) float64 { return 0.7 },
		toynet.Timed: func(column float64) float64 { return 0.7 * column * (1 + math.Sin(2*math.Pi/3)) },
	} {
		net, script := excitable(int(kind))
		r, voxels := newRig(net, setup{seed: 1}), someVoxels(net.Voxels(), 2)
		must(r.advance(1))
		amounts := make([]float64, 2*len(voxels))
		r.Gather(voxels, []int{1, 2}, amounts)
		r.Unload()
		for i, got := range amounts {
			want := float64(r.State.Counts[3*int(voxels[i/2])+1+i%2])
			if i == 0 {
				want = level(script.Rates.Columns[0][0])
			}
			if math.Abs(got-want) > 1e-12 {
				t.Errorf("kind %d: amount %d is %v, want %v", kind, i, got, want)
			}
		}
	}
}

// TestRandomSchedulesWithRetunes is TestRandomSchedules with short horizons, at which
// rates change and the team goes on.
func TestRandomSchedulesWithRetunes(t *testing.T) {
	testenv.SkipIfShort(t)
	seen := map[occurrence]int{}
	for seed := *firstSchedule; seed < *firstSchedule+*schedules/6; seed++ {
		if err := protect(func() { runRetunedSchedule(seed, seen) }); err != nil {
			t.Fatalf("schedule %d, %+v: %v", seed, modes(seed), err)
		}
	}
	for _, o := range []occurrence{"anti", "voxel", "cut", "GVT went back", "origin moved by a retune"} {
		if seen[o] == 0 {
			t.Errorf("no schedule had %q", o)
		}
	}
}

func runRetunedSchedule(seed int, seen map[occurrence]int) {
	r := rand.New(rand.NewPCG(uint64(seed), 3))
	net, script := excitable(seed)
	twinNet, twin := excitable(seed)
	if r.IntN(4) == 0 {
		net.Reach, twinNet.Reach = 0.01, 0.01
	}
	h := newHarness(net, setup{Options: modes(seed), seed: uint64(seed), sizes: sizes{ring: 4 << r.IntN(5), link: 1 << r.IntN(5)}}, r, seen)
	reference, membrane := newRig(twinNet, setup{seed: uint64(seed)}), someVoxels(net.Voxels(), 1+r.IntN(3))
	h.changeLPs(1, false)
	horizon := 0.0
	for step := 0; step < 10 && h.failed == nil; step++ {
		horizon += []float64{0.1, 6}[r.IntN(2)] * r.Float64() / float64(net.Voxels())
		for h.failed == nil && h.State.Time < horizon {
			h.runShuffled(horizon)
		}
		_ = reference.advance(horizon)
		if h.failed == nil {
			retuned(script.Rates, membrane, seed, step)
			retuned(twin.Rates, membrane, seed, step)
			h.retune(membrane)
			_ = reference.Retune(membrane)
		}
		if fmt.Sprint(h.failed) != fmt.Sprint(reference.failed) || !bytes.Equal(h.fingerprint(), reference.fingerprint()) {
			panic(fmt.Sprintf("step %d: %d events and error %v, but sequentially %d and %v", step, h.Events(), h.failed, reference.Events(), reference.failed))
		}
	}
}

func (h *harness) retune(membrane []int32) {
	t, gvt, origin := h.team, h.team.board.gvt, h.origin
	_ = h.Retune(membrane)
	// The queues of a team that has failed or been replaced must not be read.
	if h.team == t && h.failed == nil && slices.ContainsFunc(t.lps, func(lp *process) bool { return lp.queue.first().time < gvt.Time }) {
		h.seen["GVT went back"]++
	}
	if h.origin != origin && h.origin != (method.Instant{}) {
		h.seen["origin moved by a retune"]++
		h.reform(len(t.lps), h.owners)
	}
}
