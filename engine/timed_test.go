package engine

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/toynet"
	"pnsm/rdme"
)

// These tests are of rates that vary with time, in every method. Voxels that no edge
// joins are independent replicates.

var exactMethods = []string{"nsm", "paths"}

var terms = toynet.Terms

// apart returns a network of empty voxels with the species A, B and C, and one column of ones.
func apart(voxels int) (*network.Network, *toynet.Script) {
	k := &network.Kinetics{Diffusion: make([]network.Diffusion, 3), Columns: [][]float64{slices.Repeat([]float64{1}, voxels)}}
	script := &toynet.Script{Rates: k, Counts: make([]int32, 3*voxels)}
	net := &network.Network{Species: []string{"A", "B", "C"}, Positions: make([][3]float64, voxels), Script: script}
	for v := range voxels {
		net.Positions[v][0] = float64(v)
	}
	net.Outputs = net.Species
	return net, script
}

// The inputs of such a network's laws.
const inputA, inputColumn, inputTime = 0, 3, 4

func sealed(net *network.Network) *rdme.Model { return (*rdme.Model)(network.Seal(net)) }

// forms has the ways to make a reaction of order 0 or 1 follow a course.
var forms = map[string]func(r *network.Reaction, c toynet.Course){
	"factor": func(r *network.Reaction, c toynet.Course) {
		r.Rate, r.Factor = 1, &toynet.Product{Course: c, Time: inputTime}
	},
	"factor with a column": func(r *network.Reaction, c toynet.Course) {
		r.Rate, r.Factor = 1, &toynet.Product{Course: c, Time: inputTime, Others: []int{inputColumn}}
	},
	"law": func(r *network.Reaction, c toynet.Course) {
		r.Law = &toynet.Product{Course: c, Time: inputTime, Others: []int{inputA}[:len(r.Reactants)]}
	},
}

// eachForm calls f with a simulation for each method, but for those excepted, and each form of
// a source of A or, if the voxels start with some, its decay.
func eachForm(t *testing.T, voxels int, start int32, c toynet.Course, f func(label string, s *Simulation), except ...string) {
	t.Helper()
	for _, k := range kinds {
		if slices.Contains(except, k.name) {
			continue
		}
		replicates := voxels
		if k.deterministic {
			replicates = min(voxels, 2)
		}
		for form, give := range forms {
			net, script := apart(replicates)
			r := network.Reaction{Name: "it", Change: terms(0, 1)}
			if start > 0 {
				r.Reactants, r.Change = terms(0, 1), terms(0, -1)
			}
			for v := range replicates {
				script.Counts[3*v] = start
			}
			give(&r, c)
			script.Rates.Reactions = []network.Reaction{r}
			f(k.name+", "+form+", "+c.Name, advanced(t, sealed(net), Options{Method: k.name, Threads: 1, Seed: 1}))
		}
	}
}

// hasMoments checks the mean and the variance of A over the voxels at a time, to 4.5 standard
// errors. Those of a Poisson count bound a binomial's. An approximate method also has its leeway.
func hasMoments(t *testing.T, label string, s *Simulation, time, mean, variance float64) {
	t.Helper()
	must(s.Advance(context.Background(), time))
	var n, sum, squares float64
	for i := 0; i < len(s.Counts()); i += 3 {
		d := s.run.State.Amount(i) - mean
		n, sum, squares = n+1, sum+d, squares+d*d
	}
	right := math.Abs(sum/n) <= 4.5*math.Sqrt(variance/n)+s.leeway()*mean &&
		math.Abs(squares/n-variance) <= 4.5*math.Sqrt((variance+2*variance*variance)/n)+s.leeway()*variance
	if s.Amounts() != nil { // whose error is judged against one molecule, where there are fewer
		right = math.Sqrt(squares/n) <= s.leeway()*max(mean, 1)
	}
	if !right {
		t.Errorf("%s, at %v: mean %.4g and variance %.4g, want %.4g and %.4g", label, time, mean+sum/n, squares/n, mean, variance)
	}
}

