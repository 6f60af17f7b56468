package model

import (
	"errors"
	"fmt"
	"slices"

	"pnsm/internal/base/input"
	"pnsm/internal/base/option"
	"pnsm/rdme/internal/expr"
)

// Model is a whole model file.
type Model struct {
	File         string
	Name         string
	SBML         Ref // the file that was imported, as written
	Mesh         Mesh
	Run          Run
	Parameters   []Parameter
	Fields       []Field
	Regions      []Region
	Species      []Species
	Reactions    []Reaction
	Placements   []Placement
	Clamps       []Clamp
	Events       []Event
	Observations []Observation
	// Voltage is nil for a model without a membrane potential.
	Voltage *Voltage
	// Warnings are the reader's own, passed on to the user.
	Warnings []string
}

// Uses returns every expression of the model, with those that were left out.
func (m *Model) Uses() []Expr {
	all := slices.Concat(m.Mesh.Uses(), []Expr{m.Run.Until, m.Run.Every}, m.Run.Times)
	for _, p := range m.Parameters {
		all = append(all, p.Value)
	}
	for _, r := range m.Regions {
		all = append(all, r.Where)
	}
	for _, s := range m.Species {
		for _, d := range s.Diffusion {
			all = append(all, d.Value)
		}
		all = append(all, s.Velocity...)
	}
	for _, r := range m.Reactions {
		all = append(all, r.Rate, r.Propensity, r.Delay)
	}
	for _, p := range m.Placements {
		all = append(append(all, p.Amount, p.Where, p.Time), p.Near...)
	}
	for _, k := range m.Clamps {
		all = append(all, k.Level, k.Where, k.Start, k.Stop)
	}
	for _, e := range m.Events {
		all = append(all, e.Time)
		for _, set := range e.Set {
			all = append(all, set.Value)
		}
	}
	for _, o := range m.Observations {
		all = append(all, o.Near...)
	}
	return append(all, m.Voltage.Uses()...)
}

// Where is the place of something in a file.
type Where struct {
	File string
	Line int
	Key  string
}

// AtOption returns the place of a value that an option gives.
func AtOption(m option.Mention) Where { return Where{Key: m.String()} }

// Errorf returns an *input.Error at w.
func (w Where) Errorf(fix, format string, args ...any) error {
	return &input.Error{File: w.File, Line: w.Line, Key: w.Key, Cause: fmt.Sprintf(format, args...), Fix: fix}
}

// Wrap places an *expr.Error at w, and returns any other error as it is.
func (w Where) Wrap(err error) error {
	var e *expr.Error
	if errors.As(err, &e) {
		return w.Errorf(e.Fix, "%s", e.Cause)
	}
	return err
}

// String formats w as "file:line: key".
func (w Where) String() string {
	s := w.Errorf("", "").Error()
	return s[:max(0, len(s)-len(": "))]
}

// Expr is an expression and its place.
type Expr struct {
	Node *expr.Node
	At   Where
}

// Given reports whether the key was there.
func (e Expr) Given() bool { return e.Node != nil }

// Ref is a name or a path, and its place.
type Ref struct {
	Name string
	At   Where
}

// Mesh says where the voxels come from. With none of File, Graph, Image and
// Lattice the model is one well-mixed voxel of 1 µm³.
type Mesh struct {
	At                 Where
	File, Graph, Image Ref // as written, so relative to the model file
	Unit               Expr
	Scheme             string
	Lattice            []Expr
	// Spacing is the same along every axis. Spacings stands in its place if the
	// model gives a list.
	Spacing  Expr
	Spacings []Expr
	// Labels names the values of an Image, in file order.
	Labels []Label
	// Fill is the width of the voxels inside the closed surface in File.
	Fill     Expr
	Periodic []bool // none, one for all axes, or one for each
	// Far is the share of a lattice's edges that lead to a random voxel.
	Far Expr
}

// Uses returns the mesh's expressions, with those that were left out.
func (m *Mesh) Uses() []Expr {
	return slices.Concat([]Expr{m.Unit, m.Spacing, m.Far, m.Fill}, m.Lattice, m.Spacings)
}

