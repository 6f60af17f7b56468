package sbml

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// prepareEvents expands the triggers, which makes the last clocks.
func (t *Translation) prepareEvents() (err error) {
	for _, e := range t.events {
		e.trigger, err = t.now.expand(e.trigger, e.at)
		if err != nil {
			return err
		}
		if read := t.countedIn(e.trigger); read != nil {
			t.watches = true
			if t.mesh != nil && t.mesh.Voxels() > 1 {
				return e.at.Errorf("trigger it by the time, or run the SBML file itself, as one voxel",
					"an event that triggers on a species (%s) is not supported on a mesh of several voxels", read[0].id)
			}
		}
		e.trigger = t.replaceTime(e.trigger, false, e.at)
		for _, n := range append([]*expr.Node{e.delay, e.priority}, e.values...) {
			if err := t.prepare(n, e.at); err != nil {
				return err
			}
		}
		for _, s := range e.targets {
			if slices.ContainsFunc(t.m.Clamps, func(c model.Clamp) bool { return c.Species.Name == s.id }) {
				return e.at.Errorf("remove the clamp or the assignment", "an event that assigns a clamped species (%s) is not supported", s.id)
			}
			if s.kind == parameterKind && !held(s) && !t.overridden[s] {
				_, err := t.parameterValue(s)
				return err
			}
		}
	}
	if t.Continuous {
		t.addWakers()
	}
	return nil
}

// prepareOutputs expands what the totals read, which makes the last drifts.
func (t *Translation) prepareOutputs() error {
	for _, s := range t.order {
		if s.kind != speciesKind {
			continue
		}
		if err := t.prepare(expr.Var(s.id), s.at); err != nil {
			return err
		}
		note(&t.untotalled, s.id, !t.counted[s] && readsPlace(t.now.known[s.id]))
	}
	t.warnOf(slices.Clone(t.untotalled), "these species are formulas that vary in space, so the totals leave them out", "")
	return nil
}

// prepare gives a course to each drift that n reads, while the model can still take
// parameters. n may be nil.
func (t *Translation) prepare(n *expr.Node, at model.Where) error {
	if n == nil || t.space == nil && !slices.ContainsFunc(t.order, func(s *symbol) bool { return s.rate != nil }) {
		return nil
	}
	_, err := t.now.expand(n, at)
	return err
}

// Host is how the compiled model's script keeps its parameters.
type Host struct {
	// Memory is the length of the script's part of State.Memory.
	Memory int
	// Slot gives a parameter's index in State.Memory.
	Slot func(parameter string) int
	// Update recomputes the parameters that follow from others.
	Update func(memory []float64) error
}

// linker compiles formulas that read State.Memory, and keeps the first error.
type linker struct {
	*Translation
	script *script
	slots  map[string]int
	err    error
}

// Attach gives n, which was compiled from the translated model, the file's
// events and its species as outputs.
func (t *Translation) Attach(n *network.Network, host Host) error {
	s := &script{Script: n.Script, host: host, species: len(n.Species), watches: t.watches}
	s.totals = host.Memory + fixedSlots
	s.truths = s.totals + s.species + len(t.clocks)
	s.queue = s.truths + len(t.events)
	if slices.ContainsFunc(t.events, func(e *event) bool { return readsTime(e.trigger) }) {
		s.alarm = s.queue
		s.queue++
	}
	l := &linker{Translation: t, script: s, slots: map[string]int{}}
	for i, name := range n.Species {
		l.slots[name] = s.totals + i
	}
	for i, c := range t.clocks {
		l.slots[c.name] = s.totals + s.species + i
		if c.inLaw {
			l.slots[c.name] = host.Slot(c.name)
		}
		s.clocks = append(s.clocks, liveClock{l.compile(mul(c.instant, expr.Num(t.time)), c.at), l.slots[c.name]})
		s.restless = s.restless || t.countedIn(c.instant) != nil
	}
	for _, e := range t.events {
		s.events = append(s.events, l.event(e, n.Species))
	}
	s.courses = l.courses()
	n.Outputs = nil
	for _, species := range t.order {
		if species.kind == speciesKind && !slices.Contains(t.untotalled, species.id) {
			n.Outputs = append(n.Outputs, species.id)
			s.outputs = append(s.outputs, l.output(species))
		}
	}
	for i, name := range n.Species {
		if t.symbols[name] == nil {
			n.Outputs = append(n.Outputs, name)
			s.outputs = append(s.outputs, output{species: i})
		}
	}
	if len(s.clocks)+len(s.events)+len(t.drifts) > 0 || !slices.Equal(n.Outputs, n.Species) {
		n.Script = s
	}
	if t.mesh == nil {
		t.describeCompartments(n)
	}
	return l.err
}

