package nsm

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/toynet"
)

var (
	schedules     = flag.Int("schedules", 900, "the number of random schedules")
	firstSchedule = flag.Int("first-schedule", 0, "the seed of the first random schedule")
)

// modes returns the i-th combination of the synchronisation, rollback and
// balancing modes. There are 24.
func modes(i int) Options {
	o := Options{
		Sync:     []Sync{syncWindow, syncBSP, syncNone, syncWindow}[i%4],
		Rollback: []Rollback{rollbackSome, rollbackWhole}[i/4%2],
		Balance:  []Balance{balanceRollback, balanceForecast, balanceOff}[i/8%3],
	}
	if i%4 == 3 {
		o.Window = 0.3
	}
	return o
}

// TestRandomSchedules steps 2 to 16 LPs in random orders, with delayed channels,
// tiny buffers, tied times and forced migrations.
func TestRandomSchedules(t *testing.T) {
	testenv.SkipIfShort(t)
	seen := map[occurrence]int{}
	for seed := *firstSchedule; seed < *firstSchedule+*schedules; seed++ {
		if err := protect(func() { runSchedule(seed, seen) }); err != nil {
			t.Fatalf("schedule %d, %+v: %v", seed, modes(seed), err)
		}
	}
	t.Log(seen)
	for _, o := range []occurrence{
		"IV1", "IV2", "IV3", "IV4", "IV5", "IV6", "IV7",
		"diffusion", "anti", "voxel", "mv", "recv", "forw", "request",
		closedOnRecv, closedOnForw, claimRefused, droppedStale, madeRoom,
		"arrival travelled", "forwarded nothing", "forwarded diffusion", "forwarded local anti",
		"local anti cancelled a travelled arrival", "local anti cancelled a forwarded diffusion",
		"move among four LPs", "went straight back", "LP emptied", "LPs joined", "LPs left", "cut",
		"straggler", "tie", "fault committed", "fault undone", faultRevived, "origin moved",
		"record travelled", "jump split", "departure awaits recv", madeRoomForVoxels,
		"delayed arrival travelled", undidDelayed, "delayed arrivals tied", "delayed past the end",
		"moved by rollback", "moved by forecast", tableFellShort, "laws alone",
	} {
		if seen[o] == 0 {
			t.Errorf("no schedule had %q", o)
		}
	}
}

func protect(job func()) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%v\n%s", p, debug.Stack())
		}
	}()
	job()
	return nil
}

func runSchedule(seed int, seen map[occurrence]int) {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	voxels := 3 + r.IntN(22)
	kind := toynet.Kind(r.IntN(int(toynet.Kinds)))
	net, script := toynet.New(r, kind, toynet.Graph(r, voxels, r.IntN(voxels)))
	switch r.IntN(9) {
	case 0, 1, 2:
		script.Time, net.Reach = 0x1p48, math.Inf(1) // times are multiples of 1/16
	case 3, 4:
		net.Reach = 0.01 // the clock's origin moves whenever a voxel looks
	}
	delayed := kind != toynet.Conserving && r.IntN(3) == 0
	if delayed {
		addDelays(r, script.Rates)
	}
	net.Tabulate = seed%7 < 4
	if kind == toynet.Failing && seed%7%2 == 1 {
		toynet.KeepLaws(script.Rates)
		seen["laws alone"]++
	}
	size := sizes{ring: 4 << r.IntN(5), link: 1 << r.IntN(5)}
	ties := script.Time > 0 && delayed && seed%5 < 2
	if ties { // all that shares a key must fit
		size.ring = 256
	}
	h := newHarness(net, setup{Options: modes(seed), seed: uint64(seed), sizes: size, ties: ties}, r, seen)
	horizon, lps := script.Time, 1
	for segment := range 3 {
		horizon += 25 * r.Float64() / float64(voxels)
		if segment == 0 || h.team == nil || r.IntN(2) == 0 {
			lps = h.changeLPs(lps, segment > 0 && h.team != nil && r.IntN(6) == 0)
		}
		if h.team == nil {
			_ = h.advance(horizon) // compare looks at the error
		} else {
			h.runShuffled(horizon)
		}
		if h.failed != nil {
			break
		}
		horizon = h.State.Time
	}
	if h.failed == nil && h.origin != (method.Instant{}) { // a cut may have left it between two floats
		horizon += 0.01
		h.reform(1, nil)
		_ = h.advance(horizon)
	}
	if kind == toynet.Conserving && h.failed != nil {
		panic(h.failed)
	}
	h.compare(horizon)
	seen["straggler"] += int(h.sum().Stragglers)
	seen["delayed past the end"] += len(h.underWay())
}

