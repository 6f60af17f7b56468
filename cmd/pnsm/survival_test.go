//go:build integration && unix

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"pnsm/internal/fixture/testenv"
	"pnsm/internal/study/results"
)

// unbrokenRun runs the busy model to its end, and returns its folder and the
// arguments that would repeat it.
func unbrokenRun(t *testing.T, flags ...string) (dir string, args []string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "unbroken")
	args = []string{"run", writeBusyModel(t), "--seed", "3", "--until", "3.003", "--every", "0.01"}
	args = slices.Clip(append(args, flags...))
	launch(t, "pnsm", append(args, "--threads", "1", "--out", dir)...).ends(t, exitDone, "digest")
	return dir, args
}

// wantPrefix requires that a folder loads, and holds the first of some frames.
func wantPrefix(t *testing.T, dir string, want [][]float64) int {
	t.Helper()
	_, _, frames := readSamples(t, dir)
	if len(frames) > len(want) || !slices.EqualFunc(frames, want[:len(frames)], slices.Equal) {
		t.Fatalf("the %d frames are not those of the unbroken run", len(frames))
	}
	return len(frames)
}

func TestRandomKills(t *testing.T) {
	t.Run("nsm", func(t *testing.T) { killAtRandom(t, "nsm", 50) })
	t.Run("paths", func(t *testing.T) { killAtRandom(t, "paths", 15) })
}

// killAtRandom goes on until so many kills have fallen in mid-run.
func killAtRandom(t *testing.T, method string, wanted int) {
	unbroken, args := unbrokenRun(t, "--method", method)
	_, _, want := readSamples(t, unbroken)
	r := rand.New(rand.NewPCG(1, 1))
	var kills, midRun, inSetup int
	for midRun < wanted {
		dir := filepath.Join(t.TempDir(), "out")
		for {
			command := []string{"resume", dir}
			if _, err := os.Stat(filepath.Join(dir, results.InfoFile)); err != nil {
				command = append(args, "--out", dir, "--force")
			}
			// Checkpoints this close make many kills fall inside one.
			p := launch(t, "pnsm", append(command, "--threads", strconv.Itoa(1+r.IntN(3)), "--checkpoint-every", "3ms")...)
			// Most kills wait for progress, so that a slow machine gets there too.
			// The others fall in the start, the setup or the recovery.
			if goal := samplesIn(dir) + 1 + r.IntN(20); r.IntN(3) > 0 {
				p.until(func() bool { return samplesIn(dir) >= goal })
			}
			time.Sleep(time.Duration(r.Int64N(int64(30 * time.Millisecond))))
			_ = p.Process.Kill() // it may have ended
			<-p.done
			if p.ProcessState.Exited() {
				p.ends(t, exitDone, "digest")
				break
			}
			kills++
			if _, err := os.Stat(filepath.Join(dir, results.InfoFile)); err != nil {
				inSetup++
			} else if n := wantPrefix(t, dir, want); n > 0 && n < len(want) {
				midRun++
			}
		}
		wantSameResults(t, dir, unbroken)
	}
	t.Logf("%d kills: %d in mid-run, %d before run.json", kills, midRun, inSetup)
}

func TestSignalsSaveACheckpoint(t *testing.T) {
	for _, method := range []string{"nsm", "paths"} {
		t.Run(method, func(t *testing.T) { signalAndResume(t, method) })
	}
}

func signalAndResume(t *testing.T, method string) {
	dir, unbroken := filepath.Join(t.TempDir(), "out"), t.TempDir()
	// The end is out of reach, so the signal always comes first.
	command := []string{"run", writeBusyModel(t), "--seed", "3", "--method", method, "--every", "0.1", "--until", "1e5", "--out", dir}
	for i, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT} {
		goal := samplesIn(dir) + 3
		p := launch(t, "pnsm", append(command, "--threads", strconv.Itoa(i+1))...)
		p.until(func() bool { return samplesIn(dir) >= goal })
		_ = p.Process.Signal(signal)
		p.ends(t, exitInterrupted, "pnsm resume "+dir)
		info, times, _ := readSamples(t, dir)
		if info.Complete || info.Method != method || info.Samples != len(times) || info.Time < times[len(times)-1] {
			t.Fatalf("after %v the checkpoint is at %g, with %d of %d samples", signal, info.Time, info.Samples, len(times))
		}
		if err := os.Remove(filepath.Join(dir, results.ReportFile)); err != nil {
			t.Errorf("after %v there is no report: %v", signal, err)
		}
		command = []string{"resume", dir}
	}
	info, _, _ := readSamples(t, dir)
	launch(t, "pnsm", "resume", dir, "--until", fmt.Sprint(info.Time+1)).ends(t, exitDone, "digest")
	launch(t, "pnsm", "run", dir, "--threads", "1", "--out", unbroken).ends(t, exitDone, "digest")
	wantSameResults(t, dir, unbroken)
}

