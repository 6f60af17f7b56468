package nsm

import (
	"context"
	"runtime/pprof"

	"pnsm/engine/internal/crew"
	"pnsm/internal/base/cpus"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
)

// shift is one run of a team on some threads, as a crew.Job. Thread i steps LP i and, if
// there are fewer threads than LPs, every so many after it.
type shift struct {
	*team
	threads  int
	deadline int64
	absences []absence
	// state and owners are for the census.
	state  *network.State
	owners []int32
}

// absence is the time for which a thread has been off its core, out of all its time.
type absence struct {
	away, all int64
	// executed is the sum of its LPs' events at the last note.
	executed uint64
	_        [memory.Line - 24]byte
}

// Drive steps a thread's LPs until they finish or the team is stopped.
func (s *shift) Drive(thread int, w *crew.Waiter) {
	var lps []*process
	var labels []context.Context
	for id := thread; id < len(s.lps); id += s.threads {
		lps, labels = append(lps, s.lps[id]), append(labels, pprof.WithLabels(context.Background(), crew.Label(id)))
	}
	now, own := crew.Now(), &s.absences[thread]
	for _, lp := range lps {
		lp.clock, lp.capacity, lp.lap, lp.sharers = crew.Now, w.Capacity, now, len(lps)
	}
	for last := now; !s.board.stop.Load(); {
		result := finished
		for i, lp := range lps {
			if len(lps) > 1 {
				pprof.SetGoroutineLabels(labels[i])
			}
			result, now = min(result, lp.step()), max(now, lp.lap)
		}
		if now > last {
			own.note(now-last, lps)
		}
		last = now
		switch result {
		case worked:
			w.Worked(now)
		case blocked:
			if slept := w.Pause(now); slept {
				now = crew.Now()
				last = now
			}
		case finished:
			for i := 0; i < len(lps) && !s.halted(); i++ {
				lps[i].takeCensus(s.state, s.owners)
			}
			return
		}
		if now > s.deadline {
			s.board.stop.Store(true)
		}
	}
}

// note takes the time between two readings of the clock, in which some LPs have been stepped.
func (a *absence) note(passed int64, lps []*process) {
	before := a.executed
	a.executed = 0
	for _, lp := range lps {
		a.executed += lp.executed
	}
	if float64(passed) > shortestAbsence+interrupted*lps[0].gauge.cost()*float64(a.executed-before) {
		passed = min(passed, longestAbsence)
		a.away += passed
	}
	a.all += passed
}

func (s *shift) Abort() { s.board.stop.Store(true) }

// staff has the threads that a team runs on. It outlasts the teams of one size.
type staff struct {
	crew.Folding
	absences []absence
}

// run has the crew step the team's LPs, until they finish, ctx ends or a deadline passes.
func (m *Method) run(ctx context.Context, deadline int64) error {
	t, s := m.team, &m.staff
	if len(s.absences) != len(t.lps) {
		*s = staff{crew.NewFolding(len(t.lps), cpus.Usable()), memory.Make[absence](len(t.lps))}
	}
	for ctx.Err() == nil {
		began, job := crew.Now(), shift{t, s.Threads, deadline, s.absences, &m.State, m.owners}
		if m.options.Folds {
			job.deadline = min(deadline, began+s.Remaining())
		}
		_, before := m.Progress.Get()
		m.Crew.Loose = s.Threads < len(t.lps)
		if err := m.Crew.Run(s.Threads, &job); err != nil {
			return err
		}
		_, after := m.Progress.Get()
		now := crew.Now()
		s.Ran(max(after, before)-before, now-began)
		if m.options.Folds && s.Remaining() <= 0 {
			s.Decide(s.crowded())
		}
		if t.finished() || now > deadline {
			break
		}
		t.board.stop.Store(false) // before ctx is asked, or its order to stop could be lost
	}
	return nil
}

// crowded returns how many threads have often been off their cores since the last call.
func (s *staff) crowded() (threads int) {
	for i := range s.absences {
		if a := &s.absences[i]; float64(a.away) > crowding*float64(a.all) {
			threads++
		}
	}
	clear(s.absences)
	return threads
}
