package ensemble

import (
	"fmt"
	"os"

	"pnsm/engine"
	"pnsm/internal/base/version"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// Ensemble is the folder of an ensemble or a shard, locked for writing.
type Ensemble struct {
	*stored
	folder *results.Folder
	// forecast is the Request's, or nil.
	forecast func(method string) engine.Prospect
}

// Plan returns the folder's plan, which the caller must not change.
func (e *Ensemble) Plan() *Plan { return e.plan }

// Folder returns the locked folder.
func (e *Ensemble) Folder() *results.Folder { return e.folder }

// DiskNeeded returns about how many more bytes it takes to finish the folder.
func (e *Ensemble) DiskNeeded() float64 {
	var total, largest float64
	for point := range e.plan.Points {
		if e.plan.Complete || e.published(point) {
			continue
		}
		l := e.layout(point)
		log := float64(l.count) * float64(l.size)
		total += log + 8*float64(len(e.times))*float64(e.plan.frame(point))
		if info, err := os.Stat(e.path(logFile(point))); err == nil {
			total -= float64(info.Size())
		}
		largest = max(largest, log+float64(e.plan.Kept)*float64(l.size))
	}
	if e.plan.Shard == (Shard{}) {
		total += largest // a log stays until its copy is whole
	}
	return total
}

// Close unlocks the folder.
func (e *Ensemble) Close() error { return e.folder.Close() }

// Request is an ensemble that a user has asked for.
type Request struct {
	// Plan needs neither Format, Version, Method, Exact nor ID.
	Plan   Plan
	Copies *results.Copies
	// First is the model of the first point, or nil.
	First *rdme.Model
	// Forecast, unless it is nil, spares forecasting First again.
	Forecast func(method string) engine.Prospect
	// Out is the folder, or empty for a fresh one.
	Out   string
	Force bool
	// AnySeed lets an unfinished ensemble in Out keep its seed.
	AnySeed bool
}

// Begin returns the folder for r: a new one, or the one in r.Out if that holds
// the same ensemble unfinished. A job script may be run again at any time, so
// it also accepts the same shard finished. It accepts the same ensemble finished
// with fewer replicates too, which the caller must then Extend.
func Begin(r Request) (*Ensemble, error) {
	plan := &r.Plan
	plan.fillMethods()
	plan.Exact = results.TraitsOf(plan.Method).Exact && (r.First == nil || !results.FreezesRates(networkOf(r.First)))
	plan.Format, plan.Version, plan.ID = plan.format(), version.Number, plan.hash()
	if err := plan.Check(); err != nil {
		return nil, err
	}
	if err := r.checkMemory(); err != nil {
		return nil, err
	}
	if err := r.Copies.Spare(r.Out); err != nil {
		return nil, err
	}
	var e *Ensemble
	var err error
	if r.Out != "" && !r.Force && Is(r.Out) {
		e, err = r.rejoin()
	} else {
		e, err = create(r.Out, plan, r.Force)
	}
	if err != nil {
		return nil, err
	}
	// The plan is written first, so the same command mends a folder whose
	// process was killed before the copies were.
	if _, _, missing := e.plan.Model.Locate(e.dir); missing != nil {
		err = r.Copies.Write(e.folder)
	}
	if err == nil {
		err = e.checkMeshes(plan)
	}
	if err != nil {
		_ = e.Close()
		return nil, err
	}
	e.first, e.forecast = r.First, r.Forecast
	return e, nil
}

func create(dir string, plan *Plan, force bool) (*Ensemble, error) {
	var folder *results.Folder
	var err error
	if dir == "" {
		folder, err = results.ClaimFresh(plan.Name)
	} else {
		folder, err = results.Claim(dir, force, plan.files()...)
	}
	if err != nil {
		return nil, err
	}
	e := &Ensemble{stored: newStored(folder.Dir(), plan), folder: folder}
	err = folder.Own(plan.files()...)
	if err == nil {
		err = e.writePlan()
	}
	if err != nil {
		_ = e.Close()
		return nil, err
	}
	return e, nil
}

// rejoin opens dir to carry on with it, provided that it holds want.
func rejoin(dir string, want *Plan) (*Ensemble, error) {
	e, err := Reopen(dir)
	if err != nil {
		return nil, err
	}
	want.keepChoices(e.plan)
	return e.holding(want)
}

// rejoin is for a user's request, which may leave the seed open or ask for more.
func (r *Request) rejoin() (*Ensemble, error) {
	e, err := Reopen(r.Out)
	if err != nil {
		return nil, err
	}
	have, want := e.plan, r.Plan
	if r.AnySeed {
		want.Seed = have.Seed
	}
	want.keepChoices(have)
	if !have.Complete || have.Shard != (Shard{}) || want.Shard != (Shard{}) || want.Replicates <= have.Replicates {
		return e.holding(&want)
	}
	want.Replicates = have.Replicates
	if difference := have.difference(&want); difference != "" {
		_ = e.Close()
		return nil, results.OutGuard.Occupied(r.Out, "the folder already holds a finished ensemble, which differs in "+difference)
	}
	return e, nil
}

// holding returns e if it holds want, and otherwise closes it.
func (e *Ensemble) holding(want *Plan) (*Ensemble, error) {
	have := e.plan
	var cause string
	switch difference := have.difference(want); {
	case have.Complete && have.Shard == Shard{}:
		cause = "the folder already holds a finished ensemble"
	case difference != "":
		cause = "the folder holds another ensemble, which differs in " + difference
	case have.Shard != want.Shard && have.Shard == Shard{}:
		cause = "the folder holds the whole of this ensemble, not a shard"
	case have.Shard != want.Shard:
		cause = "the folder holds shard " + have.Shard.String() + " of this ensemble"
	case want.Split != 0 && have.Split == 0:
		cause = "this ensemble was begun without --slurm"
	case want.Split != 0 && have.Split != want.Split:
		cause = fmt.Sprintf("this ensemble was begun with --slurm %d", have.Split)
	default:
		return e, nil
	}
	_ = e.Close()
	refusal := results.OutGuard.Occupied(e.dir, cause)
	if !have.Complete {
		refusal.Fix += "; pnsm resume continues it"
	} else if have.Shard == (Shard{}) {
		refusal.Fix += "; a larger --replicates adds to it"
	}
	return nil, refusal
}

// Reopen locks the folder of an ensemble or a shard.
func Reopen(dir string) (*Ensemble, error) {
	if _, err := Read(dir); err != nil { // leave no lock file in a stranger's folder
		return nil, err
	}
	folder, err := results.Reopen(dir)
	if err != nil {
		return nil, err
	}
	s, err := open(dir) // again, now that nobody can be changing it
	if err == nil && !s.plan.Complete {
		err = folder.Own(s.plan.files()...)
	}
	if err != nil {
		_ = folder.Close()
		return nil, err
	}
	return &Ensemble{stored: s, folder: folder}, nil
}

func (e *Ensemble) writePlan() error { return e.folder.WriteFile(planFile, results.JSON(e.plan)) }
