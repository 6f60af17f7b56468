package ensemble

import (
	"slices"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

func networkOf(m *rdme.Model) *network.Network { return network.Open((*network.Sealed)(m)) }

// model loads a point's model from the folder's copies, to run replicates.
func (e *stored) model(point int) (*rdme.Model, error) {
	if point == 0 && e.first != nil {
		return e.first, nil
	}
	files, err := e.locate()
	if err != nil {
		return nil, err
	}
	files.options.Set, files.options.Method = e.plan.Set(point), e.plan.Points[point].Method
	m, err := results.Continuable(files.path, files.options, e.plan.Version)
	if err != nil {
		return nil, err
	}
	n := networkOf(m)
	return m, e.checkFit(point, n, e.plan.Equal(results.NamesOf(n, e.plan.Save)))
}

// network describes a point's model, to write or show its results.
func (e *stored) network(point int) (*network.Network, error) {
	if point == 0 && e.first != nil {
		return networkOf(e.first), nil
	}
	files, err := e.locate()
	if err != nil {
		return nil, err
	}
	files.options.Set, files.options.Method = e.plan.Set(point), e.plan.Points[point].Method
	n, err := results.Describe(files.path, files.options)
	if err != nil {
		return nil, err
	}
	return n, e.checkFit(point, n, e.plan.Adopt(n))
}

func (e *stored) checkFit(point int, n *network.Network, sameNames bool) error {
	columns := results.WithObservations(n.Outputs, e.plan.Observations)
	if n.Voxels() != e.plan.Points[point].Voxels || !sameNames || !slices.Equal(columns, e.plan.Columns) {
		return &input.Error{File: e.path(planFile), Cause: "its voxels and species are not those of the model beside it",
			Fix: "restore it from a copy, or run the ensemble again with --force"}
	}
	return nil
}
