package meshfile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pnsm/internal/input"
)

// Graph is an edge list.
type Graph struct {
	// Names has the vertices: by value if all are whole numbers, and otherwise
	// in the order of their first mention.
	Names []string
	// Arcs is sorted by From, then To. Each arc's reverse is there too, if
	// only with rate 0.
	Arcs []Arc
}

// Arc is one direction of an edge.
type Arc struct {
	From, To int32
	Rate     float64
	pos      int // of its line
	kind     arcKind
}

// arcKind says how a line gave an arc. Of several for one arc the least wins.
type arcKind uint8

const (
	stated  arcKind = iota // by "A -> B" or a fourth column
	forward                // by "A B RATE"
	implied                // by "B A RATE"
	absent                 // "B -> A" says nothing of it
)

const fixGraph = `write one edge a line: "A B RATE" for both ways, "A B RATE BACK" or "A -> B RATE"`

type graphReader struct {
	scanner
	graph Graph
	index map[string]int32
	// header has the column titles, if there are any.
	header []string
	// columns is the number of fields that the last edge had.
	columns int
}

// ParseGraph reads an edge list. docs/meshes.md gives the format.
func ParseGraph(path string, raw []byte) (*Graph, error) {
	text, err := input.DecodeText(path, raw)
	if err != nil {
		return nil, err
	}
	r := &graphReader{scanner: scanner{name: path, data: text}, index: map[string]int32{}}
	for r.pos < len(r.data) {
		line, _, _ := bytes.Cut(r.line(), []byte("#"))
		if bytes.HasPrefix(line, []byte("%%MatrixMarket")) || bytes.HasPrefix(line, []byte("$MeshFormat")) {
			r.failf(fixGraph, "this is not an edge list: it begins with %s", quote(line))
		}
		fields, arrow, commas := split(string(line))
		switch first := len(r.index) == 0 && r.header == nil; {
		case len(fields) == 0, first && bytes.HasPrefix(bytes.TrimLeft(line, `"`), []byte("sep=")): // Excel's hint
		case first && !arrow && isHeader(fields):
			r.titles(fields)
		default:
			r.checkColumns(len(fields), commas)
			r.edge(fields, arrow)
		}
	}
	if len(r.index) == 0 {
		r.failf(fixGraph, "the file has no edges")
	}
	r.renumber()
	r.resolve()
	return &r.graph, r.result()
}

// split cuts a line into fields, and says whether it had an arrow and whether
// commas separated them.
func split(line string) (fields []string, arrow, commas bool) {
	separator := ""
	if strings.Contains(line, ";") {
		separator = ";"
	} else if first, _, found := strings.Cut(line, ","); found && len(strings.Fields(first)) < 3 {
		separator = "," // a later first comma is a decimal one
	}
	cut := func(s string) []string {
		if separator == "" {
			return strings.Fields(s)
		}
		return strings.Split(s, separator)
	}
	for _, a := range []string{"->", "→", "=>"} {
		if from, rest, found := strings.Cut(line, a); found {
			if separator == "" && len(strings.Fields(rest)) == 1 && strings.Contains(rest, ",") {
				separator = ","
			}
			fields, arrow = append([]string{from}, cut(rest)...), true
			break
		}
	}
	if !arrow {
		fields = cut(line)
	}
	for i, f := range fields {
		fields[i] = strings.Trim(strings.TrimSpace(f), `"`)
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" { // a spreadsheet's empty cells
		fields = fields[:len(fields)-1]
	}
	return fields, arrow, separator == ","
}

// isHeader recognises a row of column titles.
func isHeader(fields []string) bool {
	if len(fields) == 2 {
		return slices.Contains([]string{"from to", "source target", "src dst"}, strings.ToLower(fields[0]+" "+fields[1]))
	}
	return len(fields) > 2 && !slices.ContainsFunc(fields, func(f string) bool {
		return f == "" || strings.ContainsAny(f[:1], "0123456789+-.") || strings.EqualFold(f, "nan") || strings.EqualFold(f, "inf")
	})
}

// titles checks that the columns are the ones that edge takes them for.
func (r *graphReader) titles(fields []string) {
	r.header = fields
	for i, title := range fields {
		title = strings.ToLower(title)
		isRate := slices.Contains([]string{"rate", "weight"}, title)
		isBack := strings.Contains(title, "back") || strings.Contains(title, "rev")
		if i < 2 && isRate || i == 3 && !isBack || i > 3 {
			r.failf("keep only the columns from, to, rate and perhaps back, in that order", "column %d is %s", i+1, quote([]byte(fields[i])))
		}
	}
}

// checkColumns refuses a line whose length suggests a lost cell or a comma in a
// number, which would otherwise read as another rate.
func (r *graphReader) checkColumns(n int, commas bool) {
	switch {
	case r.header != nil && n != len(r.header) && (n != 3 || len(r.header) != 4):
		r.failf("fill each column, and write numbers without commas", "the line has %d fields, but the header has %d", n, len(r.header))
	case n == 1:
		return
	case r.columns == 0 || r.columns == n:
	case min(n, r.columns) == 2:
		r.failf("give a rate on every line, or on none for rates of 1; begin other text with #", "this line has %d fields and the one before has %d", n, r.columns)
	case commas && r.header == nil:
		r.failf("write numbers without commas, and give BACK on every line or on none", "this line has %d fields and the one before has %d", n, r.columns)
	}
	r.columns = n
}

