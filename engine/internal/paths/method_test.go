package paths

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pnsm/engine/internal/method"
	"pnsm/engine/internal/paths/lanes"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/fixture/toynet"
)

func started(net *network.Network, seed uint64, lps int, portable bool) *Method {
	state, k, err := net.Begin(seed, 0)
	must(err)
	m := New(&method.Run{Net: net, State: *state})
	m.portable = portable
	must(m.Start(k))
	m.Deploy(lps, true)
	return m
}

// goTo takes a model with no timed changes to a time.
func (m *Method) goTo(time float64) error {
	defer m.run.Crew.Close()
	_, err := m.Advance(context.Background(), method.Goal{Horizon: time, Due: math.Inf(1), Deadline: math.MaxInt64})
	m.Unload()
	return err
}

func (m *Method) fingerprint() []byte {
	return m.AppendClocks(fmt.Append(nil, m.Events(), m.run.State))
}

// TestAnyDivisionGivesOneTrajectory takes random networks through random samples,
// with the LPs and their borders drawn afresh at each, and the vector code on or off.
func TestAnyDivisionGivesOneTrajectory(t *testing.T) {
	seeds, late, mailed := 150, 0, 0
	if testing.Short() {
		seeds = 30
	}
	for seed := range uint64(seeds) {
		r := rand.New(rand.NewPCG(seed, 7))
		voxels := 3 + r.IntN(60)
		net, script := toynet.New(r, []toynet.Kind{toynet.Pair, toynet.Narrow, toynet.Wide}[seed%3], toynet.Graph(r, voxels, r.IntN(voxels)))
		for i := range script.Counts {
			script.Counts[i] *= 1 + r.Int32N(6)
		}
		got, time := started(net, seed, 1, seed%2 == 0), 0.0
		for range 5 {
			got.Deploy(1+r.IntN(5), true)
			for i := 1; i < len(got.lps); i++ {
				got.borders[i] = r.Int32N(int32(voxels) + 1)
			}
			slices.Sort(got.borders)
			time += math.Pow(r.Float64(), 3)
			want := started(net, seed, 1, false)
			must(got.goTo(time))
			must(want.goTo(time))
			if !bytes.Equal(got.fingerprint(), want.fingerprint()) {
				t.Fatalf("seed %d, borders %v, time %v: %d events for %d", seed, got.borders, time, got.Events(), want.Events())
			}
			late, mailed = late+len(got.commit.late), mailed+len(got.lps[0].outbox[len(got.lps)-1].visits)
		}
	}
	if late < seeds || mailed < seeds {
		t.Errorf("only %d late visits and %d visits abroad", late, mailed)
	}
}

// TestWindowEndsEarly has a population that doubles within a first window of 20
// doublings. A Yule process from n has the mean n e^t and the variance n e^t (e^t − 1).
func TestWindowEndsEarly(t *testing.T) {
	const n, until = 400, 5
	net := testmodel.Network(testmodel.Inline(t, testmodel.Lattice("[6, 6]",
		testmodel.Place(fmt.Sprint("count = ", n))+testmodel.Reaction("A -> 2 A", "rate = 1"))))
	var first []byte
	for _, lps := range []int{1, 3} {
		m := started(net, 1, lps, false)
		m.clock.Wanted = 14
		must(m.goTo(0.1))
		if m.commit.limit == ticksInWindow {
			t.Error("the window was not cut short")
		}
		must(m.goTo(until))
		growth := math.Exp(until)
		if got := float64(network.Population(m.run.State.Counts)); math.Abs(got-n*growth) > 4*math.Sqrt(n*growth*(growth-1)) {
			t.Errorf("got %v molecules, want %.0f", got, n*growth)
		}
		if first == nil {
			first = m.fingerprint()
		} else if !bytes.Equal(first, m.fingerprint()) {
			t.Error("another trajectory on more LPs")
		}
	}
}

