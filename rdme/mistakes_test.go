package rdme_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"pnsm/internal/base/input"
	"pnsm/rdme"
)

const withK = "[parameters]\nk = \"1 /s\"\nK = \"200 nM\"\n"

func wantMistake(t *testing.T, err error, parts string) *input.Error {
	t.Helper()
	var e *input.Error
	if !errors.As(err, &e) || e.Fix == "" {
		t.Fatalf("got %v, want an input error with a fix and %q", err, parts)
	}
	for part := range strings.SplitSeq(parts, " … ") {
		if !strings.Contains(e.Error(), part) {
			t.Errorf("%v\nlacks %q", e, part)
		}
	}
	return e
}

// In each case the line with the mistake ends in #!. The wanted parts of the
// message are separated by an ellipsis.
func TestMistakes(t *testing.T) {
	const base = onCube + withK + mobileAB
	diffusion := func(d string) string { return onCube + "[species]\nA = { diffusion = " + d + " } #!" }
	rate := func(equation, k string) string { return base + react(equation, "rate = "+k+" #!") }
	law := func(p string) string { return base + react("A -> B", fmt.Sprintf("propensity = %q #!", p)) }
	equation := func(e string) string { return base + entry("reactions", fmt.Sprintf("equation = %q #! ; rate = 1", e)) }
	place := func(keys string) string { return base + put("A", keys+" #!") }
	event := func(keys string) string { return base + react("A -> B", `rate = "k"`) + entry("events", keys+" #!") }
	parameter := func(lines string) string { return onCube + mobileAB + "[parameters]\n" + lines + " #!" }
	mesh := func(lines string) string { return mobileAB + "[mesh]\n" + lines + " #!" }
	const split = onBox + "[species]\nL = { in = \"left\" }\nR = { in = \"right\" }\n"

	for text, want := range map[string]string{
		// TOML
		"":                               "no species",
		mobileAB:                         "no [mesh]",
		diffusion("2.5 um^2/s"):          "not valid TOML … in quotes",
		diffusion("“1 um^2/s”"):          "straight quotes",
		parameter("k = 1\nk = 2"):        "once",
		parameter(`k = "1 /s`):           "close the quotes",
		parameter("κ = 1"):               `in quotes, as in "Ca2+"`,
		parameter("// a remark"):         "start a comment with #",
		mesh(`file = "C:\meshes\a.msh"`): "write paths with /",
		mesh("unit = 1\nfile = \"data\\new.msh\""): "control character",
		"$MeshFormat #!": "looks like a mesh",

		// Keys
		base + "[[reaction]] #!":                               `unknown key "reaction" … did you mean "reactions"?`,
		base + "[reactions] #!":                                "[[reactions]], with double brackets",
		base + "C = { difusion = 1 } #!":                       `species.C.difusion … did you mean "diffusion"?`,
		base + "C = { D = 1 } #!":                              `did you mean "diffusion"?`,
		base + "C = { count = 1 } #!":                          "[[place]]",
		base + "C = 1 #!":                                      "expected a table",
		base + "until = 1 #!":                                  "move it under [run]",
		base + "k = {} #!":                                     "both a species and a parameter",
		base + "2 = {} #!":                                     "cannot be a name",
		base + "[run]\nname = \"x\" #!":                        "above the first [table]",
		base + "[run]\nseed = -1 #!":                           "not a seed",
		base + "[run]\nuntil = 0 #!":                           "above 0",
		base + "[run]\nevery = \"1 um\" #!":                    "must be a time (s), but this is a length",
		base + hold("A", "count = 1 #!"):                       "per_voxel or concentration",
		base + "[[reactions]] #!\nequation = \"A -> B\"":       "rate or propensity is missing",
		base + react("A -> B", "rate = 1 ; propensity = 1 #!"): "cannot both",
		base + react("A -> B", "rate = 1 ; reverse = 1 #!"):    "write <->",
		place("count = 1 ; per_voxel = 1"):                     "cannot both",
		event("time = 1 ; k = 2"):                              "write set = { k = ... }",

		// The mesh
		mobileAB + "[mesh] #!\nfile = \"box.msh\"":             "unit is missing",
		mesh("unit = 1\nfile = \"box.mesh\" # box.msh"):        "there is no file … did you mean box.msh?",
		mesh("file = \"box.msh\"\nunit = \"uM\""):              "must be a length",
		mesh("file = \"box.msh\"\nunit = \"inch\""):            `unknown unit "inch"`,
		mesh("file = \"box.msh\"\nunit = 1\nscheme = \"FEM\""): `did you mean "fem"?`,
		mesh("lattice = [4]\nunit = \"um\""):                   "unit goes with file or image only",
		mesh("lattice = [4, 0]"):                               "cannot have 0 cells",
		mesh("lattice = [2.5]"):                                "cannot have 2.5 cells",
		mesh(`lattice = "4x4"`):                                "lattice = [64, 64]",
		mesh("lattice = [1, 1, 1, 1]"):                         "1 to 3 values",
		mesh("lattice = [4, 4]\nperiodic = [true]"):            "one value for each axis",
		mesh("lattice = [4]\nspacing = -1"):                    "above 0",
		mesh("lattice = [4]\nfar = 2"):                         "from 0 to 1",
		mobileAB + "[mesh] #!\nlattice = [1e5, 1e5]":           "limit",

		// Quantities
		diffusion(`"2.5 um^2"`):                              "must be an area per time (um^2/s), but this is an area",
		diffusion(`"2.5 uM^2/s"`):                            "did you mean um?",
		diffusion(`"2.5 um^2/S"`):                            `S is siemens … did you mean s?`,
		diffusion(`"2,5 um^2/s"`):                            "decimal point",
		diffusion(`"1 000"`):                                 "no separators",
		diffusion(`"1e999"`):                                 "out of the range",
		diffusion("-1"):                                      "negative",
		diffusion("nan"):                                     "not a finite number",
		diffusion(`"1/0"`):                                   "division by 0",
		parameter(`m = "50 kDa"`):                            "no units of mass",
		parameter("b = \"a\" #!\na = \"2 * b\" #"):           `"b" is defined by itself: b uses a uses b`,
		parameter("k-on = 1\nk = 3\non = 2\nc = \"2*k-on\""): "'k-on'",

		// Reactions
		equation("a -> B"):                              `unknown species "a" … did you mean "A"?`,
		equation("A + K -> B"):                          `unknown species "K" … it is a parameter`,
		base + react("A <-> B", "rate = 1 ; kr = 1 #!"): `did you mean "reverse"?`,
		place(`conc = "1 nM"`):                          `did you mean "concentration"?`,
		place(`concentration = "100 nm"`):               `this is a length … "100 nM"`,
		equation("A -> null"):                           "0 stands for nothing",
		equation("A = B"):                               "an arrow",
		equation("A ->"):                                "a species or 0",
		equation("A -> B -> A"):                         "one arrow",
		equation("A -> 0.5 B"):                          "whole number",
		equation("A <-> B"):                             "add reverse",
		equation("101 A -> 0"):                          "100 reactant molecules at most",
		rate("A + B -> 0", `"k"`):                       "of order 2 in a volume, must be a volume per time (um^3/s or /M/s), but this is a rate per time",
		rate("A + B -> 0", `"1 /M s"`):                  "ambiguous",
		rate("A -> B", `"k * A"`):                       "as propensity instead",
		rate("A -> B", "[1, 2]"):                        "the other as reverse",
		rate("A -> B", `"-k"`):                          "negative",
		onLine + mobileAB + react("A + B -> 0", `rate = "1e6 /M/s" #!`):                            "a length per time … three counts",
		onBox + "[species]\nA = {}\nS = { in = \"wall\" }\n" + react("A -> S", `rate = "1 /s" #!`): "on a surface, must be a length per time (um/s)",
		split + entry("reactions", `equation = "L -> R" #! ; rate = 1`):                            `only touch … in = "left|right"`,
		law("k * (A > '200 nM')"): "cannot compare a count and a concentration … conc(A)",
		law("k * A / (K + A)"):    "conc(A)",
		law("k * A / size"):       "must be events per second … by size",
		law("k * A / volume"):     "called size",
		law("k * [A]"):            "conc(A)",
		law("k A"):                "product with *",
		law("k(A + 1)"):           "product with *",
		law("k * A * sin(time)"):  "the time is called t",
		law("k * A * exp(-x)"):    "must be a pure number",
		law("k * sqr(A)"):         "did you mean sqrt?",
		law("k * neighbours(a)"):  `did you mean "A"?`,
		law("A > 2 ? k : 0"):      "if(condition",

		// Regions
		split + `C = { in = "lefft" } #!`:                                                 `did you mean "left"?`,
		split + `C = { in = 1 } #!`:                                                       "surface:1 … volume:1",
		split + `C = { in = ["left", "wall"] } #!`:                                        "one dimension",
		split + `C = { diffusion = { wall = 1 } } #!`:                                     `write in = "wall"`,
		split + put("L", `count = 1 ; in = "right" #!`):                                   `L does not live in "right"`,
		split + "[regions]\na = { of = \"a\" } #!":                                        "defined by itself",
		split + "[regions]\na = { where = \"x > 3\" } #!":                                 "holds in no voxel … x from 0 to 2",
		split + "C = { in = \"nucleas\" } #!\n[regions]\nnucleus = { where = \"x < 1\" }": `did you mean "nucleus"?`,

		// Placements and events
		place(`count = "100 nM"`):                                                "as concentration instead",
		place("count = 2.5"):                                                     "whole number",
		place("count = 1e13"):                                                    "at most",
		place(`concentration = "1e9 M"`):                                         "at most",
		place(`concentration = "100 molecules"`):                                 "count or per_voxel",
		place(`per_voxel = "1 - x / 1 um"`):                                      "0 or more",
		place(`count = 1 ; where = "x = 1"`):                                     "compare with ==",
		place(`count = 1 ; where = "x < 1 AND y < 1"`):                           "lower case",
		place(`count = 1 ; where = "x < 1 s"`):                                   "cannot compare a length",
		place(`count = 1 ; where = "x"`):                                         "must be a condition",
		place(`count = 1 ; where = "boundary"`):                                  "it is a region",
		place(`count = 1 ; in = "x < 1"`):                                        "as where",
		place("count = 1 ; near = [1, 1]"):                                       "no z",
		place("count = 1 ; time = -1"):                                           "negative",
		event("time = 1 ; set = { kk = 1 }"):                                     `unknown parameter "kk"`,
		event("time = 1 ; set = { A = 1 }"):                                      "is a species … [[place]]",
		event(`time = 1 ; set = { k = "1 um" }`):                                 "k must be a rate per time",
		event(`set = { k = 1 } ; time = "A > 5"`):                                "threshold",
		event(`set = { k = 2 } ; time = "1 / k"`):                                "fixed for the whole run",
		rate("A -> B", `"k"`) + entry("events", "time = 900 ; set = { k = -1 }"): "negative … after the event at 900 s",
	} {
		t.Run(want, func(t *testing.T) {
			_, err := tryModel(t, text)
			e, line := wantMistake(t, err, want), 0
			if before, _, marked := strings.Cut(text, "#!"); marked {
				line = 1 + strings.Count(before, "\n")
			}
			if !strings.HasSuffix(e.File, "m.toml") || e.Line != line {
				t.Errorf("%v\nshould be on line %d of\n%s", e, line, text)
			}
		})
	}
}

