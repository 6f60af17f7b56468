//go:build integration

package engine

import "testing"

func TestMigrationFollowsMinCDE(t *testing.T) {
	staysTidy(t, example(t, "mincde"), Options{Threads: 4}, 120)
}
