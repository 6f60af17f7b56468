package expr

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"pnsm/internal/base/units"
)

// maxBrackets bounds the parser's recursion.
const maxBrackets = 200

// Parse reads an expression. isName tells the model's own names, which hide
// pi, true, false and not, and hide units where units.Scan says.
//
// From the loosest to the tightest the operators are or, and, not, the
// comparisons (which chain, as in 0 < x < 4), + and -, * and /, unary minus,
// and ^ (to the right).
func Parse(text string, isName func(string) bool) (n *Node, err error) {
	p := parser{text: text, rest: text, isName: isName}
	n = p.or()
	p.skip()
	if p.rest != "" {
		p.unexpected("an operator")
	}
	if p.err != nil {
		return nil, p.err
	}
	if err := Validate(n); err != nil {
		return n, err
	}
	return n, checkCelsius(n)
}

// parser descends recursively. The first error empties rest, which ends every
// loop.
type parser struct {
	text, rest string
	isName     func(string) bool
	depth      int
	// divisor is set while a number would be a divisor or an exponent, where a
	// following "/s" must not bind to it.
	divisor bool
	err     error
}

func (p *parser) fail(err error) *Node {
	if p.err == nil {
		p.err = err
	}
	p.rest = ""
	return Num(0)
}

func (p *parser) skip() { p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace) }

// accept consumes the first of the symbols or words that comes next.
func (p *parser) accept(tokens ...string) bool {
	p.skip()
	for _, t := range tokens {
		if strings.HasPrefix(p.rest, t) && (word(t) == "" || word(p.rest) == t) {
			p.rest = p.rest[len(t):]
			return true
		}
	}
	return false
}

// word returns the identifier at the start of s, or "".
func word(s string) string {
	for i, r := range s {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r)) {
			return s[:i]
		}
	}
	return s
}

// IsIdentifier reports whether a name can stand in an expression without quotes.
func IsIdentifier(name string) bool { return word(name) == name }

func (p *parser) unexpected(want string) *Node {
	if p.rest == "" {
		return p.fail(errorf("complete the expression", "the expression ends where %s should follow", want))
	}
	return p.fail(errorf(advise(p.rest, want), "found %.20q where %s should be", p.rest, want))
}

func (p *parser) or() *Node {
	n := p.and()
	for p.accept("or", "||") {
		n = New(Or, n, p.and())
	}
	return n
}

func (p *parser) and() *Node {
	n := p.not()
	for p.accept("and", "&&") {
		n = New(And, n, p.not())
	}
	return n
}

func (p *parser) not() *Node {
	if p.accept("!") || !p.isName("not") && p.accept("not") {
		return New(Not, p.nested(p.not))
	}
	return p.comparison()
}

func (p *parser) nested(parse func() *Node) *Node {
	if p.depth == maxBrackets {
		return p.fail(errorf("simplify it", "the expression is nested more than %d deep", maxBrackets))
	}
	p.depth++
	n := parse()
	p.depth--
	return n
}

func (p *parser) comparator() (Op, bool) {
	switch {
	case p.accept("<=", "≤"):
		return LessEqual, true
	case p.accept(">=", "≥"):
		return GreaterEqual, true
	case p.accept("=="):
		return Equal, true
	case p.accept("!=", "≠"):
		return NotEqual, true
	case p.accept("<"):
		return Less, true
	}
	return Greater, p.accept(">")
}

func (p *parser) comparison() *Node {
	left := p.sum()
	n := left
	for first := true; ; first = false {
		op, ok := p.comparator()
		if !ok {
			return n
		}
		right := p.sum()
		if link := New(op, left, right); first {
			n = link
		} else {
			n = New(And, n, link)
		}
		left = right
	}
}

func (p *parser) sum() *Node {
	n := p.product()
	for {
		switch {
		case p.accept("+"):
			n = New(Add, n, p.product())
		case p.accept("-", "−"):
			n = New(Sub, n, p.product())
		default:
			return n
		}
	}
}

func (p *parser) product() *Node {
	p.divisor = false
	n := p.signed()
	for {
		switch {
		case p.accept("*", "×", "·", "⋅"):
			p.divisor = false
			n = New(Mul, n, p.signed())
		case p.accept("/"):
			p.divisor = true
			n = New(Div, n, p.signed())
		default:
			return n
		}
	}
}

func (p *parser) signed() *Node {
	switch {
	case p.accept("-", "−"):
		return negated(p.nested(p.signed))
	case p.accept("+"):
		return p.nested(p.signed)
	}
	n := p.atom()
	switch {
	case p.accept("^", "**"):
		p.divisor = true
		return New(Pow, n, p.nested(p.signed))
	case p.accept("²"):
		return New(Pow, n, Num(2))
	case p.accept("³"):
		return New(Pow, n, Num(3))
	}
	return n
}

func (p *parser) atom() *Node {
	if p.accept("(") {
		n := p.nested(p.or)
		if !p.accept(")") {
			return p.unexpected("a closing bracket")
		}
		return n
	}
	if strings.HasPrefix(p.rest, `"`) || strings.HasPrefix(p.rest, "'") {
		return p.quoted()
	}
	if units.Number(p.rest) != "" {
		return p.number()
	}
	name := word(p.rest)
	if name == "" {
		return p.unexpected("a number or a name")
	}
	p.rest = p.rest[len(name):]
	switch {
	case p.accept("("):
		return p.call(name)
	case p.isName(name):
		return Var(name)
	case name == "pi" || name == "π":
		return Num(math.Pi)
	case name == "true" || name == "false":
		return Num(truth(name == "true"))
	}
	return Var(name)
}

