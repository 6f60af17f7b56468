// Package scale measures one model on several methods, thread counts and
// techniques. Each method is set against its own run on one thread.
//
// Runs are made in turn: each round runs every setting once, so that a machine
// that slows down or speeds up affects all settings alike. Every run has the
// same seed, so those of a method have the same events. Only the event loop is timed.
//
// A projection runs the NSM's LPs in virtual time instead, with a core for each.
package scale

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// Plan lists what to compare. Every combination of the lists is run, and an
// empty list stands for its default.
type Plan struct {
	// Base has the seed and the options that all runs share.
	Base engine.Options
	// Methods has no "auto". The default is the NSM, to which alone the modes apply.
	Methods []string
	// Controls has what each of them goes by, if it approximates.
	Controls map[string]results.Control
	// Threads may include 0, which is auto. The default is the powers of two
	// below Cores, and Cores.
	Threads []int
	// The default of Balance is to run with and without balancing.
	Sync, Rollback, Balance []string
	// Windows applies to Sync "window" alone. 0 is the self-sizing window.
	Windows []float64

	Until  float64
	Repeat int
	// Cores is the number of CPUs that the process may keep busy.
	Cores int
}

// Setting is one way to run the model. Only the NSM on several threads has modes.
type Setting struct {
	Method   string  `json:"method"`
	Threads  int     `json:"threads"` // 0 is auto
	Sync     string  `json:"sync"`
	Window   float64 `json:"window"`
	Rollback string  `json:"rollback"`
	Balance  string  `json:"balance"`
	results.Control
}

// Settings returns the distinct settings of p, method by method. The NSM's come
// first, and the first of each method has one thread.
func (p *Plan) Settings() ([]Setting, error) {
	syncs := or(p.Sync, "window")
	if slices.Max(or(p.Windows, 0)) > 0 && !slices.Contains(syncs, "window") {
		return nil, &input.Error{Key: "--window", Cause: "it applies only to --sync window", Fix: "add window to --sync, or leave out --window"}
	}
	var modes []Setting
	for _, sync := range syncs {
		windows := []float64{0}
		if sync == "window" {
			windows = or(p.Windows, 0)
		}
		for _, window := range windows {
			for _, rollback := range or(p.Rollback, "selective") {
				for _, balance := range or(p.Balance, "rollback", "off") {
					modes = append(modes, Setting{Method: results.NSM, Sync: sync, Window: window, Rollback: rollback, Balance: balance})
				}
			}
		}
	}
	var settings []Setting
	methods := or(p.Methods, results.NSM)
	if slices.Contains(methods, results.NSM) {
		settings = p.addSettings(settings, modes)
	}
	for _, method := range methods {
		if !slices.ContainsFunc(settings, func(s Setting) bool { return s.Method == method }) {
			settings = p.addSettings(settings, []Setting{{Method: method, Control: p.Controls[method]}})
		}
	}
	return settings, nil
}

// addSettings appends a method's run on one thread, and its modes on the others.
func (p *Plan) addSettings(settings, modes []Setting) []Setting {
	settings = append(settings, Setting{Method: modes[0].Method, Threads: 1, Control: modes[0].Control})
	for _, threads := range or(p.Threads, defaultThreads(p.Cores)...) {
		for _, s := range modes {
			s.Threads = threads
			if threads != 1 && !slices.Contains(settings, s) {
				settings = append(settings, s)
			}
		}
	}
	return settings
}

func or[T any](list []T, otherwise ...T) []T {
	if len(list) == 0 {
		return otherwise
	}
	return list
}

// defaultThreads has 2 even on one core, as there is otherwise nothing to compare.
func defaultThreads(cores int) (threads []int) {
	for n := 2; n < cores; n *= 2 {
		threads = append(threads, n)
	}
	return append(threads, max(cores, 2))
}

func (s Setting) options(o engine.Options) engine.Options {
	if s.Threads == 1 {
		return engine.Options{Method: s.Method, Tolerance: s.Tolerance, Step: s.Step, Seed: o.Seed, Replicate: o.Replicate, Threads: 1}
	}
	o.Method, o.Tolerance, o.Step = s.Method, s.Tolerance, s.Step
	o.Threads, o.Sync, o.Window, o.Rollback, o.Balance = s.Threads, s.Sync, s.Window, s.Rollback, s.Balance
	return o
}

// String returns the flags that make pnsm run go the same way.
func (s Setting) String() string {
	return strings.TrimSpace("--threads " + s.threads() + " " + s.Modes())
}

func (s Setting) threads() string {
	if s.Threads == 0 {
		return "auto"
	}
	return strconv.Itoa(s.Threads)
}

// Modes returns the flags other than --threads that differ from their defaults.
func (s Setting) Modes() string {
	var flags []string
	add := func(name, value, usual string) {
		if value != "" && value != usual {
			flags = append(flags, "--"+name, value)
		}
	}
	add("method", s.Method, results.NSM)
	add("tolerance", fmt.Sprint(s.Tolerance), "0")
	add("step", fmt.Sprint(s.Step), "0")
	add("sync", s.Sync, "window")
	add("window", fmt.Sprint(s.Window), "0")
	add("rollback", s.Rollback, "selective")
	add("balance", s.Balance, "rollback")
	return strings.Join(flags, " ")
}
