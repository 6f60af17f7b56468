package engine

import (
	"pnsm/internal/base/network"
	"pnsm/rdme"
)

// Traits is what holds of a method on any model.
type Traits struct {
	Name string
	// Exact is false if it approximates the process, in steps that a sample may end.
	Exact bool
	// Deterministic says that it draws nothing, has no events, and gives Amounts.
	Deterministic bool
}

// Methods lists the methods, the default first. "auto" is not one of them.
func Methods() []Traits {
	list := make([]Traits, len(kinds))
	for i := range kinds {
		list[i] = Traits{kinds[i].name, kinds[i].exact(), kinds[i].deterministic}
	}
	return list
}

// Fastest returns the method that "auto" stands for, given the Prospects of the exact ones.
func Fastest(prospects map[string]Prospect) string {
	list := make([]Prospect, len(kinds))
	for i := range kinds {
		list[i] = prospects[kinds[i].name]
	}
	return kinds[fastestOf(list)].name
}

// Resolve is Choose for the Method, the Tolerance and the Step together. It returns o with
// those as New would take them, a default tolerance included.
func Resolve(m *rdme.Model, o Options) (Options, error) {
	i, err := choose(network.Open((*network.Sealed)(m)), o.Method)
	if err != nil {
		return o, err
	}
	o.Method = kinds[i].name
	checked := o
	if err := checked.complete(); err != nil {
		return o, err
	}
	err = o.completeControl(&kinds[i])
	return o, err
}
