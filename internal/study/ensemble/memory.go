package ensemble

import (
	"cmp"
	"fmt"
	"slices"

	"pnsm/engine"
	"pnsm/internal/base/human"
	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/kernel/footprint"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// demand is the memory that the workers on an ensemble take, in bytes.
type demand struct {
	// simulation is one worker's, and sums are one combination's voxel sums.
	// model is what a combination's own model adds to the one that is loaded.
	simulation, sums, model float64
	method                  string
	// A combination has replicates to share out, and there are points of them.
	replicates, points int
}

// of returns what some workers need. They spread over several combinations when
// one has too few replicates for them, or is ending.
func (d demand) of(workers int) float64 {
	open := min(d.points, 1+(workers+d.replicates-2)/d.replicates)
	return float64(workers)*d.simulation + float64(open)*(d.sums+d.model)
}

// demandOf takes every combination to be as large as one, whose model is given.
// forecast has that of the first combination, or is nil.
func (p *Plan) demandOf(point int, m *rdme.Model, samples int, forecast func(method string) engine.Prospect) demand {
	net := networkOf(m)
	// A start that fails is a replicate's to report. It leaves k nil.
	_, k, _ := net.Begin(p.Seed, 0)
	simulation := footprint.Simulation(net, k)
	switch method := p.Points[point].Method; {
	case method == results.NSM:
	case point == 0 && forecast != nil:
		simulation = forecast(method).Bytes
	default:
		simulation = engine.Prospects(m, method)[method].Bytes
	}
	d := demand{
		// A checkpoint copies the snapshots as it writes them.
		simulation: simulation + footprint.Snapshot(net),
		sums:       8 * float64(samples) * float64(p.frame(point)),
		method:     p.Points[point].Method,
		replicates: max(p.share(point).count, 1), points: len(p.Points),
	}
	if d.points > 1 {
		d.model = footprint.Model(net, k)
	}
	return d
}

// refusal returns an error if not even one worker fits.
func (d demand) refusal(net *network.Network) error {
	fix := "use a coarser mesh or fewer species"
	if d.method != results.NSM && results.TraitsOf(d.method).Exact {
		fix = "use the method nsm, whose memory does not grow with the molecules, a coarser mesh or fewer species"
	}
	if d.sums > d.simulation {
		fix = "add --save totals or take fewer samples, since the voxels' means need " + human.Bytes(d.sums)
	}
	return footprint.Refusal(memory.Check("an ensemble of "+footprint.Describe(net), d.of(1), fix))
}

// checkMemory refuses a request before it has a folder. The tasks of a split
// ensemble run on other machines, and check for themselves.
func (r *Request) checkMemory() error {
	if r.First == nil || r.Plan.Split > 0 {
		return nil
	}
	grid, err := r.Plan.Grid()
	if err != nil {
		return err
	}
	return r.Plan.demandOf(0, r.First, grid.Len(), r.Forecast).refusal(networkOf(r.First))
}

// fitWorkers keeps as many workers as there is memory for. The results do not
// depend on their number, so too many are no reason to refuse.
func (r *runner) fitWorkers() error {
	if len(r.workers) == 0 {
		return nil
	}
	j := slices.MaxFunc(r.jobs, func(a, b *job) int {
		return cmp.Compare(r.plan.Points[a.point].Voxels, r.plan.Points[b.point].Voxels)
	})
	if err := j.load(); err != nil {
		return err
	}
	net := networkOf(j.model)
	d := r.plan.demandOf(j.point, j.model, len(r.times), r.forecast)
	for _, other := range r.jobs {
		// Only the NSM's memory goes by the voxels alone.
		if other == j || r.plan.Method == results.NSM {
			continue
		}
		m, err := r.model(other.point)
		if err != nil {
			return err
		}
		d.simulation = max(d.simulation, r.plan.demandOf(other.point, m, len(r.times), r.forecast).simulation)
	}
	d.points = len(r.jobs)
	if d.points == 1 && j.sums != nil { // a checkpoint has brought them
		d.sums = 0
	}
	wanted := len(r.workers)
	if memory.Fits(d.of(wanted)) {
		return nil
	}
	if err := d.refusal(net); err != nil {
		return err
	}
	room := memory.Available()
	for len(r.workers) > 1 && d.of(len(r.workers)) > room.Bytes {
		r.workers = r.workers[:len(r.workers)-1]
	}
	r.options.Warn(fmt.Sprintf("%d replicates at once need about %s of memory, and only %s is free %s, so they will run %d at a time",
		wanted, human.Bytes(d.of(wanted)), human.Bytes(room.Bytes), room.Where, len(r.workers)))
	return nil
}
