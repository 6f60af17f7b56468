package ensemble

import (
	"cmp"
	"fmt"
	"slices"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// mixed is the Method of a plan whose points have different ones.
const mixed = "mixed"

// Methods returns the points' methods, each once.
func (p *Plan) Methods() (methods []string) {
	for _, point := range p.Points {
		if !slices.Contains(methods, point.Method) {
			methods = append(methods, point.Method)
		}
	}
	return methods
}

// fillMethods gives the NSM to points that name no method, as those from before
// there was a choice, and sets the plan's own.
func (p *Plan) fillMethods() {
	for i := range p.Points {
		p.Points[i].Method = cmp.Or(p.Points[i].Method, results.NSM)
	}
	p.Exact = p.Exact || p.Format == 1 || p.Format == 2 // those have no others, and did not say
	p.Method = mixed
	if methods := p.Methods(); len(methods) == 1 {
		p.Method = methods[0]
	}
}

// Deterministic reports whether the plan has one run for each point, with real counts.
func (p *Plan) Deterministic() bool { return results.TraitsOf(p.Method).Deterministic }

// checkNoise refuses replicates that would all be the same.
func (p *Plan) checkNoise() error {
	cause := p.Method + " has no noise, so all its replicates would be the same"
	switch {
	case !p.Deterministic():
	case len(p.Parameters) == 0:
		return &input.Error{Key: "--method", Cause: cause, Fix: "use pnsm run for its one result, --sweep to vary a parameter, or another method for replicates"}
	case p.Replicates > 1:
		return &input.Error{Key: "--replicates", Cause: cause, Fix: "leave it out: the sweep has one run for each combination"}
	}
	return nil
}

// options returns those of one of a point's replicates.
func (p *Plan) options(point, replicate int) engine.Options {
	return engine.Options{
		Method: p.Points[point].Method, Tolerance: p.Tolerance, Step: p.Step,
		Seed: p.Seed, Replicate: uint64(replicate), Threads: 1,
	}
}

// methodSetting returns the methods as the ID covers them.
func (p *Plan) methodSetting() string {
	if p.Method != mixed {
		return p.Method
	}
	var each []string
	for _, point := range p.Points {
		each = append(each, point.Method)
	}
	return fmt.Sprint(each)
}

// keepChoices takes over what auto chose when an ensemble was begun, since this
// version may choose otherwise.
func (p *Plan) keepChoices(begun *Plan) {
	if !p.Auto || !begun.Auto || len(p.Points) != len(begun.Points) {
		return
	}
	p.Points = slices.Clone(p.Points)
	for i := range p.Points {
		p.Points[i].Method = begun.Points[i].Method
	}
	p.fillMethods()
}

// MethodWith returns the method of the point that has these values of the swept
// parameters. For other values it returns what the ensemble was asked to use.
func (p *Plan) MethodWith(set map[string]string) string {
	for _, point := range p.Points {
		if slices.EqualFunc(p.Parameters, point.Values, func(name, value string) bool { return set[name] == value }) {
			return point.Method
		}
	}
	if p.Auto || p.Method == mixed {
		return results.Auto
	}
	return p.Method
}
