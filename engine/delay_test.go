package engine

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/rdme"
)

// In these tests molecules come from a uniform Poisson source and never meet. So the
// voxels' counts are independent Poisson numbers, however the molecules move.

const (
	delaySpecies = "[species]\nA = { diffusion = 1 }\nB = { diffusion = 1 }\nC = {}\n"
	delayLattice = "[mesh]\nlattice = [40, 25]\n" + delaySpecies
)

// ramp is the part of a stretch of time that lies before t.
func ramp(t, start, length float64) float64 { return min(max(t-start, 0), length) }

// followsMean checks A at each time. Then it stops at each, on 1, 2 and 3 threads in
// turn, and goes on from a snapshot, which must not change the trajectory.
func followsMean(t *testing.T, m *rdme.Model, mean func(float64) float64, times ...float64) *Simulation {
	t.Helper()
	want := advanced(t, m, Options{Seed: 1, Threads: 1})
	for _, time := range times {
		hasMoments(t, "A", want, time, mean(time), mean(time))
	}
	var undone uint64
	var cut int
	for first := range 3 {
		o := Options{Seed: 1, Threads: 1 + first}
		got := advanced(t, m, o)
		for i, time := range times {
			must(got.Advance(t.Context(), time))
			undone, cut = undone+got.Stats().RolledBack, cut+got.Stats().EdgeCut
			got.Close()
			o.Threads = 1 + (first+i+1)%3
			var err error
			got, err = Restore(m, o, got.Snapshot())
			must(err)
		}
		got.Close()
		sameTrajectory(t, fmt.Sprint("from ", 1+first, " threads"), got, want)
	}
	// The graph's edges all have a delay, which is lookahead and can spare every rollback.
	if graph := testmodel.Network(m).Dimension == 0; cut == 0 || undone == 0 && !graph {
		t.Errorf("the threads cut %d edges and undid %d events", cut, undone)
	}
	return want
}

func TestDelayShiftsATimedSource(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, law := range []string{"rate", "propensity"} {
		m := inline(t, delayLattice+reaction("0 -> A", law+` = "5 * (1 + sin(pi * t / 1 s))"`+"\ndelay = 0.7"))
		followsMean(t, m, func(t float64) float64 {
			s := max(t-0.7, 0)
			return 5*s + 5/math.Pi*(1-math.Cos(math.Pi*s))
		}, 0.7, 1, 1.7, 2.5)
	}
}

// An arrival must start the timed law that reads it.
func TestDelayFeedsATimedDecay(t *testing.T) {
	testenv.SkipIfShort(t)
	m := inline(t, delayLattice+reaction("0 -> B", "rate = \"20 * (t < 0.5 s)\"\ndelay = 0.5")+
		reaction("B -> A", "rate = \"2 * max(t - 1 s, 0) / 1 s^2\"\ndelay = 0.25"))
	followsMean(t, m, func(t float64) float64 {
		s := max(t-1.25, 0)
		return 10 * (1 - math.Exp(-s*s))
	}, 0.75, 1.25, 1.6, 2, 2.75)
}

// Later firings overtake earlier ones, which keep the delay that they had.
func TestEventsChangeADelay(t *testing.T) {
	m := inline(t, delayLattice+"[parameters]\nlag = 1.5\n"+reaction("0 -> A", "rate = 5\ndelay = \"lag\"")+
		"[[events]]\ntime = 1\nset = { lag = 0.25 }\n[[events]]\ntime = 2\nset = { lag = 0 }\n")
	followsMean(t, m, func(t float64) float64 {
		return 5 * (ramp(t, 1.5, 1) + ramp(t, 1.25, 1) + max(t-2, 0))
	}, 1, 1.25, 1.75, 2, 2.2, 3)
}

func TestWashOutSparesWhatIsUnderWay(t *testing.T) {
	m := inline(t, delayLattice+reaction("0 -> A", "rate = 5\ndelay = 1")+place("mode = \"set\"\ncount = 0\ntime = 1.5"))
	followsMean(t, m, func(t float64) float64 {
		if t < 1.5 {
			return 5 * max(t-1, 0)
		}
		return 5 * (t - 1.5)
	}, 1.4, 1.5, 2, 3)
}

// One source's products are under way from the first second until after the clock's
// zero has moved, and the other starts only then.
func TestDelaysOutlastTheClocksZero(t *testing.T) {
	testenv.SkipIfShort(t)
	const late = 1e12
	m := inline(t, delayLattice+"[parameters]\nk = 0\n"+
		reaction("0 -> A", "rate = \"4 * (t < 1 s)\"\ndelay = \"1e12 s + 0.25 s\"")+
		reaction("0 -> A", "rate = \"k\"\ndelay = 0.5")+"[[events]]\ntime = 1e12\nset = { k = 6 }\n")
	s := followsMean(t, m, func(t float64) float64 {
		return 4*ramp(t, late+0.25, 1) + 6*max(t-late-0.5, 0)
	}, 2, late, late+0.25, late+0.75, late+2)
	if _, since := s.method.Pace(); since > 2 {
		t.Errorf("the zero has not moved for %v s", since)
	}
}

func onDelayedRing(t *testing.T, hop float64, rest string) *rdme.Model {
	t.Helper()
	const voxels = 1000
	var ring strings.Builder
	ring.WriteString("from to rate delay\n")
	for v := range voxels {
		fmt.Fprintln(&ring, v, (v+1)%voxels, 1, hop)
	}
	return testmodel.WithFiles(t, "[mesh]\ngraph = \"ring.txt\"\n"+rest, map[string]string{"ring.txt": ring.String()})
}