func TestTimedSourcesArePoisson(t *testing.T) {
	testenv.SkipIfShort(t)
	sine := func(t float64) float64 { return 5*t + 5*2/(2*math.Pi)*(1-math.Cos(2*math.Pi*t/2)) }
	square := func(t float64) float64 { return 12 * (math.Floor(t/0.6)*0.3 + min(math.Mod(t, 0.6), 0.3)) }
	for _, c := range []struct {
		toynet.Course
		integral func(float64) float64
	}{{toynet.Sine(5, 5, 2), sine}, {toynet.Square(12, 0.6), square}} {
		eachForm(t, 2000, 0, c.Course, func(label string, s *Simulation) {
			for _, time := range []float64{0.3, 0.59, 1, 1.7, 2.9} {
				hasMoments(t, label, s, time, c.integral(time), c.integral(time))
			}
			if events := s.Stats().Events; float64(events) != s.Totals()[0] && s.Amounts() == nil {
				t.Errorf("%s: %d events made %v molecules", label, events, s.Totals()[0])
			}
		})
	}
}

func TestSurvivalUnderTimedDecay(t *testing.T) {
	testenv.SkipIfShort(t)
	const start = 10
	eachForm(t, 2000, start, toynet.Monotone(func(t float64) float64 { return 3 * t * t }), func(label string, s *Simulation) {
		for _, time := range []float64{0.4, 0.9, 1.3} {
			p := math.Exp(-time * time * time)
			hasMoments(t, label, s, time, start*p, start*p*(1-p))
		}
	})
}

// The second pulse is so late that it lasts 16 floats, with more events than that in a voxel.
// No step can be shorter than one of those, so it is for the exact methods.
func TestShortPulseFarAhead(t *testing.T) {
	for _, c := range []struct {
		start, length, molecules float64
		voxels                   int
		except                   []string
	}{{1e6 + 0.1, 1e-4, 8, 1000, nil}, {1e9, 0x1p-19, 100, 200, []string{"split", "mean"}}} {
		stop := c.start + c.length
		eachForm(t, c.voxels, 0, toynet.Pulse(c.molecules/(stop-c.start), c.start, stop), func(label string, s *Simulation) {
			hasMoments(t, label, s, math.Nextafter(c.start, 0), 0, 0)
			hasMoments(t, label, s, c.start+c.length/2, c.molecules/2, c.molecules/2)
			hasMoments(t, label, s, 1e15, c.molecules, c.molecules)
			if events := s.Stats().Events; float64(events) != s.Totals()[0] && s.Amounts() == nil {
				t.Errorf("%s: %d events made %v molecules", label, events, s.Totals()[0])
			}
		}, c.except...)
	}
}

// With a short Reach the clock's zero moves all the time, for the source or for the decay.
func TestLawsKeepTheTrueTime(t *testing.T) {
	net, script := apart(500)
	net.Reach = 0.5
	script.Rates.Reactions = []network.Reaction{{Change: terms(0, 1)}, {Reactants: terms(0, 1), Change: terms(0, -1), Rate: 1}}
	forms["factor"](&script.Rates.Reactions[0], toynet.Square(12, 2))
	s, peak := advanced(t, sealed(net), Options{Threads: 1, Seed: 1}), 12*(1-1/math.E)
	for i, mean := range []float64{peak, peak / math.E, peak + peak/math.E/math.E} {
		hasMoments(t, "square", s, float64(i+1), mean, mean)
		if _, since := s.method.Pace(); since > 0.9 && i != 1 {
			t.Errorf("the zero has not moved for %v s", since)
		}
	}
}

// A search for the next event must give up on this law many times, and lose nothing by that.
// split needs bounds that close in, as network.Timed promises.
func TestLooseBoundsCostOnlyTime(t *testing.T) {
	loose := toynet.Course{Name: "loose", At: func(float64) float64 { return 1 }, Range: func(_, _ float64) (float64, float64) { return 0, 1000 }}
	eachForm(t, 40, 0, loose, func(label string, s *Simulation) { hasMoments(t, label, s, 2, 2, 2) }, "split")
}

