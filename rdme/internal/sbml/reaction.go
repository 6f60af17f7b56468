package sbml

import (
	"math"
	"slices"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

func (t *Translation) fillReactions() error {
	own := t.m.Reactions
	t.m.Reactions = nil
	for _, r := range t.reactions {
		if err := t.addReaction(r); err != nil {
			return err
		}
	}
	if err := t.fillTransport(); err != nil {
		return err
	}
	t.m.Reactions = append(t.m.Reactions, own...)
	t.warnOfNotes()
	return nil
}

func (t *Translation) addReaction(r *reaction) error {
	changes, events, err := t.changes(r)
	if err != nil || events == 0 {
		return err
	}
	var law *expr.Node
	if r.ruled != nil {
		law, err = t.amountRate(r.ruled)
	} else if r.local {
		law, err = t.localRate(r)
	} else {
		law, err = t.now.expand(expr.Var(r.id), r.at)
	}
	if err != nil {
		return err
	}
	site, in, err := t.venue(r, law)
	if err != nil {
		return err
	}
	law, err = t.steppedLaw(law, r.at)
	if err != nil {
		return err
	}
	forward := channel{model.Reaction{Name: r.id, At: r.at, In: in}, law, div(expr.Num(events/t.time), site.reference), changes}
	if r.ruled != nil {
		return t.addBirthAndDeath(r, forward)
	}
	return t.addChannels(r, forward)
}

// channel is one direction of a reaction.
type channel struct {
	model.Reaction
	// scale takes the law's value to events per second and unit of size.
	law, scale *expr.Node
	changes    []change
}

// reversed returns the channel that undoes c, at the given law.
func (c channel) reversed(suffix string, law *expr.Node) channel {
	c.Name, c.law, c.changes = c.Name+suffix, law, slices.Clone(c.changes)
	for i, x := range c.changes {
		c.changes[i] = change{x.species, x.needs + x.net, -x.net, x.spared, x.weight}
	}
	return c
}

// addChannels splits a reaction if it is an exchange, or if the user says so.
func (t *Translation) addChannels(r *reaction, whole channel) error {
	p := t.newSplitter(r, whole.law, whole.changes)
	forward, backward := p.flows(whole.law, setting{})
	split := forward != nil && backward != nil
	switch {
	case r.choice == nil:
		note(&t.notes.split, r.id, split && !p.ambiguous)
		note(&t.notes.asExchange, r.id, split && p.ambiguous)
		note(&t.notes.asRemainder, r.id, !split && p.ambiguous)
	case r.choice.split && !split:
		forward, backward = p.flows(whole.law, setting{forced: true})
		if forward == nil || backward == nil {
			return r.choice.at.Errorf("leave it out", "the law of %s is not a difference, so it cannot be split", r.id)
		}
		split = true
	default:
		split = r.choice.split
	}
	if !split {
		t.addSigned(whole, r.reversible)
		return nil
	}
	whole.law = forward
	t.addSigned(whole, true)
	t.addSigned(whole.reversed(" (reverse)", backward), true)
	return nil
}

// addSigned adds c. If its law can be negative and the reaction may go both
// ways, a second channel runs backward at what the law is below 0.
// At most one of the two is ever open, so they keep the law's mean and add no
// noise.
func (t *Translation) addSigned(c channel, reversible bool) {
	if t.Continuous {
		t.addTerm(c)
		return
	}
	d := t.addChannel(c)
	note(&t.notes.dry, c.Name, d.dry)
	note(&t.notes.undefined, c.Name, d.undefined)
	note(&t.notes.stopped, c.Name, d.negative && !reversible)
	note(&t.notes.signed, c.Name, d.negative && reversible)
	// No sample of times or places can show that a law is never negative.
	if reversible && (d.negative || (readsTime(c.law) || readsPlace(c.law)) && !t.isNeverNegative(c.law)) {
		told := t.notes // c's notes speak for both
		t.addChannel(c.reversed(" (below zero)", mul(expr.Num(-1), c.law)))
		t.notes = told
	}
}

// isNeverNegative reports whether the form of n shows that.
func (t *Translation) isNeverNegative(n *expr.Node) bool {
	switch {
	case n.Op == expr.Time, t.counted[t.symbols[n.Name]] && n.Op == expr.Name, t.steady(n) >= 0:
		return true
	case n.Op == expr.Call:
		return n.Name == "exp" || n.Name == "abs" || n.Name == "sqrt"
	case n.Op == expr.Pow:
		return t.isNeverNegative(n.Args[0])
	case n.Op == expr.Piecewise:
		for i := 0; i < len(n.Args); i += 2 {
			if !t.isNeverNegative(n.Args[i]) {
				return false
			}
		}
		return true
	case n.Op == expr.Add || n.Op == expr.Mul || n.Op == expr.Div:
		return t.isNeverNegative(n.Args[0]) && t.isNeverNegative(n.Args[1])
	}
	return false
}

// varies reports whether a leaf of an expanded formula can change in a run.
func (t *Translation) varies(leaf *expr.Node) bool {
	s := t.symbols[leaf.Name]
	return s == nil || s.assigned || t.counted[s] || slices.ContainsFunc(t.m.Events, func(e model.Event) bool {
		return slices.ContainsFunc(e.Set, func(p model.Parameter) bool { return p.Name == s.id })
	})
}

// lessWhole recognises a counted species less a whole number j > 0.
func (t *Translation) lessWhole(n *expr.Node) (s *symbol, j float64) {
	if n.Op != expr.Sub && n.Op != expr.Add || n.Args[1].Op != expr.Number {
		return nil, 0
	}
	j = n.Args[1].Value
	if n.Op == expr.Add {
		j = -j
	}
	if read := t.countedIn(n); len(read) == 1 && t.now.known[read[0].id] == n.Args[0] && read[0].unit.scale == 1 && j > 0 && j == math.Floor(j) {
		return read[0], j
	}
	return nil, 0
}
