//go:build integration

package rdme_test

import "testing"

func TestIsingDisordersAboveTheCriticalTemperature(t *testing.T) {
	mean, standardError := magnetisation(t, "3", 120, 30, 24)
	wantNear(t, "the magnetisation", mean, 0, standardError)
}
