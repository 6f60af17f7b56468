package engine

import (
	"slices"

	"pnsm/engine/internal/method"
)

// Approximation says how a simulation departs from the process that its model states.
type Approximation struct {
	// Why has a clause for each cause, such as "mean solves the rate equations, which leave out the noise".
	Why []string `json:"why"`
	// Tolerance or else Step is what "split" or "mean" goes by, and Steps counts its steps
	// since time 0.
	Tolerance float64 `json:"tolerance,omitempty"`
	Step      float64 `json:"step,omitempty"`
	Steps     uint64  `json:"steps,omitempty"`
	// Error is its estimate of the relative error; see docs/methods.md.
	Error float64 `json:"error_estimate"`
	// Warnings says what has been seen so far that casts doubt on the result.
	Warnings []string `json:"warnings,omitempty"`
}

// Approximation returns nil if the simulation samples its model's process exactly.
func (s *Simulation) Approximation() *Approximation {
	var a Approximation
	if stepper, ok := s.method.(method.Stepper); ok {
		accuracy := stepper.Accuracy()
		a = Approximation{
			Why:       []string{kinds[s.kind].approximates},
			Tolerance: s.options.Tolerance, Step: s.options.Step,
			Steps: accuracy.Steps, Error: accuracy.Error, Warnings: accuracy.Warnings,
		}
	}
	if e := s.excitation; e != nil {
		a.Why, a.Warnings = append(a.Why, e.Why()), slices.Concat(a.Warnings, e.Warnings())
	}
	if a.Why == nil {
		return nil
	}
	return &a
}
