package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/show/survey"
	"pnsm/internal/study/ensemble"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// problem is a model with its flags applied.
type problem struct {
	path  string
	model *rdme.Model
	net   *network.Network
	// seed is drawn if neither the flags nor the model give one.
	seed      uint64
	seedDrawn bool
	// replicate is that of the run being repeated, and otherwise 0.
	replicate    uint64
	until, every seconds
	// times stand in place of every, unless that is given.
	times []float64
	// method is that of the flag or of the run being repeated. If it is empty the
	// model decides.
	method string
	// control is that of the flags. If it is zero, a run that is repeated by its own
	// method keeps what it went by.
	control results.Control
	earlier struct {
		method  string
		control results.Control
	}
	forecast *survey.Forecast
}

// load reads a model file. Given a run's folder instead, it reads the model
// there, with that run's settings in place of the [run] table.
func (f *modelFlags) load(ctx context.Context, path string) (*problem, error) {
	p := &problem{path: path, method: f.method, control: f.control(), until: f.until, every: f.every}
	seed := f.seed
	fallBack := func(r network.Run) {
		if !seed.given && r.HasSeed {
			seed = whole{r.Seed, true}
		}
		if !p.until.given && r.Until > 0 {
			p.until = seconds{value: r.Until, given: true}
		}
		if !p.until.given && len(r.Times) > 0 {
			p.until = seconds{value: r.Times[len(r.Times)-1], given: true}
		}
		switch {
		case p.every.given || len(p.times) > 0:
		case len(r.Times) > 0:
			p.times = r.Times
		case r.Every > 0:
			p.every = seconds{value: r.Every, given: true}
		}
	}

	var o rdme.Options
	if _, err := os.Stat(filepath.Join(path, results.InfoFile)); err == nil {
		info, err := results.ReadInfo(path)
		if err != nil {
			return nil, err
		}
		path, o, err = info.Model.Locate(path)
		if err != nil {
			return nil, err
		}
		for name, value := range f.set {
			delete(o.Data, name+"="+value) // a file that is named again is the user's, not the copy
		}
		p.replicate, p.method = info.Replicate, cmp.Or(p.method, info.Method)
		p.earlier.method, p.earlier.control = info.Method, info.Control
		fallBack(network.Run{Until: info.Until, Every: info.Every, Times: info.Times, Seed: info.Seed, HasSeed: true})
	} else if root, point := ensemble.Find(path); root != "" {
		plan, err := ensemble.Read(root)
		if err != nil {
			return nil, err
		}
		var run network.Run
		path, o, run, err = ensembleModel(root, plan, point, f.set)
		if err != nil {
			return nil, err
		}
		p.earlier.method, p.earlier.control = run.Method, plan.Control
		p.method = cmp.Or(p.method, run.Method)
		fallBack(run)
	} else if e := notAModel(path); e != nil {
		return nil, e
	}
	o.Method = p.method
	o.OriginalMesh = false // a new run reads its mesh rightly, whatever folder it comes from
	if f.mesh != "" {
		o.Mesh = f.mesh
	}
	if f.volume != 0 {
		o.Volume = float64(f.volume)
	}
	if o.Set == nil {
		o.Set = map[string]string{}
	}
	maps.Copy(o.Set, f.set)

	var err error
	p.model, err = promptly(ctx, func() (*rdme.Model, error) { return rdme.Load(path, o) })
	if err != nil {
		return nil, err
	}
	p.net = network.Open((*network.Sealed)(p.model))
	limitGarbage(p.net)
	p.forecast = survey.NewForecast(p.model)
	fallBack(p.net.Run)
	p.seed = seed.value
	if !seed.given {
		// Programs that read JSON numbers as floats keep all of 48 bits.
		p.seed, p.seedDrawn = rand.Uint64N(1<<48), true
	}
	return p, nil
}

// notAModel explains the things that newcomers give in place of a model file.
// It leaves all other faults to the reader of models.
func notAModel(path string) *input.Error {
	e := &input.Error{File: path}
	info, err := os.Stat(path)
	switch dir, ext := filepath.Dir(path), strings.ToLower(filepath.Ext(path)); {
	case errors.Is(err, fs.ErrNotExist) && isExample(path):
		e.Cause, e.Fix = "no such file", "name a model file; for the built-in one, first write it with pnsm example "+exampleName(path)
	case info == nil:
		return nil
	case info.IsDir():
		e.Cause, e.Fix = "this folder is neither a model file nor a run's results", "name a .toml or SBML file"
		if models, _ := fs.Glob(os.DirFS(path), "*.toml"); len(models) == 1 {
			e.Fix = "did you mean " + shellWord(filepath.Join(path, models[0])) + "?"
		}
	case slices.Contains(append(results.RunFiles(), results.ObservedFile, results.VoltageFile), filepath.Base(path)):
		e.Cause, e.Fix = "this is a result, not a model", "to repeat the run, name its folder: "+shellWord(dir)
	case ext == ".geo":
		e.Cause = "this is a Gmsh geometry, not a model"
		e.Fix = "mesh it with gmsh -3, and name the mesh in a model file; pnsm example mincde writes one to start from"
	case slices.Contains([]string{".msh", ".inp", ".node", ".ele", ".vtk", ".vtu"}, ext):
		e.Cause = "this is a mesh, not a model"
		e.Fix = `name it in a model file, under [mesh] as file = "..."; pnsm example mincde writes one to start from`
	default:
		return nil
	}
	return e
}

// grid returns the times to sample, the last of which ends the run.
func (p *problem) grid() (results.Grid, error) {
	if !p.until.given {
		return results.Grid{}, &input.Error{
			File: p.path, Key: "until", Cause: "nothing says when to stop",
			Fix: "add --until T, or put until = T in the model's [run] table",
		}
	}
	grid, err := results.NewGrid(p.until.value, p.every.value, p.times...)
	if err != nil {
		return grid, err
	}
	return grid, grid.CheckReach(p.net)
}

// name returns the model's name, or failing that its file's.
func (p *problem) name() string {
	if p.net.Name != "" {
		return p.net.Name
	}
	base := filepath.Base(p.path)
	return strings.TrimSuffix(base, filepath.Ext(base))
}

// warnings returns what looks wrong with the model. On a large mesh it is slow.
func (p *problem) warnings(ctx context.Context) ([]string, error) {
	return promptly(ctx, func() ([]string, error) { return append([]string{}, p.net.Warnings()...), nil })
}

// ensembleModel returns the model and the settings of an ensemble's folder, or
// of one point of it, so that a replicate can be run alone. set is what the
// user overrides, which has to settle any swept parameter that is still open.
func ensembleModel(dir string, p *ensemble.Plan, point int, set assignments) (string, rdme.Options, network.Run, error) {
	source := p.Model
	if point >= 0 {
		source.Set = p.Set(point)
	}
	for _, name := range p.Parameters {
		if source.Set[name] == "" && set[name] == "" {
			return "", rdme.Options{}, network.Run{}, &input.Error{File: dir, Cause: "this ensemble sweeps " + name + ", and nothing says which value to take",
				Fix: "add --set " + name + "=VALUE, or name the folder of one combination"}
		}
	}
	values := map[string]string{}
	maps.Copy(values, source.Set)
	maps.Copy(values, set)
	path, o, err := source.Locate(dir)
	return path, o, network.Run{Method: p.MethodWith(values), Until: p.Until, Every: p.Every, Times: p.Times, Seed: p.Seed, HasSeed: true}, err
}
