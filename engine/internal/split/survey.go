package split

import (
	"math"
	"slices"
)

// tally is sums over voxels. A sheet has one for each species, and then one for the reactions.
// A look at the rates that follow time, or at the laws, has one for each reaction instead.
type tally [8]float64

// The sums of a species. Each voxel has the weight of its flux, the molecules per second that
// reactions make, take or read there.
const (
	sumFlux      = iota
	sumImbalance // × the net flux over the whole
	sumDrive     // × that × the flux for each molecule
	sumLeaving   // × the rate at which a molecule leaves
	sumJumps     // not weighted, like those that follow
	sumOccupied  // voxels that have any
	sumTurns     // their turns in a leap
	sumExits     // and their edges in those
)

// The sums of the reactions.
const (
	sumEvents = iota
	sumInvalid
)

// The sums of a look at a species' roughness.
const (
	sumSquares = iota
	sumChange
	sumNoise
	sumNoiseSquares
	mostAmount // not a sum but the largest, like the next
	mostChange // beyond the voxel's own noise
)

// flow is what reactions do to a species in a voxel, in molecules per second.
type flow struct {
	gross, net, read float64
	// latent is the flux of reactions that lack a reactant, if they had it. awaiting is that
	// of those which lack this species.
	latent, awaiting float64
}

// sheetSize returns the tallies that a block has.
func (p *plan) sheetSize() int {
	if p.timed || p.exposed {
		return max(len(p.species)+1, len(p.kinetics.Reactions))
	}
	return len(p.species) + 1
}

// eachBlock calls f with the voxels and the sheet of each of the LP's blocks.
func (lp *process) eachBlock(f func(first, end int32, sheet []tally)) {
	size := lp.plan.sheetSize()
	for first := lp.first; first < lp.end; first += blockVoxels {
		f(first, min(first+blockVoxels, lp.end), lp.sheets[int(first/blockVoxels)*size:][:size])
	}
}

// sum adds up one tally of all the sheets, in their order.
func (t *team) sum(i int) (total tally) {
	for size := t.plan.sheetSize(); i < len(t.sheets); i += size {
		for j, x := range &t.sheets[i] {
			total[j] += x
		}
	}
	return total
}

// most returns the largest of one figure in the first tally of the sheets.
func (t *team) most(figure int) (most float64) {
	for i := 0; i < len(t.sheets); i += t.plan.sheetSize() {
		most = max(most, t.sheets[i][figure])
	}
	return most
}

// survey fills in the LP's sheets.
func (lp *process) survey() {
	p := lp.plan
	lp.x[p.timeInput] = lp.order.time
	lp.eachBlock(func(first, end int32, sheet []tally) {
		clear(sheet)
		for v := first; v < end && p.reacts; v++ {
			lp.surveyReactions(v, sheet)
		}
		for _, s := range p.movers {
			p.species[s].surveyJumps(lp.column(s), first, end, &sheet[s])
		}
	})
}

func (s *species) surveyJumps(counts []int32, first, end int32, t *tally) {
	for v := first; v < end; v++ {
		if n := s.amount(counts, v); n > 0 {
			r, turns := &s.routes.rows[v], float64(int(1)<<s.routes.levels[v])
			t[sumJumps] += float64(n * r.out * s.scale)
			t[sumOccupied]++
			t[sumTurns] += turns
			t[sumExits] += float64(turns * float64(r.edges))
		}
	}
}

func (lp *process) surveyReactions(v int32, sheet []tally) {
	p, chemistry := lp.plan, lp.plan.chemistry[v]
	lp.enter(v, chemistry)
	for i := range chemistry.clusters {
		c := &chemistry.clusters[i]
		lp.setCoefficients(c)
		for j := range c.ways {
			lp.surveyWay(&c.ways[j], lp.coefficients[j], &sheet[len(p.species)])
		}
	}
	for _, s := range chemistry.followed {
		f, t, mover := lp.flows[s], &sheet[s], &p.species[s]
		lp.flows[s] = flow{}
		n, leaving := max(mover.amount(lp.column(s), v), 1), 0.0
		if mover.routes != nil {
			leaving = mover.routes.rows[v].out * mover.scale
		}
		flux, latent := f.gross+f.read, float64(latentWeight*f.latent)
		imbalance := math.Abs(f.net) + f.read
		if mover.sensed { // even balanced events are hidden from the neighbours
			imbalance = flux
		}
		t[sumFlux] += flux + latent
		t[sumImbalance] += imbalance + latent
		t[sumDrive] += (float64(imbalance*(flux+f.awaiting)) + float64(latent*f.latent)) / n
		t[sumLeaving] += float64((flux + latent) * leaving)
	}
}