func (r *graphReader) vertex(name string) int32 {
	if name == "" || len(strings.Fields(name)) > 1 {
		r.failf(fixGraph, "%s is not a vertex name, which is one word", quote([]byte(name)))
	}
	if n, ok := parseInteger([]byte(name)); ok && (name[0] == '0' || name[0] == '+') {
		name = fmt.Sprint(n)
	}
	v, ok := r.index[name]
	if !ok {
		if _, isNumber := parseReal([]byte(name)); isNumber && strings.Contains(name, ".") {
			r.failf(fixGraph, "%s stands where a vertex should, but looks like a rate", name)
		}
		if slices.Contains(r.header[:min(len(r.header), 2)], name) {
			r.failf("give the first line a rate that is a number, or other titles", "the first line has no rate, so it was taken for titles, but %s is a vertex", quote([]byte(name)))
		}
		if v = int32(len(r.index)); v == MaxNodes {
			r.failf("use a smaller graph", "more vertices than the limit of %d", MaxNodes)
		}
		name = strings.Clone(name)
		r.index[name] = v
		r.graph.Names = append(r.graph.Names, name)
	}
	return v
}

func (r *graphReader) rate(field string) float64 {
	x, ok := parseReal([]byte(field))
	if !ok || x < 0 {
		r.failf("give jumps per second as a plain number, such as 0.5", "the rate %s is not a finite number of at least 0", quote([]byte(field)))
	}
	return x
}

func (r *graphReader) edge(fields []string, arrow bool) {
	if len(fields) > 4 || arrow && (len(fields) == 1 || len(fields) == 4) {
		r.failf(fixGraph, "the line has %d fields", len(fields))
		return
	}
	a := r.vertex(fields[0])
	if len(fields) == 1 {
		return
	}
	out := Arc{From: a, To: r.vertex(fields[1]), Rate: 1, pos: r.pos, kind: forward}
	if len(fields) > 2 {
		out.Rate = r.rate(fields[2])
	}
	back := Arc{From: out.To, To: a, Rate: out.Rate, pos: r.pos, kind: implied}
	if arrow {
		out.kind, back.kind, back.Rate = stated, absent, 0
	} else if len(fields) == 4 {
		out.kind, back.kind, back.Rate = stated, stated, r.rate(fields[3])
	}
	if len(r.graph.Arcs) >= 2*MaxElements {
		r.failf("use a smaller graph", "more edges than the limit of %d", MaxElements)
	}
	if out.To != a { // a jump that stays changes nothing
		r.graph.Arcs = append(r.graph.Arcs, out, back)
	}
}

// renumber orders the vertices by value, if all have one.
func (r *graphReader) renumber() {
	g := &r.graph
	values := make([]int64, len(g.Names))
	for i, name := range g.Names {
		var ok bool
		if values[i], ok = parseInteger([]byte(name)); !ok {
			return
		}
	}
	sorted, names := slices.Clone(values), slices.Clone(g.Names)
	slices.Sort(sorted)
	index := r.scanner.index(sorted, "vertex")
	if !r.ok() {
		return
	}
	for i, name := range names {
		g.Names[index.find(values[i])] = name
	}
	for i := range g.Arcs {
		a := &g.Arcs[i]
		a.From, a.To = index.find(values[a.From]), index.find(values[a.To])
	}
}

// resolve leaves one arc for each direction. A file of plain lines lists each
// edge either once or in both directions. If it does some of each, it may be a
// directed graph in which the single lines are one-way, so it is refused.
func (r *graphReader) resolve() {
	arcs := r.graph.Arcs
	slices.SortFunc(arcs, func(a, b Arc) int {
		if a.From != b.From {
			return int(a.From - b.From)
		}
		return cmp.Or(int(a.To-b.To), int(a.kind)-int(b.kind), a.pos-b.pos)
	})
	var once, twice Arc
	kept := arcs[:0]
	for i := 0; i < len(arcs) && r.ok(); {
		a, next := arcs[i], Arc{kind: absent}
		for i++; i < len(arcs) && arcs[i].From == a.From && arcs[i].To == a.To; i++ {
			if next.kind == absent {
				next = arcs[i]
			}
		}
		switch {
		case a.kind == forward && next.kind == implied:
			twice = a
		case next.kind != absent:
			r.pos = max(a.pos, next.pos)
			r.failf("keep one line for it", "the rate from %s to %s is given twice", r.graph.Names[a.From], r.graph.Names[a.To])
		case a.kind == forward:
			once = a
		}
		kept = append(kept, a)
	}
	if names := r.graph.Names; once.pos > 0 && twice.pos > 0 && r.ok() {
		r.pos = once.pos
		r.failf(`write one-way edges as "A -> B RATE", and list the others in both directions`,
			"it is unclear whether %s %s goes one way or both, since %s %s is listed in each direction",
			names[once.From], names[once.To], names[twice.From], names[twice.To])
	}
	r.graph.Arcs = kept
}
