package rdme_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

// voltage writes a [voltage] table with the usual constants, and lines that " ; " separates.
func voltage(lines string) string {
	text := "[voltage]\n" + strings.ReplaceAll(lines, " ; ", "\n") + "\n"
	for _, usual := range []string{`membrane = "boundary"`, `capacitance = "1 uF/cm^2"`, `resistivity = "100 ohm*cm"`, `initial = "-65 mV"`} {
		if key, _, _ := strings.Cut(usual, " "); !strings.Contains(lines, key+" =") {
			text += usual + "\n"
		}
	}
	return text
}

const (
	channels = "[species]\nC = { in = \"boundary\" }\nO = { in = \"boundary\" }\nCa = {}\n"
	calcium  = `ion = "Ca" ; charge = 2 ; temperature = "34 degC" ; `
	// nanoSiemens is the conductance of a cube of 1 µm at 1 Ω m, and nanoFarads the capacitance of 1 µm² at 1 µF/cm².
	nanoSiemens, nanoFarads = 1e3, 1e-5
)

func current(lines string) string { return entry("currents", lines) }

func (s started) silent(t *testing.T) started {
	t.Helper()
	if w := s.Warnings(); len(w) > 0 {
		t.Errorf("warnings: %q", w)
	}
	return s
}

// at returns the model with its live columns tuned to one potential.
func (s started) at(t *testing.T, potential float64) started {
	t.Helper()
	k := *s.kinetics
	k.Columns = slices.Clone(k.Columns)
	for _, c := range k.Live {
		k.Columns[c] = slices.Clone(k.Columns[c])
	}
	testenv.Must(t, k.Circuit.Gate.Tune(0, slices.Repeat([]float64{potential}, len(s.Conductor.Voxels)), k.Columns, 0, len(s.Conductor.Sites)))
	s.kinetics = &k
	return s
}

func (s started) probes(potential []float64) []float64 {
	values := make([]float64, len(s.Observations))
	s.ReadProbes(values, s.kinetics, s.state, potential)
	return values
}

// dissipation returns the pA × mV that the links use up under a potential.
func dissipation(s started, potential func(p [3]float64) float64) (power float64) {
	k := s.Conductor
	for a, v := range k.Voxels {
		for i := k.Links.Start[a]; i < k.Links.Start[a+1]; i++ {
			drop := potential(s.Positions[v]) - potential(s.Positions[k.Voxels[k.Links.To[i]]])
			power += k.Conductance[i] * drop * drop / 2
		}
	}
	return power
}

// A uniform field E uses up E² / ρ in each unit of volume, between the outermost nodes.
func TestConductorObeysOhmsLaw(t *testing.T) {
	const parted = "[mesh]\nlattice = [8, 3, 3]\nspacing = \"0.5 um\"\n[regions]\ncell = { where = \"x < 2\" }\nbath = { where = \"x > 2\" }\n"
	for _, c := range []struct {
		model        string
		axis         int
		volume, area float64
	}{
		{onBox + voltage(""), 0, 2, 10},
		{onBox + voltage(`in = "left" ; membrane = "left|right"`), 1, 1, 1},
		{onBox + "[regions]\nslab = { where = \"x < 0.7\" }\nend = { of = \"boundary\", where = \"x < 0.01\" }\n" + voltage(`in = "slab" ; membrane = "end"`), 1, 0.75, 1},
		{onCube + voltage(""), 2, 1.5 * 2 * 2, 24},
		{parted + voltage(`in = "cell" ; membrane = "cell|bath"`), 1, 2 * 1 * 1.5, 1.5 * 1.5},
		{"[mesh]\nlattice = [5, 2, 1]\nspacing = [1, 0.5, 0.25]\n" + voltage(""), 0, 4 * 1 * 0.25, 2 * (5 + 1.25 + 0.25)},
	} {
		s := startModel(t, c.model)
		wantClose(t, c.model+"power", dissipation(s, func(p [3]float64) float64 { return p[c.axis] }), c.volume*nanoSiemens)
		wantClose(t, c.model+"capacitance", sumOf(s.Conductor.Capacitance), c.area*nanoFarads)
	}
}

