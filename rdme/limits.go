package rdme

import (
	"fmt"
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// What varies with time is searched, before the run, for the first time at which it
// is no rate or level. The search may give up. The methods then still find the fault,
// once a trajectory gets there.

const (
	// maxTimeChecks bounds the evaluations of all the searches, to a fraction of a second,
	// and maxLawChecks those of one.
	maxTimeChecks, maxLawChecks = 400_000, 20_000
	// timeSlack is the share of a time within which a fault is left to the run. So a ramp
	// may end at 0, whatever rounding makes of that.
	timeSlack = 1e-9
	// roundingShare of a law's values nearby is as far as rounding takes it below 0.
	roundingShare = 1e-9
	// poleRise is how much more a law must be at a gap in its bounds than poleReach of the
	// time before it, for that to be a pole and not the step of a condition.
	poleRise, poleReach = 100, 1e-7
	// checkedVoxels is how many stand for a law that varies in space too.
	checkedVoxels = 8
)

// span is the time from start until just before end, which may be +Inf.
type span struct{ start, end float64 }

// limit is a time beyond which the model cannot run.
type limit struct {
	time    float64
	explain func(until float64) error
}

// noteLimit keeps the earliest.
func (c *compiler) noteLimit(l *limit) {
	if run := &c.net.Run; run.Limit == 0 || l.time < run.Limit {
		run.Limit, run.Beyond = l.time, l.explain
	}
}

// checkFactors judges them over the period in which the tables are in force.
func (t *tables) checkFactors(period span, budget *int) error {
	c := t.c
	if err := t.compileFactors(); err != nil {
		return err
	}
	for _, f := range t.factors {
		c.noteCourses(f.node, period)
		voxels := []int32{0}
		if len(f.columns) > 0 {
			voxels = f.voxels()
		}
		if err := c.refuse(f.law.at, f.what, t.firstFault(&f.law, voxels, 0, period, budget)); err != nil {
			return err
		}
		if k := f.fullest; k.clamp != nil {
			fault := t.firstFault(headroom{&f.law, k.level}, []int32{k.voxel}, 0, period, budget)
			if err := c.refuse(k.clamp.Level.At, "the level of "+k.clamp.Species.Name, overflowing(fault, k.voxel)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkLaws does that for the propensities that vary.
func (t *tables) checkLaws(period span, budget *int) error {
	c := t.c
	for i := range c.reactions {
		r := &c.reactions[i]
		if law := r.source.Propensity; r.timed && c.parameters.variesWithTime(law.Node, t.values) {
			if err := t.checkLaw(r, period, budget); err != nil {
				return err
			}
		}
	}
	return nil
}

// noteCourses limits the run to the time courses that an expression reads in a period.
func (c *compiler) noteCourses(n *expr.Node, period span) {
	if tc := c.parameters.courses[n.Course]; tc != nil {
		if l := tc.limit(period.start); l.time < period.end && (c.beyond == nil || l.time < c.beyond.time) {
			c.beyond = l
			c.noteLimit(l)
		}
	}
	for _, a := range n.Args {
		c.noteCourses(a, period)
	}
}

// notePlacedCourses does that for a placement, which reads them at one time.
func (c *compiler) notePlacedCourses(s step, values []float64) {
	c.noteCourses(c.parameters.unfold(s.placement.Amount.Node, values), span{s.time, s.time})
}

// checkLaw refuses a propensity that fails whatever the counts. One that reads them
// draws a warning, if it fails at the same time with few molecules and with many.
func (t *tables) checkLaw(r *reaction, period span, budget *int) error {
	c, e := t.c, r.source.Propensity
	compiled, err := t.law(r)
	if err != nil {
		return err
	}
	c.noteCourses(c.parameters.unfold(e.Node, t.values), period)
	if !c.isOwn(e) || *budget <= 0 {
		return nil
	}
	law, what := compiled.(network.Timed), fmt.Sprintf("the law of %q", r.Name)
	counts := len(c.net.Species) + len(c.net.Sensed)
	voxels := []int32{0}
	if slices.ContainsFunc(law.Inputs(), func(i int) bool { return i >= counts && i < c.net.TimeInput(t.Kinetics) }) {
		voxels = withShare(r.region.Shares(), field{})
	}
	few := t.firstFault(law, voxels, 2, period, budget)
	if few == nil || law.Inputs()[0] >= counts {
		return c.refuse(e.At, what, few)
	}
	many := t.firstFault(law, voxels, plenty, period, budget)
	if many != nil && math.Abs(many.time-few.time) <= poleReach*few.time && few.time < c.net.Run.Until*(1-timeSlack) {
		c.warnf(e.At, "%s %s, with few molecules as with many, and that stops the run; %s", what, few.cause, few.fix)
	}
	return nil
}

// refuse returns the error for a fault within the model's own run. A later one limits
// how far the run can be taken.
func (c *compiler) refuse(at model.Where, what string, f *timeFault) error {
	if f == nil || !c.isOwn(model.Expr{Node: timeLeaf, At: at}) { // SBML's events may yet mend it
		return nil
	}
	explain := func(float64) error { return at.Errorf(f.fix, "%s %s", what, f.cause) }
	if f.time <= c.net.Run.Until*(1-timeSlack) {
		return explain(0)
	}
	if f.pole && c.net.Run.Until == 0 {
		c.warnf(at, "%s %s, so a run must end before then; %s", what, f.cause, f.fix)
	}
	if !c.imported {
		c.noteLimit(&limit{f.time * (1 + timeSlack), explain})
	}
	return nil
}

// headroom is how many more molecules a voxel could hold than a multiple of a factor.
type headroom struct {
	network.Timed
	level float64
}

func (h headroom) Eval(inputs []float64) float64 {
	return math.MaxInt32 - float64(h.level*h.Timed.Eval(inputs))
}

func (h headroom) Bounds(low, high []float64) (least, most float64) {
	least, most = h.Timed.Bounds(low, high)
	return math.MaxInt32 - float64(h.level*most), math.MaxInt32 - float64(h.level*least)
}

// overflowing rewords a fault of headroom.
func overflowing(f *timeFault, voxel int32) *timeFault {
	if f == nil || f.cause != negative(f.time).cause {
		return nil
	}
	return &timeFault{time: f.time, cause: fmt.Sprintf("passes %d molecules, the most that a voxel holds, in voxel %d at t = %.6g s", math.MaxInt32, voxel, f.time),
		fix: "check the units of the level and of the mesh, or use smaller voxels"}
}

// timeFault is a time at which a law is no amount.
type timeFault struct {
	time       float64
	cause, fix string
	// pole says that the law is finite again after it.
	pole bool
}

// firstFault searches a few of some voxels, with one count for all species.
func (t *tables) firstFault(law network.Timed, voxels []int32, count float64, period span, budget *int) (first *timeFault) {
	c := t.c
	last := min(period.end*(1-timeSlack), max(c.net.Run.Until, longRun))
	if c.beyond != nil {
		last = min(last, c.beyond.time)
	}
	s := faultSearch{law: law, low: slices.Repeat([]float64{count}, c.net.TimeInput(t.Kinetics)+1)}
	picks := min(len(voxels), checkedVoxels)
	for i := 0; i < picks && period.start <= last; i++ {
		v := voxels[i*(len(voxels)-1)/max(picks-1, 1)]
		for j, column := range t.Columns {
			s.low[len(s.low)-1-len(t.Columns)+j] = column[v]
		}
		s.high, s.budget = slices.Clone(s.low), min(*budget, maxLawChecks)
		*budget -= s.budget
		f := s.find(period.start, last)
		*budget += max(s.budget, 0)
		if f != nil && (first == nil || f.time < first.time) {
			first = f
			if len(voxels) > 1 {
				f.cause += fmt.Sprintf(" in voxel %d, at %.4g um", v, c.net.Positions[v])
			}
		}
	}
	return first
}

// faultSearch bisects time, and skips what the law's bounds prove sound.
type faultSearch struct {
	law network.Timed
	// low and high are the law's inputs, of which the last is the time.
	low, high []float64
	budget    int
}

func (s *faultSearch) at(time float64) float64 {
	s.low[len(s.low)-1] = time
	return s.law.Eval(s.low)
}

func (s *faultSearch) find(from, to float64) *timeFault {
	if x := s.at(from); !finite(x) {
		return notFinite(from, x)
	} else if x < 0 && from == 0 {
		return negative(from)
	}
	return s.within(from, to)
}

func (s *faultSearch) within(from, to float64) *timeFault {
	s.budget--
	s.low[len(s.low)-1], s.high[len(s.high)-1] = from, to
	least, _ := s.law.Bounds(s.low, s.high)
	middle := from + float64((to-from)/2)
	switch {
	case least >= 0 || s.budget < 0:
		return nil
	case least < 0 && to-from <= timeSlack*max(to, timeSlack):
		// Where a law only touches 0, rounding may take it below.
		if s.at(to) < 0 && s.at(to*(1+poleReach)) < -roundingShare*math.Abs(s.at(to/2))*poleReach {
			return negative(from)
		}
		return nil
	case middle <= from || middle >= to:
		return s.atGap(from, to)
	}
	if f := s.within(from, middle); f != nil {
		return f
	}
	return s.within(middle, to)
}

// atGap judges two neighbouring times between which the law has no bounds.
func (s *faultSearch) atGap(from, to float64) *timeFault {
	x := s.at(to)
	if math.IsNaN(x) {
		return notFinite(from, x)
	}
	if !finite(x) || math.Abs(s.at(from)) > poleRise*math.Abs(s.at(from*(1-poleReach))) {
		f := notFinite(from, math.Inf(1))
		f.pole = finite(s.at(to * (1 + poleReach)))
		return f
	}
	return nil
}

func negative(time float64) *timeFault {
	return &timeFault{time: time, cause: fmt.Sprintf("falls below 0 at t = %.6g s", time), fix: "keep it from that, as with max(0, ...)"}
}

func notFinite(time, value float64) *timeFault {
	if math.IsNaN(value) {
		return &timeFault{time: time, cause: fmt.Sprintf("is not a number at t = %.6g s", time),
			fix: "look for 0/0, or a root or logarithm of a negative number; if(t > 1 s, ..., 0) keeps a part from the times at which it has no value"}
	}
	return &timeFault{time: time, cause: fmt.Sprintf("cannot be bounded: it grows without limit at t = %.6g s", time), fix: "cap it with min(...), or keep its divisor from 0"}
}
