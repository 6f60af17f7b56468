package survey

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"pnsm/internal/base/input"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/study/results"
)

func take(t *testing.T, text string, until, every float64) (*Survey, error) {
	t.Helper()
	m := testmodel.WithFiles(t, text, map[string]string{"edges.txt": "0 1 2\n", "pieces.msh": pieces})
	grid, err := results.NewGrid(until, every)
	if err != nil {
		t.Fatal(err)
	}
	return Take(testmodel.Network(m), results.NSM, 0, &grid)
}

// pieces has two triangles that lie apart, and one without area.
const pieces = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
7
1 0 0 0
2 1 0 0
3 0 1 0
4 5 0 0
5 6 0 0
6 5 1 0
7 2 0 0
$EndNodes
$Elements
3
1 2 0 1 2 3
2 2 0 4 5 6
3 2 0 1 2 7
$EndElements
`

// Each of the 48 molecules in the ring jumps 2 × 3 / 0.5² times a second, and
// decays twice.
const ring = `
mesh = { lattice = [8, 1, 1], spacing = 0.5, periodic = [true, false, false] }
parameters = { k = "120 /min" }
regions = { tip = { where = "x < 1" } }
species = { A = { diffusion = 3 }, B = { in = "tip" } }
place = [{ species = "A", per_voxel = 6 }]
[[reactions]]
equation = "A -> 0"
rate = "k"
`

func TestJSON(t *testing.T) {
	s, err := take(t, ring, 0.3, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	var got, want map[string]any
	text, err := json.Marshal(s)
	testenv.Must(t, err)
	testenv.Must(t, json.Unmarshal(text, &got))
	if err := json.Unmarshal([]byte(`{"name": "model", "voxels": 8, "dimension": 3, "size": 1, "extent": [4, 0.5, 0.5],
		"regions": {"boundary": {"dimension": 2, "voxels": 8, "size": 8}, "tip": {"dimension": 3, "voxels": 2, "size": 0.25}},
		"species": ["A", "B"], "molecules": {"A": 48, "B": 0}, "reactions": ["A -> 0"],
		"events_per_second": 1248, "diffusion_error": 0, "warnings": [], "method": "nsm"}`), &want); err != nil {
		t.Fatal(err)
	}
	delete(got, "run")
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %s", text)
	}
	if r := s.Run; r.Samples != 4 || r.Events != 374 || r.OutputBytes < 4*8*2*4 {
		t.Errorf("the run is %+v", r)
	}
}

func TestPrint(t *testing.T) {
	const empty = "mesh.lattice = [2]\nspecies.A.diffusion = 1\n"
	for text, lines := range map[string][]string{
		ring: {"8 voxels, 1 µm³ in all, spanning 4 × 0.5 × 0.5 µm", "tip 0.25 µm³ 2 voxels", "A 48 molecules 79.7 nM everywhere D = 3 µm²/s",
			"B 0 molecules in tip does not move", "k 2 /s", "A -> 0 2 /s in a volume", "92.3% of them diffusion", "4 samples, every 0.1 s", "No warnings."},
		"mesh.lattice = [2, 2, 2]\nspecies.A = {}\nparameters = { K = '1 uM', v = '10 nM/s' }\nreactions = [{ equation = '2 A -> 0', rate = '9e6 /M/s' }]": {
			"K 602.214 /um^3 (1 µM)", "v 6.02214 /um^3/s (10 nM/s)", "2 A -> 0 0.0149449 um^3/s (9e+06 /M/s) in a volume"},
		ring + "[[clamp]]\nspecies = 'B'\nper_voxel = 0.1":                {"B 0 molecules in tip, clamped in 2 voxels", "everywhere D ="},
		"mesh.graph = 'edges.txt'\nspecies.A.diffusion = 3":               {"a graph of 2 voxels", "jumps at 3 × the edges' rates"},
		"mesh.lattice = [1, 1, 1]\nspecies.A.diffusion = 3":               {"1 well-mixed voxel of 1 µm³", "nothing can happen"},
		empty + "reactions = [{ equation = '0 -> A', rate = 't > 0.1' }]": {"no estimate of the events in 0.3 s, since rates vary with time"},
		empty + "place = [{ species = 'A', count = 5, time = 0.2 }]":      {"no estimate of the events in 0.3 s, since the model may change at 0.2 s"},
		empty + "reactions = [{ equation = '0 -> A', rate = 5 }]":         {"3 events in 0.3 s, if that rate holds, but nothing moves yet"},
		ring + "[[reactions]]\nequation = '0 -> A'\nrate = 't > 0.1'":     {"374 events in 0.3 s, if that rate holds, but rates vary with time"},
		ring + "[[events]]\ntime = 0.5\nset.k = 1":                        {"374 events in 0.3 s, if that rate holds 4 samples"},
	} {
		s, err := take(t, text, 0.3, 0.1)
		testenv.Must(t, err)
		var out strings.Builder
		testenv.Must(t, s.Print(&out))
		for _, line := range lines {
			if !strings.Contains(strings.Join(strings.Fields(out.String()), " "), line) {
				t.Errorf("%s\nlacks %q", &out, line)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	const apart = "mesh = { file = 'pieces.msh', unit = 'um' }\nspecies.A.diffusion = 1"
	for _, c := range []struct {
		text         string
		until, every float64
		want         string
	}{
		{ring, 1e10, 1e9, "1.2e+13 events"},
		{ring + "[[events]]\ntime = 500\nset.k = 0", 1, 1, "ends at 1 s, before the event or placement at 500 s"},
		{"mesh.lattice = [500, 500]\nspecies = { A = {}, B = {}, C = {} }", 1e7, 1, "limit on output"},
		{apart, 1, 1, "pieces"},
		{apart, 1, 1, "degenerate"},
	} {
		s, err := take(t, c.text, c.until, c.every)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(strings.Join(s.Warnings, "\n"), c.want) {
			t.Errorf("%q lacks %q", s.Warnings, c.want)
		}
	}
}

// The total over all voxels is positive.
func TestOneNegativePropensityFailsTheCheck(t *testing.T) {
	_, err := take(t, ring+"[[reactions]]\nequation = '0 -> A'\npropensity = 'if(x > 3.5, -1, 9)'", 1, 1)
	if !input.IsError(err) || !strings.Contains(err.Error(), `"0 -> A" has the propensity -1 at the start, in voxel 7`) {
		t.Errorf("got %v", err)
	}
}
