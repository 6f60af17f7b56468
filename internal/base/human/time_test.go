package human

import "testing"

func TestTime(t *testing.T) {
	for seconds, want := range map[float64]string{0: "0 s", 120: "120 s", 0.9999999999: "1 s", 0.25: "250 ms", 2.5e-5: "25 µs", 3e-10: "0.3 ns"} {
		if got := Time(seconds); got != want {
			t.Errorf("%g s is %s, want %s", seconds, got, want)
		}
	}
}
