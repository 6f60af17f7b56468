package voxel

import (
	"math"
	"unsafe"

	"pnsm/internal/base/random"
)

// Choice is what a voxel's next event will be, if nothing reaches it first.
type Choice struct {
	// To is where a jump ends, or Nowhere. Until the alias table has been read
	// it is the column there, and coin decides between the column's two ends.
	To     int32
	Effect Effect
	coin   uint32
}

// Choose returns v's next event, and changes nothing.
//
//go:noinline
func (s *Store) Choose(v int32) Choice {
	var choices [1]Choice
	s.ChooseAll([]int32{v}, choices[:])
	return choices[0]
}

// ChooseAll is Choose for many voxels, none of them faulty. It goes in passes
// whose steps are independent, so that the processor overlaps their arithmetic
// and their cache misses, as it cannot those of whole events.
func (s *Store) ChooseAll(voxels []int32, choices []Choice) {
	choices = choices[:len(voxels)]
	switch {
	case s.shape == shapePair:
		s.choosePairs(voxels, choices)
	case s.shape == shapeNarrow:
		s.chooseNarrow(voxels, choices)
	case s.Bare():
		s.chooseBare(voxels, choices)
	default:
		s.chooseWide(voxels, choices)
	}
	movers := s.movers
	for i := range choices {
		c := &choices[i]
		e := (*edge)(unsafe.Add(unsafe.Pointer(movers[c.Effect].edges), uintptr(uint32(c.To))*unsafe.Sizeof(edge{})))
		// Arithmetic, because a branch here would be a coin toss to the predictor.
		below := int32((int64(c.coin) - int64(e.Cut)) >> 63)
		c.To = e.Other ^ (e.Other^e.To)&below
	}
}

// choiceDraws is the number of draws that an event takes before its voxel is
// rescheduled: one for the effect and one for the direction.
const choiceDraws = 2

func (s *Store) effectDraw(v *State) float64 { return random.Unit(s.key.At(v.counter + random.Step)) }

func (s *Store) directionDraw(v *State) uint64 {
	return s.key.At(v.counter + choiceDraws*random.Step&math.MaxUint64)
}

// aim makes c a jump through an exit, in a direction picked by 64 random bits.
func (c *Choice) aim(species Effect, x *exit, r uint64) {
	c.To, c.Effect, c.coin = int32(x.first+uint32((r>>32)*uint64(x.degree)>>32)), species, uint32(r)
}

// atMost returns 1 if a <= b and otherwise 0, without a branch.
func atMost(a, b float64) uintptr {
	var n uintptr
	if a <= b {
		n = 1
	}
	return n
}
