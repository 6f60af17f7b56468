package ensemble

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/portable"
	"pnsm/internal/base/units"
)

const rangeFix = `write FROM..TO:COUNT, as in 0..10:6 or "1 nM..1 uM:4:log"`

// otherRange matches a range as other programs write it. Their third number is the
// count in some and the step or the end in others, so it is not guessed at.
var otherRange = regexp.MustCompile(`^[-+.\d][^:?]*:[^?]*$|^(linspace|logspace|geomspace|range|seq)\(`)

// otherFolder matches the .. in the path of a time course.
var otherFolder = regexp.MustCompile(`(^|[/\\])\.\.[/\\]`)

// quantity is a number, and its unit as written after it, which may be empty.
type quantity struct {
	number, text string
	unit         units.Unit
}

// parseQuantity reads text that has nothing but a quantity. isName is as for units.Scan.
func parseQuantity(text string, isName func(string) bool) (q quantity, ok bool) {
	text = strings.TrimSpace(text)
	digits := text
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		digits = text[1:]
	}
	number := units.Number(digits)
	rest := digits[len(number):]
	unit, length := units.Scan(rest, isName)
	q = quantity{text[:len(text)-len(rest)], strings.TrimSpace(rest), unit}
	return q, number != "" && length == len(rest) && !math.IsInf(q.value(), 0)
}

func (q quantity) value() float64 {
	x, _ := strconv.ParseFloat(q.number, 64) // infinite if it is out of range
	return x
}

// inUnit returns a value in base units as a number of unit. It keeps the digits that
// the conversion cannot have touched, so that 1 uM is 1000 nM.
func inUnit(base float64, unit units.Unit) float64 {
	if zero := unit.Zero(); zero != 0 { // the difference has fewer good digits
		return rounded(math.Round((base-zero)/unit.Of("1")*1e9)/1e9, 15)
	}
	return rounded(base/unit.Of("1"), 15)
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return x
}

// expand returns the values that an item of a --sweep list stands for: itself, or
// those of a range.
func expand(item string) ([]string, error) {
	bad := func(format string, args ...any) ([]string, error) {
		return nil, &input.Error{Cause: fmt.Sprintf("in the range %q, ", item) + fmt.Sprintf(format, args...), Fix: rangeFix}
	}
	if otherFolder.MatchString(item) {
		return []string{item}, nil
	}
	first, rest, isRange := strings.Cut(item, "..")
	if !isRange && otherRange.MatchString(item) {
		return bad("two points must stand between the ends")
	}
	if !isRange {
		return []string{item}, nil
	}
	last, rest, _ := strings.Cut(rest, ":")
	number, scale, _ := strings.Cut(rest, ":")
	from, fromOK := parseQuantity(first, nil)
	to, toOK := parseQuantity(last, nil)
	count, err := strconv.Atoi(strings.TrimSpace(number))
	scale = strings.TrimSpace(scale)
	switch {
	case strings.Contains(item, "..."):
		return bad("three points could be read in two ways")
	case !fromOK || !toOK:
		return bad("each end must be a number, with or without a unit")
	case err != nil || count < 2 || count > maxPoints:
		return bad("the number of values must follow a colon, and be from 2 to %d", maxPoints)
	case scale != "" && scale != "lin" && scale != "log":
		return bad("the scale %q is neither lin nor log", scale)
	case from.text != "" && to.text == "":
		return bad("only the first end has a unit")
	case from.text == "": // as in 1..10 nM
		from.text, from.unit = to.text, to.unit
	case !from.unit.Dimension.Equal(to.unit.Dimension):
		return bad("%s and %s measure different things", from.text, to.text)
	}
	a, b := from.value(), to.value()
	if to.text != from.text {
		b = inUnit(to.unit.Of(to.number)+to.unit.Zero(), from.unit)
	}
	switch {
	case a == b || math.IsInf(b-a, 0):
		return bad("the ends must differ, by a finite number")
	case scale == "log" && !(a > 0 && b > 0):
		return bad("both ends must be above 0 for log; 0 can stand before the range, as in 0,1..100:3:log")
	}
	values := make([]string, count)
	for i, x := range spaced(a, b, count, scale == "log") {
		values[i] = strings.TrimSpace(strconv.FormatFloat(x, 'g', -1, 64) + " " + from.text)
	}
	return values, nil
}

// spaced returns count numbers from a to b, with equal differences or ratios. They
// name folders and are part of an ensemble's identity, so they are short, and the
// same on every CPU.
func spaced(a, b float64, count int, log bool) []float64 {
	at := func(i int) float64 {
		share := float64(i) / float64(count-1)
		if log {
			low, high := portable.Log(a), portable.Log(b)
			return portable.Exp(low + float64(share*(high-low)))
		}
		return a + float64(share*(b-a))
	}
	values := make([]float64, count)
	for i := 1; i < count-1; i++ {
		x := at(i)
		slack := rangeSlack * min(math.Abs(x-at(i-1)), math.Abs(at(i+1)-x))
		if math.Abs(x) <= slack*rangeSlack { // 0, but for rounding
			continue
		}
		values[i] = rounded(x, rangeDigits)
		for digits := rangeDigits + 1; math.Abs(values[i]-x) > slack; digits++ {
			values[i] = rounded(x, digits)
		}
	}
	values[0], values[count-1] = a, b
	return values
}
