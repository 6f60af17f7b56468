package paths

import (
	"math"
	"slices"

	"pnsm/engine/internal/paths/lanes"
	"pnsm/internal/base/network"
)

// plan is a Kinetics, sorted by what each reaction needs. Voxels are numbered
// along the curve. Nothing in it is written once it is made, but for the bounds on
// rates that vary, between windows.
type plan struct {
	*geometry
	kinetics *network.Kinetics
	species  []species
	channels []channel
	// sources and laws list the channels of those kinds, and tracked the species.
	sources, laws, tracked []int32
	// longest is the longest window that the rates allow, in seconds.
	longest float64
	timing
}

// species is what its molecules can do.
type species struct {
	table *lanes.Table
	// jumpRate is the mean over the voxels that a molecule can leave, and
	// fastestJump the largest.
	jumpRate, fastestJump float64
	// alone lists its first-order channels. aloneRate bounds their sum.
	alone     []int32
	aloneRate float64
	// sustainedRate bounds how fast they go on among a molecule's heirs.
	sustainedRate float64
	// certain says that it has one such channel, with one rate everywhere, and
	// uneven that in places most rings of its clock are in vain.
	certain, uneven bool
	// varies says that one of them varies with time.
	varies   bool
	pairings []pairing
	// laws lists the channels with a law that reads or consumes it.
	laws []int32
	// tracked says that some channel must know where its molecules are, and fragile
	// that such a channel may consume one. seeks says that some pairing does.
	tracked, fragile, seeks bool
	// rests says that its molecules do nothing unless another comes for them. Those
	// that a window begins with are then not laid, but stay a count.
	rests bool
	// levels is nil without clamps, and otherwise negative where there is none.
	// clamped lists the other voxels, in order.
	levels  []float64
	clamped []int32
	// factors is nil unless some level varies, and then has the number of each one's factor.
	factors []int32
}

func (s *species) clampedIn(v int32) bool { return s.levels != nil && s.levels[v] >= 0 }

// clampedAmong returns the clamped voxels from first up to end.
func (s *species) clampedAmong(first, end int32) []int32 {
	i, _ := slices.BinarySearch(s.clamped, first)
	j, _ := slices.BinarySearch(s.clamped, end)
	return s.clamped[i:j]
}

// crowd returns how many of the molecules in some sites must be laid, and the most
// in one site of the others.
func (p *plan) crowd(sites []int32) (laid int64, resting int32) {
	for s := range p.species {
		if counts := all(p, sites, int32(s)); p.species[s].rests {
			resting = max(resting, slices.Max(counts))
		} else {
			laid += network.Population(counts)
		}
	}
	return laid, resting
}

// emptyClamps discards the molecules that have ended in clamped voxels.
func (p *plan) emptyClamps(sites []int32, first, end int32) {
	for s := range p.species {
		for _, v := range p.species[s].clampedAmong(first, end) {
			sites[p.site(int32(s), v)] = 0
		}
	}
}

// pairing is a species' side of a second-order channel.
type pairing struct {
	channel, partner int32
	// side is the species' place among the reactants. The first one seeks: its
	// visits look for the partner's.
	side int32
}

type kind uint8

const (
	// source needs no molecule, and leak is a jump out of a clamped voxel.
	source kind = iota
	leak
	alone
	pair
	// byLaw is any other law, and mass action beyond second order.
	byLaw
)

// channel is a reaction, or the part of one that has some reactants clamped.
type channel struct {
	kind     kind
	reaction *network.Reaction
	// rate × column[v] is the rate of each molecule, or ordered pair, in voxel v.
	rate   float64
	column []float64
	// reactants are the molecules of a first- or second-order channel, and
	// consumes says which of them it uses up.
	reactants [2]int32
	consumes  [2]bool
	// takes and products are the two signs of the net change.
	takes, products []network.Term
	// multiplies says that more molecules come out than go in.
	multiplies bool
	// reads lists the species that a law reads or takes.
	reads []int32
	// total, mean and highest are of the column. The mean leaves out its zeros.
	total, mean, highest float64

	// course is nil unless the channel varies with time and has no law. Then rate and column
	// are bounds for the window in hand.
	course *course
	// timed says that a channel of kind byLaw varies. It then has its law or else the number
	// of its factor, and a few of its voxels.
	timed   bool
	law     network.Timed
	factor  int32
	samples []int32
	// inputs are those of its law.
	inputs []int
}

