package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"pnsm/internal/base/input"
	"pnsm/internal/base/units"
)

// This file has the kinds of value that flags take. Each is a pflag.Value.

// seconds is a span of time: a number of seconds, or a number with a unit.
type seconds struct {
	value  float64
	given  bool
	zeroOK bool
}

func (s *seconds) Type() string { return "T" }

func (s *seconds) String() string {
	if !s.given {
		return ""
	}
	return strconv.FormatFloat(s.value, 'g', -1, 64)
}

func (s *seconds) Set(text string) error {
	v, err := parseSeconds(text)
	if err != nil {
		return err
	}
	if v == 0 && !s.zeroOK {
		return &input.Error{Cause: "the time must be above 0", Fix: timeFix}
	}
	s.value, s.given = v, true
	return nil
}

const timeFix = `give seconds, as in 2.5, or a number with a unit, as in 500ms or "2 min"`

// parseSeconds reads a finite time that is not negative.
func parseSeconds(text string) (float64, error) {
	v, err := units.Seconds(text)
	switch {
	case err == nil:
		return v, nil
	case strings.HasPrefix(text, "-"):
		return 0, &input.Error{Cause: fmt.Sprintf("the time %s is negative", text), Fix: timeFix}
	}
	return 0, &input.Error{Cause: fmt.Sprintf("%q is not a time", text), Fix: timeFix}
}

// duration is a span of wall time. It takes what seconds takes, and 1h30m.
type duration struct{ seconds }

func (d *duration) Type() string { return "DURATION" }

func (d *duration) String() string {
	return time.Duration(d.value * float64(time.Second)).String()
}

func (d *duration) Set(text string) error {
	d.zeroOK = true
	if v, err := time.ParseDuration(text); err == nil && v >= 0 {
		d.value, d.given = v.Seconds(), true
		return nil
	}
	return d.seconds.Set(text)
}

// volume is a size in µm³, or 0 while its flag is not given.
type volume float64

func (v *volume) Type() string   { return "V" }
func (v *volume) String() string { return strconv.FormatFloat(float64(*v), 'g', -1, 64) }

func (v *volume) Set(text string) error {
	text = strings.TrimSpace(text)
	number := units.Number(text)
	u, n := units.Scan(text[len(number):], nil)
	size := 0.0
	if number != "" && len(number)+n == len(text) && (n == 0 || u.Dimension.Equal(units.Dimension{Length: 3})) {
		size = u.Of(number)
	}
	switch {
	case !(size > 0) || math.IsInf(size, 0):
		return &input.Error{Cause: fmt.Sprintf("%q is not a volume above 0", text), Fix: `give a number with a unit, as in 1fL, "2 pL" or "500 um^3"`}
	case n == 0 && size < leastBareVolume:
		return &input.Error{Cause: "a bare number is in µm³, and " + text + " µm³ is far smaller than any cell", Fix: `for litres, write "` + text + ` L"`}
	}
	*v = volume(size)
	return nil
}

// whole is a decimal number that is not negative. The flag package's own
// integers would read 010 as eight, and job scripts pad seeds with zeros.
type whole struct {
	value uint64
	given bool
}

func (w *whole) Type() string   { return "N" }
func (w *whole) String() string { return strconv.FormatUint(w.value, 10) }

func (w *whole) Set(text string) error {
	v, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return &input.Error{
			Cause: fmt.Sprintf("%q is not a whole number from 0 to %d", text, uint64(math.MaxUint64)),
			Fix:   "write it in digits, as in 42",
		}
	}
	w.value, w.given = v, true
	return nil
}

// positive is a finite number above 0, or 0 while its flag is not given.
type positive float64

func (p *positive) Type() string   { return "X" }
func (p *positive) String() string { return strconv.FormatFloat(float64(*p), 'g', -1, 64) }

func (p *positive) Set(text string) error {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(v > 0) || math.IsInf(v, 0) {
		return &input.Error{Cause: fmt.Sprintf("%q is not a number above 0", text), Fix: "give one, or leave the flag out for the default"}
	}
	*p = positive(v)
	return nil
}

// fraction is a positive that may be written as a percentage.
type fraction float64

func (f *fraction) Type() string   { return "X" }
func (f *fraction) String() string { return (*positive)(f).String() }

func (f *fraction) Set(text string) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	var p positive
	err := p.Set(number)
	if err != nil {
		return &input.Error{Cause: fmt.Sprintf("%q is not a number above 0", text), Fix: "write it as in 0.01, 1e-4 or 1%, or leave the flag out for the default"}
	}
	if percent {
		p /= 100
	}
	*f = fraction(p)
	return nil
}

// threadCount is a number of threads, or 0 for "auto".
type threadCount int

func (t *threadCount) Type() string { return "N|auto" }

func (t *threadCount) String() string {
	if *t == 0 {
		return "auto"
	}
	return strconv.Itoa(int(*t))
}

func (t *threadCount) Set(text string) error {
	if text == "auto" {
		*t = 0
		return nil
	}
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 1 || n > maxThreads {
		return &input.Error{
			Cause: fmt.Sprintf("%q is not a number of threads", text),
			Fix:   fmt.Sprintf("give a number from 1 to %d, or auto", maxThreads),
		}
	}
	*t = threadCount(n)
	return nil
}

// choice is one of a few words.
type choice struct {
	value *string
	words []string
}

// oneOf returns a flag value that stores one of words in *value, and stores
// the first as the default.
func oneOf(value *string, words ...string) *choice {
	*value = words[0]
	return &choice{value, words}
}

func (c *choice) Type() string   { return strings.Join(c.words, "|") }
func (c *choice) String() string { return *c.value }

func (c *choice) Set(text string) error {
	if !slices.Contains(c.words, text) {
		return &input.Error{Cause: fmt.Sprintf("%q is not one of the choices", text), Fix: "use one of " + strings.Join(c.words, ", ")}
	}
	*c.value = text
	return nil
}

// assignments collects NAME=VALUE pairs. A name's last value holds.
type assignments map[string]string

func (a *assignments) Type() string   { return "NAME=VALUE" }
func (a *assignments) String() string { return "" }

func (a *assignments) Set(text string) error {
	name, value, _ := strings.Cut(text, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if name == "" || value == "" {
		return &input.Error{Cause: fmt.Sprintf("%q is not NAME=VALUE", text), Fix: `write it as --set k=2 or --set "k=2 /s"`}
	}
	if *a == nil {
		*a = assignments{}
	}
	(*a)[name] = value
	return nil
}
