package ensemble

import (
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/rdme"
)

func TestRanges(t *testing.T) {
	for text, want := range map[string]string{
		"0..1:5":               "0,0.25,0.5,0.75,1",
		"0.1..0.7:7:lin":       "0.1,0.2,0.3,0.4,0.5,0.6,0.7",
		"-0.3..0.6:4":          "-0.3,0,0.3,0.6",
		"10..0:3":              "10,5,0",
		"0..1:4":               "0,0.333333,0.666667,1",
		"1e-9..1e-6:4:log":     "1e-09,1e-08,1e-07,1e-06",
		"0, 1 .. 10 : 3 : log": "0,1,3.16228,10",
		"1..3 nM:3":            "1 nM,2 nM,3 nM",
		"1 nM..1 uM:4:log":     "1 nM,10 nM,100 nM,1000 nM",
		"20 degC..303.15 K:3":  "20 degC,25 degC,30 degC",
		"273.15 K..10 degC:2":  "273.15 K,283.15 K",
		"1/s..2/s:2,5 /s":      "1 /s,2 /s,5 /s",
		"1 µm²/s..2 um^2/s:3":  "1 µm²/s,1.5 µm²/s,2 µm²/s",
		"1000..1000.0002:3":    "1000,1000.0001,1000.0002",
		"../a.csv,b/../c.csv":  "../a.csv,b/../c.csv",
		"D > 1 ? 2 : 3,1":      "D > 1 ? 2 : 3,1",
	} {
		var s Sweep
		testenv.Must(t, s.Set("k="+text))
		if got := strings.Join(s.values[0], ","); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestRangesRefuse(t *testing.T) {
	for text, want := range map[string]string{
		"1..10":            "must follow a colon",
		"0..1:0.1":         "must follow a colon",
		"1..10:1":          "from 2 to",
		"0:0.1:1":          "two points must stand",
		"linspace(0,1,5)":  "two points must stand",
		"1...5:3":          "three points",
		"1..D:3":           "each end must be a number",
		"1..1e999:3":       "each end must be a number",
		"1..10:3:exp":      "neither lin nor log",
		"1 nM..10:3":       "only the first end",
		"1 nM..1 s:3":      "measure different things",
		"1 uM..1000 nM:3":  "must differ",
		"0..10:3:log":      "above 0",
		"1,1..2:2":         "twice",
		"0..1:9999,2..3:2": "the limit is",
	} {
		testenv.Refused(t, new(Sweep).Set("k="+text), want)
	}
}

func TestIndexHasNumbersInOneUnit(t *testing.T) {
	const model = `
mesh.lattice = [1, 1, 1]
parameters = { K = "1 uM", k = "1 /s", n = 1, h = 4, T = "6.3 degC" }
species.A = {}
`
	path := testmodel.Network(testmodel.Inline(t, model)).Sources.Model
	for axis, want := range map[string]string{
		"K=0,500 nM,1.5 uM,2 * 1 nM":  "K (nM),0,500,1500,2",
		"T=20 degC,279.45 K,273.15 K": "T (degC),20,6.3,0",
		"k=2,3":                       "k (1/s),2,3",
		"k=30 /min,1":                 "k (1/min),30,60",
		"n=-1,2*h,1/h":                "n (number),-1,8,0.25",
		"n=1 um,2 s":                  "n (um),1,",
	} {
		var s Sweep
		testenv.Must(t, s.Set(axis))
		p := &Plan{Parameters: s.Names, Points: s.Points()}
		for i := range p.Points {
			parameters := networkOf(testenv.Value(rdme.Load(path, rdme.Options{Set: p.Set(i)}))).Parameters
			if i == 0 {
				p.Units = s.Units(parameters)
			}
			p.Points[i].Numbers = s.Numbers(p.Points[i].Values, p.Units, parameters)
		}
		var index strings.Builder
		testenv.Must(t, p.writeIndex(&index))
		var column []string
		for line := range strings.Lines(index.String()) {
			column = append(column, strings.Split(strings.TrimSpace(line), ",")[2])
		}
		if got := strings.Join(column, ","); got != want {
			t.Errorf("%s gives %s, want %s", axis, got, want)
		}
	}
}
