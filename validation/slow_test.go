//go:build integration

package main

import "testing"

func TestSlowExperiments(t *testing.T) {
	performAll(t, experiments, exactMethods, func(c cost) bool { return c == crowded || c == slow })
}

func TestCrowdedExperiments(t *testing.T) {
	performAll(t, crowdedExperiments, approximateMethods, func(c cost) bool { return c == crowded })
}