func TestConductorOnTracedNeuron(t *testing.T) {
	// A soma of radius 5, and a cone from its surface that narrows from radius 1 to 0.5 over 20 µm.
	m := testmodel.WithFiles(t, "[mesh]\nfile = \"n.swc\"\nspacing = \"2 um\"\n"+voltage("")+current(`conductance = "2 S/m^2" ; reversal = "-70 mV" ; in = "soma"`),
		map[string]string{"n.swc": "1 1 0 0 0 5 -1\n2 3 5 0 0 1 1\n3 3 25 0 0 0.5 2\n"})
	s := startLoaded(t, m).silent(t)
	resistance := 0.0
	for _, g := range s.Conductor.Conductance {
		resistance += 1 / g / 2
	}
	wantClose(t, "the resistance", resistance, 20/(math.Pi*1*0.5)/nanoSiemens)
	wantClose(t, "the area", sumOf(s.Conductor.Area), 4*math.Pi*25+math.Pi*1.5*math.Hypot(20, 0.5))
	wantClose(t, "the leak", sumOf(s.kinetics.Circuit.Ohmic[0].Conductance), 4*math.Pi*25*2e-3)
}

func TestVoltageKeysVaryInSpace(t *testing.T) {
	s := startModel(t, "[mesh]\nlattice = [2, 1, 1]\n"+
		voltage(`resistivity = "if(x < 1 um, 1 ohm*m, 3 ohm*m)" ; capacitance = "0.01 F/m^2 * (1 + (x > 1 um))" ; initial = "-10 mV/um * x"`)+
		current(`conductance = "1 nS/um^3 * x" ; reversal = "2 mV/um * x"`)).silent(t)
	leak := s.kinetics.Circuit.Ohmic[0]
	got := slices.Concat(s.Conductor.Conductance, s.Conductor.Capacitance, s.Conductor.Initial, leak.Conductance, leak.Reversal)
	for i, want := range []float64{500, 500, 5 * nanoFarads, 10 * nanoFarads, -5, -15, 2.5, 7.5, 1, 3} {
		wantClose(t, fmt.Sprint("value ", i), got[i], want)
	}
}

const sodium = `[parameters]
u = "V / 1 mV + 65"
alpha = "0.1 /ms * (25 - u) / (exp((25 - u) / 10) - 1)"
beta = "4 /ms * exp(-u / 18)"
V_hold = "-40 mV"
`

func alphaM(v float64) float64 {
	if v == -40 {
		return 1000
	}
	return 100 * (-40 - v) / math.Expm1((-40-v)/10)
}

func TestLiveRatesFollowThePotential(t *testing.T) {
	s := startModel(t, onCube+sodium+channels+voltage("")+react("C <-> O", `rate = "3 * alpha" ; reverse = "beta"`)+react("C -> O", `rate = "alpha / 2"`)+
		react("C -> O", `propensity = "alpha * C"`)+react("C -> O", `rate = "-2 /ms/mV * (V - 100 mV)"`)+react("C -> O", `rate = "alpha * (x < 1 um)"`)+
		put("C", "per_voxel = 1")+put("O", "per_voxel = 1")).silent(t)
	if k := s.kinetics; k.Reactions[0].Column != k.Reactions[2].Column || len(k.Live) != 5 || s.Timed(k) {
		t.Errorf("the live columns are %v, want 5, with one for the multiples of alpha, and nothing timed", k.Live)
	}
	const sites = 4*4*4 - 2*2*2
	wantClose(t, "the rate at rest", sumOf(s.propensities(0)), 3*sites*alphaM(-65))
	for _, v := range []float64{-100, -40, -40 + 1e-13, 0, 30} {
		tuned := s.at(t, v)
		for r, want := range []float64{3 * alphaM(v), 4000 * math.Exp(-(v+65)/18), alphaM(v) / 2, alphaM(v), 2000 * (100 - v), alphaM(v) / 2} {
			wantClose(t, fmt.Sprintf("reaction %d at %g mV", r, v), sumOf(tuned.propensities(r)), sites*want)
		}
	}
	k := s.kinetics
	err := k.Circuit.Gate.Tune(0.5, slices.Repeat([]float64{120}, len(s.Conductor.Voxels)), k.Columns, 0, sites)
	_ = wantMistake(t, err, "reactions.rate … negative at V = 120 mV … voxel 0 … 0.5 s")
}

