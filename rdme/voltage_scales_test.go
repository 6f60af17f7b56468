package rdme_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testenv"
)

func TestSlipsOfUnitsDrawWarnings(t *testing.T) {
	const base = inOneCell + "[run]\nuntil = \"20 ms\"\n" + sodium + "low = -0.02\n" + channels
	gate := func(rate string) string { return base + voltage("") + react("C -> O", fmt.Sprintf("rate = %q", rate)) }
	flows := func(keys string) string { return base + voltage("") + current(keys) }
	const ions = `ion = "Ca" ; charge = 2 ; outside = "2 mM" ; `
	for text, want := range map[string]string{
		gate("1 /ms * exp(V / 0.03)"):                                     "e-fold in 0.03 mV",
		gate("1 /ms * exp(V * 96485 / (8.314 * 300))"):                    "V / 1 V",
		gate("1 /ms * exp((u - 65) * 40)"):                                "e-fold in 0.025 mV",
		gate("1e5 /s/mV * (V + 0.04) / (1 - exp(-(V + 0.04) / 0.01))"):    "volts",
		gate("1 /ms * (V > low)"):                                         `"-0.02 V"`,
		gate("4 * exp(-(V + 65) / 18)"):                                   "only 4 /s",
		gate("4 * exp(-(V + 65 mV) / 18 mV)"):                             "1 /ms",
		base + voltage("hold = -40") + react("C -> O", `rate = "V + 45"`): "only 5 /s",
		base + voltage(`hold = "if(t > 2 ms, 0, -0.08)"`):                 `"-0.08 V"`,
		base + voltage(`hold = "if(2 < t < 12, 0, -80)"`):                 `"2 ms"`,
		inOneCell + voltage(`hold = "if(t > 2 ms, 0 V, -65 V)"`):          "-6.5e+04 mV",
		base + voltage(`capacitance = "1 F/m^2"`):                         "100 uF/cm^2",
		base + voltage(`capacitance = "1 uF/m^2 * (1 + x / 1 m)"`):        "0.0001 uF/cm^2",
		base + voltage(`resistivity = "100 ohm*m"`):                       "1e+04 ohm*cm",
		base + voltage(`resistivity = "1 ohm*cm"`):                        "1 ohm*m",
		flows(`current = "1 pA * (t > 5)"`):                               `"5 ms"`,
		flows(`current = "1 pA" ; stop = 3`):                              `"3 ms"`,
		flows(`conductance = "1 mS/um^2" ; reversal = 0`):                 "1e+05 S/cm^2",
		flows(`conductance = "1 S/m^2" ; reversal = "-77 V/um * x"`):      "-7.7e+04 mV",

		flows(ions + `permeability = "1 um/s" ; temperature = "307 degC"`):                               `"307 K"`,
		flows(ions + `permeability = "2.5e-20 um^3/s" ; channel = "O" ; temperature = "34 degC"`):        "2.5e-38 m^3/s",
		base + "Out = {}\n" + voltage("") + current(calcium+`permeability = "1 um/s" ; outside = "Out"`): "Out lives inside the cell",

		gate("1 /ms * exp(V / 1 V / 0.03)"):                                       "",
		gate("1 /ms / (1 + exp(-(V + 60) / 0.4))"):                                "",
		gate("1 /ms * exp(-((V + 70) / 3)^2)"):                                    "",
		gate("4000 * exp(-(V + 65) / 18)"):                                        "",
		gate("4 /s * exp(-(V + 65) / 18)"):                                        "",
		gate("1 /ms * exp(V / 30 mV - x / 1 um + t / 1 s)"):                       "",
		base + voltage(`hold = "if(t > 0.002, 0, -80)"`):                          "",
		base + voltage(`capacitance = "0.005 uF/cm^2"`):                           "",
		flows(`current = "1 pA" ; stop = "3 s"`):                                  "",
		flows(`conductance = "1e-4 mho/cm^2" ; reversal = "-77 mV"`):              "",
		flows(ions + `permeability = "1 um/s * t / 1 s" ; temperature = "310 K"`): "",
	} {
		got := startModel(t, text).Warnings()
		if len(got) != min(len(want), 1) || want != "" && !strings.Contains(got[0], want) {
			t.Errorf("%s\nhas the warnings %q, want %q", text, got, want)
		}
	}
}

// A bell of height h and width w has the area h w √π. This one would fall between the middles of two steps.
const (
	bell     = "exp(-((t - 2.51 ms) / 10 us)^2)"
	bellArea = 10e-6 * math.SqrtPi
)

