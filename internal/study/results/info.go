package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"pnsm/engine"
	"pnsm/internal/base/input"
)

// Format is the latest version of the folder's layout.
const Format = 3

// FormatFor returns the first format that has all that a folder uses. The second
// added listed times, observations, save_species and data files, which a reader of
// the first would pass over or get wrong. The third added approximate results, which
// a reader of the second would pass off as exact, and the potential. plain denies both.
func FormatFor(plain bool, names Names, times []float64, model Source) int {
	switch {
	case !plain:
		return 3
	case times != nil || names.ModelSpecies != nil || names.Observations != nil || model.Data != nil:
		return 2
	}
	return 1
}

// The values of Info.Save.
const (
	SaveCounts = "counts"
	SaveTotals = "totals"
)

// Info is the content of run.json. It is written at the start, at every
// checkpoint and at the end, so after a kill the samples can be ahead of it.
type Info struct {
	Format   int    `json:"format"`
	Version  string `json:"version"`
	Complete bool   `json:"complete"`
	// Error says why the run failed, if it did.
	Error     string `json:"error,omitempty"`
	Name      string `json:"name"`
	Seed      uint64 `json:"seed"`
	Replicate uint64 `json:"replicate"`
	// Method is never "auto".
	Method string `json:"method"`
	Control
	// Exact says that the run samples the master equation itself. Otherwise there is an
	// Approximation, which describes it up to Time.
	Exact         bool                  `json:"exact"`
	Approximation *engine.Approximation `json:"approximation,omitempty"`
	Voxels        int                   `json:"voxels"`
	// These three are those of Names.
	Species      []string      `json:"species"`
	ModelSpecies []string      `json:"model_species,omitempty"`
	Observations []Observation `json:"observations,omitempty"`
	// Columns names the columns of totals.csv after the time.
	Columns []string `json:"columns"`
	Until   float64  `json:"until"`
	// Every is 0 if there are Times, which may go on after Until.
	Every float64   `json:"every"`
	Times []float64 `json:"times,omitempty"`
	Save  string    `json:"save"`
	// Voltage says that the folder has a VoltageFile.
	Voltage bool `json:"voltage,omitempty"`
	// Time is the simulated time reached, which Events and Digest describe.
	Time    float64 `json:"time"`
	Samples int     `json:"samples"`
	Digest  string  `json:"digest"`
	// Reproducible is false once a version that draws other trajectories has
	// continued the run, or an earlier end has left its mark on the steps: no unbroken
	// run then gives the same numbers.
	Reproducible bool     `json:"reproducible"`
	Warnings     []string `json:"warnings"`
	Model        Source   `json:"model"`
	Settings     Settings `json:"settings"`
	SetupSeconds float64  `json:"setup_seconds"`
	// Stats covers the whole run, however often it was resumed.
	engine.Stats
}

// Settings records how the run was asked to go, so that resuming goes on alike.
type Settings struct {
	Threads          int     `json:"threads"` // 0 is auto
	Partition        string  `json:"partition"`
	Sync             string  `json:"sync"`
	Rollback         string  `json:"rollback"`
	Balance          string  `json:"balance"`
	Window           float64 `json:"window"`
	RollbackInterval float64 `json:"rollback_interval"`
	Gain             float64 `json:"gain"`
	// CheckpointEvery is in seconds of wall time. At 0 there are checkpoints
	// only on a signal and at the end.
	CheckpointEvery float64 `json:"checkpoint_every"`
}

// Names returns what the run's samples hold.
func (i *Info) Names() Names { return Names{i.Species, i.ModelSpecies, i.Observations} }

// Options returns the engine's options for the run.
func (i *Info) Options() engine.Options {
	s := i.Settings
	return engine.Options{
		Method: i.Method, Tolerance: i.Tolerance, Step: i.Step, Seed: i.Seed, Replicate: i.Replicate, Threads: s.Threads,
		Partition: s.Partition, Sync: s.Sync, Rollback: s.Rollback, Balance: s.Balance,
		Window: s.Window, RollbackInterval: s.RollbackInterval, Gain: s.Gain,
	}
}

// SetOptions records the engine's options, as engine.Resolve gave them.
func (i *Info) SetOptions(o engine.Options) {
	i.Seed, i.Replicate = o.Seed, o.Replicate
	i.Method, i.Control = o.Method, ControlOf(o)
	i.Settings = Settings{
		Threads:   o.Threads,
		Partition: o.Partition, Sync: o.Sync, Rollback: o.Rollback, Balance: o.Balance,
		Window: o.Window, RollbackInterval: o.RollbackInterval, Gain: o.Gain,
		CheckpointEvery: i.Settings.CheckpointEvery,
	}
}

// SetApproximation records what the simulation says of itself, which may be nil.
func (i *Info) SetApproximation(a *engine.Approximation) {
	i.Exact, i.Approximation = a == nil, Storable(a)
}

// Deterministic reports whether the run's counts are real numbers, and it has no events.
func (i *Info) Deterministic() bool { return TraitsOf(i.Method).Deterministic }

// ReadInfo reads the run.json of a result folder.
func ReadInfo(dir string) (Info, error) {
	var info Info
	if err := checkDir(dir); err != nil {
		return info, err
	}
	path := filepath.Join(dir, InfoFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		e := &input.Error{File: dir, Cause: "the folder has no " + InfoFile + ", so it holds no run", Fix: "name the folder that pnsm run wrote"}
		if exists(filepath.Join(dir, lockFile)) {
			e.Fix += "; if a run was stopped while it set this one up, start it again with --force"
		}
		return info, e
	}
	if err != nil {
		return info, damaged(path, reason(err))
	}
	data, err = input.DecodeText(path, data)
	if err != nil {
		return info, err
	}
	// A later format may give the other keys other types.
	var head struct{ Format int }
	if err := json.Unmarshal(data, &head); err != nil {
		return info, damaged(path, err)
	}
	if head.Format > Format {
		info.Format = head.Format
		return info, &input.Error{
			File: path, Cause: fmt.Sprintf("it has format %d, and this pnsm reads up to %d", head.Format, Format), Fix: "use a newer pnsm",
		}
	}
	if err := json.Unmarshal(data, &info); err != nil {
		return info, damaged(path, err)
	}
	if err := info.check(); err != nil {
		return info, damaged(path, err)
	}
	info.fillMethod()
	return info, nil
}

func (i *Info) check() error {
	if i.Format < 1 || i.Voxels < 1 || (i.Every > 0) == (len(i.Times) > 0) || !i.Names().Valid() || (i.Save != SaveCounts && i.Save != SaveTotals) {
		return errors.New("it lacks a valid format, voxels, species, every or save")
	}
	return nil
}

func damaged(path string, why error) *input.Error {
	return &input.Error{File: path, Cause: "cannot use the file: " + why.Error(), Fix: "restore it from a copy, or run the model again"}
}
