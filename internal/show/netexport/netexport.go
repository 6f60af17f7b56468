// Package netexport writes a compiled model in a form that other solvers can
// run: Matrix Market files, and network.json, which lists them. The format is
// described in docs/formats.md.
//
// The folder describes the same stochastic process as the model or says where
// it stops doing so. What has no exact form in it is refused, never dropped.
package netexport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
)

// Options holds what an export needs beyond the network.
type Options struct {
	// Seed draws the starting state, which is that of a run with this seed.
	Seed uint64
	// Force replaces an earlier export in the folder.
	Force bool
}

// manifest is network.json.
type manifest struct {
	Format int               `json:"format"`
	Name   string            `json:"name"`
	Units  map[string]string `json:"units"`
	Voxels int               `json:"voxels"`
	Seed   uint64            `json:"seed"`
	// Requires names the optional parts that this folder uses. A solver that
	// does not know one of them would run a different problem.
	Requires []string `json:"requires"`
	// ValidUntil is the time of the model's first timed change, if it has one.
	ValidUntil *float64   `json:"valid_until"`
	Sizes      string     `json:"sizes"`
	Positions  string     `json:"positions"`
	State      string     `json:"state"`
	Clamps     string     `json:"clamps,omitempty"`
	Species    []species  `json:"species"`
	Reactions  []reaction `json:"reactions"`
}

type species struct {
	Name string `json:"name"`
	// Jumps is nil for a species that does not move.
	Jumps *string `json:"jumps"`
}

type reaction struct {
	Name         string           `json:"name"`
	Reactants    map[string]int32 `json:"reactants"`
	Change       map[string]int32 `json:"change"`
	Coefficients string           `json:"coefficients"`
}

// Write exports n into dir, which it makes if need be. The notes tell the user
// what another solver must know to run the same problem. A model that cannot
// be exported gives an *input.Error, and leaves dir as it was.
func Write(dir string, n *network.Network, o Options) (notes []string, err error) {
	state, kinetics, err := n.Begin(o.Seed, 0)
	if err != nil {
		return nil, err
	}
	if err := exportable(n, kinetics); err != nil {
		return nil, err
	}

	var f folder
	m := manifest{
		Format:    1,
		Name:      n.Name,
		Units:     map[string]string{"length": "um", "time": "s", "amount": "molecules"},
		Voxels:    n.Voxels(),
		Seed:      o.Seed,
		Requires:  []string{},
		Sizes:     f.add("sizes.mtx", sizeMatrix(n.Sizes)),
		Positions: f.add("positions.mtx", positionMatrix(n.Positions)),
		State:     f.add("state.mtx", stateMatrix(state.Counts, n.Voxels(), len(n.Species))),
		Species:   addSpecies(&f, n, kinetics),
		Reactions: addReactions(&f, n, kinetics),
	}
	if len(kinetics.Clamps) > 0 {
		m.Requires = append(m.Requires, "clamps")
		m.Clamps = f.add("clamps.mtx", clampMatrix(kinetics.Clamps, n.Voxels(), len(n.Species)))
		notes = append(notes, "the model has clamps: the other solver must hold the levels in clamps.mtx")
	}
	if due := n.Script.Due(state); !math.IsInf(due, 1) {
		m.ValidUntil = &due
		notes = append(notes, fmt.Sprintf(
			"timed changes are not exported: the folder describes the model only before %g s", due))
	}
	return notes, f.write(dir, &m, o.Force)
}

// exportable refuses what the format cannot express.
func exportable(n *network.Network, k *network.Kinetics) error {
	if n.Conductor != nil {
		return &input.Error{
			Key:   "--network",
			Cause: "the membrane potential and its currents cannot be exported",
			Fix:   "export a copy of the model that has no [voltage], and a parameter in place of V",
		}
	}
	if n.Script.Watches() {
		return &input.Error{
			Key:   "--network",
			Cause: "events that are triggered by the state cannot be exported",
			Fix:   "give the other solver the SBML file itself",
		}
	}
	var laws, timed, delayed []string
	for i := range k.Reactions {
		r := &k.Reactions[i]
		name := fmt.Sprintf("%q", r.Name)
		switch {
		case n.Varies(k, r):
			timed = append(timed, "the rate of "+name)
		case r.Law != nil:
			laws = append(laws, name)
		case r.Delay > 0:
			delayed = append(delayed, name)
		}
	}
	for s, name := range n.Species {
		if slices.ContainsFunc(k.Clamps, func(c network.Clamp) bool { return c.Species == s && c.Varies() }) {
			timed = append(timed, "a clamp of "+name)
		}
		if op := k.Diffusion[s].Operator; op != nil && op.Delay != nil {
			delayed = append(delayed, "the jumps of "+name)
		}
	}
	switch {
	case len(timed) > 0:
		return refusal("what varies with time cannot be exported, and that is ", timed, "has constants there")
	case len(delayed) > 0:
		return refusal("delays cannot be exported, and there is one in ", delayed, "has no delays")
	case len(laws) > 0:
		return refusal("only mass action can be exported, and a propensity expression is used by ", laws, "gives those reactions a rate or leaves them out")
	}
	return nil
}

// refusal ends a cause with the first few names, and says what a copy should be like.
func refusal(cause string, names []string, like string) error {
	const shown = 5
	if len(names) > shown {
		names = append(names[:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	return &input.Error{Key: "--network", Cause: cause + strings.Join(names, ", "), Fix: "export a copy of the model that " + like}
}

// addSpecies adds a matrix for each distinct set of jump rates.
func addSpecies(f *folder, n *network.Network, k *network.Kinetics) []species {
	files := map[network.Diffusion]string{}
	list := make([]species, len(n.Species))
	for s, d := range k.Diffusion {
		list[s].Name = n.Species[s]
		if d.Operator == nil || d.Scale == 0 {
			continue
		}
		name, ok := files[d]
		if !ok {
			name = f.add(fmt.Sprintf("jumps_%d.mtx", len(files)+1), jumpMatrix(d, n.Voxels()))
			files[d] = name
		}
		list[s].Jumps = &name
	}
	return list
}

// addReactions adds a vector for each distinct set of coefficients.
func addReactions(f *folder, n *network.Network, k *network.Kinetics) []reaction {
	type key struct {
		rate   float64
		column int
	}
	byName := func(terms []network.Term) map[string]int32 {
		m := make(map[string]int32, len(terms))
		for _, t := range terms {
			m[n.Species[t.Species]] = t.Count
		}
		return m
	}
	files := map[key]string{}
	list := make([]reaction, len(k.Reactions))
	for i, r := range k.Reactions {
		name, ok := files[key{r.Rate, r.Column}]
		if !ok {
			name = f.add(fmt.Sprintf("coefficients_%d.mtx", len(files)+1), coefficientMatrix(r.Rate, k.Columns[r.Column]))
			files[key{r.Rate, r.Column}] = name
		}
		list[i] = reaction{r.Name, byName(r.Reactants), byName(r.Change), name}
	}
	return list
}
