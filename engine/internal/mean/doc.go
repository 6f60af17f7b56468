// Package mean solves a model's rate equations, on the voxels and jump rates of the
// stochastic methods. docs/mean.md is its manual.
//
// A step is of order 3, and either explicit (Bogacki and Shampine, 1989) or linearly
// implicit (ROS34PW2 of Rang and Angermann, 2005), whichever covers more time for its
// work. The implicit one solves for all species and voxels together, by multigrid on
// aggregates of voxels with Notay's K-cycle. Neither remembers earlier steps, so a
// change of the rates costs one evaluation, and the clocks are a few numbers.
//
// Vectors are indexed by site: species × voxels + voxel, with the voxels in the
// geometry's order. All work is done in chunks of voxels that the model alone fixes. An
// LP takes whole chunks and writes only to their sites, and sums are added chunk by
// chunk, so the LPs have no part in the result.
//
// gonum serves only in the tests. Its kernels add in an order that depends on the CPU,
// and on arm64 its products are fused with sums, so one model would have several digests.
package mean
