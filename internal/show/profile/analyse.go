package profile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/google/pprof/profile"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// Times is seconds by Activity.
type Times [activities]float64

// Total returns the seconds of all activities.
func (t Times) Total() (sum float64) {
	for _, seconds := range t {
		sum += seconds
	}
	return sum
}

func (t Times) plus(a Activity, seconds float64) Times {
	t[a] += seconds
	return t
}

// Share returns a's part of the total, from 0 to 1.
func (t Times) Share(a Activity) float64 {
	if t[a] == 0 {
		return 0
	}
	return t[a] / t.Total()
}

// LP is where one LP's time went.
type LP struct {
	ID    int
	Times Times
}

// Report is where a run's time went.
type Report struct {
	// Method is the one that most samples fell in, since an ensemble may mix them.
	Method string
	LPs    []LP
	// Outside is the CPU seconds of everything but the LPs: writing results,
	// collecting garbage and so on.
	Outside float64
	// Samples counts the samples that fell in an LP.
	Samples int64
	// Undone is the share of executed events that were rolled back.
	Undone float64
	// Notes say why the figures are less complete or exact than they could be.
	Notes []string
}

// All returns the sum over the LPs.
func (r *Report) All() (all Times) {
	for _, lp := range r.LPs {
		for a, seconds := range lp.Times {
			all[a] += seconds
		}
	}
	return all
}

// Analyse reads the CPU profile and run.json of the result folder dir.
func Analyse(dir string) (*Report, error) {
	p, err := readProfile(dir)
	if err != nil {
		return nil, err
	}
	value := slices.IndexFunc(p.SampleType, func(t *profile.ValueType) bool {
		return t.Type == "cpu" && t.Unit == "nanoseconds"
	})
	if value < 0 {
		return nil, &input.Error{File: filepath.Join(dir, CPUFile), Cause: "this is not a CPU profile", Fix: recordAgain}
	}

	r := &Report{Method: results.NSM}
	byMethod := map[string]int64{}
	// idle is the part of times that may have been spinning.
	times, idle := map[int]Times{}, map[int]Times{}
	for _, s := range p.Sample {
		seconds := float64(s.Value[value]) / 1e9
		id, ok := lpOf(s)
		// An LP that is alone may spare itself the label. The potential is LP 0's.
		method, a := methodOf(s.Location), classify(s.Location)
		if !ok && method == "" && a != Potential {
			r.Outside += seconds
			continue
		}
		times[id] = times[id].plus(a, seconds)
		if results.TraitsOf(method).Exact && a != Potential && mayBeIdle(s.Location) {
			idle[id] = idle[id].plus(a, seconds)
		}
		samples := s.Value[value] / max(p.Period, 1)
		r.Samples += samples
		if a != Potential {
			byMethod[cmp.Or(method, results.NSM)] += samples
		}
	}
	for _, method := range slices.Sorted(maps.Keys(byMethod)) {
		if byMethod[method] > byMethod[r.Method] {
			r.Method = method
		}
	}
	if r.Samples == 0 {
		return nil, &input.Error{
			File: filepath.Join(dir, CPUFile), Cause: "the run was too short for any sample to fall in the event loop",
			Fix: "profile a run of a few seconds: raise --until",
		}
	}
	// With n samples a share has a standard error of at most 1/(2√n).
	if r.Samples < 100 {
		r.Notes = append(r.Notes, fmt.Sprintf(
			"Only %d samples fell in the LPs, so the shares are rough. Raise --until.", r.Samples))
	}

	if stats, err := readStats(dir, float64(p.DurationNanos)/1e9); err != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("Time off the CPU is left out, and spinning may count as work: %v.", err))
	} else {
		r.addWallTimes(times, idle, stats)
	}
	for _, id := range slices.Sorted(maps.Keys(times)) {
		r.LPs = append(r.LPs, LP{id, times[id]})
	}
	return r, nil
}

// addWallTimes reconciles the samples with each LP's own clock, which knows how
// long the LP waited, spinning or asleep, and how long it worked. Samples beyond
// the time worked were spinning. Where they fall short of it, the operating
// system had given the core to something else.
func (r *Report) addWallTimes(times, idle map[int]Times, stats *engine.Stats) {
	var committed, undone float64
	for id, lp := range stats.LPs {
		committed += float64(lp.Events)
		undone += float64(lp.RolledBack)
		t, spare := times[id], idle[id]
		t[Waiting], spare[Waiting] = 0, 0
		excess := t.Total() - (lp.UsefulSeconds + lp.RollbackSeconds + lp.MigrationSeconds)
		// The potential is stepped between horizons, where an LP's clock may not run.
		if spun := excess - t[Potential]; spun > 0 {
			for a := range activities {
				t[a] = max(t[a]-min(spun*spare.Share(a), spare[a]), 0)
			}
		}
		t[Waiting], t[NoCore] = lp.WaitingSeconds, max(-excess, 0)
		times[id] = t
	}
	if undone > 0 {
		r.Undone = undone / (committed + undone)
	}
}

const recordAgain = "record a profile with: pnsm run MODEL --profile"

func readProfile(dir string) (*profile.Profile, error) {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, &input.Error{File: dir, Cause: "there is no such folder", Fix: "name the result folder of a run made with --profile"}
	}
	name := filepath.Join(dir, CPUFile)
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &input.Error{File: dir, Cause: "the folder has no " + CPUFile, Fix: recordAgain}
	}
	var p *profile.Profile
	if err == nil {
		p, err = profile.ParseData(data)
	}
	if err != nil {
		return nil, &input.Error{File: name, Cause: fmt.Sprintf("cannot read the profile: %v", err), Fix: recordAgain}
	}
	return p, nil
}

func lpOf(s *profile.Sample) (id int, ok bool) {
	labels := s.Label["lp"]
	if len(labels) == 0 {
		return 0, false
	}
	id, err := strconv.Atoi(labels[0])
	return id, err == nil
}

// readStats reads the figures of the run that was profiled for so many seconds.
func readStats(dir string, profiled float64) (*engine.Stats, error) {
	var stats engine.Stats
	data, err := os.ReadFile(filepath.Join(dir, "run.json"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("there is no run.json (an ensemble has none, and its threads all count as LP 0)")
	}
	if err == nil {
		err = json.Unmarshal(data, &stats)
	}
	if err != nil {
		return nil, errors.New("run.json cannot be read")
	}
	if stats.Seconds > profiled {
		return nil, errors.New("the run was resumed, so run.json covers more than the profile")
	}
	return &stats, nil
}