// A live column may happen to start with the values of a steady one.
func TestLiveColumnIsNeverShared(t *testing.T) {
	s := startModel(t, onCube+channels+voltage(`initial = "0 mV"`)+react("C -> O", `rate = "exp(V / 10 mV)"`)+react("C -> O", `rate = "1 + 0 * x"`)+put("C", "per_voxel = 1"))
	wantClose(t, "the steady rate", sumOf(s.at(t, 10).propensities(1)), 56)
}

func TestHeldRatesHaveTheirLimits(t *testing.T) {
	for _, rate := range []string{
		"alpha", "100 * (V + 40) / (1 - exp(-(V + 40) / 10))", "0.1 /ms/mV * (V + 40 mV) / (1 - exp((-40 mV - V) / 10 mV))",
		"-100 * (V + 40) / (exp(-0.1 * (V + 40)) - 1)", "1 /ms * (2.5 - 0.1 * u) / (-1 + exp(2.5 - 0.1 * u))", "1 /ms / exprel(-V / 10 mV - 4)",
	} {
		for _, v := range []float64{-40, -40.000000000001, 10} {
			s := startModel(t, inOneCell+sodium+channels+voltage(`hold = "V_hold"`)+react("C -> O", fmt.Sprintf("rate = %q", rate))+put("C", "count = 1"),
				fmt.Sprintf("V_hold=%.15g mV", v)).silent(t)
			wantClose(t, fmt.Sprintf("%s at %g mV", rate, v), s.propensities(0)[0], alphaM(v))
			if k := s.kinetics; k.Live != nil || k.Circuit.Gate != nil || s.Timed(k) || k.Circuit.Hold.At(1) != v {
				t.Errorf("%s: the rate is not steady, or %g mV is not held", rate, v)
			}
		}
	}
}

// The ramp passes the place where alpha is 0/0 as written. A channel survives it with the
// probability exp(−∫ alpha dt).
func TestHeldRampIsExact(t *testing.T) {
	const channelCount = 20_000
	s := startModel(t, inOneCell+sodium+channels+voltage(`hold = "-65 mV + 50 mV/ms * t"`)+react("C -> O", `rate = "alpha"`)+
		put("C", fmt.Sprint("count = ", channelCount))).silent(t)
	integral := 0.0
	for i := range 1000 {
		integral += alphaM(-65+0.05*(float64(i)+0.5)) * 1e-6
	}
	p := math.Exp(-integral)
	wantNear(t, "the closed channels", totalsAt(t, s.simulation(t, 1), 1e-3)[0], channelCount*p, math.Sqrt(channelCount*p*(1-p)))
}

func TestEventsChangeTheCircuit(t *testing.T) {
	s := startModel(t, inOneCell+sodium+"g = \"1 S/m^2\"\nI = \"1 pA\"\n"+channels+voltage("")+react("C -> O", `rate = "alpha"`)+put("C", "count = 1")+
		current(`conductance = "g" ; reversal = 0`)+current(`current = "I"`)+entry("events", `time = 1 ; set = { g = "2 * g", I = "0.1 nA", alpha = "7 /s" }`))
	s.state.Time = 1
	testenv.Must(t, s.Script.Apply(s.state))
	s.kinetics = testenv.Value(s.Script.Kinetics(s.state))
	wantClose(t, "the leak", s.kinetics.Circuit.Ohmic[0].Conductance[0], 24*2e-3)
	wantClose(t, "the electrode", s.kinetics.Circuit.Electrodes[0].At(1), 100)
	wantClose(t, "the rate", s.propensities(0)[0], 7)
}

func TestPlacementSeesTheInitialPotential(t *testing.T) {
	for _, keys := range []string{"", `hold = "V_hold"`} {
		s := startModel(t, inOneCell+sodium+"m = \"alpha / (alpha + beta)\"\n"+channels+voltage(keys)+put("O", `count = "round(1e6 * m)"`)).silent(t)
		wantClose(t, "the open channels", s.counts(1)[0], math.Round(1e6*alphaM(-65)/(alphaM(-65)+4000)))
	}
	s := startModel(t, "[mesh]\nlattice = [2, 1, 1]\n"+channels+voltage(`initial = "-10 mV/um * x"`)+put("O", `per_voxel = "-V / 1 mV"`))
	if got := s.counts(1); !slices.Equal(got, []float64{5, 15}) {
		t.Errorf("the counts are %v, want [5 15]", got)
	}
}

