package rdme

import "pnsm/internal/model"

// readSBML reads an SBML file. spatial says that it will be put on a mesh.
func readSBML(path string, raw []byte, spatial bool) (*model.Model, extension, error) {
	return nil, nil, model.Where{File: path}.Errorf("write the model as TOML", "SBML cannot be read yet")
}
