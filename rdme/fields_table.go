package rdme

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/model"
)

// Titles of columns that say which voxel a row is.
var (
	voxelTitles  = []string{"voxel"}
	vertexTitles = []string{"name", "vertex", "node"}
)

// titled returns the column with one of some titles, or -1.
func titled(t *input.Table, titles ...string) int {
	for _, title := range titles {
		if j, err := t.Find(title); err == nil {
			return j
		}
	}
	return -1
}

// tableField takes a CSV file with a row for each voxel, one row of them all, or the
// rows of a flat lattice.
func (c *compiler) tableField(source model.Field, path string) (f voxelField, err error) {
	columns := 1
	if source.Column.Name != "" {
		columns = 0
	}
	t, err := input.ReadTable(path, columns)
	if err != nil {
		return f, err
	}
	if source.Column.Name == "" && t.Rows() != c.net.Voxels() && t.Columns() > 1 && titled(t, slices.Concat(voxelTitles, axes)...) < 0 {
		return c.gridField(t)
	}
	j, err := c.valueColumn(source, t)
	if err != nil {
		return f, err
	}
	values, err := t.Column(j)
	if err != nil {
		return f, err
	}
	if len(values) != c.net.Voxels() {
		return f, c.wrongRows(t, values)
	}
	rows, err := c.rowsOfVoxels(t, j)
	if err != nil {
		return f, err
	}
	if row, axis := c.strayRow(t, rows); row >= 0 {
		return f, t.Errorf(row, axis, "list the rows in the order of a result's voxels.csv, which on a lattice has x running fastest, or number them in a column titled voxel",
			"the coordinates do not follow the mesh's voxels")
	}
	c.doubtTitleUnit(source, t, j)
	f.values = make([]float64, len(values))
	for v, row := range rows {
		f.values[v] = values[row]
	}
	at := t.Locator()
	f.origin = func(voxel int) input.Error { return at(rows[voxel], j) }
	return f, nil
}

func (c *compiler) wrongRows(t *input.Table, values []float64) error {
	hint := ""
	switch missing := c.net.Voxels() - len(values); {
	case missing == -1 && values[0] == 0:
		hint = fmt.Sprintf("if the 0 on line %d is a title, as pandas writes it, remove it", t.Lines[0])
	case missing > 0:
		for row := 1; row < len(values) && hint == ""; row++ {
			if t.Lines[row] > t.Lines[row-1]+1 {
				hint = fmt.Sprintf("if line %d is a gap, fill it", t.Lines[row-1]+1)
			}
		}
	}
	return c.wrongLength(t.File, fmt.Sprintf("%s, on lines %d to %d", human.Plural(len(values), "value"), t.Lines[0], t.Lines[len(values)-1]), hint)
}

// valueColumn returns the one that the field names, the only one that may hold values,
// or the one with the field's name.
func (c *compiler) valueColumn(source model.Field, t *input.Table) (int, error) {
	if source.Column.Name != "" {
		return t.Find(source.Column.Name)
	}
	known := slices.Concat(voxelTitles, vertexTitles, axes)
	if titled(t, voxelTitles...) >= 0 {
		known = append(known, "size") // of a result's voxels.csv
	}
	var open []int
	for j := range t.Columns() {
		places := func(title string) bool { return titled(t, title) == j }
		if !slices.ContainsFunc(known, places) {
			open = append(open, j)
		}
	}
	if first, err := t.Column(0); len(open) == 2 && t.Columns() == 2 && t.Title(0) == "" && err == nil && input.CountsRows(first) {
		return 1, nil
	}
	if len(open) == 1 {
		return open[0], nil
	}
	if j := titled(t, source.Name); j >= 0 {
		return j, nil
	}
	if len(open) == 0 {
		return 0, source.At.Errorf(fmt.Sprintf("fill in a column of values; if the last one has them, write column = %q", t.Title(t.Columns()-1)),
			"the numbers in %s only describe the voxels", t.File)
	}
	fix := `put a line of titles above them, and choose one with column = "TITLE"`
	if last := t.Title(t.Columns() - 1); last != "" {
		fix = fmt.Sprintf("choose one, as with column = %q", last)
	}
	return 0, source.At.Errorf(fix, "%s has %d columns of numbers", t.File, t.Columns())
}