// quoted reads a quantity in quotes, or a name that is no identifier.
func (p *parser) quoted() *Node {
	text, rest, closed := strings.Cut(p.rest[1:], p.rest[:1])
	if !closed {
		return p.fail(errorf("close the quotes", "the quotes in %.20q are not closed", p.rest))
	}
	p.rest = rest
	if p.isName(text) {
		return Var(text)
	}
	// In quotes every word after a number is a unit.
	inner := parser{text: text, rest: text, isName: func(string) bool { return false }, depth: p.depth}
	if units.Number(strings.TrimLeft(text, " +-−")) == "" {
		return Var(text)
	}
	n := inner.nested(inner.or)
	inner.skip()
	if inner.rest != "" {
		inner.unexpected("the closing quote")
	}
	if inner.err != nil {
		return p.fail(inner.err)
	}
	return n
}

func (p *parser) number() *Node {
	opens := strings.Trim(p.text[:len(p.text)-len(p.rest)], " +-−") == ""
	digits := p.digits()
	u, length := units.Scan(p.rest, p.isName)
	written := strings.TrimSpace(p.rest[:length])
	if p.divisor && strings.HasPrefix(written, "/") {
		u, length, written = units.One, 0, ""
	}
	// Beside names of those letters, "300 K" and "0.01 F/m^2" are quantities, but "2 A" and "k * 2 K" are slips.
	alone := opens && strings.TrimSpace(p.rest[length:]) == "" && (len(written) > 1 || written == "K")
	if first := word(written); units.IsPhysical(first) && p.isName(first) && !alone {
		return p.fail(errorf("write a product with *, or if the unit is meant put the quantity in single quotes", "an operator is missing before %q", first))
	}
	p.rest = p.rest[length:]
	n := Num(u.Of(digits) + u.Zero())
	if length > 0 {
		n.Unit, n.Name = &u.Dimension, written
	}
	mantissa, _, _ := strings.Cut(strings.ToLower(digits), "e")
	if math.IsInf(n.Value, 0) || math.IsNaN(n.Value) || n.Value == 0 && strings.ContainsAny(mantissa, "123456789") {
		return p.fail(errorf("check its exponent and unit", "%.40s is out of the range of numbers", digits+" "+written))
	}
	// In "2 um^2/S" and "1e6 /Ms" the last word is meant for a unit.
	if rest, ok := strings.CutPrefix(strings.TrimPrefix(p.rest, " "), "/"); ok && !p.divisor && (length > 0 || p.rest[0] == ' ') {
		if next := word(rest); next != "" && !p.isOperand(rest) {
			return p.fail(unknownUnit(next))
		}
	}
	p.skip()
	switch next := word(p.rest); {
	case next == "" || next == "and" || next == "or":
	case p.isOperand(p.rest):
		return p.fail(errorf("write a product with *", "an operator is missing before %q", next))
	case strings.EqualFold(next, "and") || strings.EqualFold(next, "or"):
		return p.unexpected("an operator")
	default:
		return p.fail(unknownUnit(next))
	}
	// In "1 /M s" the s could be meant on either side of the stroke.
	if _, below, ok := strings.Cut(written, "/"); ok && afterStroke.MatchString(below) {
		return p.fail(errorf("give each unit its own /, as in /M/s, or use brackets, as in /(M s)", "the unit %q is ambiguous", written))
	}
	return n
}

// isOperand reports whether s starts with a name that may have a value, or with
// a call.
func (p *parser) isOperand(s string) bool {
	name := word(s)
	return p.isName(name) || slices.Contains([]string{"x", "y", "z", "t", "size", "pi", "π"}, name) || strings.HasPrefix(s[len(name):], "(")
}

// afterStroke matches what follows a unit's first / if a factor outside brackets
// has no / of its own.
var afterStroke = regexp.MustCompile(`^[^(]*[^/(\s\p{Z}*][\s\p{Z}·⋅.]+\pL`)

// digits consumes a number. With a unit after it, "9 × 10^6" is one number.
func (p *parser) digits() string {
	if number, n := units.Typeset(p.rest); n > 0 && !p.divisor {
		if _, unit := units.Scan(p.rest[n:], p.isName); unit > 0 {
			p.rest = p.rest[n:]
			return number
		}
	}
	number := units.Number(p.rest)
	p.rest = p.rest[len(number):]
	return number
}

func (p *parser) call(name string) *Node {
	var args []*Node
	for len(args) == 0 || p.accept(",") {
		args = append(args, p.nested(p.or))
	}
	if !p.accept(")") {
		return p.unexpected("a comma or a closing bracket")
	}
	switch name {
	case "neighbours", "neighbors":
		if len(args) != 1 || args[0].Op != Name {
			return p.fail(errorf("write neighbours(A), once for each species", "neighbours takes the name of one species"))
		}
		return &Node{Op: Neighbours, Name: args[0].Name}
	case "conc":
		if len(args) != 1 || args[0].Op != Name {
			return p.fail(errorf("write conc(A), once for each species, as in conc(A) + conc(B)", "conc takes the name of one species"))
		}
		return Concentration(args[0].Name)
	case "x", "y", "z", "t", "size":
		return p.fail(errorf("write a product with *", "%s is no function", name))
	case "if":
		if len(args) != 3 {
			return p.fail(errorf("write if(condition, value, otherwise)", "if has %d arguments", len(args)))
		}
		return New(Piecewise, args[1], args[0], args[2])
	}
	if _, _, ok := Arity(name); !ok && p.isName(name) {
		return p.fail(errorf("write a product with *", "%s is no function", name))
	}
	return Func(name, args...)
}
