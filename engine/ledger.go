package engine

import (
	"slices"

	"pnsm/engine/internal/method"
)

// maxSamples bounds a timeline. When it is reached, every other sample goes.
const maxSamples = 256

// ledger keeps the figures of a simulation that its method does not.
type ledger struct {
	// restored counts the events before the snapshot that it began from.
	restored  uint64
	elapsed   int64
	timelines [][]LPSample
	// spent has the time run on each number of LPs.
	spent []int64
	// Of the calls to sample, one in 1<<thinning is kept.
	calls, samples int
	thinning       uint
}

// reset empties the ledger and keeps its storage. An ensemble does this for
// every replicate, and collecting garbage would take a core from its workers.
func (l *ledger) reset() { *l = ledger{timelines: l.timelines[:0], spent: l.spent[:0]} }

func (l *ledger) timeline(id int) *[]LPSample {
	for n := len(l.timelines); n <= id; n++ {
		l.timelines = slices.Grow(l.timelines, 1)[:n+1]
		l.timelines[n] = l.timelines[n][:0]
	}
	return &l.timelines[id]
}

func (l *ledger) ran(lps int, spent int64) {
	for len(l.spent) <= lps {
		l.spent = append(l.spent, 0)
	}
	l.spent[lps] += spent
}

// report returns where each LP stands now, until its next call. All the time on one
// LP is useful, which spares a method reading the clock.
func (s *Simulation) report(levels bool) []method.LP {
	if levels {
		s.Counts()
	}
	lps := s.method.Report(levels)
	for id := range lps {
		lps[id].Time = s.Time()
	}
	if len(s.ledger.spent) > 1 {
		lps[0].UsefulSeconds += float64(s.ledger.spent[1]) / 1e9
	}
	return lps
}

func (s *Simulation) usefulSeconds() (total float64) {
	for _, lp := range s.report(false) {
		total += lp.UsefulSeconds
	}
	return total
}

// sample adds a point to the timelines.
func (s *Simulation) sample() {
	l := &s.ledger
	l.calls++
	// Nobody asks where the load is in a single voxel, and ensembles of those
	// would notice the cost.
	if (l.calls-1)%(1<<l.thinning) != 0 || s.run.Net.Voxels() == 1 {
		return
	}
	for id, lp := range s.report(true) {
		timeline := l.timeline(id)
		*timeline = append(*timeline, LPSample(lp))
	}
	l.samples++
	if l.samples > maxSamples {
		l.thin()
	}
}

// thin drops every other sample.
func (l *ledger) thin() {
	l.samples, l.thinning = maxSamples/2+1, l.thinning+1
	for id, timeline := range l.timelines {
		// Count from the end, which the timelines of late LPs share.
		kept := 0
		for i := (len(timeline) - 1) % 2; i < len(timeline); i += 2 {
			timeline[kept] = timeline[i]
			kept++
		}
		l.timelines[id] = timeline[:kept]
	}
}

// Stats returns the figures of the work done so far.
func (s *Simulation) Stats() Stats {
	l, d := &s.ledger, s.method.Division()
	stats := Stats{
		Events: s.events(), Seconds: float64(l.elapsed) / 1e9, Threads: s.lps,
		Supersteps: d.Rounds, Alpha: 1, Beta: 1, EdgeCut: d.EdgeCut, SerialSeconds: d.SerialSeconds, Braked: d.Braked,
	}
	if len(l.spent) > 0 {
		stats.Threads = slices.Index(l.spent, slices.Max(l.spent))
	}
	for id, lp := range s.report(true) {
		stats.LPs = append(stats.LPs, LPStats{CPU: s.run.Crew.CPU(id), LPSample: LPSample(lp), Timeline: slices.Clone(*l.timeline(id))})
		stats.RolledBack += lp.RolledBack
		stats.Stragglers += lp.Stragglers
		stats.AntiMessages += lp.AntiMessages
		stats.Migrations += lp.MigratedOut
	}
	if d.Balance > 0 {
		stats.Alpha = d.Balance
	}
	if committed := s.method.Events(); stats.RolledBack > 0 {
		stats.Beta = float64(committed) / float64(committed+stats.RolledBack)
	}
	return stats
}
