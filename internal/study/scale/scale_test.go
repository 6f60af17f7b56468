package scale

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/input"
)

func TestSettings(t *testing.T) {
	for _, c := range []struct {
		plan Plan
		want string
	}{
		{Plan{Cores: 1}, "[1 2 2 --balance off]"},
		{Plan{Cores: 6, Balance: []string{"rollback"}}, "[1 2 4 6]"},
		{Plan{Threads: []int{1}}, "[1]"},
		{Plan{Threads: []int{0, 1, 3, 3}, Balance: []string{"off", "off"}}, "[1 auto --balance off 3 --balance off]"},
		{
			Plan{Threads: []int{2}, Sync: []string{"window", "bsp"}, Windows: []float64{0, 0.5}, Rollback: []string{"whole"}, Balance: []string{"rollback"}},
			"[1 2 --rollback whole 2 --window 0.5 --rollback whole 2 --sync bsp --rollback whole]",
		},
	} {
		settings, err := c.plan.Settings()
		if got := strings.ReplaceAll(fmt.Sprint(settings), "--threads ", ""); err != nil || got != c.want {
			t.Errorf("got %s, %v; want %s", got, err, c.want)
		}
	}
	if _, err := (&Plan{Sync: []string{"none"}, Windows: []float64{1}}).Settings(); !input.IsError(err) {
		t.Errorf("a window that nothing uses gave %v", err)
	}
}

// scripted measures 1, 2 and 4 threads and auto, for three rounds. change may
// alter each run's outcome, or fail it.
func scripted(t *testing.T, change func(run int, o *Outcome) error) (*Result, error) {
	t.Helper()
	p := &Plan{Base: engine.Options{Seed: 7}, Threads: []int{2, 4, 0}, Balance: []string{"off"}, Until: 5, Repeat: 3, Cores: 2}
	seconds := []float64{8, 5, 16, 5, 100, 4, 16, 5, 7, 6, 16, 5}
	next := 0
	run := func(_ context.Context, o engine.Options, until float64) (Outcome, error) {
		if want := []int{1, 2, 4, 0}[next%4]; o.Threads != want || o.Seed != 7 || until != 5 {
			t.Errorf("run %d is out of turn: %+v until %g", next, o, until)
		}
		out := Outcome{Stats: engine.Stats{Events: 900, Seconds: seconds[next], Threads: 1, Alpha: 1, Beta: 1}, Digest: "abc"}
		if o.Threads != 1 {
			out.Stats.Threads, out.Stats.RolledBack, out.Stats.Migrations = max(o.Threads, 2), 100, 12
			out.Stats.Alpha, out.Stats.Beta = 0.75, 0.9
		}
		err := change(next, &out)
		next++
		return out, err
	}
	return Measure(t.Context(), "a <b> &\x01 c", p, run, func(int, Setting, float64) {})
}

func unchanged(int, *Outcome) error { return nil }

func TestFiguresAreMedians(t *testing.T) {
	r, err := scripted(t, unchanged)
	if err != nil {
		t.Fatal(err)
	}
	var b bytes.Buffer
	if err := r.WriteCSV(&b); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(&b).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{
		"1,,0,,,1,false,8,7,100,112.5,1,1,0,0,1,1,true,nsm,1,0,0,0,0",
		"2,window,0,selective,off,2,false,5,4,6,180,1.6,0.8,0.1,12,0.75,0.9,true,nsm,1.6,0,0,0,0",
		"4,window,0,selective,off,4,true,16,16,16,56.25,0.5,0.125,0.1,12,0.75,0.9,true,nsm,0.5,0,0,0,0",
		"auto,window,0,selective,off,2,false,5,5,5,180,1.6,0.8,0.1,12,0.75,0.9,true,nsm,1.6,0,0,0,0",
	} {
		if got := strings.Join(records[i+1], ","); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	if err := r.WriteText(&b); err != nil || strings.Count(b.String(), "  oversubscribed\n") != 1 {
		t.Errorf("%v in\n%s", err, &b)
	}
}

func TestEachMethodHasItsOwnYardstick(t *testing.T) {
	p := &Plan{Methods: []string{"paths", "nsm", "paths"}, Balance: []string{"off"}, Repeat: 1, Cores: 2}
	seconds := map[string][]float64{"nsm": {12, 8}, "paths": {3, 1.5}}
	run := func(_ context.Context, o engine.Options, _ float64) (Outcome, error) {
		return Outcome{Stats: engine.Stats{Events: uint64(12 * len(o.Method)), Seconds: seconds[o.Method][o.Threads-1]}, Digest: o.Method}, nil
	}
	r, err := Measure(t.Context(), "m", p, run, func(int, Setting, float64) {})
	if err != nil {
		t.Fatal(err)
	}
	var b strings.Builder
	for _, row := range r.Rows {
		fmt.Fprintf(&b, "%s %g %g %g; ", row.Method, row.Speedup, row.Gain, row.EventsPerSecond)
	}
	if want := "nsm 1 1 3; nsm 1.5 1.5 4.5; paths 1 4 20; paths 2 8 40; "; b.String() != want {
		t.Errorf("got  %s\nwant %s", &b, want)
	}
	if err := r.WriteText(&b); err != nil || !strings.Contains(b.String(), "paths is 4.00 times as fast as nsm on one thread, and 5.33 times") {
		t.Errorf("%v in\n%s", err, &b)
	}
}

func TestAWrongDigestInAnyRoundIsAnError(t *testing.T) {
	r, err := scripted(t, func(run int, o *Outcome) error {
		if run == 10 {
			o.Digest = "xyz"
		}
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "--threads 4 --balance off") {
		t.Errorf("got %v", err)
	}
	if r.DigestsAgree || r.Rows[2].DigestAgrees || !r.Rows[1].DigestAgrees {
		t.Errorf("got %+v", r)
	}
}

func TestAnInterruptionKeepsWholeRounds(t *testing.T) {
	r, err := scripted(t, func(run int, _ *Outcome) error {
		if run == 10 {
			return context.Canceled
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) || r.Repeat != 2 || r.Rows[1].Seconds != 4.5 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestNoEventsIsRefused(t *testing.T) {
	_, err := scripted(t, func(_ int, o *Outcome) error {
		o.Stats.Events = 0
		return nil
	})
	if !input.IsError(err) {
		t.Errorf("got %v", err)
	}
}
