package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"pnsm/internal/show/doctable"
)

// voltageStep is the step of the potential in all these models, in seconds.
const voltageStep = 10e-6

// voltage shows how the cost of a step of the membrane potential grows with the mesh.
func voltage(s *session) ([]doctable.Table, error) {
	t := doctable.New(1, "Mesh | Voxels | µs for a step | Voxels, ten times as many | µs for a step | Ratio")
	for _, c := range []struct {
		title, name string
		mesh        func(scale int, path string) (string, error)
		until       float64
	}{
		{"An SWC cable", "swc", swcCable, 0.01},
		{"A cable of tetrahedra", "tetrahedra", tetrahedralCable, 0.002},
		{"One cell in a lattice that grows around it", "tissue", cellInTissue, 0.05},
	} {
		var jobs []*job
		for _, scale := range []int{1, 10} {
			name := fmt.Sprint("voltage_", c.name, "_", scale)
			jobs = append(jobs, s.simulate(model{name: name, until: c.until, generate: func(_ context.Context, on *shelf) (string, error) {
				mesh, err := c.mesh(scale, filepath.Join(on.cache, name))
				return mesh + excitable, err
			}}, one))
		}
		if err := s.inTurn(jobs...); err != nil {
			return nil, err
		}
		cells := []string{label(c.title, jobs...)}
		for _, j := range jobs {
			cells = append(cells, figure("%.0f", j.voxels()), figure("%.1f", j.median(func(r sample) float64 { return 1e6 * r.Seconds * voltageStep / r.Until })))
		}
		t.Add(append(cells, ratio(jobs[1].seconds(), jobs[0].seconds()))...)
	}
	return []doctable.Table{t}, nil
}

// excitable follows the keys of a mesh and the start of [voltage]. Its channels open and shut
// all the time, so every step has a new matrix and new rates.
var excitable = fmt.Sprintf(`membrane = "skin"
capacitance = "0.01 F/m^2"
resistivity = "1 ohm*m"
initial = "-65 mV"
step = %v

[species]
Shut = { in = "skin" }
Open = { in = "skin" }

[[place]]
species = "Shut"
concentration = "2 /um^2"

[[reactions]]
equation = "Shut <-> Open"
rate = "1 /ms * exp((V + 30 mV) / (20 mV))"
reverse = "1 /ms"

[[currents]]
channel = "Open"
conductance = "20 pS"
reversal = "-77 mV"

[[currents]]
conductance = "1 S/m^2"
reversal = "-20 mV"
`, voltageStep)

const wholeMesh = "[regions]\nskin = { of = \"boundary\" }\n\n[voltage]\n"

func swcCable(scale int, path string) (string, error) {
	err := os.WriteFile(path+".swc", fmt.Appendf(nil, "1 2 0 0 0 0.5 -1\n2 2 %d 0 0 0.5 1\n", 100*scale), 0o666)
	return fmt.Sprintf("[mesh]\nfile = %q\nspacing = 0.1\n\n%s", path+".swc", wholeMesh), err
}

// tetrahedralCable writes a rod of 4 by 4 voxels across, with six tetrahedra to a cube.
func tetrahedralCable(scale int, path string) (string, error) {
	const across, spacing = 4, 0.25
	var nodes, elements strings.Builder
	slices, count := 200*scale, 0
	for v := range slices * across * across {
		x, y, z := v/(across*across), v/across%across, v%across
		fmt.Fprintf(&nodes, "%d, %v, %v, %v\n", v+1, spacing*float64(x), spacing*float64(y), spacing*float64(z))
		if x == slices-1 || max(y, z) == across-1 {
			continue
		}
		// These corners go round the cube's diagonal.
		const dx, dy, dz = across * across, across, 1
		ring := [...]int{dx, dx + dy, dy, dy + dz, dz, dz + dx, dx}
		for i := range 6 {
			count++
			fmt.Fprintf(&elements, "%d, %d, %d, %d, %d\n", count, v+1, v+1+ring[i], v+1+ring[i+1], v+1+dx+dy+dz)
		}
	}
	err := os.WriteFile(path+".inp", []byte("*NODE\n"+nodes.String()+"*ELEMENT, TYPE=C3D4\n"+elements.String()), 0o666)
	return fmt.Sprintf("[mesh]\nfile = %q\nunit = \"um\"\n\n%s", path+".inp", wholeMesh), err
}

// cellInTissue has the same conductor at every scale.
func cellInTissue(scale int, _ string) (string, error) {
	return fmt.Sprintf(`[mesh]
lattice = [100, 10, %d]
spacing = 0.5

[regions]
cell = { where = "2 < y < 3 and 2 < z < 3" }
bath = { where = "not (2 < y < 3 and 2 < z < 3)" }
skin = { of = "cell|bath" }

[voltage]
in = "cell"
`, 20*scale), nil
}
