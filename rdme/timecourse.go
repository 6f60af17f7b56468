package rdme

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// timeCourse is what messages need of a parameter's CSV file.
type timeCourse struct {
	name, file string
	// end is the last time, and line its place in the file.
	end  float64
	line int
	// titled has the units that the titles give the times and the values, or nil.
	titled [2]*expr.Node
	// stored says that the file is a result folder's copy.
	stored bool
}

// readCourses gives each time course an expression as its Value.
func (c *compiler) readCourses() (err error) {
	p := &c.parameters
	_, isSpecies := c.species[timeName]
	p.hidesTime = isSpecies || c.fieldIndex(timeName) >= 0
	p.courses = map[*expr.Course]*timeCourse{}
	for i := range p.list {
		source := &p.list[i]
		if source.Course == nil {
			continue
		}
		path, err := c.locateData(source.Course.File)
		if err != nil {
			return err
		}
		source.Value.Node, err = c.readCourse(source, path)
		if err != nil {
			return err
		}
	}
	return nil
}

// parseOverride reads a new value for parameter i. That of a time course may be
// another file, which is read as the model's own is.
func (c *compiler) parseOverride(i int, text string, at model.Where) (e model.Expr, err error) {
	source := c.parameters.list[i]
	isFile := slices.Contains([]string{".csv", ".tsv", ".txt", ".dat"}, strings.ToLower(filepath.Ext(text)))
	switch {
	case !isFile || c.parameters.isName(text):
		return model.ParseExpr(text, at, c.parameters.isName)
	case source.Course == nil:
		return e, at.Errorf(`make it one in the model, as in `+source.Name+` = { file = "...", unit = "..." }`,
			"%s is no time course, so it cannot be given a file", source.Name)
	}
	// The path is from the working directory, so it may be spelled like another file's.
	path, err := c.locateDataAs(source.Name+"="+text, model.Ref{Name: text, At: at})
	if err != nil {
		return e, err
	}
	n, err := c.readCourse(&source, path)
	return model.Expr{Node: n, At: at}, err
}

// readCourse returns a time course as the product of its numbers and their unit.
func (c *compiler) readCourse(source *model.Parameter, path string) (*expr.Node, error) {
	table, err := input.ReadTable(path, 2)
	if err != nil {
		return nil, err
	}
	clock := timeColumn(table)
	column, err := valueColumn(table, clock, source.Course)
	if err != nil {
		return nil, err
	}
	times, err := c.courseTimes(table, clock, source.Course.TimeUnit)
	if err != nil {
		return nil, err
	}
	values, err := table.Column(column)
	if err != nil {
		return nil, err
	}
	unit := c.columnUnit(table.File, c.valueUnit(table, column), source.Course.Unit)
	if unit == nil {
		unit = expr.Num(1)
	}
	for row, v := range values {
		// Half the range, so that the difference of two is a number.
		if !finite(2*v) || !finite(v*unit.Value) {
			return nil, table.Errorf(row, column, "check its exponent and unit", "%g is out of the range of numbers", v)
		}
	}
	titled := [2]*expr.Node{timeUnit(table, clock), c.valueUnit(table, column)}
	c.doubtUntitled(source, table.File, titled)
	last := len(times) - 1
	course := expr.NewCourse(times, values, source.Course.Steps)
	c.parameters.courses[course] = &timeCourse{source.Name, path, times[last], table.Lines[last], titled, slices.Contains(slices.Collect(maps.Values(c.options.Data)), path)}
	return expr.New(expr.Mul, expr.Follow(course, timeLeaf), unit), nil
}

// doubtUntitled warns if a file takes the place of one whose titles gave a unit, and has none.
func (c *compiler) doubtUntitled(source *model.Parameter, file string, titled [2]*expr.Node) {
	for _, own := range c.parameters.courses { // one at most has the name
		for i, given := range [2]model.Expr{source.Course.TimeUnit, source.Course.Unit} {
			if unit := own.titled[i]; own.name == source.Name && unit != nil && unit.Value != 1 && titled[i] == nil && !given.Given() {
				c.warnf(model.Where{File: file}, "its %s have no unit in their title, so they are bare numbers, although those of %s are in %s; add (%[3]s) to the title, or give %s a %s in the model",
					[2]string{"times", "values"}[i], own.file, unit.Name, source.Name, [2]string{"time_unit", "unit"}[i])
			}
		}
	}
}