func (c *channel) sumUp() {
	c.total, c.mean = sumAndMean(c.column)
	c.highest = slices.Max(c.column)
}

// sample returns up to some number of the channel's voxels, evenly spread.
func (c *channel) sample(most int) (voxels []int32) {
	region := c.region()
	n := min(len(region), most)
	for i := range n {
		voxels = append(voxels, region[i*len(region)/n])
	}
	return voxels
}

func (c *channel) region() (voxels []int32) {
	for v, share := range c.column {
		if share > 0 {
			voxels = append(voxels, int32(v))
		}
	}
	return voxels
}

func (c *channel) rateIn(v int32) float64 { return float64(c.rate * c.column[v]) }

func newPlan(g *geometry, net *network.Network, k *network.Kinetics) *plan {
	p := &plan{geometry: g, kinetics: k, species: make([]species, len(k.Diffusion))}
	p.timing = timing{timed: net.Timed(k), time: net.TimeInput(k), factors: make([]factor, 1)}
	p.addClamps()
	p.addJumps()
	for i := range k.Reactions {
		p.addReaction(&k.Reactions[i])
	}
	for i := range p.species {
		p.completeSpecies(int32(i))
	}
	p.findSustainedRates()
	p.longest = p.longestWindow()
	return p
}

func (p *plan) addClamps() {
	for _, c := range p.kinetics.Clamps {
		s := &p.species[c.Species]
		if s.levels == nil {
			s.levels = slices.Repeat([]float64{-1}, p.voxels)
		}
		v := p.index[c.Voxel]
		s.levels[v], s.clamped = c.Level, append(s.clamped, v)
		if !c.Varies() {
			continue
		}
		if s.factors == nil {
			s.factors = make([]int32, p.voxels)
		}
		s.factors[v] = p.number(c.Factor)
	}
	for i := range p.species {
		slices.Sort(p.species[i].clamped)
	}
}

// addJumps gives each species its table. A clamped voxel keeps what arrives, until
// the window's end discards it, and sends out molecules of its own.
func (p *plan) addJumps() {
	p.keepOperators(p.kinetics.Diffusion)
	for i, d := range p.kinetics.Diffusion {
		s, op := &p.species[i], p.operator(d.Operator)
		s.table, s.jumpRate, s.fastestJump = op.table, op.mean*d.Scale, op.fastest*d.Scale
		p.addLevels(int32(i), op.exits)
		if s.levels == nil || s.jumpRate == 0 {
			continue
		}
		s.table = op.table.Trapping(s.clamped)
		column := make([]float64, p.voxels)
		for _, v := range s.clamped {
			column[v] = s.levels[v] * op.exits[v]
		}
		p.addVarying(channel{kind: leak, rate: d.Scale, column: column, products: []network.Term{{Species: i, Count: 1}}}, nil, []int32{int32(i)})
	}
}

func (p *plan) addReaction(r *network.Reaction) {
	c := channel{reaction: r, rate: r.Rate, column: p.column(p.kinetics.Columns[r.Column])}
	for _, t := range r.Change {
		if t.Count > 0 {
			c.products = append(c.products, t)
		} else {
			c.takes = append(c.takes, network.Term{Species: t.Species, Count: -t.Count})
		}
	}
	if r.Law != nil || molecules(r.Reactants) > 2 {
		p.addLaw(c)
		return
	}
	// Each set of reactants that are clamped in some voxel gives a channel of
	// lower order there.
	for held := range 1 << len(r.Reactants) {
		p.addMassAction(c, held)
	}
}

func molecules(terms []network.Term) (n int64) {
	for _, t := range terms {
		n += int64(t.Count)
	}
	return n
}

