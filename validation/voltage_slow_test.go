//go:build integration

package main

import "testing"

func TestSlowVoltageCases(t *testing.T) { performVoltage(t, slow) }
