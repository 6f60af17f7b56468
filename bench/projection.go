package main

import (
	"errors"
	"fmt"

	"pnsm/engine"
	"pnsm/internal/kernel/virtual"
	"pnsm/internal/show/doctable"
	"pnsm/internal/study/scale"
)

// projection runs models on many LPs in virtual time, and then sets the projection for
// two beside two real threads.
func projection(s *session) ([]doctable.Table, error) {
	l := newLab(s.ctx, s.shelf, s.quick)
	many, err := manyLPs(l)
	if err != nil {
		return nil, err
	}
	check := doctable.New(1, "Model | Until (s) | Speed-up of two, projected at measured costs | Real | Undone, projected | Real")
	for _, m := range []model{sphere, mincdeS, lyme, phold} {
		stretch, err := l.stretch(m.from(0))
		if err != nil {
			return nil, err
		}
		costs, err := stretch.Costs(s.ctx, scale.Measured)
		if err != nil {
			return nil, err
		}
		b := l.batch(costs)
		p := b.project(m.from(0), 2, engine.Options{})
		if err := b.Wait(); err != nil {
			return nil, err
		}
		sequential, parallel := s.simulate(m, one), s.simulate(m, two)
		if err := s.inTurn(sequential, parallel); err != nil {
			return nil, err
		}
		check.Add(label(m.name, sequential, parallel), s.until(m), twoPlaces(p.Speedup), ratio(sequential.seconds(), parallel.seconds()),
			percent(p.Undone), percent(parallel.median(undone)))
	}
	return []doctable.Table{many, check}, nil
}

func manyLPs(l *lab) (doctable.Table, error) {
	reference, paper := l.batch(virtual.Reference), l.batch(virtual.Paper)
	strips := engine.Options{Partition: "strips"}
	rows := []struct {
		name, flags, costs string
		*batch
		span
		lps int
		engine.Options
	}{
		{"mincde_s", "", scale.Reference, reference, mincdeS.to(24).from(20), 16, engine.Options{}},
		{"mincde_s", "", scale.Reference, reference, mincdeS.to(24).from(20), 32, engine.Options{}},
		{"pulse", "", scale.Reference, reference, pulse.from(0), 16, engine.Options{}},
		{"lyme", "--partition strips", scale.Reference, reference, lyme.from(0), 16, strips},
		{"mincde_s", "--sync none", scale.Paper, paper, mincdeS.to(20 + mincdePeriod).from(20), 16, balanced},
		{"mincde_s", "--sync none", scale.Paper, paper, mincdeS.to(mincdeSettled + mincdePeriod).from(mincdeSettled), 16, balanced},
	}
	var runs [][2]*scale.Projected
	for _, r := range rows {
		fixed := r.Options
		fixed.Balance = "off"
		runs = append(runs, [2]*scale.Projected{r.project(r.span, r.lps, fixed), r.project(r.span, r.lps, r.Options)})
	}
	t := doctable.New(4, "Projected | Time (s) | Flags | Costs | LPs | Speed-up, balancing off | On | On over off | Undone, off | On | Off over on")
	if err := errors.Join(reference.Wait(), paper.Wait()); err != nil {
		return t, err
	}
	for i, r := range rows {
		off, on := runs[i][0], runs[i][1]
		t.Add(r.name, fmt.Sprintf("%g to %g", r.from, r.until), code(r.flags), r.costs, fmt.Sprint(r.lps),
			twoPlaces(off.Speedup), twoPlaces(on.Speedup), ratio(on.Speedup, off.Speedup), share(off.Undone), share(on.Undone), ratio(off.Undone, on.Undone))
	}
	return t, nil
}