// addMassAction adds the part of c in the voxels where just the reactants in the
// set held are clamped.
func (p *plan) addMassAction(c channel, held int) {
	var free, levels []int32
	for i, t := range c.reaction.Reactants {
		s, isHeld := &p.species[t.Species], held>>i&1 != 0
		if s.levels != nil {
			c.column = s.restrict(c.column, isHeld, t.Count)
		} else if isHeld {
			return
		}
		each := slices.Repeat([]int32{int32(t.Species)}, int(t.Count))
		if isHeld {
			levels = append(levels, each...)
		} else {
			free = append(free, each...)
		}
	}
	// A seeker's ticks miss less often if its partner changes voxel less.
	if len(free) == 2 && p.species[free[0]].jumpRate < p.species[free[1]].jumpRate {
		slices.Reverse(free)
	}
	c.kind = [...]kind{source, alone, pair}[len(free)]
	balance := molecules(c.products)
	for side, s := range free {
		c.reactants[side] = s
		earlier := int32(slices.Index(free, s))
		c.consumes[side] = slices.ContainsFunc(c.takes, func(t network.Term) bool {
			return t.Species == int(s) && t.Count > int32(side)-earlier
		})
		if c.consumes[side] {
			balance--
		}
	}
	c.multiplies = balance > 0
	p.addVarying(c, []int32{p.number(c.reaction.Factor)}, levels)
}

// restrict returns a column that is 0 unless the species is clamped, or unless it
// is not. A clamped reactant contributes a power of its level.
func (s *species) restrict(column []float64, held bool, power int32) []float64 {
	column = slices.Clone(column)
	for v, level := range s.levels {
		switch {
		case held != (level >= 0):
			column[v] = 0
		case held:
			for range power {
				column[v] *= level
			}
		}
	}
	return column
}

func (p *plan) addLaw(c channel) {
	c.kind = byLaw
	if law := c.reaction.Law; law != nil {
		c.rate, c.inputs = 1, law.Inputs()
		for _, i := range c.inputs {
			if i < len(p.species) {
				c.reads = append(c.reads, int32(i))
			} else if i != p.time {
				p.column(p.kinetics.Columns[i-len(p.species)])
			}
		}
	} else {
		for _, t := range c.reaction.Reactants {
			c.reads = append(c.reads, int32(t.Species))
		}
	}
	for _, t := range c.takes {
		c.reads = append(c.reads, int32(t.Species))
	}
	slices.Sort(c.reads)
	c.reads = slices.Compact(c.reads)
	p.noteTime(&c)
	p.add(c)
}

// add files a channel under its species, unless it can never fire.
func (p *plan) add(c channel) {
	if c.rate == 0 || !slices.ContainsFunc(c.column, func(x float64) bool { return x > 0 }) {
		return
	}
	id := int32(len(p.channels))
	c.sumUp()
	p.channels = append(p.channels, c)
	switch c.kind {
	case source, leak:
		p.sources = append(p.sources, id)
	case alone:
		s := &p.species[c.reactants[0]]
		s.alone = append(s.alone, id)
	case pair:
		for side, i := range c.reactants {
			s := &p.species[i]
			s.pairings = append(s.pairings, pairing{channel: id, partner: c.reactants[1-side], side: int32(side)})
			s.seeks, s.fragile = s.seeks || side == 0, s.fragile || c.consumes[side]
		}
	case byLaw:
		p.laws = append(p.laws, id)
		for _, i := range c.reads {
			p.species[i].laws = append(p.species[i].laws, id)
		}
		for _, t := range c.takes {
			p.species[t.Species].fragile = true
		}
	}
}

func (p *plan) completeSpecies(i int32) {
	s := &p.species[i]
	s.tracked = len(s.pairings)+len(s.laws) > 0
	if s.tracked {
		p.tracked = append(p.tracked, i)
	}
	if len(s.alone) == 0 {
		s.rests = s.jumpRate == 0 && !s.seeks
		return
	}
	p.rateAlone(i)
}

// rateAlone sets what follows from the rates of a species' first-order channels.
func (p *plan) rateAlone(i int32) {
	s := &p.species[i]
	s.aloneRate = 0
	least, leastAtHome := math.Inf(1), math.Inf(1)
	for v := range int32(p.voxels) {
		total := 0.0
		for _, c := range s.alone {
			total += p.channels[c].rateIn(v)
		}
		s.aloneRate, least = max(s.aloneRate, total), min(least, total)
		if p.lives(i, v) && !s.clampedIn(v) {
			leastAtHome = min(leastAtHome, total)
		}
	}
	s.certain = len(s.alone) == 1 && least == s.aloneRate && !s.varies
	s.uneven = leastAtHome < s.aloneRate/2 || s.varies
}

// sumAndMean returns the sum of some values, and the mean of those that are not 0.
func sumAndMean(values []float64) (sum, mean float64) {
	n := 0
	for _, x := range values {
		if x != 0 {
			sum, n = sum+x, n+1
		}
	}
	return sum, sum / float64(max(n, 1))
}
