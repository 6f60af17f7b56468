package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pnsm/internal/fixture/testmodel"
	"pnsm/rdme"
)

// These tests are the contract of package method. Every entry of kinds runs them.

// options returns the Options of the method under test.
type options func(seed uint64, threads int) Options

func (o options) kind() *kind {
	return &kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.name == cmp.Or(o(0, 0).Method, kinds[0].name) })]
}

func eachMethod(t *testing.T, test func(*testing.T, options)) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			test(t, func(seed uint64, threads int) Options { return Options{Method: k.name, Seed: seed, Threads: threads} })
		})
	}
}

// through returns the horizons of a reference for a run through some times. An exact
// method must not notice any but the last, while a horizon may end another's step.
func (o options) through(times ...float64) []float64 {
	if o.kind().exact() {
		return times[len(times)-1:]
	}
	return times
}

// saturating is a law for testmodel.Lively that every method takes.
const saturating = "4 * B * A / (2 + A)"

func TestOneTrajectoryOnAnyThreads(t *testing.T) {
	models := map[string]*rdme.Model{"lively": inline(t, testmodel.Lively(saturating))}
	ends := map[string]float64{"lively": 1.5, "sphere": 0.002, "mincde": 0.1, "mincde_l": 0.05, "pulse": 2}
	eachMethod(t, func(t *testing.T, o options) {
		for name, until := range ends {
			if testing.Short() && !o.kind().exact() && name != "lively" && name != "mincde" {
				continue // a method that pays for every voxel takes minutes under the race detector
			}
			if models[name] == nil {
				models[name] = example(t, name)
			}
			m := models[name]
			want := advanced(t, m, o(1, 1), o.through(until/3, until)...)
			for _, threads := range []int{0, 2, 3, 7} {
				got := advanced(t, m, o(1, threads), until/3, until)
				sameTrajectory(t, fmt.Sprint(name, " on ", threads), got, want)
				if threads > 0 {
					usesAll(t, got, threads)
				}
			}
			if same := advanced(t, m, o(2, 1), o.through(until/3, until)...).Digest() == want.Digest(); same != o.kind().deterministic {
				t.Errorf("%s: that another seed gave the same digest is %v", name, same)
			}
		}
	})
}

// usesAll checks that a run's LPs account for all its events and voxels, and that
// more than one of them worked.
func usesAll(t *testing.T, s *Simulation, threads int) {
	t.Helper()
	stats, owned := s.Stats(), make([]int, threads)
	for _, owner := range s.Owners() {
		owned[owner]++
	}
	var events uint64
	for id, lp := range stats.LPs {
		events += lp.Events
		if lp.Events == stats.Events && s.Amounts() == nil || lp.Voxels != owned[id] {
			t.Errorf("LP %d has %d of %d events, and %d voxels for %d", id, lp.Events, stats.Events, lp.Voxels, owned[id])
		}
	}
	shared := slices.Max(owned) < len(s.Owners()) // an LP that shares its core may have given all away
	if stats.Threads != threads || len(stats.LPs) != threads || events != stats.Events || (stats.EdgeCut > 0) != shared {
		t.Errorf("%d threads gave %d LPs with %d of %d events, and a cut of %d", threads, len(stats.LPs), events, stats.Events, stats.EdgeCut)
	}
}

func TestSamplesLeaveTheTrajectoryAlone(t *testing.T) {
	m := inline(t, testmodel.Lively(saturating))
	eachMethod(t, func(t *testing.T, o options) {
		often := advanced(t, m, o(5, 2))
		var times []float64
		for i := 1; i <= 300; i++ {
			until := float64(i) / 256
			times = append(times, until)
			must(often.Advance(context.Background(), until))
			if i%32 == 0 || i%32 == 31 { // at the timed changes too
				sameTrajectory(t, until, often, advanced(t, m, o(5, 1), o.through(times...)...))
			}
		}
	})
}

func TestInterruptAndRestore(t *testing.T) {
	eachMethod(t, func(t *testing.T, o options) {
		for name, m := range map[string]*rdme.Model{"pulse": example(t, "pulse"), "lively": inline(t, testmodel.Lively(saturating))} {
			survivesInterrupts(t, name, m, o)
		}
	})
}

// punctual is a context that has ended as soon as its deadline has passed. On a busy
// machine its timer may not run until a fast method has finished.
type punctual struct{ context.Context }

func (c punctual) Err() error {
	if deadline, _ := c.Deadline(); time.Now().After(deadline) {
		<-c.Done()
	}
	return c.Context.Err()
}

func survivesInterrupts(t *testing.T, name string, m *rdme.Model, o options) {
	want := advanced(t, m, o(3, 1), 4)
	s, interrupts := advanced(t, m, o(3, 2)), 0
	for wait := time.Millisecond; s.Time() < 4; wait += wait / 4 {
		ctx, cancel := context.WithTimeout(context.Background(), wait)
		err := s.Advance(punctual{ctx}, 4)
		cancel()
		s.Close()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		interrupts++
		s, err = Restore(m, Options{Threads: 1 + interrupts%3}, s.Snapshot())
		if err != nil || !s.Exact() {
			t.Fatal(err)
		}
	}
	sameTrajectory(t, name, s, want)
	if interrupts < 2 {
		t.Errorf("%s was never interrupted", name)
	}
}

