package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/show/survey"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

func TestOnlyALongRunHintsAtAFasterMethod(t *testing.T) {
	for _, c := range []struct {
		model, method string
		seconds       float64
		want          bool
	}{{"mincde", "nsm", 11, true}, {"mincde", "nsm", 9, false}, {"mincde", "paths", 11, false}, {"ising", "nsm", 11, false}} {
		s := &session{cmd: new(cobra.Command), forecast: survey.NewForecast(testenv.Value(rdme.Load("../../examples/"+c.model+".toml", rdme.Options{})))}
		s.cmd.SetContext(t.Context())
		var b strings.Builder
		testenv.Must(t, printSummary(&b, "out", &results.Info{Method: c.method}, s.hint(c.method, c.seconds)))
		if strings.Contains(b.String(), "\nhint     --method paths is also exact") != c.want {
			t.Errorf("%+v:\n%s", c, &b)
		}
	}
}
