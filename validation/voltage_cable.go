package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// All cables have the Rallpacks' width and materials: a diameter of 1 µm, 1 Ω m inside, and a
// membrane of 4 Ω m² and 0.01 F/m² that rests at −65 mV. 0.1 nA goes in at x = 0.
const (
	rest = -65.0
	// The length constant is in µm, and the time constant in s.
	lengthConstant, timeConstant = 1000.0, 0.04
	// reach is the mV that the current would give at the end of an endless cable.
	reach = 400 / math.Pi
)

// cable is a mesh of one, with what makes it behave as the cylinder.
type cable struct {
	mesh string
	// resistivity is in Ω m, and axis is the y and z of the line through its middle.
	resistivity, axis float64
}

// A cableMaker takes a length and the distance between voxels along it, in µm.
type cableMaker func(l *lab, length, spacing float64) (cable, error)

func cableOfSWC(l *lab, length, spacing float64) (cable, error) {
	path := filepath.Join(l.scratch, "cable.swc")
	err := os.WriteFile(path, fmt.Appendf(nil, "1 2 0 0 0 0.5 -1\n2 2 %v 0 0 0.5 1\n", length), 0o666)
	return cable{fmt.Sprintf("mesh = { file = %q, spacing = %v }", path, spacing), 1, 0}, err
}

// A square rod with the cylinder's perimeter has π/4 of its cross-section, and gets as much of
// its resistivity.
const side = math.Pi / 4

func cableOfTetrahedra(l *lab, length, spacing float64) (cable, error) {
	mesh, err := l.box([3]int{int(length / spacing), 2, 2}, [3]float64{length, side, side})
	return cable{mesh, side, side / 2}, err
}

func cableOfCubes(_ *lab, length, spacing float64) (cable, error) {
	mesh := fmt.Sprintf("mesh = { lattice = [%d, 1, 1], spacing = [%v, %v, %[3]v] }", int(length/spacing), spacing, side)
	return cable{mesh, side, side / 2}, nil
}

// model returns the cable with its leak, its electrode and an observation of each end. The
// electrode's table comes last, so more keys may follow.
func (c cable) model(length float64) string {
	return fmt.Sprintf(`%s
		voltage = { membrane = "boundary", capacitance = "0.01 F/m^2", resistivity = "%v ohm*m", initial = "-65 mV" }
		observe = [{ name = "near", voltage = true, near = [0, %[3]v, %[3]v] }, { name = "far", voltage = true, near = [%[4]v, %[3]v, %[3]v] }]
		[[currents]]
		conductance = "0.25 S/m^2"
		reversal = "-65 mV"
		[[currents]]
		current = "0.1 nA"
		near = [0, %[3]v, %[3]v]
		`, c.mesh, c.resistivity, c.axis, length)
}

// cableSeries returns the mV that the current has added at a place and a time after it began, in
// a cable with sealed ends. It is the steady state less the modes, which decay.
func cableSeries(length, x, time float64) float64 {
	if time <= 0 {
		return 0
	}
	l, place, age := length/lengthConstant, x/lengthConstant, time/timeConstant
	sum := math.Cosh(l-place)/math.Sinh(l) - math.Exp(-age)/l
	for k := math.Pi / l; k*k*age < 40; k += math.Pi / l {
		sum -= 2 / l * math.Cos(k*place) * math.Exp(-(1+k*k)*age) / (1 + k*k)
	}
	return reach * sum
}

// passiveCable gives a pulse whose ends lie on no step's, and looks at every voxel between steps.
func passiveCable(build cableMaker) func(*lab) ([]row, error) {
	return func(l *lab) ([]row, error) {
		const length, start, stop, every, until = 600.0, 1.2345e-3, 21.0007e-3, 0.2503e-3, 0.04
		c, err := build(l, length, 2)
		if err != nil {
			return nil, err
		}
		t, err := l.start(0, "%sstart = %v\nstop = %v", c.model(length), start, stop)
		if err != nil {
			return nil, err
		}
		var d departure
		for time := every; time < until; time += every {
			if err := t.advance(time); err != nil {
				return nil, err
			}
			for v, mV := range t.Voltage() {
				x := t.net.Positions[v][0]
				d.add(mV, rest+cableSeries(length, x, time-start)-cableSeries(length, x, time-stop))
			}
		}
		return []row{atMost("largest error at any voxel and sample, in mV", d.most, 0.5)}, t.unwarned()
	}
}

// chargedBall feeds the centre of a ball of radius 1 µm. Its membrane charges as one RC circuit,
// and inside the current spreads as from a point.
func chargedBall(geometry func(*lab) (string, error)) func(*lab) ([]row, error) {
	return func(l *lab) ([]row, error) {
		// 10 pA through 10 pS/µm², and 1,000 Ω m, which is 1 mV µm/pA.
		const charged, spread, tau = 1000 / (4 * math.Pi), 10 / (4 * math.Pi), 1e-3
		mesh, err := geometry(l)
		if err != nil {
			return nil, err
		}
		empty, err := l.start(0, "%s\nspecies.A = {}", mesh)
		if err != nil {
			return nil, err
		}
		var centre [3]float64
		for v, p := range empty.net.Positions {
			for a := range p {
				centre[a] += p[a] * empty.net.Sizes[v] / empty.net.Size
			}
		}
		t, err := l.start(tau, `%s
			voltage = { membrane = "boundary", capacitance = "0.01 F/m^2", resistivity = "1000 ohm*m", initial = "0 mV", step = "100 us" }
			regions.core = { where = "(x - %v)^2 + (y - %v)^2 + (z - %v)^2 < 0.3^2" }
			currents = [{ conductance = "10 S/m^2", reversal = "0 mV" }, { current = "10 pA", in = "core" }]
			observe = [{ name = "membrane", voltage = true }]`, mesh, centre[0], centre[1], centre[2])
		if err != nil {
			return nil, err
		}
		// Outside the core the potential is a + b/r, so b is the slope of a line through all voxels.
		var inverse, potential, product sample
		for v, mV := range t.Voltage() {
			if r := math.Sqrt(square(t.net.Positions[v], centre)); r > 0.45 && r < 0.9 {
				inverse.add(1/r, 1)
				potential.add(mV, 1)
				product.add(mV/r, 1)
			}
		}
		slope := (product.mean - inverse.mean*potential.mean) / (inverse.squares / inverse.n)
		exact := charged * (1 - 1/math.E)
		return []row{
			{quantity: "the membrane after one time constant, in mV", exact: exact, measured: estimate{value: t.Observed()[0]}, within: required * exact},
			{quantity: "the rise inwards with 1/r, in mV µm", exact: spread, measured: estimate{value: slope}, within: required * spread},
		}, t.unwarned()
	}
}