func TestTwoRunsCannotShareAFolder(t *testing.T) {
	model, dir := writeBusyModel(t), filepath.Join(t.TempDir(), "out")
	first := launch(t, "pnsm", "run", model, "--until", "1e5", "--out", dir, "--threads", "1", "--seed", "1")
	first.until(func() bool { return samplesIn(dir) > 0 })
	launch(t, "pnsm", "run", model, "--until", "1", "--out", dir, "--force").ends(t, exitBadInput, "another pnsm process")
	launch(t, "pnsm", "resume", dir).ends(t, exitBadInput, "another pnsm process")
	if info, _, frames := readSamples(t, dir); info.Seed != 1 || len(frames) == 0 {
		t.Errorf("the folder has seed %d and %d frames", info.Seed, len(frames))
	}
	_ = first.Process.Signal(syscall.SIGTERM)
	first.ends(t, exitInterrupted, "checkpoint saved")
}

// A limit on the size of files cuts a write short as a full disk does, and
// needs no privileges.
func TestFileSizeLimit(t *testing.T) {
	unbroken, args := unbrokenRun(t)
	_, _, want := readSamples(t, unbroken)
	dir := filepath.Join(t.TempDir(), "out")
	limited := append([]string{"-c", `ulimit -f 1001 && exec pnsm "$@"`, "sh"}, args...)
	launch(t, "sh", append(limited, "--out", dir, "--checkpoint-every", "10ms")...).ends(t, exitFailed, "cannot write "+filepath.Join(dir, results.CountsFile))
	if wantPrefix(t, dir, want) == 0 {
		t.Error("no frames were kept")
	}
	launch(t, "pnsm", "resume", dir).ends(t, exitDone, "digest")
	wantSameResults(t, dir, unbroken)
}

// The disk is a small tmpfs in a mount namespace of the test's own. Its sizes
// make it fill in a frame, in a checkpoint or in run.json.
func TestFullDisk(t *testing.T) {
	unshare := testenv.Tool(t, "unshare")
	disk := t.TempDir()
	if out, err := exec.Command(unshare, "-rm", "mount", "-t", "tmpfs", "tmpfs", disk).CombinedOutput(); err != nil {
		t.Skipf("cannot mount a private tmpfs: %v: %s", err, out)
	}
	unbroken, args := unbrokenRun(t)
	_, _, want := readSamples(t, unbroken)
	const script = `size=$1 disk=$2 copy=$3; shift 3
		mount -t tmpfs -o size=$size tmpfs "$disk" || exit 99
		pnsm "$@" --out "$disk/out"; status=$?
		cp -R "$disk/out" "$copy" && exit $status`
	for i, size := range []int{120, 300, 504, 708} {
		dir := filepath.Join(t.TempDir(), "copy")
		command := append([]string{"-rm", "sh", "-c", script, "sh", fmt.Sprint(size, "k"), disk, dir}, args...)
		p := launch(t, unshare, append(command, "--checkpoint-every", []string{"1ms", "50ms"}[i%2])...)
		p.ends(t, exitFailed, "no space left on device")
		p.ends(t, exitFailed, "warning: the samples need")
		if wantPrefix(t, dir, want) == 0 {
			t.Errorf("no frames were kept in %d kB", size)
		}
		launch(t, "pnsm", "resume", dir).ends(t, exitDone, "digest")
		wantSameResults(t, dir, unbroken)
	}
}
