// Package rdme reads a reaction-diffusion model and compiles it, with its mesh,
// into the flat, read-only tables that package engine simulates.
//
// The model file is described in docs/model.md. Its meaning is the
// reaction-diffusion master equation on the dual cells of a mesh: molecules
// jump between neighbouring voxels and react within them. Rates on a membrane
// may follow its potential, as docs/voltage.md describes.
//
// A Model never changes once it is loaded, so any number of simulations may
// share one. Every rate and starting count has the same bits on every CPU.
package rdme
