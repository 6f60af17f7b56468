package rdme

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/model"
)

// clamp is a checked [[clamp]].
type clamp struct {
	*model.Clamp
	target
	// span is when it holds.
	span
	// voxels leaves out those that a later clamp of the species takes for the whole run.
	voxels []int32
}

func (k *clamp) holds(time float64) bool { return k.start <= time && time < k.end }

// switches reports whether the clamp starts or stops.
func (k *clamp) switches() bool { return k.start > 0 || finite(k.end) }

func (c *compiler) compileClamps() error {
	taken := c.newHeld()
	for i := range slices.Backward(c.model.Clamps) {
		k, err := c.clamp(&c.model.Clamps[i])
		if err != nil {
			return err
		}
		k.voxels = slices.Clone(taken.left(k))
		if i > 0 && !k.switches() {
			taken.add(k)
		}
		c.clamps = append(c.clamps, k)
		c.net.Clamped = append(c.net.Clamped, k.species)
	}
	slices.Reverse(c.clamps)
	slices.Sort(c.net.Clamped)
	c.net.Clamped = slices.Compact(c.net.Clamped)
	return nil
}

func (c *compiler) clamp(source *model.Clamp) (k clamp, err error) {
	k.Clamp = source
	k.target, err = c.target(source.Species, source.In, source.Where, source.Measure, source.Level)
	if err != nil {
		return k, err
	}
	if err := c.parameters.requireSteady(source.Where, "the place of a clamp"); err != nil {
		return k, err
	}
	k.voxels, _, err = c.voxels(k.target, source.Where, c.parameters.initial)
	if err != nil {
		return k, err
	}
	k.start, err = c.moment(source.Start, "the start", 0)
	if err != nil {
		return k, err
	}
	k.end, err = c.moment(source.Stop, "the stop", math.Inf(1))
	switch {
	case err != nil:
	case k.end < k.start:
		err = source.Stop.At.Errorf("give the time at which it stops, not how long it lasts", "the clamp stops at %g s, before it starts at %g s", k.end, k.start)
	case k.end == k.start: // as the first of a sweep over its length may
		c.warnf(source.Stop.At, "the clamp stops as it starts, at %g s, so it never holds; to set an amount once, use [[place]] with mode = \"set\"", k.end)
	}
	return k, err
}

// moment returns a time of the run, or absent if its key was left out.
func (c *compiler) moment(e model.Expr, what string, absent float64) (float64, error) {
	if !e.Given() {
		return absent, nil
	}
	time, err := c.fixed(e, what, units.Time)
	if err == nil && time < 0 {
		err = e.At.Errorf("runs start at time 0", "%s is negative: %g", what, time)
	}
	return time, err
}

// held marks the voxels that some clamps take.
type held struct {
	voxels    int
	bySpecies map[int][]bool
}

func (c *compiler) newHeld() held { return held{c.net.Voxels(), map[int][]bool{}} }

func (h held) has(voxel int32, species int) bool {
	marks := h.bySpecies[species]
	return marks != nil && marks[voxel]
}

func (h held) add(k clamp) {
	if h.bySpecies[k.species] == nil {
		h.bySpecies[k.species] = make([]bool, h.voxels)
	}
	marks := h.bySpecies[k.species]
	for _, v := range k.voxels {
		marks[v] = true
	}
}

// left returns those of a clamp's voxels that are not taken.
func (h held) left(k clamp) []int32 {
	marks := h.bySpecies[k.species]
	if marks == nil {
		return k.voxels
	}
	return slices.DeleteFunc(slices.Clone(k.voxels), func(v int32) bool { return marks[v] })
}

// holding returns the clamps that hold at a time, each with the voxels that no later
// one takes then.
func (c *compiler) holding(time float64) (clamps []clamp) {
	taken := c.newHeld()
	for _, k := range slices.Backward(c.clamps) {
		if !k.holds(time) {
			continue
		}
		k.voxels = taken.left(k)
		if k.switches() {
			taken.add(k)
		}
		clamps = append(clamps, k)
	}
	slices.Reverse(clamps)
	return clamps
}

// isClamped reports whether a clamp holds a species in some voxel, at some time.
func (c *compiler) isClamped(species int) bool {
	_, found := slices.BinarySearch(c.net.Clamped, species)
	return found
}

// clampLevels returns every clamped voxel's level at the time of some values.
func (c *compiler) clampLevels(values []float64) (list []network.Clamp, err error) {
	for _, k := range c.holding(c.parameters.timeOf(values)) {
		given, err := c.field(k.Level, values, k.part)
		if err != nil {
			return nil, err
		}
		err = c.levels(k.voxels, c.homes[k.species].Shares(), k.Measure, k.Level, given, func(v int32, level float64) error {
			list = append(list, network.Clamp{Voxel: v, Species: k.species, Level: level})
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return list, nil
}

// addSwitches adds one step for each time after 0 at which clamps start or stop.
func (c *compiler) addSwitches() {
	added := map[float64]bool{0: true, math.Inf(1): true}
	add := func(time float64, written model.Expr) {
		if !added[time] {
			added[time], c.net.LastChange = true, max(c.net.LastChange, time)
			c.steps = append(c.steps, step{time: time, event: &model.Event{At: written.At, Time: written}, switches: true})
		}
	}
	for _, k := range c.clamps {
		add(k.start, k.Start)
		add(k.end, k.Stop)
	}
}

// releases keys the draws of step i's release as releases + i, beyond any placement's.
const releases = random.Placement + 1<<32

// release takes step i, at which clamps switch. A voxel that was held is left with
// whole molecules, whose mean is the level that it last had. Each species' total is
// rounded once, so that a thousand voxels at 0.1 leave 100. Real amounts keep the level.
func (s *script) release(i int, state *network.State) error {
	c, time := s.c, s.c.steps[i].time
	k, err := s.rates.at(s.values(state), c.since(i))
	if err != nil {
		return err
	}
	before := c.net.ClampsAt(k, math.Nextafter(time, 0))
	if state.Amounts != nil {
		for _, was := range before {
			state.SetAmount(int(was.Voxel)*len(c.net.Species)+was.Species, was.Level)
		}
		return nil
	}
	// A voxel that another clamp goes on holding must not take a share of the rounding.
	stays := c.newHeld()
	for _, next := range c.holding(time) {
		stays.add(next)
	}
	count := func(v int32, species int) *int32 { return &state.Counts[int(v)*len(c.net.Species)+species] }
	rests := make([]remainders, len(c.net.Species))
	for _, was := range before {
		if !stays.has(was.Voxel, was.Species) {
			*count(was.Voxel, was.Species) = int32(rests[was.Species].take(was.Voxel, was.Level))
		}
	}
	draws := random.Stream{Key: random.NewKey(state.Seed, state.Replicate, releases+random.Purpose(i))}
	for _, species := range c.net.Clamped {
		rests[species].total = 0 // no total is taken for a whole number that it is only near
		err := rests[species].deal(&draws, func(v int32, n float64) error {
			*count(v, species) += int32(n)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
