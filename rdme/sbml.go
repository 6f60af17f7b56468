package rdme

import (
	"pnsm/internal/model"
	"pnsm/internal/sbml"
)

// readSBML reads an SBML file. spatial says that it will be put on a mesh.
func readSBML(path string, raw []byte, spatial bool) (*model.Model, extension, error) {
	if spatial {
		return nil, nil, model.Where{File: path}.Errorf("write the model as TOML", "SBML cannot be put on a mesh yet")
	}
	d, err := sbml.Read(path, raw)
	if err != nil {
		return nil, nil, err
	}
	m, _, err := d.Declare(nil)
	if err != nil {
		return nil, nil, err
	}
	t, err := d.Translate(m, nil)
	return m, func(c *compiler) error { return t.Attach(c.net, c.sbmlHost()) }, err
}
