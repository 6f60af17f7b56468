package rdme

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/npy"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/model"
)

// companions has, for each file of counts that pnsm writes, those that name its species
// and its times. docs/formats.md promises them.
var companions = map[string]struct{ info, times string }{
	"counts.npy":     {"run.json", "totals.csv"},
	"voxel_mean.npy": {"ensemble.json", "mean.csv"},
}

func splitDataPath(name string) (folder, file string) {
	return path.Split(strings.ReplaceAll(name, `\`, "/"))
}

func isCountsFile(name string) bool {
	_, file := splitDataPath(name)
	_, ok := companions[file]
	return ok
}

// storedRun is a folder of results that a field names.
type storedRun struct {
	c      *compiler
	source model.Field
	folder string
}

// locate finds each file by a name of its own, so that a result folder copies them all.
func (r storedRun) locate(file string) (string, error) {
	return r.c.locateData(model.Ref{Name: r.folder + file, At: r.source.File.At})
}

// runField takes one species' molecules at one time from an earlier run or ensemble.
func (c *compiler) runField(source model.Field) (f voxelField, err error) {
	r := storedRun{c: c, source: source}
	var counts string
	r.folder, counts = splitDataPath(source.File.Name)
	switch {
	case source.Column.Name != "":
		return f, source.Column.At.Errorf("write species in its place", "a run's counts have no columns")
	case !isCountsFile(counts) && strings.HasSuffix(counts, ".npy"):
		return f, source.Species.At.Errorf("name the counts.npy in the run's own folder, or remove species", "only a run's counts.npy or an ensemble's voxel_mean.npy has species")
	case !isCountsFile(counts):
		r.folder, counts = strings.TrimSuffix(r.folder+counts, "/")+"/", "counts.npy"
	}
	file, err := r.locate(counts)
	if e, ok := errors.AsType[*input.Error](err); ok {
		e.Fix += "; a run that saved only totals has no counts, and an ensemble has voxel_mean.npy"
	}
	if err != nil {
		return f, err
	}
	err = withArray(file, func(a *npy.Array) error {
		switch {
		case len(a.Shape) != 3:
			return &input.Error{File: file, Cause: "the shape " + npy.Tuple(a.Shape) + " is not that of a run's counts", Fix: "give an array of your own another name"}
		case a.Shape[1] != c.net.Voxels():
			return c.wrongLength(file, human.Plural(a.Shape[1], "value"), "use the mesh of that run")
		}
		species, err := r.species(companions[counts].info, a.Shape[2])
		if err != nil {
			return err
		}
		sample, err := r.sample(companions[counts].times, a.Shape[0])
		if err != nil {
			return err
		}
		f, err = c.gather(file, a, []int{sample, 0, species}, func(index []int, voxel int) { index[1] = voxel })
		return err
	})
	if err != nil {
		return f, err
	}
	for v, amount := range f.values {
		if amount < 0 { // the method "mean" may undershoot 0, within its tolerance
			f.values[v] = 0
		}
	}
	f.counted = true
	r.doubtMesh()
	return f, nil
}

// species returns the index of the field's species among so many.
func (r storedRun) species(name string, saved int) (int, error) {
	file, err := r.locate(name)
	if err != nil {
		return 0, err
	}
	text, err := input.ReadText(file)
	if err != nil {
		return 0, err
	}
	var info struct {
		Species  []string `json:"species"`
		Complete bool     `json:"complete"`
	}
	if err := json.Unmarshal(text, &info); err != nil || len(info.Species) != saved {
		return 0, &input.Error{File: file, Cause: fmt.Sprintf("it does not name the %d species of the counts beside it", saved), Fix: "restore the folder as pnsm wrote it"}
	}
	if !info.Complete && !r.source.Time.Given() {
		r.c.warnf(r.source.At, "that run is not complete, so its last sample is not its end; resume it, or choose a sample with time")
	}
	wanted := r.source.Species
	if wanted.Name == "" && saved > 1 {
		return 0, r.source.At.Errorf(fmt.Sprintf("choose one, as with species = %q", info.Species[0]), "the run has %d species", saved)
	}
	i := slices.Index(info.Species, wanted.Name)
	if i < 0 && wanted.Name != "" {
		return 0, wanted.At.Errorf(model.Suggest(wanted.Name, info.Species, "species"), "the run saved no counts of %q", wanted.Name)
	}
	return max(i, 0), nil
}

// sample returns the index of the field's time among so many samples. The default is the last.
func (r storedRun) sample(name string, samples int) (int, error) {
	e := r.source.Time
	if !e.Given() {
		return samples - 1, nil
	}
	time, err := r.c.fixed(e, "the time of a field", units.Time)
	if err != nil {
		return 0, err
	}
	times, err := r.times(name)
	if err != nil {
		return 0, err
	}
	times = times[:min(len(times), samples)]
	nearest := 0
	for i, t := range times {
		if math.Abs(t-time) < math.Abs(times[nearest]-time) {
			nearest = i
		}
	}
	if math.Abs(times[nearest]-time) > sizeRounding*time {
		return 0, e.At.Errorf(fmt.Sprintf("the nearest is at %g s; leave time out for the last", times[nearest]), "the run has no sample at %g s", time)
	}
	return nearest, nil
}

func (r storedRun) table(name string) (*input.Table, error) {
	file, err := r.locate(name)
	if err != nil {
		return nil, err
	}
	return input.ReadTable(file, 0)
}

// times returns the first column of a table.
func (r storedRun) times(name string) ([]float64, error) {
	t, err := r.table(name)
	if err != nil {
		return nil, err
	}
	return t.Column(0)
}

// doubtMesh warns if the run had as many voxels, but in other places. Counts that
// come without their voxels.csv are taken on trust.
func (r storedRun) doubtMesh() {
	c := r.c
	if slices.ContainsFunc(c.model.Fields[:len(c.fields)], func(f model.Field) bool { return f.File.Name == r.source.File.Name }) {
		return // a field before this one has looked
	}
	t, err := r.table("voxels.csv")
	if err != nil || t.Rows() != c.net.Voxels() {
		return
	}
	if row, _ := c.strayRow(t, nil); row >= 0 {
		c.warnf(r.source.At, "that run had another mesh with as many voxels, so its counts land in other places: its voxel %d is not where this mesh has it; use the same mesh", row)
		return
	}
	j := titled(t, "size")
	if j < 0 {
		return
	}
	sizes, _ := t.Column(j) // a faulty column is taken on trust too
	for v, size := range sizes {
		const slack = 1e-3 // a spreadsheet may have rounded it
		if math.Abs(size/c.net.Sizes[v]-1) > slack {
			c.warnf(r.source.At, "that run had another mesh with as many voxels, so its counts make other concentrations: its voxel %d has the size %.4g, and this mesh's %.4g; use the same mesh and unit",
				v, size, c.net.Sizes[v])
			return
		}
	}
}

// doubtLost warns if a placement takes a run's counts as they are, and some of those lie
// where its species does not live.
func (c *compiler) doubtLost(p *placement) {
	meaning, i := c.resolve(p.Amount.Node, scope{place: true})
	if meaning != isField || !c.fields[i].counted || p.In != nil || p.Where.Given() || p.Near != nil {
		return
	}
	lost := 0.0
	for v, share := range c.homes[p.species].Shares() {
		if share == 0 {
			lost += c.fields[i].values[v]
		}
	}
	if lost > 0 {
		c.warnf(p.Amount.At, "%g of that run's molecules are where %s does not live, and are left out; give it the region that they had, or name a region with in",
			lost, p.Species.Name)
	}
}
