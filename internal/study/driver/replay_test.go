package driver

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/study/results"
)

// Version 0.1.0 wrote these runs. Each has over a thousand events, so a replay of
// a hundred stands for that of a long run.
func TestDifference(t *testing.T) {
	for _, c := range []struct {
		folder string
		most   uint64
		want   string
	}{
		{"0.1.0/interrupted", ReplayEvents, ""},
		{"0.1.0/interrupted", 100, ""},
		{"0.1.0/finished-unbroken", 100, ""},
		{"0.1.0/clamped", 100, "at t = 0 s"},
		{"reread/cap", ReplayEvents, "the total of A at t = 0.5 s"},
		{"reread/late", ReplayEvents, "the total of B at t = 1 s"},
		{"reread/late", 100, "placed otherwise"},
	} {
		run, from := storedRun(t, c.folder)
		got, err := Difference(t.Context(), run, testenv.Value(run.Model()), from, c.most)
		if err != nil || !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s within %d events: got %q, %v; want %q", c.folder, c.most, got, err, c.want)
		}
	}
}

func TestDifferenceAfterTheLastSample(t *testing.T) {
	for want, change := range map[string]func(*results.Info){
		"the counts at t = 0.25 s":     func(i *results.Info) { i.Digest = "another" },
		"more events up to t = 0.25 s": func(i *results.Info) { i.Events-- },
	} {
		run, from := storedRun(t, "0.1.0/finished")
		change(&from.Info)
		if got, err := Difference(t.Context(), run, testenv.Value(run.Model()), from, ReplayEvents); !strings.Contains(got, want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

// mean has no events to bound a replay by, and counts that are not whole.
func TestDifferenceOfMean(t *testing.T) {
	const model = `mesh.lattice = [4]
species.A = { diffusion = "D" }
place = [{ species = "A", count = 1, near = [0] }]
parameters.D = `
	m := testmodel.Inline(t, model+"0.001")
	n, o := testmodel.Network(m), engine.Options{Method: "mean", Tolerance: 1e-6, Threads: 1}
	sim, folder := testenv.Value(engine.New(m, o)), testenv.Value(results.Claim(t.TempDir(), false))
	defer sim.Close()
	info := results.Info{Save: results.SaveCounts}
	info.SetOptions(o)
	w := testenv.Value(results.Create(folder, info, testenv.Value(results.NewGrid(2.5, 1)), n, testenv.Value(results.ReadCopies(n.Sources))))
	testenv.Must(t, Run(t.Context(), sim, w))
	found := testenv.Value(results.Recover(folder))
	testenv.Must(t, errors.Join(w.Close(), folder.Close()))
	run := &results.Run{Dir: folder.Dir(), Info: found.Info}
	for _, c := range []struct {
		diffusion string
		most      uint64
		differs   bool
	}{{"0.001", ReplayEvents, false}, {"0.002", ReplayEvents, true}, {"0.002", 1, false}} {
		got, err := Difference(t.Context(), run, testmodel.Inline(t, model+c.diffusion), found.From, c.most)
		if err != nil || strings.Contains(got, "at t = 1 s") != c.differs || !c.differs && got != "" {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func storedRun(t *testing.T, name string) (*results.Run, *results.Checkpoint) {
	t.Helper()
	dir := t.TempDir()
	testenv.Must(t, os.CopyFS(dir, os.DirFS(filepath.Join(testenv.Root(t), "testdata/results", name))))
	folder := testenv.Value(results.Reopen(dir))
	found := testenv.Value(results.Recover(folder))
	testenv.Must(t, folder.Close())
	return &results.Run{Dir: dir, Info: found.Info}, found.From
}
