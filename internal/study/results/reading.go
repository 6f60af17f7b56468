package results

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/base/version"
	"pnsm/mesh"
	"pnsm/rdme"
)

// This file loads a folder's model, which another version may have read otherwise.

// Describe loads a model to show its results, and not to simulate it. So a model
// that is refused for its dynamics, as one that an earlier version ran may be,
// still gives its voxels, regions and species.
func Describe(path string, o rdme.Options) (*network.Network, error) {
	m, refusal := rdme.Load(path, o)
	if refusal != nil {
		o.Outline = true
		outline, err := rdme.Load(path, o)
		if err != nil {
			return nil, refusal
		}
		m = outline
	}
	return network.Open((*network.Sealed)(m)), nil
}

// Continuable loads a model to go on with what the given version began.
func Continuable(path string, o rdme.Options, began string) (*rdme.Model, error) {
	m, err := rdme.Load(path, o)
	if began != version.Number && input.IsError(err) {
		return nil, fmt.Errorf("pnsm %s began this, and %s cannot go on with it, since it refuses the model: %w\n"+
			"  Put that right in a new run, or go on with pnsm %[1]s. The results so far are kept", began, version.Number, err)
	}
	return m, err
}

// Model loads the run's model from the folder's copies, to go on with it.
func (r *Run) Model() (*rdme.Model, error) {
	path, o, err := r.Info.Model.Locate(r.Dir)
	if err != nil {
		return nil, err
	}
	o.Method = r.Info.Method
	m, err := Continuable(path, o, r.Info.Version)
	if err != nil {
		return nil, err
	}
	n := network.Open((*network.Sealed)(m))
	return m, r.checkFit(n, r.Info.Names().Equal(NamesOf(n, r.Info.Save)))
}

// Network describes the run's model, to show the results.
func (r *Run) Network() (*network.Network, error) {
	path, o, err := r.Info.Model.Locate(r.Dir)
	if err != nil {
		return nil, err
	}
	o.Method = r.Info.Method
	n, err := Describe(path, o)
	if err != nil {
		return nil, err
	}
	return n, r.checkFit(n, r.Info.Names().Adopt(n))
}

func (r *Run) checkFit(n *network.Network, sameNames bool) error {
	if n.Voxels() != r.Info.Voxels || !sameNames || !slices.Equal(n.Outputs, r.Info.Columns) {
		return damaged(filepath.Join(r.Dir, InfoFile), errors.New("its voxels and species are not those of the model beside it"))
	}
	return nil
}

// Misread reports whether the mesh that the results in dir are about is another
// than a new run would find in the same file. Most files give the same.
func (s Source) Misread(dir string) (bool, error) {
	if s.Mesh == "" || s.MeshReading == meshReading {
		return false, nil
	}
	path, o, err := s.Locate(dir)
	if err != nil {
		return false, err
	}
	then, err := Describe(path, o)
	if err != nil {
		return false, err
	}
	o.OriginalMesh = false
	now, err := Describe(path, o)
	if input.IsError(err) {
		return true, nil
	}
	return err == nil && !sameMesh(then, now), err
}

// sameMesh compares the voxels, the jumps between them and the regions. A region
// that only the later reading has is of no use to the model, which loads without it.
func sameMesh(then, now *network.Network) bool {
	if !slices.Equal(then.Positions, now.Positions) || !slices.Equal(then.Sizes, now.Sizes) {
		return false
	}
	for _, old := range then.Regions {
		if !slices.ContainsFunc(now.Regions, func(r network.Region) bool { return r.Name == old.Name && slices.Equal(r.Share, old.Share) }) {
			return false
		}
	}
	startThen, toThen, rateThen := then.Mesh.(*mesh.Mesh).Whole().Jumps(mesh.Voronoi)
	startNow, toNow, rateNow := now.Mesh.(*mesh.Mesh).Whole().Jumps(mesh.Voronoi)
	return slices.Equal(startThen, startNow) && slices.Equal(toThen, toNow) && slices.Equal(rateThen, rateNow)
}
