package units

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Unit is above/below × 10^decade base units. Keeping the power of ten apart
// lets "300 ms" be the very number that 0.3 is.
type Unit struct {
	Dimension    Dimension
	above, below float64
	decade       int
	zero         float64
}

// One is the unit of a pure number.
var One = Unit{above: 1, below: 1}

// avogadro is Avogadro's number over 10^23.
const avogadro = 6.02214076

// maxPower bounds the exponent of one word in a unit.
const maxPower = 99

// decades has those of the prefixes.
var decades = map[rune]int{'G': 9, 'M': 6, 'k': 3, 'd': -1, 'c': -2, 'm': -3, 'u': -6, 'n': -9, 'p': -12, 'f': -15, 'a': -18}

var words = func() map[string]Unit {
	volume, concentration := Length.Pow(3), Length.Pow(-3)
	table := map[string]Unit{}
	add := func(u Unit, names ...string) {
		for _, name := range names {
			table[name] = u
		}
	}
	prefixed := func(u Unit, name, prefixes string) {
		add(u, name)
		for _, p := range prefixes {
			add(Unit{u.Dimension, u.above, u.below, u.decade + decades[p], 0}, string(p)+name)
		}
	}
	prefixed(Unit{Length, 1, 1, 6, 0}, "m", "kdcmunp")
	prefixed(Unit{Time, 1, 1, 0, 0}, "s", "munp")
	prefixed(Unit{volume, 1, 1, 15, 0}, "L", "dmunpfa")
	prefixed(Unit{volume, 1, 1, 15, 0}, "l", "dmunpfa")
	prefixed(Unit{Pure, avogadro, 1, 23, 0}, "mol", "munpfa")
	prefixed(Unit{concentration, avogadro, 1, 8, 0}, "M", "munpf")
	add(table["um"], "micron", "microns")
	for prefix, symbol := range map[string]string{"": "", "centi": "c", "milli": "m", "micro": "u", "nano": "n"} {
		add(table[symbol+"m"], prefix+"meter", prefix+"meters", prefix+"metre", prefix+"metres")
		add(table[symbol+"M"], prefix+"molar")
	}
	add(Unit{Length, 1, 1, -4, 0}, "\u00c5", "\u212b", "angstrom", "angstroms") // the letter Å, and the sign
	add(table["L"], "liter", "liters", "litre", "litres")
	add(table["ms"], "msec", "millisecond", "milliseconds")
	add(table["us"], "usec", "microsecond", "microseconds")
	add(table["s"], "sec", "second", "seconds")
	add(Unit{Time, 60, 1, 0, 0}, "min", "minute", "minutes")
	add(Unit{Time, 3600, 1, 0, 0}, "h", "hr", "hour", "hours")
	add(Unit{Time, 86400, 1, 0, 0}, "d", "day", "days")
	add(Unit{Frequency, 1, 1, 0, 0}, "Hz")
	add(Unit{Frequency, 1, 1, 3, 0}, "kHz")
	add(One, "molecule", "molecules")
	return table
}()

// Words lists the units that Scan knows, with u for the prefix micro. It leaves out the
// physical ones of one letter, which are more often names.
func Words() []string {
	all := slices.Collect(maps.Keys(words))
	for word := range physical {
		if utf8.RuneCountInString(word) > 1 {
			all = append(all, word)
		}
	}
	slices.Sort(all)
	return all
}

// micro folds the micro sign and the Greek letter into u.
var micro = strings.NewReplacer("µ", "u", "μ", "u")

func (u Unit) times(v Unit, power int) Unit {
	u.Dimension = u.Dimension.Times(v.Dimension.Pow(float64(power)))
	u.decade += v.decade * power
	if power < 0 {
		v.above, v.below, power = v.below, v.above, -power
	}
	for range power {
		u.above *= v.above
		u.below *= v.below
	}
	return u
}

// IsBase reports whether u is made of the base units alone.
func (u Unit) IsBase() bool { return u.decade == 0 && u.above == u.below && u.zero == 0 }

// Of returns a decimal number of u in base units. A result out of range is
// infinite or 0.
func (u Unit) Of(number string) float64 {
	digits, exponent, _ := strings.Cut(strings.ToLower(number), "e")
	decade, _ := strconv.ParseInt(exponent, 10, 20) // 0 if absent, and saturating
	v, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", digits, int(decade)+u.decade), 64)
	return float64(v*u.above) / u.below
}

