package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// model is a benchmark: a model file, and how far to run it.
type model struct {
	name string
	// until makes a run of a second or a few.
	until float64
	// example is the file in examples/. Without one, generate gives the text.
	example  string
	generate func(context.Context, *shelf) (string, error)
}

var (
	sphere  = model{name: "sphere", until: 0.2, example: "sphere.toml"}
	mincdeS = model{name: "mincde_s", until: 8, example: "mincde.toml"}
	mincdeL = model{name: "mincde_l", until: 4, example: "mincde_l.toml"}
	pulse   = model{name: "pulse", until: 50, example: "pulse.toml"}
	ising   = model{name: "ising", until: 1000, example: "ising.toml"}
	lyme    = model{name: "lyme", until: 90, example: "lyme.toml"}
	phold   = model{name: "phold", until: 25, example: "phold.toml"}
	ten     = model{name: "ten", until: 4, example: "ten.toml"}

	manufacturing = model{name: "manufacturing", until: 1000, example: "manufacturing.toml"}
	mutex         = model{name: "mutex", until: 4000, example: "mutex.toml"}
	calcium       = model{name: "calcium", until: 0.2, example: "calcium.toml"}
	cell          = model{name: "cell", until: 2, example: "cell.toml"}
	dendrite      = model{name: "dendrite", until: 300, example: "dendrite.toml"}
	gene          = model{name: "gene", until: 43_200, example: "gene.toml"}
	spike         = model{name: "spike", until: 0.002, example: "spike.toml"}

	sphereFine  = model{name: "sphere_fine", until: 0.001, generate: fineSphere}
	million     = model{name: "million", until: 0.0006, generate: lattice(100, 10_000_000)}
	sparse      = model{name: "sparse", until: 60, generate: lattice(100, 100)}
	sparseSmall = model{name: "sparse_small", until: 60, generate: lattice(20, 100)}
	tiny        = model{name: "tiny", until: 80, generate: lattice(3, 270)}
	large       = model{name: "network", until: 0.03, generate: largeNetwork}
	birthDeath  = model{name: "birth_death", until: 50, generate: oneVoxel}
)

// models leaves out birthDeath, whose one run is too short to time.
var models = []model{sphere, mincdeS, mincdeL, ten, pulse, sphereFine, million, sparse, sparseSmall, large, ising, lyme, phold, tiny}

// exampleModels has one for each file in examples/.
var exampleModels = []model{sphere, mincdeS, mincdeL, pulse, ising, lyme, phold, ten, manufacturing, mutex, calcium, cell, dendrite, gene, spike}

// to returns m with another end time.
func (m model) to(until float64) model {
	m.until = until
	return m
}

// shelf finds model files, and generates those that are not examples.
type shelf struct {
	root, cache string
	log         io.Writer
}

// errNoGmsh is no reason to give up on the other models.
var errNoGmsh = errors.New("gmsh is not installed")

// file returns the path of m's model file.
func (s *shelf) file(ctx context.Context, m model) (string, error) {
	if m.generate == nil {
		return filepath.Join(s.root, "examples", m.example), nil
	}
	if err := os.MkdirAll(s.cache, 0o777); err != nil {
		return "", err
	}
	body, err := m.generate(ctx, s)
	if err != nil {
		return "", err
	}
	path := filepath.Join(s.cache, m.name+".toml")
	text := fmt.Sprintf("name = %q\n\n[run]\nuntil = %g\nevery = %g\n\n%s", m.name, m.until, m.until/2, body)
	return path, os.WriteFile(path, []byte(text), 0o666)
}

// list prints the arguments that run each model by hand.
func (s *shelf) list(ctx context.Context, w io.Writer) error {
	for _, m := range models {
		switch path, err := s.file(ctx, m); {
		case errors.Is(err, errNoGmsh):
			fmt.Fprintf(w, "%-13s %v\n", m.name, err)
		case err != nil:
			return err
		default:
			fmt.Fprintf(w, "%-13s %s --until %g\n", m.name, path, m.until)
		}
	}
	return nil
}

