// Package report draws a run, an ensemble or a sweep as one HTML file that
// needs nothing else, and the speed-ups of pnsm scale as one SVG file.
//
// The Go side thins the results to a bounded size and packs them into a
// document. The scripts in assets draw that document in the browser. Text from
// the model reaches the page only as JSON strings, and the scripts put it only
// in text nodes.
//
// All charts take their colours, frame and lettering from assets/look.js and
// assets/chart.css.
package report

import (
	"io"

	"pnsm/engine"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// File is the report's name in a result folder.
const File = results.ReportFile

// Table holds totals or observations over time.
type Table struct {
	Names []string
	// Units has one for each name, or is nil if all are in molecules.
	Units []string
	Times []float64
	// Rows has, for each time, a value for each name.
	Rows [][]float64

	dropped int // samples left out when the table was read
}

// Frames fills counts with one sample of the species that the network saves, as
// results.Saved describes. Samples are numbered like the rows of the accompanying Table.
type Frames func(sample int, counts []float64) error

// run is what the report of one run shows.
type run struct {
	Network                 *network.Network
	Version, Method, Digest string
	Seed, Replicate         uint64
	Accuracy
	Complete bool
	// Error says why the run failed, if it did.
	Error    string
	Warnings []string
	// Observed has no names if the model observes nothing.
	Totals, Observed Table
	// Counts is nil if only totals were saved. Voltage gives mV by voxel, or is nil.
	Counts, Voltage Frames
	// Partitions is in order of time. It may be empty.
	Partitions []results.Partition
	Stats      engine.Stats
}

// Ensemble is what the report of a set of replicates shows.
type Ensemble struct {
	Name, Version, Method string
	Seed                  uint64
	Replicates            int
	Accuracy
	// Mean and SD have the same names and times, as have the two of the observations.
	Mean, SD                 Table
	ObservedMean, ObservedSD Table
	// Network and VoxelMean may be nil.
	Network   *network.Network
	VoxelMean Frames
	// Notes are shown at the top, for example to say that this is one shard.
	Notes []string
}

// Sweep is what the report of a grid of ensembles shows.
type Sweep struct {
	Name, Version, Method string
	Seed                  uint64
	Accuracy
	// Replicates is the number in each ensemble.
	Replicates int
	Parameters []string
	// Units has that of each parameter's Numbers, or is nil if the folder has none.
	Units []string
	// Network, which may be nil, gives the unit of values that are bare numbers.
	Network *network.Network
	Points  []Point
	Notes   []string
}

// Point is one ensemble of a sweep. All have the same names and times.
type Point struct {
	// Values has each parameter's value as the user wrote it, like "2 um^2/s".
	Values []string
	// Numbers has them in the sweep's Units, with nil for one that is no number.
	Numbers []*float64
	// Folder holds the ensemble's own report, relative to the sweep's. It may
	// be empty.
	Folder   string
	Mean, SD Table

	extents []extent // for each name, or nil
}

// WriteEnsemble writes the report of an ensemble.
func WriteEnsemble(w io.Writer, e *Ensemble) error { return write(w, e.document) }

// WriteSweep writes the report of a sweep.
func WriteSweep(w io.Writer, s *Sweep) error { return write(w, s.document) }
