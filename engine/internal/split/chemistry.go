package split

import (
	"slices"

	"pnsm/internal/base/network"
)

// chemistry is the reactions of a voxel.
type chemistry struct {
	clusters []cluster
	// free and held list the species that they read or change, without and with a clamp.
	free, held []int32
	// followed lists the plan's followed species that they touch, and inputs what their
	// laws and factors read beyond the species.
	followed []int32
	inputs   []int
	// Unless it is restless, nothing reacts while all its keys are absent. They are sites of voxel 0.
	keys     []int
	restless bool
	// exposed lists the ways whose law reads a species that diffuses.
	exposed []way
	ways    int
	timed   bool
}

// cluster is reactions that are independent of the voxel's others.
type cluster struct {
	ways     []way
	channels []channel
	shared   []sharing
}

// way is a reaction, without its changes to clamped species.
type way struct {
	// index is the reaction's among all.
	index    int
	reaction *network.Reaction
	rate     float64
	column   []float64
	// order is the number of free molecules that meet, and first and second their species.
	// It is byLaw or byMany if those do not tell the propensity.
	order, first, second int32
	// fixed says that the coefficient is just the rate times the column.
	fixed, timed bool
	// reactants and held are those without and with a clamp.
	reactants, held, change []term
	// reads lists the free species that the propensity depends on or that the reaction takes.
	reads []int32
	// affects lists the ways of the cluster that read what this one changes.
	affects []int32
	// touches has the change, or else 0, of each followed species that it changes or reads.
	touches []term
}

const byLaw, byMany = -1, -2

type term struct {
	species int32
	count   float64
}

func countOf(terms []term, species int32) float64 {
	for _, t := range terms {
		if t.species == species {
			return t.count
		}
	}
	return 0
}

// channel is a way, and the one that undoes it or else none.
type channel struct {
	forward, back int32
	// elementary says that both propensities are at most quadratic in the channel's extent.
	// plain says also that neither grows by its own events.
	elementary, plain bool
	// felt has the channel's changes to the species that it reads.
	felt []term
}

const none = -1

// sharing is a species that one channel changes and another reads.
type sharing struct {
	species  int32
	changers []changer
	// readers lists the ways that read it and leave it as it is.
	readers []int32
}

type changer struct {
	channel int32
	count   float64
}

// newChemistry returns that of a voxel, given which columns act there.
func (p *plan) newChemistry(v int32, acts func(column int) bool) *chemistry {
	c := &chemistry{}
	var ways []way
	for i := range p.kinetics.Reactions {
		r := &p.kinetics.Reactions[i]
		if acts(r.Column) && (r.Law != nil || r.Rate != 0) {
			ways = append(ways, p.newWay(i, v, c))
		}
	}
	for _, list := range []*[]int32{&c.free, &c.held, &c.followed} {
		slices.Sort(*list)
		*list = slices.Compact(*list)
	}
	slices.Sort(c.inputs)
	c.inputs, c.ways = slices.Compact(c.inputs), len(ways)
	c.findKeys(ways, int(p.voxels))
	for _, group := range p.group(ways) {
		c.clusters = append(c.clusters, newCluster(group))
	}
	return c
}

// findKeys picks a reactant of each way, and few in all: those of the first order leave no choice.
func (c *chemistry) findKeys(ways []way, voxels int) {
	site := func(t term) int { return int(t.species) * voxels }
	for _, alone := range []bool{true, false} {
		for i := range ways {
			reactants := ways[i].reactants
			switch {
			case len(reactants) == 0:
				c.restless = true
			case alone != (len(reactants) == 1):
			case !slices.ContainsFunc(reactants, func(t term) bool { return slices.Contains(c.keys, site(t)) }):
				c.keys = append(c.keys, site(reactants[0]))
			}
		}
	}
}

// rests reports that nothing can react, given the counts from a voxel's own on.
func (c *chemistry) rests(counts []int32) bool {
	var present int32
	for _, site := range c.keys {
		present |= counts[site]
	}
	return present == 0 && !c.restless
}

// newWay also notes in a chemistry what the way needs.
func (p *plan) newWay(index int, v int32, c *chemistry) way {
	r := &p.kinetics.Reactions[index]
	w := way{index: index, reaction: r, rate: r.Rate, column: p.kinetics.Columns[r.Column], timed: p.net.Varies(p.kinetics, r)}
	read := func(s int32) (isFree bool) {
		if p.species[s].clampedIn(v) {
			c.held = append(c.held, s)
			return false
		}
		if !slices.Contains(w.reads, s) {
			w.reads = append(w.reads, s)
		}
		return true
	}
	var inputs []int
	var sensed []int32
	switch {
	case r.Law != nil:
		inputs = r.Law.Inputs()
	case r.Factor != nil:
		inputs = r.Factor.Inputs()
	}
	for _, i := range inputs {
		if i < len(p.species) {
			read(int32(i))
			continue
		}
		c.inputs = append(c.inputs, i)
		if i < p.firstColumn {
			sensed = append(sensed, int32(p.net.Sensed[i-len(p.species)]))
		}
	}
	for i := 0; r.Law == nil && i < len(r.Reactants); i++ {
		t := term{int32(r.Reactants[i].Species), float64(r.Reactants[i].Count)}
		isFree := read(t.species)
		if isFree {
			w.reactants = append(w.reactants, t)
		} else {
			w.held = append(w.held, t)
		}
	}
	touched := sensed
	for _, t := range r.Change {
		if s := int32(t.Species); !p.species[s].clampedIn(v) {
			w.change, c.free, touched = append(w.change, term{s, float64(t.Count)}), append(c.free, s), append(touched, s)
			if t.Count < 0 {
				read(s)
			}
		}
	}
	for _, s := range p.followed {
		if slices.Contains(touched, s) || slices.Contains(w.reads, s) {
			w.touches, c.followed = append(w.touches, term{s, countOf(w.change, s)}), append(c.followed, s)
			if mover := &p.species[s]; mover.routes != nil {
				p.mixing = max(p.mixing, mover.routes.pace*mover.scale)
			}
		}
	}
	c.free, c.timed = append(c.free, w.reads...), c.timed || w.timed
	w.fixed = r.Law == nil && r.Factor == nil && len(w.held) == 0
	w.setOrder()
	if w.order == byLaw && slices.ContainsFunc(w.reads, func(s int32) bool { return p.species[s].routes != nil }) {
		c.exposed, p.exposed = append(c.exposed, w), true
	}
	return w
}