func TestTimedFaults(t *testing.T) {
	pole := toynet.Course{Name: "pole", At: func(t float64) float64 { return 1e-3 / ((t - 2) * (t - 2)) }}
	pole.Range = func(from, to float64) (float64, float64) {
		if from <= 2 && to >= 2 {
			return math.NaN(), math.NaN()
		}
		return min(pole.At(from), pole.At(to)), max(pole.At(from), pole.At(to))
	}
	blind := toynet.Monotone(func(float64) float64 { return 1 })
	blind.Range = func(_, to float64) (float64, float64) { return 1, 1 + 0*math.Sqrt(2-to) }
	when := regexp.MustCompile(`at time (\S+) s`)
	for _, c := range []struct {
		toynet.Course
		want   string
		except []string
	}{
		{toynet.Sine(0, 3, 4), "is -", nil},
		{toynet.Sine(0, 1e-9, 4), "is -", []string{"split"}}, // which finds so faint a fault only in the middle of a long step
		{toynet.Pulse(-5, 2, 2.0001), "is -5", nil},
		{toynet.Monotone(func(t float64) float64 { return math.Sqrt(2 - t) }), "is NaN", nil},
		{pole, "no bound", []string{"split"}}, // split stops there for the overflow of a count
		{blind, "no bound", []string{"mean"}}, // which needs only the values
	} {
		eachForm(t, 1, 0, c.Course, func(label string, s *Simulation) {
			must(s.Advance(context.Background(), 1.99))
			text := fmt.Sprint(s.Advance(context.Background(), 3))
			if !strings.Contains(text, `reaction "it"`) || !strings.Contains(text, "("+c.Name+")") || !strings.Contains(text, c.want) {
				t.Fatalf("%s: got %s", label, text)
			}
			time, err := strconv.ParseFloat(when.FindStringSubmatch(text)[1], 64)
			if err != nil || math.Abs(time-2) > 0.01 || math.Abs(s.Time()-time) > 1e-9 {
				t.Errorf("%s: stopped at %v with %s", label, s.Time(), text)
			}
		}, c.except...)
	}
}

// All molecules are gone long before the rate turns negative. Real amounts are never all gone.
func TestInvalidRateWithNothingToReactIsNoFault(t *testing.T) {
	eachForm(t, 5, 3, toynet.Sine(0, 100, 4), func(label string, s *Simulation) { hasMoments(t, label, s, 9, 0, 0) }, "mean")
}

func TestTimedLevelIsSampledAndJudged(t *testing.T) {
	for _, k := range kinds {
		method := k.name
		for want, level := range map[string]func(float64) float64{
			"is -":            func(t float64) float64 { return 3 - t },
			"keep it below 2": func(t float64) float64 { return 1 + 1e9*max(t-2, 0) },
		} {
			net, script := apart(2)
			script.Rates.Clamps = []network.Clamp{{Voxel: 1, Species: 1, Level: 10, Factor: &toynet.Product{Course: toynet.Monotone(level), Time: inputTime}}}
			s := advanced(t, sealed(net), Options{Method: method, Threads: 1}, 1.23)
			if got := s.Counts()[4]; float64(got) != math.Round(10*level(1.23)) {
				t.Errorf("%s: the count is %d", method, got)
			}
			if k.deterministic && want != "is -" { // real amounts have no upper limit
				continue
			}
			text := fmt.Sprint(s.Advance(context.Background(), 4))
			if !strings.Contains(text, "the clamp of B in voxel 1") || !strings.Contains(text, want) {
				t.Errorf("%s: got %s", method, text)
			}
		}
	}
}

// timedToy has every kind of rate that varies, or for paths all that do not sense.
func timedToy(method string) (*network.Network, *toynet.Script) {
	r := rand.New(rand.NewPCG(5, 5))
	net, script := toynet.New(r, toynet.Timed, toynet.Graph(r, 400, 40))
	if method == "paths" {
		toynet.Deafen(net, script.Rates)
	}
	return net, script
}

