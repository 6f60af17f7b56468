package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"io"
	"math"
	"regexp"
	"slices"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/study/driver"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// simulate runs a model into a result folder.
func simulate(t *testing.T, n *network.Network, until, every float64, threads int) *results.Run {
	t.Helper()
	sim, err := engine.New((*rdme.Model)(network.Seal(n)), engine.Options{Seed: 1, Threads: threads})
	testenv.Must(t, err)
	defer sim.Close()
	folder, err := results.Claim(t.TempDir(), false)
	testenv.Must(t, err)
	defer func() { testenv.Must(t, folder.Close()) }()
	grid, err := results.NewGrid(until, every, n.Run.Times...)
	testenv.Must(t, err)
	copies, err := results.ReadCopies(n.Sources)
	testenv.Must(t, err)
	w, err := results.Create(folder, results.Info{Save: results.SaveCounts}, grid, n, copies)
	testenv.Must(t, err)
	testenv.Must(t, driver.Run(t.Context(), sim, w))
	testenv.Must(t, w.Close())
	run, err := results.Open(folder.Dir())
	testenv.Must(t, err)
	return run
}

// parse reads a page back.
func parse(t *testing.T, page []byte) (p *packer, doc *document) {
	t.Helper()
	parts := regexp.MustCompile(`id="document">([^<]*)</script>\s*<[^>]*id="block">([^<]*)<`).FindSubmatch(page)
	testenv.Must(t, json.Unmarshal(parts[1], &doc))
	z, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, bytes.NewReader(parts[2])))
	testenv.Must(t, err)
	block, err := io.ReadAll(z)
	testenv.Must(t, err)
	return &packer{block: block}, doc
}

const decay = "[mesh]\nlattice = [6]\nspacing = 1\n" + twoSpecies + `
[[reactions]]
equation = "A -> B"
rate = 1
[[place]]
species = "A"
count = 600
`

// After both rounds of thinning, every value still stands at its own time.
func TestLongRunShowsTheSavedValues(t *testing.T) {
	n := load(t, decay, nil)
	run := simulate(t, n, 2.50005, 1e-4, 1)
	var page bytes.Buffer
	testenv.Must(t, WriteFolder(&page, run, n))
	p, doc := parse(t, page.Bytes())
	if !slices.Contains(doc.Thinned, "Totals: 2,085 of 25,002 samples.") {
		t.Errorf("notes %q", doc.Thinned)
	}
	frames, err := run.Frames()
	testenv.Must(t, err)
	defer func() { testenv.Must(t, frames.Close()) }()
	countsAt := func(time float64) []float64 {
		sample, _ := slices.BinarySearch(frames.Times, time)
		counts, err := frames.Read(sample, nil)
		testenv.Must(t, err)
		return counts
	}

	times, values := unpack[float64](t, p, doc.Space.View.Times), unpack[uint16](t, p, doc.Space.View.Values)
	if times[0] != 0 || times[len(times)-1] != 2.50005 {
		t.Errorf("the view runs from %v to %v", times[0], times[len(times)-1])
	}
	for frame, time := range times {
		for i, want := range countsAt(time) {
			if got := values[(2*frame+i%2)*6+i/2]; float64(got) != want {
				t.Fatalf("at %v, voxel %d has %d of species %d, want %v", time, i/2, got, i%2, want)
			}
		}
	}
	totals := unpack[float64](t, p, doc.Totals.Values)
	for row, time := range unpack[float64](t, p, doc.Totals.Times) {
		var want float64
		for voxel := range slices.Chunk(countsAt(time), 2) {
			want += voxel[0]
		}
		if totals[row] != want {
			t.Fatalf("at %v the total is %v, want %v", time, totals[row], want)
		}
	}
}

func TestClampsAreDrawnAtTheirTrueLevels(t *testing.T) {
	n := load(t, decay+"[[clamp]]\nspecies = \"B\"\nper_voxel = 0.25\n", nil)
	var page bytes.Buffer
	testenv.Must(t, WriteFolder(&page, simulate(t, n, 1, 1, 1), n))
	p, doc := parse(t, page.Bytes())
	values, scales := unpack[uint16](t, p, doc.Space.View.Values), unpack[float64](t, p, doc.Space.View.Scales)
	if got := sum(values[18:]) * scales[3]; math.Abs(got-1.5) > 1e-9 {
		t.Errorf("the last frame has %g molecules of B, want 1.5", got)
	}
}

// observing has a clamp on the second species, which is the only one saved, and
// samples that lie unevenly.
const observing = decay + `
[[clamp]]
species = "B"
per_voxel = 0.25
[[observe]]
name = "left"
species = "A"
[[observe]]
name = "bath"
species = "B"
as = "/um"
[run]
times = [0, 0.01, 0.1, 1, 10]
save_species = ["B"]
`

func TestObservationsAndSavedSpeciesAreShown(t *testing.T) {
	n := load(t, observing, nil)
	var page bytes.Buffer
	testenv.Must(t, WriteFolder(&page, simulate(t, n, 10, 0, 1), n))
	p, doc := parse(t, page.Bytes())
	observed, totals := unpack[float64](t, p, doc.Observed.Values), unpack[float64](t, p, doc.Totals.Values)
	if !slices.Equal(observed[:5], totals[:5]) || math.Abs(observed[9]-0.25) > 1e-15 || !slices.Equal(doc.Observed.Units, []string{"molecules", "/µm"}) {
		t.Errorf("observed %v in %v, with the totals %v", observed, doc.Observed.Units, totals)
	}
	k := doc.Space.Kymograph
	values, scales := unpack[uint16](t, p, k.Values), unpack[float64](t, p, k.Scales)
	if len(doc.Space.Species) != 1 || doc.Space.Species[0].Name != "B" || math.Abs(sum(values[24:])*scales[4]-1.5) > 1e-9 {
		t.Errorf("the kymograph of %v has %v × %v", doc.Space.Species, values, scales)
	}
	if times := unpack[float64](t, p, k.Times); !slices.Equal(times, n.Run.Times) {
		t.Errorf("the kymograph's times are %v", times)
	}
}

func TestParallelRunShowsItsLPs(t *testing.T) {
	n := load(t, decay, nil)
	run := simulate(t, n, 1, 0.25, 2)
	var page bytes.Buffer
	testenv.Must(t, WriteFolder(&page, run, n))
	p, doc := parse(t, page.Bytes())
	if first := unpack[uint16](t, p, doc.Space.Partition.Owners)[:6]; slices.Min(first) != 0 || slices.Max(first) != 1 {
		t.Errorf("the first partition is %v", first)
	}
	if lps := doc.Engine.LPs; len(lps) != 2 || lps[0].Events+lps[1].Events != run.Info.Events || len(lps[1].Timeline) < 2 {
		t.Errorf("LPs %+v, for %d events", lps, run.Info.Events)
	}
}
