package profile

import (
	"path"
	"slices"
	"strings"

	"github.com/google/pprof/profile"
)

// Activity is one kind of work that an LP spends time on.
type Activity int

// The activities.
const (
	Events Activity = iota
	Queue
	Rollback
	Channels
	GVT
	Migration
	Waiting
	// Other is CPU time in no listed file.
	Other
	// NoCore is time in which the LP had work but was not on a CPU.
	NoCore
	// Pairs is the search, in a window of paths, for molecules that may react.
	Pairs
	// Commit is the part of such a window that one LP does alone.
	Commit
	// Diffusion and Reactions are the two parts of a step of split.
	Diffusion
	Reactions
	// Rates is the evaluation of mean's equations, and Solver the linear algebra of its
	// implicit steps.
	Rates
	Solver
	// Steps is the rest of what those two methods do: choosing, judging and taking steps.
	Steps
	// Potential is the membrane's, with the rates that follow it.
	Potential
	activities
)

var activityNames = [activities]string{
	"events", "queue", "rollback", "channels", "GVT", "migration", "waiting", "other", "no core", "pairs", "commit",
	"diffusion", "reactions", "rates", "solver", "steps", "potential",
}

func (a Activity) String() string { return activityNames[a] }

// sources assigns this module's files, as "folder/file" patterns, to activities.
// The first match counts.
var sources = []struct {
	activity Activity
	patterns []string
}{
	{Potential, []string{"potential/*", "nsm/retune.go"}},
	{Diffusion, []string{"split/leap*.go", "split/walk*.go"}},
	{Reactions, []string{"split/react*.go", "split/channel*.go", "split/sweep*.go"}},
	{Rates, []string{"mean/rates*.go", "mean/jumps*.go", "mean/laws*.go"}},
	{Solver, []string{"mean/solver*.go", "mean/cycle*.go", "mean/levels*.go", "mean/blocks*.go", "mean/slopes*.go"}},
	{Steps, []string{"split/*", "mean/*"}},
	{Commit, []string{"paths/commit.go"}},
	{Pairs, []string{"paths/propose.go", "paths/presence.go"}},
	{Channels, []string{"paths/mail.go"}},
	{Migration, []string{"paths/balance.go"}},
	{Events, []string{"voxel/*", "nsm/sequential.go", "nsm/execute.go", "nsm/sprint.go", "nsm/notify.go", "paths/*", "lanes/*"}},
	{Queue, []string{"nsm/queue*.go", "nsm/calendar*.go", "nsm/day*.go"}},
	{Rollback, []string{"nsm/rollback*.go", "nsm/history*.go"}},
	{Channels, []string{"channel/*", "nsm/exchange*.go"}},
	{GVT, []string{"nsm/gvt*.go"}},
	{Migration, []string{"migrate/*", "nsm/migration*.go"}},
	{Waiting, []string{"crew/wait*.go", "crew/handover.go"}},
}

// classify names the activity of a stack, which is given innermost first.
//
// Rollback, migration, the commit and the potential own all that they call, so the
// outermost of them wins: requeueing a voxel during a rollback is a cost of rollback. Otherwise
// the innermost match wins. Channels, GVT, pairs and waiting keep their calls into
// the event code, but the queue does not: it chooses events ahead of their time.
// Of the parts of a step the outermost wins too, unless it only waits.
func classify(stack []*profile.Location) Activity {
	found := Other
	for _, location := range slices.Backward(stack) {
		for _, line := range slices.Backward(location.Line) { // inlined calls
			switch a := activityOf(line.Function); a {
			case Rollback, Migration, Commit, Potential:
				return a
			case Other:
			case Steps, Diffusion, Reactions, Rates, Solver:
				if found == Other || found == Steps {
					found = a
				}
			case Events:
				if found == Other || found == Queue {
					found = Events
				}
			default:
				found = a
			}
		}
	}
	return found
}

// roots has where the LPs of a method begin: one that is alone, and one of several.
// All other work is the NSM's.
var roots = map[string]string{
	"paths.(*Method).Advance": paths, "paths.(*team).Drive": paths,
	"split.(*Method).Advance": split, "split.(*team).Drive": split,
	"mean.(*Method).Advance": mean, "mean.(*team).Drive": mean,
}

// methodOf returns the one of the roots' methods that a stack is at work on, or "".
func methodOf(stack []*profile.Location) string {
	for _, location := range stack {
		for _, line := range location.Line {
			if f := line.Function; f != nil && roots[path.Base(f.Name)] != "" {
				return roots[path.Base(f.Name)]
			}
		}
	}
	return ""
}

// workers are the methods that a step calls only if it has work.
var workers = []string{"Fire", "Arrive", "choice", "move", "send", "receive", "handle", "asMigration", "refill"}

// mayBeIdle reports whether a stack could be that of a step with nothing to do.
// A blocked LP keeps stepping, so it spins in the code that polls the channels,
// the queue and GVT.
func mayBeIdle(stack []*profile.Location) bool {
	for _, location := range stack {
		for _, line := range location.Line {
			if f := line.Function; f != nil && strings.HasPrefix(f.Name, "pnsm/") &&
				slices.Contains(workers, strings.TrimPrefix(path.Ext(f.Name), ".")) {
				return false
			}
		}
	}
	return true
}

// activityOf looks only at the last folder of f's file, as what precedes it
// depends on where and how the program was built.
func activityOf(f *profile.Function) Activity {
	switch {
	case f == nil:
		return Other
	case strings.Contains(f.Name, "/xsync/"):
		return Channels
	case !strings.HasPrefix(f.Name, "pnsm/"):
		return Other
	}
	dir, name := path.Split(f.Filename)
	file := path.Base(dir) + "/" + name
	for _, s := range sources {
		for _, pattern := range s.patterns {
			if ok, _ := path.Match(pattern, file); ok {
				return s.activity
			}
		}
	}
	return Other
}
