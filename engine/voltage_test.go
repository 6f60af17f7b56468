package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pnsm/internal/fixture/testenv"
	"pnsm/rdme"
)

// patch is a cube of 1 µm whose membrane has 60 fF, and with its leak a time constant of 1 ms.
// 0.6 pA then moves it by 10 mV.
func patch(voltage, rest string) string {
	return fmt.Sprintf(`mesh = { lattice = [2, 2, 2], spacing = 0.5 }
		parameters = { E = "-65 mV" }
		species = { Shut = { in = "boundary" }, Open = { in = "boundary" } }
		[voltage]
		membrane = "boundary"
		capacitance = "0.01 F/m^2"
		resistivity = "1 ohm*m"
		initial = "-65 mV"
		%s
		[[currents]]
		conductance = "10 S/m^2"
		reversal = "E"
		%s`, voltage, rest)
}

// dendrite has every kind of current, a cell within a bath, a timed change and a law in time.
const dendrite = `
mesh = { lattice = [40, 4, 2], spacing = 0.5 }
parameters = { gain = 1 }
regions = { cell = { where = "y < 1" }, bath = { where = "y > 1" }, skin = { of = "cell|bath" } }
voltage = { membrane = "skin", in = "cell", capacitance = "0.01 F/m^2", resistivity = "20 ohm*m", initial = "-65 mV" }
species = { Ca = { diffusion = 200, in = "cell" }, Out = { diffusion = 200, in = "bath" }, Shut = { in = "skin", diffusion = 1 }, Open = { in = "skin" } }
place = [{ species = "Shut", count = 300 }, { species = "Out", concentration = "0.2 uM" }, { species = "Open", count = 5, time = "1.5 ms" }]
events = [{ time = "1.2345 ms", set = { gain = 2 } }]
reactions = [
  { equation = "Shut <-> Open", rate = "gain * 2 /ms * exp((V + 30 mV) / (25 mV))", reverse = "3 /ms" },
  { equation = "Ca -> 0", rate = "100 /s * (1 + sin(t / (1 ms)))" },
]
currents = [
  { conductance = "5 S/m^2", reversal = "-65 mV" },
  { channel = "Open", conductance = "5 pS", reversal = "0 mV" },
  { channel = "Open", ion = "Ca", charge = 2, permeability = "2e-17 m^3/s", outside = "Out", temperature = "34 degC" },
  { current = "5 pA", near = [0, 0, 0], start = "0.31 ms", stop = "0.9 ms" },
]
observe = [{ name = "V", voltage = true }, { name = "I", current = "Ca" }]
`

func eachExcitable(t *testing.T, m *rdme.Model, test func(*testing.T, options)) {
	eachMethod(t, func(t *testing.T, o options) {
		if _, err := Choose(m, o(0, 0).Method); err != nil && o(0, 0).Method == "paths" {
			return
		}
		test(t, o)
	})
}

func TestAPotentialHasOneTrajectoryOnAnyThreads(t *testing.T) {
	m := inline(t, dendrite)
	eachExcitable(t, m, func(t *testing.T, o options) {
		const until = 2.01e-3
		want := advanced(t, m, o(1, 1), o.through(until/3, until)...)
		for _, threads := range []int{0, 3} {
			got := advanced(t, m, o(1, threads), until/3, until)
			sameTrajectory(t, threads, got, want)
			if !slices.Equal(got.Observed(), want.Observed()) {
				t.Errorf("%d threads observe %v, want %v", threads, got.Observed(), want.Observed())
			}
		}
		if v := want.Voltage(); !(v[0] > -55) || !math.IsNaN(v[120]) || want.Totals()[0] < 10 {
			t.Errorf("the cell is at %v mV and the bath at %v, with %v ions inside", v[0], v[120], want.Totals()[0])
		}
	})
}

