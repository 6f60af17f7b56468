package voxel

import (
	"math"

	"pnsm/internal/portable"
	"pnsm/internal/random"
)

// logTable splits [1, 2) into 256 intervals. For the middle c of each it has
// 1/c, and 63 ln 2 − ln c plus a little more than exponential's error, which
// keeps the result positive.
var logTable = func() (table [256]struct{ inverse, offset float64 }) {
	for i := range table {
		c := float64(2*i+513) / 512
		table[i].inverse = 1 / float64(c)
		table[i].offset = 63*math.Ln2 + 0x1p-44 - portable.Log(c)
	}
	return table
}()

// exponential maps random bits to a variate with mean 1, to within 1e-13. It
// has no branch and, unlike math.Log, gives the same bits on every CPU.
func exponential(r uint64) float64 {
	b := math.Float64bits(float64(int64(r>>1 | 1)))
	entry := &logTable[uint8(b>>44)]
	z := float64(math.Float64frombits(b&(1<<52-1)|1023<<52)*entry.inverse) - 1
	square := float64(z * z)
	series := z + float64(square*(float64(z*(1.0/3))-0.5-float64(square*0.25)))
	return entry.offset - float64(float64(int64(b>>52)-1023)*math.Ln2) - series
}

// schedule draws v's next event after a change at time now. Drawing afresh is
// exact, since waiting times have no memory, and unlike rescaling it needs
// neither the old rate nor a branch for an empty voxel: rate 0 gives +Inf.
func (s *Store) schedule(v *State, now, rate float64) {
	v.counter += random.Step
	next := now + exponential(s.key.At(v.counter))/rate
	if next <= now {
		next = math.Float64frombits(math.Float64bits(now) + 1)
	}
	v.Next = next
}

// choose takes the draws that pick an event and a direction.
func (s *Store) choose(v *State) (event float64, direction uint64) {
	first := v.counter + random.Step
	v.counter = first + random.Step
	return random.Unit(s.key.At(first)), s.key.At(v.counter)
}

// rewind takes back a number of draws.
func (v *State) rewind(draws uint64) { v.counter -= draws * random.Step }