// Jumps stop just before the first arrives, and nothing that is left has a delay. Those that
// set out are the molecules made, less those still at home. Jumps begin again, too slowly to count.
func TestJumpsUnderWayOutlastTheirDiffusion(t *testing.T) {
	const stops = "[parameters]\nD = 1\n[species]\nA = { diffusion = \"D\" }\nB = {}\nC = {}\n" +
		"[[events]]\ntime = 1\nset = { D = 0 }\n[[events]]\ntime = 1.8\nset = { D = 1e-30 }\n[[events]]\ntime = 1.9\nset = { D = 0 }\n"
	home := func(t float64) float64 { return 3 * (1 - math.Exp(-2*t)) }
	for _, reactions := range []string{
		reaction("0 -> A", "rate = 6"),
		reaction("0 -> A", "propensity = \"6\"") + reaction("0 -> C", "propensity = \"neighbours(A)\""),
	} {
		followsMean(t, onDelayedRing(t, 1, stops+reactions), func(t float64) float64 {
			left := ramp(t, 1, 1)
			return home(min(t, 1)) + 6*max(t-1, 0) + 6*left - home(left)
		}, 0.5, 1, 1.4, 1.85, 1.95, 2.5, 3)
	}
}

// A molecule on the ring leaves at the rate 2. After j jumps it has been in voxels for its
// age less j delays, and the chance of exactly j jumps in that time is Poisson's.
func TestDelayedJumpsAfterADelayedSource(t *testing.T) {
	const source, hop = 6, 0.125
	m := onDelayedRing(t, hop, delaySpecies+reaction("0 -> A", fmt.Sprint("delay = 0.5\nrate = ", source)))
	followsMean(t, m, func(t float64) (mean float64) {
		for j := 0.0; 0.5+j*hop < t; j++ {
			x := 2 * (t - 0.5 - j*hop)
			mean += source / 2 // that chance, integrated over the ages
			for i := 0.0; i <= j; i++ {
				mean -= source / 2 * math.Exp(-x) * math.Pow(x, i) / math.Gamma(i+1)
			}
		}
		return mean
	}, 0.5, 1, 1.5, 2.5)
}

// switched returns a model of a source of A with a delay of 1 s. An SBML event changes its rate.
func switched(t *testing.T, mesh, trigger string, before, after float64) *rdme.Model {
	t.Helper()
	const mathML = `<math xmlns="http://www.w3.org/1998/Math/MathML">`
	sbml := fmt.Sprintf(`<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model substanceUnits="item" timeUnits="second">
		<listOfCompartments><compartment id="cell" size="1" spatialDimensions="3" constant="true"/></listOfCompartments>
		<listOfSpecies><species id="A" compartment="cell" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/></listOfSpecies>
		<listOfParameters><parameter id="k" value="%v" constant="false"/></listOfParameters>
		<listOfEvents><event useValuesFromTriggerTime="true"><trigger initialValue="false" persistent="true">%s%s</math></trigger>
		<listOfEventAssignments><eventAssignment variable="k">%[2]s<cn>%[4]v</cn></math></eventAssignment></listOfEventAssignments>
		</event></listOfEvents></model></sbml>`, before, mathML, trigger, after)
	return testmodel.WithFiles(t, "sbml = \"switch.xml\"\n"+mesh+reaction("0 -> A", "propensity = \"k\"\ndelay = 1"), map[string]string{"switch.xml": sbml})
}

func TestTriggerOnTimeSwitchesADelayedSource(t *testing.T) {
	testenv.SkipIfShort(t)
	const sine = `<apply><gt/><apply><sin/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol></apply><cn>0.5</cn></apply>`
	m := switched(t, strings.Replace(delayLattice, "25]", "25, 1]", 1), sine, 8, 2)
	followsMean(t, m, func(t float64) float64 {
		return 8*ramp(t, 1, math.Pi/6) + 2*max(t-1-math.Pi/6, 0)
	}, 0.4, 1, 1.4, 2.5)
}

// The first arrival stops the source, and a delay's worth of firings is then under way.
func TestArrivalFiresATrigger(t *testing.T) {
	const replicates, rate = 1000, 6
	m, o := switched(t, "[mesh]\nlattice = [1, 1, 1]\n", "<apply><geq/><ci>A</ci><cn>1</cn></apply>", rate, 0), Options{Seed: 1, Threads: 1}
	s := advanced(t, m, o)
	var sum, squares float64
	for i := range uint64(replicates) {
		must(s.Reset(i))
		must(s.Advance(t.Context(), 0.5+float64(i%4)/2))
		snapshot := s.Snapshot()
		must(s.Advance(t.Context(), 20))
		d := s.Totals()[0] - 1 - rate
		sum, squares = sum+d, squares+d*d
		if i < 20 {
			got, err := Restore(m, o, snapshot)
			must(err)
			must(got.Advance(t.Context(), 20))
			got.Close()
			sameTrajectory(t, i, got, s)
		}
	}
	if math.Abs(sum) > 4.5*math.Sqrt(rate*replicates) || math.Abs(squares-rate*replicates) > 4.5*math.Sqrt((rate+2*rate*rate)*replicates) {
		t.Errorf("the mean is %v and the variance %v, want %v and %v", 1+rate+sum/replicates, squares/replicates, 1+rate, rate)
	}
}
