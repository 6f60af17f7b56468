package rdme

import (
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/base/option"
	"pnsm/mesh"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
	"pnsm/rdme/internal/sbml"
)

// readSBML returns the names of an SBML file, for a model file to amend. Their
// values and the reactions depend on the mesh, so the extension adds them.
func (c *compiler) readSBML(path string, raw []byte) (*model.Model, extension, error) {
	d, err := sbml.Read(path, raw)
	if err != nil {
		return nil, nil, err
	}
	m, rest, err := d.Declare(c.options.Set)
	c.options.Set = rest
	return m, func(c *compiler) error { return c.compileSBML(d) }, err
}

func (c *compiler) compileSBML(d *sbml.Document) error {
	c.chooseReading()
	d.Continuous = c.net.Continuous
	if err := d.Override(c.model, c.options.Set); err != nil {
		return err
	}
	if c.options.Outline {
		d.Outline(c.model)
	}
	grid, err := d.Lay(c.model, c.options.Volume)
	if err != nil {
		return err
	}
	if grid != nil {
		c.geometry.mesh, err = mesh.Labelled(mesh.Labels{Counts: grid.Counts, Spacing: grid.Spacing, Origin: grid.Origin, At: grid.At, Names: grid.Regions()})
		if err != nil {
			return relocate(err, model.Where{File: c.model.File})
		}
	}
	var voxels sbml.Mesh
	if c.model.Mesh.At != (model.Where{}) || grid != nil {
		preview, err := c.previewMesh()
		if err != nil {
			return err
		}
		voxels, c.geometry.mesh = sbmlMesh{preview}, preview.geometry.mesh
	}
	t, err := d.Translate(c.model, voxels, c.options.Volume)
	if err != nil {
		return err
	}
	if grid != nil {
		c.geometry.gaps = grid.Gaps
	}
	if err := c.compile(); err != nil {
		return err
	}
	return t.Attach(c.net, c.sbmlHost())
}

// previewMesh compiles only the mesh, the fields, the regions and the parameters that they
// use. The SBML file's values are not among those, since they may depend on the
// mesh.
func (c *compiler) previewMesh() (*compiler, error) {
	spec := c.model.Mesh
	preview := &compiler{options: Options{Mesh: c.options.Mesh, OriginalMesh: c.options.OriginalMesh, Data: c.options.Data, Set: map[string]string{}}, net: &network.Network{},
		model: &model.Model{File: c.model.File, Mesh: spec, Regions: c.model.Regions}}
	preview.geometry.mesh, preview.geometry.membranes = c.geometry.mesh, c.model.Interfaces()
	needed := spec.Uses()
	for _, r := range c.model.Regions {
		needed = append(needed, r.Where)
	}
	for _, f := range c.model.Fields {
		preview.model.Fields, needed = append(preview.model.Fields, f), append(needed, f.Time)
	}
	all := map[string]model.Parameter{}
	for _, p := range c.model.Parameters {
		all[p.Name] = p
	}
	isName := func(name string) bool { return all[name].Name != "" }
	seen := map[string]bool{}
	for i := 0; i < len(needed); i++ {
		for _, leaf := range expr.Leaves(needed[i].Node) {
			if !isName(leaf.Name) || seen[leaf.Name] {
				continue
			}
			p := all[leaf.Name]
			if p.Initial {
				return nil, needed[i].At.Errorf("use a parameter of the model file", "the mesh and its regions cannot use %s, which is the SBML file's", p.Name)
			}
			seen[p.Name], needed = true, append(needed, p.Value)
			preview.model.Parameters = append(preview.model.Parameters, p)
			if text, ok := c.options.Set[p.Name]; ok {
				e, err := model.ParseExpr(text, model.AtOption(option.Set(p.Name)), isName)
				if err != nil {
					return nil, err
				}
				preview.options.Set[p.Name], needed = text, append(needed, e)
			}
		}
	}
	for _, stage := range []func() error{preview.compileParameters, preview.compileMesh, preview.compileFields, preview.compileRegions} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	return preview, nil
}

// sbmlMesh shows a compiler's mesh to package sbml.
type sbmlMesh struct{ c *compiler }

func (m sbmlMesh) Voxels() int { return m.c.net.Voxels() }

func (m sbmlMesh) Positions() [][3]float64 { return m.c.net.Positions }

func (m sbmlMesh) Has(name string) bool {
	return slices.ContainsFunc(m.c.net.Regions, func(r network.Region) bool { return r.Name == name })
}

func (m sbmlMesh) Region(in []model.Ref) (dimension int, shares []float64, err error) {
	r, err := m.c.union(in)
	if err != nil {
		return 0, nil, err
	}
	return r.Dimension(), r.Shares(), nil
}

func (m sbmlMesh) Overlap(a, b []model.Ref) float64 {
	first, errA := m.c.union(a)
	second, errB := m.c.union(b)
	if errA != nil || errB != nil {
		return 0
	}
	return m.c.geometry.intersect(first, second).Size()
}
