package ensemble

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"pnsm/internal/input"
	"pnsm/internal/network"
	"pnsm/internal/report"
	"pnsm/internal/results"
	"pnsm/internal/version"
	"pnsm/rdme"
)

// The files at the top of an ensemble's folder, and in that of each point.
const (
	planFile  = "ensemble.json"
	indexFile = "index.csv"
	workDir   = "work"

	meanFile       = "mean.csv" // written last, so it marks a finished point
	sdFile         = "sd.csv"
	replicatesFile = "replicates.npy"
	voxelMeanFile  = "voxel_mean.npy"
)

func logFile(point int) string        { return fmt.Sprintf("%s/%d.totals", workDir, point+1) }
func checkpointFile(point int) string { return fmt.Sprintf("%s/%d.checkpoint", workDir, point+1) }
func previousFile(point int) string   { return checkpointFile(point) + ".previous" }

func workFiles(point int) []string {
	return []string{checkpointFile(point), previousFile(point), logFile(point)}
}

func (p *Plan) pointFile(point int, name string) string {
	return path.Join(p.Points[point].Folder, name)
}

// files lists what the plan's folder may come to hold.
func (p *Plan) files() []string {
	names := slices.AppendSeq([]string{planFile}, maps.Keys(p.Model.SHA256))
	whole := p.Shard == Shard{}
	if whole && len(p.Parameters) > 0 {
		names = append(names, indexFile, report.File)
	}
	for point := range p.Points {
		if p.share(point).count > 0 {
			names = append(names, workFiles(point)...)
		}
		if whole {
			for _, name := range []string{meanFile, sdFile, replicatesFile, voxelMeanFile, results.VoxelsFile, report.File} {
				names = append(names, p.pointFile(point, name))
			}
		}
	}
	return append(names, p.splitFiles()...)
}

// stored is an ensemble's folder, opened for reading.
type stored struct {
	dir   string
	plan  *Plan
	times []float64
	// first is the model of point 0, if the caller has loaded it already.
	first *rdme.Model
	// locate checks the model's files, once for all points.
	locate func() (modelFiles, error)
}

type modelFiles struct {
	path    string
	options rdme.Options
}

func newStored(dir string, plan *Plan) *stored {
	return &stored{dir: dir, plan: plan, times: plan.times(), locate: sync.OnceValues(func() (f modelFiles, err error) {
		f.path, f.options, err = plan.Model.Locate(dir)
		return f, err
	})}
}

func open(dir string) (*stored, error) {
	plan, err := Read(dir)
	if err != nil {
		return nil, err
	}
	return newStored(dir, plan), nil
}

func (e *stored) path(name string) string { return filepath.Join(e.dir, filepath.FromSlash(name)) }

func (e *stored) layout(point int) layout { return e.plan.layout(point, len(e.times)) }

func (e *stored) published(point int) bool { return exists(e.path(e.plan.pointFile(point, meanFile))) }

func networkOf(m *rdme.Model) *network.Network { return network.Open((*network.Sealed)(m)) }

// model loads a point's model from the folder's copies.
func (e *stored) model(point int) (*rdme.Model, error) {
	if point == 0 && e.first != nil {
		return e.first, nil
	}
	files, err := e.locate()
	if err != nil {
		return nil, err
	}
	files.options.Set = e.plan.Set(point)
	m, err := rdme.Load(files.path, files.options)
	if err != nil {
		return nil, err
	}
	n := networkOf(m)
	if n.Voxels() != e.plan.Points[point].Voxels || !slices.Equal(n.Species, e.plan.Species) || !slices.Equal(n.Outputs, e.plan.Columns) {
		return nil, &input.Error{File: e.path(planFile), Cause: "its voxels and species are not those of the model beside it",
			Fix: "restore it from a copy, or run the ensemble again with --force"}
	}
	return m, nil
}

// Ensemble is the folder of an ensemble or a shard, locked for writing.
type Ensemble struct {
	*stored
	folder *results.Folder
}

// Plan returns the folder's plan, which the caller must not change.
func (e *Ensemble) Plan() *Plan { return e.plan }

// Folder returns the locked folder.
func (e *Ensemble) Folder() *results.Folder { return e.folder }

// DiskNeeded returns about how many more bytes it takes to finish the folder.
func (e *Ensemble) DiskNeeded() float64 {
	var total, largest float64
	for point := range e.plan.Points {
		if e.plan.Complete || e.published(point) {
			continue
		}
		l := e.layout(point)
		log := float64(l.count) * float64(l.size)
		total += log + 8*float64(len(e.times))*float64(e.plan.frame(point))
		if info, err := os.Stat(e.path(logFile(point))); err == nil {
			total -= float64(info.Size())
		}
		largest = max(largest, log)
	}
	if e.plan.Shard == (Shard{}) {
		total += largest // a log stays until its copy is whole
	}
	return total
}

