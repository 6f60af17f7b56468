package voxel

import (
	"slices"
	"unsafe"

	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
)

// wide describes a network of any size and kind.
//
// After the counts, a record has its Sums, the exits, the columns, the value of
// each law, each sensed sum, and the numbers of the voxel's reservoir and roster.
type wide struct {
	sums, columns, laws, sensed, sensedLevels, reservoir uintptr
	// bare says that all reactions have steady laws, and that there is no jump or reservoir. A record
	// then has neither Sums nor exits, so that a spin fits in one cache line. noSums stands in for all.
	bare   bool
	noSums Sums

	// mass has the mass-action reactions, and lawful the others.
	mass   []massAction
	lawful []lawful
	// joint has no rows unless the laws allow it.
	joint jointTable
	// byFirstReactant indexes mass by 1 + a species, or 0 for none.
	byFirstReactant [][]int32
	// scales has the scale of each species' mover, in fours, padded with 0.
	scales [][4]float64
	// touched says what depends on each species, and lawsAfter which laws
	// depend on each Effect.
	touched   []dependents
	lawsAfter [][]int32
	// news is each Effect's change to the sensed species of the voxel where it
	// starts; Species there is an index into Network.Sensed. sensingLaws lists
	// the laws that read any sensed sum.
	news        [][]network.Term
	sensingLaws []int32
	// reservoirs has the levels of each voxel with a clamp, by species, and
	// notClamped for the rest. reservoirOf finds them by file number.
	reservoirs  [][]float64
	reservoirOf map[int32]int32
	// inputs is scratch space for Law.Eval, and present for pickMassAction.
	inputs  []float64
	present []int32
}

const notClamped = -1

// massAction is rate × column × the falling powers of the reactants. Up to
// second order those are (n[a]&maskA + offsetA) × (n[b]&maskB + offsetB), which
// needs no branch. A missing reactant has mask 0 and offset 1; the second of a
// pair, offset −1.
type massAction struct {
	a, maskA, offsetA int32
	b, maskB, offsetB int32
	effect            Effect
	rate              float64
	column            uintptr
	reactants         []network.Term // set above second order only
}

func (m *massAction) ways(v *State) float64 {
	return float64(int64(*v.count(m.a)&m.maskA+m.offsetA) * int64(*v.count(m.b)&m.maskB+m.offsetB))
}

type lawful struct {
	law    network.Law
	inputs []int
	column uintptr
	effect Effect
	// failure is the kind of fault that a bad value is.
	failure faultKind
	// table may be nil.
	table *lawTable
}

// dependents lists how the rates change with one species' count.
type dependents struct {
	// alone and paired are the reactions that are linear in it, without and with
	// a partner. Those that differ only in their rates are merged.
	alone, paired []slope
	// curved are the other mass-action reactions that need it.
	curved []int32
}

// slope is rate × column, times n[partner] if the reaction has one.
type slope struct {
	rate    float64
	column  uint32
	partner int32
}

// mergeSlopes adds up those that differ only in their rates, in place and in
// order: the order of a sum of floats is part of the trajectory.
func mergeSlopes(slopes []slope) []slope {
	merged, places := slopes[:0], map[slope]int{}
	for _, t := range slopes {
		kind := slope{column: t.column, partner: t.partner}
		if i, known := places[kind]; known {
			merged[i].rate += t.rate
			continue
		}
		places[kind] = len(merged)
		merged = append(merged, t)
	}
	return merged
}

