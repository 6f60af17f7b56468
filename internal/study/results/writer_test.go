package results

import (
	"bytes"
	"crypto/sha256"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
)

// at is a state of two voxels and two species that follows from its time.
type at float64

func (a at) Counts() []int32     { return []int32{int32(a * 100), 1, 2, 3} }
func (a at) Amounts() []float64  { return nil }
func (a at) Voltage() []float64  { return []float64{float64(a) - 65, math.NaN()} }
func (a at) Totals() []float64   { return []float64{float64(a.Counts()[0] + 2), 4} }
func (a at) Observed() []float64 { return []float64{float64(a) / 4} }
func (a at) Owners() []int32     { return []int32{0, int32(a)} }

func begin(t testing.TB, until float64) *Writer {
	t.Helper()
	model := filepath.Join(t.TempDir(), "m.toml")
	put(t, model, "the model")
	n := &network.Network{Species: []string{"A", "=B"}, Outputs: []string{"A", "=B"}, Positions: [][3]float64{{0, 0, 0}, {1, 2, 3}}}
	n.Sizes, n.Regions = []float64{0.5, 1}, []network.Region{{Name: "x", Share: []float64{0, 0.25}}}
	copies, err := ReadCopies(network.Sources{Model: model})
	testenv.Must(t, err)
	w, err := Create(claim(t, t.TempDir(), false), Info{Save: SaveCounts, Seed: 7}, mustGrid(t, until, 1), n, copies)
	testenv.Must(t, err)
	t.Cleanup(func() { _ = w.Close() })
	return w
}

// advance writes the samples up to a time, and a checkpoint there.
func advance(t testing.TB, w *Writer, to float64) {
	t.Helper()
	for time, more := w.Next(); more && time <= to; time, more = w.Next() {
		testenv.Must(t, w.Sample(at(time)))
	}
	w.Info.Time = to
	testenv.Must(t, w.Checkpoint([]byte{byte(to)}))
}

func resume(t *testing.T, w *Writer, until float64) (*Writer, *Recovery) {
	t.Helper()
	testenv.Must(t, w.Close())
	found, err := Recover(w.folder)
	testenv.Must(t, err)
	w, err = Continue(w.folder, found.Info, mustGrid(t, until, 1), found.From)
	testenv.Must(t, err)
	t.Cleanup(func() { _ = w.Close() })
	return w, found
}

