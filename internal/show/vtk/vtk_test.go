package vtk

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

const oddName = `a<b>&"µ'`

// oneVoxel is a series in which sample i has i molecules in 4 µm³.
func oneVoxel(samples int) Series {
	n := &network.Network{Species: []string{oddName}, Positions: make([][3]float64, 1)}
	n.Sizes, n.Homes = []float64{4}, []network.Region{{Share: []float64{4}}}
	s := Series{Network: n, Counts: func(i int) ([]float64, error) { return []float64{float64(i)}, nil }}
	for i := range samples {
		s.Times = append(s.Times, float64(i)/10)
	}
	return s
}

type dataArray struct {
	Name string `xml:",attr"`
	Text string `xml:",chardata"`
}

// decode follows the format's description, block by block.
func (a dataArray) decode(t *testing.T, values any) {
	t.Helper()
	text := strings.TrimSpace(a.Text)
	first, err := base64.StdEncoding.DecodeString(text[:12])
	testenv.Must(t, err)
	table := make([]uint64, 3+binary.LittleEndian.Uint64(first))
	end := base64.StdEncoding.EncodedLen(8 * len(table))
	testenv.Must(t, binary.Read(base64.NewDecoder(base64.StdEncoding, strings.NewReader(text[:end])), binary.LittleEndian, table))
	zipped, err := base64.StdEncoding.DecodeString(text[end:])
	testenv.Must(t, err)
	var raw bytes.Buffer
	for i, size := range table[3:] {
		z, err := zlib.NewReader(bytes.NewReader(zipped[:size]))
		testenv.Must(t, err)
		got, err := io.Copy(&raw, z)
		testenv.Must(t, err)
		want := table[1]
		if i == int(table[0])-1 && table[2] != 0 {
			want = table[2]
		}
		if uint64(got) != want {
			t.Fatalf("block %d has %d bytes, and the table says %d", i, got, want)
		}
		zipped = zipped[size:]
	}
	testenv.Must(t, binary.Read(&raw, binary.LittleEndian, values))
}

func TestArraysOfAnyNumberOfBlocks(t *testing.T) {
	var e encoder
	for _, n := range []int{1, blockSize / 4, blockSize/2 + 1} {
		want, got := make([]int32, n), make([]int32, n)
		for i := range want {
			want[i] = int32(i*7 - 3)
		}
		var b bytes.Buffer
		var a dataArray
		e.array(&b, "x", 1, want)
		testenv.Must(t, xml.Unmarshal(b.Bytes(), &a))
		a.decode(t, got)
		if !slices.Equal(got, want) {
			t.Errorf("%d values came back changed", n)
		}
	}
}

func TestSeries(t *testing.T) {
	dir := t.TempDir()
	index, err := Write(t.Context(), filepath.Join(dir, "a & b.PVD"), oneVoxel(3), false)
	testenv.Must(t, err)
	read := func(path string, v any) {
		text, err := os.ReadFile(path)
		testenv.Must(t, err)
		testenv.Must(t, xml.Unmarshal(text, v))
	}
	var pvd struct {
		Sets []struct {
			Time float64 `xml:"timestep,attr"`
			File string  `xml:"file,attr"`
		} `xml:"Collection>DataSet"`
	}
	read(index, &pvd)
	if len(pvd.Sets) != 3 || pvd.Sets[2].Time != 0.2 {
		t.Fatalf("got %+v", pvd)
	}
	var vtu struct {
		Arrays []dataArray `xml:"UnstructuredGrid>Piece>PointData>DataArray"`
	}
	read(filepath.Join(dir, pvd.Sets[2].File), &vtu)
	var concentration float64
	vtu.Arrays[1].decode(t, &concentration)
	if vtu.Arrays[1].Name != oddName+"_concentration" || concentration != 0.5 {
		t.Errorf("%s is %v", vtu.Arrays[1].Name, concentration)
	}
}

func TestClampedSpeciesHasItsTrueLevel(t *testing.T) {
	m := testmodel.Inline(t, `mesh = { lattice = [1, 1, 1], spacing = 0.5 }
parameters.bath = 2
species.A = {}
clamp = [{ species = "A", concentration = "bath" }]
events = [{ time = 1, set = { bath = 3 } }]`)
	index, err := Write(t.Context(), t.TempDir(), Series{Network: testmodel.Network(m), Times: []float64{0, 1},
		Counts: func(int) ([]float64, error) { return []float64{0}, nil }}, false)
	testenv.Must(t, err)
	for sample, want := range []float64{2, 3} {
		text, err := os.ReadFile(samplePath(index, sample))
		testenv.Must(t, err)
		var vtu struct {
			Arrays []dataArray `xml:"UnstructuredGrid>Piece>CellData>DataArray"`
		}
		testenv.Must(t, xml.Unmarshal(text, &vtu))
		var count, concentration float64
		vtu.Arrays[0].decode(t, &count)
		vtu.Arrays[1].decode(t, &concentration)
		if count != want/8 || concentration != want {
			t.Errorf("sample %d has %g molecules and the concentration %g, want %g and %g", sample, count, concentration, want/8, want)
		}
	}
}

func TestOnlyAnEarlierExportIsReplaced(t *testing.T) {
	dir := t.TempDir()
	export := func(samples int, force bool, refusal string, files int) {
		t.Helper()
		_, err := Write(t.Context(), dir, oneVoxel(samples), force)
		if refusal == "" && err != nil || refusal != "" && (!input.IsError(err) || !strings.Contains(err.Error(), refusal)) {
			t.Fatalf("got %v, want %q", err, refusal)
		}
		if entries, _ := os.ReadDir(dir); len(entries) != files {
			t.Fatalf("%d files, want %d", len(entries), files)
		}
	}
	export(5, false, "", 6)
	export(2, false, "--force", 6)
	export(2, true, "", 3)
	testenv.Must(t, os.WriteFile(filepath.Join(dir, "series_000002.vtu"), []byte("mine"), 0o666))
	export(3, true, "did not write", 4)
	export(2, true, "", 4)
}

func TestInterruptedExportHasNoIndex(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir, s := t.TempDir(), oneVoxel(3)
	s.Counts = func(int) ([]float64, error) { cancel(); return []float64{1}, nil }
	if _, err := Write(ctx, dir, s, false); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(filepath.Join(dir, "series.pvd")); err == nil {
		t.Error("the index was written")
	}
}
