package rdme_test

import (
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"pnsm/internal/fixture/testmodel"
	"pnsm/rdme"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

const cleanModel = onBox + `
[species]
A = { diffusion = "2 um^2/s" }
B = { diffusion = "1e-12 m^2/s", in = "front face" }

[[reactions]]
equation = "A + B -> 2 B"
rate = "9e6 /M/s"

[[reactions]]
equation = "A <-> B"
rate = "3 um/s"
reverse = "0.5 /s"

[[place]]
species = "A"
concentration = "2 uM"
`

func TestFilesAsTheyAreSaved(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanModel) }
	encode := func(e encoding.Encoding, text string) string {
		out, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	typeset := with("um^2", "µm²", "um", "µm", "uM", "µM")
	clean := startModel(t, cleanModel)
	wantClose(t, "the diffusion constant of B", clean.kinetics.Diffusion[1].Scale, 1)
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "my meshes"), 0o700); err != nil {
		t.Fatal(err)
	}
	save(t, dir, "box.msh", boxMesh(2))
	save(t, dir, "my meshes/A BOX.MSH", boxMesh(2))
	for name, text := range map[string]string{
		"byte-order mark":                 "\ufeff" + typeset,
		"Windows lines":                   with("\n", "\r\n"),
		"old Mac lines":                   with("\n", "\r"),
		"UTF-16LE":                        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with("\n", "\r\n", "um", "μm", " -> ", " → ")),
		"UTF-16BE, no mark":               encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), typeset),
		"Windows-1252":                    encode(charmap.Windows1252, "# Lindén’s model\n"+typeset),
		"Windows-1251":                    encode(charmap.Windows1251, "# модель\n"+with("um", "µm")),
		"Greek mu":                        with("um^2", "μm²", "um", "μm", "uM", "μM"),
		"plain powers":                    with("um^2/s", "um2 s-1", "/M/s", "M^-1 s^-1", "0.5 /s", "0.5 1/s"),
		"as in a paper":                   with("9e6 /M/s", "9\u2009×\u200910⁶\u00a0M⁻¹·s⁻¹", "1e-12", "10^−12"),
		"Unicode arrows":                  with(" -> ", " → ", "<->", "⇌"),
		"fat arrows":                      with(" -> ", " => ", "<->", "<=>"),
		"no spaces":                       with("A + B -> 2 B", "A+B->2B", "2 uM", "2uM"),
		"padding":                         with(`"A"`, `" A "`, `"um"`, `" um "`, "\n", " \t\n"),
		"spaces and capitals in the path": with("box.msh", "my meshes/A BOX.MSH"),
		"backslash in the path":           with(`"box.msh"`, `'my meshes\A BOX.MSH'`),
	} {
		m, err := rdme.Load(save(t, dir, "MY MODEL.TOML", text), rdme.Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		s := startLoaded(t, m)
		for i := range s.kinetics.Reactions {
			s.kinetics.Reactions[i].Name = clean.kinetics.Reactions[i].Name // it is the equation as written
		}
		if !reflect.DeepEqual(s.kinetics, clean.kinetics) || !slices.Equal(s.state.Counts, clean.state.Counts) {
			t.Errorf("%s: the model differs from the clean one", name)
		}
	}
	_, err := rdme.Load(save(t, dir, "m.toml", encode(charmap.Windows1252, "name = \"é\"\n"+cleanModel)), rdme.Options{})
	_ = wantMistake(t, err, "m.toml:1: … code page … UTF-8")
}

func TestTOMLFormsAgree(t *testing.T) {
	s := startModel(t, `
mesh = { lattice = [2], spacing = 2 }
reactions = [{ equation = 'Z -> A', rate = 0x10 }]
species.Z.diffusion = 1_2
[species.A]
[[place]]
species = """Z"""
per_voxel = 3e0
`)
	if want := []string{"Z", "A"}; !slices.Equal(s.model.Species(), want) || !slices.Equal(s.model.Outputs(), want) || s.Name != "m" {
		t.Errorf("%s has the species %v", s.Name, s.model.Species())
	}
	wantClose(t, "the propensity", s.propensities(0)[1], 48)
	wantClose(t, "the jump rate", s.jumpRate(0, 0, 1), 3)
}

func TestLargeLatticeIsLean(t *testing.T) {
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc)
	}
	before := heap()
	s := startModel(t, "[mesh]\nlattice = [50, 50, 50]\n"+mobileAB+react("2 A <-> B", "rate = 1 ; reverse = 1")+put("A", "count = 1000"))
	// The position takes 24 bytes, the size, the boundary's share, the one column
	// and the counts 8 each, and the edges 28.
	if perVoxel := (heap() - before) / float64(s.model.Voxels()); perVoxel > 90 {
		t.Errorf("the model takes %.0f bytes a voxel", perVoxel)
	}
	runtime.KeepAlive(s)
}

func FuzzLoad(f *testing.F) {
	f.Add(cleanModel)
	f.Add(onLine + withK + mobileAB + react("2 A <-> B", `propensity = "k * A * neighbours(B)" ; reverse = "k * B * x / size"`))
	f.Add(onCube + withK + mobileAB + hold("A", `concentration = "K" ; in = "boundary"`) + entry("events", `time = 1 ; set = { K = "2 * K" }`))
	f.Add(onBox + "[regions]\nr = { of = [\"left\", 2], where = \"x < 1\" }\n[species]\nA = { diffusion = { r = 1, right = 2 } }\n" + put("A", "count = 9 ; near = [0, 0, 0] ; time = 2"))
	f.Add("[mesh]\nlattice = [3, 2]\nperiodic = [true, true]\nfar = 0.5\n[run]\nuntil = \"1 h\"\nseed = 3\n" + mobileAB + put("B", "per_voxel = 0.5"))
	f.Add(onCube + sodium + channels + voltage("") + react("C <-> O", `rate = "alpha" ; reverse = "beta"`) + put("O", `per_voxel = "u + 1"`) +
		current(calcium+`channel = "O" ; permeability = "1e-20 m^3/s" ; outside = "2 mM"`) + current(`conductance = "1 S/m^2" ; reversal = -65`) +
		current(`current = "1 pA * (t < 1)" ; near = [0, 0, 0]`) + entry("observe", `current = "Ca" ; as = "nA"`))
	dir := f.TempDir()
	save(f, dir, "box.msh", boxMesh(1))
	f.Fuzz(func(t *testing.T, text string) {
		// Stay with this folder's files, and with small lattices.
		if m, err := model.ReadTOML("", []byte(text), func(model.Ref) (*model.Model, error) { return &model.Model{}, nil }); err == nil {
			large := func(e model.Expr) bool { return e.Node.Op != expr.Number || e.Node.Value > 20 }
			if strings.ContainsAny(m.Mesh.File.Name+m.Mesh.Graph.Name+m.SBML.Name, `/\`) || slices.ContainsFunc(m.Mesh.Lattice, large) {
				t.Skip()
			}
		}
		m, err := rdme.Load(save(t, dir, "m.toml", text), rdme.Options{})
		if err == nil {
			m.Warnings()
			_, err = testmodel.Network(m).EventsPerSecond(1)
		}
		if err != nil {
			_ = wantMistake(t, err, "")
		}
	})
}
