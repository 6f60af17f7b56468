package rdme

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
)

// The methods that stand for the two readings of an SBML file.
const byAmounts, byMolecules = "mean", "nsm"

// chooseReading takes the reading that the expected method needs. If another method
// is given the model, the files are read again for it.
func (c *compiler) chooseReading() {
	net, o := c.net, c.options
	net.Continuous = cmp.Or(o.Method, c.model.Run.Method.Name) == byAmounts
	o.Set, o.Data, o.Method = maps.Clone(net.Sources.Set), maps.Clone(o.Data), byAmounts
	if net.Continuous {
		o.Method = byMolecules
	}
	net.Other = sync.OnceValues(func() (*network.Network, error) {
		m, err := Load(net.Sources.Model, o)
		if err != nil {
			return nil, err
		}
		other := m.network()
		if other.Voxels() != net.Voxels() || !slices.Equal(other.Species, net.Species) || !slices.Equal(other.Outputs, net.Outputs) {
			return nil, &input.Error{File: net.Sources.Model, Cause: "the model has changed since it was loaded", Fix: "load it again"}
		}
		other.Other = func() (*network.Network, error) { return net, nil }
		return other, nil
	})
}
