package rdme

import (
	"errors"

	"pnsm/internal/network"
)

// Model is a model compiled onto its mesh.
type Model network.Sealed

// Options overrides parts of a model file. The zero value overrides nothing.
type Options struct {
	// Mesh replaces the mesh or graph file that the model names, and SBML the
	// file that its sbml key names. Both are relative to the working directory.
	Mesh, SBML string
	// Set gives new values to parameters, written as in the model file:
	// "0.5", "200 nM" or "2 * k".
	Set map[string]string
}

// Load reads a TOML model file, or an SBML file as one well-mixed voxel. An
// error names the file, the line or key, the cause and the fix.
func Load(path string, o Options) (*Model, error) {
	return nil, errors.New("rdme: the model reader is not written yet")
}
