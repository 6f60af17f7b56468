package mesh

import (
	"cmp"
	"os"
	"testing"
)

// BenchmarkSetUp reads a mesh, then assembles and judges its jumps. PNSM_MESH
// names another file than the sphere.
func BenchmarkSetUp(b *testing.B) {
	path := cmp.Or(os.Getenv("PNSM_MESH"), "../testdata/meshes/sphere.msh")
	for b.Loop() {
		whole := must(Read(path, 1)).Whole()
		whole.Jumps(Voronoi)
		whole.DiffusionError(Voronoi)
	}
}
