package main

import (
	"fmt"
	"math"
	"slices"

	"pnsm/engine"
	"pnsm/internal/kernel/virtual"
	"pnsm/internal/show/doctable"
	"pnsm/internal/show/report"
	"pnsm/internal/study/scale"
)

// Lindén et al. run without a window. mincdeWave is a part of one oscillation.
var (
	unbalanced, balanced = engine.Options{Sync: "none", Balance: "off"}, engine.Options{Sync: "none"}
	mincdeWave           = mincdeS.to(mincdeSettled + 8).from(mincdeSettled)
)

// thresholds is their figures 2 and 3.
func thresholds(l *lab) (exhibit, error) {
	b := l.batch(virtual.Paper)
	intervals, gains := []float64{20, 1000, 50_000}, []float64{0.15, 0.5, 0.7}
	counts := []int{3, 16}
	runs := map[[2]int][]*scale.Projected{} // by LPs and gain, with balancing off first
	for _, lps := range counts {
		off := b.project(mincdeWave, lps, unbalanced)
		for g, gain := range gains {
			row := []*scale.Projected{off}
			for _, interval := range intervals {
				row = append(row, b.project(mincdeWave, lps, engine.Options{Sync: "none", RollbackInterval: interval, Gain: gain}))
			}
			runs[[2]int{lps, g}] = row
		}
	}
	if err := b.Wait(); err != nil {
		return exhibit{}, err
	}
	e := exhibit{columns: 2, table: doctable.New(1,
		"LPs | Best gain in speed: theirs | Ours | Fewer rollbacks: theirs | Ours, at most | Undone, balancing off")}
	for i, lps := range counts {
		steps := []string{"off", "20", "1,000", "50,000"}
		speed := report.Panel{Title: fmt.Sprint(lps, " LPs"), X: "R", Y: "speed over balancing off", Steps: steps}
		undone := report.Panel{Title: speed.Title, X: "R", Y: "events undone (%)", Steps: steps}
		off, fastest, fewest := runs[[2]int{lps, 0}][0], 0.0, math.Inf(1)
		for g, gain := range gains {
			row, name := runs[[2]int{lps, g}], fmt.Sprint("G = ", gain)
			speed.Curves = append(speed.Curves, curve(name, row, func(p *scale.Projected) float64 { return p.Speedup / off.Speedup }))
			undone.Curves = append(undone.Curves, curve(name, row, undoneOf))
			for _, p := range row[1:] {
				fastest, fewest = max(fastest, p.Speedup), min(fewest, p.Undone)
			}
		}
		e.panels = append(e.panels, speed, undone)
		e.table.Add(fmt.Sprint(lps), []string{"15%", "25%"}[i], share(fastest/off.Speedup-1),
			"2 to 4 times", ratio(off.Undone, fewest)+" times", share(off.Undone))
	}
	return e, nil
}

// timelines is their figures 5 and 6.
func timelines(l *lab) (exhibit, error) {
	const lps, steps = 3, 20
	b, names := l.batch(virtual.Paper), []string{"balancing off", "balancing on"}
	var runs [][]moment
	for _, o := range []engine.Options{unbalanced, balanced} {
		runs = append(runs, b.follow(mincdeS.to(mincdeSettled+mincdePeriod).from(mincdeSettled), lps, o, steps, false))
	}
	if err := b.Wait(); err != nil {
		return exhibit{}, err
	}
	e := exhibit{columns: 3, table: doctable.New(1, "3 LPs, one oscillation | Speed-up | Rollbacks of LP 0 | LP 1 | LP 2 | Voxels moved")}
	for r, moments := range runs {
		for _, f := range []struct {
			name  string
			value func(now, before engine.LPStats) float64
		}{
			{"molecules", func(now, _ engine.LPStats) float64 { return float64(now.Population) }},
			{"voxels", func(now, _ engine.LPStats) float64 { return float64(now.Voxels) }},
			{"rollbacks (1,000 / s)", func(now, before engine.LPStats) float64 { return float64(now.Rollbacks-before.Rollbacks) / 1000 }},
		} {
			p := report.Panel{Title: names[r], X: "simulated time (s)", Y: f.name}
			for lp := range lps {
				p.Curves = append(p.Curves, overTime(fmt.Sprint("LP ", lp), moments, func(i int) float64 {
					if i == 0 {
						return f.value(moments[0].LPs[lp], engine.LPStats{})
					}
					return f.value(moments[i].LPs[lp], moments[i-1].LPs[lp])
				}))
			}
			e.panels = append(e.panels, p)
		}
		last := moments[steps-1]
		row := []string{names[r], twoPlaces(meanSpeedup(moments))}
		for _, lp := range last.LPs {
			row = append(row, fmt.Sprint(lp.Rollbacks))
		}
		e.table.Add(append(row, fmt.Sprint(last.Migrations))...)
	}
	return e, nil
}

