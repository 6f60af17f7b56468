package main

const one, two = "--threads 1", "--threads 2"

// speed compares the peer, one thread and two. Its rounds span all the models,
// since their costs are compared too.
func speed(s *session) ([]table, error) {
	compared := []model{sphere, mincdeS, mincdeL, pulse.to(15), sphereFine, million, sparse, sparseSmall, large}
	var jobs []*job
	for _, m := range compared {
		jobs = append(jobs, s.rival(m), s.simulate(m, one), s.simulate(m, two))
	}
	if err := s.inTurn(jobs...); err != nil {
		return nil, err
	}

	t := newTable(1, "Model | Voxels | Until (s) | Million events | Peer (ns/event) | One thread (ns/event) | "+
		"Two threads (ns/event) | One thread over peer | Two threads over one")
	cost := map[string]float64{}
	for i, m := range compared {
		peer, sequential, parallel := jobs[3*i], jobs[3*i+1], jobs[3*i+2]
		p, a, b := peer.nanoseconds(), sequential.nanoseconds(), parallel.nanoseconds()
		t.add(label(m.name, sequential, parallel), figure("%.0f", sequential.voxels()), s.until(m), figure("%.1f", sequential.events()/1e6),
			figure("%.1f", p), figure("%.1f", a), figure("%.1f", b), ratio(p, a), ratio(a, b))
		cost[m.name] = a
	}
	costs := newTable(1, "Cost of an event on one thread | Ratio")
	costs.add("50 species and 200 reactions, over the sphere's 2 and 2", ratio(cost[large.name], cost[sphere.name]))
	costs.add("100 molecules in 1,000,000 voxels, over 100 in 8,000", ratio(cost[sparse.name], cost[sparseSmall.name]))
	return []table{t, costs}, nil
}

// memory shows how memory grows with the length of a run, and the time to set
// up with the mesh.
func memory(s *session) ([]table, error) {
	peaks := newTable(1, "Million voxels, two species | Million events | Peak memory (MB) | Peak, ten times as long (MB) | Ratio")
	// Both runs save every voxel's counts, and the long one ten times as often.
	brief, extended := million.to(0.00015), million.to(0.0015)
	for _, threads := range []string{one, two} {
		flags := threads + " --save counts --every " + s.until(brief)
		short, long := s.simulate(brief, flags), s.simulate(extended, flags)
		if err := s.inTurn(short, long); err != nil {
			return nil, err
		}
		peak := func(s sample) float64 { return s.megabytes }
		peaks.add(label(code(threads), short, long), figure("%.1f", short.events()/1e6),
			figure("%.0f", short.median(peak)), figure("%.0f", long.median(peak)), ratio(long.median(peak), short.median(peak)))
	}

	setup := newTable(1, "Read, assemble and partition for two threads | Voxels | Seconds | Voxels over sphere's | Time over sphere's")
	coarse, fine := s.simulate(sphere.to(1e-5), two), s.simulate(sphereFine.to(1e-5), two)
	if err := s.inTurn(coarse, fine); err != nil {
		return nil, err
	}
	seconds := func(s sample) float64 { return s.SetupSeconds }
	row := func(m model, j *job) {
		setup.add(label(m.name, j), figure("%.0f", j.voxels()), figure("%.3f", j.median(seconds)),
			ratio(j.voxels(), coarse.voxels()), ratio(j.median(seconds), coarse.median(seconds)))
	}
	row(sphere, coarse)
	row(sphereFine, fine)
	return []table{peaks, setup}, nil
}
