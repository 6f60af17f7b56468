//go:build integration

package engine

import "testing"

func TestMigrationFollowsMinCDE(t *testing.T) {
	// Its load shifts by about a tenth, so few voxels need to move.
	if staysTidy(t, example(t, "mincde"), Options{Threads: 4}, 120) == 0 {
		t.Error("no voxel moved")
	}
}
