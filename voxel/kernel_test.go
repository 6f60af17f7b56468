package voxel

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/toynet"
)

func start(t *testing.T, net *network.Network) (*Store, *network.State) {
	t.Helper()
	state, k, err := net.Begin(1, 0)
	if err != nil {
		t.Fatal(err)
	}
	s := New(net)
	s.Start(k, state)
	return s, state
}

// image returns a copy of all the records.
func (s *Store) image() []byte {
	all := make([]byte, 0, s.Size())
	for v := range int32(len(s.file)) {
		all = append(all, s.record(s.At(v))...)
	}
	return all
}

func (s *Store) earliest() (best int32) {
	for v := range int32(len(s.file)) {
		if s.At(v).Next < s.At(best).Next {
			best = v
		}
	}
	return best
}

// perform does the earliest event, and returns a function that undoes it.
func (s *Store) perform() (undo func()) {
	var steps []func()
	touch := func(v *State, undo func(next float64)) {
		next, sums := v.Next, Sums{}
		if s.KeepsSums() {
			sums = s.Save(v)
		}
		steps = append(steps, func() {
			undo(next)
			if s.KeepsSums() {
				s.Restore(v, sums)
			}
		})
	}
	from := s.earliest()
	now, to, effect := s.At(from).Next, s.Choose(from).To, s.Choose(from).Effect
	touch(s.At(from), func(next float64) { s.Unfire(s.At(from), effect, next) })
	s.Fire(s.At(from), effect)
	all := []News{{from, effect, false}}
	if to != Nowhere {
		touch(s.At(to), func(next float64) { s.Unarrive(s.At(to), effect, next) })
		s.Arrive(s.At(to), effect, now)
		all = append(all, News{to, effect, true})
	}
	for i := 0; s.Senses() && i < len(all); i++ {
		for _, v := range s.Audience(all[i].From, effect) {
			touch(s.At(v), func(next float64) { s.Unnotify(s.At(v), all[i], next) })
			s.notifyOne(v, all[i], now)
		}
	}
	return func() {
		for _, step := range slices.Backward(steps) {
			step()
		}
	}
}

// notifyOne goes by the joint table where it can, as the engine does.
func (s *Store) notifyOne(v int32, news News, now float64) {
	told := 0
	if s.Tabled() {
		told, _ = s.NotifyTabled([]int32{v}, news, now)
	}
	if told == 0 {
		s.Notify(s.At(v), news, now)
	}
}

// TestDoUndoRedo also compares each kernel's rates with the plain definition.
func TestDoUndoRedo(t *testing.T) {
	for kind, want := range map[toynet.Kind]shape{
		toynet.Pair: shapePair, toynet.Narrow: shapeNarrow, toynet.Wide: shapeWide, toynet.Sensing: shapeWide, toynet.Timed: shapeWide,
	} {
		r := rand.New(rand.NewPCG(uint64(kind), 0))
		net, script := toynet.New(r, kind, toynet.Graph(r, 12, 8))
		s, state := start(t, net)
		if s.shape != want {
			t.Fatalf("kind %d has shape %d, want %d", kind, s.shape, want)
		}
		for event := range 5000 {
			before := s.image()
			undo := s.perform()
			after := s.image()
			undo()
			if !bytes.Equal(s.image(), before) {
				t.Fatalf("kind %d, event %d: undo left a trace", kind, event)
			}
			s.perform()
			if !bytes.Equal(s.image(), after) {
				t.Fatalf("kind %d, event %d: redo differs", kind, event)
			}
			got := 0.0
			for v := range int32(12) {
				got += s.Rate(s.At(v))
			}
			s.Unload(state)
			if reactions, jumps := net.EventRatesAt(script.Rates, state.Counts, s.present); math.Abs(got/(reactions+jumps)-1) > 1e-9 {
				t.Fatalf("kind %d, event %d: rate %v, want %v", kind, event, got, reactions+jumps)
			}
		}
	}
}