func TestRestoreAtAnySample(t *testing.T) {
	m := inline(t, testmodel.Lively(saturating))
	eachMethod(t, func(t *testing.T, o options) {
		for _, at := range []float64{0, 0.01, 0.499, 0.5, 0.6, 0.75, 0.999, 1} {
			want := advanced(t, m, o(4, 1), o.through(at, 1)...)
			before := advanced(t, m, o(4, 2), at)
			s, err := Restore(m, Options{Threads: 3}, before.Snapshot())
			must(err)
			sameTrajectory(t, at, s, before)
			must(s.Advance(context.Background(), 1))
			s.Close()
			sameTrajectory(t, at, s, want)
		}
	})
}

func TestResetGivesTheReplicate(t *testing.T) {
	m := inline(t, testmodel.Lively(saturating))
	eachMethod(t, func(t *testing.T, o options) {
		for _, threads := range []int{1, 2} {
			s, fresh := advanced(t, m, o(6, threads), 0.9), o(6, 1)
			first := s.Digest()
			must(s.Reset(7))
			must(s.Advance(context.Background(), 0.9))
			fresh.Replicate = 7
			sameTrajectory(t, threads, s, advanced(t, m, fresh, 0.9))
			if same := s.Digest() == first; same != o.kind().deterministic {
				t.Errorf("that another replicate gave the same digest is %v", same)
			}
		}
	})
}

// TestTimedChanges follows a decay through a placement, a change of its rate and a
// stop, each against its closed form.
func TestTimedChanges(t *testing.T) {
	m := inline(t, lattice("[8, 8]", "[parameters]\nk = 1\n"+reaction("A -> B", "rate = 'k'")+
		place("count = 20000\ntime = 0.25")+"[[events]]\ntime = 1\nset = { k = 4 }\n[[events]]\ntime = 1.25\nset = { k = 0 }\n"))
	eachMethod(t, func(t *testing.T, o options) {
		s := advanced(t, m, o(1, 2))
		for _, c := range []struct{ time, placed, decay float64 }{
			{math.Nextafter(0.25, 0), 0, 0}, {0.25, 20000, 0}, {1, 20000, 0.75}, {1.25, 20000, 1.75}, {3, 20000, 1.75},
		} {
			must(s.Advance(context.Background(), c.time))
			totals := s.Totals()
			within(t, c.time, totals[0], c.placed, math.Exp(-c.decay))
			rounding := 0.0
			if o.kind().deterministic {
				rounding = 1e-13 * c.placed
			}
			if math.Abs(totals[0]+totals[1]-c.placed) > rounding {
				t.Errorf("at %v there are %v molecules", c.time, totals)
			}
		}
	})
}

func TestFaultCountsOnlyOnceCommitted(t *testing.T) {
	eachMethod(t, func(t *testing.T, o options) { failsAlike(t, "9.5 - A", o) })
}

// failsAlike checks a law that goes below zero in a crowded voxel. The run must be
// sound right up to then, and fail in one way on any threads.
func failsAlike(t *testing.T, law string, o options) {
	text := lattice("[14, 14]", place("per_voxel = 2")+reaction("0 -> B", fmt.Sprintf("name = 'limited'\npropensity = %q", law)))
	if o.kind().deterministic { // no noise crowds a voxel, so a source must
		text += reaction("0 -> A", "rate = 1")
	}
	m := inline(t, text)
	var messages []string
	var just float64
	for _, threads := range []int{1, 2, 3, 7} {
		s := advanced(t, m, o(0, threads), just)
		err := s.Advance(context.Background(), 1e6)
		s.Close()
		if err == nil {
			t.Fatal("no error")
		}
		messages = append(messages, fmt.Sprint(err, s.Stats().Events, s.Time(), s.Digest()))
		if o.kind().exact() { // a horizon would end another's step
			just = s.Time() * (1 - 1e-9)
		}
	}
	value := "is -0."
	if k := o.kind(); !k.exact() && !k.deterministic { // several molecules may arrive in one step
		value = "is -"
	}
	if len(slices.Compact(messages)) != 1 || !strings.Contains(messages[0], "limited") || !strings.Contains(messages[0], value) {
		t.Errorf("got %q", messages)
	}
	if o.kind().deterministic { // A passes 9.5 at 7.5 s
		advanced(t, m, o(0, 2), 7.49)
	}
}

func TestTimelinesHaveEachTimeOnce(t *testing.T) {
	eachMethod(t, func(t *testing.T, o options) {
		line := advanced(t, inline(t, lattice("[10, 10]", place("count = 100"))), o(0, 1), 0, 1, 1).Stats().LPs[0].Timeline
		if len(line) != 2 || line[0].Time != 0 || line[1].Time != 1 {
			t.Errorf("%+v", line)
		}
	})
}

func TestTimelinesAreBounded(t *testing.T) {
	times := make([]float64, 1000)
	for i := range times {
		times[i] = float64(i+1) / 50
	}
	eachMethod(t, func(t *testing.T, o options) {
		stats := advanced(t, inline(t, lattice("[10, 10]", place("count = 100"))), o(0, 2), times...).Stats()
		a, b := stats.LPs[0].Timeline, stats.LPs[1].Timeline
		if len(a) != len(b) || len(a) > maxSamples || len(a) < maxSamples/2 || a[0].Time != 0 || a[len(a)-1].Time < 19.8 {
			t.Fatalf("timelines of %d and %d samples, from %v to %v", len(a), len(b), a[0].Time, a[len(a)-1].Time)
		}
		for i := range a {
			if a[i].Voxels+b[i].Voxels != 100 || a[i].Population+b[i].Population != 100 {
				t.Fatalf("sample %d: %+v and %+v", i, a[i], b[i])
			}
		}
	})
}