// ghk is the textbook's current in pA, for a permeability in m³/s and concentrations in mM.
func ghk(permeability, z, mV, inside, outside float64) float64 {
	const faraday, gas, kelvins = 96485.33212331, 8.31446261815324, 307.15
	if mV == 0 {
		return 1e12 * permeability * z * faraday * (inside - outside)
	}
	u := z * faraday * mV / 1000 / (gas * kelvins)
	return 1e12 * permeability * z * faraday * u * (inside - outside*math.Exp(-u)) / (1 - math.Exp(-u))
}

func TestFluxFollowsGoldmanHodgkinKatz(t *testing.T) {
	const (
		watch = "[[observe]]\ncurrent = \"Ca\"\n"
		twoOf = onBox + "[species]\nO = { in = \"wall\" }\nCa = { in = \"left\" }\nBath = { in = \"right\" }\n"
	)
	inside := hold("Ca", `concentration = "0.5 mM"`)
	for _, c := range []struct {
		model, keys     string
		permeability, z float64
	}{
		{onCube + channels + put("O", "count = 30") + current(calcium+`channel = "O" ; permeability = "2.5e-20 m^3/s" ; outside = "2 mM"`), "", 30 * 2.5e-20, 2},
		{onCube + channels + current(`ion = "Ca" ; charge = -1 ; permeability = "1e-5 cm/s" ; outside = "2 mM"`), `temperature = "307.15 K" ; `, 24e-12 * 1e-7, -1},
		{twoOf + put("O", "count = 30") + hold("Bath", `concentration = "2 mM"`) + current(calcium+`channel = "O" ; permeability = "2.5e-20 m^3/s" ; outside = "Bath"`),
			`in = "left" ; membrane = "wall" ; `, 30 * 2.5e-20, 2},
	} {
		live := startModel(t, c.model+inside+watch+voltage(c.keys))
		for _, v := range []float64{-100, -20, 0, 1e-9, 100} {
			want := ghk(c.permeability, c.z, math.Round(v), 0.5, 2)
			wantClose(t, fmt.Sprintf("%sthe current at %g mV", c.model, v), live.probes(slices.Repeat([]float64{v}, live.Voxels()))[0], want)
			held := startModel(t, c.model+inside+watch+voltage(fmt.Sprintf(`%shold = "%g mV/s * t"`, c.keys, v)))
			held.state.Time = 1
			wantClose(t, fmt.Sprintf("%sthe current held at %g mV", c.model, v), held.probes(held.Potential(held.kinetics, 1))[0], want)
		}
	}
}

func TestTalliesCountTheIonsThatCross(t *testing.T) {
	s := startModel(t, inOneCell+channels+voltage(`hold = "10 mV"`)+put("O", "count = 10")+put("Ca", "count = 100000")+
		current(calcium+`channel = "O" ; permeability = "2.5e-20 m^3/s" ; outside = "0.1 mM"`)).silent(t)
	if want := []string{"C", "O", "Ca", "Ca_entered", "Ca_left"}; !slices.Equal(s.Species, want) || !slices.Equal(s.Conductor.Tallies, []int{3, 4}) {
		t.Fatalf("the species are %v, want %v", s.Species, want)
	}
	totals, flux := totalsAt(t, s.simulation(t, 1), 1), s.kinetics.Circuit.Fluxes[0]
	if totals[2]-100000 != totals[flux.Entered]-totals[flux.Left] || totals[flux.Left] == 0 {
		t.Errorf("the totals are %v, want ions that went both ways, and the balance inside", totals)
	}
	want := -ghk(10*2.5e-20, 2, 10, 0, 0.1) / flux.Charge
	wantNear(t, "the ions that entered", totals[flux.Entered], want, math.Sqrt(want))
}

