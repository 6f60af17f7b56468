package main

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/study/scale"
)

// ratios returns one job's time for an event over another's, in each round. The two runs
// of a round are neighbours in time, so a drift in the machine's speed cancels,
// as it would not in a ratio of medians.
func ratios(a, b *job) (list []float64) {
	for i := range min(len(a.samples), len(b.samples)) {
		list = append(list, a.samples[i].nanoseconds/b.samples[i].nanoseconds)
	}
	return list
}

// withInterval gives the median of some values and, if there are enough, its 95% interval. Each
// value lies below the true median with a chance of a half, whatever their distribution.
func withInterval(values []float64) string {
	n := len(values)
	if n == 0 {
		return figure("", math.NaN())
	}
	sorted := slices.Sorted(slices.Values(values))
	// below is the chance that no more than outside of them do, and term that just so many do.
	outside, term := 0, math.Ldexp(1, -n)
	for below := term; below <= 0.025; below += term {
		term *= float64(n-outside) / float64(outside+1)
		outside++
	}
	if outside == 0 {
		return twoPlaces(scale.Median(sorted))
	}
	return fmt.Sprintf("%.2f (%.2f to %.2f)", scale.Median(sorted), sorted[outside-1], sorted[n-outside])
}
