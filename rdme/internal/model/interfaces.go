package model

import "strings"

// Interfaces returns the names of regions that have a |, wherever the model uses one.
// They may repeat.
func (m *Model) Interfaces() (names []string) {
	add := func(refs ...Ref) {
		for _, r := range refs {
			if strings.Contains(r.Name, "|") {
				names = append(names, r.Name)
			}
		}
	}
	for _, r := range m.Regions {
		add(r.Of...)
	}
	for _, s := range m.Species {
		add(s.In...)
		for _, d := range s.Diffusion {
			add(d.Region)
		}
	}
	for _, r := range m.Reactions {
		add(r.In...)
	}
	for _, p := range m.Placements {
		add(p.In...)
	}
	for _, k := range m.Clamps {
		add(k.In...)
	}
	for _, o := range m.Observations {
		add(o.In...)
	}
	add(m.Voltage.Regions()...)
	return names
}
