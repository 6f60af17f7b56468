package mean

import (
	"cmp"
	"fmt"
	"slices"

	"pnsm/internal/base/network"
)

// plan is a Kinetics, laid out for the vectors.
type plan struct {
	grid
	geometry
	net      *network.Network
	kinetics *network.Kinetics
	columns  [][]float64
	movers   []mover
	// tables has the jumps of each operator, which the next plan may take over.
	tables   map[*network.Operator]*jumps
	channels []channel
	// active has, by chunk, the channels that have work there.
	active [][]activity
	// clamps has those of each chunk.
	clamps [][]clamp
	// courses lists the laws and the factors that read the time.
	courses []*course
	// moves says that some species does, and timeInput is the time's place among a law's inputs.
	moves     bool
	timeInput int
	// signed says that amounts and laws may be below zero, as in the equations of an SBML file.
	signed bool
	// hasLaws says that some reaction has a law in place of mass action.
	hasLaws bool
}

// channel is the reactions that make one change or its opposite. Their rates are netted
// before they touch a species, so a fast equilibrium's rounding changes no conserved sum.
type channel struct {
	change    []network.Term
	reactions []*reaction
	// reads lists the species on which the net rate depends within a voxel. The slopes by
	// them are the rows of a table, from firstSlope on.
	reads      []int
	firstSlope int
}

type reaction struct {
	*network.Reaction
	// sign is −1 if it runs against its channel.
	sign float64
	// operands has the reactants of mass action, one for each molecule.
	operands []operand
	// reads lists the species that its rate reads, and consumed those of them that it lessens.
	reads, consumed []int
	// factor is nil unless it has one.
	factor *course
	// runs has, by chunk, the voxels where it may happen.
	runs [][]span
}

// operand is a molecule that mass action needs. If the reaction consumes it, an amount
// below zero turns the reaction round, which mends the amount and keeps the rate smooth.
// Otherwise such an amount counts as zero, or it could multiply.
type operand struct {
	species  int
	consumed bool
}

// activity is a channel and the voxels of a chunk outside which it has no rate.
type activity struct {
	*channel
	voxels span
}

type clamp struct {
	voxel, species int
	level          float64
	factor         *course
}

// course is a law or a factor that reads the time.
type course struct {
	network.Timed
	// uniform says that it reads nothing else, and value is then its value at the time of
	// the evaluation under way. readsAmounts says that it reads the state.
	uniform, readsAmounts bool
	value                 float64
	// runs has, by chunk, the voxels where it is used.
	runs [][]span
	// user names the first reaction or clamp that has it, and a voxel of that.
	user fault
}

// newPlan takes the plan before it, or nil.
func newPlan(net *network.Network, g geometry, k *network.Kinetics, old *plan) *plan {
	p := &plan{grid: newGrid(net.Voxels(), len(net.Species)), geometry: g, net: net, kinetics: k, timeInput: net.TimeInput(k)}
	p.signed = net.Continuous
	for _, column := range k.Columns {
		p.columns = append(p.columns, g.ordered(column))
	}
	p.addMovers(old)
	p.addChannels()
	p.addClamps()
	p.listSites()
	return p
}

func (p *plan) addMovers(old *plan) {
	p.movers, p.tables = make([]mover, p.species), map[*network.Operator]*jumps{}
	for s, d := range p.kinetics.Diffusion {
		if d.Operator == nil || d.Scale == 0 || len(d.Operator.To) == 0 {
			continue
		}
		j := p.tables[d.Operator]
		if j == nil && old != nil {
			j = old.tables[d.Operator]
		}
		if j == nil {
			j = newJumps(p.voxels, p.edgesOf(d.Operator))
		}
		p.tables[d.Operator], p.movers[s], p.moves = j, mover{j, d.Scale}, true
		for v := range p.voxels {
			if j.joined(v) {
				p.enliven(s, span{v, v + 1})
			}
		}
	}
}

func (p *plan) addChannels() {
	p.channels = groupChannels(p.kinetics, p.species)
	p.active = make([][]activity, p.chunks())
	byColumn := map[int][][]span{}
	for i := range p.channels {
		ch := &p.channels[i]
		for _, r := range ch.reactions {
			p.place(r, byColumn)
			p.hasLaws = p.hasLaws || r.Law != nil
		}
		for c := range p.active {
			var voxels span
			for _, r := range ch.reactions {
				for _, run := range r.runs[c] {
					voxels = voxels.hull(run)
				}
			}
			if voxels.empty() {
				continue
			}
			p.active[c] = append(p.active[c], activity{ch, voxels})
			for _, t := range ch.change {
				p.enliven(t.Species, voxels)
			}
		}
	}
}

// groupChannels leaves out the reactions that can do nothing.
func groupChannels(k *network.Kinetics, species int) (channels []channel) {
	index := map[string]int{}
	for i := range k.Reactions {
		source := &k.Reactions[i]
		if len(source.Change) == 0 || source.Law == nil && source.Rate == 0 {
			continue
		}
		r, change := newReaction(source, species), slices.Clone(source.Change)
		slices.SortFunc(change, func(a, b network.Term) int { return cmp.Compare(a.Species, b.Species) })
		if change[0].Count < 0 {
			r.sign = -1
			for j := range change {
				change[j].Count = -change[j].Count
			}
		}
		key := fmt.Sprint(change)
		if _, known := index[key]; !known {
			index[key], channels = len(channels), append(channels, channel{change: change})
		}
		ch := &channels[index[key]]
		ch.reactions, ch.reads = append(ch.reactions, r), append(ch.reads, r.reads...)
	}
	slopes := 0
	for i := range channels {
		ch := &channels[i]
		slices.Sort(ch.reads)
		ch.reads, ch.firstSlope = slices.Compact(ch.reads), slopes
		slopes += len(ch.reads)
	}
	return channels
}

