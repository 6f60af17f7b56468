package rdme

import (
	"math"
	"sync/atomic"

	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

const (
	// lastBreak is the time up to which jumps are sought: thirty years.
	lastBreak = 1e9
	// blurredFloats is the length, in floats, of an interval that is judged by its ends. Bounds
	// allow for rounding, so they cannot clear the thousands of floats around a crossing.
	blurredFloats = 1 << 16
	// maxBreakChecks bounds one search. A jump takes about a hundred.
	maxBreakChecks = 20_000
)

// steady is a network.Waveform that does not vary.
type steady float64

func (s steady) At(float64) float64  { return float64(s) }
func (steady) Break(float64) float64 { return math.Inf(1) }

// waveform is one that does. It finds its jumps by the parts of its formula that are
// constant in pieces, so that a step ends at each edge of a pulse, however brief that is.
type waveform struct {
	value    signal
	switches []signal
	// calm is a stretch whose end is the first jump after any time in it. Simulations
	// that share the waveform may replace each other's, which only costs a search.
	calm atomic.Pointer[span]
}

// waveform compiles a checked expression in the parameters and the time.
func (c *compiler) waveform(e model.Expr, values []float64) (network.Waveform, error) {
	p := &c.parameters
	if !p.variesWithTime(e.Node, values) {
		value, err := p.value(e, values)
		return steady(value), err
	}
	folded := p.fold(e.Node, values)
	value, err := newSignal(folded)
	if err != nil {
		return nil, e.At.Wrap(err)
	}
	w := &waveform{value: value}
	for _, n := range expr.Switches(folded) {
		s, _ := newSignal(n) // it is no larger than the whole
		w.switches = append(w.switches, s)
	}
	return w, nil
}

func (w *waveform) At(time float64) float64 { return w.value.Eval([]float64{time}) }

func (w *waveform) Break(after float64) float64 {
	if calm := w.calm.Load(); calm != nil && calm.start <= after && after < calm.end {
		return calm.end
	}
	next := math.Inf(1)
	for _, s := range w.switches {
		search := breakSearch{s, s.Eval([]float64{after}), maxBreakChecks}
		next = min(next, search.within(math.Float64bits(math.Abs(after)), math.Float64bits(min(next, lastBreak))))
	}
	w.calm.Store(&span{after, next})
	return next
}

// breakSearch finds the first float at which a signal no longer has a value. It goes by
// their bits, which rise as they do.
type breakSearch struct {
	signal
	value  float64
	budget int
}

func (s *breakSearch) differs(bits uint64) bool {
	return s.Eval([]float64{math.Float64frombits(bits)}) != s.value
}

func (s *breakSearch) within(from, to uint64) float64 {
	s.budget--
	least, most := s.over(math.Float64frombits(from), math.Float64frombits(to))
	switch {
	case to <= from || s.budget < 0 || math.IsNaN(s.value) || least == s.value && most == s.value:
		return math.Inf(1)
	case to-from <= blurredFloats && !s.differs(to):
		return math.Inf(1)
	case to-from == 1:
		return math.Float64frombits(to)
	}
	middle := from + (to-from)/2
	if first := s.within(from, middle); finite(first) {
		return first
	}
	return s.within(middle, to)
}
