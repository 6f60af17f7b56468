// Package sbml reads SBML levels 2 and 3 and translates them into a
// [model.Model] and the events that go with it.
//
// There are three steps. [Read] checks the file and refuses, by name, whatever
// cannot be simulated as jumps of whole molecules. [Document.Translate] turns
// kinetic laws into mass action or propensities, for one voxel or for a mesh.
// [Translation.Script] wraps the compiled model's script with SBML's events
// and computed amounts. Before the second, [Document.Lay] makes the voxels of a
// file that has a geometry.
//
// A Document that is Continuous is translated for real amounts instead, with none
// of the rounding and guards that whole molecules need; see continuous.go.
//
// Formulas stay in the file's own units, as do its parameters. Conversion to
// µm, seconds and molecules happens only at the edges: where a formula reads a
// count or the time, and where its value becomes a rate, a count or a time.
package sbml
