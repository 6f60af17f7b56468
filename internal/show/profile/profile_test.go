package profile

import (
	"bytes"
	"encoding/json"
	"io"
	"io/fs"
	"math"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/pprof/profile"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/fixture/testenv"
)

// stack builds the locations of files given outermost first. Files joined by
// "+" are inlined into one location.
func stack(p *profile.Profile, files string) (locations []*profile.Location) {
	for frame := range strings.FieldsSeq(files) {
		l := &profile.Location{ID: uint64(len(p.Location) + 1)}
		for file := range strings.SplitSeq(frame, "+") {
			f := &profile.Function{ID: uint64(len(p.Function) + 1), Name: "pnsm/" + path.Dir(file) + ".f", Filename: "/my code/" + file}
			if foreign, ok := strings.CutPrefix(file, "@"); ok {
				f.Name = path.Dir(foreign) + ".f"
			}
			p.Function = append(p.Function, f)
			l.Line = append([]profile.Line{{Function: f}}, l.Line...)
		}
		p.Location = append(p.Location, l)
		locations = append([]*profile.Location{l}, locations...)
	}
	return locations
}

func TestClassify(t *testing.T) {
	for files, want := range map[string]Activity{
		"nsm/sequential.go voxel/fire.go internal/base/random/random.go": Events,
		"nsm/sequential.go+nsm/calendar.go":                              Queue,
		"nsm/execute.go nsm/day.go voxel/choose.go":                      Events,
		"nsm/exchange.go nsm/execute.go":                                 Channels,
		"nsm/execute.go nsm/rollback.go nsm/calendar.go":                 Rollback,
		"nsm/exchange.go nsm/history.go channel/link.go":                 Rollback,
		"nsm/migration.go nsm/rollback.go voxel/undo.go":                 Migration,
		"nsm/migration.go+nsm/rollback.go":                               Migration,
		"nsm/exchange.go migrate/protocol.go channel/link.go":            Migration,
		"nsm/gvt.go @github.com/puzpuzpuz/xsync/v3/spscqueue.go":         Channels,
		"nsm/exchange.go nsm/gvt.go":                                     GVT,
		"paths/team.go paths/lay.go lanes/block.go":                      Events,
		"paths/team.go paths/propose.go paths/law.go":                    Pairs,
		"paths/window.go paths/commit.go paths/propose.go":               Commit,
		"paths/team.go crew/wait.go":                                     Waiting,
		"split/step.go split/team.go split/leap.go split/routes.go":      Diffusion,
		"split/step.go split/survey.go":                                  Steps,
		"split/step.go split/sweep.go split/team.go crew/wait.go":        Waiting,
		"mean/step.go mean/solver.go mean/team.go mean/jumps.go":         Solver,
		"mean/team.go mean/rates.go mean/vector.go":                      Rates,
		"engine/voltage.go nsm/retune.go nsm/calendar.go":                Potential,
		"crew/wait.go @runtime/proc.go":                                  Waiting,
		"@runtime/proc.go @example.org/channel/link.go":                  Other,
	} {
		if got := classify(stack(&profile.Profile{}, files)); got != want {
			t.Errorf("%s: got %v, want %v", files, got, want)
		}
	}
}