// TestEmptiedVoxelHasNoRate drains running sums whose terms span 20 orders of
// magnitude.
func TestEmptiedVoxelHasNoRate(t *testing.T) {
	net, script := toynet.New(rand.New(rand.NewPCG(3, 3)), toynet.Wide, network.Graph{Start: []int32{0, 0}})
	script.Counts, script.Rates.Clamps = []int32{1000, 1000, 1000}, nil
	script.Rates.Reactions = []network.Reaction{{Reactants: toynet.Terms(0, 3)}}
	for species, rate := range []float64{1e10 / 3, 0.1, 1e-10 / 7} {
		script.Rates.Reactions = append(script.Rates.Reactions,
			network.Reaction{Reactants: toynet.Terms(species, 1), Change: toynet.Terms(species, -1), Rate: rate})
	}
	s, _ := start(t, net)
	for range 3000 {
		s.perform()
	}
	if v := s.At(0); s.shape != shapeWide || s.Rate(v) != 0 || !math.IsInf(v.Next, 1) || s.Population(v) != 0 || s.Faulty() {
		t.Errorf("rate %v, next %v, counts %v", s.Rate(v), v.Next, s.Population(v))
	}
}

func TestFaults(t *testing.T) {
	law := func(value func([]float64) float64) toynet.Law { return toynet.Law{Reads: []int{0}, Value: value} }
	for want, reaction := range map[string]network.Reaction{
		"A below zero":       {Change: toynet.Terms(0, -1), Law: law(func([]float64) float64 { return 1 })},
		"B overflowed":       {Change: toynet.Terms(1, 1<<30), Rate: 1},
		"propensity is -0.5": {Change: toynet.Terms(0, -1), Law: law(func(x []float64) float64 { return x[0] - 0.5 })},
		"propensity is +Inf": {Change: toynet.Terms(0, -1), Law: law(func(x []float64) float64 { return 1 / x[0] })},
		"propensity is NaN":  {Change: toynet.Terms(0, -1), Law: law(func(x []float64) float64 { return math.Sqrt(x[0] - 0.5) })},
	} {
		net, script := toynet.New(rand.New(rand.NewPCG(4, 4)), toynet.Pair, network.Graph{Start: []int32{0, 0}})
		reaction.Name = "bad"
		script.Counts, script.Rates.Reactions = []int32{2, 0}, []network.Reaction{reaction}
		s, _ := start(t, net)
		for i := 0; i < 5 && !s.Faulty(); i++ {
			s.perform()
		}
		if !s.Faulty() {
			t.Fatalf("no fault, want %q", want)
		}
		if got := s.Explain(s.TakeFault()).Error(); !strings.Contains(got, want) || !strings.Contains(got, `reaction "bad" in voxel 0`) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestGraphIsSymmetric(t *testing.T) {
	oneWay := network.Graph{Start: []int32{0, 1, 2, 2}, To: []int32{1, 2}}
	net, _ := toynet.New(rand.New(rand.NewPCG(6, 6)), toynet.Narrow, oneWay)
	s, _ := start(t, net)
	if g := s.Graph(); !slices.Equal(g.Start, []int32{0, 1, 3, 4}) || !slices.Equal(g.To, []int32{1, 2, 0, 1}) {
		t.Errorf("got %v", g)
	}
}

func TestArrivalOverflowIsUndone(t *testing.T) {
	for kind := range toynet.Sensing {
		r := rand.New(rand.NewPCG(7, 7))
		net, script := toynet.New(r, kind, toynet.Graph(r, 3, 0))
		script.Counts[len(net.Species)] = math.MaxInt32
		s, _ := start(t, net)
		v := s.At(1)
		next := v.Next
		s.Arrive(v, 0, 0)
		faulty := s.Faulty()
		fault := s.TakeFault()
		if !faulty || !strings.Contains(s.Explain(fault).Error(), "A overflowed") {
			t.Errorf("kind %d: no overflow", kind)
		}
		s.Unarrive(v, 0, next)
		if s.count(v, 0) != math.MaxInt32 {
			t.Errorf("kind %d: undone to %d", kind, s.count(v, 0))
		}
	}
}
