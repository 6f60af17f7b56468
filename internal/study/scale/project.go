package scale

import (
	"context"

	"golang.org/x/sync/errgroup"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/base/version"
	"pnsm/internal/kernel/virtual"
	"pnsm/internal/study/driver"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// The sources of a projection's costs.
const (
	Measured  = "measured"
	Reference = "reference"
	Paper     = "paper"
)

// Projection is what a model would gain on more cores, and the content of scale.json.
type Projection struct {
	Format  int     `json:"format"`
	Version string  `json:"version"`
	Name    string  `json:"name"`
	Seed    uint64  `json:"seed"`
	From    float64 `json:"from"`
	Until   float64 `json:"until"`
	// Events are those between the two times. Digest is that at the end, on one thread.
	Events       uint64 `json:"events"`
	Digest       string `json:"digest"`
	DigestsAgree bool   `json:"digests_agree"`
	// Costs names their source, and Nanoseconds has them.
	Costs       string      `json:"costs"`
	Nanoseconds Nanoseconds `json:"nanoseconds"`
	Projected   []Projected `json:"projected"`
}

// Nanoseconds spells out a virtual.Costs.
type Nanoseconds struct {
	Event      float64 `json:"event"`
	Undo       float64 `json:"undo"`
	Message    float64 `json:"message"`
	Port       float64 `json:"port"`
	Moved      float64 `json:"moved_voxel"`
	Look       float64 `json:"look"`
	Step       float64 `json:"step"`
	Line       float64 `json:"cache_line"`
	Sequential float64 `json:"sequential_event"`
}

func spell(c virtual.Costs) Nanoseconds {
	e := c.Each
	return Nanoseconds{
		e[virtual.Event], e[virtual.Undo], e[virtual.Message], e[virtual.Port], e[virtual.Moved], e[virtual.Look], e[virtual.Step],
		c.Line, c.Sequential,
	}
}

// Projected is one setting's run in virtual time.
type Projected struct {
	LPs      int     `json:"lps"`
	Sync     string  `json:"sync"`
	Window   float64 `json:"window"`
	Rollback string  `json:"rollback"`
	Balance  string  `json:"balance"`
	Seconds  float64 `json:"seconds"`
	Speedup  float64 `json:"speedup"`
	// Undone is the events undone over those committed, and Imbalance the busiest LP's
	// committed events over the mean.
	Undone       float64 `json:"undone"`
	Imbalance    float64 `json:"imbalance"`
	Migrations   uint64  `json:"migrations"`
	Braked       float64 `json:"braked"`
	DigestAgrees bool    `json:"digest_agrees"`
	// Stats has the rest. Its LPs' seconds are virtual.
	Stats engine.Stats `json:"-"`
}

// Modes returns the flags that differ from their defaults.
func (p *Projected) Modes() string {
	return Setting{Sync: p.Sync, Window: p.Window, Rollback: p.Rollback, Balance: p.Balance}.Modes()
}

// Stretch is a part of one trajectory of the NSM, to be run again and again.
type Stretch struct {
	model       *rdme.Model
	From, Until float64
	// start is the snapshot at From, which earlier events led to.
	start   []byte
	earlier uint64
	// events and digest are those of the stretch on one thread.
	events uint64
	digest string
}

// NewStretch simulates a model on one thread, with o's seed and replicate.
func NewStretch(ctx context.Context, m *rdme.Model, o engine.Options, from, until float64) (*Stretch, error) {
	if results.FreezesRates(network.Open((*network.Sealed)(m))) {
		return nil, &input.Error{Key: "--project", Cause: "the projection leaves out the steps of the membrane potential, which run on one thread",
			Fix: "measure with real threads instead, by leaving out --project"}
	}
	s, err := engine.New(m, engine.Options{Method: results.NSM, Seed: o.Seed, Replicate: o.Replicate, Threads: 1})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if why := s.WhySequential(); why != "" {
		return nil, &input.Error{Key: "--project", Cause: "the model runs on one thread, because " + why, Fix: "spread an ensemble over the cores instead"}
	}
	if err := advance(ctx, s, from); err != nil {
		return nil, err
	}
	stretch, before := &Stretch{model: m, From: from, Until: until, start: s.Snapshot()}, s.Stats()
	if err := advance(ctx, s, until); err != nil {
		return nil, err
	}
	after := s.Stats()
	stretch.earlier, stretch.events = before.Events, after.Events-before.Events
	stretch.digest = s.Digest()
	if stretch.events == 0 {
		return nil, noEvents(from, until)
	}
	return stretch, nil
}

func advance(ctx context.Context, s *engine.Simulation, until float64) error {
	err := s.Advance(ctx, until)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return &driver.ModelError{Err: err}
	}
	return nil
}

