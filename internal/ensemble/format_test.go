package ensemble

import (
	"path/filepath"
	"slices"
	"testing"
)

// testdata/format1 has two shards of row as format 1 was first written. One is
// finished, and the other stopped with two of its eight replicates to go. The
// test asserts what must hold whatever trajectories a later version draws.
func TestFormat1ResumesAndMerges(t *testing.T) {
	const replicates, samples, voxels, species, molecules = 8, 5, 4, 2, 60
	finished, stopped := copyOf(t, "testdata/format1/finished"), copyOf(t, "testdata/format1/stopped")
	e := must(Reopen(stopped))
	p := must(e.Run(t.Context(), Options{}))
	check(t, e.Close())
	if p.Earlier != 6 || p.Done != 8 {
		t.Errorf("resuming ended at %+v", p)
	}
	out := t.TempDir()
	plan := must(Merge(t.Context(), []string{finished, stopped}, out, false))
	for _, point := range plan.Points {
		totals := readNPY(t, filepath.Join(out, point.Folder, replicatesFile), replicates, samples, species)
		rest := make([]float64, samples*species)
		for i, n := range totals {
			rest[i%len(rest)] += n / replicates
		}
		for i, mean := range readNPY(t, filepath.Join(out, point.Folder, voxelMeanFile), samples, voxels, species) {
			rest[i/(voxels*species)*species+i%species] -= mean
		}
		if slices.Min(rest) != 0 || slices.Max(rest) != 0 { // eighths are exact
			t.Errorf("%s: the voxels' means miss those of the totals by %v", point.Folder, rest)
		}
		for row := range slices.Chunk(totals, species) {
			if row[0]+row[1] != molecules {
				t.Errorf("%s has the totals %v", point.Folder, row)
			}
		}
	}
}
