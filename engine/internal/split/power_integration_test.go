//go:build integration

package split_test

import "testing"

// These counts are where a leap is least sure, just above those that are left to exact events. The
// variance is told to about 0.3%.
func TestFastBindingAtTheEdgeOfLeaping(t *testing.T) {
	for _, c := range []binding{{60, 60, 30}, {48, 48, 24}, {30, 30, 300}, {5, 30, 10}, {100, 110, 8}} {
		c.check(t, 100, 0.01)
	}
}
