package scale

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/base/version"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// Result is a whole comparison, and the content of scale.json.
type Result struct {
	Format  int     `json:"format"`
	Version string  `json:"version"`
	Name    string  `json:"name"`
	Seed    uint64  `json:"seed"`
	Until   float64 `json:"until"`
	// Repeat is the number of rounds that were completed.
	Repeat int `json:"repeat"`
	Cores  int `json:"cores"`
	// Methods names those of the Rows, in their order.
	Methods []string `json:"methods"`
	// Events and Digest are those of the first row.
	Events       uint64 `json:"events"`
	Digest       string `json:"digest"`
	DigestsAgree bool   `json:"digests_agree"`
	Rows         []Row  `json:"rows"`
}

// Row is the medians of one setting's runs.
type Row struct {
	Setting
	// LPs differs from Threads only for auto, where it is the number chosen.
	LPs             float64 `json:"lps"`
	Oversubscribed  bool    `json:"oversubscribed"`
	Seconds         float64 `json:"seconds"`
	EventsPerSecond float64 `json:"events_per_second"`
	// Speedup is over the same method on one thread, and Gain over the first row.
	Speedup    float64 `json:"speedup"`
	Gain       float64 `json:"gain"`
	Efficiency float64 `json:"efficiency"`
	// Undone is the share of executed events that were rolled back.
	Undone     float64 `json:"undone"`
	Migrations float64 `json:"migrations"`
	Alpha      float64 `json:"alpha"`
	Beta       float64 `json:"beta"`
	// Braked is the share of executed events that ran under the brake.
	Braked float64 `json:"braked"`
	// Runs has the seconds of every run, in order.
	Runs []float64 `json:"runs"`
	// These are those of the method's first run on one thread. Approximation is nil if
	// it was exact.
	Approximation *engine.Approximation `json:"approximation,omitempty"`
	Events        uint64                `json:"events"`
	Digest        string                `json:"digest"`
	DigestAgrees  bool                  `json:"digest_agrees"`
}

// Outcome is what one run gave.
type Outcome struct {
	Stats         engine.Stats
	Digest        string
	Approximation *engine.Approximation
}

// Runner makes one run from time 0.
type Runner func(ctx context.Context, o engine.Options, until float64) (Outcome, error)

// Simulate returns the Runner that simulates m in this process.
func Simulate(m *rdme.Model) Runner {
	return func(ctx context.Context, o engine.Options, until float64) (Outcome, error) {
		s, err := engine.New(m, o)
		if err != nil {
			return Outcome{}, err
		}
		defer s.Close()
		runtime.GC() // or this run would pay for the garbage of the last
		if err := advance(ctx, s, until); err != nil {
			return Outcome{}, err
		}
		return Outcome{s.Stats(), s.Digest(), results.Storable(s.Approximation())}, nil
	}
}

// Measure carries out p, and calls progress after each run, counting rounds
// from 1. If it fails or ctx ends, it returns the error along with the result
// of the rounds that were completed, which is nil if there are none. Digests
// that disagree are an error too.
func Measure(ctx context.Context, name string, p *Plan, run Runner, progress func(round int, s Setting, seconds float64)) (*Result, error) {
	settings, err := p.Settings()
	if err != nil {
		return nil, err
	}
	var rounds [][]Outcome
	for len(rounds) < p.Repeat {
		round := make([]Outcome, len(settings))
		for i, s := range settings {
			round[i], err = run(ctx, s.options(p.Base), p.Until)
			if err != nil {
				return summarise(name, p, settings, rounds), fmt.Errorf("with %v: %w", s, err)
			}
			if round[i].Stats.Events == 0 && round[i].Approximation == nil && s.Threads == 1 {
				return nil, noEvents(0, p.Until)
			}
			round[i].Stats.LPs = nil // the timelines are large
			progress(len(rounds)+1, s, round[i].Stats.Seconds)
		}
		rounds = append(rounds, round)
	}
	r := summarise(name, p, settings, rounds)
	if i := slices.IndexFunc(r.Rows, func(row Row) bool { return !row.DigestAgrees }); i >= 0 {
		return r, wrongDigest(r.Rows[i].Setting, r.Seed)
	}
	return r, nil
}

func noEvents(from, until float64) error {
	when, fix := fmt.Sprintf("before %g s", until), "raise --until"
	if from > 0 {
		when, fix = fmt.Sprintf("between %g and %g s", from, until), "lower --from or raise --until"
	}
	return &input.Error{
		Cause: "the model has no event " + when + ", so there is nothing to time",
		Fix:   fix + ", or see with pnsm check that the model starts with molecules",
	}
}

func wrongDigest(s Setting, seed uint64) error {
	return fmt.Errorf("with %v the digest differs from that of the method's first run on one thread\n"+
		"  This is a bug in pnsm. Please report it, with the model and seed %d", s, seed)
}

func summarise(name string, p *Plan, settings []Setting, rounds [][]Outcome) *Result {
	if len(rounds) == 0 {
		return nil
	}
	first := rounds[0][0]
	r := &Result{
		Format: 1, Version: version.Number, Name: name, Seed: p.Base.Seed, Until: p.Until,
		Repeat: len(rounds), Cores: p.Cores, Events: first.Stats.Events, Digest: first.Digest, DigestsAgree: true,
		Rows: make([]Row, len(settings)),
	}
	base := 0 // the row of the method on one thread
	for i, s := range settings {
		if s.Threads == 1 {
			base, r.Methods = i, append(r.Methods, s.Method)
		}
		reference := rounds[0][base]
		each := func(figure func(engine.Stats) float64) (values []float64) {
			for _, round := range rounds {
				values = append(values, figure(round[i].Stats))
			}
			return values
		}
		row := &r.Rows[i]
		*row = Row{
			Setting:        s,
			Events:         reference.Stats.Events,
			Digest:         reference.Digest,
			Approximation:  reference.Approximation,
			LPs:            float64(s.Threads),
			Oversubscribed: s.Threads > p.Cores,
			// A clock may be too coarse to see a very short run.
			Runs:         each(func(s engine.Stats) float64 { return max(s.Seconds, 1e-9) }),
			Undone:       Median(each(Undone)),
			Migrations:   Median(each(func(s engine.Stats) float64 { return float64(s.Migrations) })),
			Alpha:        Median(each(func(s engine.Stats) float64 { return s.Alpha })),
			Beta:         Median(each(func(s engine.Stats) float64 { return s.Beta })),
			Braked:       Median(each(func(s engine.Stats) float64 { return s.Braked })),
			DigestAgrees: !slices.ContainsFunc(rounds, func(round []Outcome) bool { return round[i].Digest != reference.Digest }),
		}
		if s.Threads == 0 {
			row.LPs = Median(each(func(s engine.Stats) float64 { return float64(max(s.Threads, 1)) }))
		}
		row.Seconds = Median(row.Runs)
		row.EventsPerSecond = float64(row.Events) / row.Seconds
		row.Speedup = r.Rows[base].Seconds / row.Seconds
		row.Gain = r.Rows[0].Seconds / row.Seconds
		row.Efficiency = row.Speedup / row.LPs
		r.DigestsAgree = r.DigestsAgree && row.DigestAgrees
	}
	return r
}

// Undone returns the share of a run's executed events that were rolled back.
func Undone(s engine.Stats) float64 {
	return float64(s.RolledBack) / float64(max(s.Events+s.RolledBack, 1))
}

// Median returns the median of at least one value.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