// twoLPs writes a folder in which both LPs ran for 4 s. LP 0 was always on a
// CPU. LP 1 worked for 1 s, spun for 0.5 s, slept for 1.5 s and had no core
// for 1 s.
func twoLPs(t *testing.T, runSeconds float64) string {
	t.Helper()
	p := &profile.Profile{
		SampleType: []*profile.ValueType{{Type: "samples", Unit: "count"}, {Type: "cpu", Unit: "nanoseconds"}},
		Period:     1e7, DurationNanos: 4.1e9,
	}
	add := func(lp string, samples int64, files string) {
		s := &profile.Sample{Location: stack(p, files), Value: []int64{samples, samples * p.Period}}
		if lp != "" {
			s.Label = map[string][]string{"lp": {lp}}
		}
		p.Sample = append(p.Sample, s)
	}
	add("0", 300, "voxel/fire.go")
	add("0", 100, "nsm/calendar.go")
	add("1", 100, "voxel/fire.go")
	add("1", 50, "crew/wait.go")
	add("", 20, "internal/study/results/npy.go")
	var cpu bytes.Buffer
	if err := p.Write(&cpu); err != nil {
		t.Fatal(err)
	}
	run, err := json.Marshal(engine.Stats{Seconds: runSeconds, LPs: []engine.LPStats{
		{LPSample: engine.LPSample{Events: 70, UsefulSeconds: 4}},
		{LPSample: engine.LPSample{Events: 20, RolledBack: 10, UsefulSeconds: 1.5, RollbackSeconds: 0.5, WaitingSeconds: 2}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	return folder(t, map[string][]byte{CPUFile: cpu.Bytes(), "run.json": run})
}

func folder(t *testing.T, files map[string][]byte) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestSleepComesFromRunJSON(t *testing.T) {
	r, err := Analyse(twoLPs(t, 4))
	if err != nil {
		t.Fatal(err)
	}
	want := []LP{{0, Times{Events: 3, Queue: 1}}, {1, Times{Events: 1, Waiting: 2, NoCore: 1}}}
	if len(r.LPs) != 2 || r.LPs[0] != want[0] || r.LPs[1] != want[1] {
		t.Errorf("got %v, want %v", r.LPs, want)
	}
	if r.Samples != 550 || math.Abs(r.Outside-0.2) > 1e-12 || r.Undone != 0.1 || len(r.Notes) != 0 {
		t.Errorf("got %+v", r)
	}
	if advice := r.Advice(); len(advice) != 1 || !strings.HasPrefix(advice[0], "waiting is 25% of the time") {
		t.Errorf("advice: %q", advice)
	}
	var text, data bytes.Buffer
	if err := r.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	const all = "all 8.00 50.0% 12.5% 0.0% 0.0% 0.0% 0.0% 25.0% 0.0% 12.5%"
	if !strings.Contains(strings.Join(strings.Fields(text.String()), " "), all) {
		t.Errorf("no row %q in\n%s", all, &text)
	}
	if err := r.WriteJSON(&data); err != nil || !strings.Contains(data.String(), `"no_core": 1`) {
		t.Errorf("%v in\n%s", err, &data)
	}
}

func TestAdviceIsForTheRunsMethod(t *testing.T) {
	lps := []LP{{0, Times{Waiting: 1, Channels: 1, Migration: 1}}}
	for method, want := range map[string]bool{"nsm": true, "paths": false} {
		advice := strings.Join((&Report{Method: method, LPs: lps}).Advice(), "\n")
		if strings.Count(advice, "waiting is") != 1 || strings.Contains(advice, "--balance") != want || strings.Contains(advice, "--partition") != want {
			t.Errorf("%s: %s", method, advice)
		}
	}
}

func TestSpinningIsWaiting(t *testing.T) {
	// The LP worked for 1.5 s and spun for 2 s, in code that it also works in.
	times := map[int]Times{0: {Events: 1.25, Channels: 1.25, Other: 1}}
	idle := map[int]Times{0: {Events: 0.25, Channels: 0.75, Other: 1}}
	new(Report).addWallTimes(times, idle, &engine.Stats{LPs: []engine.LPStats{
		{LPSample: engine.LPSample{UsefulSeconds: 1.5, WaitingSeconds: 2}},
	}})
	if want := (Times{Events: 1, Channels: 0.5, Waiting: 2}); times[0] != want {
		t.Errorf("got %v, want %v", times[0], want)
	}
	for name, want := range map[string]bool{"pnsm/engine/internal/nsm.(*process).poll": true, "pnsm/engine/internal/nsm.(*process).handle": false} {
		if mayBeIdle([]*profile.Location{{Line: []profile.Line{{Function: &profile.Function{Name: name}}}}}) != want {
			t.Errorf("%s may be idle: want %v", name, want)
		}
	}
}

// The tables name files and methods, which nothing else keeps in step with the engine.
func TestTheTablesNameRealCode(t *testing.T) {
	root := os.DirFS(testenv.Root(t))
	for _, s := range sources {
		if !slices.ContainsFunc(s.patterns, func(pattern string) bool {
			top, _ := fs.Glob(root, pattern)
			inner, _ := fs.Glob(root, "engine/internal/"+pattern)
			return len(top)+len(inner) > 0
		}) {
			t.Errorf("no file is listed for %v", s.activity)
		}
	}
	var code []byte
	files, _ := fs.Glob(root, "engine/internal/nsm/*.go")
	for _, file := range append(files, "voxel/event.go") {
		text, err := fs.ReadFile(root, file)
		if err != nil {
			t.Fatal(err)
		}
		code = append(code, text...)
	}
	for _, name := range workers {
		if !bytes.Contains(code, []byte(") "+name+"(")) {
			t.Errorf("the engine has no method %s: update workers", name)
		}
	}
}

func TestFiguresOfAResumedRunAreNotMixedIn(t *testing.T) {
	r, err := Analyse(twoLPs(t, 9))
	if err != nil {
		t.Fatal(err)
	}
	if r.LPs[1].Times != (Times{Events: 1, Waiting: 0.5}) || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "resumed") {
		t.Errorf("got %+v", r)
	}
}

func TestAProfileSpansAllThatItRecorded(t *testing.T) {
	dir := t.TempDir()
	r, err := Start(dir)
	if err != nil {
		t.Fatal(err)
	}
	began := time.Now()
	time.Sleep(time.Millisecond)
	recorded := time.Since(began)
	if err := r.Stop(); err != nil {
		t.Fatal(err)
	}
	p, err := readProfile(dir)
	if err != nil {
		t.Fatal(err)
	}
	if p.TimeNanos > began.UnixNano() || p.DurationNanos < recorded.Nanoseconds() {
		t.Errorf("the profile has %d ns from %d, the work %d ns from %d", p.DurationNanos, p.TimeNanos, recorded, began.UnixNano())
	}
}

func TestBadFolders(t *testing.T) {
	recorded := t.TempDir()
	rec, err := Start(recorded)
	if err != nil {
		t.Fatal(err)
	}
	if err := rec.Stop(); err != nil {
		t.Fatal(err)
	}
	heap, err := os.ReadFile(filepath.Join(recorded, HeapFile))
	if err != nil {
		t.Fatal(err)
	}
	for cause, dir := range map[string]string{
		"no such folder":          filepath.Join(recorded, "absent"),
		"has no cpu.pprof":        t.TempDir(),
		"too short":               recorded,
		"not a CPU profile":       folder(t, map[string][]byte{CPUFile: heap}),
		"cannot read the profile": folder(t, map[string][]byte{CPUFile: heap[:len(heap)/2]}),
	} {
		if _, err := Analyse(dir); !input.IsError(err) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an input error with %q", err, cause)
		}
	}
}

func TestListenAddress(t *testing.T) {
	for addr, want := range map[string]string{
		"6060": "127.0.0.1:6060", ":6060": "127.0.0.1:6060", "localhost:0": "localhost:0",
		"0.0.0.0:6060": "0.0.0.0:6060", "[::1]:6060": "[::1]:6060",
		"": "", "localhost": "", "70000": "", ":-1": "", "http://localhost:6060": "",
	} {
		if got, err := listenAddress(addr); got != want || input.IsError(err) != (want == "") {
			t.Errorf("%q: got %q, %v; want %q", addr, got, err, want)
		}
	}
}

func TestServe(t *testing.T) {
	s, err := Serve("0")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if !strings.HasPrefix(s.URL(), "http://127.0.0.1:") {
		t.Fatalf("serving on %s", s.URL())
	}
	response, err := http.Get(s.URL() + "heap")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := profile.ParseData(body); err != nil {
		t.Errorf("the live heap profile: %v", err)
	}
	if _, err := Serve(s.addr.String()); !input.IsError(err) {
		t.Errorf("a port in use gave %v", err)
	}
}