// describeCompartments makes the compartments of a well-mixed model its regions,
// so that the sizes and concentrations shown to the user are the file's.
func (t *Translation) describeCompartments(n *network.Network) {
	n.Regions = slices.DeleteFunc(n.Regions, func(r network.Region) bool { return r.Name == "boundary" })
	regions := map[*symbol]network.Region{}
	for _, p := range n.Parameters {
		if c := t.symbols[p.Name]; c != nil && c.kind == compartmentKind && c.dimension > 0 && p.Value > 0 {
			size := p.Value * t.perUnit(c)
			regions[c] = network.Region{Name: c.id, Dimension: c.dimension, Share: []float64{size}, Size: size}
			n.Regions = append(slices.DeleteFunc(n.Regions, func(r network.Region) bool { return r.Name == c.id }), regions[c])
		}
	}
	for i, name := range n.Species {
		if s := t.symbols[name]; s != nil && regions[s.home].Name != "" {
			n.Homes[i] = regions[s.home]
		}
	}
}

func (l *linker) keep(n *expr.Node, err error) *expr.Node {
	if err != nil {
		if l.err == nil {
			l.err = err
		}
		return expr.Num(math.NaN())
	}
	return n
}

// compile takes an expanded formula, in which species see the whole model's
// totals.
func (l *linker) compile(n *expr.Node, at model.Where) *expr.Program {
	if readsPlace(n) {
		n = l.keep(nil, at.Errorf("use a reaction, or a [[place]] in a model file", "an event that depends on the place is not supported"))
	}
	n = expr.Rewrite(n, func(leaf *expr.Node) *expr.Node {
		if s := l.symbols[leaf.Name]; l.counted[s] {
			return div(leaf, l.molecules(s))
		}
		if leaf.Op == expr.Time {
			return div(leaf, expr.Num(l.time))
		}
		return nil
	})
	p, err := expr.Compile(n, func(leaf *expr.Node) (expr.Binding, error) {
		if leaf.Op == expr.Time {
			return expr.Input(l.script.host.Memory + timeSlot), nil
		}
		if slot, ok := l.slots[leaf.Name]; ok {
			return expr.Input(slot), nil
		}
		return expr.Input(l.script.host.Slot(leaf.Name)), nil
	})
	l.keep(nil, at.Wrap(err))
	return p
}

func (l *linker) output(s *symbol) output {
	if l.counted[s] {
		return output{species: l.slots[s.id] - l.script.totals}
	}
	amount := l.keep(convert(l.now, s, l.keep(l.now.expand(expr.Var(s.id), s.at)), s.isAmount, true))
	return output{computed: l.compile(mul(amount, l.molecules(s)), s.at)}
}

func (l *linker) event(e *event, species []string) liveEvent {
	formula := func(n *expr.Node, scale float64) *expr.Program {
		if n == nil {
			return nil
		}
		return l.compile(mul(l.keep(l.now.expand(n, e.at)), expr.Num(scale)), e.at)
	}
	live := liveEvent{name: e.at.String(), trigger: l.compile(e.trigger, e.at), delay: formula(e.delay, l.time), priority: formula(e.priority, 1),
		initial: e.initial, persistent: e.persistent, early: e.early, timed: readsTime(e.trigger), watched: l.countedIn(e.trigger) != nil}
	if l.Continuous && live.watched { // amounts do not stand still for a look ahead
		live.timed = false
	}
	for i, s := range e.targets {
		a := assignment{name: s.id, value: formula(e.values[i], 1), species: -1}
		factor := one
		switch {
		case l.counted[s]:
			a.species = slices.Index(species, s.id)
			a.relative = a.value != nil && slices.Contains(a.value.Inputs(), l.slots[s.id])
			factor = mul(l.keep(convert(l.now, s, one, s.isAmount, true)), l.molecules(s))
			if l.mesh != nil {
				a.cumulative = l.cumulativeShares(s)
			}
		case s.kind == speciesKind:
			factor = div(l.keep(convert(l.now, s, one, s.isAmount, s.startIsAmount)), l.dilution(s))
			fallthrough
		default:
			a.slot = l.script.host.Slot(s.id)
		}
		a.factor = l.compile(factor, e.at)
		live.assignments = append(live.assignments, a)
	}
	return live
}

func (l *linker) cumulativeShares(s *symbol) []float64 {
	entry := l.m.Species[slices.IndexFunc(l.m.Species, func(entry model.Species) bool { return entry.Name == s.id })]
	_, shares, err := l.mesh.Region(entry.In)
	l.keep(nil, err)
	sums := slices.Clone(shares)
	for i := 1; i < len(sums); i++ {
		sums[i] += sums[i-1]
	}
	return sums
}
