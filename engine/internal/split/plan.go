package split

import (
	"slices"

	"pnsm/internal/base/network"
)

// plan is one Kinetics, as the method reads it.
type plan struct {
	*geometry
	net      *network.Network
	kinetics *network.Kinetics
	species  []species
	// movers lists the species that diffuse, and followed also those that are sensed.
	movers, followed []int32
	// chemistry has each voxel's. Voxels with the same reactions and clamps share one.
	chemistry []*chemistry
	// uniform has each block's, or nil if its voxels differ.
	uniform []*chemistry
	// reacts says that some voxel has a reaction, and timed that a rate or a level follows time.
	reacts, timed bool
	// exposed says that some voxel's law reads a species that diffuses.
	exposed bool
	// mixing is the fastest pace, per second, of a species that both moves and reacts.
	mixing float64
	// courses lists the clamps that follow time.
	courses []network.Clamp
	// timeInput is the index of the time among a law's inputs, and firstColumn that of the columns.
	timeInput, firstColumn int
	// surveyWork is about the work of a survey.
	surveyWork uint64
}

type species struct {
	// routes is nil if it does not move.
	routes *routes
	scale  float64
	// levels has its level in each voxel, or free. It is nil if the species has no clamp.
	levels []float64
	sensed bool
	// drift is that of its routes, per second.
	drift float64
}

// free is the level of a site that has no clamp.
const free = -1

func (s *species) clampedIn(v int32) bool { return s.levels != nil && s.levels[v] != free }

// newPlan takes what routes it can from an earlier plan, which may be nil.
func newPlan(g *geometry, net *network.Network, k *network.Kinetics, earlier *plan) *plan {
	p := &plan{geometry: g, net: net, kinetics: k, species: make([]species, len(net.Species)), timed: net.Timed(k), timeInput: net.TimeInput(k)}
	p.firstColumn = p.timeInput - len(k.Columns)
	for i, d := range k.Diffusion {
		s := &p.species[i]
		s.sensed = slices.Contains(net.Sensed, i)
		if d.Operator != nil && len(d.Operator.To) > 0 && d.Scale != 0 {
			s.routes, s.scale = p.routesOf(d.Operator, earlier), d.Scale
			p.movers = append(p.movers, int32(i))
			if i < len(net.Motions) && net.Motions[i] != "" { // for the others, only walls push to one side
				s.drift = s.routes.drift(net.Positions) * s.scale
			}
		}
		if s.routes != nil || s.sensed {
			p.followed = append(p.followed, int32(i))
		}
	}
	for _, c := range k.Clamps {
		s := &p.species[c.Species]
		if s.levels == nil {
			s.levels = slices.Repeat([]float64{free}, int(g.voxels))
		}
		s.levels[g.index[c.Voxel]] = c.Level
		if c.Varies() {
			p.courses = append(p.courses, c)
		}
	}
	p.classify()
	return p
}

func (p *plan) routesOf(op *network.Operator, earlier *plan) *routes {
	for _, known := range []*plan{p, earlier} {
		for i := 0; known != nil && i < len(known.species); i++ {
			if r := known.species[i].routes; r != nil && r.operator == op {
				return r
			}
		}
	}
	return newRoutes(p.geometry, op)
}

// classify gives each voxel its chemistry.
func (p *plan) classify() {
	k, known := p.kinetics, map[string]*chemistry{}
	live := make([]bool, len(k.Columns))
	for _, c := range k.Live {
		live[c] = true
	}
	p.chemistry = make([]*chemistry, p.voxels)
	var key []byte
	for v, f := range p.file {
		acts := func(column int) bool { return live[column] || k.Columns[column][f] > 0 }
		key = key[:0]
		for c := range k.Columns {
			key = append(key, flag(acts(c)))
		}
		for s := range p.species {
			key = append(key, flag(p.species[s].clampedIn(int32(v))))
		}
		c := known[string(key)]
		if c == nil {
			c = p.newChemistry(int32(v), acts)
			known[string(key)] = c
		}
		p.chemistry[v] = c
		p.reacts = p.reacts || len(c.clusters) > 0
		p.surveyWork += uint64(3*costWay*c.ways + costSite*len(c.followed) + 2*costScan*len(p.movers))
	}
	for block := range slices.Chunk(p.chemistry, blockVoxels) {
		c := block[0]
		if slices.ContainsFunc(block, func(other *chemistry) bool { return other != c }) {
			c = nil
		}
		p.uniform = append(p.uniform, c)
	}
}

// blockRests reports that nothing can react in the block that begins at a voxel.
func (p *plan) blockRests(counts []int32, first int32) bool {
	c := p.uniform[first/blockVoxels]
	if c == nil || c.restless {
		return false
	}
	for _, site := range c.keys {
		// Beyond the column's end lies the next species, in another LP's voxels.
		if !emptyBlock(counts[site+int(first) : site+int(p.voxels)]) {
			return false
		}
	}
	return true
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// coupled reports whether voxels act on each other.
func (p *plan) coupled() bool { return len(p.followed) > 0 }

// setColumns fills in the columns that a law reads in a voxel.
func (p *plan) setColumns(inputs []float64, reads []int, v int32) {
	for _, i := range reads {
		if i >= p.firstColumn && i < p.timeInput {
			inputs[i] = p.kinetics.Columns[i-p.firstColumn][p.file[v]]
		}
	}
}
