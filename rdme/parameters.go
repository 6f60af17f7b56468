package rdme

import (
	"maps"
	"slices"
	"strings"

	"pnsm/internal/base/network"
	"pnsm/internal/base/option"
	"pnsm/internal/base/units"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// parameters is the model's named quantities, with how they derive from each
// other. A slice of values has one for each, in the order of list. It may
// have a time after them: see at.
type parameters struct {
	list  []model.Parameter
	index map[string]int
	// uses has the parameters that each one is computed from, and order all of
	// them with each after those that it uses.
	uses    [][]int
	order   []int
	kinds   []expr.Kind
	initial []float64
	// changedBy has an event that changes the parameter, directly or not.
	changedBy []*model.Event
	// timed says that a parameter's definition reads the time, directly or not.
	timed []bool
	// own is how many of list are the file's. V may follow them: see potential.go. electric
	// says that a parameter reads it, and resting is its value at the start if it is live.
	own      int
	electric []bool
	resting  float64
	// hidesTime says that a species or a field is called t.
	hidesTime bool
	// courses has the time courses that were read, by the table that they became.
	courses map[*expr.Course]*timeCourse
}

func (p *parameters) names() []string {
	names := make([]string, len(p.list))
	for i := range p.list {
		names[i] = p.list[i].Name
	}
	return names
}

func (p *parameters) isName(name string) bool {
	_, ok := p.index[name]
	return ok
}

// settable resolves the name of a parameter that is to be set.
func (c *compiler) settable(name string, at model.Where) (int, error) {
	p := &c.parameters
	i, ok := p.index[name]
	if _, species := c.species[name]; species && !ok {
		return 0, at.Errorf("add molecules with [[place]], whose amount and time may be parameters", "%q is a species, and only parameters can be set", name)
	}
	if ok && i >= p.own {
		return 0, at.Errorf(`to clamp it, write hold = "V_hold" under [voltage], and set that parameter`, "%s is the membrane potential, and only parameters can be set", name)
	}
	if !ok {
		return 0, at.Errorf(model.Suggest(name, p.names(), "parameters"), "unknown parameter %q", name)
	}
	return i, nil
}

// usedBy returns the parameters that an expression reads.
func (p *parameters) usedBy(e model.Expr) (used []int) {
	for _, leaf := range expr.Leaves(e.Node) {
		if i, ok := p.index[leaf.Name]; ok && leaf.Op == expr.Name {
			used = append(used, i)
		}
	}
	return used
}

// value computes a checked quantity.
func (p *parameters) value(e model.Expr, values []float64) (float64, error) {
	v, err := expr.Eval(p.unfold(e.Node, values), func(leaf *expr.Node) (float64, error) {
		if leaf.Op == expr.Time {
			return p.timeOf(values), nil
		}
		if leaf.Op == expr.Potential {
			return p.resting, nil
		}
		return values[p.index[leaf.Name]], nil
	})
	if err == nil && !finite(v) && expr.Exponents(e.Node) != nil {
		err = e.At.Errorf("look for a division by 0; "+useExprel, "the value is %g", v)
	}
	if err == nil && !finite(v) {
		err = e.At.Errorf("look for a division by 0, an overflow, or a root or logarithm of a negative number", "the value is %g", v)
	}
	return v, e.At.Wrap(err)
}

// amount computes a checked quantity that cannot be negative.
func (p *parameters) amount(e model.Expr, what string, values []float64) (float64, error) {
	v, err := p.value(e, values)
	if err == nil && v < 0 {
		err = e.At.Errorf("make it 0 or more", "%s is negative: %g", what, v)
	}
	return v, err
}

// requireSteady refuses an expression that is read once but looks as if it
// would follow an event.
func (p *parameters) requireSteady(e model.Expr, what string) error {
	for _, i := range p.usedBy(e) {
		if event := p.changedBy[i]; event != nil {
			return e.At.Errorf("use a parameter that no event changes",
				"%s is fixed for the whole run, but uses %q, which the event on line %d changes", what, p.list[i].Name, event.At.Line)
		}
	}
	return nil
}

func (c *compiler) compileParameters() error {
	p := &c.parameters
	p.list, p.index = slices.Clone(c.model.Parameters), map[string]int{}
	c.declarePotential()
	for i := range p.list {
		p.index[p.list[i].Name] = i
	}
	if err := c.readCourses(); err != nil {
		return err
	}
	// The file's own values come first, so that an override cannot hide their faults
	// and has their dimensions to go by.
	declared := make([]*expr.Kind, len(p.list))
	if err := c.evaluateParameters(declared); err != nil {
		return err
	}
	if len(c.options.Set) > 0 {
		if err := c.override(declared); err != nil {
			return err
		}
		if err := c.evaluateParameters(declared); err != nil {
			return err
		}
	}
	if err := c.checkEvents(declared); err != nil {
		return err
	}
	c.describeParameters()
	return nil
}

func (c *compiler) describeParameters() {
	p := &c.parameters
	c.net.Parameters = nil
	for i := range p.own {
		described := network.Parameter{Name: p.list[i].Name, Value: p.initial[i]}
		if p.timed[i] {
			described.Value, _ = p.value(p.list[i].Value, p.initial)
			described.Varies = p.describeTimed(i)
		}
		if c.isLive(p.list[i].Value) {
			described.Varies = "varies with V"
		}
		if !finite(described.Value) { // as 1/t is, which a law may yet tame
			described.Value = 0
		}
		if p.kinds[i].Stated {
			described.Unit = p.kinds[i].Dimension.String()
			described.Molar = p.kinds[i].Dimension.Molar(described.Value, 6)
		}
		c.net.Parameters = append(c.net.Parameters, described)
	}
}

// evaluateParameters finds every parameter's kind and value at the start. One
// that has a declared kind must fit it, and takes it.
func (c *compiler) evaluateParameters(declared []*expr.Kind) error {
	p := &c.parameters
	if err := p.sort(); err != nil {
		return err
	}
	p.kinds, p.initial = make([]expr.Kind, len(p.list)), make([]float64, len(p.list))
	p.timed, p.electric = make([]bool, len(p.list)), make([]bool, len(p.list))
	for _, i := range p.order {
		p.electric[i] = i >= p.own || c.usesPotential(p.list[i].Value)
		if p.electric[i] {
			p.list[i].Value.Node = expr.WithLimits(p.list[i].Value.Node)
		}
		e := p.list[i].Value
		k, err := c.kind(e, scope{time: true})
		if i >= p.own {
			k, err = c.potentialKind(e)
		}
		if d := declared[i]; err == nil && d != nil {
			err, k = c.fit(e, k, p.list[i].Name, d.Dimension), *d
		}
		if err != nil {
			return err
		}
		if p.list[i].Initial && e.At.File == "" && p.variesWithTime(e.Node, p.initial) {
			return e.At.Errorf("define it under [parameters] in a model file that names the SBML file",
				"%s is the SBML file's, so this would only give its value at the start", p.list[i].Name)
		}
		p.kinds[i], p.timed[i] = k, !p.list[i].Initial && p.variesWithTime(e.Node, p.initial)
		p.initial[i], err = p.derive(i, p.initial)
		if err != nil {
			return err
		}
	}
	return nil
}

// sort fills uses and order, or finds a parameter that is defined by itself.
func (p *parameters) sort() error {
	p.uses, p.order = make([][]int, len(p.list)), nil
	done, open := make([]bool, len(p.list)), make([]bool, len(p.list))
	var path []string
	var visit func(i int) error
	visit = func(i int) error {
		if done[i] {
			return nil
		}
		name, value := p.list[i].Name, p.list[i].Value
		path = append(path, name)
		if open[i] {
			return value.At.Errorf("give one of them a value of its own", "%q is defined by itself: %s",
				name, strings.Join(path[slices.Index(path, name):], " uses "))
		}
		open[i], p.uses[i] = true, p.usedBy(value)
		for _, j := range p.uses[i] {
			if err := visit(j); err != nil {
				return err
			}
		}
		done[i], path, p.order = true, path[:len(path)-1], append(p.order, i)
		return nil
	}
	for i := range p.list {
		if err := visit(i); err != nil {
			return err
		}
	}
	return nil
}

// override applies Options.Set. A parameter with a unit keeps its dimension.
func (c *compiler) override(declared []*expr.Kind) error {
	p := &c.parameters
	for _, name := range slices.Sorted(maps.Keys(c.options.Set)) {
		at := model.AtOption(option.Set(name))
		i, err := c.settable(name, at)
		if err != nil {
			return err
		}
		e, err := c.parseOverride(i, c.options.Set[name], at)
		if err != nil {
			return err
		}
		if k := p.kinds[i]; k.Stated && !k.Loose {
			declared[i] = &k
		}
		c.doubtBareOverride(p.list[i], e)
		p.list[i].Value = e
	}
	return nil
}

// doubtBareOverride warns where a bare number replaces one in other units than
// the base ones: K=300 for K = "200 nM" is not 300 nM.
func (c *compiler) doubtBareOverride(old model.Parameter, e model.Expr) {
	was, now := old.Value.Node, e.Node
	if was.Op == expr.Mul && c.parameters.courses[was.Args[0].Course] != nil {
		was = was.Args[1] // a time course's unit
	}
	if was.Op != expr.Number || was.Unit == nil || now.Op != expr.Number || now.Unit != nil || now.Value == 0 {
		return
	}
	if u, _ := units.Scan(" "+was.Name, nil); !u.IsBase() {
		c.warnf(e.At, "the bare number means %g %s, although the model gives %s in %s; write \"%g %s\" if that is meant",
			now.Value, was.Unit, old.Name, was.Name, now.Value, was.Name)
	}
}

// checkEvents checks what the events set, and fills changedBy.
func (c *compiler) checkEvents(declared []*expr.Kind) error {
	p := &c.parameters
	p.changedBy = make([]*model.Event, len(p.list))
	// A bare parameter takes the unit that an event gives it, so that its uses
	// are checked against that. Each further round follows one such gain.
	for gained := true; gained; {
		gained = false
		for e := range c.model.Events {
			for _, set := range c.model.Events[e].Set {
				i, err := c.settable(set.Name, set.Value.At)
				if err != nil {
					return err
				}
				p.changedBy[i] = &c.model.Events[e]
				c.doubtBareOverride(p.list[i], set.Value)
				k, err := c.kind(set.Value, scope{})
				switch {
				case err != nil:
				case !p.kinds[i].Loose:
					err = c.fit(set.Value, k, set.Name, p.kinds[i].Dimension)
				case !k.Loose:
					declared[i], gained = &k, true
				}
				if err != nil {
					return err
				}
			}
		}
		if gained {
			if err := c.evaluateParameters(declared); err != nil {
				return err
			}
		}
	}
	for _, i := range p.order {
		for _, j := range p.uses[i] {
			if p.changedBy[i] == nil && !p.list[i].Initial {
				p.changedBy[i] = p.changedBy[j]
			}
		}
	}
	return nil
}