func TestMistakesInOptions(t *testing.T) {
	text := onCube + "[parameters]\nrate = \"1 /s\"\n" + mobileAB + react("A -> B", `rate = "rate"`)
	for set, want := range map[string]string{
		"rat=1":       `Options.Set["rat"]: unknown parameter … did you mean "rate"?`,
		"A=1":         "is a species",
		"rate=1 um":   `Options.Set["rate"]: rate must be a rate per time`,
		"rate=":       `Options.Set["rate"]: `,
		"rate=1:5":    "no ranges",
		"rate=0,5":    "decimal point",
		"rate=2*rate": "defined by itself",
		"rate=-1":     "negative",
	} {
		_, err := tryModel(t, text, set)
		_ = wantMistake(t, err, want)
	}
	path := save(t, t.TempDir(), "m.toml", text)
	_, err := rdme.Load(path, rdme.Options{Mesh: "other.msh"})
	_ = wantMistake(t, err, "Options.Mesh: … no mesh file to replace")
	_, err = rdme.Load(path, rdme.Options{SBML: "other.xml"})
	_ = wantMistake(t, err, "no sbml key")
}

func TestLimits(t *testing.T) {
	var names strings.Builder
	for i := range 20_001 {
		fmt.Fprintf(&names, "S%d = {}\n", i)
	}
	parameter := func(e string) string { return onCube + mobileAB + "[parameters]\nk = \"" + e + "\"" }
	for want, text := range map[string]string{
		"16 MiB at most":             strings.Repeat("# a remark\n", 1_600_000),
		"the limit of 20000":         onCube + "[species]\n" + names.String(),
		"cannot be a name":           onCube + "[species]\n" + strings.Repeat("A", 201) + " = {}",
		"nested more than 200 deep":  parameter(strings.Repeat("(", 100_000)),
		"nested more than 1000 deep": parameter("1" + strings.Repeat("+1", 5000)),
		"keys are nested":            strings.Repeat("a.", 100_000) + "a = 1",
		"nested":                     "a = " + strings.Repeat("[", 100_000),
	} {
		_, err := tryModel(t, text)
		_ = wantMistake(t, err, want)
	}
}
