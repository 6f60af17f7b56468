package units

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

var decimal = regexp.MustCompile(`^(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?`)

// Number returns the unsigned decimal number at the start of s, or "".
func Number(s string) string { return decimal.FindString(s) }

// Seconds reads a time that is not negative: a number of seconds, or a number
// and a unit, such as "5 ms" or "2h".
func Seconds(s string) (float64, error) {
	s = strings.TrimSpace(s)
	number := Number(s)
	u, n := Scan(s[len(number):], nil)
	if number == "" || len(number)+n != len(s) || n > 0 && !u.Dimension.Equal(Time) {
		return 0, fmt.Errorf("%q is not a time, such as 0.5 or \"5 ms\"", s)
	}
	v := u.Of(number)
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return 0, fmt.Errorf("%q is too large", s)
	}
	return v, nil
}
