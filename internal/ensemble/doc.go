// Package ensemble runs many replicates of a model and gathers their statistics.
package ensemble