// timeTitle matches t, Time (s) and time_ms, but not T, which is a temperature.
var timeTitle = regexp.MustCompile(`^(t|(?i:time))( *$| *[(\[/,]| in |_[a-z]{1,7}$)`)

// timeColumn returns the first column that is titled as the time, or else the first.
func timeColumn(table *input.Table) int {
	for j := range table.Columns() {
		if slices.ContainsFunc(table.Titles(j), timeTitle.MatchString) && (j == 0 || table.Unit(j) == "" || timeUnit(table, j) != nil) {
			return j
		}
	}
	return 0
}

// valueColumn returns the column of a course's values, given that of its times.
func valueColumn(table *input.Table, clock int, spec *model.Course) (int, error) {
	var others []int
	for j := range table.Columns() {
		// pandas and R save the rows' numbers in a first column without a title.
		if j != clock && (j > 0 || table.Title(j) != "" || table.Columns() == 2) {
			others = append(others, j)
		}
	}
	at := model.Where{File: table.File, Line: table.Lines[0]}
	switch {
	case others == nil:
		return 0, at.Errorf("write a time and a value on each line, as in 0.5, 120", "a time course needs two columns of numbers, and this has one")
	case spec.Column.Name != "":
		j, err := table.Find(spec.Column.Name)
		if err == nil && j == clock {
			err = spec.Column.At.Errorf("name the column of the values", "%q is the column of %s which has the times", spec.Column.Name, table.File)
		}
		return j, err
	case len(others) > 1:
		return 0, at.Errorf(fmt.Sprintf("keep the times and the values alone, or name the values by their title, as in column = %q", cmp.Or(table.Title(others[0]), "signal")),
			"a time course needs two columns of numbers, and this has %d", table.Columns())
	}
	return others[0], nil
}

// parseUnit returns the number 1 in a unit, or nil if the text is none.
func parseUnit(text string) *expr.Node {
	n, err := expr.Parse("1 "+text, func(string) bool { return false })
	if err != nil || n.Op != expr.Number || n.Unit == nil {
		return nil
	}
	return n
}

// perTitle matches the end of "influx_nM_per_s" and "influx (nM per s)". In "k_per_min" the
// word before is a name.
var perTitle = regexp.MustCompile(`^.*?(?:[_ (\[]([^_ (\[]+))?[_ (\[]per[_ ]([^_ )\]]+)[)\]]?$`)

// valueUnit returns the unit that a column's title ends in, or nil.
func (c *compiler) valueUnit(table *input.Table, column int) *expr.Node {
	// Without a potential, a recording in nA or mV is a signal like any other, and its numbers are bare.
	parse := func(text string) *expr.Node {
		n := parseUnit(text)
		if n != nil && n.Unit.IsPhysical() && (c.model.Voltage == nil || n.IsCelsius()) {
			return nil
		}
		return n
	}
	text := table.Unit(column)
	if m := perTitle.FindStringSubmatch(table.Title(column)); m != nil {
		return cmp.Or(parse(m[1]+"/"+m[2]), parse("/"+m[2]))
	}
	// In "Ca_m" or "signal_h" the last letter is more likely a name's.
	if len(text) == 1 && strings.HasSuffix(table.Title(column), "_"+text) {
		return nil
	}
	return parse(text)
}

// timeUnit returns the unit of time that a column's title ends in, in either case, or nil.
func timeUnit(table *input.Table, column int) *expr.Node {
	texts := []string{table.Unit(column)}
	if title := table.Title(column); len(title) > 1 { // a lone letter is more likely a name
		texts = append(texts, title)
	}
	for _, title := range table.Titles(column) {
		if m := timeAndUnit.FindStringSubmatch(title); m != nil {
			texts = append(texts, m[1])
		}
	}
	for _, text := range texts {
		text = strings.ToLower(text)
		n := parseUnit(text)
		if n == nil && len(text) > 2 { // mins, hrs, msecs
			n = parseUnit(strings.TrimSuffix(text, "s"))
		}
		if n != nil && n.Unit.Equal(units.Time) {
			return n
		}
	}
	return nil
}

// timeAndUnit matches "time ms", "Elapsed time (min)" and R's "Time..min.", but not a remark
// above the titles, such as "after 24 h".
var timeAndUnit = regexp.MustCompile(`(?i)(?:^t|time|zeit|temps|tiempo|tempo|elapsed)[ _.(\[]+(\pL+)[.)\]]?$`)

