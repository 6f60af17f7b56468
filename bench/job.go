package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"pnsm/internal/study/results"
	"pnsm/internal/study/scale"
)

// sample is what one run measured. A peer gives only nanoseconds.
type sample struct {
	results.Info
	nanoseconds float64       // per committed event
	megabytes   float64       // peak resident memory
	elapsed     time.Duration // of the whole process
}

// job is one thing to run, once in each round.
type job struct {
	name    string
	run     func() (sample, error)
	samples []sample
	// inspect, if set, reads the folder of a simulation before that is removed.
	inspect func(folder string, info *results.Info) error
	// missing says why there are no samples.
	missing string
}

// median returns the median of a figure over j's runs, or NaN if it has none.
func (j *job) median(figure func(sample) float64) float64 {
	if len(j.samples) == 0 {
		return math.NaN()
	}
	values := make([]float64, len(j.samples))
	for i, s := range j.samples {
		values[i] = figure(s)
	}
	return scale.Median(values)
}

func (j *job) nanoseconds() float64 { return j.median(func(s sample) float64 { return s.nanoseconds }) }
func (j *job) seconds() float64     { return j.median(func(s sample) float64 { return s.Seconds }) }
func (j *job) events() float64      { return j.median(func(s sample) float64 { return float64(s.Events) }) }
func (j *job) voxels() float64      { return j.median(func(s sample) float64 { return float64(s.Voxels) }) }

// inTurn runs each job once in every round, so that a machine whose speed drifts treats
// them all alike. The first round is in their order, so a job may use what an earlier one
// found. Every other is reversed, since a run finds the caches as the last one left them.
func (s *session) inTurn(jobs ...*job) error {
	order := slices.Clone(jobs)
	for range s.repeat {
		if err := s.round(order); err != nil {
			return err
		}
		slices.Reverse(order)
	}
	return nil
}

// round runs each job that has not been given up.
func (s *session) round(jobs []*job) error {
	for _, j := range jobs {
		if j.missing != "" {
			continue
		}
		start := time.Now()
		result, err := j.run()
		switch {
		case errors.Is(err, errNoGmsh):
			j.missing = err.Error()
		case errors.Is(err, context.DeadlineExceeded):
			j.missing, j.samples = fmt.Sprintf("stopped after %.0f s", time.Since(start).Seconds()), nil
		case err != nil:
			return err
		default:
			j.samples = append(j.samples, result)
			fmt.Fprintf(s.log, "%8s ns/event %6.1f s  %s\n", figure("%.1f", result.nanoseconds), time.Since(start).Seconds(), j.name)
			continue
		}
		fmt.Fprintf(s.log, "%s: %s\n", j.name, j.missing)
	}
	return nil
}
