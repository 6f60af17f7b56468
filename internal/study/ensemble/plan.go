package ensemble

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// format is the latest version of the folder's layout, the log included. A
// checkpoint states its own.
const format = results.Format

// Limits that turn a mistyped number into a message.
const (
	maxReplicates = 1_000_000_000 // below 2^31, which the sums rely on
	maxPoints     = 10_000
	maxTotals     = 20_000_000 // samples × columns; each takes about 150 bytes
	maxVoxelSums  = 1 << 30    // samples × voxels × species; each takes 8 bytes
)

// Plan is the content of ensemble.json. It has no timing and no absolute path,
// so that it too is the same however the ensemble was run.
type Plan struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	// ResumedBy lists any other versions that have run replicates.
	ResumedBy []string `json:"resumed_by,omitempty"`
	Complete  bool     `json:"complete"`
	// ID is a hash of the settings and of how the mesh is read. It ties logs and
	// checkpoints to this plan.
	ID   string `json:"id"`
	Name string `json:"name"`
	Seed uint64 `json:"seed"`
	// Method is that of all the points, or "mixed". Auto says that auto chose them.
	Method string `json:"method"`
	Auto   bool   `json:"auto,omitempty"`
	results.Control
	// Exact says that the replicates sample the master equation itself. Otherwise a
	// complete ensemble has an Approximation, with the largest error of any.
	Exact         bool                  `json:"exact"`
	Approximation *engine.Approximation `json:"approximation,omitempty"`
	Replicates    int                   `json:"replicates"` // of each point
	// Kept is the number of them that an unfinished extension adds to. They are in no
	// share, and like Split it is gone once the folder is complete.
	Kept  int     `json:"kept,omitempty"`
	Until float64 `json:"until"`
	// Every is 0 if there are Times.
	Every float64   `json:"every"`
	Times []float64 `json:"times,omitempty"`
	Save  string    `json:"save"`
	results.Names
	// Columns has the totals, and then one for each of the Observations.
	Columns []string `json:"columns"`
	// Model leaves the swept parameters out of its Set.
	Model results.Source `json:"model"`
	// Parameters names the swept parameters. Without any there is one point.
	Parameters []string `json:"parameters,omitempty"`
	// Units has that of each one's Numbers. Version 0.1.0 stored neither.
	Units  []string `json:"units,omitempty"`
	Points []Point  `json:"points"`
	// Shard is the part that this folder holds, or zero for all.
	Shard Shard `json:"shard,omitzero"`
	// Split is the number of shard folders inside this one that wait for a merge.
	Split int `json:"split,omitempty"`
}

// Point is one combination of the swept parameters.
type Point struct {
	// Folder holds the point's results; it is "." unless there is a sweep.
	Folder string   `json:"folder"`
	Values []string `json:"values,omitempty"`
	// Numbers has the Values in the plan's Units, with nil for one that has no number.
	Numbers []*float64 `json:"numbers,omitempty"`
	Voxels  int        `json:"voxels"`
	// Method is never "auto".
	Method string `json:"method"`
}

// Set returns all the parameter values that a point overrides.
func (p *Plan) Set(point int) map[string]string {
	set := map[string]string{}
	maps.Copy(set, p.Model.Set)
	for i, name := range p.Parameters {
		set[name] = p.Points[point].Values[i]
	}
	return set
}

// format returns the first that has all that the plan uses.
func (p *Plan) format() int {
	format := results.FormatFor(p.Exact, p.Names, p.Times, p.Model)
	if p.Kept > 0 {
		return max(format, 2)
	}
	return format
}

// Grid returns the times to sample.
func (p *Plan) Grid() (results.Grid, error) { return results.NewGrid(p.Until, p.Every, p.Times...) }

// times returns the times of the samples of a plan that has passed Check.
func (p *Plan) times() []float64 {
	grid, _ := p.Grid()
	times := make([]float64, grid.Len())
	for i := range times {
		times[i] = grid.Time(i)
	}
	return times
}

// frame returns the number of voxel sums that a point keeps for each sample.
func (p *Plan) frame(point int) int {
	if p.Save == results.SaveTotals {
		return 0
	}
	return p.Points[point].Voxels * len(p.Species)
}

// CheckReplicates refuses a number of replicates that no plan may have.
func CheckReplicates(n uint64) error {
	if n < 1 || n > maxReplicates {
		return &input.Error{Key: "--replicates", Cause: fmt.Sprintf("%d is not a number of replicates", n),
			Fix: fmt.Sprintf("give a number from 1 to %d", maxReplicates)}
	}
	return nil
}

