package main

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"path/filepath"

	"pnsm/engine"
	"pnsm/internal/base/network"
	"pnsm/rdme"
)

// replicates is the number of samples from which a standard error is estimated,
// where no formula gives it.
const replicates = 32

// The methods. The NSM takes every model, and is the reference where there is no exact value.
const byNSM, byPaths, bySplit, byMean = "nsm", "paths", "split", "mean"

var exactMethods, approximateMethods = []string{byNSM, byPaths}, []string{bySplit, byMean}

// settling is how many times as long mean waits for an equilibrium. It has no noise to
// hide what is left of the start.
const settling = 10

// errRefused ends an experiment whose model the method does not take.
var errRefused = errors.New("the method refuses the model")

// setting is what all experiments of one table share.
type setting struct {
	root string // the module's
	seed uint64
	// brief leaves out the part of a run that only sharpens a comparison of methods.
	brief bool
}

// lab is where one experiment runs by one method.
type lab struct {
	setting
	method, scratch string
	// tolerance is that of an approximate method. If it is 0, open sets it to the default.
	tolerance float64
	opened    []*trial
}

// settled returns the time by which a model that needs about so long is in equilibrium.
func (l *lab) settled(time float64) float64 {
	if l.method == byMean {
		return settling * time
	}
	return time
}

// perform runs e with a seed of its own, so that no two experiments or methods
// share random numbers. It gives no rows if the method refuses the model.
func (e experiment) perform(s setting, method string) (rows []row, err error) {
	h := fnv.New64a()
	fmt.Fprint(h, s.seed, e.name)
	if method != byNSM {
		fmt.Fprint(h, method)
	}
	l := &lab{setting: s, method: method}
	l.seed = h.Sum64()
	l.root, err = filepath.Abs(s.root)
	if err != nil {
		return nil, err
	}
	l.scratch, err = os.MkdirTemp("", "pnsm-validation")
	if err != nil {
		return nil, err
	}
	rows, err = e.run(l)
	if errors.Is(err, errRefused) && method != byNSM {
		rows, err = nil, nil
	}
	for _, t := range l.opened {
		t.Close()
	}
	err = errors.Join(err, os.RemoveAll(l.scratch))
	if err != nil {
		return nil, fmt.Errorf("%s by %s: %w", e.name, method, err)
	}
	for i := range rows {
		rows[i].experiment, rows[i].method, rows[i].control = e.name, method, l.tolerance
		if method == byMean {
			rows[i].measured.error = 0
		}
	}
	return rows, nil
}

// trial is a simulation and its model.
type trial struct {
	*engine.Simulation
	net *network.Network
}

// meshFile returns the mesh key for one of the module's meshes.
func (l *lab) meshFile(name string) string {
	return fmt.Sprintf(`mesh = { file = %q, unit = "um" }`, filepath.Join(l.root, "testdata", "meshes", name))
}

// start loads the text of a model file and simulates it up to a time.
func (l *lab) start(until float64, format string, args ...any) (*trial, error) {
	path := filepath.Join(l.scratch, "model.toml")
	if err := os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o666); err != nil {
		return nil, err
	}
	t, err := l.open(path, nil)
	if err != nil {
		return nil, err
	}
	return t, t.advance(until)
}

// example loads one of the module's examples.
func (l *lab) example(name string, set map[string]string) (*trial, error) {
	return l.open(filepath.Join(l.root, "examples", name), set)
}

func (l *lab) open(path string, set map[string]string) (*trial, error) {
	m, err := rdme.Load(path, rdme.Options{Set: set})
	if err != nil {
		return nil, err
	}
	if p := engine.Prospects(m, l.method)[l.method]; !p.Usable {
		return nil, fmt.Errorf("%w: %s", errRefused, p.WhyNot)
	}
	s, err := engine.New(m, engine.Options{Method: l.method, Seed: l.seed, Threads: 1, Tolerance: l.tolerance})
	if err != nil {
		return nil, err
	}
	if a := s.Approximation(); a != nil {
		l.tolerance = a.Tolerance
	}
	t := &trial{s, network.Open((*network.Sealed)(m))}
	l.opened = append(l.opened, t)
	return t, nil
}

func (t *trial) advance(until float64) error { return t.Advance(context.Background(), until) }

// repeat runs n replicates up to a time, and calls observe after each. By mean they
// would all be the same, so it runs one.
func (t *trial) repeat(n uint64, until float64, observe func()) error {
	if t.Method() == byMean {
		n = 1
	}
	for r := range n {
		if err := t.Reset(r); err != nil {
			return err
		}
		if err := t.advance(until); err != nil {
			return err
		}
		observe()
	}
	return nil
}

// count returns the molecules of a species in a voxel.
func (t *trial) count(voxel, species int) float64 {
	i := voxel*len(t.net.Species) + species
	if amounts := t.Amounts(); amounts != nil {
		return amounts[i]
	}
	return float64(t.Counts()[i])
}

// molecules returns the values of f at the positions of the first species'
// molecules.
func (t *trial) molecules(f func(p [3]float64) float64) (s sample) {
	for v, p := range t.net.Positions {
		s.add(f(p), t.count(v, 0))
	}
	return s
}