// Close unlocks the folder.
func (e *Ensemble) Close() error { return e.folder.Close() }

// Request is an ensemble that a user has asked for.
type Request struct {
	// Plan needs neither Format, Version nor ID.
	Plan   Plan
	Copies *results.Copies
	// First is the model of the first point, or nil.
	First *rdme.Model
	// Out is the folder, or empty for a fresh one.
	Out   string
	Force bool
	// AnySeed lets an unfinished ensemble in Out keep its seed.
	AnySeed bool
}

// Begin returns the folder for r: a new one, or the one in r.Out if that holds
// the same ensemble unfinished. A job script may be run again at any time, so
// it also accepts the same shard finished.
func Begin(r Request) (*Ensemble, error) {
	plan := &r.Plan
	plan.Format, plan.Version, plan.ID = format, version.Number, plan.hash()
	if err := plan.Check(); err != nil {
		return nil, err
	}
	var e *Ensemble
	var err error
	if r.Out != "" && !r.Force && Is(r.Out) {
		e, err = rejoin(r.Out, plan, r.AnySeed)
	} else {
		e, err = create(r.Out, plan, r.Force)
	}
	if err != nil {
		return nil, err
	}
	e.first = r.First
	// The plan is written first, so the same command mends a folder whose
	// process was killed before the copies were.
	if _, _, err := e.plan.Model.Locate(e.dir); err != nil {
		if err := r.Copies.Write(e.folder); err != nil {
			_ = e.Close()
			return nil, err
		}
	}
	return e, nil
}

func create(dir string, plan *Plan, force bool) (*Ensemble, error) {
	var folder *results.Folder
	var err error
	if dir == "" {
		folder, err = results.ClaimFresh(plan.Name)
	} else {
		folder, err = results.Claim(dir, force, plan.files()...)
	}
	if err != nil {
		return nil, err
	}
	e := &Ensemble{newStored(folder.Dir(), plan), folder}
	if err = folder.Own(plan.files()...); err == nil {
		err = e.writePlan()
	}
	if err != nil {
		_ = e.Close()
		return nil, err
	}
	return e, nil
}

// rejoin opens dir to carry on with it, provided that it holds want.
func rejoin(dir string, want *Plan, anySeed bool) (*Ensemble, error) {
	e, err := Reopen(dir)
	if err != nil {
		return nil, err
	}
	have := e.plan
	if anySeed {
		want.Seed = have.Seed
	}
	var cause string
	switch difference := have.difference(want); {
	case have.Complete && have.Shard == Shard{}:
		cause = "the folder already holds a finished ensemble"
	case difference != "":
		cause = "the folder holds another ensemble, which differs in " + difference
	case have.Shard != want.Shard && have.Shard == Shard{}:
		cause = "the folder holds the whole of this ensemble, not a shard"
	case have.Shard != want.Shard:
		cause = "the folder holds shard " + have.Shard.String() + " of this ensemble"
	case want.Split != 0 && have.Split == 0:
		cause = "this ensemble was begun without --slurm"
	case want.Split != 0 && have.Split != want.Split:
		cause = fmt.Sprintf("this ensemble was begun with --slurm %d", have.Split)
	default:
		return e, nil
	}
	_ = e.Close()
	fix := "choose another folder with --out, or add --force to replace it"
	if !have.Complete {
		fix += "; pnsm resume continues it"
	}
	return nil, &input.Error{File: dir, Cause: cause, Fix: fix}
}

// Reopen locks the folder of an ensemble or a shard.
func Reopen(dir string) (*Ensemble, error) {
	if _, err := Read(dir); err != nil { // leave no lock file in a stranger's folder
		return nil, err
	}
	folder, err := results.Reopen(dir)
	if err != nil {
		return nil, err
	}
	s, err := open(dir) // again, now that nobody can be changing it
	if err == nil && !s.plan.Complete {
		err = folder.Own(s.plan.files()...)
	}
	if err != nil {
		_ = folder.Close()
		return nil, err
	}
	return &Ensemble{s, folder}, nil
}

func (e *Ensemble) writePlan() error { return e.folder.WriteFile(planFile, results.JSON(e.plan)) }

// remove deletes files that are of no more use. One that stays does no harm.
func (e *Ensemble) remove(names ...string) {
	for _, name := range names {
		_ = os.Remove(e.path(name))
	}
}
