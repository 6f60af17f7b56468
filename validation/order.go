package main

import (
	"errors"
	"fmt"
	"math"

	"pnsm/internal/show/doctable"
)

// orderSlack is how far the measured order may fall short of the method's. The steps are
// not yet infinitely short, and their number includes those of the start.
const orderSlack = 0.25

// refinement is a series of falling tolerances, and the order that the method's page claims.
type refinement struct {
	method     string
	order      float64
	tolerances []float64
}

var refinements = []refinement{
	{bySplit, 2, []float64{0.03, 0.01, 0.003, 0.001}},
	{byMean, 3, []float64{1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8}},
}

// attempt is how a method did at one tolerance.
type attempt struct{ steps, error float64 }

// meeting lets two waves of A and B, which diffuse at different speeds, run into each other
// and bind. It returns the error of all the amounts, relative to their size, in the Euclidean
// norm. There are so many molecules that the noise is 5 × 10⁻⁵ by that measure.
func meeting(l *lab) (attempt, error) {
	const (
		cells, until, level = 16, 0.5, 4e8
		on, off, ofB, ofC   = 4.0, 1.0, 0.25, 0.1
	)
	t, err := l.start(until, `mesh = { lattice = [%d], spacing = 0.25 }
		species = { A.diffusion = 1, B.diffusion = %v, C.diffusion = %v }
		reactions = [{ equation = "A + B <-> C", rate = %v, reverse = %v }]
		place = [{ species = "A", per_voxel = "%v * (1 + cos(pi * x / 2 um))" }, { species = "B", per_voxel = "%[6]v * (1 - cos(pi * x / 4 um))" }]`,
		cells, ofB, ofC, on/level*0.25, off, level)
	if err != nil {
		return attempt{}, err
	}
	start := make([]float64, 3*cells)
	for v := range cells {
		x := 0.25 * (float64(v) + 0.5)
		start[3*v], start[3*v+1] = 1+math.Cos(math.Pi*x/2), 1-math.Cos(math.Pi*x/4)
	}
	squares, size := 0.0, 0.0
	for i, exact := range bindingLine([3]float64{16, 16 * ofB, 16 * ofC}, on, off).solve(start, until, 10_000) {
		d := t.count(i/3, i%3)/level - exact
		squares, size = squares+d*d, size+exact*exact
	}
	return attempt{float64(t.Approximation().Steps), math.Sqrt(squares / size)}, nil
}

func (r refinement) run(s setting) (attempts []attempt, err error) {
	_, err = experiment{name: "order", run: func(l *lab) ([]row, error) {
		for _, l.tolerance = range r.tolerances {
			a, err := meeting(l)
			if err != nil {
				return nil, err
			}
			attempts = append(attempts, a)
		}
		return nil, nil
	}}.perform(s, r.method)
	if err == nil && len(attempts) == 0 {
		err = fmt.Errorf("order by %s: %w", r.method, errRefused)
	}
	return attempts, err
}

// orderOf returns the power of the steps' number with which the error falls.
func orderOf(coarse, fine attempt) float64 {
	return math.Log(coarse.error/fine.error) / math.Log(fine.steps/coarse.steps)
}

// check holds the i-th error to its tolerance, by the rule of the other tables, and to the
// one before. It holds the last to the method's order too, against the one before: at a
// coarse tolerance it may be stability that sets the steps.
func (r refinement) check(attempts []attempt, i int) error {
	a, bound := attempts[i], row{method: r.method, exact: 1, control: r.tolerances[i]}.tolerance()
	switch order := orderOf(attempts[max(i-1, 0)], a); {
	case !(a.error <= bound):
		return fmt.Errorf("order by %s: at a tolerance of %g the error is %.2g", r.method, r.tolerances[i], a.error)
	case i > 0 && a.error >= attempts[i-1].error:
		return fmt.Errorf("order by %s: at a tolerance of %g the error has not fallen", r.method, r.tolerances[i])
	case i == len(attempts)-1 && !(order >= r.order-orderSlack):
		return fmt.Errorf("order by %s: it is %.2f, and should be %g", r.method, order, r.order)
	}
	return nil
}

// convergence makes the table of errors by tolerance.
func convergence(req request, _ table) (outcome, error) {
	if !req.only.MatchString("order") {
		return outcome{}, nil
	}
	t := doctable.New(1, "Method | Tolerance | Steps | Error | Order, from the row before | Result")
	var misses []error
	for _, r := range refinements {
		attempts, err := r.run(req.setting)
		if err != nil {
			return outcome{}, err
		}
		for i, a := range attempts {
			order, result := "", passed
			if i > 0 {
				order = fmt.Sprintf("%.2f", orderOf(attempts[i-1], a))
			}
			if miss := r.check(attempts, i); miss != nil {
				misses, result = append(misses, miss), failed
			}
			t.Add("`"+r.method+"`", fmt.Sprint(r.tolerances[i]), fmt.Sprint(a.steps), fmt.Sprintf("%.1e", a.error), order, result)
		}
	}
	return outcome{t.String(), errors.Join(misses...)}, nil
}