// countTitle matches the titles of a column that counts pictures or readings.
var countTitle = regexp.MustCompile(`(?i)^(frame|slice|image|sample|cycle|index)s?([ _]?(number|no\.?|#))?$`)

// columnUnit returns the unit that the model gives, or else that of the title, or nil.
func (c *compiler) columnUnit(file string, titled *expr.Node, given model.Expr) *expr.Node {
	if !given.Given() {
		return titled
	}
	// Another dimension, or a multiple of a unit, converts a measurement on purpose.
	own := given.Node
	if titled != nil && own.Unit != nil && own.Unit.Equal(*titled.Unit) && math.Abs(own.Value-titled.Value) > wholeRounding*own.Value && isPlainUnit(own) {
		c.warnf(given.At, "the column is read in %s, but its title in %s says %s; make them agree", own.Name, file, titled.Name)
	}
	return own
}

// isPlainUnit reports whether a number with a unit is 1 of it.
func isPlainUnit(n *expr.Node) bool {
	u, _ := units.Scan(" "+n.Name, nil)
	return u.Of("1") == n.Value
}

// courseTimes returns a column of times, in seconds.
func (c *compiler) courseTimes(table *input.Table, clock int, given model.Expr) ([]float64, error) {
	written, err := table.Column(clock)
	if err != nil {
		return nil, err
	}
	unit, title := c.columnUnit(table.File, timeUnit(table, clock), given), table.Title(clock)
	bracketed := table.Unit(clock) != "" && strings.ContainsAny(title, "([")
	switch {
	case unit == nil && bracketed:
		return nil, model.Where{File: table.File}.Errorf(`put the times first, and say in the model what 1 of them is, as in time_unit = "50 ms"`,
			"the column of times has the title %q, and %s is no unit of time", title, table.Unit(clock))
	case unit == nil && countTitle.MatchString(title):
		return nil, model.Where{File: table.File}.Errorf(`title a column of times time, or say in the model what a step of 1 is, as in time_unit = "50 ms"`,
			"the column of times has the title %q, which says nothing of how long one is", title)
	case unit == nil:
		unit = expr.Num(1)
	}
	times := make([]float64, len(written))
	for row, t := range written {
		// A step at 700 ms must come before a sample at 0.7 s, so the product's rounding is undone.
		times[row] = float64(t * unit.Value)
		if unit.Value != 1 {
			text, _ := asWritten(times[row])
			times[row], _ = strconv.ParseFloat(text, 64)
		}
		switch {
		case !finite(2 * times[row]):
			return nil, table.Errorf(row, clock, "check its exponent and unit", "%g is out of the range of numbers", t)
		case row == 0:
		case times[row] < times[row-1]:
			return nil, table.Errorf(row, clock, "sort the rows by time, and put the times first or title them time",
				"the times are out of order: %g comes after %g on line %d", t, written[row-1], table.Lines[row-1])
		case times[row] == times[row-1]:
			return nil, table.Errorf(row, clock, "give each time once, with enough digits; for jumps, write steps = true in the model",
				"the time %g is also on line %d", t, table.Lines[row-1])
		}
	}
	switch last := len(times) - 1; {
	case times[0] > 0:
		return nil, table.Errorf(0, clock, "add a row for time 0, or subtract the first time from all", "the time course starts at %g s, and runs start at 0", times[0])
	case times[last] <= 0:
		return nil, table.Errorf(last, clock, "add rows up to the end of the run", "the time course ends at %g s, where runs have only begun", times[last])
	}
	return times, nil
}

// limit returns that of the runs which need the course from some time on.
func (tc *timeCourse) limit(from float64) *limit {
	return &limit{max(math.Nextafter(from, 0), float64(tc.end*(1+wholeRounding))), func(until float64) error {
		goes := "goes on"
		if finite(until) {
			goes = fmt.Sprintf("goes on to %g s", until)
		}
		fix := `add a row for the run's end, or end the run sooner; if the times are not in seconds, say so in the model, as in time_unit = "min"`
		if tc.stored {
			fix = "end the run sooner, or add a row to the original file and run the model anew; a result folder's copy must stay as it is"
		}
		return model.Where{File: tc.file, Line: tc.line}.Errorf(fix, "the time course of %s ends at %g s, but the run %s", tc.name, tc.end, goes)
	}}
}