func TestElectrodeBreaksAtEveryJump(t *testing.T) {
	for keys, want := range map[string][]float64{
		`current = "1 nA"`: nil,
		`current = "1 nA * sin(t)" ; start = "1 ms" ; stop = "3 ms"`:         {1e-3, 3e-3},
		`current = "1 nA * (2 ms <= t < 2.001 ms)"`:                          {2e-3, 2.001e-3},
		`current = "1 nA * (mod(t, 1 s) < 0.25 s)" ; start = 1.1 ; stop = 3`: {1.1, 1.25, 2, 2.25, 3},
		`current = "if(sin(t) > 0.5, 1 nA, 0)" ; stop = 4`:                   {math.Pi / 6, 5 * math.Pi / 6, 4},
		`current = "pulse" ; stop = 0.01`:                                    {2e-3, 5e-3, 0.01},
	} {
		m := testmodel.WithFiles(t, inOneCell+"[parameters]\npulse = { file = \"i.csv\", steps = true }\n"+voltage("")+current(keys),
			map[string]string{"i.csv": "time (ms),I (nA)\n0,0\n2,1\n3,1\n5,0\n20,0\n"})
		circuit := startLoaded(t, m).kinetics.Circuit
		var got []float64
		for at := circuit.Break(0); at < math.Inf(1) && len(got) < 10; at = circuit.Break(at) {
			got = append(got, at)
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Errorf("%s breaks at %v, want %v", keys, got, want)
		}
	}
}

// The window is far shorter than a step, and would fall between two.
func TestBriefSignalsAreNotMissed(t *testing.T) {
	const window, channelCount = "(1.03 ms <= t < 1.031 ms)", 10_000
	s := startModel(t, inOneCell+channels+voltage("")+react("C -> O", `rate = "1 /us * exp(V / 65 mV) * `+window+`"`)+put("C", fmt.Sprint("count = ", channelCount)))
	p := math.Exp(-math.Exp(-1))
	wantNear(t, "the closed channels", totalsAt(t, s.simulation(t, 1), 2e-3)[0], channelCount*p, math.Sqrt(channelCount*p*(1-p)))

	clamped := startModel(t, inOneCell+channels+voltage("")+hold("O", `per_voxel = "`+window+`"`)+current(`channel = "O" ; conductance = "1 nS" ; reversal = 0`))
	if circuit := clamped.kinetics.Circuit; circuit.Break(0) != 1.03e-3 || circuit.Break(1.03e-3) != 1.031e-3 {
		t.Errorf("the steps break at %g and %g s, want the window's ends", circuit.Break(0), circuit.Break(1.03e-3))
	}
}

func TestProbes(t *testing.T) {
	observe := func(lines string) string { return entry("observe", lines) }
	s := startModel(t, onBox+channels+voltage(`initial = "10 mV/um * x"`)+hold("O", `concentration = "3 /um^2"`)+
		current(`conductance = "1 nS/um^2" ; reversal = "-5 mV"`)+current(`channel = "O" ; conductance = "20 pS" ; reversal = "-10 mV" ; in = "front face"`)+
		current(`current = "0.1 nA" ; in = "right"`)+current(`current = "1 nA" ; near = [0.1, 0.4, 0.4] ; start = 1`)+
		current(`name = "even" ; current = "10 uA/cm^2" ; in = "left"`)+
		observe(`voltage = true ; near = [1.4, 0, 0]`)+observe(`voltage = true ; in = "right" ; as = "V"`)+observe(`voltage = true`)+
		observe(`current = "leak" ; as = "uA/cm^2"`)+observe(`current = "O"`)+observe(`current = "O" ; in = "left" ; name = "half"`)+
		observe(`current = "electrode" ; as = "nA"`)+observe(`current = "electrode_2"`)+observe(`current = "even"`)).silent(t)
	// The voxels on the wall lie half on each side, and have the potential of its middle.
	values := s.probes(s.Conductor.Initial)
	for i, want := range []struct {
		name  string
		value float64
	}{
		{"V near 1.4, 0, 0 (mV)", 15}, {"V in right (V)", 0.015}, {"V (mV)", 10}, {"I leak (uA/cm^2)", 1500}, {"I O (pA)", 6 * 0.02 * 20},
		{"half", 3 * 0.02 * 15}, {"I electrode (nA)", 0.1}, {"I electrode_2 (pA)", 0}, {"I even (pA)", 5 * 0.1},
	} {
		if name := s.Observations[i].Name; name != want.name {
			t.Errorf("observation %d is called %q, want %q", i, name, want.name)
		}
		wantClose(t, want.name, values[i], want.value)
	}
	e := s.kinetics.Circuit.Electrodes[1]
	if at := s.Positions[s.Conductor.Voxels[e.Nodes[0]]]; len(e.Nodes) != 1 || at != [3]float64{0, 0.5, 0.5} {
		t.Errorf("the electrode feeds %d nodes from %v on, want one at (0, 0.5, 0.5)", len(e.Nodes), at)
	}
	if !slices.ContainsFunc(s.Listings(), func(l network.Listing) bool { return l.Title == "Currents" && len(l.Rows) == 5 }) {
		t.Error("the listings lack the currents")
	}
}

