package main

import (
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

func TestMain(m *testing.M) {
	if os.Getenv(spinVariable) != "" {
		spin()
	}
	m.Run()
}

func TestThePageHasEveryMarker(t *testing.T) {
	for _, s := range sections {
		testenv.Must(t, checkPage(filepath.Join(testenv.Root(t), "docs", "performance.md"), s.name))
	}
}

func TestThePapersPageHasEveryMarker(t *testing.T) {
	for _, e := range exhibits {
		testenv.Must(t, checkPage(filepath.Join(testenv.Root(t), "docs", "papers.md"), e.name))
	}
}

func TestEveryExampleIsMeasured(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(testenv.Root(t), "examples", "*.toml"))
	testenv.Must(t, err)
	for _, file := range files {
		if !slices.ContainsFunc(exampleModels, func(m model) bool { return m.example == filepath.Base(file) }) {
			t.Errorf("exampleModels lacks %s", filepath.Base(file))
		}
	}
}

func TestQuickLeavesThePageAlone(t *testing.T) {
	c, err := parse([]string{"-quick", "-only", "auto,speed"}, "root")
	if err != nil || c.page != "" || c.repeat != 1 || len(c.sections) != 2 || c.sections[0].name != "auto" {
		t.Errorf("got %+v, %v", c, err)
	}
	if _, err := parse([]string{"-only", "sped"}, "root"); err == nil {
		t.Error("an unknown section was accepted")
	}
}

func TestPeerFigure(t *testing.T) {
	for out, want := range map[string]float64{
		"240.5\n": 240.5, "compiling\r\n 1e2 \r\n\n": 100, "": 0, "240 ns": 0, "0": 0, "nan": 0, "inf": 0, "1\ndone": 0,
	} {
		if got, err := peerFigure(out); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %g, %v", out, got, err)
		}
	}
}

func TestJobsRunInTurn(t *testing.T) {
	var order []string
	counted := func(name string, values ...float64) *job {
		return &job{run: func() (sample, error) {
			order = append(order, name)
			if len(values) == 0 {
				return sample{}, context.DeadlineExceeded
			}
			s := sample{nanoseconds: values[0]}
			values = values[1:]
			return s, nil
		}}
	}
	a, b := counted("a", 90, 10, 20), counted("b", 5)
	s := &session{config: config{repeat: 3}, log: io.Discard}
	testenv.Must(t, s.inTurn(a, b))
	if want := []string{"a", "b", "b", "a", "a"}; !slices.Equal(order, want) {
		t.Errorf("ran %v, want %v", order, want)
	}
	// The median of only the runs that ended in time would flatter b.
	if a.nanoseconds() != 20 || !math.IsNaN(b.nanoseconds()) || b.missing == "" {
		t.Errorf("medians %g and %g", a.nanoseconds(), b.nanoseconds())
	}
}

func TestLargeNetworkIsAsDescribed(t *testing.T) {
	n := testmodel.Network(testmodel.File(t, modelFile(t, large, t.TempDir())))
	state, k, err := n.Begin(1, 0)
	testenv.Must(t, err)
	if len(n.Species) != 50 || len(k.Reactions) != 200 {
		t.Errorf("%d species and %d reactions", len(n.Species), len(k.Reactions))
	}
	if reactions, jumps := n.EventRates(k, state.Counts); math.Round(jumps/reactions) != 10 {
		t.Errorf("%g jumps to a reaction", jumps/reactions)
	}
}
