package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

const page = "docs/validation.md"

// cost says which tests run an experiment.
type cost int

const (
	trivial cost = iota // also with -short
	cheap
	// crowded is cheap by the NSM, but slow by paths: a voxel has many pairs and few jumps.
	crowded
	slow // only with the integration tag
)

type experiment struct {
	name string
	cost cost
	run  func(*lab) ([]row, error)
}

// experiments is in the table's order, which starts the longest first.
var experiments = []experiment{
	{"mincde", slow, minCDE},
	{"ising-cold", slow, isingCold},
	{"ising-hot", slow, isingHot},
	{"ball", slow, ballMode},
	{"sphere", slow, sphereMode},
	{"ball-tetrahedra", slow, sameBall(ballOfTetrahedra)},
	{"ball-image", slow, sameBall(ballOfPixels)},
	{"ball-filled", slow, sameBall(ballFilled)},
	{"cable", slow, branchedCable},
	{"equilibrium", cheap, equilibrium},
	{"point-1d", trivial, pointOnLattice(1)},
	{"point-2d", cheap, pointOnLattice(2)},
	{"point-3d", slow, pointInBall},
	{"clamp", cheap, clampedEnd},
	{"absorb", cheap, absorbingEnd},
	{"membrane", cheap, permeableMembrane},
	{"pump", cheap, saturatingPump},
	{"binding-coarse", cheap, binding(3)},
	{"binding-medium", slow, binding(6)},
	{"binding-fine", slow, binding(12)},
	{"birth-death", trivial, birthDeath},
	{"2a", crowded, dimerisation},
	{"a+b", crowded, association},
	{"a+b-surface", crowded, surfaceAssociation},
	{"few-molecules", cheap, fewMolecules},
	{"apart", slow, startApart},
	{"sine", cheap, sineSource},
	{"square", cheap, squareSource},
	{"square-course", slow, squareCourse},
	{"release", slow, clampRelease},
	{"bleach", cheap, bleach},
	{"delay", cheap, delayedProduct},
	{"delay-edge", cheap, delayedEdge},
	{"drift-box", slow, driftInBox},
	{"drift-sphere", slow, driftOnSphere},
	{"drift-pulse", slow, driftingPulse},
	{"motor", trivial, motor},
	{"layers", cheap, layers},
	{"uneven", cheap, unevenDiffusion},
	{"morphogen", slow, morphogen},
}

// crowdedExperiments have too many molecules for the exact methods, or are there for
// what only an approximate one could get wrong. The integration tests run those that are
// marked crowded.
var crowdedExperiments = []experiment{
	{"ten", crowded, crowdedBar},
	{"poisson-0.1", slow, poissonNoise(0.1, 320)},
	{"poisson-10", crowded, poissonNoise(10, 64)},
	{"poisson-2000", slow, poissonNoise(2000, 64)},
	{"gene", slow, geneBesideBuffer},
	{"calcium", cheap, bufferedCalcium},
	{"linear-line", crowded, linearLine},
	{"linear-cell", slow, linearCell},
}

// tables are in the page's order.
var tables = []table{
	{"exact", comparison{experiments, exactMethods}.make},
	{"approximate", comparison{experiments, approximateMethods}.make},
	{"crowded", comparison{crowdedExperiments, approximateMethods}.make},
	{"order", convergence},
	{"voltage", voltageTable},
	{"rallpack", rallpackTable},
}

func main() {
	var r request
	flag.Uint64Var(&r.seed, "seed", 1, "the seed of the simulations")
	names := flag.String("tables", "", "make only these of the tables exact, approximate, crowded, order, voltage and rallpack, with commas between them")
	only := flag.String("only", "", "run the experiments whose names match this regular expression, and leave "+page+" alone")
	write := flag.Bool("write", false, "with -only, put those experiments' rows on the page, and keep its others")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	r.root, r.write = ".", *write || *only == ""
	if err := validate(r, *names, *only); err != nil {
		fmt.Fprintln(os.Stderr, "validation:", err)
		os.Exit(1)
	}
}

// request is what the flags ask of a table.
type request struct {
	setting
	only  *regexp.Regexp
	write bool
}

func validate(r request, names, only string) (err error) {
	if _, err := os.Stat(page); err != nil {
		return fmt.Errorf("run this from the module's root: %w", err)
	}
	r.only, err = regexp.Compile(only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	chosen, err := tablesNamed(names)
	if err != nil {
		return err
	}
	for _, t := range chosen {
		if err := t.slot(r.root).Check(); err != nil && r.write {
			return err
		}
	}
	var misses []error
	for _, t := range chosen {
		made, err := t.make(r, t)
		if err != nil {
			return err
		}
		if made.text == "" {
			continue
		}
		fmt.Println(made.text)
		misses = append(misses, made.missed)
		if !r.write {
			continue
		}
		if err := t.slot(r.root).Fill(made.text); err != nil {
			return err
		}
	}
	if misses == nil {
		return fmt.Errorf("-only: no experiment matches %q; %s lists them", only, page)
	}
	return errors.Join(misses...)
}

func tablesNamed(names string) ([]table, error) {
	if names == "" {
		return tables, nil
	}
	list := strings.Split(names, ",")
	for _, name := range list {
		if !slices.ContainsFunc(tables, func(t table) bool { return t.name == name }) {
			return nil, fmt.Errorf("-tables: there is no table %q; -h lists them", name)
		}
	}
	return slices.DeleteFunc(slices.Clone(tables), func(t table) bool { return !slices.Contains(list, t.name) }), nil
}
