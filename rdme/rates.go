package rdme

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"pnsm/internal/base/network"
)

// rates makes the Kinetics for given values of the parameters, and remembers
// them, since every replicate goes through the same ones.
type rates struct {
	c *compiler
	// uses lists the parameters that some rate or level reads.
	uses []int
	// cache is keyed by the bits of their values. A stored map is never written,
	// so the workers of an ensemble share it without a lock.
	cache atomic.Pointer[ratesCache]

	mu sync.Mutex // guards c.operators, and the replacement of cache
}

type ratesCache map[string]*network.Kinetics

func newRates(c *compiler) *rates {
	r := &rates{c: c}
	r.cache.Store(&ratesCache{})
	p := &c.parameters
	for _, reaction := range c.reactions {
		r.uses = append(append(r.uses, p.usedBy(reaction.source.Rate)...), p.usedBy(reaction.source.Propensity)...)
		r.uses = append(r.uses, p.usedBy(reaction.source.Delay)...)
	}
	for _, z := range slices.Concat(c.diffusion...) {
		r.uses = append(r.uses, p.usedBy(z.value)...)
	}
	for _, s := range c.model.Species {
		for _, component := range s.Velocity {
			r.uses = append(r.uses, p.usedBy(component)...)
		}
	}
	for _, k := range c.clamps {
		r.uses = append(r.uses, p.usedBy(k.Level)...)
	}
	for _, e := range c.model.Voltage.Uses() {
		r.uses = append(r.uses, p.usedBy(e)...)
	}
	r.uses = p.withTimedUses(r.uses)
	slices.Sort(r.uses)
	r.uses = slices.Compact(r.uses)
	return r
}

const (
	// fewestKinetics serves a pulse that goes on and off, on any mesh.
	fewestKinetics = 2
	// cachedEntries is the voxels and reactions that further ones may have in all,
	// which is a few megabytes.
	cachedEntries = 100_000
	// mostKinetics keeps it cheap to copy the cache, as each addition does.
	mostKinetics = 256
)

// capacity returns how many Kinetics to remember. Each may hold tables as large
// as the mesh, so memory stays bounded however many events there are.
func (r *rates) capacity() int {
	return min(mostKinetics, fewestKinetics+cachedEntries/(r.c.net.Voxels()+len(r.c.reactions)))
}

// at returns the Kinetics from the step at a time on.
func (r *rates) at(values []float64, since float64) (*network.Kinetics, error) {
	key := make([]byte, 0, 256) // on the stack for most models
	for _, i := range r.uses {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(values[i]))
	}
	for i := range r.c.clamps {
		if k := &r.c.clamps[i]; k.switches() && k.holds(since) {
			key = binary.LittleEndian.AppendUint32(key, uint32(i))
		}
	}
	if k := (*r.cache.Load())[string(key)]; k != nil {
		return k, nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	cache := *r.cache.Load()
	if k := cache[string(key)]; k != nil {
		return k, nil
	}
	k, err := r.build(values, since)
	if err != nil {
		return nil, err
	}
	cache = maps.Clone(cache)
	if len(cache) >= r.capacity() {
		clear(cache)
		maps.DeleteFunc(r.c.operators.zoned, func(_ string, op *network.Operator) bool {
			return !slices.ContainsFunc(k.Diffusion, func(d network.Diffusion) bool { return d.Operator == op })
		})
	}
	cache[string(key)] = k
	r.cache.Store(&cache)
	return k, nil
}

func (r *rates) build(values []float64, since float64) (_ *network.Kinetics, err error) {
	c := r.c
	t := c.newTables(values)
	if err := t.addReactions(); err != nil {
		return nil, err
	}
	if err := t.addClamps(since); err != nil {
		return nil, err
	}
	if err := t.addCircuit(); err != nil {
		return nil, err
	}
	k := t.Kinetics
	k.Diffusion = make([]network.Diffusion, len(c.diffusion))
	for s := range k.Diffusion {
		k.Diffusion[s], err = c.operators.diffusion(c, s, values)
		if err != nil {
			return nil, err
		}
	}
	return k, t.compileLaws()
}

// checkRates returns the error that build would for diffusion and reactions, and
// warns of what is doubtful in the values.
func (c *compiler) checkRates(values []float64, period span, budget *int) error {
	if err := c.checkMovement(values); err != nil {
		return err
	}
	if err := c.checkLimits(values, period.start == 0); err != nil {
		return err
	}
	if err := c.checkIons(values); err != nil {
		return err
	}
	t := c.newTables(values)
	if err := t.addReactions(); err != nil {
		return err
	}
	if err := t.checkCircuit(period); err != nil {
		return err
	}
	c.noteDelays(t.Reactions, values)
	if err := t.checkFactors(period, budget); err != nil {
		return err
	}
	return t.checkLaws(period, budget)
}

// checkClamps does that for the clamps, which also change when one starts or stops.
func (c *compiler) checkClamps(values []float64, period span, budget *int) error {
	t := c.newTables(values)
	if err := t.addClamps(period.start); err != nil {
		return err
	}
	return t.checkFactors(period, budget)
}
