package report

import (
	"fmt"

	"pnsm/engine"
	"pnsm/internal/study/results"
)

// Accuracy is how a result departs from its model's process. The zero value is exact.
type Accuracy struct {
	Control       results.Control
	Approximation *engine.Approximation
}

// notes returns what the top of a page says of it.
func (a Accuracy) notes() []string {
	if a.Approximation == nil {
		return nil
	}
	return append([]string{"This result is " + results.Caveat(a.Approximation) + "."}, a.Approximation.Warnings...)
}

// methodPart returns what a subtitle says of a method, which may be unknown.
func (a Accuracy) methodPart(method string) []string {
	if method == "" {
		return nil
	}
	return []string{"method " + a.Control.Qualify(method)}
}

// seedPart returns what it says of the seed, which a deterministic method has none of.
func seedPart(method string, seed, replicate uint64) []string {
	switch {
	case deterministic(method):
		return nil
	case replicate != 0:
		return []string{fmt.Sprintf("seed %d, replicate %d", seed, replicate)}
	}
	return []string{fmt.Sprintf("seed %d", seed)}
}

func deterministic(method string) bool { return results.TraitsOf(method).Deterministic }