// Check refuses a plan that is out of bounds.
func (p *Plan) Check() error {
	if err := CheckReplicates(uint64(p.Replicates)); err != nil {
		return err
	}
	if err := p.checkNoise(); err != nil {
		return err
	}
	grid, err := p.Grid()
	if err != nil {
		return err
	}
	samples := float64(grid.Len())
	if samples*float64(len(p.Columns)) > maxTotals {
		return &input.Error{Key: "every", Cause: fmt.Sprintf("%d samples of %d totals are too many to keep statistics for", grid.Len(), len(p.Columns)),
			Fix: "raise --every or lower --until"}
	}
	for _, point := range p.Points {
		if sums := samples * float64(point.Voxels) * float64(len(p.Species)); sums > maxVoxelSums && p.Save != results.SaveTotals {
			return &input.Error{Key: "every", Cause: fmt.Sprintf("each voxel's mean at %d times would need %.0f GB of memory", grid.Len(), sums*8e-9),
				Fix: "raise --every, keep fewer species with save_species, or leave the voxels out with --save totals"}
		}
	}
	if most := min(MaxShards, int64(p.Replicates-p.Kept)*int64(len(p.Points))); p.Split < 0 || int64(p.Split) > most {
		return &input.Error{Key: "--slurm", Cause: fmt.Sprintf("%d tasks are more than there is work for", p.Split),
			Fix: fmt.Sprintf("give at most %d", most)}
	}
	return nil
}

// Is reports whether dir holds an ensemble or a shard.
func Is(dir string) bool { return exists(filepath.Join(dir, planFile)) }

// Find returns the ensemble folder that dir is, with the point -1, or that has
// dir as the folder of a point. If there is none, root is empty.
func Find(dir string) (root string, point int) {
	if Is(dir) {
		return dir, -1
	}
	here, err := os.Stat(dir)
	if err != nil {
		return "", -1
	}
	root = filepath.Join(dir, "..")
	if plan, err := Read(root); err == nil {
		for i, p := range plan.Points {
			if there, err := os.Stat(filepath.Join(root, p.Folder)); err == nil && os.SameFile(here, there) {
				return root, i
			}
		}
	}
	return "", -1
}

// Read reads the plan of an ensemble folder.
func Read(dir string) (*Plan, error) {
	path := filepath.Join(dir, planFile)
	if !Is(dir) {
		cause := "it has no " + planFile + ", so it is not an ensemble's folder"
		if !exists(dir) {
			cause = "there is no such folder"
		}
		return nil, &input.Error{File: dir, Cause: cause, Fix: "name a folder that pnsm ensemble wrote"}
	}
	data, err := input.ReadText(path)
	if err != nil {
		return nil, err
	}
	return parsePlan(path, data)
}

func parsePlan(path string, data []byte) (*Plan, error) {
	// A later format may give the other keys other types.
	var head struct{ Format int }
	if err := json.Unmarshal(data, &head); err == nil && head.Format > format {
		return nil, &input.Error{File: path, Cause: fmt.Sprintf("it has format %d, and this pnsm reads up to %d", head.Format, format), Fix: "use a newer pnsm"}
	}
	p := new(Plan)
	err := json.Unmarshal(data, p)
	if err == nil {
		p.fillMethods()
		err = p.checkStored()
	}
	if err != nil {
		return nil, unreadable(path, err)
	}
	return p, nil
}

func (p *Plan) checkStored() error {
	valid := p.Format >= 1 && p.Kept >= 0 && p.Kept < p.Replicates && (p.Units == nil || len(p.Units) == len(p.Parameters)) &&
		len(p.Points) > 0 && p.Check() == nil && p.Valid() && len(p.Observations) <= len(p.Columns) &&
		(p.Shard == Shard{} || p.Shard.valid() && p.Split == 0)
	for i, point := range p.Points {
		valid = valid && point.Voxels > 0 && len(point.Values) == len(p.Parameters) && len(point.Numbers) == len(p.Units) &&
			point.Folder == pointFolder(i, len(p.Points), p.Parameters, point.Values)
	}
	for name := range p.Model.SHA256 {
		valid = valid && filepath.IsLocal(name)
	}
	if !valid {
		return errors.New("it does not describe an ensemble")
	}
	if p.ID != p.hash() {
		return errors.New("its settings have been edited, so they do not describe the results")
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
