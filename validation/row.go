package main

import (
	"errors"
	"fmt"
	"math"
)

// The rules by which a row passes. docs/validation.md states them.
const (
	// sigmas is the standard errors that a measurement may be off by. A correct
	// simulator exceeds it once in 1.7 million rows, or once in 46,000 where the
	// error is itself estimated from 32 replicates.
	sigmas = 5
	// termSlack multiplies the discretisation term for mean, which has no noise to cover
	// for it. A term has the order of the leading error, but not always its factor.
	termSlack = 2
	// accumulation multiplies the tolerance of mean, which bounds the error of each step.
	accumulation = 10
	// rounding is the share of a conserved sum that mean may lose over a run.
	rounding = 1e-11
)

// row compares one measurement with its exact value.
type row struct {
	experiment, method, quantity string
	exact                        float64
	measured                     estimate
	// relative marks a quantity with no exact value. The NSM's measurement
	// takes its place, with the standard error exactError.
	relative   bool
	exactError float64
	// source is the quantity's name in the table of the exact methods, if it has another there.
	source string
	// discretisation bounds how far the master equation on this mesh lies from
	// exact, where that is a continuum result. fluctuation is a further distance that is
	// due to the noise, where exact is that of rate equations.
	discretisation, fluctuation float64
	// within, if set, is a requirement that takes the place of those and of the standard error.
	within float64
	// required, if set, is the share of exact within which split must lie, in place of any rule.
	required float64
	// noise marks a quantity that the noise decides, which has no meaning for mean, and
	// conserved a sum that no method may change.
	noise, conserved bool
	// control is the tolerance that an approximate method ran with.
	control float64
}

func (r row) applies() bool { return !r.noise || r.method != byMean }

func (r row) tolerance() float64 {
	size := math.Abs(r.exact)
	bound, own := sigmas*math.Hypot(r.measured.error, r.exactError)+r.discretisation+r.fluctuation, r.control*size
	if r.method == byMean {
		bound, own = termSlack*r.discretisation, accumulation*own
	}
	switch {
	case r.conserved && r.method == byMean:
		return rounding * size
	case r.conserved:
		return 0
	case r.required > 0 && r.method == bySplit:
		return r.required * size
	case r.within > 0:
		return r.within + own
	}
	return bound + own
}

func (r row) check() error {
	if !r.applies() || math.Abs(r.measured.value-r.exact) <= r.tolerance() && !math.IsInf(r.tolerance(), 0) {
		return nil
	}
	return fmt.Errorf("%s by %s: %s is %.9g ± %.2g, which is not within %.2g of %.9g",
		r.experiment, r.method, r.quantity, r.measured.value, r.measured.error, r.tolerance(), r.exact)
}

// line is one quantity: a row for each method that takes its model, in their order.
type line []row

// align turns one experiment's rows, by method, into lines. A relative row is held to
// the NSM's, if that is among them.
func align(byMethod [][]row) (lines []line) {
	for _, rows := range byMethod {
		for i, r := range rows {
			if i == len(lines) {
				lines = append(lines, nil)
			}
			lines[i] = append(lines[i], r)
		}
	}
	for _, l := range lines {
		if l[0].relative && l[0].method == byNSM {
			l.holdTo(l[0].measured)
		}
	}
	return lines
}

func (l line) holdTo(reference estimate) {
	for i := range l {
		l[i].exact, l[i].exactError = reference.value, reference.error
	}
}

func (l line) check() error {
	var misses []error
	for _, r := range l {
		misses = append(misses, r.check())
	}
	return errors.Join(misses...)
}
