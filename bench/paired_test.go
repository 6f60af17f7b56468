package main

import "testing"

// The ranks are those of the sign test's tables: 1 of 6, 2 of 10, 8 of 25 and 40 of 100.
func TestIntervalOfAMedian(t *testing.T) {
	for n, want := range map[int]string{
		0: "–", 5: "3.00", 6: "3.50 (1.00 to 6.00)", 10: "5.50 (2.00 to 9.00)", 25: "13.00 (8.00 to 18.00)", 100: "50.50 (40.00 to 61.00)",
	} {
		var values []float64
		for i := n; i > 0; i-- {
			values = append(values, float64(i))
		}
		if got := withInterval(values); got != want {
			t.Errorf("1 to %d gave %s, not %s", n, got, want)
		}
	}
}
