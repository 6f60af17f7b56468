package engine

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"pnsm/engine/internal/method"
	"pnsm/internal/fixture/testenv"
)

// lateDecay has 100,000 molecules appear at t0, and decay at 1000 /s.
func lateDecay(shape string, t0 float64) string {
	return lattice(shape, place(fmt.Sprintf("count = 100000\ntime = %g", t0))+reaction("A -> 0", "rate = 1000"))
}

func TestLateDecay(t *testing.T) { eachMethod(t, lateDecayIsRight) }

func lateDecayIsRight(t *testing.T, o options) {
	for _, shape := range []string{"[1]", "[40, 40]"} {
		if o.kind().deterministic && shape != "[1]" { // whose cost goes by the voxels
			shape = "[20, 20]"
		}
		for _, t0 := range []float64{1, 1e6, 1e9, 1e10} {
			m, until := inline(t, lateDecay(shape, t0)), t0+0.001
			want := advanced(t, m, o(1, 1), o.through(t0/2, t0, t0+0.0004, until)...)
			want.within(t, t0, want.Totals()[0], 1e5, math.Exp(-1000*(until-t0)))
			if err := want.CheckTime(); err != nil {
				t.Error(err)
			}
			halfway := advanced(t, m, o(1, 3), t0/2, t0, t0+0.0004)
			s, err := Restore(m, Options{Threads: 2}, halfway.Snapshot())
			must(err)
			must(s.Advance(context.Background(), until))
			s.Close()
			sameTrajectory(t, t0, s, want)
		}
	}
}

func TestTimesThatFloatsCannotGiveAreRefused(t *testing.T) { eachMethod(t, coarseTimesAreRefused) }

func coarseTimesAreRefused(t *testing.T, o options) {
	for _, t0 := range []float64{1e12, 1e13, 1e15} {
		s := advanced(t, inline(t, lateDecay("[1]", t0)), o(0, 1), t0+0.001)
		if err := s.CheckTime(); err == nil || !strings.Contains(err.Error(), "too coarse") {
			t.Errorf("t0 = %g: %v left, and %v", t0, s.Totals()[0], err)
		}
	}
	burst := func(t0 string) (*Simulation, error) {
		s := advanced(t, inline(t, lattice("[1]", "[parameters]\nk = 0\n"+reaction("0 -> A", "propensity = 'k'")+
			"[[events]]\ntime = "+t0+"\nset = { k = 1e11 }\n[[events]]\ntime = '"+t0+" + 1e-6'\nset = { k = 0 }\n")), o(0, 1))
		return s, s.Advance(context.Background(), 2e9)
	}
	s, err := burst("1e6")
	must(err)
	s.within(t, "burst", s.Totals()[0], 1e14, 1e-9)
	s, err = burst("1e9")
	if err == nil || !strings.Contains(err.Error(), "too coarse") {
		t.Errorf("a burst of 8 steps of the clock made %v, and %v", s.Totals()[0], err)
	}
}

// lateRace becomes fast at about 1e9 s, with no timed change. Each A then decays
// at 1e9 /s or leaves its voxel at that rate. With two voxels, 2/3 of them decay
// in the first.
const lateRace = `
[mesh]
lattice = [2]
[species]
Gene = {}
A = { diffusion = 1e9 }
B = {}
Clash = {}
[[reactions]]
equation = "Gene -> 20000 A"
rate = 1e-9
[[reactions]]
equation = "A -> B"
rate = 1e9
[[reactions]]
equation = "A -> A + Clash"
propensity = "1e9 / 20000 * A * neighbours(A)"
[[place]]
species = "Gene"
count = 1
near = [0, 0, 0]
`

// TestProcessThatBecomesFastLate also counts the time that molecules spend beside
// each other, which is wrong unless the two voxels' events are in the right order.
func TestProcessThatBecomesFastLate(t *testing.T) {
	testenv.SkipIfShort(t)
	// With N molecules, the voxels hold N (e^-t ± e^-3t)/2, whose product has the
	// integral N²/12. So at this rate there are N/12 clashes in each voxel.
	m := inline(t, lateRace)
	want := advanced(t, m, Options{Seed: 1, Threads: 1}, 1e11)
	within(t, "decayed in the first voxel", float64(want.Counts()[2]), 20000, 2.0/3)
	within(t, "clashes", want.Totals()[3], 20000*1e6/6, 1e-6)

	// Two voxels hand over at nearly every event. On one system thread that does not
	// wait for the system, however busy the machine is.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	sameTrajectory(t, "threads", advanced(t, m, Options{Seed: 1, Threads: 2}, 1e8, 1e9, 3e9, 1e11), want)
	// The whole burst lies between two floats, and is interrupted there.
	s, interrupts := advanced(t, m, Options{Seed: 1, Threads: 1}), 0
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for ; s.Time() < 1e11; interrupts++ {
		var err error
		s, err = Restore(m, Options{Threads: 1}, s.Snapshot())
		must(err)
		s.runTo(cancelled, method.Goal{Horizon: 1e11, Due: math.Inf(1)}, 0)
	}
	sameTrajectory(t, "interrupted", s, want)
	if interrupts < 3 {
		t.Errorf("%d interruptions", interrupts)
	}
}

func TestInstantReactionsLeaveTheClockAlone(t *testing.T) {
	for _, how := range []string{"rate = 1e20", "propensity = '1e20 * B'"} {
		m := inline(t, "[mesh]\nlattice = [10, 10]\n[species]\nA = { diffusion = 1 }\nB = {}\nC = {}\n"+
			place("per_voxel = 100")+reaction("A -> B", "rate = 1")+reaction("B -> C", how))
		s := advanced(t, m, Options{Threads: 1}, 1)
		within(t, how, s.Totals()[2], 1e4, 1-math.Exp(-1))
		if _, since := s.method.Pace(); since != 1 {
			t.Errorf("%s: the origin moved to %v", how, 1-since)
		}
	}
}