func TestTimedTrajectoryIsOne(t *testing.T) {
	for _, c := range []struct {
		method string
		reach  float64
	}{{"nsm", 0}, {"nsm", 6}, {"paths", 0}} {
		net, _ := timedToy(c.method)
		net.Reach = c.reach
		m, o := sealed(net), Options{Method: c.method, Seed: 3, Threads: 1}
		want := advanced(t, m, o, 6)
		for _, threads := range []int{1, 2, 3} {
			o.Threads = threads
			s := advanced(t, m, o, 0.35, 0.7, 1.001, 2.5)
			if stats := s.Stats(); c.method == "nsm" && o.Threads > 1 && stats.RolledBack == 0 {
				t.Errorf("%+v: nothing was undone on %d threads", c, o.Threads)
			}
			s, err := Restore(m, o, s.Snapshot())
			must(err)
			must(s.Advance(context.Background(), 6))
			s.Close()
			sameTrajectory(t, fmt.Sprint(c, o.Threads), s, want)
		}
	}
}

// A sample may end a step, so the reference has the same ones. A step costs far more than an
// event, so the run is shorter.
func TestTimedTrajectoryOfStepsIsOne(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, method := range []string{"split", "mean"} {
		net, _ := timedToy(method)
		m, o := sealed(net), Options{Method: method, Seed: 3, Threads: 1}
		want := advanced(t, m, o, 0.1, 0.35, 0.7)
		o.Threads = 2
		s, err := Restore(m, o, advanced(t, m, o, 0.1, 0.35).Snapshot())
		must(err)
		must(s.Advance(context.Background(), 0.7))
		s.Close()
		sameTrajectory(t, method, s, want)
	}
}

func TestCheckpointBeforePulse(t *testing.T) {
	eachForm(t, 20, 0, toynet.Pulse(50, 1000, 1000.1), func(label string, want *Simulation) {
		must(want.Advance(context.Background(), 7))
		got, err := Restore(sealed(want.run.Net), Options{Threads: 1}, want.Snapshot())
		must(err)
		must(got.Advance(context.Background(), 2000))
		must(want.Advance(context.Background(), 2000))
		sameTrajectory(t, label, got, want)
		got.within(t, label, got.Totals()[0], 5e6*float64(got.run.Net.Voxels()), 1e-6)
	})
}

func TestPathsRefusesDelays(t *testing.T) {
	for want, delay := range map[string]func(*network.Kinetics){
		`the reaction "on" has a delay`: func(k *network.Kinetics) { k.Reactions[0].Delay = 1 },
		"the jumps of A have a delay":   func(k *network.Kinetics) { k.Diffusion[0].Operator.Delay = k.Diffusion[0].Operator.Rate },
	} {
		r := rand.New(rand.NewPCG(1, 1))
		net, script := toynet.New(r, toynet.Pair, toynet.Graph(r, 5, 0))
		delay(script.Rates)
		_, err := New(sealed(net), Options{Method: "paths"})
		if p := kinds[1].prospect(net); !input.IsError(err) || !strings.Contains(err.Error(), want) || p.Usable || p.WhyNot != want {
			t.Errorf("got %v and %+v, want %q", err, p, want)
		}
	}
}

func TestPopulationFollowsAClampThatVaries(t *testing.T) {
	m := inline(t, lattice("[20, 20]", "C = {}\n"+place("count = 70")+"[[clamp]]\nspecies = \"C\"\nper_voxel = \"100 * exp(-t)\"\n"))
	for _, name := range []string{"nsm", "paths", "split"} {
		for _, threads := range []int{1, 3} {
			stats := advanced(t, m, Options{Method: name, Threads: threads}, 1, 2).Stats()
			for back, level := range []int64{14, 37} { // 13.5 and 36.8
				var got int64
				for _, lp := range stats.LPs {
					got += lp.Timeline[len(lp.Timeline)-1-back].Population
				}
				if want := 70 + 400*level; got != want {
					t.Errorf("%s on %d threads has %d molecules at t = %d, not %d", name, threads, got, 2-back, want)
				}
			}
		}
	}
}
