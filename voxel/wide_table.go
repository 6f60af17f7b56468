package voxel

// lawTable has a law's values for small amounts, where it reads no more than a count and one
// other count or sensed sum. They are the law's own bits, so a table changes no trajectory.
type lawTable struct {
	// values is indexed by first × tableSide + second. It has −1 for one that is not sound.
	values [tableSide * tableSide]float64
	// first is the offset of a count in a record, and second of another or of a sensed sum.
	first, second uintptr
	sensed        bool
}

// tabulate gives the laws their tables. A reservoir's level is no whole number, and filling
// a table costs more than loading a few voxels.
func (s *Store) tabulate() {
	w := &s.wide
	if len(w.reservoirs) > 0 || len(w.lawful) > mostTables || s.net.Voxels() < tableSide*tableSide && !s.net.Tabulate {
		return
	}
	for i := range w.lawful {
		w.lawful[i].table = s.newLawTable(&w.lawful[i])
	}
	if s.timing == nil {
		s.joinTables()
	}
}

func (s *Store) newLawTable(l *lawful) *lawTable {
	if len(l.inputs) == 0 || len(l.inputs) > 2 {
		return nil
	}
	species, ends := int(s.species), [2]int{l.inputs[0], l.inputs[len(l.inputs)-1]}
	first, second := min(ends[0], ends[1]), max(ends[0], ends[1])
	if first >= species || second >= species+len(s.net.Sensed) {
		return nil
	}
	t := &lawTable{first: headSize + 4*uintptr(first), second: headSize + 4*uintptr(second), sensed: second >= species}
	if t.sensed {
		t.second = s.wide.sensed + 8*uintptr(second-species)
	}
	inputs := s.wide.inputs
	for i := range t.values {
		inputs[first], inputs[second] = float64(i/tableSide), float64(i%tableSide)
		t.values[i] = l.law.Eval(inputs)
		if !sound(t.values[i]) {
			t.values[i] = -1
		}
	}
	return t
}

// lookUp returns the law's value in a voxel of its region, or −1 if the table lacks it.
func (t *lawTable) lookUp(v *State) float64 {
	first, second := uint64(*field[int32](v, t.first)), uint64(*field[int32](v, t.second))
	if t.sensed {
		second = uint64(*field[int64](v, t.second))
	}
	if first|second >= tableSide {
		return -1
	}
	return t.values[uint8(first*tableSide+second)]
}