// These are the units' letters, and a model without [voltage] has always been free to use them.
func TestElectricalUnitsGiveWayToNames(t *testing.T) {
	m := testmodel.WithFiles(t, inOneCell+"[parameters]\nV = 2\nK = 4\nF = 8\nmV = 3\nsignal = { file = \"i.csv\" }\n[species]\nA = {}\nS = {}\n"+
		react("A -> S", `rate = "6 /s/K"`)+react("A -> S", `rate = "16 /F * V/mV"`)+react("A -> S", `propensity = "10 /s/S*A"`)+react("A -> S", `rate = "signal"`)+
		put("A", "count = 1")+put("S", "count = 5"), map[string]string{"i.csv": "time,I (nA)\n0,7\n1,7\n"})
	s := startLoaded(t, m)
	for r, want := range []float64{1.5, 4.0 / 3, 2, 7} {
		wantClose(t, fmt.Sprint("reaction ", r), s.propensities(r)[0], want)
	}
	s = startModel(t, inOneCell+"[parameters]\nK = 4\nF = \"96485 C/mol\"\nS = 2\nT = \"300 K\"\ncold = \"-5 degC\"\nq = \"3^((T - 6.85 °C) / '10 K')\"\n"+
		voltage(`capacitance = "0.01 F/m^2"`)+current(`conductance = "0.25 S/m^2" ; reversal = "-0.07 V"`)).silent(t)
	for i, want := range map[int]float64{3: 300, 4: 268.15, 5: 9} {
		wantClose(t, s.Parameters[i].Name, s.Parameters[i].Value, want)
	}
	wantClose(t, "the leak", s.kinetics.Circuit.Ohmic[0].Conductance[0], 24*0.25e-3)
}

