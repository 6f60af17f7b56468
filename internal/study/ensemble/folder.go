package ensemble

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"pnsm/internal/study/results"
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
	// approximationFile is only for a plan that is not Exact.
	approximationFile = "approximation.json"
)

func logFile(point int) string        { return fmt.Sprintf("%s/%d.totals", workDir, point+1) }
func checkpointFile(point int) string { return fmt.Sprintf("%s/%d.checkpoint", workDir, point+1) }
func previousFile(point int) string   { return checkpointFile(point) + ".previous" }
func keptFile(point int) string       { return fmt.Sprintf("%s/%d.kept", workDir, point+1) }

func workFiles(point int) []string {
	return []string{checkpointFile(point), previousFile(point), logFile(point), keptFile(point)}
}

func (p *Plan) pointFile(point int, name string) string {
	return path.Join(p.Points[point].Folder, name)
}

// files lists what the plan's folder may come to hold.
func (p *Plan) files() []string {
	names := slices.AppendSeq([]string{planFile}, maps.Keys(p.Model.SHA256))
	whole := p.Shard == Shard{}
	if whole && len(p.Parameters) > 0 {
		names = append(names, indexFile, results.ReportFile)
	}
	for point := range p.Points {
		if p.share(point).count > 0 {
			names = append(names, workFiles(point)...)
		}
		if whole && !p.Exact {
			names = append(names, p.pointFile(point, approximationFile))
		}
		if whole {
			for _, name := range []string{meanFile, sdFile, replicatesFile, voxelMeanFile, results.VoxelsFile, results.ReportFile} {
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
	saved results.Saved
	// first is the model of point 0, if the caller has loaded it already.
	first *rdme.Model
	// locate checks the model's files, once for all points.
	locate func() (modelFiles, error)
	// reporter is set by Run, Merge and Report, which write the reports.
	reporter Reporter
}

type modelFiles struct {
	path    string
	options rdme.Options
}

func newStored(dir string, plan *Plan) *stored {
	return &stored{dir: dir, plan: plan, times: plan.times(), saved: plan.Saved(), locate: sync.OnceValues(func() (f modelFiles, err error) {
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

func (e *stored) published(point int) bool {
	if e.plan.Kept > 0 { // the earlier results stay until the new ones are ready
		return e.hasResults(point, e.plan.Replicates)
	}
	return exists(e.path(e.plan.pointFile(point, meanFile)))
}
