package survey

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
)

// Voltage describes a model's [voltage] and its currents.
type Voltage struct {
	// In is "" for the whole mesh.
	In             string `json:"in"`
	Voxels         int    `json:"voxels"`
	Membrane       string `json:"membrane"`
	MembraneVoxels int    `json:"membrane_voxels"`
	// Area is in µm².
	Area        float64 `json:"area"`
	Capacitance float64 `json:"capacitance_pf"`
	// Initial has the lowest and the highest potential at the start.
	Initial [2]float64 `json:"initial_mv"`
	Held    bool       `json:"held"`
	// Step is in seconds, and 0 unless the model fixes one.
	Step     float64   `json:"step"`
	Currents []Current `json:"currents"`
}

// Current is one of [[currents]].
type Current struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// voltageOf describes a conductor whose nodes start at a potential.
func voltageOf(c *network.Conductor, potential []float64) *Voltage {
	const picoPerNano = 1000
	v := &Voltage{
		In: c.In, Voxels: len(c.Voxels), Membrane: c.On, MembraneVoxels: len(c.Sites),
		Area: sum(c.Area), Capacitance: picoPerNano * sum(c.Capacitance),
		Initial: [2]float64{slices.Min(potential), slices.Max(potential)}, Held: c.Held, Step: c.Step, Currents: []Current{},
	}
	for _, label := range c.Currents {
		v.Currents = append(v.Currents, Current{label.Name, label.Text})
	}
	return v
}

func (s *Survey) printVoltage(w io.Writer) {
	v := s.Voltage
	if v == nil {
		return
	}
	start := human.Digits(v.Initial[0], 4)
	if high := human.Digits(v.Initial[1], 4); high != start {
		start += " to " + high
	}
	step := "chosen by pnsm; rates are frozen within one, so a run is approximate"
	switch {
	case v.Held:
		step = "none, since the potential is held"
	case v.Step > 0:
		step = human.Time(v.Step) + "; rates are frozen within one, so a run is approximate"
	}
	rows := []string{
		fmt.Sprintf("conductor\t%s, %s", cmp.Or(v.In, "the whole mesh"), human.Plural(v.Voxels, "voxel")),
		fmt.Sprintf("membrane\t%s, %s and %s pF on %s", v.Membrane, measure(v.Area, 2), human.Digits(v.Capacitance, 4), human.Plural(v.MembraneVoxels, "voxel")),
		"properties\t" + s.net.Conductor.Summary,
		"at the start\t" + start + " mV",
		"step\t" + step,
	}
	section(w, "Membrane potential", len(rows), func(i int) string { return rows[i] })
	section(w, "Currents", len(v.Currents), func(i int) string { return v.Currents[i].Name + "\t" + v.Currents[i].Description })
}
