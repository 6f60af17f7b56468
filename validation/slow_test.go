//go:build integration

package main

import "testing"

func TestSlowExperiments(t *testing.T) {
	performAll(t, func(c cost) bool { return c == slow })
}
