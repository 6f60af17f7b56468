package engine

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"pnsm/internal/cpus"
	"pnsm/rdme"
)

// BenchmarkProjection projects the speed-up on more cores than the machine has,
// from costs measured on it. "real" is the figure to check lps=2 against.
func BenchmarkProjection(b *testing.B) {
	for _, c := range []struct {
		name        string
		from, until float64
	}{{"sphere", 0.01, 0.06}, {"mincde", 20, 23}} {
		m := example(b, c.name)
		start := advanced(b, m, Options{Seed: 1, Threads: 1}, c.from).Snapshot()
		sequential, real := timeRuns(m, start, c.until)
		machine := measureCosts(restored(m, 2, start), c.until, real, measureLine(b))
		b.Logf("%s: %.0f ns for an event, one undone, a message and a port; %.0f for a voxel moved; %.0f between cores",
			c.name, machine.each, machine.moved, machine.line)
		b.Run("model="+c.name+"/lps=real", func(b *testing.B) { reportSpeedUp(b, sequential/real.Seconds, real) })
		for lps := 2; lps <= 64; lps *= 2 {
			b.Run(fmt.Sprintf("model=%s/lps=%d", c.name, lps), func(b *testing.B) {
				vm := virtualMachine{costs: machine, sim: restored(m, lps, start)}
				vm.advance(c.until)
				reportSpeedUp(b, sequential*1e9/vm.now, vm.sim.Stats())
			})
		}
	}
}

func restored(m *rdme.Model, threads int, snapshot []byte) *Simulation {
	s, err := Restore(m, Options{Threads: threads}, snapshot)
	must(err)
	return s
}

func reportSpeedUp(b *testing.B, speedUp float64, stats Stats) {
	var waiting, all float64
	for _, lp := range stats.LPs {
		waiting += lp.WaitingSeconds
		all += lp.UsefulSeconds + lp.RollbackSeconds + lp.WaitingSeconds + lp.MigrationSeconds
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(speedUp, "speed-up")
	b.ReportMetric(100*(1-stats.Beta), "%undone")
	b.ReportMetric(100*waiting/all, "%waiting")
}

// timeRuns returns the median seconds on one thread, and the median run on two.
func timeRuns(m *rdme.Model, start []byte, until float64) (float64, Stats) {
	const repeats = 5
	var runs [2][]Stats
	for i := range 2 * repeats {
		s := restored(m, 1+i%2, start)
		must(s.Advance(context.Background(), until))
		s.Close()
		runs[i%2] = append(runs[i%2], s.Stats())
	}
	for _, r := range runs {
		slices.SortFunc(r, func(a, b Stats) int { return int(1e9 * (a.Seconds - b.Seconds)) })
	}
	return runs[0][repeats/2].Seconds, runs[1][repeats/2]
}

// measureCosts times the steps of two LPs on one core, and fits the costs by
// least squares.
func measureCosts(s *Simulation, until float64, real Stats, line float64) costs {
	c := costs{each: usage{70, 100, 50, 100}, line: line} // a guess, to set the order of steps
	var migrating float64
	for _, lp := range real.LPs {
		migrating += lp.MigrationSeconds
	}
	c.moved = 1e9 * migrating / float64(2*max(real.Migrations, 100))
	var normal [len(usage{})]usage
	var moments usage
	vm := virtualMachine{costs: c, sim: s, watch: func(u usage, real int64) {
		if float64(real) > 3*c.of(u) { // the system took the core away
			return
		}
		for i := range u {
			moments[i] += u[i] * float64(real)
			for j := range u {
				normal[i][j] += u[i] * u[j]
			}
		}
	}}
	vm.advance(until)
	for range 100_000 { // Gauss-Seidel, with no cost below 0
		for i := range c.each {
			c.each[i] = max(c.each[i]+(moments[i]-c.of(normal[i]))/normal[i][i], 0)
		}
	}
	return c
}

// measureLine bounces a word between two cores.
func measureLine(b *testing.B) float64 {
	const trips = 100_000
	claim, done := cpus.Take(2), make(chan struct{})
	if claim == nil {
		b.Skip("measuring the costs takes two free cores")
	}
	defer claim.Release()
	var ball atomic.Int64
	began := wallClock()
	for side := range 2 {
		go func() {
			claim.Pin(side)
			for turn := int64(side); turn < trips; turn += 2 {
				for ball.Load() != turn {
				}
				ball.Store(turn + 1)
			}
			done <- struct{}{}
		}()
	}
	<-done
	<-done
	return float64(wallClock()-began) / trips
}