// rowsOfVoxels returns each voxel's row: by a graph's names, by a column of voxels'
// numbers, or in order. values is the field's own column.
func (c *compiler) rowsOfVoxels(t *input.Table, values int) ([]int, error) {
	keys, j, known := t.Names, titled(t, vertexTitles...), c.geometry.mesh.VertexNames()
	if known == nil || keys == nil && j < 0 {
		keys, j, known = nil, titled(t, voxelTitles...), nil
	}
	rows := make([]int, t.Rows())
	if keys == nil && (j < 0 || j == values) {
		for v := range rows {
			rows[v] = v
		}
		return rows, nil
	}
	if keys == nil {
		numbers, err := t.Column(j)
		if err != nil {
			return nil, err
		}
		first := 0.0
		if known == nil && slices.Min(numbers) == 1 {
			first = 1
		}
		for _, n := range numbers {
			keys = append(keys, strconv.FormatFloat(n-first, 'f', -1, 64))
		}
	}
	voxels := make(map[string]int, len(rows))
	for v := range rows {
		if known != nil {
			voxels[known[v]] = v
		} else {
			voxels[strconv.Itoa(v)] = v
		}
	}
	for row, key := range keys {
		v, ok := voxels[key]
		if !ok {
			return nil, &input.Error{File: t.File, Line: t.Lines[row], Cause: "this row's voxel is not in the mesh, or has a row already",
				Fix: "list each voxel once, by its number or a graph's name for it"}
		}
		rows[v] = row
		delete(voxels, key)
	}
	return rows, nil
}

// strayRow returns the first row whose x, y or z is not its voxel's, and that column, or
// -1. The table may have any unit and origin. rows is by voxel, or nil if they are in order.
func (c *compiler) strayRow(t *input.Table, rows []int) (row, column int) {
	const slack = 0.01 // of the extent: coordinates may be rounded to three digits
	low, high := bounds(c.net.Positions, c.net.Sizes)
	for a, name := range axes {
		j := titled(t, name)
		if j < 0 || t.Columns() == 1 || high[a]-low[a] <= sizeRounding*extent(low, high) {
			continue
		}
		given, err := t.Column(j)
		if err != nil {
			continue
		}
		least, most := slices.Min(given), slices.Max(given)
		for v, p := range c.net.Positions {
			row = v
			if rows != nil {
				row = rows[v]
			}
			if !(math.Abs((given[row]-least)/(most-least)-(p[a]-low[a])/(high[a]-low[a])) <= slack) {
				return row, j
			}
		}
	}
	return -1, 0
}

// gridField takes a table whose cells are the voxels: in one row, or as they lie in a flat lattice.
func (c *compiler) gridField(t *input.Table) (f voxelField, err error) {
	counts, _, _ := c.geometry.mesh.Frame()
	cell := c.geometry.mesh.Cell
	long := longAxes(counts)
	place := func(voxel int) (row, column int) { return cell(voxel)[long[1]], cell(voxel)[long[0]] }
	has := human.Plural(t.Rows(), "row") + " of " + human.Plural(t.Columns(), "value")
	switch {
	case t.Rows() == 1 && t.Columns() == c.net.Voxels():
		place = func(voxel int) (row, column int) { return 0, voxel }
	case len(long) != 2:
		return f, c.wrongLength(t.File, has, "")
	case t.Columns() != counts[long[0]] || t.Rows() != counts[long[1]]:
		return f, c.wrongLength(t.File, has, fmt.Sprintf("for this lattice write %d rows, one for each %s, of %d values along %s",
			counts[long[1]], axes[long[1]], counts[long[0]], axes[long[0]]))
	}
	f.values = make([]float64, c.net.Voxels())
	for v := range f.values {
		row, j := place(v)
		values, err := t.Column(j)
		if err != nil {
			return f, err
		}
		f.values[v] = values[row]
	}
	at := t.Locator()
	f.origin = func(voxel int) input.Error { return at(place(voxel)) }
	return f, nil
}

// doubtTitleUnit warns if a column's title has another unit than the model gives it.
func (c *compiler) doubtTitleUnit(source model.Field, t *input.Table, j int) {
	text := t.Unit(j)
	unit, length := units.Scan(text, nil)
	if text == "" || length != len(text) || unit.Dimension.IsPhysical() && c.model.Voltage == nil {
		return
	}
	factor, alike := 1.0, strings.ContainsAny(t.Title(j), "([") // the d of k_d is no day
	if source.Unit.Given() && source.Unit.Node.Unit != nil {
		factor, alike = source.Unit.Node.Value, alike || source.Unit.Node.Unit.Equal(unit.Dimension)
	}
	if alike && math.Abs(unit.Of("1")/factor-1) > sizeRounding {
		c.warnf(source.At, "the title in %s gives the unit %s, but the values are read in the field's own; write unit = %q if the title is right", t.File, text, text)
	}
}
