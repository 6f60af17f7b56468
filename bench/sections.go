package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"time"
)

const one, two = "--threads 1", "--threads 2"

// speed compares the peer, one thread and two.
func speed(s *session) ([]table, error) {
	t := newTable(1, "Model | Voxels | Until (s) | Million events | Peer (ns/event) | One thread (ns/event) | "+
		"Two threads (ns/event) | One over peer | Two over one")
	for _, c := range []struct {
		model
		peer bool
	}{
		{sphere, true}, {mincdeS, true},
		{mincdeFull, false}, // would take the peer a minute
		{mincdeL, true}, {pulse, true}, {sphereFine, true}, {million, true},
		{sparse, true}, {sparseSmall, true}, {large, true},
		{ising, false}, // neighbours() cannot be exported
		{lyme, true}, {phold, true},
	} {
		peer, sequential, parallel := &job{missing: "not run"}, s.simulate(c.model, one), s.simulate(c.model, two)
		if c.peer {
			peer = s.rival(c.model)
		}
		if err := s.inTurn(peer, sequential, parallel); err != nil {
			return nil, err
		}
		p, a, b := peer.nanoseconds(), sequential.nanoseconds(), parallel.nanoseconds()
		t.add(label(c.name, sequential, parallel), figure("%.0f", sequential.voxels()), s.until(c.model), figure("%.1f", sequential.events()/1e6),
			figure("%.1f", p), figure("%.1f", a), figure("%.1f", b), ratio(p, a), ratio(a, b))
	}
	return []table{t}, nil
}

// label adds to a row's name the reason for its missing figures.
func label(name string, jobs ...*job) string {
	for _, j := range jobs {
		if j.missing != "" {
			return name + " (" + j.missing + ")"
		}
	}
	return name
}

// balancing compares two threads with and without migration.
func balancing(s *session) ([]table, error) {
	t := newTable(2, "Model | Flags | Until (s) | Speed-up, off | Speed-up, on | Time, on over off | "+
		"Undone, off | Undone, on | Events undone, off over on | Voxels moved | Time in migration")
	for _, c := range []struct {
		model
		flags string
	}{
		{pulse, "--partition strips"},
		{mincdeFull, ""},
		{mincdeS.to(60), "--sync none"},
		{sphere, ""},
	} {
		sequential := s.simulate(c.model, one)
		off, on := s.simulate(c.model, two+" --balance off "+c.flags), s.simulate(c.model, two+" "+c.flags)
		if err := s.inTurn(sequential, off, on); err != nil {
			return nil, err
		}
		undone := func(s sample) float64 { return float64(s.RolledBack) }
		t.add(label(c.name, off, on), code(c.flags), s.until(c.model),
			ratio(sequential.seconds(), off.seconds()), ratio(sequential.seconds(), on.seconds()),
			figure("%.3f", on.seconds()/off.seconds()),
			percent(off.undone()), percent(on.undone()), ratio(off.median(undone), on.median(undone)),
			figure("%.0f", on.median(func(s sample) float64 { return float64(s.Migrations) })),
			percent(on.median(migrationShare)))
	}
	return []table{t}, nil
}

func code(flags string) string {
	if flags == "" {
		return "defaults"
	}
	return "`" + flags + "`"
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

// memory shows how memory grows with the length of a run, and the time to set
// up with the mesh.
func memory(s *session) ([]table, error) {
	peaks := newTable(1, "Million voxels, two species | Million events | Peak memory (MB) | Peak, ten times as long (MB) | Ratio")
	// Both runs save every voxel's counts, and the long one ten times as often.
	brief := million.to(million.until / 4)
	for _, threads := range []string{one, two} {
		flags := threads + " --save counts --every " + s.until(brief)
		short, long := s.simulate(brief, flags), s.simulate(brief.to(10*brief.until), flags)
		if err := s.inTurn(short, long); err != nil {
			return nil, err
		}
		peak := func(s sample) float64 { return s.megabytes }
		peaks.add(code(threads), figure("%.1f", short.events()/1e6),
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

// techniques changes one mode at a time from the defaults, on two threads.
func techniques(s *session) ([]table, error) {
	// window is the simulated time in which a fixed window lets this many events pass.
	const windowEvents = 500
	t := newTable(2, "Model | Two threads with | Speed-up | Undone | α | β")
	for _, m := range []model{sphere, mincdeS, pulse, ising, lyme, phold} {
		// The window needs the event count, so the sequential job sets it.
		sequential := s.simulate(m, one)
		modes := []string{"", "--sync bsp", "--sync none", "--rollback whole", "--balance forecast", "--balance off"}
		jobs := []*job{sequential}
		for _, mode := range modes {
			jobs = append(jobs, s.simulate(m, two+" "+mode))
		}
		window := func() string {
			return fmt.Sprintf("--window %.1g", windowEvents*sequential.median(func(s sample) float64 { return s.Until })/sequential.events())
		}
		jobs = append(jobs, &job{name: m.name + " with a fixed window", run: func() (sample, error) {
			return s.simulate(m, two+" "+window()).run()
		}})
		if err := s.inTurn(jobs...); err != nil {
			return nil, err
		}
		for i, mode := range append(modes, window()) {
			j := jobs[i+1]
			t.add(m.name, label(code(mode), j), ratio(sequential.seconds(), j.seconds()), percent(j.undone()),
				figure("%.3f", j.median(func(s sample) float64 { return s.Alpha })),
				figure("%.3f", j.median(func(s sample) float64 { return s.Beta })))
		}
	}
	return []table{t}, nil
}

// ensemble compares one core with two, by the wall time of the whole command.
func ensemble(s *session) ([]table, error) {
	t := newTable(1, "Model | Until (s) | Replicates | Replicates a second, one core | Two cores | Ratio")
	for _, c := range []struct {
		model
		replicates int
	}{{tiny.to(0.2), 2000}, {mincdeS.to(1), 32}} {
		single, double := s.replicate(c.model, c.replicates, "1"), s.replicate(c.model, c.replicates, "2")
		if err := s.inTurn(single, double); err != nil {
			return nil, err
		}
		n := float64(c.replicates)
		t.add(c.name, s.until(c.model), strconv.Itoa(c.replicates),
			figure("%.1f", n/single.seconds()), figure("%.1f", n/double.seconds()), ratio(single.seconds(), double.seconds()))
	}
	return []table{t}, nil
}

// replicate returns the job of running an ensemble of m.
func (s *session) replicate(m model, replicates int, threads string) *job {
	return &job{name: "ensemble of " + m.name + " --threads " + threads, run: func() (sample, error) {
		result := sample{nanoseconds: math.NaN()}
		file, err := s.shelf.file(s.ctx, m)
		if err != nil {
			return result, err
		}
		out, err := os.MkdirTemp(s.scratch, "ensemble")
		if err != nil {
			return result, err
		}
		defer func() { _ = os.RemoveAll(out) }()
		start := time.Now()
		_, _, err = execute(s.ctx, s.pnsm, "ensemble", file, "--replicates", strconv.Itoa(replicates), "--threads", threads,
			"--until", s.until(m), "--every", s.until(m.to(m.until/10)), "--seed", seed, "--quiet", "--out", out)
		result.Seconds = time.Since(start).Seconds()
		return result, err
	}}
}
