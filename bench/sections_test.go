package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
	"pnsm/internal/show/doctable"
	"pnsm/internal/study/results"
)

// scripted returns a session without gmsh in which no program runs. The peer
// takes 300 ns an event, and figures gives each run.json from its command line.
func scripted(t *testing.T, figures func(command string, info *results.Info) error) *session {
	t.Helper()
	s := &session{
		config: config{repeat: 1, peer: []string{"peer"}}, ctx: t.Context(), log: io.Discard, scratch: t.TempDir(),
		shelf: &shelf{root: testenv.Root(t), cache: t.TempDir(), log: io.Discard}, digests: map[string]string{},
	}
	t.Setenv("PATH", "")
	s.execute = func(_ context.Context, program string, args ...string) (ended, error) {
		if program == "peer" || args[0] != "run" {
			return ended{stdout: "300\n"}, nil
		}
		value := func(flag string) string { return args[slices.Index(args, flag)+1] }
		info := results.Info{Format: 1, Voxels: 10, Every: 1, Save: results.SaveTotals, Species: []string{"A"}, Digest: "same"}
		info.Until, _ = strconv.ParseFloat(value("--until"), 64)
		if err := figures(filepath.Base(args[1])+" "+strings.Join(args[2:], " "), &info); err != nil {
			return ended{}, err
		}
		return ended{megabytes: 300 + 1e4*info.Until}, results.WriteAtomic(filepath.Join(value("--out"), results.InfoFile), results.JSON(info))
	}
	return s
}

// usual makes ten million events take 1 s on one thread, 0.5 s on two and 0.8 s
// on two without balancing. The large network takes 2.5 times as long.
func usual(command string, info *results.Info) error {
	info.Stats = engine.Stats{
		Events: 1e7, Seconds: 0.5, Threads: 2, RolledBack: 101_010, Migrations: 7, EdgeCut: 30, Alpha: 0.9, Beta: 0.99,
		LPs: []engine.LPStats{
			{LPSample: engine.LPSample{UsefulSeconds: 0.49, MigrationSeconds: 0.01}},
			{LPSample: engine.LPSample{UsefulSeconds: 0.3, RollbackSeconds: 0.1, WaitingSeconds: 0.1}},
		},
	}
	switch {
	case strings.Contains(command, one):
		info.Stats = engine.Stats{Events: 1e7, Seconds: 1, Threads: 1, Alpha: 1, Beta: 1}
	case strings.Contains(command, "--balance off"):
		info.Seconds, info.RolledBack, info.EdgeCut = 0.8, 3*info.RolledBack, 20
	case strings.HasSuffix(command, "--window 0.05"): // 500 of ising's events
		info.Seconds = 0.25
	case strings.Contains(command, "phold") && strings.Contains(command, "--sync none"):
		return context.DeadlineExceeded
	}
	if strings.HasPrefix(command, "network") {
		info.Seconds *= 2.5
	}
	return nil
}

func TestTables(t *testing.T) {
	for _, c := range []struct {
		section
		rows []string
	}{
		{section{"speed", speed}, []string{
			"| sphere | 10 | 0.2 | 10.0 | 300.0 | 100.0 | 50.0 | 3.00 | 2.00 |",
			"| sphere_fine (gmsh is not installed) | – |",
			"sphere's 2 and 2 | 2.50 |", "100 in 8,000 | 1.00 |", "-peer CMD",
		}},
		{section{"balancing", balancing}, []string{
			"| mincde_s | 8 | 1.00 | 2.00 | 0.62 | 1.00% |", "| sphere | 0.1 |",
		}},
		{section{"modes", func(s *session) ([]doctable.Table, error) { return modesOn(s, sphere, phold) }}, []string{
			"| sphere | `--sync window --rollback selective --balance off --partition graph` | 0.02 | 0.03 |", "| phold (stopped after ",
		}},
		{section{"memory", memory}, []string{"| `--threads 2` | 10.0 | 302 | 315 | 1.04 |"}},
		{section{"techniques", techniques}, []string{
			"| Speed-up of two threads with | sphere | mincde_s | pulse | ising | lyme | phold |",
			"| `--balance off` | 1.25 | 1.25 | 1.25 | 1.25 | 1.25 | 1.25 |",
			"| `--sync none` | 2.00 | 2.00 | 2.00 | 2.00 | 2.00 | stopped after ",
			"| a fixed `--window` of about 500 events | 2.00 | 2.00 | 2.00 | 4.00 | 2.00 | 2.00 |",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			expectRows(t, scripted(t, usual), c.section, c.rows...)
		})
	}
}

// checkShape requires all rows of a table to have as many cells as its header.
func checkShape(t *testing.T, text string) {
	t.Helper()
	bars := 0
	for line := range strings.Lines(text) {
		n := strings.Count(line, "|")
		if bars != 0 && n != 0 && n != bars {
			t.Errorf("%q does not have %d cells", line, bars-1)
		}
		bars = n
	}
}

func TestAutoIsComparedWithTheBestFixedCount(t *testing.T) {
	s := scripted(t, func(command string, info *results.Info) error {
		info.Events, info.Threads, info.Seconds = 1e7, 1, 1.1
		if strings.HasSuffix(command, one) {
			info.Seconds = 1
		} else if strings.Contains(command, "--threads") {
			info.Seconds = 4
		}
		return nil
	})
	tables, err := auto(s)
	testenv.Must(t, err)
	if text := render(tables, s.config, "auto"); strings.Count(text, "| 110.0 | 1 | 1.10 |") != 4 {
		t.Errorf("got\n%s", text)
	}
}

func TestADigestThatDiffersStopsTheMeasuring(t *testing.T) {
	s := scripted(t, func(command string, info *results.Info) error {
		info.Digest = fmt.Sprint(strings.Contains(command, "--rollback whole"))
		return usual(command, info)
	})
	if _, err := techniques(s); err == nil || !strings.Contains(err.Error(), "--rollback whole: the digest differs") {
		t.Errorf("got %v", err)
	}
}

func TestGeneratedModelsLoad(t *testing.T) {
	for _, m := range []model{sparseSmall, tiny, birthDeath} {
		testmodel.File(t, modelFile(t, m, t.TempDir()))
	}
}

func TestAMissingMarkerIsFoundBeforeMeasuring(t *testing.T) {
	page := filepath.Join(t.TempDir(), "page.md")
	testenv.Must(t, os.WriteFile(page, []byte("<!-- bench:speed -->\n<!-- /bench:speed -->\n"), 0o666))
	err := run(t.Context(), config{page: page, sections: sections}, "no such root", io.Discard, io.Discard)
	if err == nil || !strings.Contains(err.Error(), "bench:methods") {
		t.Errorf("got %v", err)
	}
}
