package voxel

import (
	"encoding/binary"
	"math"
	"slices"

	"pnsm/internal/base/network"
)

// timing describes the rates that vary with time. The wide kernel is given the others,
// the steady ones, as a Kinetics of their own. There a clamp that varies has level 0,
// and one more reaction, which changes nothing and has no rate, is the pause.
type timing struct {
	// rosters lists the varying channels of each kind of voxel, and the first has none.
	// rosterOf finds them by file number, and roster is the offset of that in a record.
	rosters  [][]varying
	rosterOf []int32
	roster   uintptr
	factors  []factor
	pause    Effect
	masks    []mask
	// time is the index of a law's input.
	time int
}

// varying is a channel whose rate varies with time.
type varying struct {
	effect Effect
	// Without a law, the rate is the product of the parts and a weight. That is the rate
	// of jumps for a species, and otherwise rate × column × the ways to choose the reactants.
	rate      float64
	column    uintptr
	reactants []network.Term
	// With a law, each part is added to one of its inputs.
	law    network.Timed
	inputs []int
	parts  []part
	// plain says that it has no law, and one part, whose factor is shared.
	plain bool
	// gated says that it has a law, which counts only while the column is above 0.
	gated bool
}

// part is scale × a factor: a reaction's own, or the level of a clamp.
type part struct {
	factor int32
	// input is that of the clamped species, or of its sensed sum, or ownFactor.
	input int32
	// file is the neighbour whose columns the factor reads, or here.
	file  int32
	scale float64
}

const ownFactor, here = -1, -1

type factor struct {
	law    network.Timed
	inputs []int
	// shared says that it reads the time alone.
	shared bool
}

// planner holds what is needed while a timing is made.
type planner struct {
	*timing
	store *Store
	given *network.Kinetics
	// clamps has those that vary, by voxel.
	clamps  map[int32][]network.Clamp
	numbers map[network.Timed]int32
}

// splitTimed returns the steady part of k, and sets the rest aside.
func (s *Store) splitTimed(k *network.Kinetics) *network.Kinetics {
	s.timing = nil
	if !s.net.Timed(k) {
		return k
	}
	steady := &network.Kinetics{
		Diffusion: k.Diffusion, Columns: slices.Clone(k.Columns), Clamps: slices.Clone(k.Clamps),
		Reactions: append(slices.Clone(k.Reactions), network.Reaction{Name: "pause"}),
	}
	if len(k.Columns) == 0 { // as without reactions, but the pause has one
		steady.Columns = [][]float64{make([]float64, s.net.Voxels())}
	}
	s.timing = &timing{pause: s.species + int32(len(k.Reactions)), time: s.net.TimeInput(k)}
	p := planner{s.timing, s, k, map[int32][]network.Clamp{}, map[network.Timed]int32{}}
	for i, c := range k.Clamps {
		if c.Varies() {
			p.clamps[c.Voxel] = append(p.clamps[c.Voxel], c)
			steady.Clamps[i].Level, steady.Clamps[i].Factor = 0, nil
		}
	}
	for i := range k.Reactions {
		if r := &steady.Reactions[i]; s.net.Varies(k, r) {
			r.Rate, r.Law, r.Factor = 0, nil, nil
		}
	}
	p.makeRosters(steady)
	s.thinner = newThinner(s.timing)
	return steady
}

// makeRosters also takes each steady law out of the voxels where a clamp makes it vary.
func (p *planner) makeRosters(steady *network.Kinetics) {
	p.rosters, p.rosterOf = [][]varying{nil}, make([]int32, p.store.net.Voxels())
	known := map[string]int32{"": 0}
	// Far from the clamps, only the reactions that read the time can vary.
	var all, timed []int
	for i := range p.given.Reactions {
		all = append(all, i)
		if p.store.net.Varies(p.given, &p.given.Reactions[i]) {
			timed = append(timed, i)
		}
	}
	var roster []varying
	var key []byte
	for f := range int32(len(p.rosterOf)) {
		levels, reactions := p.levelsSeen(f), timed
		if len(levels) > 0 {
			reactions = all
		}
		roster = appendClamps(roster[:0], levels)
		for _, i := range reactions {
			c, varies := p.reaction(i, f, levels)
			if !varies {
				continue
			}
			roster = append(roster, c)
			if r := &steady.Reactions[i]; r.Law != nil {
				p.exclude(steady, r, p.given.Reactions[i].Column, f)
			}
		}
		key = appendKey(key[:0], roster)
		number, seen := known[string(key)]
		if !seen {
			for i := range roster {
				c := &roster[i]
				c.plain = c.law == nil && len(c.parts) == 1 && p.factors[c.parts[0].factor].shared
			}
			number = int32(len(p.rosters))
			known[string(key)], p.rosters = number, append(p.rosters, slices.Clone(roster))
		}
		p.rosterOf[f] = number
	}
}