// Begin returns a simulation at the start of the stretch, on a machine, or on real
// threads if that is nil.
func (s *Stretch) Begin(o engine.Options, machine *virtual.Machine) (*engine.Simulation, error) {
	sim, err := engine.Restore(s.model, o, s.start)
	if err == nil {
		sim.RunOn(machine)
	}
	return sim, err
}

// Project runs the stretch in virtual time on o.Threads LPs, which are two or more. It is
// safe for concurrent use.
func (s *Stretch) Project(ctx context.Context, o engine.Options, costs virtual.Costs) (Projected, error) {
	machine := &virtual.Machine{Costs: costs}
	sim, err := s.Begin(o, machine)
	if err != nil {
		return Projected{}, err
	}
	defer sim.Close()
	if err := advance(ctx, sim, s.Until); err != nil {
		return Projected{}, err
	}
	stats, events := sim.Stats(), float64(s.events)
	p := Projected{
		LPs: o.Threads, Sync: o.Sync, Window: o.Window, Rollback: o.Rollback, Balance: o.Balance,
		Seconds: machine.Now / 1e9, Speedup: events * costs.Sequential / machine.Now, Undone: float64(stats.RolledBack) / events,
		Migrations: stats.Migrations, Braked: stats.Braked, DigestAgrees: sim.Digest() == s.digest, Stats: stats,
	}
	for _, lp := range stats.LPs {
		p.Imbalance = max(p.Imbalance, float64(lp.Events)*float64(o.Threads)/events)
	}
	return p, nil
}

// Costs returns those that a source stands for.
func (s *Stretch) Costs(ctx context.Context, source string) (virtual.Costs, error) {
	switch source {
	case Reference:
		return virtual.Reference, nil
	case Paper:
		return virtual.Paper, nil
	}
	return s.measure(ctx)
}

// Project carries out a plan in virtual time, with its Threads for LPs. It calls progress
// after each run, from any goroutine. Digests that disagree are an error, beside the result.
func Project(ctx context.Context, name string, m *rdme.Model, p *Plan, from float64, source string, progress func(*Projected)) (*Projection, error) {
	settings, err := p.Settings()
	if err != nil {
		return nil, err
	}
	stretch, err := NewStretch(ctx, m, p.Base, from, p.Until)
	if err != nil {
		return nil, err
	}
	costs, err := stretch.Costs(ctx, source)
	if err != nil {
		return nil, err
	}
	r := &Projection{
		Format: 1, Version: version.Number, Name: name, Seed: p.Base.Seed, From: from, Until: p.Until,
		Events: stretch.events, Digest: stretch.digest, DigestsAgree: true,
		Costs: source, Nanoseconds: spell(costs), Projected: make([]Projected, len(settings)-1),
	}
	runs, ctx := errgroup.WithContext(ctx)
	runs.SetLimit(min(p.Cores, mostAtOnce))
	for i, s := range settings[1:] { // the first has one thread
		runs.Go(func() (err error) {
			r.Projected[i], err = stretch.Project(ctx, s.options(p.Base), costs)
			if err == nil {
				progress(&r.Projected[i])
			}
			return err
		})
	}
	if err := runs.Wait(); err != nil {
		return nil, err
	}
	for i := range r.Projected {
		if !r.Projected[i].DigestAgrees {
			r.DigestsAgree, err = false, wrongDigest(settings[i+1], r.Seed)
		}
	}
	return r, err
}

// mostAtOnce bounds the projections that run side by side, since each holds the model's state.
const mostAtOnce = 4