func wantUnbroken(t *testing.T, w *Writer, until float64) {
	t.Helper()
	unbroken := begin(t, until)
	advance(t, unbroken, until)
	for _, name := range []string{TotalsFile, CountsFile, PartitionFile} {
		if got, want := read(t, w.folder.Path(name)), read(t, unbroken.folder.Path(name)); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func wantFrames(t *testing.T, dir string, times ...float64) {
	t.Helper()
	r, err := Open(dir)
	testenv.Must(t, err)
	frames, err := r.Frames()
	testenv.Must(t, err)
	defer func() { testenv.Must(t, frames.Close()) }()
	totals, err := r.Totals()
	testenv.Must(t, err)
	if !slices.Equal(frames.Times, times) || !slices.Equal(totals.Times, times) {
		t.Fatalf("frames at %v and totals at %v, want %v", frames.Times, totals.Times, times)
	}
	for i, time := range times {
		counts, err := frames.Read(i, nil)
		testenv.Must(t, err)
		if !slices.Equal(counts, []float64{float64(at(time).Counts()[0]), 1, 2, 3}) || !slices.Equal(totals.Row(i), at(time).Totals()) {
			t.Errorf("sample %d is %v and %v", i, counts, totals.Row(i))
		}
	}
}

func TestFolderIsReadBack(t *testing.T) {
	w := begin(t, 2.5)
	dir := w.folder.Dir()
	wantFrames(t, dir)
	advance(t, w, 2.5)
	wantFrames(t, dir, 0, 1, 2, 2.5)
	for name, want := range map[string]string{
		TotalsFile:     "time,A,'=B\n0,2,4\n1,102,4\n2,202,4\n2.5,252,4\n",
		VoxelsFile:     "voxel,x,y,z,size,region x\n0,0,0,0,0.5,0\n1,1,2,3,1,0.25\n",
		"model/m.toml": "the model",
	} {
		if got := read(t, w.folder.Path(name)); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	r, err := Open(dir)
	testenv.Must(t, err)
	list, err := r.Partitions()
	testenv.Must(t, err)
	if len(list) != 4 || list[3].Time != 2.5 || !slices.Equal(list[3].Owners, []int32{0, 2}) {
		t.Errorf("partitions %v", list)
	}
	put(t, w.folder.Path("model/m.toml"), "another model")
	_, err = r.Model()
	testenv.Refused(t, err, "has changed")
}

func TestExtendingDropsTheSampleOffTheGrid(t *testing.T) {
	w := begin(t, 2.5)
	advance(t, w, 2.5)
	w, _ = resume(t, w, 5)
	wantFrames(t, w.folder.Dir(), 0, 1, 2)
	advance(t, w, 5)
	wantUnbroken(t, w, 5)
}

func TestSampleCutShortByAKillIsIgnored(t *testing.T) {
	w := begin(t, 5)
	advance(t, w, 1)
	testenv.Must(t, w.Sample(at(2)))
	testenv.Must(t, Bytes([]byte{1, 2, 3})(w.counts))
	testenv.Must(t, Bytes([]byte("3,302,"))(w.totals))
	wantFrames(t, w.folder.Dir(), 0, 1, 2)
	w, _ = resume(t, w, 5)
	advance(t, w, 5)
	wantUnbroken(t, w, 5)
}

func TestEveryDamageToACheckpointIsSeen(t *testing.T) {
	w := begin(t, 5)
	advance(t, w, 1)
	good := []byte(read(t, w.folder.Path(CheckpointFile)))
	_, err := decodeCheckpoint(good)
	testenv.Must(t, err)
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 1 << (i % 8)
		for _, bad := range [][]byte{flipped, good[:i]} {
			if _, err := decodeCheckpoint(bad); err == nil {
				t.Fatalf("damage at byte %d passed", i)
			}
		}
	}
}

func TestRecovery(t *testing.T) {
	overwrite := func(name, text string) func(*testing.T, *Folder) {
		return func(t *testing.T, f *Folder) { put(t, f.Path(name), text) }
	}
	edit := func(name, old, with string) func(*testing.T, *Folder) {
		return func(t *testing.T, f *Folder) {
			put(t, f.Path(name), strings.Replace(read(t, f.Path(name)), old, with, 1))
		}
	}
	for name, c := range map[string]struct {
		harm func(*testing.T, *Folder)
		from byte   // the time of the checkpoint to use, or 0 for a refusal
		says string // in the note or the refusal
	}{
		"none":            {func(*testing.T, *Folder) {}, 3, ""},
		"empty":           {overwrite(CheckpointFile, ""), 1, "checkpoint.bin is cut off"},
		"between renames": {func(t *testing.T, f *Folder) { testenv.Must(t, os.Remove(f.Path(CheckpointFile))) }, 1, ""},
		"late row edited": {edit(TotalsFile, "302", "303"), 1, "totals.csv, which has been changed"},
		"late frame lost": {func(t *testing.T, f *Folder) { testenv.Must(t, os.Truncate(f.Path(CountsFile), 128+3*16)) }, 1, "16 bytes too short"},
		"run.json lost":   {overwrite(InfoFile, "{"), 3, "run.json is missing or damaged"},
		"early row":       {edit(TotalsFile, "102", "103"), 0, "checkpoint.previous.bin needs totals.csv"},
		"another seed":    {edit(InfoFile, `"seed": 7`, `"seed": 8`), 0, "of another run"},
		"newer folder":    {edit(InfoFile, `"format": 1`, `"format": 4`), 0, "newer pnsm"},
		"newer checkpoint": {func(t *testing.T, f *Folder) {
			put(t, f.Path(CheckpointFile), string(sealed([]byte(checkpointMagic+"\x02\x00\x00\x00 anything"))))
		}, 0, "newer pnsm"},
	} {
		t.Run(name, func(t *testing.T) {
			w := begin(t, 5)
			advance(t, w, 1)
			advance(t, w, 3)
			c.harm(t, w.folder)
			if c.from == 0 {
				_, err := Recover(w.folder)
				testenv.Refused(t, err, c.says)
				return
			}
			w, found := resume(t, w, 5)
			if notes := strings.Join(found.Notes, ""); found.From.Snapshot[0] != c.from || !strings.Contains(notes, c.says) {
				t.Errorf("went on from %d with notes %q", found.From.Snapshot[0], notes)
			}
			advance(t, w, 5)
			wantUnbroken(t, w, 5)
			if kept, err := decodeCheckpoint([]byte(read(t, w.folder.Path(PreviousFile)))); err != nil || kept.Snapshot[0] != c.from {
				t.Errorf("the previous checkpoint is not the last good one: %v", err)
			}
		})
	}
}

func sealed(body []byte) []byte {
	sum := sha256.Sum256(body)
	return append(slices.Clone(body), sum[:]...)
}

// The checksum is added here, or the fuzzer would never get past it.
func FuzzCheckpoint(f *testing.F) {
	var file bytes.Buffer
	testenv.Must(f, Pack(checkpointHeader{Run: Info{Format: 1, Voxels: 1, Every: 1, Save: SaveTotals}}, Bytes([]byte("state")))(&file))
	f.Add(file.Bytes()[:file.Len()-sha256.Size])
	f.Add([]byte(checkpointMagic + "\x01\x00\x00\x00\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, body []byte) {
		if c, err := decodeCheckpoint(sealed(body)); err == nil && (!bytes.HasSuffix(body, c.Snapshot) || c.mark.Samples < 0) {
			t.Errorf("accepted %+v", c)
		}
	})
}