func TestBriefSmoothCurrentIsNotMissed(t *testing.T) {
	const capacitance, end = 24 * nanoFarads, 4e-3
	for _, c := range []struct {
		keys, current string
		// charge is in pC.
		charge float64
	}{
		{"", "100 pA * " + bell, 100 * bellArea},
		{`step = "100 us"`, "100 pA * " + bell, 100 * bellArea},
		{"", "1 pA * sin(pi * 10 kHz * t)^2", end / 2},
		{`step = "100 us"`, "1 pA * sin(pi * 10 kHz * t)^2", end / 2},
	} {
		s := startModel(t, inOneCell+voltage(c.keys)+current(fmt.Sprintf("current = %q", c.current)))
		sim := s.simulation(t, 1)
		totalsAt(t, sim, end)
		got, want := sim.Voltage()[0]+65, c.charge/capacitance
		if math.Abs(got/want-1) > 0.01 {
			t.Errorf("%s %s moves the potential by %g mV, want %g", c.current, c.keys, got, want)
		}
	}
}

func TestBriefSmoothRateIsNotMissed(t *testing.T) {
	const channelCount = 10_000
	s := startModel(t, inOneCell+channels+voltage("")+react("C -> O", `rate = "100 /ms * exp(V / 65 mV) * `+bell+`"`)+put("C", fmt.Sprint("count = ", channelCount)))
	p := math.Exp(-1e5 * math.Exp(-1) * bellArea)
	wantNear(t, "the closed channels", totalsAt(t, s.simulation(t, 1), 4e-3)[0], channelCount*p, math.Sqrt(channelCount*p*(1-p)))
}

// At 0 mV the ions enter at permeability × area × concentration, which passes 2^31 after 1.49 ms.
func TestTallyThatOverflowsStopsTheRun(t *testing.T) {
	for _, keys := range []string{"hold = 0", `initial = 0 ; capacitance = "1 F/um^2"`} {
		s := startModel(t, inOneCell+channels+voltage(keys)+hold("Ca", "concentration = 0")+current(calcium+`permeability = "100 um/s" ; outside = "1 M"`))
		sim := testenv.Value(engine.New(s.model, engine.Options{Seed: 1, Threads: 1, Method: "split"}))
		t.Cleanup(sim.Close)
		const want = 100 * 24 * 6.02214076e8 * 1.4e-3
		wantNear(t, "the ions that entered", totalsAt(t, sim, 1.4e-3)[3], want, math.Sqrt(want))
		err := sim.Advance(t.Context(), 1.6e-3)
		if err == nil || !strings.Contains(err.Error(), "Ca_entered overflowed") || !strings.Contains(err.Error(), "counts a current's ions") {
			t.Errorf("with %s the error is %v, want one that names the count and its fix", keys, err)
		}
	}
}

// Both sides are held, so the potential settles at Nernst's. The ions give the membrane time
// constants of about 50, 5 and 1.7 µs, and longer steps would swing about it for ever.
func TestFastIonsSettleAtTheNernstPotential(t *testing.T) {
	const want = 1000 * 1.380649e-23 * 300 / 1.602176634e-19 * -math.Ln2
	for _, permeability := range []float64{0.5, 5, 15} {
		s := startModel(t, inOneCell+channels+voltage(`initial = "-18.5 mV" ; temperature = "300 K"`)+hold("Ca", `concentration = "140 mM"`)+
			current(fmt.Sprintf(`ion = "Ca" ; charge = 1 ; outside = "70 mM" ; permeability = "%g um/s"`, permeability)))
		sim := testenv.Value(engine.New(s.model, engine.Options{Method: "mean"}))
		t.Cleanup(sim.Close)
		for i := range 20 {
			totalsAt(t, sim, 1e-3+float64(i)*70e-6)
			if got := sim.Voltage()[0]; math.Abs(got-want) > 1e-4 {
				t.Fatalf("at %g um/s the potential is %g mV at %g s, want %g", permeability, got, sim.Time(), want)
			}
		}
	}
}

func TestStepLongerThanTheIonsTimeConstantIsNamed(t *testing.T) {
	s := startModel(t, inOneCell+channels+voltage(`initial = "-20 mV" ; temperature = "300 K" ; step = "100 us"`)+hold("Ca", `concentration = "140 mM"`)+
		current(`ion = "Ca" ; charge = 1 ; outside = "70 mM" ; permeability = "0.35 um/s"`))
	sim := testenv.Value(engine.New(s.model, engine.Options{Method: "mean"}))
	t.Cleanup(sim.Close)
	totalsAt(t, sim, 2e-4)
	if w := sim.Approximation().Warnings; len(w) != 1 || !strings.Contains(w[0], "longer than the membrane's time constant") {
		t.Errorf("the warnings are %q, want one that names the time constant", w)
	}
}
