package network

import (
	"math"

	"pnsm/internal/base/memory"
)

const (
	// Loose bounds halve with the interval. An excess that keeps humpPersists of its size is a hump.
	humpPersists = 0.6
	// humpBounds limits the search on one chord.
	humpBounds = 32
)

// Chord is the straight way from one set of a law's inputs to another. A method that takes it
// in one step sees the law at a few points, so it asks here what lies between: a threshold, or
// a band of counts in which alone the law is on. A Chord allocates nothing, and serves one goroutine.
type Chord struct {
	// From and To are its ends. Only the law's inputs need be set.
	From, To []float64

	whole     bool
	low, high []float64
	law       Law
	// A value outside least and most is a hump's.
	least, most float64
	budget      int
}

// NewChord returns one for so many inputs. If it is whole, they change by whole numbers only.
func NewChord(inputs int, whole bool) Chord {
	floats := func() []float64 { return memory.Make[float64](inputs) }
	return Chord{From: floats(), To: floats(), whole: whole, low: floats(), high: floats()}
}

func (c *Chord) input(i int, share float64) float64 {
	change := float64(share * (c.To[i] - c.From[i]))
	if c.whole {
		change = math.Round(change)
	}
	return c.From[i] + change
}

// At returns a law's value after a share of the way.
func (c *Chord) At(law Law, share float64) float64 {
	for _, i := range law.Inputs() {
		c.low[i] = c.input(i, share)
	}
	return law.Eval(c.low)
}

// Hump returns by how much a law leaves the range between its values at the two ends, at some
// point where that is more than a margin. It returns 0 if it finds none, or the law has no bounds.
func (c *Chord) Hump(law Law, first, last, margin float64) float64 {
	c.law, c.budget = law, humpBounds
	c.least, c.most = min(first, last)-margin, max(first, last)+margin
	if beyond := c.search(0, 1, first, last, 0); beyond > 0 {
		return beyond + margin
	}
	return 0
}

// search looks in a part of the way, given the values at its ends, and the excess of the bounds
// over those in the part that it is half of.
func (c *Chord) search(from, to, before, after, outer float64) (beyond float64) {
	bounded, has := c.law.(Bounded)
	if !has || c.budget == 0 {
		return 0
	}
	c.budget--
	for _, i := range c.law.Inputs() {
		a, b := c.input(i, from), c.input(i, to)
		c.low[i], c.high[i] = min(a, b), max(a, b)
	}
	least, most := bounded.Bounds(c.low, c.high)
	excess := max(most-max(before, after), min(before, after)-least)
	if !(least < c.least || most > c.most) || excess < humpPersists*outer {
		return 0
	}
	middle := (from + to) / 2
	value := c.At(c.law, middle)
	beyond = max(value-c.most, c.least-value)
	if !(beyond > 0) {
		beyond = c.search(from, middle, before, value, excess)
	}
	if beyond > 0 {
		return beyond
	}
	return c.search(middle, to, value, after, excess)
}
