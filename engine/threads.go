package engine

import (
	"math"

	"pnsm/engine/internal/crew"
	"pnsm/internal/base/cpus"
)

// costPerVoxel is a first guess at the nanoseconds to partition and deploy.
const costPerVoxel = 500

// begin chooses the number of LPs for a method that has started, and deploys them.
func (s *Simulation) begin() {
	n := s.options.Threads
	s.auto = nil
	switch {
	case s.failed != nil || n != 1 && s.WhySequential() != "":
		n = 1
	case n == 0:
		n = s.startTuner()
	}
	s.deploy(n, true)
	s.goal.Store(math.Float64bits(s.Time()))
	s.run.Progress.Begin(s.Time(), s.ledger.restored)
	s.sample()
}

// WhySequential says why the model runs on one thread whatever Options.Threads
// is. It returns "" if it can run on several.
func (s *Simulation) WhySequential() string { return kinds[s.kind].whySequential(s.run.Net) }

// deploy goes on with n LPs. They join and leave in this way, at a committed time.
func (s *Simulation) deploy(n int, afresh bool) {
	if s.run.Crew.Size() != n {
		s.Close()
	}
	s.lps = n
	s.method.Deploy(n, afresh)
}

// automatic joins a tuner to a simulation.
type automatic struct {
	*crew.Tuner
	// events were committed in spent, the measurement under way, and useful is
	// the LPs' useful time when it began.
	events uint64
	spent  int64
	useful float64
}

// remaining returns the time until the tuner wants to look again.
func (a *automatic) remaining() int64 { return max(a.Period()-a.spent, 0) }

// startTuner returns the number of LPs to begin with.
func (s *Simulation) startTuner() int {
	ever, now := s.method.MostLPs(cpus.Usable())
	if ever < 2 {
		return 1
	}
	n := min(now, s.run.Crew.Available())
	if s.excitation != nil { // threads must meet at each of its steps, which few models repay
		n = 1
	}
	s.auto = &automatic{Tuner: crew.NewTuner(costPerVoxel*int64(s.run.Net.Voxels()), n == ever)}
	return n
}

// mostLPs returns the number of LPs for which there are both CPUs and work.
func (s *Simulation) mostLPs() int {
	_, now := s.method.MostLPs(s.run.Crew.Available())
	return now
}

// adapt takes the result of a run, and may change the number of LPs.
func (s *Simulation) adapt(events uint64, spent int64) {
	a := s.auto
	a.events += events
	a.spent += spent
	if a.remaining() > 0 {
		return
	}
	useful, back := s.usefulSeconds(), a.Incumbent()
	next := a.Decide(crew.Measurement{
		LPs: s.lps, Spent: a.spent, Throughput: float64(a.events) / float64(a.spent),
		Efficiency: 1e9 * (useful - a.useful) / float64(int64(s.lps)*a.spent),
	}, s.mostLPs)
	a.events, a.spent, a.useful = 0, 0, useful
	if next == s.lps {
		return
	}
	began := crew.Now()
	s.deploy(next, next != back)
	if next != back && next > 1 {
		a.Cost = crew.Now() - began
	}
}