// exclude takes a voxel out of a steady law's region. The law gets a column of its own,
// which comes after all that any law reads.
func (p *planner) exclude(steady *network.Kinetics, r *network.Reaction, given int, f int32) {
	if r.Column == given {
		r.Column, steady.Columns = len(steady.Columns), append(steady.Columns, slices.Clone(steady.Columns[given]))
		if isLive(p.given, given) {
			p.masks = append(p.masks, mask{r.Column, given})
		}
	}
	steady.Columns[r.Column][f] = excluded
}

// levelsSeen returns the varying levels in a voxel, and those that it senses.
func (p *planner) levelsSeen(f int32) (levels []part) {
	for _, c := range p.clamps[f] {
		levels = append(levels, part{p.number(c.Factor), int32(c.Species), here, c.Level})
	}
	net := p.store.net
	if len(net.Sensed) == 0 {
		return levels
	}
	for _, neighbour := range net.Adjacent.Row(f) {
		for _, c := range p.clamps[neighbour] {
			if i := slices.Index(net.Sensed, c.Species); i >= 0 {
				levels = append(levels, part{p.number(c.Factor), p.store.species + int32(i), neighbour, c.Level})
			}
		}
	}
	return levels
}

// appendClamps adds a channel for each of a voxel's own levels: its jumps.
func appendClamps(roster []varying, levels []part) []varying {
	for _, level := range levels {
		if level.file == here {
			roster = append(roster, varying{effect: level.input, parts: []part{level}})
		}
	}
	return roster
}

// reaction returns a reaction's channel in a voxel, if it varies there.
func (p *planner) reaction(i int, f int32, levels []part) (c varying, varies bool) {
	r := &p.given.Reactions[i]
	live := isLive(p.given, r.Column)
	if !live && !(p.given.Columns[r.Column][f] > 0) {
		return c, false
	}
	c.effect = p.store.species + int32(i)
	if r.Law != nil {
		c.inputs = r.Law.Inputs()
		for _, level := range levels {
			if slices.Contains(c.inputs, int(level.input)) {
				c.parts = append(c.parts, level)
			}
		}
		if len(c.parts) == 0 && !slices.Contains(c.inputs, p.time) {
			return c, false
		}
		c.law, c.gated, c.column = network.AsTimed(r.Law), live, 8*uintptr(r.Column)
		return c, true
	}
	c.rate, c.column = r.Rate, 8*uintptr(r.Column)
	if r.Factor != nil {
		c.parts = append(c.parts, part{p.number(r.Factor), ownFactor, here, 1})
	}
	for _, term := range r.Reactants {
		at := slices.IndexFunc(levels, func(level part) bool { return level.input == int32(term.Species) })
		if at < 0 {
			c.reactants = append(c.reactants, term)
		} else {
			c.parts = append(c.parts, slices.Repeat(levels[at:at+1], int(term.Count))...)
		}
	}
	return c, len(c.parts) > 0 && r.Rate > 0
}

func (p *planner) number(law network.Timed) int32 {
	number, known := p.numbers[law]
	if !known {
		inputs := law.Inputs()
		shared := !slices.ContainsFunc(inputs, func(i int) bool { return i != p.time })
		number, p.factors = int32(len(p.factors)), append(p.factors, factor{law, inputs, shared})
		p.numbers[law] = number
	}
	return number
}

// appendKey appends what tells a roster from the others.
func appendKey(key []byte, roster []varying) []byte {
	for i := range roster {
		key = binary.AppendVarint(key, int64(roster[i].effect))
		key = binary.AppendVarint(key, int64(len(roster[i].parts)))
		for _, p := range roster[i].parts {
			for _, n := range [...]int64{int64(p.factor), int64(p.input), int64(p.file), int64(math.Float64bits(p.scale))} {
				key = binary.AppendVarint(key, n)
			}
		}
	}
	return key
}

// roster returns v's varying channels.
func (s *Store) roster(v *State) []varying {
	return s.timing.rosters[*field[int32](v, s.timing.roster)]
}
