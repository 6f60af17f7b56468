package sbml

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/option"
	"pnsm/rdme/internal/expr"
)

// Real amounts follow the file's differential equations as they are written. A law
// keeps its sign and its powers, and goes on without its reactants, so an amount may
// fall below 0. An exchange is still split, since its parts add up to the law and are
// often mass action, which is faster.

// orByMean ends the fix for a model that only whole molecules cannot take.
func orByMean() string {
	return "; or solve its equations, without noise, with " + option.Mention{Field: "Method", Value: "mean"}.String()
}

// exactChanges gives each part its step, whole or not.
func exactChanges(parts []part, steps []float64) (list []change) {
	whole := !slices.ContainsFunc(steps, func(v float64) bool { return v != math.Round(v) || math.Abs(v) > maxStoichiometry })
	for i, p := range parts {
		c := change{species: p.species, net: int32(truth(steps[i] > 0) - truth(steps[i] < 0)), spared: p.spared, weight: math.Abs(steps[i])}
		if whole {
			c.net, c.weight = int32(steps[i]), 0
		}
		c.needs = max(-c.net, 0)
		list = append(list, c)
	}
	return list
}

// addTerm adds a channel as a term of the equations. A reaction changes whole numbers,
// so one with fractions becomes a channel for each species, at that fraction of the rate.
func (t *Translation) addTerm(c channel) {
	add := func(c channel) {
		doubts := t.addChannel(c)
		note(&t.notes.undefined, c.Name, doubts.undefined)
	}
	if !slices.ContainsFunc(c.changes, func(x change) bool { return x.weight != 0 }) {
		add(c)
		return
	}
	for i, x := range c.changes {
		if x.net == 0 {
			continue
		}
		own := channel{c.Reaction, c.law, mul(c.scale, expr.Num(x.weight)), nil}
		own.Name += " (" + x.species.id + ")"
		for _, other := range c.changes { // which still say where it happens
			own.changes = append(own.changes, change{species: other.species, spared: other.spared})
		}
		own.changes[i] = x
		add(own)
	}
}

// addWakers adds an event that does nothing for each condition on the time alone within a
// trigger on amounts. The run stops where it changes, so no step passes over a pulse.
func (t *Translation) addWakers() {
	seen := map[*expr.Node]bool{}
	var visit func(n *expr.Node, e *event)
	visit = func(n *expr.Node, e *event) {
		if seen[n] || !readsTime(n) {
			return
		}
		seen[n] = true
		if n.Op >= expr.Less && n.Op <= expr.NotEqual && t.countedIn(n) == nil {
			t.events = append(t.events, &event{at: e.at, trigger: n, initial: true, persistent: true})
			return
		}
		for _, a := range n.Args {
			visit(a, e)
		}
	}
	for _, e := range slices.Clone(t.events) {
		if t.countedIn(e.trigger) != nil {
			visit(e.trigger, e)
		}
	}
}

// hasChanged is Triggered for real amounts, which change between any two times. It
// says the same whenever it is asked, so a method can search for the first time.
func (p *script) hasChanged(s *network.State) bool {
	time := &s.Memory[p.host.Memory+timeSlot]
	defer func(last float64) { *time = last }(*time)
	*time = s.Time
	p.Script.Totals(s, s.Memory[p.totals:p.totals+p.species])
	for i := range p.events {
		if e := &p.events[i]; e.watched && truth(e.trigger.Eval(s.Memory) != 0) != s.Memory[p.truths+i] {
			return true
		}
	}
	return false
}

// setAmount makes the change that setTotal makes on average.
func (p *script) setAmount(s *network.State, a *assignment, want float64) {
	if len(s.Amounts) == p.species {
		s.Amounts[a.species] = want
		return
	}
	have := s.Memory[p.totals+a.species]
	kept, added := 0.0, want
	switch {
	case a.relative && want >= have:
		kept, added = 1, want-have
	case a.relative && have > 0:
		kept, added = want/have, 0
	}
	below, size := 0.0, a.cumulative[len(a.cumulative)-1]
	for v, upTo := range a.cumulative {
		amount := &s.Amounts[v*p.species+a.species]
		*amount = float64(kept**amount) + float64(added*((upTo-below)/size))
		below = upTo
	}
}