func (s *Store) layOutWide(k *network.Kinetics) (size uintptr) {
	w := wide{sums: roundUp8(headSize + 4*uintptr(s.species)), touched: make([]dependents, s.species)}
	w.byFirstReactant, w.present = make([][]int32, s.species+1), memory.Make[int32](int(s.species)+1)
	w.scales = make([][4]float64, (s.species+3)/4)
	for i, m := range s.movers[:s.species] {
		w.scales[i/4][i%4] = m.scale
	}
	w.bare = s.timing == nil && len(s.jumps)+len(k.Clamps) == 0 && !slices.ContainsFunc(k.Reactions, isMassAction)
	s.exits = w.sums + unsafe.Sizeof(Sums{})
	w.columns = s.exits + s.exitsSize()
	if w.bare {
		w.columns = w.sums
	}
	for i := range k.Reactions {
		r := &k.Reactions[i]
		column, effect := w.columns+8*uintptr(r.Column), s.species+int32(i)
		if r.Law != nil {
			w.lawful = append(w.lawful, lawful{r.Law, r.Law.Inputs(), column, effect, badRate, nil})
		} else if isMassAction(*r) {
			w.addMassAction(r, column, effect)
		}
	}
	w.laws = w.columns + 8*uintptr(len(k.Columns))
	w.sensed = w.laws + 8*uintptr(len(w.lawful))
	if len(s.net.Sensed) > 0 { // see jointRow
		w.sensed += 8 * uintptr(len(w.lawful)%2)
	}
	w.sensedLevels = w.sensed + 8*uintptr(len(s.net.Sensed))
	w.reservoir = w.sensedLevels + 8*uintptr(len(s.net.Sensed)*min(len(k.Clamps), 1))
	w.inputs = memory.Make[float64](int(s.species) + len(s.net.Sensed) + len(k.Columns))
	for i := range w.touched {
		d := &w.touched[i]
		d.alone, d.paired = mergeSlopes(d.alone), mergeSlopes(d.paired)
	}
	w.addEffects(s.net, k)
	w.addClamps(k.Clamps, int(s.species))
	s.wide, s.shape = w, shapeWide
	switch {
	case s.timing != nil:
		s.timing.roster = w.reservoir + 4
		return w.reservoir + 8
	case len(k.Clamps) == 0:
		return w.reservoir
	}
	return w.reservoir + 4
}

func isMassAction(r network.Reaction) bool { return r.Law == nil && r.Rate > 0 }

func (w *wide) addMassAction(r *network.Reaction, column uintptr, effect Effect) {
	m := massAction{offsetA: 1, offsetB: 1, effect: effect, rate: r.Rate, column: column}
	if order(r) >= 1 {
		m.a, m.maskA, m.offsetA = int32(r.Reactants[0].Species), -1, 0
	}
	if last := len(r.Reactants) - 1; order(r) == 2 {
		m.b, m.maskB, m.offsetB = int32(r.Reactants[last].Species), -1, int32(last-1)
	}
	if order(r) > 2 {
		m.reactants = r.Reactants
	}
	for i, term := range r.Reactants {
		d := &w.touched[term.Species]
		if term.Count > 1 || order(r) > 2 {
			d.curved = append(d.curved, int32(len(w.mass)))
			continue
		}
		if order(r) == 1 {
			d.alone = append(d.alone, slope{r.Rate, uint32(column), 0})
		} else {
			d.paired = append(d.paired, slope{r.Rate, uint32(column), int32(r.Reactants[1-i].Species)})
		}
	}
	first := m.a - m.maskA
	w.byFirstReactant[first] = append(w.byFirstReactant[first], int32(len(w.mass)))
	w.mass = append(w.mass, m)
}

func (w *wide) addClamps(clamps []network.Clamp, species int) {
	w.reservoirOf = map[int32]int32{}
	for _, c := range clamps {
		if w.reservoirOf[c.Voxel] == 0 {
			w.reservoirs = append(w.reservoirs, slices.Repeat([]float64{notClamped}, species))
			w.reservoirOf[c.Voxel] = int32(len(w.reservoirs))
		}
		w.reservoirs[w.reservoirOf[c.Voxel]-1][c.Species] = c.Level
	}
}

func (s *Store) fillWide(file int32, v *State) {
	for i, column := range s.kinetics.Columns {
		*field[float64](v, s.wide.columns+8*uintptr(i)) = column[file]
	}
	if len(s.wide.reservoirs) > 0 {
		*field[int32](v, s.wide.reservoir) = s.wide.reservoirOf[file]
	}
	if s.timing != nil {
		*field[int32](v, s.timing.roster) = s.timing.rosterOf[file]
	}
}

// levels returns v's reservoir, or nil if it has no clamp.
func (s *Store) levels(v *State) []float64 {
	if len(s.wide.reservoirs) == 0 {
		return nil
	}
	if i := *field[int32](v, s.wide.reservoir); i > 0 {
		return s.wide.reservoirs[i-1]
	}
	return nil
}

func (s *Store) clamped(v *State, species int32) bool {
	levels := s.levels(v)
	return levels != nil && levels[species] != notClamped
}

// amount returns a count, or the level that stands in for it.
func amount(v *State, levels []float64, species int32) float64 {
	if levels != nil && levels[species] != notClamped {
		return levels[species]
	}
	return float64(*v.count(species))
}