// meanSpeedup returns that over all the steps that led to some moments.
func meanSpeedup(moments []moment) float64 {
	var events, time float64
	for _, m := range moments {
		if m.committed > 0 {
			events, time = events+m.committed, time+m.committed/m.speedup
		}
	}
	return events / time
}

// scaling is their figures 4, 7 and 8, and the cost of migration.
func scaling(l *lab) (exhibit, error) {
	b, counts := l.batch(virtual.Paper), []int{4, 8, 16, 32}
	cases := []struct {
		name, theirs string
		span
		// quoted is the place in counts that the paper's figure is for.
		quoted  int
		off, on []*scale.Projected
	}{
		{name: "sphere", theirs: "up to 1.65", span: sphere.to(0.02).from(0), quoted: 3},
		{name: "mincde_s", theirs: "1.25", span: mincdeWave, quoted: 2},
		{name: "mincde_l", theirs: "1.25", span: mincdeL.to(20.6).from(20), quoted: 2},
	}
	for i, c := range cases {
		cases[i].off, cases[i].on = b.sweep(c.span, counts, unbalanced), b.sweep(c.span, counts, balanced)
	}
	if err := b.Wait(); err != nil {
		return exhibit{}, err
	}
	e := exhibit{columns: 3, table: doctable.New(1,
		"Model | LPs | Speed, on over off: theirs | Ours | Undone, off | On | Variance of time lost, on over off | Time in migration, at most")}
	var losses []report.Panel
	for _, c := range cases {
		off, on := c.off[c.quoted], c.on[c.quoted]
		migrating := 0.0
		for _, p := range c.on {
			migrating = max(migrating, mean(timeShares(p, func(lp engine.LPStats) float64 { return lp.MigrationSeconds })))
		}
		lost := func(p *scale.Projected) []float64 {
			return slices.Sorted(slices.Values(timeShares(p, func(lp engine.LPStats) float64 { return lp.RollbackSeconds })))
		}
		inPercent := func(v float64) float64 { return 100 * v }
		e.panels = append(e.panels, byLPs(c.name, "speed-up", counts, curve("balancing off", c.off, speedupOf), curve("balancing on", c.on, speedupOf)))
		losses = append(losses, report.Panel{
			Title: fmt.Sprintf("%s, %d LPs", c.name, on.LPs), X: "LP, in order of loss", Y: "time lost to rollback (%)",
			Curves: []report.Curve{curve("balancing off", lost(off), inPercent), curve("balancing on", lost(on), inPercent)},
		})
		e.table.Add(c.name, fmt.Sprint(on.LPs), c.theirs, ratio(on.Speedup, off.Speedup), share(off.Undone), share(on.Undone),
			ratio(variance(lost(on)), variance(lost(off))), percent(migrating))
	}
	e.panels = append(e.panels, losses...)
	return e, nil
}

// timeShares returns the part of a run's time that each LP spent on something.
func timeShares(p *scale.Projected, seconds func(engine.LPStats) float64) (shares []float64) {
	for _, lp := range p.Stats.LPs {
		shares = append(shares, seconds(lp)/p.Seconds)
	}
	return shares
}

func mean(values []float64) (m float64) {
	for _, v := range values {
		m += v / float64(len(values))
	}
	return m
}

func variance(values []float64) (sum float64) {
	m := mean(values)
	for _, v := range values {
		sum += (v - m) * (v - m) / float64(len(values))
	}
	return sum
}
