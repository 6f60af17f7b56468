package ensemble

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/study/results"
)

func TestShardsDealEveryReplicateOnceAndEvenly(t *testing.T) {
	for n := 1; n <= 9; n++ {
		for replicates := 1; replicates <= 11; replicates++ {
			p := Plan{Replicates: replicates, Points: make([]Point, 4)}
			dealt := make([]int, 4*replicates)
			for i := range n {
				p.Shard = Shard{i + 1, n}
				for point := range p.Points {
					s := p.share(point)
					for slot := range s.count {
						dealt[point*replicates+s.replicate(slot)]++
					}
				}
				if size, least := int(p.Size()), len(dealt)/n; size < least || size > least+1 {
					t.Errorf("shard %v of %d replicates has %d", p.Shard, len(dealt), size)
				}
			}
			if slices.Min(dealt) != 1 || slices.Max(dealt) != 1 {
				t.Errorf("%d shards of 4 × %d: %v", n, replicates, dealt)
			}
		}
	}
}

func TestMergeGivesTheBytesOfOneProcess(t *testing.T) {
	totalsOnly := request(t, row, 7)
	totalsOnly.Plan.Save = results.SaveTotals
	for _, c := range []struct {
		r      Request
		shards int
	}{
		{request(t, row, 50), 3},
		{request(t, row, 2, "k=1,2", "D=1,5"), 3}, // shards that lack some points
		{request(t, row, 1), 2},                   // an empty shard
		{totalsOnly, 1},
	} {
		want, _ := complete(t, c.r, 1)
		dirs := shards(t, c.r, c.shards)
		slices.Reverse(dirs)
		out := t.TempDir()
		testenv.Value(Merge(t.Context(), dirs, out, false, Options{Reporter: reporter}))
		sameTree(t, out, want)

		_, err := Merge(t.Context(), dirs, out, false, Options{Reporter: reporter})
		testenv.Refused(t, err, "finished ensemble")
		testenv.Value(Merge(t.Context(), dirs, out, true, Options{Reporter: reporter}))
		sameTree(t, out, want)
	}
}

func TestMergeRefuses(t *testing.T) {
	r := request(t, row, 6)
	whole, _ := complete(t, r, 1)
	before := copyOf(t, whole)
	good := shards(t, r, 2)
	second := func(r Request, change func(*Plan)) string {
		r.Plan.Shard = Shard{2, 2}
		change(&r.Plan)
		dir, _ := complete(t, elsewhere(t, r), 1)
		return dir
	}
	changed := func(change func(dir string)) string {
		dir := copyOf(t, good[1])
		change(dir)
		return dir
	}
	edited := func(old, text string) string {
		return changed(func(dir string) {
			path := filepath.Join(dir, planFile)
			testenv.Must(t, os.WriteFile(path, []byte(strings.Replace(string(testenv.Value(os.ReadFile(path))), old, text, 1)), 0o666))
		})
	}
	otherModel := filepath.Join(t.TempDir(), "row.toml")
	testenv.Must(t, os.WriteFile(otherModel, []byte(strings.Replace(string(testenv.Value(os.ReadFile(row))), "0.5", "0.6", 1)), 0o666))

	for want, dir := range map[string]string{
		"shard 1/2 is repeated":       copyOf(t, good[0]),
		"not a shard":                 before,
		"not an ensemble's folder":    t.TempDir(),
		"the seed: 8 against 7":       second(r, func(p *Plan) { p.Seed++ }),
		"--replicates":                second(r, func(p *Plan) { p.Replicates++ }),
		"--until":                     second(r, func(p *Plan) { p.Until = 1.1 }),
		"--every":                     second(r, func(p *Plan) { p.Every = 0.31 }),
		"--save":                      second(r, func(p *Plan) { p.Save = results.SaveTotals }),
		"--set":                       second(r, func(p *Plan) { p.Model.Set = map[string]string{"k": "2"} }),
		"--sweep":                     second(request(t, row, 6, "k=1"), func(*Plan) {}),
		"the model's files":           second(request(t, otherModel, 6), func(*Plan) {}),
		"the number of shards":        second(r, func(p *Plan) { p.Shard.Count = 3 }),
		"use a newer pnsm":            edited(`"format": 1`, `"format": 4`),
		"settings have been edited":   edited(`"seed": 7`, `"seed": 8`),
		"do not describe the results": edited(`"sha256"`, `"mesh_reading": 1, "sha256"`),
		"shard 2/2 is not finished":   edited(`"complete": true`, `"complete": false`),
		"replicate 5 are missing":     changed(func(dir string) { flip(t, filepath.Join(dir, logFile(0)), -8) }),
		"is damaged or cut off":       changed(func(dir string) { flip(t, filepath.Join(dir, checkpointFile(0)), -8) }),
		"another ensemble or shard": changed(func(dir string) {
			testenv.Must(t, os.Rename(filepath.Join(copyOf(t, good[0]), checkpointFile(0)), filepath.Join(dir, checkpointFile(0))))
		}),
	} {
		_, err := Merge(t.Context(), []string{good[0], dir}, whole, true, Options{Reporter: reporter})
		testenv.Refused(t, err, want)
	}
	_, err := Merge(t.Context(), good[:1], whole, true, Options{Reporter: reporter})
	testenv.Refused(t, err, "shard 2 of 2 is missing")
	sameTree(t, whole, before)
	_, err = Merge(t.Context(), good, good[0], true, Options{Reporter: reporter})
	testenv.Refused(t, err, "would remove shard 1/2")
}

func TestResumeMendsAFinishedShard(t *testing.T) {
	r := request(t, row, 6)
	dir := shards(t, r, 2)[1]
	r.Out, r.Plan.Shard = copyOf(t, dir), Shard{2, 2}
	flip(t, filepath.Join(r.Out, logFile(0)), 3)
	if _, warnings := complete(t, r, 1); len(warnings) != 1 {
		t.Errorf("warnings %q", warnings)
	}
	sameTree(t, r.Out, dir)
}

func TestSplitEnsembleFinishesWithoutSlurm(t *testing.T) {
	r := request(t, row, 5, "k=1,2")
	want, _ := complete(t, r, 1)
	r = elsewhere(t, r)
	r.Plan.Split = 3
	e := testenv.Value(Begin(r))
	testenv.Value(e.Batch(t.Context(), "pnsm", 0))
	testenv.Must(t, e.Close())

	task := testenv.Value(Reopen(filepath.Join(r.Out, shardDir(2))))
	testenv.Value(task.Run(t.Context(), Options{Reporter: reporter}))
	testenv.Must(t, task.Close())
	e = testenv.Value(Reopen(r.Out))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := e.Run(ended, Options{Reporter: reporter}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if p := testenv.Value(e.Run(t.Context(), Options{Reporter: reporter})); p.Earlier != 3 || p.Done != 10 {
		t.Errorf("ended at %+v", p)
	}
	testenv.Must(t, e.Close())
	got := tree(t, r.Out)
	for name, data := range tree(t, want) {
		if name != "pnsm-files.txt" && !slices.Equal(got[name], data) {
			t.Errorf("%s differs", name)
		}
	}

	r.Plan.Split, r.Force = 0, true
	complete(t, r, 1)
	sameTree(t, r.Out, want)
}
