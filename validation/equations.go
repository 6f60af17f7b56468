package main

import "slices"

// equations give the rates of change of some amounts. slopes arrives as zeros.
type equations func(y, slopes []float64)

// solve takes so many steps of the classical Runge–Kutta method.
func (f equations) solve(start []float64, until float64, steps int) []float64 {
	h, y := until/float64(steps), slices.Clone(start)
	var k [4][]float64
	for i := range k {
		k[i] = make([]float64, len(y))
	}
	trial := slices.Clone(y)
	for range steps {
		for stage, along := range [4]float64{0, h / 2, h / 2, h} {
			for i := range y {
				trial[i] = y[i] + along*k[max(stage-1, 0)][i]
			}
			clear(k[stage])
			f(trial, k[stage])
		}
		for i := range y {
			y[i] += h / 6 * (k[0][i] + 2*k[1][i] + 2*k[2][i] + k[3][i])
		}
	}
	return y
}

// bindingLine returns the equations of A + B ⇌ C on a closed line of equal cells. Amounts
// are indexed [3 × cell + species], and jumps has each species' rate to one neighbour.
func bindingLine(jumps [3]float64, on, off float64) equations {
	return func(y, slopes []float64) {
		for i := 0; i < len(y); i += 3 {
			net := on*y[i]*y[i+1] - off*y[i+2]
			slopes[i], slopes[i+1], slopes[i+2] = -net, -net, net
		}
		for i := range len(y) - 3 {
			flow := jumps[i%3] * (y[i] - y[i+3])
			slopes[i] -= flow
			slopes[i+3] += flow
		}
	}
}
