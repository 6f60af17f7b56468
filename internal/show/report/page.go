package report

import (
	"bytes"
	"compress/gzip"
	"embed"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"io"
	"strings"

	"pnsm/internal/base/human"
)

//go:embed assets
var assets embed.FS

// scripts are joined into one, in this order.
var scripts = []string{"dom", "data", "look", "colour", "chart", "kymograph", "raster", "scene", "viewer", "curves", "zones", "space", "voltage", "model", "engine", "heatmap", "sweep", "main"}

// A builder makes a document within the packer's budget.
type builder func(p *packer) (*document, error)

// write draws a report. The budgets suit all but results that are large in
// every way at once and do not compress, for which it thins further.
func write(w io.Writer, build builder) error {
	for divisor := 1; divisor <= mostDivisor; divisor *= 2 {
		p := &packer{divisor: divisor}
		doc, err := build(p)
		if err != nil {
			return err
		}
		page, err := p.page(doc)
		if err != nil {
			return err
		}
		if len(page) <= sizeLimit {
			_, err = w.Write(page)
			return err
		}
	}
	return errors.New("the results cannot be thinned to a report of under 20 MB")
}

// packer collects a document's arrays of numbers in one binary block, and the
// notes on what was left out of them.
type packer struct {
	divisor int
	block   []byte
	thinned []string
}

// array locates numbers in the block. Type names a JavaScript typed array.
type array struct {
	Type   string `json:"array"`
	Offset int    `json:"offset"`
	Length int    `json:"length"`
}

func pack[T uint16 | float32 | float64](p *packer, values []T) array {
	p.block = append(p.block, make([]byte, -len(p.block)&7)...)
	a := array{fmt.Sprintf("%T", *new(T)), len(p.block), len(values)}
	p.block, _ = binary.Append(p.block, binary.LittleEndian, values) // fails only for other types
	return a
}

// budget returns how much of something this attempt may use.
func (p *packer) budget(full int) int { return max(full/p.divisor, 1) }

// note records something that the report leaves out.
func (p *packer) note(format string, args ...any) {
	p.thinned = append(p.thinned, fmt.Sprintf(format, args...))
}

// rows picks at most limit rows of a table. If any sample is left out, it notes
// so for the picture called what.
func (p *packer) rows(what string, t Table, limit int) []int {
	picked := spread(len(t.Times), limit)
	if all := len(t.Times) + t.dropped; len(picked) < all {
		p.note("%s: %s of %s samples.", what, human.Count(len(picked)), human.Count(all))
	}
	return picked
}

// spread picks at most limit of n indices, but at least the first and last, at
// a constant stride.
func spread(n, limit int) []int {
	if n == 0 {
		return nil
	}
	var picked []int
	stride := max(ceilDiv(n-1, max(limit-1, 1)), 1)
	for i := 0; i < n-1; i += stride {
		picked = append(picked, i)
	}
	return append(picked, n-1)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// page returns the whole HTML file.
func (p *packer) page(doc *document) ([]byte, error) {
	doc.Thinned = p.thinned
	// Marshal escapes <, > and &, so no name can end the script element.
	text, err := json.Marshal(doc)
	if err != nil {
		return nil, err
	}
	var zipped bytes.Buffer
	z, _ := gzip.NewWriterLevel(&zipped, gzip.BestSpeed) // the level is valid
	if _, err := z.Write(p.block); err != nil {
		return nil, err
	}
	if err := z.Close(); err != nil {
		return nil, err
	}
	var script strings.Builder
	for _, name := range scripts {
		script.WriteString(asset(name + ".js"))
	}
	// A Replacer does not look again at what it has put in.
	return []byte(strings.NewReplacer(
		"{{title}}", html.EscapeString(doc.Title),
		"/*style*/", asset("chart.css")+asset("style.css"),
		"{{document}}", string(text),
		"{{block}}", base64.StdEncoding.EncodeToString(zipped.Bytes()),
		"/*script*/", script.String(),
	).Replace(asset("page.html"))), nil
}

func asset(name string) string {
	text, err := assets.ReadFile("assets/" + name)
	if err != nil {
		panic(err) // embedded, so only a misspelt name can fail
	}
	return string(text)
}