// slopesOf returns the number of rows in the table of slopes.
func slopesOf(channels []channel) (rows int) {
	for i := range channels {
		rows += len(channels[i].reads)
	}
	return rows
}

func newReaction(source *network.Reaction, species int) *reaction {
	r := &reaction{Reaction: source, sign: 1}
	if r.Law != nil {
		r.reads = slices.DeleteFunc(slices.Clone(r.Law.Inputs()), func(input int) bool { return input >= species })
	} else {
		for _, t := range r.Reactants {
			r.reads = append(r.reads, t.Species)
			r.operands = append(r.operands, slices.Repeat([]operand{{t.Species, r.lessens(t.Species)}}, int(t.Count))...)
		}
	}
	r.consumed = slices.DeleteFunc(slices.Clone(r.reads), func(s int) bool { return !r.lessens(s) })
	return r
}

func (r *reaction) lessens(species int) bool {
	return slices.ContainsFunc(r.Change, func(t network.Term) bool { return t.Species == species && t.Count < 0 })
}

// place finds where a reaction may happen, and notes what of it reads the time.
func (p *plan) place(r *reaction, byColumn map[int][][]span) {
	switch {
	case slices.Contains(p.kinetics.Live, r.Column):
		// The column's values will change, but the species stay in their regions.
		terms := slices.Concat(r.Reactants, r.Change)
		r.runs = p.runsWhere(func(v int) bool {
			return !slices.ContainsFunc(terms, func(t network.Term) bool { return homeShare(p.net, t.Species, p.file[v]) == 0 })
		})
	case byColumn[r.Column] == nil:
		r.runs = p.runsWhere(func(v int) bool { return p.columns[r.Column][v] > 0 })
		byColumn[r.Column] = r.runs
	default:
		r.runs = byColumn[r.Column]
	}
	switch {
	case r.Law == nil && r.Factor != nil:
		r.factor = p.courseOf(r.Factor, p.userOf(r))
		for c, runs := range r.runs {
			r.factor.use(c, runs...)
		}
	case p.net.Varies(p.kinetics, r.Reaction):
		law := p.newCourse(network.AsTimed(r.Law), p.userOf(r))
		law.runs = r.runs
	}
}

func (p *plan) userOf(r *reaction) fault {
	user := fault{Reaction: r.Reaction}
	if runs := slices.Concat(r.runs...); len(runs) > 0 {
		user.Voxel = p.file[runs[0].from]
	}
	return user
}

func (p *plan) runsWhere(holds func(voxel int) bool) [][]span {
	runs := make([][]span, p.chunks())
	for v := range p.voxels {
		if holds(v) {
			runs[v/chunkVoxels] = extend(runs[v/chunkVoxels], v)
		}
	}
	return runs
}

// extend adds a voxel to some runs.
func extend(runs []span, v int) []span {
	if last := len(runs) - 1; last >= 0 && runs[last].to == v {
		runs[last].to++
		return runs
	}
	return append(runs, span{v, v + 1})
}

func (p *plan) newCourse(law network.Timed, user fault) *course {
	inputs := law.Inputs()
	c := &course{
		Timed: law, user: user, runs: make([][]span, p.chunks()),
		uniform:      !slices.ContainsFunc(inputs, func(i int) bool { return i != p.timeInput }),
		readsAmounts: slices.ContainsFunc(inputs, func(i int) bool { return i < p.species+len(p.net.Sensed) }),
	}
	p.courses = append(p.courses, c)
	return c
}

// courseOf returns the one course of a factor.
func (p *plan) courseOf(factor network.Timed, user fault) *course {
	for _, c := range p.courses {
		if c.Timed == factor {
			return c
		}
	}
	return p.newCourse(factor, user)
}

func (c *course) use(chunk int, runs ...span) {
	for _, run := range runs {
		if !c.uniform && !slices.Contains(c.runs[chunk], run) {
			c.runs[chunk] = append(c.runs[chunk], run)
		}
	}
}

func (p *plan) addClamps() {
	p.clamps = make([][]clamp, p.chunks())
	for _, source := range p.kinetics.Clamps {
		v := int(p.index[source.Voxel])
		k, c := clamp{voxel: v, species: source.Species, level: source.Level}, v/chunkVoxels
		if source.Varies() {
			k.factor = p.courseOf(source.Factor, fault{Voxel: source.Voxel, Species: source.Species, Level: source.Factor})
			k.factor.use(c, span{v, v + 1})
		}
		p.clamps[c] = append(p.clamps[c], k)
	}
}

// emptyClamps zeroes a vector at a chunk's clamped sites.
func (p *plan) emptyClamps(x []float64, c int) {
	for i := range p.clamps[c] {
		k := &p.clamps[c][i]
		x[k.species*p.voxels+k.voxel] = 0
	}
}

func (p *plan) timed() bool { return len(p.courses) > 0 }
