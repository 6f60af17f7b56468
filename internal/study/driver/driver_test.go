package driver

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/study/results"
)

// clock is a simulation whose state is its time. Before each step it calls hook.
type clock struct {
	now  float64
	hook func(ctx context.Context, c *clock, to float64) error
}

func (c *clock) Advance(ctx context.Context, t float64) error {
	if err := c.hook(ctx, c, t); err != nil {
		return err
	}
	c.now = t
	return nil
}
func (c *clock) Time() float64                        { return c.now }
func (c *clock) CheckTime() error                     { return nil }
func (c *clock) Totals() []float64                    { return []float64{c.now} }
func (c *clock) Counts() []int32                      { return []int32{int32(c.now)} }
func (c *clock) Amounts() []float64                   { return nil }
func (c *clock) Approximation() *engine.Approximation { return nil }
func (c *clock) Voltage() []float64                   { return nil }
func (c *clock) Observed() []float64                  { return nil }
func (c *clock) Owners() []int32                      { return []int32{0} }
func (c *clock) Digest() string                       { return "digest" }
func (c *clock) Snapshot() []byte                     { return []byte{byte(2 * c.now)} }
func (c *clock) Stats() engine.Stats                  { return engine.Stats{Alpha: math.NaN()} }

// drive runs c from 0 to 4, and returns what is then in the folder.
func drive(ctx context.Context, t *testing.T, c *clock, interval float64) (*results.Recovery, []float64, error) {
	model := filepath.Join(t.TempDir(), "m.toml")
	if err := os.WriteFile(model, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	n := &network.Network{Species: []string{"A"}, Outputs: []string{"A"}, Positions: make([][3]float64, 1)}
	n.Sizes = []float64{1}
	f := testenv.Value(results.Claim(t.TempDir(), false))
	info := results.Info{Save: results.SaveCounts, Settings: results.Settings{CheckpointEvery: interval}}
	w := testenv.Value(results.Create(f, info, testenv.Value(results.NewGrid(4, 1)), n, testenv.Value(results.ReadCopies(network.Sources{Model: model}))))
	defer func() { _, _ = w.Close(), f.Close() }()
	err := Run(ctx, c, w)
	return testenv.Value(results.Recover(f)), testenv.Value(testenv.Value(results.Open(f.Dir())).Totals()).Values, err
}

func TestInterruptBetweenSamplesSavesACheckpoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	found, totals, err := drive(ctx, t, &clock{hook: func(ctx context.Context, c *clock, to float64) error {
		if to == 3 {
			c.now = 2.5
			cancel()
		}
		return ctx.Err()
	}}, 0)
	if !errors.Is(err, context.Canceled) || !slices.Equal(totals, []float64{0, 1, 2}) {
		t.Fatalf("got %v with samples %v", err, totals)
	}
	if i := found.Info; i.Complete || i.Time != 2.5 || i.Error != "" || found.From.Snapshot[0] != 5 {
		t.Errorf("recorded %+v", i)
	}
}

func TestFailureKeepsSamplesAndTheTimedCheckpoint(t *testing.T) {
	found, totals, err := drive(t.Context(), t, &clock{hook: func(ctx context.Context, c *clock, to float64) error {
		switch {
		case to == 2 && c.now == 1: // a long step, which only the interval ends
			<-ctx.Done()
			c.now = 1.5
			return ctx.Err()
		case to == 3:
			return &input.Error{Cause: "negative propensity"}
		}
		return nil
	}}, 0.02)
	if _, ok := errors.AsType[*ModelError](err); !ok || input.IsError(err) || !slices.Equal(totals, []float64{0, 1, 2}) {
		t.Fatalf("got %v with samples %v", err, totals)
	}
	if i := found.Info; i.Complete || i.Error != "negative propensity" || i.Digest != "" || found.From.Info.Time < 1.5 {
		t.Errorf("recorded %+v", i)
	}
}

func TestAnyIntervalFinishes(t *testing.T) {
	for _, interval := range []float64{0, 1e-9, 1e300} {
		found, totals, err := drive(t.Context(), t, &clock{hook: func(ctx context.Context, _ *clock, _ float64) error { return ctx.Err() }}, interval)
		if err != nil || len(totals) != 5 || !found.Info.Complete || found.From.Info.Time != 4 {
			t.Errorf("interval %g: got %v with samples %v", interval, err, totals)
		}
	}
}

func TestJoinedStatisticsCoverTheWholeRun(t *testing.T) {
	var all engine.Stats
	const parts, samples = 30, 100
	for part := range parts {
		now := engine.Stats{Seconds: 1, RolledBack: 2, LPs: make([]engine.LPStats, 2-part%2)}
		for i := range now.LPs {
			lp := &now.LPs[i]
			for k := 1; k <= samples; k++ {
				lp.LPSample = engine.LPSample{Time: float64(part*samples + k), Voxels: 10 / len(now.LPs), Events: uint64(k)}
				lp.Timeline = append(lp.Timeline, lp.LPSample)
			}
		}
		all = join(all, now)
	}
	if all.Seconds != parts || all.RolledBack != 2*parts || len(all.LPs) != 2 {
		t.Fatalf("got %v s, %d undone and %d LPs", all.Seconds, all.RolledBack, len(all.LPs))
	}
	if a, b := all.LPs[0], all.LPs[1]; a.Events != parts*samples || b.Events != parts*samples/2 || a.Voxels != 10 || b.Voxels != 0 {
		t.Errorf("the LPs end as %+v and %+v", a.LPSample, b.LPSample)
	}
	line := all.LPs[0].Timeline
	if len(line) > maxTimeline || line[0].Time != 1 || line[len(line)-1].Time != parts*samples {
		t.Errorf("%d samples from %v to %v", len(line), line[0].Time, line[len(line)-1].Time)
	}
	for i, s := range line[1:] {
		if float64(s.Events) != s.Time || s.Time <= line[i].Time || s.Time-line[i].Time > samples {
			t.Fatalf("%+v follows %+v", s, line[i])
		}
	}
}