// TestRareReaction has a chance in each window that 31 bits could not resolve.
func TestRareReaction(t *testing.T) {
	const molecules, windows, chance = 1 << 16, 64, 0x1p-16
	net := testmodel.Network(testmodel.Inline(t, testmodel.Lattice("[1]",
		testmodel.Place(fmt.Sprint("count = ", molecules))+testmodel.Reaction("A -> B", fmt.Sprint("rate = ", chance)))))
	m := started(net, 1, 1, false)
	m.plan.longest = 1
	must(m.goTo(windows))
	if got, want := float64(m.run.State.Counts[1]), molecules*windows*chance; math.Abs(got-want) > 4*math.Sqrt(want) {
		t.Errorf("%v reactions, want %v", got, want)
	}
}

func TestLawThatTakesWhatIsNotThere(t *testing.T) {
	for _, diffusion := range []int{0, 1} {
		net := testmodel.Network(testmodel.Inline(t, testmodel.Lattice("[3]", fmt.Sprintf("C = { diffusion = %d }\n", diffusion)+
			testmodel.Reaction("C -> 0", "name = 'drain'\npropensity = '2'"))))
		err := started(net, 1, 1, false).goTo(100)
		if err == nil || !strings.Contains(err.Error(), `reaction "drain" in voxel`) || !strings.Contains(err.Error(), "count of C below zero") {
			t.Errorf("got %v", err)
		}
	}
}

func TestTooManyMoleculesStopTheRun(t *testing.T) {
	net := testmodel.Network(testmodel.Inline(t, testmodel.Lattice("[1]",
		testmodel.Place(fmt.Sprint("count = ", mostResting-1000))+testmodel.Reaction("0 -> A", "rate = 1e4"))))
	if err := started(net, 1, 1, false).goTo(1e6); err == nil || !strings.Contains(err.Error(), "use the method nsm") {
		t.Errorf("got %v", err)
	}
}

// TestMemoryIsAsPredicted also keeps every visit, as close samples make it do.
func TestMemoryIsAsPredicted(t *testing.T) {
	testenv.SkipIfShort(t)
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for name, until := range map[string]float64{"sphere": 0.04, "ten": 0.3} {
		net := testmodel.Network(testmodel.Example(t, name))
		_, predicted, _ := Predict(net)
		before := live()
		m := started(net, 1, 1, false)
		for i := range 20 {
			must(m.goTo(until * float64(i+1) / 20))
		}
		if held := live() - before; held > predicted || held < predicted/4 {
			t.Errorf("%s holds %.0f bytes, and %.0f were predicted", name, held, predicted)
		}
		runtime.KeepAlive(m)
	}
}

func TestNthAgainstSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		list := make([]presence, 1+r.IntN(40))
		ranks := make([]uint64, len(list))
		for i := range list {
			ranks[i] = r.Uint64N(50)
			list[i].rank = ranks[i]
		}
		slices.Sort(ranks)
		if k := r.IntN(len(list)); nth(list, k).rank != ranks[k] || list[k].rank != ranks[k] {
			t.Fatalf("element %d of %v is %v", k, ranks, list[k])
		}
	}
}

func TestRatesBeyondRangeAreAnError(t *testing.T) {
	net := testmodel.Network(testmodel.Inline(t, testmodel.Lattice("[3, 3]", "C = { diffusion = 1e308 }\n")))
	state, k, err := net.Begin(0, 0)
	must(err)
	if err := New(&method.Run{Net: net, State: *state}).Start(k); err == nil {
		t.Error("no error")
	}
}

func TestRosterAgainstTheList(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 200 {
		lp, c := &process{plan: &plan{geometry: &geometry{}}, logs: make([]lanes.Log, 1)}, cell{visits: rosterVisits + r.Int32N(50)}
		log := &lp.logs[0]
		for i := range c.visits {
			log.Begin(0, r.Int32N(50), r.Int32(), i)
			log.Out[i], log.Next[i], c.head = log.In[i]+r.Int32N(50)+int32(trial%2)*60, c.head, i
		}
		for range 20 {
			tick, k := r.Int32N(100), r.IntN(int(c.visits))
			index, present := lp.pick(lp, 0, 0, c, tick, k)
			list := lp.listPresent(nil, 0, c, tick)
			if present != len(list) || k < present && index != nth(list, k).index {
				t.Fatalf("trial %d: visit %d of %d at tick %d", trial, index, present, tick)
			}
		}
		if len(lp.rosters.entries) == 0 {
			t.Fatal("no roster was made")
		}
	}
}
