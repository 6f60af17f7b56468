package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"pnsm/internal/show/doctable"
)

// table is one of the page's.
type table struct {
	name string
	make func(request, table) (outcome, error)
}

// outcome is a table's text, which is empty if none of it was asked for, and its misses.
type outcome struct {
	text   string
	missed error
}

func (t table) slot(root string) doctable.Slot {
	return doctable.Slot{Page: filepath.Join(root, page), Begin: "<!-- table: go run ./validation -tables " + t.name + " -->", End: "<!-- end of table " + t.name + " -->"}
}

// written is a table as the page has it.
type written struct {
	text string
	// rows has the cells of each experiment's rows.
	rows map[string][][]string
}

func (t table) read(root string) (written, error) {
	slot := t.slot(root)
	data, err := os.ReadFile(slot.Page)
	_, rest, _ := strings.Cut(string(data), slot.Begin)
	text, _, _ := strings.Cut(rest, slot.End)
	return parseTable(text), err
}

// kept returns the rows that are on the page, if only some are to be made.
func (t table) kept(r request, partial bool) (map[string][][]string, error) {
	if !partial {
		return map[string][][]string{}, nil
	}
	w, err := t.read(r.root)
	if err == nil && len(w.rows) > 0 && !strings.Contains(w.text, withSeed(r.seed)) {
		err = fmt.Errorf("-write: the rest of the table %s is from another seed; give that one, or make all of it", t.name)
	}
	return w.rows, err
}

func parseTable(text string) written {
	w := written{text, map[string][][]string{}}
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "| `") {
			continue
		}
		cells := strings.Split(strings.Trim(strings.TrimSpace(line), "|"), "|")
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
		}
		name := strings.Trim(cells[0], "`")
		w.rows[name] = append(w.rows[name], cells)
	}
	return w
}

// reference returns what the NSM measured for a row, from the table of the exact methods.
// That spares the other tables its minutes.
func (w written) reference(r row) (e estimate, err error) {
	const quantity, measured = 1, 4
	for _, cells := range w.rows[r.experiment] {
		if len(cells) > measured && cells[quantity] == cmp.Or(r.source, r.quantity) {
			_, err = fmt.Sscanf(cells[measured], "%g ± %g", &e.value, &e.error)
			return e, err
		}
	}
	return e, fmt.Errorf("%s: the page does not have %q by nsm; first make the table exact", r.experiment, r.quantity)
}