// Scan reads the longest unit at the start of s, which follows a number, and
// returns it with its length in bytes: 0 if there is none.
//
// The forms are "um^2/s", "µm²/s", "/M/s", "1/(M*s)", "M^-1 s^-1", "M-1 s-1"
// and "M-1.s-1". Where a word could as well be an operand, as in "2*h", "1/h" or
// "2 um / h", it is a unit only if isName denies it. In "2 h", "2 /h" and
// "2 um/h" it is always a unit. A physical unit that is also a name is one only
// straight after the number, as in "300 K". isName may be nil.
func Scan(s string, isName func(string) bool) (Unit, int) {
	sc := scanner{s: s, isName: isName}
	if rest := strings.TrimLeft(s, blanks); len(rest) < len(s) && strings.HasPrefix(rest, "1/") {
		if u, end := sc.product(len(s)-len(rest)+1, 0, true); end > len(s)-len(rest)+1 {
			return u, end
		}
	}
	return sc.product(0, 0, false)
}

// blanks includes the no-break and thin spaces that typeset numbers carry.
const blanks = " \t\u00a0\u2009\u202f"

type scanner struct {
	s      string
	isName func(string) bool
}

func (sc scanner) skip(i int) int { return len(sc.s) - len(strings.TrimLeft(sc.s[i:], blanks)) }

// product reads factors from i on and returns where they end. begun says that
// what came before is already known to be a unit.
func (sc scanner) product(i, depth int, begun bool) (Unit, int) {
	u := One
	for first := true; ; first = false {
		at := sc.skip(i)
		next, sign, certain := at, 1, true
		switch r, n := utf8.DecodeRuneInString(sc.s[at:]); r {
		case '/':
			next, sign = sc.skip(at+n), -1
			certain = next == at+n && (begun || !first || at > i)
		case '*', '·', '⋅':
			if first {
				return u, i
			}
			next, certain = sc.skip(at+n), r != '*'
		case '.': // as in um2.s-1
			if first || at > i {
				return u, i
			}
			next = at + n
		}
		if depth > 0 && next == at {
			certain = begun
		}
		v, end := sc.factor(next, depth, certain, first && depth == 0 && next == at)
		if end == next {
			return u, i
		}
		power, end := sc.power(end)
		u, i = u.times(v, sign*power), end
		u.zero = 0
		if first && sign*power == 1 {
			u.zero = v.zero
		}
	}
}

// factor reads a word or a bracketed unit at i and returns where it ends. leading
// says that nothing but blanks stands between it and the number.
func (sc scanner) factor(i, depth int, certain, leading bool) (Unit, int) {
	if strings.HasPrefix(sc.s[i:], "(") && depth < 2 {
		// The first word settles whether the brackets hold a unit.
		u, end := sc.product(i+1, depth+1, certain)
		if closing := sc.skip(end); end > i+1 && strings.HasPrefix(sc.s[closing:], ")") {
			return u, closing + 1
		}
		return One, i
	}
	rest := strings.TrimLeftFunc(sc.s[i:], func(r rune) bool { return unicode.IsLetter(r) || r == '°' || r == '℃' })
	end := len(sc.s) - len(rest)
	u, ok := words[micro.Replace(sc.s[i:end])]
	if !ok && (leading || !sc.givesWay(sc.s[i:end], certain)) {
		u, ok = physical[micro.Replace(sc.s[i:end])]
	}
	// Digits are a power, as in um2, but um2x and s_1 are names.
	after := strings.TrimLeft(rest, "0123456789")
	r, _ := utf8.DecodeRuneInString(after)
	if !ok || r == '_' || r == '(' || unicode.IsLetter(r) {
		return One, i
	}
	if sc.isName != nil && (!certain || after != rest) && sc.isName(sc.s[i:len(sc.s)-len(after)]) {
		return One, i
	}
	return u, end
}

// power reads an exponent at i, or returns 1 and i.
func (sc scanner) power(i int) (int, int) {
	rest := sc.s[i:]
	digits := []rune("0123456789")
	if r, _ := utf8.DecodeRuneInString(rest); strings.ContainsRune(superscripts+"⁻", r) {
		digits = []rune(superscripts)
	}
	rest, _ = cutAny(rest, "^", "**")
	rest, bracket := cutAny(rest, "(")
	rest, negative := cutAny(rest, "-", "−", "⁻")
	power, length := 0, 0
	for _, r := range rest {
		d := slices.Index(digits, r)
		if d < 0 {
			break
		}
		power, length = min(10*power+d, maxPower+1), length+utf8.RuneLen(r)
	}
	rest, closed := rest[length:], true
	if bracket {
		rest, closed = cutAny(rest, ")")
	}
	fraction := strings.HasPrefix(rest, ".") && Number(rest) != ""
	if length == 0 || power > maxPower || !closed || fraction {
		return 1, i
	}
	if negative {
		power = -power
	}
	return power, len(sc.s) - len(rest)
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"

func cutAny(s string, prefixes ...string) (string, bool) {
	for _, p := range prefixes {
		if rest, ok := strings.CutPrefix(s, p); ok {
			return rest, true
		}
	}
	return s, false
}
