package results

import (
	"bytes"
	"math"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testmodel"
)

// voxelsOf loads a model with this mesh, and returns it with its voxels.csv.
func voxelsOf(t *testing.T, mesh, edges string) (*network.Network, string) {
	t.Helper()
	n := testmodel.Network(testmodel.WithFiles(t, "[species]\nA = {}\n[mesh]\n"+mesh, map[string]string{"edges.csv": edges}))
	var file bytes.Buffer
	if err := Voxels(n)(&file); err != nil {
		t.Fatal(err)
	}
	return n, file.String()
}

func TestVertexNamesComeLast(t *testing.T) {
	_, got := voxelsOf(t, "graph = 'edges.csv'\n[regions]\nname = { where = 'x < 1' }\n", "from,to\n-1,\"tip, left\"\n-1,=A1\n")
	if want := "voxel,x,y,z,size,name,vertex name\n0,0,0,0,1,1,-1\n1,1,0,0,1,0,\"tip, left\"\n2,2,0,0,1,0,'=A1\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestOutputSizeHasTheVoxels(t *testing.T) {
	n, file := voxelsOf(t, "lattice = [50, 20, 20]\nspacing = '0.1 um'\n", "")
	if got, want := (Output{n, NSM, SaveTotals}).Size(0), float64(len(file)); math.Abs(got/want-1) > 0.03 {
		t.Errorf("the estimate is %g bytes, and voxels.csv has %g", got, want)
	}
}