// isomers is the sphere example's chemistry: A and B turn into each other.
func isomers(rate float64, molecules int) string {
	return fmt.Sprintf(`
[species]
A = { diffusion = 1 }
B = { diffusion = 1 }

[[reactions]]
equation = "A <-> B"
rate = %[1]g
reverse = %[1]g

[[place]]
species = "A"
count = %[2]d

[[place]]
species = "B"
count = %[2]d
`, rate, molecules/2)
}

// lattice is a cube of side³ voxels. A molecule jumps 600 times a second, so
// there is one reaction to ten jumps.
func lattice(side, molecules int) func(context.Context, *shelf) (string, error) {
	return func(context.Context, *shelf) (string, error) {
		return fmt.Sprintf("[mesh]\nlattice = [%[1]d, %[1]d, %[1]d]\nspacing = 0.1\n", side) + isomers(60, molecules), nil
	}
}

// oneVoxel is the birth-death process of the DSMTS's first case: about 800
// events, so that an ensemble of it is mostly the cost of starting replicates.
func oneVoxel(context.Context, *shelf) (string, error) {
	return `[mesh]
lattice = [1]

[species]
X = { diffusion = 0 }

[[reactions]]
equation = "X -> 2 X"
rate = 0.1

[[reactions]]
equation = "X -> 0"
rate = 0.11

[[place]]
species = "X"
count = 100
`, nil
}

func meshTable(path string) string {
	return fmt.Sprintf("[mesh]\nfile = %q\nunit = \"um\"\n", filepath.ToSlash(path))
}

// fineSphere is the sphere example with ten times the molecules, on a mesh with
// about ten times the voxels. Gmsh runs again only if the geometry has changed.
func fineSphere(ctx context.Context, s *shelf) (string, error) {
	const h = "0.028"
	geo := filepath.Join(s.root, "testdata", "meshes", "sphere.geo")
	source, err := os.ReadFile(geo)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(source)
	name := fmt.Sprintf("sphere-%s-%x.msh", h, sum[:4])
	text, path := meshTable(name)+isomers(100, 1_272_800), filepath.Join(s.cache, name)
	if _, err := os.Stat(path); err == nil {
		return text, nil
	}
	if _, err := exec.LookPath("gmsh"); err != nil {
		return "", errNoGmsh
	}
	fmt.Fprintf(s.log, "making %s with gmsh\n", path)
	partial := filepath.Join(s.cache, fmt.Sprintf("partial-%d.msh", os.Getpid()))
	defer func() { _ = os.Remove(partial) }()
	gmsh := exec.CommandContext(ctx, "gmsh", "-3", "-v", "2", "-setnumber", "h", h, "-o", partial, geo)
	if out, err := gmsh.CombinedOutput(); err != nil {
		return "", fmt.Errorf("gmsh: %w\n%s", err, out)
	}
	return text, os.Rename(partial, path)
}

// largeNetwork has 50 species and 200 reactions on the sphere's mesh, with as
// many molecules as the sphere. Every reaction keeps the number of molecules
// and has a reverse of the same rate, so the even start is an equilibrium and
// the mix of events holds throughout: one reaction to ten jumps, and half of
// the reactions bimolecular.
func largeNetwork(_ context.Context, s *shelf) (string, error) {
	const species = 50
	var b strings.Builder
	b.WriteString(meshTable(filepath.Join(s.root, "testdata", "meshes", "sphere.msh")) + "\n[species]\n")
	for i := range species {
		fmt.Fprintf(&b, "S%d = { diffusion = %g }\n", i, float64(6+2*(i%5))/10)
	}
	for i := range species {
		const reaction = "\n[[reactions]]\nequation = %[1]q\nrate = %[2]g\nreverse = %[2]g\n"
		at := func(step int) int { return (i + step) % species }
		fmt.Fprintf(&b, reaction, fmt.Sprintf("S%d <-> S%d", i, at(1)), 25.0)
		fmt.Fprintf(&b, reaction, fmt.Sprintf("S%d + S%d <-> S%d + S%d", i, at(7), at(18), at(31)), 0.041)
		fmt.Fprintf(&b, "\n[[place]]\nspecies = \"S%d\"\ncount = 2546\n", i)
	}
	return b.String(), nil
}
