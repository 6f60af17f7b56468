package voxel

func (s *Store) chooseWide(voxels []int32, choices []Choice) {
	for i, number := range voxels {
		v := s.At(number)
		effect := none
		if s.timing != nil {
			effect = s.timedEffect(v)
		}
		if effect == none {
			effect = s.pick(v, s.effectDraw(v))
		}
		if effect < s.species {
			choices[i].aim(effect, field[exit](v, s.exits+s.movers[effect].exit), s.directionDraw(v))
		} else {
			choices[i] = Choice{Effect: effect}
		}
	}
}

// chooseBare is chooseWide where there are only laws.
func (s *Store) chooseBare(voxels []int32, choices []Choice) {
	for i, number := range voxels {
		v := s.At(number)
		effect := s.pickLaw(v, float64(s.effectDraw(v)*sum(s.lawValues(v))))
		if effect == none { // see pick
			effect = s.pickLaw(v, 0)
		}
		choices[i] = Choice{Effect: effect}
	}
}

// pick returns the event at the fraction u of v's total rate. It never returns
// one whose rate is 0.
func (s *Store) pick(v *State, u float64) Effect {
	sums, levels := s.sums(v), s.levels(v)
	x := float64(u * (sums.jump + sums.mass + sum(s.lawValues(v))))
	var effect Effect
	if x < sums.jump {
		effect = s.pickJump(v, levels, x)
	} else if x -= sums.jump; x < sums.mass {
		effect = s.pickMassAction(v, levels, x)
	} else {
		effect = s.pickLaw(v, x-sums.mass)
	}
	if effect == none { // x fell in the rounding error of the sums, so any event will do
		effect = max(s.pickJump(v, levels, 0), s.pickMassAction(v, levels, 0), s.pickLaw(v, 0))
	}
	return effect
}

const none Effect = -1

// pickAmongFours is pickJump where all species share one operator and none is
// clamped. It goes four species at a time, and has no branch within the four.
func (s *Store) pickAmongFours(v *State, x float64) Effect {
	rate := field[exit](v, s.exits).rate
	for i := range s.wide.scales {
		n, scale := field[[4]int32](v, headSize+16*uintptr(i)), &s.wide.scales[i]
		one := float64(float64(n[0]) * scale[0])
		two := one + float64(float64(n[1])*scale[1])
		three := two + float64(float64(n[2])*scale[2])
		four := float64(rate * (three + float64(float64(n[3])*scale[3])))
		if x < four {
			return Effect(4*uintptr(i) + atMost(float64(rate*one), x) + atMost(float64(rate*two), x) + atMost(float64(rate*three), x))
		}
		x -= four
	}
	return none
}

func (s *Store) pickJump(v *State, levels []float64, x float64) Effect {
	if levels == nil && len(s.jumps) == 1 {
		return s.pickAmongFours(v, x)
	}
	for species := range s.species {
		if x -= float64(amount(v, levels, species) * s.jumpRate(v, species)); x < 0 {
			return species
		}
	}
	return none
}

func (s *Store) pickMassAction(v *State, levels []float64, x float64) Effect {
	// Where species are many, a voxel has few of them. List those without a
	// branch, after the reactions that need none.
	present, n := s.wide.present, 1
	for species := range s.species {
		present[n] = species + 1
		n += int(uint32(-*v.count(species))>>31) | min(len(levels), 1)
	}
	for _, first := range present[:n] {
		for _, i := range s.wide.byFirstReactant[first] {
			if x -= s.propensity(v, levels, &s.wide.mass[i]); x < 0 {
				return s.wide.mass[i].effect
			}
		}
	}
	return none
}

func (s *Store) pickLaw(v *State, x float64) Effect {
	for i, value := range s.lawValues(v) {
		if x -= value; x < 0 {
			return s.wide.lawful[i].effect
		}
	}
	return none
}
