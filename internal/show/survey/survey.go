package survey

import (
	"fmt"
	"math"
	"slices"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// Survey is what pnsm check --json prints. Lengths are in µm.
type Survey struct {
	Name      string  `json:"name"`
	Voxels    int     `json:"voxels"`
	Dimension int     `json:"dimension"`
	Size      float64 `json:"size"`
	// Extent is the span of the mesh along x, y and z. A graph has none.
	Extent  [3]float64        `json:"extent"`
	Regions map[string]Region `json:"regions"`
	Species []string          `json:"species"`
	// Molecules has each species' count at the start.
	Molecules map[string]float64 `json:"molecules"`
	Reactions []string           `json:"reactions"`
	Voltage   *Voltage           `json:"voltage,omitempty"`
	// Observations has those of [[observe]], with their values at the start.
	Observations []Observation `json:"observations,omitempty"`
	// SavedSpecies are those that counts.npy would keep, if those are not all.
	SavedSpecies []string `json:"saved_species,omitzero"`
	// Varying says how each parameter that varies with time does so.
	Varying map[string]string `json:"varying,omitempty"`
	// EventsPerSecond is per second of simulated time, at the start.
	EventsPerSecond float64  `json:"events_per_second"`
	DiffusionError  float64  `json:"diffusion_error"`
	Run             *Run     `json:"run"` // nil if nothing says when to stop
	Warnings        []string `json:"warnings"`
	// Method is the one of Methods that a run would use. AddMethods sets those.
	Method  string                     `json:"method,omitempty"`
	Methods map[string]engine.Prospect `json:"methods,omitempty"`

	hints     []string
	net       *network.Network
	diffusion []network.Diffusion
	clamped   []int   // for each species, the voxels where it is held
	jumps     float64 // the part of EventsPerSecond that is diffusion
	real      bool    // the model has been read as equations, with no whole molecules and no events
	mixed     bool    // nothing diffuses
	timed     bool    // a rate or a level varies with time
	due       float64 // the time of the first timed change, or +Inf
}

// Region is a named part of the mesh.
type Region struct {
	Dimension int     `json:"dimension"`
	Voxels    int     `json:"voxels"`
	Size      float64 `json:"size"`
}

// Observation is a column of observed.csv.
type Observation struct {
	results.Observation
	Start float64 `json:"start"`
}

// Run is what to expect of a run.
type Run struct {
	Until float64 `json:"until"`
	// Every is 0 if there are Times, which are those of the samples.
	Every   float64   `json:"every"`
	Times   []float64 `json:"times,omitempty"`
	Samples int       `json:"samples"`
	// Events supposes that the rate stays as it is at the start.
	Events      float64 `json:"events"`
	OutputBytes float64 `json:"output_bytes"`
}

// manyEvents is about a day's work for one core.
const manyEvents = 1e12

// Take surveys n, for a run by a method from the starting state of a seed. grid may be nil.
func Take(n *network.Network, method string, seed uint64, grid *results.Grid) (*Survey, error) {
	state, kinetics, err := n.Begin(seed, 0)
	if err != nil {
		return nil, err
	}
	var reactions, jumps float64
	if state.Amounts == nil {
		reactions, jumps, err = startingRates(n, kinetics, state.Counts)
	}
	if err != nil {
		return nil, err
	}
	s := &Survey{
		Name: n.Name, Method: method, Voxels: n.Voxels(), Dimension: n.Dimension, Size: sum(n.Sizes), Extent: extent(n),
		Regions: map[string]Region{}, Species: append([]string{}, n.Species...), Molecules: map[string]float64{}, Reactions: []string{},
		EventsPerSecond: reactions + jumps, DiffusionError: n.DiffusionError(), Warnings: append([]string{}, n.Warnings()...),
		real: state.Amounts != nil,
		net:  n, jumps: jumps, diffusion: kinetics.Diffusion, timed: n.Timed(kinetics), due: n.Script.Due(state),
		mixed: !slices.ContainsFunc(kinetics.Diffusion, func(d network.Diffusion) bool { return d.Operator != nil }),
	}
	for _, r := range n.Regions {
		voxels := 0
		for _, share := range r.Share {
			if share > 0 {
				voxels++
			}
		}
		s.Regions[r.Name] = Region{r.Dimension, voxels, r.Size}
	}
	totals := make([]float64, len(n.Species))
	clamps := n.ClampsAt(kinetics, 0)
	state.Totals(clamps, totals)
	for i, name := range n.Species {
		s.Molecules[name] = totals[i]
	}
	s.Varying = map[string]string{}
	for _, p := range n.Parameters {
		if p.Varies != "" {
			s.Varying[p.Name] = p.Varies
		}
	}
	if saved := results.SavedOf(n); saved.Indices != nil {
		s.SavedSpecies = results.Pick(saved, []string{}, n.Species)
	}
	values := n.ObserveState(state, clamps)
	if n.Conductor != nil {
		potential := n.Potential(kinetics, 0)
		n.ReadProbes(values, kinetics, state, potential)
		s.Voltage = voltageOf(n.Conductor, potential)
	}
	for i, o := range results.ObservationsOf(n) {
		s.Observations = append(s.Observations, Observation{o, values[i]})
	}
	s.clamped = make([]int, len(n.Species))
	for _, c := range kinetics.Clamps {
		s.clamped[c.Species]++
	}
	for _, r := range kinetics.Reactions {
		s.Reactions = append(s.Reactions, r.Name)
	}
	if s.EventsPerSecond == 0 && !s.timed && !s.real && n.Conductor == nil && math.IsInf(s.due, 1) && slices.Equal(n.Outputs, n.Species) {
		s.Warnings = append(s.Warnings, "nothing can happen: no molecule can move or react at the start, and nothing is added later")
	}
	if grid != nil {
		s.expect(*grid)
	}
	return s, nil
}

// startingRates returns the reactions and jumps per second, or the fault at
// which a run would stop at once.
func startingRates(n *network.Network, k *network.Kinetics, counts []int32) (reactions, jumps float64, err error) {
	jumps = n.Propensities(k, counts, func(v int32, r int, p float64) {
		reactions += p
		if err == nil && !(p >= 0 && p <= math.MaxFloat64) {
			at := n.Positions[v]
			err = &input.Error{File: n.Sources.Model,
				Cause: fmt.Sprintf("reaction %q has the propensity %g at the start, in voxel %d (%.4g, %.4g, %.4g µm)", k.Reactions[r].Name, p, v, at[0], at[1], at[2]),
				Fix:   "make it finite and not negative for all counts, with max(0, ...) or a guard on a division"}
		}
	})
	if err == nil && !(reactions+jumps <= math.MaxFloat64) {
		err = &input.Error{File: n.Sources.Model, Cause: "the rate of events at the start is out of the range of numbers",
			Fix: "check the units of the mesh, the rates and the diffusion constants"}
	}
	return reactions, jumps, err
}

func (s *Survey) expect(grid results.Grid) {
	s.Run = &Run{
		Until: grid.Until(), Every: grid.Every(), Samples: grid.Len(),
		Events:      min(math.Round(s.EventsPerSecond*grid.Until()), math.MaxFloat64),
		OutputBytes: results.Output{Network: s.net, Method: s.Method, Save: results.SaveCounts}.Size(grid.Len()),
	}
	if grid.Listed() != nil {
		for i := range grid.Len() {
			s.Run.Times = append(s.Run.Times, grid.Time(i))
		}
	}
	if s.Run.Events > manyEvents && results.TraitsOf(s.Method).Exact {
		s.Warnings = append(s.Warnings, fmt.Sprintf(
			"at its starting rate the run has %.2g events, which is days of one core's work or more; check the units of the mesh and the rates", s.Run.Events))
	}
	if last := s.net.LastChange; last > grid.Until() {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the run ends at %g s, before the event or placement at %g s", grid.Until(), last))
	}
	if s.Run.OutputBytes > results.MaxOutput {
		s.Warnings = append(s.Warnings, "the samples would exceed the limit on output; sample less often, or run with --save totals")
	}
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

func extent(n *network.Network) (span [3]float64) {
	if n.Dimension == 0 {
		return span
	}
	if f := n.Frame(); f != nil {
		_, counts := f.Occupied(n.Voxels())
		for axis, count := range counts {
			span[axis] = float64(count) * f.Spacing[axis]
		}
		return span
	}
	for axis := range span {
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range n.Positions {
			low, high = min(low, p[axis]), max(high, p[axis])
		}
		span[axis] = max(high-low, 0)
	}
	return span
}