func TestVoltageMistakes(t *testing.T) {
	const base = onCube + sodium + channels
	table := func(keys string) string { return base + voltage(keys+" #!") }
	flows := func(keys string) string { return base + voltage("") + current(keys+" #!") }
	ions := func(keys string) string { return flows(`permeability = "1 um/s" ; ` + keys) }
	rate := func(keys, equation, k string) string {
		return base + voltage(keys) + react(equation, fmt.Sprintf("rate = %q #!", k))
	}
	watch := func(keys string) string {
		return base + voltage("") + current(`current = "1 pA" ; near = [0, 0, 0]`) + entry("observe", keys+" #!")
	}
	const (
		split  = onBox + "[species]\nO = { in = \"wall\" }\nCa = { in = \"right\" }\nAll = {}\n"
		inLeft = `in = "left" ; membrane = "wall"`
		twoMM  = ` ; outside = "2 mM"`
	)
	for text, want := range map[string]string{
		onBox + voltage(`membrane = "wall" #!`):                   "does not bound … runs through it … with in",
		onBox + voltage(`in = "left" ; membrane = "boundary" #!`): `does not bound … 5 of its 10 … "left|boundary"`,
		onBox + voltage(`membrane = "left" #!`):                   "lies in a volume … name a surface",
		onBox + voltage(`in = "wall" #!`):                         "lies on a surface … the volume inside",
		onLine + voltage(""):                                      "no thickness … three counts",
		onCube + "[regions]\na = { where = \"x < 1\" }\nb = { where = \"x > 1\" }\n" + voltage(`membrane = "a|b" #!`): "runs through it",
		onCube + "[regions]\nends = { where = \"abs(x - 1) > 0.5\" }\nend = { of = \"boundary\", where = \"x < 0.01\" }\n" +
			voltage(`in = "ends" ; membrane = "end" #!`): "a piece of the conductor … 1.75",
		onCube + "[voltage]\nmembrane = \"boundary\"\ninitial = 0\ncapacitance = \"1 uF/cm^2\"": "resistivity is missing",
		onCube + "[voltage]\nmembrane = \"boundary\"":                                           "capacitance is missing",
		table("capacitance = 0.01"):                                                             `has no unit … "1 uF/cm^2"`,
		table(`capacitance = "2 * 1 pF"`):                                                       "a capacitance per area, but this is a capacitance",
		table(`resistivity = "-1 ohm*m"`):                                                       "above 0",
		table(`initial = "-65 nA"`):                                                             "must be a potential, but this is a current",
		table(`hold = "V + 1 mV"`):                                                              "defined by itself",
		table(`hold = "-65 V"`):                                                                 "-65 V, which no membrane bears",
		table(`initial = "-65 V"`):                                                              "-65 V, which no membrane bears",
		table(`Cm = 1`):                                                                         `did you mean "capacitance"?`,
		onCube + "[species]\nV = {} #!\n" + voltage(""):                                         "cannot also be a species … rename it",
		onCube + "[parameters]\nV = 1 #!\n" + voltage(""):                                       "cannot also be a parameter",
		onCube + "[parameters]\nq = \"(300 K - 6 degC) / 10 degC\" #!\n" + voltage(""):          "difference … in K",

		onCube + channels + react("C -> O", `rate = "exp(0.1*V)" #!`):              `unknown name "V" … needs a [voltage]`,
		onCube + channels + current(`current = "1 pA"`):                            "no [voltage]",
		onCube + channels + entry("observe", "voltage = true #!"):                  "no [voltage]",
		rate("", "Ca -> 0", "alpha"):                                               `happens in a volume … in = "boundary"`,
		rate("hold = 0", "Ca -> 0", "alpha"):                                       "happens in a volume",
		rate("", "C -> O", "1 /ms * V"):                                            "V / 1 mV",
		rate("", "C -> O", "1 /ms/mV * V"):                                         "negative at V = -65 mV",
		rate("hold = -40", "C -> O", "(V + 40) / (1 - exp(-0.1 * V - 4))"):         "at V = -40 mV … exprel",
		rate("initial = -40", "C -> O", "(V + 40) / (1 - exp(-V / 10 - 4))"):       "at V = -40 mV … exprel",
		split + voltage("") + react("O -> 0", `propensity = "O * exp(V)" #!`):      `away from "boundary"`,
		base + voltage("") + hold("O", `per_voxel = "u" #!`):                       "cannot depend on the membrane potential",
		base + voltage("") + put("O", `time = 1 ; per_voxel = "u" #!`):             "only a placement at time 0",
		base + voltage("") + entry("events", `time = 1 ; set = { V = "0 mV" } #!`): "is the membrane potential … hold",
		flows(`reversal = 0 ; conductance = "1 S/m^2 * u"`):                        "let a channel open and close",
		flows(`reversal = 0 ; conductance = "1 S/m^2/s * t"`):                      "cannot depend on the time … [[clamp]]",
		flows(`reversal = 0 ; conductance = "20 pS"`):                              "without a channel … per area",
		flows(`reversal = 0 ; channel = "O" ; conductance = "1 S/m^2"`):            "one open channel … at their density",
		flows(`reversal = 0 ; conductance = "-1 S/m^2"`):                           "0 or more",
		flows(`reversal = 0 ; conductance = "20 pS" ; channel = "Ca"`):             `Ca lives in a volume … in = "boundary"`,
		flows(`reversal = 0 ; conductance = "20 pS" ; channel = "Open"`):           `unknown species "Open"`,
		flows(`reversal = 0 ; conductance = "20 pS" ; start = 1`):                  "takes no start … [[events]]",
		flows(`conductance = "20 pS" ; current = "1 pA"`):                          "cannot both be given",
		flows(`near = [0, 0, 0] ; current = 0.1`):                                  `has no unit … "0.1 nA"`,
		flows(`current = "1 pA" ; near = [0, 0, 0] ; start = 2 ; stop = 1`):        "before it starts",
		flows(`current = "1 pA" ; near = [0]`):                                     "the point has no y",
		base + voltage("") + current(`current = "1 pA"`):                           "the electrode has no place",
		base + voltage("") + current(`permeability = "1 um/s" ; ion = "Ca"`+twoMM): "the ion Ca has no charge … charge = 2",
		ions(`ion = "Ca" ; temperature = "300 K"` + twoMM + ` ; charge = 0`):       "the ion Ca has no charge",
		ions(`ion = "Ca" ; temperature = "300 K"` + twoMM + ` ; charge = 1.5`):     "cannot be 1.5",
		ions(`ion = "Ca" ; charge = 2` + twoMM + ` ; temperature = 34`):            `has no unit … "34 degC"`,
		ions(`charge = 2 ; temperature = "300 K"` + twoMM + ` ; ion = "O"`):        "an ion cannot live on a surface",
		ions(calcium + `outside = "Ca"`):                                           "both inside and outside",
		ions(calcium + `outside = "Ca_out"`):                                       "unknown species or parameter",
		ions(calcium + `outside = "-2 mM"`):                                        "0 or more",
		ions(calcium + `outside = 2`):                                              `has no unit … "2 mM"`,
		base + voltage("") + current(calcium+`permeability = "1 um/s"`+twoMM) +
			entry("place", `count = 1 ; species = "Ca_left" #!`): "can only be read",
		split + voltage("") + current(`reversal = 0 ; conductance = "1 pS" ; channel = "O" #!`):                                     "a surface apart",
		split + voltage(inLeft) + current(`permeability = "1 um/s" ; charge = 1 ; temperature = "300 K"`+twoMM+` ; ion = "Ca" #!`):  "does not live in the conductor",
		split + voltage(inLeft) + current(`permeability = "1 um/s" ; charge = 1 ; temperature = "300 K"`+twoMM+` ; ion = "All" #!`): "both sides",
		split + "In = { in = \"left\" }\n" + voltage(inLeft) +
			current(`permeability = "1 um/s" ; charge = 1 ; temperature = "300 K" ; ion = "In" ; outside = "All" #!`): "All lives on both sides … only the volume outside",
		split + voltage(inLeft) + current(`current = "1 pA" ; in = "right" #!`): "none of the conductor",
		watch(`species = "V"`):                        "voltage = true",
		watch(`current = "electrod"`):                 `did you mean "electrode"?`,
		watch(`voltage = true ; as = "pA"`):           "no unit of potential",
		watch(`current = "electrode" ; as = "A/m^2"`): "no unit of this current",
		watch(`species = "O" ; near = [0, 0, 0]`):     "only the potential",
	} {
		_, err := tryModel(t, text)
		if err == nil {
			t.Errorf("no error for\n%s", text)
			continue
		}
		e := wantMistake(t, err, want)
		if before, _, marked := strings.Cut(text, "#!"); marked && e.Line != 1+strings.Count(before, "\n") {
			t.Errorf("%v\nis not on line %d", e, 1+strings.Count(before, "\n"))
		}
	}
}

