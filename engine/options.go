package engine

// Options says how to run a model. The zero value is the recommended one.
// Only Seed and Replicate affect the trajectory.
type Options struct {
	Seed uint64
	// Replicate selects one of the seed's independent trajectories.
	Replicate uint64
	// Threads is the number of LPs. 1 is the sequential method, and 0 adds
	// and retires LPs by their measured throughput.
	Threads int
	// Partition is "graph" (the default) or "strips".
	Partition string
	// Sync is "window" (the default), "bsp" or "none".
	Sync string
	// Window fixes the window of Sync "window", in simulated seconds. At 0 the
	// window sizes itself.
	Window float64
	// Rollback is "selective" (the default) or "whole".
	Rollback string
	// Balance is "rollback" (the default), "forecast" or "off".
	Balance string
	// RollbackInterval is the threshold R: a voxel asks for migration when the
	// mean number of its LP's events between its rollbacks falls below R.
	// 0 selects the default.
	RollbackInterval float64
	// Gain is the threshold G: a voxel migrates only if its edges to the
	// destination, over its edges within the source, exceed G. 0 selects the
	// default.
	Gain float64
}
