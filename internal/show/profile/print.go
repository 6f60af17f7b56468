package profile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"pnsm/internal/study/results"
)

// outsideShare is the work outside the LPs, relative to theirs, above which
// saving less would shorten a run noticeably.
const outsideShare = 0.25

const paths, split, mean = "paths", "split", "mean"

// columns has each method's activities, in the order in which they are printed.
var columns = map[string][]Activity{
	results.NSM: {Events, Queue, Rollback, Channels, GVT, Migration, Waiting, Other, NoCore},
	paths:       {Events, Pairs, Commit, Channels, Migration, Waiting, Other, NoCore},
	split:       {Diffusion, Reactions, Steps, Waiting, Other, NoCore},
	mean:        {Rates, Solver, Steps, Waiting, Other, NoCore},
}

// remedies says, for each activity that users can do something about, above
// which share of the LPs' time it is worth saying, and what to try. One that names
// no method is for all.
var remedies = []struct {
	method   string
	activity Activity
	above    float64
	text     string
}{
	{"", NoCore, 0.15, "The LPs shared their cores with each other or with other programs. Use --threads auto, or a quieter machine."},
	{results.NSM, Waiting, 0.20, "The load is uneven, or too small for this many LPs. Keep balancing on, try --balance forecast, or use fewer --threads."},
	{results.NSM, Rollback, 0.25, "LPs run far ahead of each other. Use --sync window with --rollback selective and no fixed --window, or fewer --threads."},
	{results.NSM, Channels, 0.15, "Many jumps cross between LPs. Use --partition graph, or fewer --threads so that each LP has more voxels."},
	{results.NSM, GVT, 0.10, "The LPs agree on a time too often. Sample less often with a larger --every, and prefer --sync window to bsp."},
	{results.NSM, Migration, 0.05, "Voxels move more than is likely to pay. Compare the --balance modes with pnsm scale."},
	{results.NSM, Queue, 0.50, "Finding the next event dominates, as it does when the active voxels outgrow the cache. A coarser mesh or more --threads makes each queue smaller."},
	{paths, Waiting, 0.20, "The other LPs wait while one commits a window's reactions, or a window has too little work to share. Use --threads auto, or fewer."},
	{paths, Channels, 0.15, "Many molecules cross between LPs. Use fewer --threads, so that each LP has more voxels."},
	{paths, Commit, 0.25, "Reactions are a large part of the events, and paths takes them in turn. Compare the methods with pnsm scale --method nsm,paths."},
	{paths, Pairs, 0.50, "Many molecules meet that could react. Compare the methods with pnsm scale --method nsm,paths."},
	{split, Waiting, 0.20, "The parts of a step have too little work to share, or an LP has lost its core. Use --threads auto, or fewer."},
	{split, Reactions, 0.60, "Fast reactions set the pace. Try a larger --tolerance, or --method mean if the noise does not matter."},
	{mean, Waiting, 0.20, "A pass over the voxels has too little work to share, or an LP has lost its core. Use --threads auto, or fewer."},
	{"", Potential, 0.40, "The membrane potential takes many steps, or large ones. Try a longer step under [voltage], or a coarser mesh."},
}

// Advice returns a paragraph for each share that is high.
func (r *Report) Advice() []string {
	advice := []string{}
	all := r.All()
	for _, remedy := range remedies {
		if share := all.Share(remedy.activity); share > remedy.above && cmp.Or(remedy.method, r.Method) == r.Method {
			advice = append(advice, fmt.Sprintf("%s is %.0f%% of the time. %s", remedy.activity, 100*share, remedy.text))
		}
	}
	if r.Outside > outsideShare*all.Total() {
		advice = append(advice, fmt.Sprintf(
			"Work outside the LPs took %.2f s, mostly to write results. Use --save totals or a larger --every.", r.Outside))
	}
	return advice
}

// WriteText prints the table, the notes and the advice.
func (r *Report) WriteText(w io.Writer) error {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	all, shown := r.All(), slices.Clone(columns[r.Method])
	for a := range activities {
		if all[a] > 0 && !slices.Contains(shown, a) {
			shown = append(shown, a)
		}
	}
	fmt.Fprint(table, "LP\tseconds\t")
	for _, a := range shown {
		fmt.Fprintf(table, "%v\t", a)
	}
	fmt.Fprintln(table)
	row := func(name string, t Times) {
		fmt.Fprintf(table, "%s\t%.2f\t", name, t.Total())
		for _, a := range shown {
			fmt.Fprintf(table, "%.1f%%\t", 100*t.Share(a))
		}
		fmt.Fprintln(table)
	}
	for _, lp := range r.LPs {
		row(strconv.Itoa(lp.ID), lp.Times)
	}
	if len(r.LPs) > 1 {
		row("all", all)
	}
	if err := table.Flush(); err != nil {
		return err
	}

	fmt.Fprintf(&b, "\n%d samples of the method %s. Outside the LPs: %.2f s of CPU.\n", r.Samples, r.Method, r.Outside)
	if r.Undone > 0 {
		fmt.Fprintf(&b, "%.2f%% of the events were undone; their first execution counts under events and queue.\n", 100*r.Undone)
	}
	for _, note := range r.Notes {
		fmt.Fprintln(&b, note)
	}
	advice := r.Advice()
	if len(advice) == 0 {
		fmt.Fprintln(&b, "\nNo overhead stands out.")
	} else {
		fmt.Fprintf(&b, "\nAdvice:\n- %s\n", strings.Join(advice, "\n- "))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// WriteJSON prints the same as WriteText, with seconds in place of shares.
func (r *Report) WriteJSON(w io.Writer) error {
	type lp struct {
		LP      int                `json:"lp"`
		Seconds map[string]float64 `json:"seconds"`
	}
	lps := make([]lp, len(r.LPs))
	for i, l := range r.LPs {
		lps[i] = lp{l.ID, map[string]float64{}}
		for a, name := range activityNames {
			lps[i].Seconds[strings.ReplaceAll(strings.ToLower(name), " ", "_")] = l.Times[a]
		}
	}
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	return e.Encode(struct {
		Method  string   `json:"method"`
		LPs     []lp     `json:"lps"`
		Outside float64  `json:"outside_seconds"`
		Samples int64    `json:"samples"`
		Undone  float64  `json:"undone"`
		Notes   []string `json:"notes"`
		Advice  []string `json:"advice"`
	}{r.Method, lps, r.Outside, r.Samples, r.Undone, append([]string{}, r.Notes...), r.Advice()})
}