func TestVoltageWarnings(t *testing.T) {
	const base = inOneCell + sodium + channels
	for text, want := range map[string]string{
		base + "[run]\nuntil = \"20 ms\"\n" + voltage("") + current(`current = "1 pA" ; start = 5`): `"5 ms"`,
		base + voltage("initial = -0.065"):                                                                                       "looks like volts",
		base + voltage("hold = 0") + current(`current = "1 pA"`):                                                                 "the electrode has no effect",
		base + voltage("") + current(`current = "1 pA" ; near = [50, 0, 0]`):                                                     "outside the mesh",
		base + voltage(`step = "2 ms"`) + current(`conductance = "10 S/m^2" ; reversal = 0`):                                     "time constant of 1 ms",
		base + voltage(`step = "1 ms"`) + react("O -> C", `rate = "beta"`):                                                       "takes 0.25 ms",
		base + voltage(`hold = "t"`) + react("O -> C", `rate = "(V + 1) / (exp(2 * V + 2) - 1)"`):                                "exprel ; per second",
		base + voltage(`temperature = "34 K"`) + current(`ion = "Ca" ; charge = 2 ; permeability = "1 um/s" ; outside = "2 mM"`): `"34 degC"`,
	} {
		if got := startModel(t, text).Warnings(); !slices.EqualFunc(got, strings.Split(want, " ; "), strings.Contains) {
			t.Errorf("%s\nhas the warnings %q, want one with each of %q", text, got, want)
		}
	}
}
