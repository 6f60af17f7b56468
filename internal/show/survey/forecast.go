package survey

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"pnsm/engine"
	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

const (
	// muchFaster is the expected gain that is worth a hint. The estimates are too rough
	// to promise anything from a smaller one.
	muchFaster = 2
	// worthAnError is the gain over every exact method that is worth giving up exactness for.
	worthAnError = 10
)

// Forecast says how the methods would do on a model. On a large one that is slow, so it
// works each out when first needed, and once. It is safe for concurrent use.
type Forecast struct {
	model *rdme.Model
	// stepped says that the model has a membrane potential that is not held.
	stepped bool
	mu      sync.Mutex
	known   map[string]engine.Prospect
}

// NewForecast returns the Forecast of a model.
func NewForecast(m *rdme.Model) *Forecast {
	return &Forecast{model: m, stepped: network.Open((*network.Sealed)(m)).Stepped(), known: map[string]engine.Prospect{}}
}

// of returns the prospects of at least the methods that are wanted.
func (f *Forecast) of(wanted func(engine.Traits) bool) map[string]engine.Prospect {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, t := range engine.Methods() {
		if _, known := f.known[t.Name]; !known && wanted(t) {
			maps.Copy(f.known, engine.Prospects(f.model, t.Name))
		}
	}
	return maps.Clone(f.known)
}

func (f *Forecast) all() map[string]engine.Prospect {
	return f.of(func(engine.Traits) bool { return true })
}

// Of returns the prospect of one method.
func (f *Forecast) Of(method string) engine.Prospect {
	return f.of(func(t engine.Traits) bool { return t.Name == method })[method]
}

// Auto returns the method that auto stands for.
func (f *Forecast) Auto() string {
	return engine.Fastest(f.of(func(t engine.Traits) bool { return t.Exact }))
}

// Hints returns a line on an exact method and one on the approximate ones, each only if
// it should be much faster than the one named.
func (f *Forecast) Hints(method string) []string {
	hints := f.exactHint(method)
	if results.TraitsOf(method).Exact {
		hints = append(hints, approximateHint(f.all(), method)...)
	}
	return hints
}

// Doubt is the hint on an exact method, if it is sure enough to warn of before a run. An
// approximate method gains with every molecule, so a start says little if reactions make more.
func (f *Forecast) Doubt(method string) []string {
	hint := f.exactHint(method)
	if hint == nil || results.TraitsOf(method).Exact {
		return hint
	}
	_, kinetics, err := network.Open((*network.Sealed)(f.model)).Begin(0, 0)
	if err != nil || slices.ContainsFunc(kinetics.Reactions, multiplies) {
		return nil
	}
	return hint
}

// multiplies reports whether a reaction leaves more molecules than it finds, and uses none up.
func multiplies(r network.Reaction) bool {
	return len(r.Change) > 0 && !slices.ContainsFunc(r.Change, func(t network.Term) bool { return t.Count < 0 })
}

// exactHint is the first of the Hints, or nil. Whoever asks for the rate equations is
// not after what an exact method gives. With a stepped potential no method is exact, and the
// start, when channels are shut, says little of the run.
func (f *Forecast) exactHint(method string) []string {
	if results.TraitsOf(method).Deterministic || f.stepped {
		return nil
	}
	return exactHint(f.of(func(t engine.Traits) bool { return t.Exact || t.Name == method }), method)
}

func exactHint(prospects map[string]engine.Prospect, method string) []string {
	best, own := engine.Fastest(prospects), prospects[method]
	if own.Speed == 0 || prospects[best].Speed < muchFaster*own.Speed {
		return nil
	}
	is, when := "exact", "while the molecules are as few as at the start"
	if own.Exact {
		is, when = "also exact", "on this model"
	}
	return []string{fmt.Sprintf("--method %s is %s, and should be about %s times as fast %s", best, is, human.Digits(prospects[best].Speed/own.Speed, 2), when)}
}

func approximateHint(prospects map[string]engine.Prospect, method string) []string {
	speed := prospects[method].Speed
	least := worthAnError * max(speed, prospects[engine.Fastest(prospects)].Speed)
	var offers []string
	for _, t := range engine.Methods() {
		if p := prospects[t.Name]; !t.Exact && speed > 0 && p.Speed >= least {
			offer := fmt.Sprintf("--method %s should have about %s times the speed", t.Name, human.Digits(p.Speed/speed, 2))
			if t.Deterministic {
				offer += ", with no noise"
			}
			offers = append(offers, offer)
		}
	}
	if offers == nil {
		return nil
	}
	return []string{"if an approximate result will do, " + strings.Join(offers, ", and ")}
}
