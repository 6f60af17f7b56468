package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
)

func TestCheapVoltageCases(t *testing.T) {
	testenv.SkipIfShort(t)
	performVoltage(t, cheap)
}

func performVoltage(t *testing.T, chosen cost) {
	root := testenv.Root(t)
	folder := filepath.Join(root, *rallpackFolder)
	for _, c := range append(rallpacks(folder), closedForms...) {
		if c.cost != chosen {
			continue
		}
		t.Run(c.name+" by "+c.method, func(t *testing.T) {
			t.Parallel()
			if _, err := os.Stat(folder); err != nil && strings.HasPrefix(c.name, "rallpack") {
				t.Skip("the Rallpack traces are missing")
			}
			rows, err := c.perform(setting{root: root, seed: 1})
			if err != nil || len(rows) == 0 {
				t.Fatalf("%d rows: %v", len(rows), err)
			}
			if misses := tabulateVoltage(rows, 1).missed; misses != nil {
				t.Error(misses)
			}
		})
	}
}

func TestVoltageTableMarksAMiss(t *testing.T) {
	made := tabulateVoltage([]row{atMost("near", 0.4, 0.5), atMost("far", 0.6, 0.5)}, 1)
	if text, misses := made.text, made.missed; misses == nil || !strings.Contains(text, "| far | 0 | 0.6 | 0.5 | **FAIL** |") || !strings.Contains(text, "1 of 2 rows pass") {
		t.Errorf("got %v, and\n%s", misses, text)
	}
}