func TestAPotentialIsRestoredAndReset(t *testing.T) {
	testenv.SkipIfShort(t)
	m := inline(t, dendrite)
	eachExcitable(t, m, func(t *testing.T, o options) {
		const until = 1.6e-3
		for at, threads := range map[float64]int{0: 1, 0.31e-3: 1, 0.7777e-3: 1, 1.2345e-3: 2} {
			before := advanced(t, m, o(4, 1), at)
			s, err := Restore(m, Options{Threads: threads}, before.Snapshot())
			must(err)
			defer s.Close()
			if !slices.Equal(s.Observed(), before.Observed()) {
				t.Errorf("restored at %v, it observes %v for %v", at, s.Observed(), before.Observed())
			}
			must(s.Advance(context.Background(), until))
			sameTrajectory(t, at, s, advanced(t, m, o(4, 1), o.through(at, until)...))
			if at == 0.7777e-3 {
				fresh := o(4, 1)
				fresh.Replicate = 7
				must(s.Reset(7))
				must(s.Advance(context.Background(), 1e-3))
				sameTrajectory(t, "reset", s, advanced(t, m, fresh, 1e-3))
			}
		}
	})
}

func TestInterruptsLeaveThePotentialAlone(t *testing.T) {
	testenv.SkipIfShort(t)
	m := inline(t, dendrite)
	s := advanced(t, m, Options{Seed: 3, Threads: 2})
	for patience := 100 * time.Microsecond; s.Time() < 1e-3; patience += patience / 8 {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		err := s.Advance(ctx, 1e-3)
		cancel()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
	}
	sameTrajectory(t, "interrupted", s, advanced(t, m, Options{Seed: 3, Threads: 1}, 1e-3))
}

func TestLookingAtThePotentialLeavesNoTrace(t *testing.T) {
	m := inline(t, dendrite)
	often := advanced(t, m, Options{Seed: 2, Threads: 1})
	for i := 1; i <= 200; i++ {
		must(often.Advance(context.Background(), float64(i)*7.3e-6))
		often.Voltage()
	}
	sameTrajectory(t, "sampled", often, advanced(t, m, Options{Seed: 2, Threads: 1}, often.Time()))
}

func TestACutSnapshotOfAPotentialIsRefused(t *testing.T) {
	m := inline(t, patch("", ""))
	whole := advanced(t, m, Options{}, 1e-4).Snapshot()
	for n := 0; n < len(whole); n += 7 {
		if _, err := Restore(m, Options{}, whole[:n]); err == nil || !strings.Contains(err.Error(), "the snapshot") {
			t.Fatalf("%d of %d bytes: %v", n, len(whole), err)
		}
	}
}

func TestSwitchesActAtTheirExactTimes(t *testing.T) {
	const start, stop, shift = 0.1234e-3, 0.1301e-3, 0.5557e-3
	rise := func(since float64) float64 { return -10 * math.Expm1(-max(since, 0)/1e-3) }
	for _, step := range []string{"", `step = "100 us"`} {
		s := advanced(t, inline(t, patch(step, fmt.Sprintf(`[[currents]]
			current = "60 pA"
			in = "boundary"
			start = %v
			stop = %v
			[[events]]
			time = %v
			set = { E = "-55 mV" }`, start, stop, shift))), Options{})
		for now := 0.0; now < 3e-3; now += 0.0637e-3 {
			must(s.Advance(context.Background(), now))
			if want := -65 + 100*(rise(now-start)-rise(now-stop)) + rise(now-shift); math.Abs(s.Voltage()[3]-want) > 1e-3 {
				t.Errorf("with %q, %v mV at %v s, want %v", step, s.Voltage()[3], now, want)
			}
		}
		if a := s.Approximation(); len(a.Why) != 1 || !strings.Contains(a.Why[0], "100 µs") || len(a.Warnings) > 0 {
			t.Errorf("with %q, the approximation is %+v", step, a)
		}
	}
}

