//go:build integration

package rdme_test

import (
	"os"
	"os/exec"
	"regexp"
	"testing"

	"pnsm/internal/fixture/testenv"
)

// A fused multiply-add would change the last bit of a rate on some CPUs, and so
// the trajectory. The compiler for arm64 fuses in the most ways.
func TestNoFusedMultiplyAdd(t *testing.T) {
	compile := exec.Command(testenv.Tool(t, "go"), "build", "-gcflags=-S", "pnsm/mesh/...", "pnsm/rdme", "pnsm/voxel",
		"pnsm/rdme/internal/expr", "pnsm/rdme/internal/model", "pnsm/internal/base/network", "pnsm/internal/base/portable",
		"pnsm/internal/base/random", "pnsm/rdme/internal/sbml", "pnsm/internal/base/units",
		"pnsm/engine/internal/potential", "pnsm/engine/internal/method", "pnsm/engine/internal/mean", "pnsm/engine/internal/split", "pnsm/engine/internal/paths/...")
	compile.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	listing, err := compile.CombinedOutput()
	if err != nil || !regexp.MustCompile(`geometry.go:\d+\)\sFMULD`).Match(listing) {
		t.Fatalf("no listing of the arithmetic (error: %v):\n%.2000s", err, listing)
	}
	for _, line := range regexp.MustCompile(`\(\S+\)\sFN?M(ADD|SUB)[DS]`).FindAll(listing, -1) {
		t.Errorf("%s", line)
	}
}
