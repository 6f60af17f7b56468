package results

import (
	"pnsm/engine"
	"pnsm/internal/base/network"
)

// Summary is what an ensemble's folder says of some of its combinations.
type Summary struct {
	Name, Version, Method string
	Seed                  uint64
	Control
	// Approximation is nil if the replicates are exact.
	Approximation *engine.Approximation
	// Replicates is the number in each combination.
	Replicates int
	// Parameters names the swept parameters. Units has that of each one's Numbers, or
	// is nil for a sweep of version 0.1.0.
	Parameters, Units []string
	// Network is that of the first of the Combinations.
	Network *network.Network
	// Notes tell the reader what qualifies the numbers.
	Notes []string

	// Columns end with one for each of the Observations.
	Columns      []string
	Observations []Observation
	Times        []float64
	Combinations []Combination
}

// Combination has the statistics of one set of parameter values.
type Combination struct {
	Values []string
	// Numbers has the Values in the Units, with nil for one that is no number.
	Numbers []*float64
	Folder  string
	// Network loads the model with these values.
	Network func() (*network.Network, error)
	// Mean and SD have a row of the Columns for each of the Times.
	Mean, SD [][]float64
	// VoxelMean, unless it is nil, fills a frame of the species that the Network saves.
	VoxelMean func(sample int, means []float64) error
}
