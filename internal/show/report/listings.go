package report

import (
	"slices"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// methods says what each method is, for a reader who has only the page.
var methods = map[string]string{
	"nsm":   "the Next Subvolume Method, which takes every jump and reaction in order of time",
	"paths": "lays each molecule's path through a window of time, and puts only the reactions in order",
	"split": "takes diffusion and reactions in turn, and moves many whole molecules in each leap. It approximates the reaction-diffusion master equation, noise included",
	"mean":  "solves the deterministic rate equations on the same voxels. It has no noise, and equals the mean of the stochastic model only where that is linear",
}

// methodListing describes the methods named, as they do on a model, which may be nil.
func methodListing(n *network.Network, used []string) network.Listing {
	l := network.Listing{Title: "Method", Head: []string{"name", "what it does"}}
	for _, name := range used {
		about, known := methods[name]
		switch {
		case !known:
			continue
		case !results.TraitsOf(name).Exact:
		case results.FreezesRates(n):
			about += ". It is exact within each step of the membrane potential, for the rates at that potential"
		default:
			about += ". It samples the reaction-diffusion master equation exactly, with no error from a time step"
		}
		l.Rows = append(l.Rows, []string{name, about + "."})
	}
	return l
}

// listings returns the tables that describe a model, which may be nil, and its
// methods. swept names the parameters that have no one value.
func (p *packer) listings(n *network.Network, used, swept []string) (all []network.Listing) {
	if n != nil && n.Listings != nil {
		all = n.Listings()
	}
	if l := methodListing(n, used); len(l.Rows) > 0 {
		all = append(all, l)
	}
	for i := range all {
		l := &all[i]
		if limit := p.budget(listedRows); len(l.Rows) > limit {
			p.note("%s: the first %s of %s.", l.Title, human.Count(limit), human.Count(len(l.Rows)))
			l.Rows = l.Rows[:limit]
		}
		for k, row := range l.Rows {
			if l.Title == network.ParametersTitle && slices.Contains(swept, row[0]) {
				row[1] = "swept"
			}
			l.Rows[k] = cutTo(row, listedLength)
		}
		if k := slices.Index(l.Head, network.AtStart); k >= 0 && len(swept) > 0 {
			l.Head[k] += " of the first combination"
		}
	}
	return all
}