// addDelays delays some edges and some reactions, by a few values so that times can tie.
func addDelays(r *rand.Rand, k *network.Kinetics) {
	some := func() float64 { return []float64{0, 0, 1e-3, 0.25, 0.5, 3}[r.IntN(6)] }
	op := k.Diffusion[0].Operator
	for range op.To {
		op.Delay = append(op.Delay, some())
	}
	for i := range k.Reactions {
		reaction := &k.Reactions[i]
		products := slices.DeleteFunc(slices.Clone(reaction.Change), func(t network.Term) bool { return t.Count < 0 })
		if delay := some(); delay > 0 && len(products) > 0 {
			reaction.Delay, reaction.Later = delay, products
			reaction.Change = slices.DeleteFunc(slices.Clone(reaction.Change), func(t network.Term) bool { return t.Count > 0 })
		}
	}
}

// changeLPs deals the voxels at random to another number of LPs.
func (h *harness) changeLPs(before int, sequential bool) int {
	lps := 2 + h.random.IntN([]int{3, 5, 15}[h.random.IntN(3)])
	if sequential {
		lps = 1
	}
	if lps < before {
		h.seen["LPs left"]++
	} else if lps > before && before > 1 {
		h.seen["LPs joined"]++
	}
	owners := make([]int32, h.Net.Voxels())
	for v := range owners {
		owners[v] = h.random.Int32N(int32(lps))
	}
	h.reform(lps, owners)
	return lps
}

// runShuffled runs towards a horizon, with a new team whenever the origin moves.
func (h *harness) runShuffled(horizon float64) {
	for {
		t := h.team
		h.shuffle(h.origin.Reading(horizon))
		h.conclude(horizon, nil)
		if h.team == t {
			return
		}
		h.seen["origin moved"]++
		h.reform(len(t.lps), h.owners)
	}
}

// shuffle runs the team towards a reading of the clock.
func (h *harness) shuffle(horizon float64) {
	r, t, n := h.random, h.team, len(h.team.lps)
	t.aim(horizon)
	t.lps[0].pacer.span = float64(minSpan + r.IntN(16))
	for _, lp := range t.lps {
		lp.period, lp.periodEvents = 20_000, 0
	}
	forcing, cutAt := []float64{0, 0.2, 0.7}[r.IntN(3)], r.IntN(1500)
	h.hiccup = []float64{0, 0.3}[r.IntN(2)]
	moved := h.movedSoFar()
	for steps := 0; steps < 2000 && !t.finished() && !t.board.stop.Load(); steps++ {
		if steps == cutAt {
			h.seen["cut"]++
			t.cut()
		}
		h.jitter()
		id := r.IntN(n)
		if r.Float64() < forcing && h.canDepart(id) {
			h.forceRandomly(id)
		}
		faults := len(t.lps[id].faults)
		h.step(id)
		h.noteRarities(t.lps[id], faults)
	}
	h.drain()
	if forcing == 0 {
		h.seen[occurrence("moved by "+Balances[h.options.Balance])] += int(h.movedSoFar() - moved)
	}
}

func (h *harness) movedSoFar() (moved uint64) {
	for _, lp := range h.team.lps {
		moved += lp.migratedOut
	}
	return moved
}

// jitter holds and opens channels.
func (h *harness) jitter() {
	n := len(h.team.lps)
	if h.random.IntN(4*n) == 0 {
		clear(h.held)
	}
	if h.random.IntN(2) == 0 && len(h.held) < n {
		h.held[[2]int{h.random.IntN(n), h.random.IntN(n)}] = true
	}
}

// forceRandomly sends a few of an LP's voxels to any peer, and by preference
// sends back those that have just come.
func (h *harness) forceRandomly(id int) {
	lp := h.team.lps[id]
	to := lp.hub.Ports[h.random.IntN(len(lp.hub.Ports))].Peer
	if wire := h.wires[to][id]; h.random.IntN(2) == 0 {
		for _, w := range slices.Backward(wire[max(len(wire)-20, 0):]) {
			if w.move != nil && w.move.Source == to && w.move.Destination == id && int(lp.owners[w.move.Voxels[0]]) == id {
				before := lp.migratedOut
				h.force(id, []int32{w.move.Voxels[0]}, to)
				h.seen["went straight back"] += int(lp.migratedOut - before)
				return
			}
		}
	}
	var voxels []int32
	most := 1 + h.random.IntN(3)
	for _, v := range h.random.Perm(len(h.owners)) {
		if int(lp.owners[v]) == id && len(voxels) < most {
			voxels = append(voxels, int32(v))
		}
	}
	h.force(id, voxels, to)
}

func (h *harness) noteRarities(lp *process, faultsBefore int) {
	if len(lp.faults) < faultsBefore {
		h.seen["fault undone"]++
	}
	for i, a := range lp.transit.due {
		if i > 0 && a.key() == lp.transit.earliest() {
			h.seen["delayed arrivals tied"]++
		}
	}
	a, b := &lp.history.records[0], &lp.history.records[1]
	if a.time != free && a.time == b.time && a.from() != b.from() {
		h.seen["tie"]++
	}
}
