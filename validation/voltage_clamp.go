package main

import (
	"fmt"
	"math"
	"slices"
)

// clampedGates steps Hodgkin and Huxley's potassium channels, all shut at first, from rest to
// 0 mV. Each opens by itself, so the number that is open is binomial.
func clampedGates(l *lab) (rows []row, err error) {
	const channels, runs, stepAt, to = 50, 2000, 2e-3, 0.0
	species := ""
	for n := range 5 {
		species += fmt.Sprintf("species.K%d = { in = \"boundary\" }\n", n)
	}
	t, err := l.start(0, `mesh = { lattice = [2, 1, 1] }
		voltage = { membrane = "boundary", hold = "if(t < %v s, -65 mV, %v mV)" }
		place = [{ species = "K0", count = %d }]
		%s%s`, stepAt, to, channels, species, gateN.chain("K%d", 4))
	if err != nil {
		return nil, err
	}
	for _, after := range []float64{2e-3, 8e-3} {
		var open sample
		if err := t.repeat(runs, stepAt+after, func() { open.add(t.Totals()[4], 1) }); err != nil {
			return nil, err
		}
		p := math.Pow(gateN.relaxed(gateN.relaxed(0, rest, stepAt), to, after), 4)
		variance := channels * p * (1 - p)
		kurtosis := (1 - 6*p*(1-p)) / variance
		rows = append(rows,
			row{quantity: fmt.Sprintf("open probability %v ms after the step", 1000*after), exact: p, measured: fraction(open.mean*runs, channels*runs, p)},
			row{quantity: "variance of the number open", exact: variance, measured: estimate{open.variance(), variance * math.Sqrt((2+kurtosis)/runs)}})
	}
	return rows, nil
}

// The constants of nature, in SI, and a calcium channel at 34 °C.
const (
	elementary, boltzmann, avogadro = 1.602176634e-19, 1.380649e-23, 6.02214076e23
	permeability, kelvin, valence   = 2.5e-20, 307.15, 2
	// outside is in mM, which is mol/m³.
	outside = 2.0
)

const calciumCurrent = `{ name = "Ca", channel = "Open", ion = "Ca", charge = 2, permeability = "2.5e-20 m^3/s", outside = "2 mM", temperature = "34 degC" }`

// crossings returns the ions per second that enter and that leave through one channel, by
// Goldman, Hodgkin and Katz's formula.
func crossings(mV, inside float64) (in, out float64) {
	u := valence * elementary * mV / 1000 / (boltzmann * kelvin)
	drift := 1.0
	if u != 0 {
		drift = u / -math.Expm1(-u)
	}
	return permeability * avogadro * outside * drift * math.Exp(-u), permeability * avogadro * inside * drift
}

// total returns that of a species with a name.
func (t *trial) total(name string) float64 { return t.Totals()[slices.Index(t.net.Outputs, name)] }

// clampedFlux counts the ions that cross at each potential, with 0.5 mM held inside so that the
// current reverses, at 18 mV.
func clampedFlux(l *lab) (rows []row, err error) {
	const inside, channels, span = 0.5, 20, 0.1
	const picoamperes = valence * elementary * 1e12 / (channels * span)
	var observed departure
	for _, mV := range []float64{-100, -50, 0, 50, 100} {
		t, err := l.start(span, `mesh = { lattice = [2, 1, 1] }
			voltage = { membrane = "boundary", hold = "%v mV" }
			species = { Ca = {}, Open = { in = "boundary" } }
			place = [{ species = "Open", count = %d }]
			clamp = [{ species = "Ca", concentration = "%v mM" }]
			observe = [{ name = "I", current = "Ca" }]
			currents = [%s]`, mV, channels, inside, calciumCurrent)
		if err != nil {
			return nil, err
		}
		in, out := crossings(mV, inside)
		r := row{quantity: fmt.Sprintf("pA through a channel at %v mV, from the ions counted", mV), exact: (out - in) * channels * span * picoamperes}
		r.measured = estimate{(t.total("Ca_left") - t.total("Ca_entered")) * picoamperes, math.Sqrt((in+out)*channels*span) * picoamperes}
		if t.Amounts() != nil {
			r.measured.error, r.within = 0, 1e-4*math.Abs(r.exact)
		}
		rows = append(rows, r)
		observed.add(t.Observed()[0]/(channels*r.exact), 1)
	}
	return append(rows, atMost("largest relative error of the observed current", observed.most, 1e-9)), nil
}

// carriedCharge lets calcium into a rod that has no other current, through channels that the
// potential opens. The membrane must gain the charge of the ions that the rod gains, also between
// two steps.
func carriedCharge(l *lab) ([]row, error) {
	const ionsPerMilliVolt = 0.01 * 1e-12 * 1e-3 / (valence * elementary) // on 1 µm²
	t, err := l.start(5.0123e-3, `mesh = { lattice = [20, 3, 3], spacing = 0.25 }
		voltage = { membrane = "boundary", capacitance = "0.01 F/m^2", resistivity = "100 ohm*m", initial = "-65 mV" }
		species = { Ca = { diffusion = 5 }, Shut = { in = "boundary" }, Open = { in = "boundary" } }
		place = [{ species = "Shut", count = 100, where = "x < 2" }]
		reactions = [{ equation = "Shut <-> Open", rate = "2 /ms * exp((V + 30 mV) / (40 mV))", reverse = "1 /ms" }]
		observe = [{ name = "membrane", voltage = true }]
		currents = [%s]`, calciumCurrent)
	if err != nil {
		return nil, err
	}
	const area = 4*5*0.75 + 2*0.75*0.75
	charge := (t.Observed()[0] - rest) * area * ionsPerMilliVolt
	if charge < 1000 {
		return nil, fmt.Errorf("the membrane has gained the charge of only %g ions", charge)
	}
	return []row{{quantity: "ions gained, against the charge on the membrane", exact: charge, measured: estimate{value: t.total("Ca")}, within: 0.01}}, t.unwarned()
}
