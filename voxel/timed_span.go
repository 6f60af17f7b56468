package voxel

import (
	"math"

	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
)

// thinner is a View's own space for following rates through time.
type thinner struct {
	// low and high are the ends of a law's inputs.
	low, high []float64
	spans     *[spanSlots]rememberedSpan
	laws      *[spanSlots]rememberedLaw
}

func newThinner(t *timing) thinner {
	if t == nil {
		return thinner{}
	}
	return thinner{
		low: memory.Make[float64](t.time + 1), high: memory.Make[float64](t.time + 1),
		spans: new([spanSlots]rememberedSpan), laws: new([spanSlots]rememberedLaw),
	}
}

var noSpan = network.Span{Least: math.NaN(), Most: math.NaN()}

// weight returns the part of a channel's rate that is constant until v's next event.
func (s *Store) weight(v *State, c *varying) float64 {
	switch {
	case c.law != nil:
		if c.gated && !(*field[float64](v, s.wide.columns+c.column) > 0) {
			return 0
		}
		return 1
	case c.effect < s.species:
		// Where nothing can leave, the channel is kept for its judging of the level.
		return max(s.jumpRate(v, c.effect), idleWeight)
	}
	p := float64(c.rate * *field[float64](v, s.wide.columns+c.column))
	return timesWays(p, v, s.levels(v), c.reactants)
}

// span returns the range of a channel's rate between two true times, ends included. If
// they are the same, both ends are its value.
func (s *Store) span(v *State, c *varying, weight, from, to float64) network.Span {
	var r network.Span
	if c.law != nil {
		r = s.lawSpan(v, c, from, to)
	} else {
		r = s.partSpan(v, &c.parts[0], from, to)
		for i := 1; i < len(c.parts); i++ {
			r = r.Times(s.partSpan(v, &c.parts[i], from, to))
		}
		r = network.Span{Least: float64(weight * r.Least), Most: float64(weight * r.Most)}
	}
	if r.Most > maxRate && from != to {
		return noSpan
	}
	return r
}

// value returns a channel's rate at a true time.
func (s *Store) value(v *State, c *varying, weight, time float64) float64 {
	value := s.span(v, c, weight, time, time).Least
	if value > maxRate {
		return math.Inf(1)
	}
	return value
}

// partSpan counts a level beyond the largest count as invalid.
func (s *Store) partSpan(v *State, p *part, from, to float64) network.Span {
	r := s.factorSpan(v, p, from, to)
	r = network.Span{Least: float64(p.scale * r.Least), Most: float64(p.scale * r.Most)}
	if r.Most > math.MaxInt32 && p.input != ownFactor {
		return noSpan
	}
	return r
}

func (s *Store) factorSpan(v *State, p *part, from, to float64) network.Span {
	f := &s.timing.factors[p.factor]
	if !f.shared {
		s.setColumns(v, p.file, f.inputs)
		return s.ranged(f.law, from, to)
	}
	return s.remembered(p.factor, from, to).Span
}

// setColumns fills in those of some inputs that are columns, for v or for the voxel with
// a file number.
func (s *Store) setColumns(v *State, file int32, inputs []int) {
	in, first := &s.thinner, int(s.species)+len(s.net.Sensed)
	for _, i := range inputs {
		switch {
		case i < first || i == s.timing.time:
			continue
		case file == here:
			in.low[i] = *field[float64](v, s.wide.columns+8*uintptr(i-first))
		default:
			in.low[i] = s.kinetics.Columns[i-first][file]
		}
		in.high[i] = in.low[i]
	}
}

// ranged returns a law's range, once all its inputs but the time are filled in.
func (s *Store) ranged(law network.Timed, from, to float64) (r network.Span) {
	in := &s.thinner
	in.low[s.timing.time], in.high[s.timing.time] = from, to
	if from == to {
		value := law.Eval(in.low)
		return network.Span{Least: value, Most: value}
	}
	r.Least, r.Most = law.Bounds(in.low, in.high)
	return r
}

func (s *Store) lawSpan(v *State, c *varying, from, to float64) network.Span {
	in, levels := &s.thinner, s.levels(v)
	for _, i := range c.inputs {
		if sensed := i - int(s.species); sensed < 0 {
			in.low[i] = amount(v, levels, int32(i))
		} else if sensed < len(s.net.Sensed) {
			in.low[i] = s.sensedSum(v, sensed)
		}
		in.high[i] = in.low[i]
	}
	for i := range c.parts {
		// An invalid level is the fault of its own channel, at that very time.
		p := &c.parts[i]
		level := s.partSpan(v, p, from, to)
		if !level.Known() {
			level = network.Span{Most: math.MaxInt32}
		}
		in.low[p.input] += max(level.Least, 0)
		in.high[p.input] += max(level.Most, 0)
	}
	s.setColumns(v, here, c.inputs)
	// With no parts, one of the inputs is the time. A lone voxel seldom asks twice.
	if len(c.parts) == 0 && len(c.inputs) <= 1+mostRemembered && from != to && len(s.file) > 1 {
		return s.rememberedLaw(c, from, to)
	}
	return s.ranged(c.law, from, to)
}

// timedRate returns the sum of v's varying rates at a reading, without any that is invalid.
func (s *Store) timedRate(v *State, now float64) (rate float64) {
	if s.timing == nil {
		return 0
	}
	roster := s.roster(v)
	for i := range roster {
		c := &roster[i]
		if value := s.value(v, c, s.weight(v, c), s.trueTime(now)); sound(value) {
			rate += value
		}
	}
	return rate
}
