package ensemble

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/base/input"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/study/results"
)

func TestSweepIndex(t *testing.T) {
	var s Sweep
	testenv.Must(t, s.Set(" k = -1, max(1,2) "))
	testenv.Must(t, s.Set("folder=1 um^2/s,-k"))
	var got strings.Builder
	testenv.Must(t, (&Plan{Parameters: s.Names, Points: s.Points()}).writeIndex(&got))
	const want = `folder_,k,folder
1_k=-1_folder=1_um_2_s,-1,1 um^2/s
2_k=-1_folder=-k,-1,'-k
3_k=max_1_2_folder=1_um_2_s,"max(1,2)",1 um^2/s
4_k=max_1_2_folder=-k,"max(1,2)",'-k
`
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestSweepRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"k":         "not NAME=",
		"=1":        "not NAME=",
		"k=1,,2":    "not NAME=",
		"D=3":       "swept twice",
		"k=0,1,0,2": "value 0 twice",
		"k=1,2 nM":  "only the last value has a unit",
		"k=1,2/s":   "only the last value has a unit",
		"k=" + strings.Repeat("1,", maxPoints/2) + "1": "the limit is",
	} {
		var s Sweep
		testenv.Must(t, s.Set("D=1,2"))
		testenv.Refused(t, s.Set(text), want)
	}
	for _, text := range []string{"k=0,5 nM", "k=1,1e3", "k=1 nM,2 nM", "k=1,2 * D"} {
		testenv.Must(t, new(Sweep).Set(text))
	}
}

func FuzzSweep(f *testing.F) {
	for _, s := range []string{"k=1,2", "k=../..,a/b", "µ=(1,2),)", "k=1 nM,1 NM", "k=.\n,\x00", "k=0,1 nM..1 uM:4:log", "k=-1e308..5e-324:3"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s Sweep
		if err := s.Set(text); err != nil {
			testenv.Refused(t, err, "")
			return
		}
		seen := map[string]bool{}
		for _, p := range s.Points() {
			if !filepath.IsLocal(p.Folder) || strings.ContainsAny(p.Folder, `/\,`) || seen[strings.ToLower(p.Folder)] {
				t.Errorf("folder %q", p.Folder)
			}
			seen[strings.ToLower(p.Folder)] = true
		}
	})
}

func FuzzShard(f *testing.F) {
	for _, s := range []string{"1/1", "08/10", "0/4", "5/4", "2", "/", "-1/-1", "1/2/3", "1/99999999999999999999"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s, again Shard
		if err := s.Set(text); err != nil {
			testenv.Refused(t, err, "not a shard")
		} else if err := again.Set(s.String()); err != nil || again != s || s.Index < 1 || s.Index > s.Count {
			t.Errorf("%q gave %+v", text, s)
		}
	})
}

func FuzzPlan(f *testing.F) {
	for _, path := range testenv.Value(filepath.Glob(filepath.Join(testenv.Root(f), "testdata/results/*/*", planFile))) {
		f.Add(testenv.Value(os.ReadFile(path)))
	}
	f.Add([]byte(`{"format": 1, "points": [{}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := parsePlan(planFile, data)
		if err != nil {
			if !input.IsError(err) {
				t.Error(err)
			}
			return
		}
		for _, name := range p.files() {
			if !filepath.IsLocal(name) {
				t.Errorf("it names the file %q", name)
			}
		}
	})
}

func FuzzCheckpoint(f *testing.F) {
	const samples, frame = 3, 2
	l := (&Plan{ID: "id", Replicates: 10, Columns: []string{"A"}}).layout(0, samples)
	encode := func(c *checkpoint) []byte {
		var b bytes.Buffer
		_ = c.file(l.tag)(&b) // a Buffer does not fail
		return b.Bytes()
	}
	seed := &checkpoint{
		todo: []span{{2, 3, 1, make([]byte, 8), []byte("state")}, {5, 10, 0, []byte{}, []byte{}}},
		sums: []int64{0, 1, 300, 1 << 60, 4, 5},
	}
	whole := encode(seed)
	if got, err := parseCheckpoint(whole, l, samples, frame); err != nil || !reflect.DeepEqual(got, seed) {
		f.Fatalf("read back %+v, %v", got, err)
	}
	var body bytes.Buffer
	testenv.Must(f, seed.writeBody(&body))
	for n := range body.Len() + 1 {
		f.Add(body.Bytes()[:n])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		// With a good checksum, so that the fields are reached.
		var packed bytes.Buffer
		testenv.Must(t, results.Pack(checkpointHeader{Share: l.tag}, results.Bytes(body))(&packed))
		original := slices.Concat([]byte(originalMagic), []byte{1, byte(len(l.tag))}, []byte(l.tag), body)
		original = binary.LittleEndian.AppendUint32(original, crc32.Checksum(original, castagnoli))
		c, err := parseCheckpoint(packed.Bytes(), l, samples, frame)
		if old, _ := parseCheckpoint(original, l, samples, frame); !reflect.DeepEqual(old, c) {
			t.Errorf("the two wrappings give %+v and %+v", old, c)
		}
		if err != nil {
			return
		}
		if again, err := parseCheckpoint(encode(c), l, samples, frame); err != nil || !reflect.DeepEqual(again, c) || slots(c.todo) > l.count {
			t.Errorf("%+v reads back as %+v, %v", c, again, err)
		}
	})
}

func TestEveryDamageToAnOriginalCheckpointIsSeen(t *testing.T) {
	e := testenv.Value(open(filepath.Join(testenv.Root(t), "testdata/results/0.1.0/sbml-ensemble")))
	parse := func(data []byte) error {
		_, err := parseCheckpoint(data, e.layout(0), len(e.times), e.plan.frame(0))
		return err
	}
	good := testenv.Value(os.ReadFile(e.path(checkpointFile(0))))
	testenv.Must(t, parse(good))
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 1 << (i % 8)
		if parse(flipped) == nil || parse(good[:i]) == nil {
			t.Fatalf("damage at byte %d passed", i)
		}
	}
}
