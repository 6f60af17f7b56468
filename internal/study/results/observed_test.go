package results

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
)

func TestListedTimes(t *testing.T) {
	listed := []float64{0.1, 0.3, 2}
	for _, c := range []struct {
		until   float64
		want    []float64
		regular bool
	}{
		{2, listed, true}, {0.3, listed[:2], true}, {math.Nextafter(0.3, 1), listed[:2], true}, {math.Nextafter(0.3, 0), listed[:2], true},
		{1, []float64{0.1, 0.3, 1}, false}, {5, []float64{0.1, 0.3, 2, 5}, false}, {0, []float64{0}, false},
	} {
		g := testenv.Value(NewGrid(c.until, 0, listed...))
		var got []float64
		for i := range g.Len() {
			got = append(got, g.Time(i))
		}
		if !slices.Equal(got, c.want) || g.Regular(g.Len()-1) != c.regular || g.Until() != got[len(got)-1] {
			t.Errorf("until %v gives %v, want %v", c.until, got, c.want)
		}
	}
	_, err := NewGrid(1, 0, 0.2, 0.2)
	testenv.Refused(t, err, "times that rise")
}

// observing begins a run of the states at, with one observation, that saves only the
// second species.
func observing(t *testing.T, until float64) *Writer {
	model := filepath.Join(t.TempDir(), "m.toml")
	put(t, model, "the model")
	n := &network.Network{Species: []string{"A", "B"}, Outputs: []string{"A", "B"}, Positions: make([][3]float64, 2)}
	n.Sizes, n.Run.Saved, n.Observations = []float64{1, 1}, []int{1}, []network.Observation{{Name: "a, b", Unit: "uM"}}
	copies := testenv.Value(ReadCopies(network.Sources{Model: model}))
	w := testenv.Value(Create(claim(t, t.TempDir(), false), Info{Save: SaveCounts}, testenv.Value(NewGrid(until, 0, 1, 2, 8)), n, copies))
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func TestObservationsGoBackWithTheOtherSamples(t *testing.T) {
	w := observing(t, 3)
	advance(t, w, 0.5) // before the first sample
	advance(t, w, 3)
	testenv.Must(t, Bytes([]byte("4,1\n5,1."))(w.observed)) // as after a kill
	r := testenv.Value(Open(w.folder.Dir()))
	var seen []float64
	testenv.Must(t, r.EachObserved(3, func(_ float64, row []float64) { seen = append(seen, row...) }))
	if !slices.Equal(seen, []float64{0.25, 0.5, 0.75}) {
		t.Errorf("read %v", seen)
	}

	testenv.Must(t, w.Close())
	found := testenv.Value(Recover(w.folder))
	w = testenv.Value(Continue(w.folder, found.Info, testenv.Value(NewGrid(9, 0, found.Info.Times...)), found.From))
	advance(t, w, 9)
	testenv.Must(t, w.Close())
	path := w.folder.Path(ObservedFile)
	const want = "time,\"a, b\"\n1,0.25\n2,0.5\n8,2\n9,2.25\n"
	if got := read(t, path); got != want {
		t.Errorf("observed.csv is %q, want %q", got, want)
	}
	frames := testenv.Value(r.Frames())
	if last := testenv.Value(frames.Read(3, nil)); !slices.Equal(last, []float64{1, 3}) || !slices.Equal(frames.Times, []float64{1, 2, 8, 9}) {
		t.Errorf("frames at %v, the last of them %v", frames.Times, last)
	}
	testenv.Must(t, frames.Close())

	put(t, path, strings.Replace(want, "2,0.5\n", "", 1))
	testenv.Refused(t, r.EachObserved(4, func(float64, []float64) {}), "rows have been moved")
	_, err := Recover(w.folder)
	testenv.Refused(t, err, "needs observed.csv")
}

func TestDataFilesKeepApart(t *testing.T) {
	dir := t.TempDir()
	from := network.Sources{Model: filepath.Join(dir, "m.toml"), Data: map[string]string{}}
	put(t, from.Model, "the model")
	for i, written := range []string{"../s.csv", "/far/s.csv", "a/S.CSV", "2-s.csv"} {
		from.Data[written] = filepath.Join(dir, string(rune('a'+i)), filepath.Base(written))
		testenv.Must(t, os.Mkdir(filepath.Dir(from.Data[written]), 0o777))
		put(t, from.Data[written], written)
	}
	// The second round copies the copies, as a run of a result folder does.
	var names []string
	for range 2 {
		copies, folder := testenv.Value(ReadCopies(from)), claim(t, t.TempDir(), false)
		testenv.Must(t, copies.Write(folder))
		if names != nil && !slices.Equal(names, copies.Names()) {
			t.Errorf("%v became %v", names, copies.Names())
		}
		names = copies.Names()
		model, o, err := copies.Source.Locate(folder.Dir())
		testenv.Must(t, err)
		distinct := map[string]bool{}
		for written, path := range o.Data {
			distinct[strings.ToLower(path)] = true
			if got := read(t, path); got != written || !strings.HasPrefix(path, folder.Dir()) {
				t.Errorf("%s is at %s, which holds %s", written, path, got)
			}
		}
		if len(distinct) != 4 {
			t.Errorf("the copies are %v", o.Data)
		}
		from = network.Sources{Model: model, Data: o.Data}
	}
}
