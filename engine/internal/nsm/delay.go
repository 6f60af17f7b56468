package nsm

import (
	"math"
	"slices"

	"pnsm/channel"
	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
	"pnsm/voxel"
)

// A delayed message has two times. The logs, anti-messages and GVT go by the time of
// its cause, as for any message. The arrival goes by the time when it is due, and only
// that can make it a straggler: the delay is lookahead.

// delays says when an event's molecules arrive. A nil one has no delays.
type delays struct {
	species int32
	// tieBreaks is that constant, except in tests.
	tieBreaks uint32
	// edges has each species' delayed edges, in the store's numbering, or nil.
	edges []*delayedEdges
	// reactions has the delay of each, and the Effect that makes its products.
	reactions []completion
}

type completion struct {
	delay  float64
	effect voxel.Effect
}

// delayedEdges has rows that are sorted, since a graph may have hubs.
type delayedEdges struct {
	network.Graph
	delay []float64
}

// withCompletions returns the delays of k, and k as the store is to see it: with one
// more reaction, of rate 0, for the products of each that may be delayed.
func withCompletions(k *network.Kinetics, file []int32) (*delays, *network.Kinetics) {
	isLate := func(r network.Reaction) bool { return len(r.Later) > 0 }
	hasDelays := func(d network.Diffusion) bool { return d.Operator != nil && d.Operator.Delay != nil }
	if !slices.ContainsFunc(k.Reactions, isLate) && !slices.ContainsFunc(k.Diffusion, hasDelays) {
		return nil, k
	}
	d := noDelays(k)
	longer := *k
	longer.Reactions = slices.Clone(k.Reactions)
	for i, r := range k.Reactions {
		if isLate(r) {
			d.reactions[i] = completion{r.Delay, d.species + int32(len(longer.Reactions))}
			longer.Reactions = append(longer.Reactions, network.Reaction{Name: r.Name, Change: r.Later, Column: r.Column})
		}
	}
	made := map[*network.Operator]*delayedEdges{}
	for s, diffusion := range k.Diffusion {
		if op := diffusion.Operator; hasDelays(diffusion) && made[op] == nil {
			made[op] = renumberDelays(op, file)
		}
		d.edges[s] = made[diffusion.Operator]
	}
	return d, &longer
}

// noDelays returns delays for k that are all 0.
func noDelays(k *network.Kinetics) *delays {
	return &delays{int32(len(k.Diffusion)), tieBreaks, make([]*delayedEdges, len(k.Diffusion)), make([]completion, len(k.Reactions))}
}

func renumberDelays(op *network.Operator, file []int32) *delayedEdges {
	index := inverse(file)
	e := &delayedEdges{Graph: network.Graph{Start: []int32{0}}}
	var row []int32
	for _, f := range file {
		row = row[:0]
		for i := op.Start[f]; i < op.Start[f+1]; i++ {
			row = append(row, i)
		}
		slices.SortFunc(row, func(a, b int32) int { return int(index[op.To[a]] - index[op.To[b]]) })
		for _, i := range row {
			e.To, e.delay = append(e.To, index[op.To[i]]), append(e.delay, op.Delay[i])
		}
		e.Start = append(e.Start, int32(len(e.To)))
	}
	return e
}

func (d *delays) onEdges() bool {
	return slices.ContainsFunc(d.edges, func(e *delayedEdges) bool { return e != nil })
}

// along returns the delay of a species' jump, which is 0 where there is no such edge.
func (d *delays) along(from, to, species int32) float64 {
	e := d.edges[species]
	if e == nil {
		return 0
	}
	i, found := slices.BinarySearch(e.Row(from), to)
	if !found {
		return 0
	}
	return e.delay[int(e.Start[from])+i]
}

// length returns the delay of an event's molecules, or 0.
func (d *delays) length(from, to int32, effect voxel.Effect) float64 {
	switch {
	case effect < d.species:
		return d.along(from, to, effect)
	case int(effect-d.species) < len(d.reactions): // the kernel has effects of its own
		return d.reactions[effect-d.species].delay
	}
	return 0
}

// of returns the arrival that an event leads to, if that is delayed.
func (d *delays) of(key channel.Key, from, to int32, effect voxel.Effect) (a arrival, delayed bool) {
	if d == nil || key.Order&(delayedOrder|3) != 0 {
		return a, false
	}
	delay := d.length(from, to, effect)
	if delay == 0 {
		return a, false
	}
	if effect >= d.species {
		to, effect = from, d.reactions[effect-d.species].effect
	}
	// However short the delay, an arrival is later than its cause.
	due := max(key.Time+delay, math.Nextafter(key.Time, math.Inf(1)))
	mixed := (math.Float64bits(key.Time)*random.Step + uint64(from)) * random.Step
	return arrival{due, delayedOrder | uint32(mixed>>32)&d.tieBreaks, to, effect}, true
}

// news returns what a notification tells. A completion is told like any reaction.
func (d *delays) news(order uint32, from int32, effect voxel.Effect) voxel.News {
	if order&3 == 2 {
		return d.newsOf(from, effect)
	}
	return voxel.News{From: from, Effect: effect}
}

// newsOf returns the news of an arrival at a voxel: of a molecule, or of a reaction's delayed products.
func (d *delays) newsOf(at int32, effect voxel.Effect) voxel.News {
	return voxel.News{From: at, Effect: effect, Arrived: d == nil || effect < d.species}
}

// dispatch sends off what the event in a record delays, if anything.
func (lp *process) dispatch(r *record) {
	a, delayed := lp.delays.of(r.key(), r.from(), r.to, r.effect)
	if !delayed || r.prevFrom == absent {
		return
	}
	lp.store.CheckDelay(lp.store.At(r.from()), r.time, lp.delays.length(r.from(), r.to, r.effect))
	if lp.store.Faulty() {
		lp.noteFaults(r, lp.store.TakeFaults()...)
	}
	switch {
	case lp.owners[a.to] != lp.id:
		lp.send(r.key(), r.from(), r.to, r.effect)
	default:
		lp.await(a)
		lp.bound = min(lp.bound, a.time)
	}
}

// await makes an arrival pending, and reports whether it was a straggler.
func (lp *process) await(a arrival) bool {
	straggles := a.time <= lp.history.latest && lp.rollBackFor(a.to, lp.store.At(a.to), a.key())
	lp.transit.add(a)
	return straggles
}

// complete performs the earliest delayed arrival.
func (lp *process) complete(slot uint32) {
	a := lp.transit.shift()
	dest := lp.recordArrival(slot, channel.Key{Time: a.time, Order: a.order}, 0, a.to, a.effect)
	lp.store.Complete(dest, a.effect, a.time)
	lp.queue.move(a.to, dest)
	lp.conclude(&lp.history.records[slot])
	lp.setBound()
}