// The cell has 240 fF, so 2.4 nS for 1 µs is a hundredth of a time constant.
func TestAClampedConductanceActsForJustItsTime(t *testing.T) {
	m := inline(t, `mesh = { lattice = [1, 1, 1], spacing = 2 }
		voltage = { membrane = "boundary", capacitance = "1 uF/cm^2", initial = "-65 mV" }
		species = { Open = { in = "boundary" } }
		clamp = [{ species = "Open", per_voxel = "(1.03 ms <= t < 1.031 ms)" }]
		currents = [{ channel = "Open", conductance = "2.4 nS", reversal = "0 mV" }]`)
	eachExcitable(t, m, func(t *testing.T, o options) {
		if got, want := advanced(t, m, o(1, 1), 2e-3).Voltage()[0], -65*math.Exp(-0.01); math.Abs(got-want) > 1e-5 {
			t.Errorf("got %v mV, want %v", got, want)
		}
	})
}

func TestALongStepNeitherRingsNorPassesUnremarked(t *testing.T) {
	for _, step := range []float64{2e-3, 8e-3, 30e-3, 1} {
		s := advanced(t, inline(t, patch(fmt.Sprint("step = ", step), "[[currents]]\nin = \"boundary\"\ncurrent = \"0.6 pA\"")), Options{})
		before := -65.0
		for i := 1.0; i <= 6; i++ {
			must(s.Advance(context.Background(), i*step))
			now := s.Voltage()[0]
			if now < before-1e-9 || now > -55+1e-9 {
				t.Errorf("step %v of %v s goes from %v to %v mV, on the way to -55", i, step, before, now)
			}
			before = now
		}
		if w := s.Approximation().Warnings; before < -55.001 || len(w) != 1 || !strings.Contains(w[0], "Shorten step") {
			t.Errorf("steps of %v s end at %v mV, with the warnings %q", step, before, w)
		}
	}
}

// The reference is the classical Runge-Kutta method on the two equations, in ms.
func TestGatesAndPotentialConvergeAtSecondOrder(t *testing.T) {
	slope := func(y [2]float64) [2]float64 {
		return [2]float64{-(y[0] + 65) - 2*y[1]*y[0], math.Exp((y[0]+40)/20)*(1-y[1]) - y[1]}
	}
	y := [2]float64{-65, 0}
	const h = 1e-3
	for range 2000 {
		k, sum := [2]float64{}, y
		for i, ahead := range []float64{0, h / 2, h / 2, h} {
			k = slope([2]float64{y[0] + ahead*k[0], y[1] + ahead*k[1]})
			weight := []float64{h / 6, h / 3, h / 3, h / 6}[i]
			sum = [2]float64{sum[0] + weight*k[0], sum[1] + weight*k[1]}
		}
		y = sum
	}
	miss := func(step string) float64 {
		m := inline(t, patch(step, `[[currents]]
			channel = "Open"
			conductance = "1 pS"
			reversal = "0 mV"
			[[place]]
			species = "Shut"
			count = 120
			[[reactions]]
			equation = "Shut <-> Open"
			rate = "1 /ms * exp((V + 40 mV) / (20 mV))"
			reverse = "1 /ms"`))
		return math.Abs(advanced(t, m, Options{Method: "mean", Tolerance: 1e-9}, 2e-3).Voltage()[0] - y[0])
	}
	if long, short, chosen := miss(`step = "40 us"`), miss(`step = "20 us"`), miss(""); long/short < 3.5 || long > 0.02 || chosen > 0.05 {
		t.Errorf("the errors are %g mV at 40 µs, %g at 20 µs and %g with no step given", long, short, chosen)
	}
}

