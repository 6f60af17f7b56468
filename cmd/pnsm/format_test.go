package main

import (
	"crypto/sha256"
	"encoding/binary"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/study/results"
)

const format1 = storedRoot + "/0.1.0/finished"

var release = flag.Bool("release", false, "check that changed trajectories have a new version")

// pnsmHere runs a command line in this process, and requires that it succeeds.
func pnsmHere(t *testing.T, args ...string) (stderr string) {
	t.Helper()
	var b strings.Builder
	if got := execute(t.Context(), newRoot(commands()), args, io.Discard, &b); got != exitDone {
		t.Fatalf("pnsm %v: status %d\n%s", args, got, &b)
	}
	return b.String()
}

// readSamples returns a folder's run.json, sample times and frames.
func readSamples(t *testing.T, dir string) (results.Info, []float64, [][]float64) {
	t.Helper()
	run, err := results.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	frames, err := run.Frames()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = frames.Close() }()
	all := make([][]float64, frames.Len())
	for i := range all {
		all[i], err = frames.Read(i, nil)
		if err != nil {
			t.Fatal(err)
		}
	}
	return run.Info, frames.Times, all
}

func copyOfFormat1(t *testing.T) string {
	t.Helper()
	return copyOfStored(t, format1)
}

// TestFormat1 asserts what must hold in any later version, whatever trajectory
// that draws from the checkpoint on.
func TestFormat1(t *testing.T) {
	before, times, old := readSamples(t, format1)
	if before.Format != 1 || !before.Complete || !slices.Equal(times, []float64{0, 0.1, 0.2, 0.25}) {
		t.Fatalf("read %+v with samples at %v", before, times)
	}
	resumed := func(args ...string) (string, string) {
		dir := copyOfFormat1(t)
		return dir, pnsmHere(t, append([]string{"resume", dir}, args...)...)
	}

	// In so short a time nothing happens, so this is the checkpoint's state.
	dir, _ := resumed("--until", "0.250000000001")
	if info, _, frames := readSamples(t, dir); !slices.Equal(frames[3], old[3]) || info.Events != before.Events {
		t.Errorf("restored %v after %d events, want %v after %d", frames[3], info.Events, old[3], before.Events)
	}

	dir, said := resumed("--until", "0.6", "--threads", "1")
	info, times, frames := readSamples(t, dir)
	if !strings.Contains(said, "from t = 0.25 to") || info.Reproducible == strings.Contains(said, "in distribution") {
		t.Errorf("reproducible is %v, and pnsm said:\n%s", info.Reproducible, said)
	}
	if !info.Complete || info.Events <= before.Events || !slices.Equal(times, []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6}) {
		t.Fatalf("resumed to %+v with samples at %v", info, times)
	}
	if !slices.EqualFunc(frames[:3], old[:3], slices.Equal) {
		t.Error("the earlier frames have changed")
	}
	const a, b, tracer, species = 0, 1, 2, 3
	total := func(frame []float64, s int) (n float64) {
		for i := s; i < len(frame); i += species {
			n += frame[i]
		}
		return n
	}
	for i := 3; i < len(frames); i++ {
		// The placing at 0.15 is not repeated, the one at 0.45 is not lost, and
		// B stays bound, as it has since 0.15.
		want := 300.0
		if times[i] > 0.45 {
			want += 100
		}
		if f := frames[i]; total(f, a)+total(f, b) != want || total(f, tracer) != 40 || total(f, b) < total(frames[i-1], b) {
			t.Errorf("at %g the counts are %v", times[i], f)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, results.ReportFile)); err != nil {
		t.Error(err)
	}

	dir, _ = resumed("--until", "0.6", "--threads", "2")
	if parallel, _, _ := readSamples(t, dir); parallel.Digest != info.Digest {
		t.Errorf("two threads give %s, and one gives %s", parallel.Digest, info.Digest)
	}
}

// A checkpoint from a version that draws otherwise is made by changing the
// trajectory version, the second word of the snapshot.
func TestResumingAnotherVersionsTrajectory(t *testing.T) {
	dir := copyOfFormat1(t)
	path := filepath.Join(dir, results.CheckpointFile)
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	body := data[:len(data)-sha256.Size]
	snapshot := body[16+binary.LittleEndian.Uint32(body[12:]):]
	binary.LittleEndian.PutUint32(snapshot[4:], 0)
	sum := sha256.Sum256(body)
	if err := os.WriteFile(path, append(body, sum[:]...), 0o666); err != nil {
		t.Fatal(err)
	}
	_, _, old := readSamples(t, dir)
	said := pnsmHere(t, "resume", dir, "--until", "0.4")
	pnsmHere(t, "resume", dir, "--until", "0.6")
	info, _, frames := readSamples(t, dir)
	if !strings.Contains(said, "exactly in distribution") || info.Reproducible || !info.Complete {
		t.Errorf("reproducible is %v and complete %v, and pnsm said:\n%s", info.Reproducible, info.Complete, said)
	}
	if !slices.EqualFunc(frames[:3], old[:3], slices.Equal) {
		t.Error("the earlier frames have changed")
	}
}

// Between releases trajectories may change freely. A release that changes them
// must say so, or resume would claim to repeat an unbroken run.
func TestTrajectoryVersion(t *testing.T) {
	if !*release {
		t.Skip("a check for releases: add -release")
	}
	resumed, unbroken := copyOfFormat1(t), t.TempDir()
	pnsmHere(t, "resume", resumed, "--until", "0.6")
	pnsmHere(t, "run", format1, "--until", "0.6", "--out", unbroken)
	got, _, _ := readSamples(t, resumed)
	if want, _, _ := readSamples(t, unbroken); got.Reproducible && got.Digest != want.Digest {
		t.Error("trajectories have changed: raise the method's Trajectory")
	}
}