func (w *way) setOrder() {
	var meeting []int32
	for _, t := range w.reactants {
		for range int(min(t.count, 3)) {
			meeting = append(meeting, t.species)
		}
	}
	switch {
	case w.reaction.Law != nil:
		w.order = byLaw
	case len(meeting) > 2:
		w.order = byMany
	case len(meeting) > 0:
		w.order, w.first, w.second = int32(len(meeting)), meeting[0], meeting[len(meeting)-1]
	}
}

// group divides ways into those of clusters. Triggers need all events in one order.
func (p *plan) group(ways []way) (groups [][]way) {
	if p.net.Script.Watches() && len(ways) > 0 {
		return [][]way{ways}
	}
	// A species that some way changes and some way reads joins all that do either.
	changed, read := make([]bool, len(p.species)), make([]bool, len(p.species))
	for i := range ways {
		for _, t := range ways[i].change {
			changed[t.species] = true
		}
		for _, s := range ways[i].reads {
			read[s] = true
		}
	}
	// The nodes of this forest are the ways, and then the species.
	parent := make([]int, len(ways)+len(p.species))
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for parent[i] != i {
			parent[i], i = parent[parent[i]], parent[i]
		}
		return i
	}
	for i := range ways {
		touched := slices.Clone(ways[i].reads)
		for _, t := range ways[i].change {
			touched = append(touched, t.species)
		}
		for _, s := range touched {
			if changed[s] && read[s] {
				a, b := root(i), root(len(ways)+int(s))
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	place := make([]int, len(ways))
	for i := range ways {
		if root(i) == i {
			place[i], groups = len(groups), append(groups, nil)
		}
		groups[place[root(i)]] = append(groups[place[root(i)]], ways[i])
	}
	return groups
}

func newCluster(ways []way) cluster {
	c := cluster{ways: ways}
	paired := make([]bool, len(ways))
	for i := range ways {
		w := &ways[i]
		for j := range ways {
			if slices.ContainsFunc(w.change, func(t term) bool { return slices.Contains(ways[j].reads, t.species) }) {
				w.affects = append(w.affects, int32(j))
			}
		}
		if paired[i] {
			continue
		}
		back := int32(none)
		for j := i + 1; j < len(ways) && back == none; j++ {
			if !paired[j] && w.undoes(&ways[j]) {
				back, paired[j] = int32(j), true
			}
		}
		c.channels = append(c.channels, c.newChannel(int32(i), back))
	}
	c.findShared()
	return c
}

func (w *way) undoes(other *way) bool {
	return len(w.change) == len(other.change) &&
		!slices.ContainsFunc(w.change, func(t term) bool { return countOf(other.change, t.species) != -t.count })
}

// sides returns the channel's one or two ways.
func (ch *channel) sides() []int32 {
	if ch.back == none {
		return []int32{ch.forward}
	}
	return []int32{ch.forward, ch.back}
}

func (c *cluster) reads(ch *channel, species int32) bool {
	return slices.ContainsFunc(ch.sides(), func(i int32) bool { return slices.Contains(c.ways[i].reads, species) })
}

func (c *cluster) newChannel(forward, back int32) channel {
	ch := channel{forward: forward, back: back, elementary: true, plain: true}
	for _, i := range ch.sides() {
		w := &c.ways[i]
		for _, t := range w.change {
			if slices.Contains(w.reads, t.species) {
				// What is left of a reactant that stands on both sides never runs out.
				ch.plain = ch.plain && t.count == -countOf(w.reactants, t.species)
				ch.elementary = ch.elementary && w.order >= 0
			}
		}
	}
	ch.plain = ch.plain && ch.elementary
	for _, t := range c.ways[forward].change {
		if c.reads(&ch, t.species) {
			ch.felt = append(ch.felt, t)
		}
	}
	return ch
}

func (c *cluster) findShared() {
	var read []int32
	for i := range c.ways {
		read = append(read, c.ways[i].reads...)
	}
	slices.Sort(read)
	for _, species := range slices.Compact(read) {
		s := sharing{species: species}
		for i := range c.channels {
			ch := &c.channels[i]
			if count := countOf(c.ways[ch.forward].change, species); count != 0 {
				s.changers = append(s.changers, changer{int32(i), max(count, -count)})
				continue
			}
			for _, side := range ch.sides() {
				if slices.Contains(c.ways[side].reads, species) {
					s.readers = append(s.readers, side)
				}
			}
		}
		if len(s.changers) > 0 && len(s.changers)+len(s.readers) > 1 {
			c.shared = append(c.shared, s)
		}
	}
}
