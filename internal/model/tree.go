package model

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// MaxFileSize bounds a model file, in bytes.
const MaxFileSize = 16 << 20

// value is a TOML value that remembers its place and the order of its keys,
// both of which decoding into Go values loses.
type value struct {
	kind unstable.Kind // Table for every kind of table, Array for every array
	at   Where
	text string
	// A table has keys and fields, and an array items.
	keys   []string
	fields map[string]*value
	items  []*value
}

// treeBuilder walks a document that is known to be valid.
type treeBuilder struct {
	file     string
	newlines []int
}

func parseTree(file string, text []byte) (*value, error) {
	if len(text) > MaxFileSize {
		return nil, Where{File: file}.Errorf("check that this is the model and not its mesh",
			"a model file may have %d MiB at most", MaxFileSize>>20)
	}
	// The library's decoder enforces the rules, such as that no key is defined
	// twice, which its parser alone does not.
	if err := toml.Unmarshal(text, new(map[string]any)); err != nil {
		return nil, syntaxError(file, text, err)
	}
	b := treeBuilder{file: file}
	for i, c := range text {
		if c == '\n' {
			b.newlines = append(b.newlines, i)
		}
	}
	root := &value{kind: unstable.Table, at: Where{File: file}}
	table := root
	var p unstable.Parser
	for p.Reset(text); p.NextExpression(); {
		switch n := p.Expression(); n.Kind {
		case unstable.Table:
			table, _ = b.descend(root, n)
		case unstable.ArrayTable:
			array, line := b.descend(root, n)
			table = &value{kind: unstable.Table, at: Where{file, line, array.at.Key}}
			array.kind, array.items = unstable.Array, append(array.items, table)
		case unstable.KeyValue:
			b.assign(table, n)
		}
	}
	if err := p.Error(); err != nil {
		return nil, syntaxError(file, text, err)
	}
	return root, nil
}

// descend follows n's dotted key from v, making tables on the way.
func (b *treeBuilder) descend(v *value, n *unstable.Node) (_ *value, line int) {
	for it := n.Key(); it.Next(); {
		if len(v.items) > 0 {
			v = v.items[len(v.items)-1]
		}
		key := string(it.Node().Data)
		line, _ = slices.BinarySearch(b.newlines, int(it.Node().Raw.Offset))
		line++
		if v.fields[key] == nil {
			if v.fields == nil {
				v.fields = map[string]*value{}
			}
			// A path is cut short so that deep nesting takes no quadratic space.
			path := strings.TrimPrefix(v.at.Key[:min(len(v.at.Key), 2*maxName)]+"."+key, ".")
			v.keys = append(v.keys, key)
			v.fields[key] = &value{kind: unstable.Table, at: Where{b.file, line, path}}
		}
		v = v.fields[key]
	}
	return v, line
}

func (b *treeBuilder) assign(table *value, n *unstable.Node) {
	v, _ := b.descend(table, n)
	b.fill(v, n.Value())
}

func (b *treeBuilder) fill(v *value, n *unstable.Node) {
	switch n.Kind {
	case unstable.InlineTable:
		for it := n.Children(); it.Next(); {
			b.assign(v, it.Node())
		}
	case unstable.Array:
		v.kind = unstable.Array
		for it := n.Children(); it.Next(); {
			item := &value{kind: unstable.Table, at: v.at}
			b.fill(item, it.Node())
			v.items = append(v.items, item)
		}
	default:
		v.kind, v.text = n.Kind, string(n.Data)
	}
}

// number returns the value of an Integer or a Float.
func (v *value) number() float64 {
	if v.kind == unstable.Integer {
		i, _ := strconv.ParseInt(v.text, 0, 64) // TOML's forms are among Go's
		return float64(i)
	}
	f, err := strconv.ParseFloat(strings.ReplaceAll(v.text, "_", ""), 64)
	if err != nil {
		return math.NaN()
	}
	return f
}

// describe names v's type in a message.
func (v *value) describe() string {
	switch v.kind {
	case unstable.Table:
		return "a table"
	case unstable.Array:
		return "a list"
	case unstable.String:
		return "a string"
	case unstable.Bool:
		return v.text
	case unstable.Integer, unstable.Float:
		return "the number " + v.text
	}
	return "a date or time"
}

// syntaxError places the library's error, and guesses the fix from the line.
func syntaxError(file string, text []byte, err error) error {
	at := Where{File: file}
	var line string
	var decode *toml.DecodeError
	if errors.As(err, &decode) {
		at.Line, _ = decode.Position()
		if lines := bytes.Split(text, []byte("\n")); at.Line >= 1 && at.Line <= len(lines) {
			line = strings.TrimSpace(string(lines[at.Line-1]))
		}
	}
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	left, right, assigns := strings.Cut(line, "=")
	fix := "write each line as key = value or [table], with strings and units in quotes"
	switch {
	case strings.Contains(cause, "already"):
		fix = "give each key and [table] once; reactions, place, clamp and events repeat as [[reactions]]"
	case strings.Contains(cause, "nested"):
		fix = "check that this is a model file; none needs more than three levels"
	case strings.ContainsAny(line, "“”‘’„"):
		fix = `use straight quotes (") instead of curly ones`
	case strings.ContainsAny(line, "\u00a0\u202f\u200b\ufeff"):
		fix = "the line has a no-break or invisible space: type it again"
	case strings.HasPrefix(line, "//") || strings.HasPrefix(line, "%") || strings.HasPrefix(line, ";"):
		fix = "start a comment with #"
	case strings.IndexFunc(left, func(c rune) bool { return c > unicode.MaxASCII || c == '+' }) >= 0 && assigns && !strings.ContainsAny(left, `"'`):
		fix = `put a name with other characters than A to Z, digits, _ and - in quotes, as in "Ca2+" = ...`
	case strings.Contains(line, `\`):
		fix = "write paths with / or put them in single quotes"
	case strings.HasPrefix(line, "$") || strings.HasPrefix(line, "*"):
		fix = `this looks like a mesh: name it in a model file, under [mesh] as file = "..."`
	case assigns && strings.Count(right, `"`)%2 == 1:
		fix = "close the quotes"
	case assigns && !strings.ContainsAny(right, `"'[`):
		fix = `put names and quantities with units in quotes, as in rate = "0.5 /s", and write numbers as 0.5 or 5e-1`
	}
	if line != "" {
		return at.Errorf(fix, "not valid TOML: %s, in %.80q", cause, line)
	}
	return at.Errorf(fix, "not valid TOML: %s", cause)
}
