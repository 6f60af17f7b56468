package rdme

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/base/option"
	"pnsm/rdme/internal/model"
)

// Options overrides parts of a model file. The zero value overrides nothing.
type Options struct {
	// Mesh replaces the mesh or graph file that the model names, and SBML the
	// file that its sbml key names. Both are relative to the working directory.
	Mesh, SBML string
	// Set gives new values to parameters, written as in the model file:
	// "0.5", "200 nM" or "2 * k".
	Set map[string]string
	// Data replaces the files of time courses and fields. A key is a path as the
	// model writes it, and a value is relative to the working directory.
	Data map[string]string
	// Volume, if not 0, is the size in µm³ at which an SBML model without a mesh
	// is simulated. Its concentrations and its time scale are kept.
	Volume float64
	// OriginalMesh reads the mesh or graph as mesh.ReadOriginal does, to open the
	// results of version 0.1.0.
	OriginalMesh bool
	// Outline leaves out an SBML file's reactions and starting amounts, to open the
	// results of a model that is now refused for those. It is not for simulating.
	Outline bool
	// Method is the one that will simulate the model, if that is known and is not the model
	// file's. For "mean" an SBML file may have more molecules than a count holds.
	Method string
}

// An extension compiles a model in place of compiler.compile, with what an
// imported file needs before and after that.
type extension func(c *compiler) error

// Load reads a TOML model file, or an SBML file as one well-mixed voxel. An
// error names the file, the line or key, the cause and the fix.
func Load(path string, o Options) (*Model, error) {
	raw, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return load(path, raw, o)
}

func load(path string, raw []byte, o Options) (*Model, error) {
	c := &compiler{options: o, net: &network.Network{}}
	c.net.Sources = network.Sources{Model: path, Set: maps.Clone(o.Set), Volume: o.Volume}
	extend, err := c.read(path, raw)
	if err != nil {
		return nil, err
	}
	c.imported = extend != nil
	if !c.imported {
		extend = (*compiler).compile
	}
	if err := extend(c); err != nil {
		return nil, err
	}
	return (*Model)(network.Seal(c.net)), nil
}

// read sets c.model from a file of either format.
func (c *compiler) read(path string, raw []byte) (extend extension, err error) {
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".xml" || ext == ".sbml" || isXML(raw) {
		c.model, extend, err = c.readSBML(path, raw)
	} else {
		c.model, extend, err = c.readTOML(path, raw)
	}
	if err != nil {
		return nil, err
	}
	if c.options.SBML != "" && c.net.Sources.SBML == "" {
		return nil, model.Where{File: path}.Errorf("add the key, or leave the option out", "the model has no sbml key to replace")
	}
	switch at, v := model.AtOption(option.Volume), c.options.Volume; {
	case v < 0 || !finite(v):
		return nil, at.Errorf("give a volume above 0", "the volume is %v", v)
	case v != 0 && extend == nil:
		return nil, at.Errorf("leave it out, or change the mesh", "it is for SBML models, and %s has its size from its [mesh]", path)
	}
	c.model.File = path
	if c.model.Name == "" {
		c.model.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	}
	return extend, nil
}

// readTOML reads a model file, and the SBML file that it may name.
func (c *compiler) readTOML(path string, raw []byte) (*model.Model, extension, error) {
	text, err := input.DecodeText(path, raw)
	if err != nil {
		return nil, nil, err
	}
	var extend extension
	m, err := model.ReadTOML(path, text, func(file model.Ref) (imported *model.Model, err error) {
		c.net.Sources.SBML, err = locate(file, c.options.SBML)
		if err != nil {
			return nil, err
		}
		raw, err := input.ReadFile(c.net.Sources.SBML)
		if err != nil {
			return nil, err
		}
		imported, extend, err = c.readSBML(c.net.Sources.SBML, raw)
		return imported, err
	})
	return m, extend, err
}

// isXML reports whether the first character is <, in any Unicode encoding. No
// TOML file starts so.
func isXML(raw []byte) bool {
	for _, b := range raw {
		if bytes.IndexByte([]byte("\x00\t\n\r \xef\xbb\xbf\xfe\xff"), b) < 0 {
			return b == '<'
		}
	}
	return false
}

// locateData returns the path of a time course's or a field's file, and lists it
// among the sources, so that a result folder keeps a copy.
func (c *compiler) locateData(file model.Ref) (string, error) { return c.locateDataAs(file.Name, file) }

func (c *compiler) locateDataAs(key string, file model.Ref) (string, error) {
	path, err := locate(file, c.options.Data[key])
	if err != nil {
		return "", err
	}
	if c.net.Sources.Data == nil {
		c.net.Sources.Data = map[string]string{}
	}
	c.net.Sources.Data[key] = path
	return path, nil
}

// locate returns the path of a file that a model names, unless it is overridden.
func locate(file model.Ref, override string) (string, error) {
	if override != "" {
		return override, nil
	}
	var path string
	// A model written on Windows may separate its folders with backslashes.
	for _, name := range []string{file.Name, strings.ReplaceAll(file.Name, `\`, "/")} {
		path = filepath.FromSlash(name)
		if !filepath.IsAbs(path) {
			// Not Join: where the folder is a link, its .. is not what precedes it.
			folder, _ := filepath.Split(file.At.File)
			path = folder + path
		}
		if _, err := os.Stat(path); !os.IsNotExist(err) {
			return path, nil
		}
	}
	fix := "give its path from the folder of the model file"
	folder, name := filepath.Split(path)
	entries, _ := os.ReadDir(folder + ".") // only for the suggestion
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if near := input.Nearest(name, names); near != "" && near != name {
		fix = "did you mean " + near + "?"
	}
	return "", file.At.Errorf(fix, "there is no file %s", path)
}
