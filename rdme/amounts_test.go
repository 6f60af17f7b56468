package rdme_test

import (
	"fmt"
	"math"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

// expected is a model's script on real amounts, with no reactions or jumps.
type expected struct {
	*network.Network
	state *network.State
}

func expect(t *testing.T, text string) expected {
	t.Helper()
	m, err := tryModel(t, text)
	testenv.Must(t, err)
	n := testmodel.Network(m)
	state, _, err := n.BeginExpected()
	testenv.Must(t, err)
	return expected{n, state}
}

func (e expected) amount(voxel, species int) float64 {
	return e.state.Amounts[voxel*len(e.Species)+species]
}

// totalsAt makes the changes up to a time.
func (e expected) totalsAt(t *testing.T, time float64) []float64 {
	t.Helper()
	for e.Script.Due(e.state) <= time {
		e.state.Time = e.Script.Due(e.state)
		testenv.Must(t, e.Script.Apply(e.state))
	}
	e.state.Time = time
	totals := make([]float64, len(e.Outputs))
	e.Script.Totals(e.state, totals)
	return totals
}

func TestRealAmountsArePlacedAtTheirMeans(t *testing.T) {
	for keys, want := range map[string][]float64{
		`count = 3 ; where = "x < 4"`:                     {0.75, 0.75, 0.75, 0.75, 0, 0, 0, 0, 0, 0},
		`count = 9 ; near = ["3200 nm"]`:                  {0, 0, 0, 9, 0, 0, 0, 0, 0, 0},
		`per_voxel = 0.3 ; in = "boundary"`:               {0.3, 0, 0, 0, 0, 0, 0, 0, 0, 0.3},
		`concentration = "0.2 /um^2 * x" ; where = "x<3"`: {0.1, 0.3, 0.5, 0, 0, 0, 0, 0, 0, 0},
	} {
		e := expect(t, onLine+stillAB+put("B", keys))
		for v := range want {
			wantClose(t, fmt.Sprint(keys, ": voxel ", v), e.amount(v, 1), want[v])
		}
		wantClose(t, keys+": the total", e.totalsAt(t, 0)[1], sumOf(want))
	}
}

func TestRealAmountsAreReplacedByShares(t *testing.T) {
	// The voxels on the wall lie partly in each side, and half in all.
	e := expect(t, onBox+stillAB+put("A", "concentration = 1.5")+put("A", `mode = "set" ; in = "left" ; count = 1 ; time = 1`))
	wantClose(t, "the total before", e.totalsAt(t, 0.5)[0], 3)
	wantClose(t, "the total after", e.totalsAt(t, 1)[0], 2.5)
	var amounts, sizes [3]float64
	for v, position := range e.Positions {
		side := 1 + int(math.Max(-1, math.Min(1, 2*(position[0]-1))))
		amounts[side], sizes[side] = amounts[side]+e.amount(v, 0), sizes[side]+e.Sizes[v]
	}
	for side, want := range []float64{1, 1.25, 1.5} {
		wantClose(t, fmt.Sprint("the concentration in part ", side), amounts[side]/sizes[side], want)
	}
}

func TestRealAmountsKeepAClampsLevel(t *testing.T) {
	e := expect(t, onLine+stillAB+hold("A", `per_voxel = "0.013 * (1 + t / 1 s)" ; stop = 2`)+
		entry("observe", `name = "first" ; species = "A" ; in = "start"`)+"[regions]\nstart = { where = \"x < 2\" }\n")
	wantClose(t, "a voxel at the start", e.amount(4, 0), 0.013)
	wantClose(t, "the total while it is held", e.totalsAt(t, 1)[0], 0.26)
	wantClose(t, "the total once it is released", e.totalsAt(t, 5)[0], 0.39)
	wantClose(t, "a released voxel", e.amount(4, 0), 0.039)
	wantClose(t, "what is observed", e.ObserveState(e.state, nil)[0], 0.078)
}

func TestStartFromARunOfRealAmounts(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, "counts.npy", array("1, 3, 1", 0.25, -1e-9, 7.5))
	save(t, dir, "run.json", `{"species": ["A"], "complete": true}`)
	m, err := loadIn(t, dir, placing("[mesh]\nlattice = [3]\n", `file = "counts.npy", species = "A"`))
	testenv.Must(t, err)
	state, _, err := testmodel.Network(m).BeginExpected()
	if got := fmt.Sprint(state.Amounts); err != nil || got != "[0.25 0 7.5]" {
		t.Errorf("got %s and %v", got, err)
	}
}