func (lp *process) surveyWay(w *way, coefficient float64, reactions *tally) {
	rate := w.propensity(coefficient, lp.x)
	switch {
	case !valid(rate): // which the next step finds
		reactions[sumInvalid]++
	case rate > 0:
		reactions[sumEvents] += rate
		for _, t := range w.touches {
			f := &lp.flows[t.species]
			f.gross += float64(rate * math.Abs(t.count))
			f.net += float64(rate * t.count)
			if t.count == 0 {
				f.read += rate
			}
		}
	case len(w.touches) > 0:
		lp.supply(w)
		rate = w.propensity(coefficient, lp.x)
		lp.withdraw(w)
		// If it uses up what it lacks, it can make no more than it is given, however fast it is.
		once := slices.ContainsFunc(w.change, func(t term) bool { return lp.x[t.species] < -t.count })
		for i := 0; valid(rate) && i < len(w.touches); i++ {
			t := w.touches[i]
			reads := slices.Contains(w.reads, t.species)
			if once && !reads {
				continue
			}
			f, flux := &lp.flows[t.species], float64(rate*max(math.Abs(t.count), 1))
			f.latent += flux
			if reads && lp.x[t.species] == 0 {
				f.awaiting += flux
			}
		}
	}
}

// supply gives a way the least that it needs of each species, until withdraw.
func (lp *process) supply(w *way) {
	for i, s := range w.reads {
		lp.saved[i] = lp.x[s]
		if need := max(countOf(w.reactants, s), 1); lp.x[s] < need {
			lp.x[s] = need
		}
	}
}

func (lp *process) withdraw(w *way) {
	for i, s := range w.reads {
		lp.x[s] = lp.saved[i]
	}
}

// surveyRoughness finds how much the order's species would change in each voxel's turn, and
// how much of that Poisson noise would explain. The unit of time is one over the pace.
func (lp *process) surveyRoughness() {
	s, counts := &lp.plan.species[lp.order.species], lp.column(lp.order.species)
	r := s.routes
	lp.eachBlock(func(first, end int32, sheet []tally) {
		var t tally
		for v := first; v < end; v++ {
			n := s.amount(counts, v)
			t[sumSquares] += float64(n * n)
			t[mostAmount] = max(t[mostAmount], n)
			if s.clampedIn(v) {
				continue
			}
			change, noise := s.imbalance(counts, v)
			turns := float64(int(1) << r.levels[v])
			t[mostChange] = max(t[mostChange], r.beyondNoise(v, change, noise, spotDoubt)/turns)
			noise /= turns * turns
			t[sumChange] += change * change / (turns * turns)
			t[sumNoise] += noise
			t[sumNoiseSquares] += float64(noise * noise)
		}
		sheet[0] = t
	})
}

// imbalance returns the net flow into a voxel, and the variance that Poisson noise gives it. The
// unit of time is one over the pace. It needs the routes' entries.
func (s *species) imbalance(counts []int32, v int32) (change, noise float64) {
	r, n := s.routes, s.amount(counts, v)
	out := r.rows[v].out / r.pace
	change, noise = -float64(n*out), float64(n*out*out)
	for _, e := range r.entries[r.entered[v]:r.entered[v+1]] {
		inflow := float64(s.amount(counts, e.from) * float64(e.rate))
		change += inflow
		noise += float64(inflow * float64(e.rate))
	}
	return change, noise
}

// beyondNoise returns the size of one voxel's imbalance, less some standard deviations. A voxel that
// is low by chance understates its own noise, so that goes by the count that would balance it.
func (r *routes) beyondNoise(v int32, change, noise, deviations float64) float64 {
	noise += max(change, 0) * r.rows[v].out / r.pace
	return max(math.Abs(change)-float64(deviations*math.Sqrt(noise)), 0)
}
