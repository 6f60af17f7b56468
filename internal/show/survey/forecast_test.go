package survey

import (
	"slices"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testmodel"
)

func TestHints(t *testing.T) {
	const offer = "if an approximate result will do, "
	for _, c := range []struct {
		method             string
		paths, split, mean float64
		want               []string
	}{
		{"nsm", 1.9, 18, 0, nil},
		{"nsm", 1, 50, 900, []string{offer + "--method split should have about 50 times the speed, and --method mean should have about 900 times the speed, with no noise"}},
		{"nsm", 4, 30, 0, []string{"--method paths is also exact, and should be about 4 times as fast on this model"}},
		{"paths", 4, 40, 0, []string{offer + "--method split should have about 10 times the speed"}},
		{"split", 0, 0.25, 900, []string{"--method nsm is exact, and should be about 4 times as fast while the molecules are as few as at the start"}},
		{"mean", 4, 1, 0.1, nil},
	} {
		// With no model, any further forecast would crash.
		f := &Forecast{known: map[string]engine.Prospect{
			"nsm": {Speed: 1, Exact: true}, "paths": {Speed: c.paths, Exact: true}, "split": {Speed: c.split}, "mean": {Speed: c.mean},
		}}
		if got := f.Hints(c.method); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestNoMethodIsOfferedAsExactWithASteppedPotential(t *testing.T) {
	f := NewForecast(testmodel.Example(t, "spike"))
	f.known = map[string]engine.Prospect{"nsm": {Speed: 1, Exact: true}, "paths": {Exact: true}, "split": {Speed: 0.01}}
	if got := f.Doubt("split"); got != nil {
		t.Errorf("got %q", got)
	}
}

func TestNoDoubtOfSplitOnAModelThatFills(t *testing.T) {
	for equation, doubts := range map[string]int{"A -> B": 1, "A -> A + B": 0, "0 -> B": 0} {
		f := NewForecast(testmodel.Inline(t, testmodel.Lattice("[4]", testmodel.Place("count = 1")+testmodel.Reaction(equation, "rate = 1"))))
		f.known = map[string]engine.Prospect{"nsm": {Speed: 1, Exact: true}, "paths": {Speed: 0.1, Exact: true}, "split": {Speed: 0.1}}
		if len(f.Doubt("split")) != doubts || len(f.Doubt("paths")) != 1 {
			t.Errorf("%s: got %q and %q", equation, f.Doubt("split"), f.Doubt("paths"))
		}
	}
}
