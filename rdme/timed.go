package rdme

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// A parameter that varies with time has no value of its own. Wherever it is used
// its definition is put in, down to t and the time courses, until an event sets it.

const timeName = "t"

// following stands among the values for a timed parameter that still varies. So the
// values alone, which a checkpoint has, say what the laws are. Unlike NaN it equals
// itself, and any format holds it.
const following = -math.MaxFloat64

var timeLeaf = &expr.Node{Op: expr.Time}

func readsTime(leaf *expr.Node) bool { return leaf.Op == expr.Time }

// at returns a copy of the values, with the time at which to evaluate them.
func (p *parameters) at(values []float64, time float64) []float64 {
	return append(slices.Clip(values[:len(p.list)]), time)
}

// timeOf returns the time that at gave some values, or 0.
func (p *parameters) timeOf(values []float64) float64 {
	if len(values) > len(p.list) {
		return values[len(p.list)]
	}
	return 0
}

// varies reports whether a leaf of a checked expression varies with time.
func (p *parameters) varies(leaf *expr.Node, values []float64) bool {
	if i, ok := p.index[leaf.Name]; ok && leaf.Op == expr.Name {
		return p.timed[i] && values[i] == following
	}
	return leaf.Op == expr.Time || leaf.Op == expr.Potential || leaf.Op == expr.Name && leaf.Name == timeName && !p.hidesTime
}

func (p *parameters) variesWithTime(n *expr.Node, values []float64) bool {
	return n != nil && (p.varies(n, values) || slices.ContainsFunc(n.Args, func(a *expr.Node) bool { return p.variesWithTime(a, values) }))
}

// variesWithTime reports whether a checked expression does so before any event.
func (c *compiler) variesWithTime(e model.Expr) bool {
	return c.parameters.variesWithTime(e.Node, c.parameters.initial)
}

// unfold returns a checked expression in which only expr.Time and expr.Potential vary.
func (p *parameters) unfold(n *expr.Node, values []float64) *expr.Node {
	if !p.variesWithTime(n, values) {
		return n
	}
	done := map[int]*expr.Node{}
	var replace func(leaf *expr.Node) *expr.Node
	replace = func(leaf *expr.Node) *expr.Node {
		i, named := p.index[leaf.Name]
		switch {
		case !p.varies(leaf, values) || readsPotential(leaf):
			return nil
		case !named:
			return timeLeaf
		case done[i] == nil:
			done[i] = expr.Rewrite(p.list[i].Value.Node, replace)
		}
		return done[i]
	}
	return expr.Rewrite(n, replace)
}

// fold is unfold, with numbers for the other parameters.
func (p *parameters) fold(n *expr.Node, values []float64) *expr.Node {
	return expr.Rewrite(p.unfold(n, values), func(leaf *expr.Node) *expr.Node {
		if i, ok := p.index[leaf.Name]; ok && leaf.Op == expr.Name {
			return expr.Num(values[i])
		}
		return nil
	})
}

// derive returns what a parameter's definition makes of the others' values.
func (p *parameters) derive(i int, values []float64) (float64, error) {
	e, values := p.list[i].Value, values[:len(p.list)]
	if p.timed[i] && p.variesWithTime(e.Node, values) {
		return following, e.At.Wrap(expr.Validate(p.unfold(e.Node, values)))
	}
	return p.value(e, values)
}

// withTimedUses adds to some parameters all that the timed ones among them read.
func (p *parameters) withTimedUses(used []int) []int {
	seen := make([]bool, len(p.list))
	for j := 0; j < len(used); j++ {
		if i := used[j]; p.timed[i] && !seen[i] {
			seen[i], used = true, append(used, p.uses[i]...)
		}
	}
	return used
}

// describeTimed says how a parameter varies, for pnsm check.
func (p *parameters) describeTimed(i int) string {
	if own := p.list[i].Value.Node; own.Op == expr.Mul && p.courses[own.Args[0].Course] != nil {
		return "follows " + filepath.Base(p.courses[own.Args[0].Course].file)
	}
	return "varies with time"
}

// doubtInstants warns of a condition such as t == 5, which holds for no length of time.
func (c *compiler) doubtInstants() {
	var laws []model.Expr
	for _, r := range c.model.Reactions {
		laws = append(laws, r.Rate, r.Propensity)
	}
	for _, k := range c.model.Clamps {
		laws = append(laws, k.Level)
	}
	for _, e := range laws {
		if c.isOwn(e) && c.variesWithTime(e) && testsInstant(c.parameters.unfold(e.Node, c.parameters.initial)) {
			c.warnf(e.At, "== on the time holds for an instant, in which nothing happens; give it a length, as in 5 s <= t < 5.1 s, or add molecules with [[place]]")
		}
	}
}

func testsInstant(n *expr.Node) bool {
	runs := func(a *expr.Node) bool {
		return readsTime(a) || a.Op == expr.Call && (a.Name == "mod" || a.Name == "rem") && readsTime(a.Args[0])
	}
	return n.Op == expr.Equal && slices.ContainsFunc(n.Args, runs) || slices.ContainsFunc(n.Args, testsInstant)
}

// untimely explains why the time, or a parameter that varies with it, means nothing
// in a scope.
func untimely(leaf *expr.Node, in scope, key string, parameter bool) (cause, fix string) {
	cause = "this cannot depend on the time"
	if parameter {
		cause = `this cannot use "` + leaf.Name + `", which varies with time`
	}
	switch {
	case in.time || in.region != nil:
		return `unknown name "` + leaf.Name + `"`, "the time is called " + timeName
	case strings.HasPrefix(key, "currents."):
		return cause, "change it in steps with [[events]], or let a [[clamp]] hold the number of open channels at a level that follows t"
	case strings.HasPrefix(key, "events.set"):
		return cause, `an event gives a fixed value; put the change in the parameter's definition, as in "if(t < 5 s, a, b)", or let the event set a factor in it`
	}
	return cause, "only rate, propensity, concentration, per_voxel and count see the time; change anything else in steps, with [[events]]"
}

// timedLaw is a network.Timed that says where it is written.
type timedLaw struct {
	*expr.Program
	at model.Where
}

func (l *timedLaw) String() string { return l.at.String() }
