package main

import "pnsm/internal/show/doctable"

// balancing compares two threads with and without migration.
func balancing(s *session) ([]doctable.Table, error) {
	times := doctable.New(2, "Model | Flags | Until (s) | Seconds, one thread | Two, balancing off | Two, on | "+
		"Speed-up, off | Speed-up, on | Time, on over off | Spent on balancing")
	type trial struct {
		model
		flags string
	}
	trials := []trial{{pulse, "--partition strips"}}
	for _, m := range exampleModels {
		if m.name == mincdeS.name {
			m.until = 120 // several oscillations
		}
		trials = append(trials, trial{m, ""})
	}
	for _, c := range trials {
		sequential := s.simulate(c.model, one)
		off, on := s.simulate(c.model, two+" --balance off "+c.flags), s.simulate(c.model, two+" "+c.flags)
		if err := s.inTurn(sequential, off, on); err != nil {
			return nil, err
		}
		name := label(c.name, off, on)
		times.Add(name, code(c.flags), s.until(c.model),
			figure("%.2f", sequential.seconds()), figure("%.2f", off.seconds()), figure("%.2f", on.seconds()),
			ratio(sequential.seconds(), off.seconds()), ratio(sequential.seconds(), on.seconds()),
			figure("%.3f", on.seconds()/off.seconds()), percent(on.median(spentOnBalancing)))
	}
	return []doctable.Table{times}, nil
}

// spentOnBalancing is the share of the LPs' time that went on reviews and migrations.
func spentOnBalancing(s sample) (share float64) {
	for _, lp := range s.LPs {
		share += lp.MigrationSeconds / s.Seconds / float64(len(s.LPs))
	}
	return share
}
