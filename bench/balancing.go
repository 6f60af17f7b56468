package main

import (
	"cmp"

	"pnsm/internal/show/doctable"
)

// balancing compares two threads with one, and with two that do not migrate. Its runs are short
// and its rounds span all the examples, so that many rounds sample the machine's moods evenly.
// A core that has been idle may be slow for a tenth of a second, so three are also run for longer.
func balancing(s *session) ([]doctable.Table, error) {
	shorter := map[string]float64{sphere.name: 0.1, mincdeL.name: 2, pulse.name: 25, ten.name: 2, manufacturing.name: 500, mutex.name: 2000}
	var examples []model
	for _, m := range exampleModels {
		examples = append(examples, m.to(cmp.Or(shorter[m.name], m.until)))
	}
	examples = append(examples, sphere.to(0.3), mincdeS.to(24), ising.to(8000))
	var jobs []*job
	for _, m := range examples {
		jobs = append(jobs, s.simulate(m, one), s.simulate(m, two), s.simulate(m, two+" --balance off"))
	}
	if err := s.inTurn(jobs...); err != nil {
		return nil, err
	}
	t := doctable.New(1, "Model | Until (s) | Seconds, one thread | Two threads over one | Time, balancing on over off | Spent on balancing")
	for i, m := range examples {
		sequential, on, off := jobs[3*i], jobs[3*i+1], jobs[3*i+2]
		t.Add(label(m.name, on, off), s.until(m), figure("%.2f", sequential.seconds()),
			withInterval(ratios(sequential, on)), withInterval(ratios(on, off)), percent(on.median(spentOnBalancing)))
	}
	return []doctable.Table{t}, nil
}

// spentOnBalancing is the share of the LPs' time that went on reviews and migrations.
func spentOnBalancing(s sample) (share float64) {
	for _, lp := range s.LPs {
		share += lp.MigrationSeconds / s.Seconds / float64(len(s.LPs))
	}
	return share
}
