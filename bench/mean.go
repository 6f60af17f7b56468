package main

import (
	"context"
	"fmt"

	"pnsm/internal/show/doctable"
)

const byMean = "--method mean "

// rateEquations compares the method mean with the others on a crowded model, and shows how the
// cost of its steps grows with the mesh.
func rateEquations(s *session) ([]doctable.Table, error) {
	crowded, err := meanOnCrowds(s)
	if err != nil {
		return nil, err
	}
	growth, err := meanOnMeshes(s)
	return []doctable.Table{crowded, growth}, err
}

func meanOnCrowds(s *session) (doctable.Table, error) {
	const crowd = " --set crowd=1000"
	t := doctable.New(1, "`ten` with 55 million molecules, until (s) | `split`, one thread (s) | `mean`, one (s) | `mean`, two (s) | Steps of `mean` | `mean` over `split`, one thread")
	for _, until := range []float64{0.01, 2} {
		m := ten.to(until)
		m.name = "ten_crowded"
		leaps, single, double := s.simulate(m, "--method split "+one+crowd), s.simulate(m, byMean+one+crowd), s.simulate(m, byMean+two+crowd)
		if err := s.inTurn(leaps, single, double); err != nil {
			return t, err
		}
		t.Add(label(s.until(m), leaps, single, double), figure("%.3f", leaps.seconds()), figure("%.3f", single.seconds()),
			figure("%.3f", double.seconds()), figure("%.0f", single.median(stepsOf)), ratio(leaps.seconds(), single.seconds()))
	}
	return t, nil
}

func stepsOf(s sample) float64 {
	if s.Approximation == nil {
		return 0
	}
	return float64(s.Approximation.Steps)
}

func meanOnMeshes(s *session) (doctable.Table, error) {
	t := doctable.New(1, "Calcium and a buffer, from an uneven start | Voxels | Steps | Seconds | ms for a step | A step, over the first row's | The run, over the first row's")
	boxes := []struct {
		title          string
		length, across int
		spacing        float64
	}{
		{"A box", 40, 12, 0.5}, {"Ten times as long", 400, 12, 0.5}, {"The first, on a finer lattice", 86, 26, 20.0 / 86},
	}
	var jobs []*job
	for _, b := range boxes {
		m := model{name: fmt.Sprint("buffered_", b.length), until: 5, generate: func(context.Context, *shelf) (string, error) {
			return fmt.Sprintf("[mesh]\nlattice = [%d, %d, %[2]d]\nspacing = %v\n\n%s", b.length, b.across, b.spacing, bufferedCalcium), nil
		}}
		jobs = append(jobs, s.simulate(m, byMean+one))
	}
	if err := s.inTurn(jobs...); err != nil {
		return t, err
	}
	perStep := func(j *job) float64 { return 1e3 * j.seconds() / j.median(stepsOf) }
	for i, j := range jobs {
		t.Add(label(boxes[i].title, j), figure("%.0f", j.voxels()), figure("%.0f", j.median(stepsOf)), figure("%.2f", j.seconds()),
			figure("%.1f", perStep(j)), ratio(perStep(j), perStep(jobs[0])), ratio(j.seconds(), jobs[0].seconds()))
	}
	return t, nil
}

// bufferedCalcium is stiff in both its reactions and its diffusion.
const bufferedCalcium = `[species]
Ca = { diffusion = "220 um^2/s" }
B = { diffusion = "20 um^2/s" }
CaB = { diffusion = "20 um^2/s" }

[[reactions]]
equation = "Ca + B <-> CaB"
rate = "1e8 /M/s"
reverse = "100 /s"

[[place]]
species = "B"
concentration = "50 uM"

[[place]]
species = "Ca"
concentration = "5 uM * (1 + cos(x / (6.3662 um))) * (1 + cos(y / (1.9099 um)))"
`