// Label makes a region of an image's pixels that have one of some values.
type Label struct {
	Name   string
	At     Where
	Values []int
}

// Run holds the defaults of a run.
type Run struct {
	Until, Every Expr
	Seed         *uint64
	Method       Ref
	// Times stands in place of Every.
	Times       []Expr
	SaveSpecies []Ref
}

// Parameter is a named quantity. Parameters may use each other in any order.
type Parameter struct {
	Name  string
	Value Expr
	// Initial says that Value holds at the start only: the parameter does not
	// follow later changes of those that it was computed from.
	Initial bool
	// Course, if set, stands in place of Value. That is then the time itself, which
	// shows only that the parameter varies.
	Course *Course
}

// Course is a time course in a CSV file.
type Course struct {
	File Ref
	// Column is the title of the values' column, for a file that has several.
	Column Ref
	// Unit and TimeUnit are numbers with a unit: what a 1 in the file stands for.
	Unit, TimeUnit Expr
	// Steps says that each value holds until the next.
	Steps bool
}

// Field has a value for each voxel, from a file or from the array of the mesh
// file that Data names.
type Field struct {
	Name       string
	At         Where
	File, Data Ref
	// Values, if not nil, stands in place of either. No key gives it.
	Values []float64
	// Column is the title of the values' column, for a file that has several.
	Column Ref
	// Species and Time choose from the counts of a run.
	Species Ref
	Time    Expr
	// Unit is a number with a unit: what a 1 in the file stands for.
	Unit Expr
}

// Region is the part of some regions where a condition holds.
type Region struct {
	Name  string
	At    Where
	Of    []Ref // empty for the whole mesh
	Where Expr
}

// Species is something that voxels count.
type Species struct {
	Name string
	At   Where
	In   []Ref // empty for the whole mesh
	// Diffusion is empty for a species that stays put.
	Diffusion []Diffusion
	// Velocity is empty, or has 1 to 3 components: x, y and z.
	Velocity []Expr
}

// Diffusion is a diffusion constant in a region. An empty Region.Name stands
// for wherever the species lives.
type Diffusion struct {
	Region Ref
	Value  Expr
}

// Term is a number of molecules on one side of a reaction.
type Term struct {
	Species string
	Count   int32
}

// Reaction goes one way, by mass action if Rate is given and otherwise at
// Propensity: events per second in a voxel, where species are counts.
type Reaction struct {
	Name string
	At   Where
	// A species may occur several times, and on both sides.
	Reactants, Products []Term
	Rate, Propensity    Expr
	In                  []Ref
	// Delay is the time from the loss of the reactants to the gain of the products.
	Delay Expr
	// Carrier says that the compiler made it for a current, whose keys it has checked.
	Carrier bool
}

// Measure says what an amount of molecules is counted over.
type Measure uint8

// The measures, named as their keys are.
const (
	Count Measure = iota
	Concentration
	PerVoxel
)

// Placement adds molecules.
type Placement struct {
	At      Where
	Species Ref
	Measure Measure
	Amount  Expr
	In      []Ref
	Where   Expr
	Near    []Expr
	Time    Expr
	// Set says that the molecules replace those that are there.
	Set bool
	// Default marks a starting amount from an imported file. It gives way if
	// the model file places the same species at time 0.
	Default bool
}

// Clamp holds a species at a level.
type Clamp struct {
	At      Where
	Species Ref
	Measure Measure // not Count
	Level   Expr
	In      []Ref
	Where   Expr
	// It holds from Start until just before Stop. Either may be left out.
	Start, Stop Expr
}

// Observation is the sum of some species in a region, or the potential, or a current.
type Observation struct {
	At      Where
	Name    Ref // may be left out
	Species []Ref
	In      []Ref
	// As is the number 1 with a unit, and is left out for a count.
	As Expr
	// Potential or Current may stand in place of Species. Near goes with the first.
	Potential bool
	Current   Ref
	Near      []Expr
}

// Event sets parameters at a time. Its values all see the parameters as they
// were before it.
type Event struct {
	At   Where
	Time Expr
	Set  []Parameter
}
