package crew

import "sync/atomic"

// Member is an LP's place in a job whose LPs wait for each other's counters, and the account
// of its time there. Only that LP touches it while the job runs.
type Member struct {
	// Busy and Waited are nanoseconds. The engine keeps the time of an LP that is alone.
	Busy, Waited int64
	// waiter is nil outside Serve.
	waiter  *Waiter
	aborted *atomic.Bool
	lap     int64
}

// abandoned unwinds an LP that waits for one that has panicked.
type abandoned struct{}

// Serve does the LP's part of a job. It returns early if the LP waits while aborted is set.
func (m *Member) Serve(w *Waiter, aborted *atomic.Bool, part func()) {
	m.waiter, m.aborted, m.lap = w, aborted, Now()
	defer func() {
		m.Charge()
		m.waiter = nil
		if p := recover(); p != nil && p != (abandoned{}) {
			panic(p)
		}
	}()
	part()
}

// Serving reports whether the LP is within Serve.
func (m *Member) Serving() bool { return m.waiter != nil }

// Charge brings Busy up to date, and returns the time that it is then good for.
func (m *Member) Charge() int64 {
	m.charge(&m.Busy)
	return m.lap
}

func (m *Member) charge(account *int64) {
	if m.Serving() {
		now := Now()
		*account += now - m.lap
		m.lap = now
	}
}

// Await waits until another LP has raised a counter to a value.
func (m *Member) Await(counter *atomic.Uint64, value uint64) {
	if counter.Load() >= value {
		return
	}
	m.charge(&m.Busy)
	if !m.waiter.Await(counter, value, m.aborted) {
		panic(abandoned{})
	}
	m.charge(&m.Waited)
}