// A passive membrane that nothing disturbs takes the longest steps, and one whose channels open
// at once without a switch is caught out by them.
func TestAChosenStepThatProvesTooLongIsReported(t *testing.T) {
	const flood = `[[currents]]
		channel = "Open"
		conductance = "1 pS"
		reversal = "0 mV"
		[[reactions]]
		equation = "0 -> Open"
		rate = "1e4 /um^2/ms * (t > 5.01 ms)"`
	s := advanced(t, inline(t, patch("", flood)), Options{Threads: 1}, 5e-3)
	if w := s.Approximation().Warnings; len(w) > 0 {
		t.Errorf("at rest: %q", w)
	}
	must(s.Advance(context.Background(), 5.3e-3))
	if w := s.Approximation().Warnings; len(w) != 1 || !strings.Contains(w[0], "Give [voltage] a step of") || math.Abs(s.Voltage()[0]) > 1 {
		t.Errorf("at %v mV, with the warnings %q", s.Voltage()[0], w)
	}
}

// A change here needs a new Trajectory for every method that is Excitable.
func TestAPotentialKeepsItsTrajectory(t *testing.T) {
	if got := advanced(t, inline(t, dendrite), Options{Seed: 1, Threads: 1}, 2e-3).Digest(); got != "629bf8e0084eaaf82b55eb14c8e09eb6" {
		t.Errorf("the digest is %s", got)
	}
}

func TestFaultsOfThePotentialHavePlaceAndTime(t *testing.T) {
	const gate = "[[place]]\nspecies = \"Shut\"\ncount = 9\n[[reactions]]\nequation = \"Shut -> Shut + Open\"\n"
	for rest, want := range map[string]string{
		`current = "1 nA"`: "run away",
		`current = "3 pA"` + "\n" + gate + `rate = "1 /s * sqrt((-30 mV - V) / (1 mV))"`:                      "not finite",
		`current = "3 pA"` + "\n" + gate + `propensity = "Shut * 1 /s * (-30 mV - V) / (1 mV + Open * 1 mV)"`: "propensity is -",
	} {
		m := inline(t, patch("", "[[currents]]\nnear = [0, 0, 0]\n"+rest))
		var first string
		for _, threads := range []int{1, 2} {
			s, err := New(m, Options{Threads: threads})
			must(err)
			text := fmt.Sprint(s.Advance(context.Background(), 0.01))
			s.Close()
			for _, part := range []string{want, "in voxel", "at time", "fix:"} {
				if !strings.Contains(text, part) || threads > 1 && text != first {
					t.Errorf("on %d threads, want %q in %s", threads, part, text)
				}
			}
			first = text
		}
	}
}

func TestNoMethodIsExpectedToSkipThePotentialsSteps(t *testing.T) {
	m := inline(t, patch(`step = "1 us"`, `[[place]]
		species = "Shut"
		count = 10000
		[[reactions]]
		equation = "Shut <-> Open"
		rate = 1
		reverse = 1
		[run]
		until = 1000`))
	// There is one event in a hundred steps, so the steps are all that any method spends time on.
	for name, p := range Prospects(m, "split", "mean") {
		if !p.Usable || p.Speed > 1 {
			t.Errorf("%s: %+v", name, p)
		}
	}
}

func TestOnlyAHeldPotentialIsExact(t *testing.T) {
	stepped := inline(t, patch("", ""))
	if _, err := New(stepped, Options{Method: "paths"}); err == nil || !strings.Contains(err.Error(), "membrane potential") {
		t.Errorf("paths gave %v", err)
	}
	if s := advanced(t, stepped, Options{Method: "auto"}); s.Method() != "nsm" || s.Approximation() == nil {
		t.Errorf("auto took %s, with the approximation %+v", s.Method(), s.Approximation())
	}
	held := inline(t, patch(`hold = "-80 mV + t * 10 mV/ms"`, ""))
	for _, name := range []string{"nsm", "paths"} {
		if s := advanced(t, held, Options{Method: name}, 2e-3); s.Approximation() != nil || math.Abs(s.Voltage()[5]+60) > 1e-9 {
			t.Errorf("%s holds %v mV, with the approximation %+v", name, s.Voltage()[5], s.Approximation())
		}
	}
	if v := advanced(t, inline(t, lattice("[2]", "")), Options{}).Voltage(); v != nil {
		t.Errorf("a model with no [voltage] has the potential %v", v)
	}
}
