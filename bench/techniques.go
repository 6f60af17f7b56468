package main

import (
	"fmt"
	"time"
)

// balancing compares two threads with and without migration.
func balancing(s *session) ([]table, error) {
	times := newTable(2, "Model | Flags | Until (s) | Seconds, one thread | Two, balancing off | Two, on | "+
		"Speed-up, off | Speed-up, on | Time, on over off")
	waste := newTable(2, "Model | Flags | Undone, off | Undone, on | Events undone, off over on | "+
		"Voxels moved | Time in migration | Final edge cut, on over off")
	for _, c := range []struct {
		model
		flags string
		timed bool
	}{
		{pulse, "--partition strips", true},
		{mincdeS.to(120), "", true}, // several oscillations
		{mincdeS.to(45), "--sync none", false},
		{sphere, "", true},
	} {
		sequential := &job{missing: "not timed"}
		if c.timed {
			sequential = s.simulate(c.model, one)
		}
		off, on := s.simulate(c.model, two+" --balance off "+c.flags), s.simulate(c.model, two+" "+c.flags)
		if err := s.inTurn(sequential, off, on); err != nil {
			return nil, err
		}
		name := label(c.name, off, on)
		times.add(name, code(c.flags), s.until(c.model),
			figure("%.2f", sequential.seconds()), figure("%.2f", off.seconds()), figure("%.2f", on.seconds()),
			ratio(sequential.seconds(), off.seconds()), ratio(sequential.seconds(), on.seconds()),
			figure("%.3f", on.seconds()/off.seconds()))
		undone := func(s sample) float64 { return float64(s.RolledBack) }
		cut := func(s sample) float64 { return float64(s.EdgeCut) }
		waste.add(name, code(c.flags), percent(off.undone()), percent(on.undone()), ratio(off.median(undone), on.median(undone)),
			figure("%.0f", on.median(func(s sample) float64 { return float64(s.Migrations) })),
			percent(on.median(migrationShare)), ratio(on.median(cut), off.median(cut)))
	}
	return []table{times, waste}, nil
}

// migrationShare is the part of all LPs' time that went to migration.
func migrationShare(s sample) float64 {
	var migration, total float64
	for _, lp := range s.LPs {
		migration += lp.MigrationSeconds
		total += lp.UsefulSeconds + lp.RollbackSeconds + lp.WaitingSeconds + lp.MigrationSeconds
	}
	return migration / total
}

const (
	// windowEvents is about the number of events that a fixed window spans.
	windowEvents = 500
	// modePatience is for runs of about a second in a mode that suits them.
	modePatience = 30 * time.Second
)

// techniques changes one mode at a time from the defaults, on two threads.
func techniques(s *session) ([]table, error) {
	t := newTable(2, "Model | Two threads with | ns/event | Speed-up | Undone | α | β")
	modes := []string{"", "--balance forecast", "--balance off", "--rollback whole", "--sync bsp", "--sync none"}
	for _, m := range []model{sphere.to(0.05), mincdeS.to(2.5), pulse.to(15), ising, lyme, phold} {
		inMode := func(mode string) *job { return s.simulateWithin(modePatience, m, two+" "+mode) }
		sequential := s.simulate(m, one)
		jobs := []*job{sequential}
		for _, mode := range modes {
			jobs = append(jobs, inMode(mode))
		}
		// The window is known only once the sequential job has counted the events.
		window := func() string {
			return fmt.Sprintf("--window %.1g", windowEvents*sequential.median(func(s sample) float64 { return s.Until })/sequential.events())
		}
		jobs = append(jobs, &job{name: m.name + " with a fixed window", run: func() (sample, error) { return inMode(window()).run() }})
		if err := s.inTurn(jobs...); err != nil {
			return nil, err
		}
		for i, flags := range append(append([]string{one}, modes...), window()) {
			j, name, mode := jobs[i], "", code(flags)
			if j == sequential {
				name, mode = fmt.Sprintf("%s, to %s s", m.name, s.until(m)), "(one thread)"
			}
			t.add(name, label(mode, j), figure("%.1f", j.nanoseconds()), ratio(sequential.seconds(), j.seconds()), percent(j.undone()),
				figure("%.3f", j.median(func(s sample) float64 { return s.Alpha })),
				figure("%.3f", j.median(func(s sample) float64 { return s.Beta })))
		}
	}
	return []table{t}, nil
}
