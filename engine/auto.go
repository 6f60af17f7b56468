package engine

import "pnsm/internal/cpus"

// The tuner finds the number of LPs that commits events fastest, after Low
// (2002), chapter 6. Now and then it tries half or twice as many for a moment,
// and keeps the better. Times are in nanoseconds of running.
const (
	// voxelsPerLP is the fewest active voxels that can keep an LP busy.
	voxelsPerLP = 128
	// measureFor is the time over which throughput is measured. It spans several
	// of the system's time slices, so that a shared core shows.
	measureFor = 25e6
	// The rest between trials starts at firstRest, and grows while they fail.
	firstRest, longestRest = 50e6, 4e9
	// restPerCost keeps the switching to and from trials a small part of a run.
	restPerCost = 40
	// costPerVoxel is a first guess at the time to partition and deploy.
	costPerVoxel = 1000
	// efficient is the useful share of the LPs' time above which fewer LPs
	// cannot be faster.
	efficient = 0.8
)

type tuner struct {
	// events were committed in spent, the measurement under way.
	events uint64
	spent  int64
	// useful is the LPs' useful time when it began.
	useful float64
	// During a trial, incumbent is the number of LPs to go back to, with its
	// partition and throughput. Otherwise it is 0.
	incumbent  int
	owners     []int32
	throughput float64
	// rested is the time since the last trial, rest the time to wait, and cost
	// the time that the last trial took to set up.
	rested, rest, cost int64
	// upward is the direction of the next trial.
	upward bool
}

// remaining returns the time until the tuner wants to look again.
func (t *tuner) remaining() int64 {
	length := int64(measureFor)
	if t.incumbent == 0 {
		// Stopping the team costs a little, so look less often as all stays well.
		length = max(length, min(t.rest/4, 8*measureFor), t.cost)
	}
	return max(length-t.spent, 0)
}

// startTuner returns the number of LPs to begin with.
func (s *Simulation) startTuner() int {
	s.auto = nil
	if min(cpus.Usable(), s.net.Voxels()/voxelsPerLP) < 2 {
		return 1
	}
	s.auto = &tuner{rest: firstRest, cost: costPerVoxel * int64(s.net.Voxels())}
	return s.mostLPs()
}

// mostLPs returns the number of LPs for which there are both CPUs and work.
func (s *Simulation) mostLPs() int {
	active := 0
	for v := range int32(s.net.Voxels()) {
		if s.store.Rate(s.store.At(v)) > 0 {
			active++
		}
	}
	free := cpus.Free()
	if s.crew != nil && s.crew.claim != nil {
		free += s.lps()
	}
	return max(min(free, cpus.Usable(), active/voxelsPerLP), 1)
}

// adapt takes the result of a run, and may change the number of LPs.
func (s *Simulation) adapt(events uint64, spent int64) {
	t, n := s.auto, s.lps()
	t.events += events
	if t.spent += spent; t.remaining() > 0 {
		return
	}
	throughput := float64(t.events) / float64(t.spent)
	efficiency := (s.ledger.useful() - t.useful) / float64(int64(n)*t.spent)
	t.rested += t.spent
	switch {
	case t.incumbent != 0:
		s.endTrial(throughput)
	case n > 1 && efficiency > efficient && n >= min(cpus.Usable(), s.net.Voxels()/voxelsPerLP):
		t.rest = min(2*t.rest, longestRest)
		t.throughput = throughput
	case t.rested >= max(t.rest, restPerCost*t.cost) || n > 1 && t.rested > 4*t.cost && efficiency < efficient && throughput < 0.7*t.throughput:
		s.startTrial(throughput, efficiency)
	}
	t.events, t.spent, t.useful = 0, 0, s.ledger.useful()
}

func (s *Simulation) startTrial(throughput, efficiency float64) {
	t, n, began := s.auto, s.lps(), wallClock()
	more, fewer := max(min(2*n, s.mostLPs()), n), (n+1)/2
	if efficiency > efficient {
		fewer = n
	}
	trial := fewer
	if t.upward && more > n || fewer == n {
		trial = more
	}
	t.rested, t.throughput = 0, throughput
	if trial != n {
		t.incumbent, t.owners, t.upward = n, s.owners, trial > n
		s.deploy(trial, nil)
		t.cost = wallClock() - began
	}
}

func (s *Simulation) endTrial(throughput float64) {
	t := s.auto
	// More LPs must earn their cores.
	needed := t.throughput
	if t.upward {
		needed *= 1.1
	}
	if throughput > needed {
		t.rest, t.throughput = 4*firstRest, throughput
	} else {
		s.deploy(t.incumbent, t.owners)
		t.rest, t.upward = min(4*t.rest, longestRest), !t.upward
	}
	t.incumbent, t.owners, t.rested = 0, nil, 0
}
