package voxel

import (
	"math"
	"slices"

	"pnsm/internal/base/random"
)

// jointTable has the values of all the laws at once, where they share a region and read no more
// than two counts and one sensed sum between them, as those of spins and epidemics do.
type jointTable struct {
	// rows is numbered by the three amounts, as digits to the base tableSide.
	rows *[jointRows]jointRow
	// These are offsets in a record.
	first, second, sensed, column, laws uintptr
	// twoPairs is set if there are more than two laws.
	twoPairs bool
}

const jointRows = tableSide * tableSide * tableSide

type jointRow struct {
	// total is −1 if a value is not sound.
	total float64
	// pairs are copied whole, so a record that senses has room for an even number of laws.
	pairs [2][2]float64
}

// joinTables makes the jointTable from the laws' own, if they allow one.
func (s *Store) joinTables() {
	w := &s.wide
	if len(s.net.Sensed) != 1 || len(w.sensingLaws) == 0 || len(w.lawful) > 4 {
		return
	}
	var counts []uintptr
	for _, l := range w.lawful {
		if l.table == nil || l.column != w.lawful[0].column {
			return
		}
		counts = append(counts, l.table.first)
		if !l.table.sensed {
			counts = append(counts, l.table.second)
		}
	}
	slices.Sort(counts)
	counts = slices.Compact(counts)
	if len(counts) > 2 {
		return
	}
	w.joint = jointTable{
		rows: new([jointRows]jointRow), first: counts[0], second: counts[len(counts)-1],
		sensed: w.sensed, column: w.lawful[0].column, laws: w.laws, twoPairs: len(w.lawful) > 2,
	}
	for i := range jointRows {
		w.joint.fill(i, w.lawful)
	}
}

func (j *jointTable) fill(number int, laws []lawful) {
	digit := func(offset uintptr) int {
		switch offset {
		case j.first:
			return number / tableSide / tableSide
		case j.second:
			return number / tableSide % tableSide
		}
		return number % tableSide
	}
	row := &j.rows[number]
	for i, l := range laws {
		value := l.table.values[digit(l.table.first)*tableSide+digit(l.table.second)]
		if value < 0 {
			row.total = -1
			return
		}
		row.pairs[i/2][i%2], row.total = value, row.total+value
	}
}

// amounts returns the number of v's row for a sensed sum, and a word with the bits of all three amounts.
func (j *jointTable) amounts(v *State, sensed uint64) (number, bits uint64) {
	first, second := uint64(*field[uint32](v, j.first)), uint64(*field[uint32](v, j.second))
	return ((first*tableSide+second)*tableSide + sensed) % jointRows, first | second | sensed
}

// covers reports whether a row applies to v, given the bits of its amounts.
func (j *jointTable) covers(v *State, row *jointRow, bits uint64) bool {
	return bits < tableSide && *field[float64](v, j.column) > 0 && row.total >= 0
}

func (j *jointTable) setLaws(v *State, row *jointRow) {
	*field[[2]float64](v, j.laws) = row.pairs[0]
	if j.twoPairs {
		*field[[2]float64](v, j.laws+16) = row.pairs[1]
	}
}

// lookUp sets the values of v's laws if the table has them, and returns their total.
func (j *jointTable) lookUp(v *State) (total float64, found bool) {
	number, bits := j.amounts(v, *field[uint64](v, j.sensed))
	row := &j.rows[number]
	if !j.covers(v, row, bits) {
		return 0, false
	}
	j.setLaws(v, row)
	return row.total, true
}

// Tabled reports whether NotifyTabled can do anything.
func (s *Store) Tabled() bool { return s.wide.joint.rows != nil }

// NotifyTabled is Notify for the first few of some voxels. It stops before one that needs more
// than a table and one draw, so it leaves no fault, and calls nothing. It returns how many
// it has told, and their earliest Next.
func (s *Store) NotifyTabled(voxels []int32, news News, now float64) (told int, earliest float64) {
	if s.Faulty() {
		return 0, math.Inf(1)
	}
	j, change := &s.wide.joint, int64(s.wide.news[news.Effect][0].Count)
	if news.Arrived {
		change = -change
	}
	soonest := math.Float64bits(math.Inf(1)) // the bits of positive floats are in their order, and need no branch
	for _, hearer := range voxels {
		v := s.At(hearer)
		sensed := *field[uint64](v, j.sensed) + uint64(change)
		number, bits := j.amounts(v, sensed)
		row := &j.rows[number]
		if !j.covers(v, row, bits) {
			break
		}
		x, inside := random.Point(s.key.At(v.counter + random.Step))
		next := now + x/s.withSums(v, row.total)
		if !inside || next <= now {
			break
		}
		j.setLaws(v, row)
		*field[uint64](v, j.sensed) = sensed
		v.Next = next
		v.counter += random.Step
		soonest = min(soonest, math.Float64bits(next))
		told++
	}
	return told, math.Float64frombits(soonest)
}
