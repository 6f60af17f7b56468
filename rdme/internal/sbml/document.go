package sbml

import (
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// Document is a checked SBML model, in the file's own units.
type Document struct {
	// Continuous asks for the equations as they are written, for real amounts. It must
	// be set before Translate.
	Continuous bool

	level     int
	model     *element
	functions map[string]*element
	units     map[string]*element
	terms     int     // MathML elements expanded so far
	mostTerms int     // where terms must stop within the current formula
	time      float64 // seconds in the file's unit of time

	symbols   map[string]*symbol
	order     []*symbol // all symbols, in the file's order
	reactions []*reaction
	events    []*event
	warnings  []string
	byEditor  bool   // the Spatial Model Editor wrote the file
	space     *space // nil without the spatial package
}

type kind uint8

const (
	parameterKind kind = iota
	compartmentKind
	speciesKind
	reactionKind      // its value is the reaction's rate
	stoichiometryKind // the id of a species reference
)

// symbol is anything that a formula can name.
type symbol struct {
	id     string // a local parameter's is "reaction.parameter"
	at     model.Where
	kind   kind
	source *element
	// start is the value at time 0 and rule the value at all times. Either may
	// be nil.
	start, rule *expr.Node
	// rate is the formula of a rate rule, or nil.
	rate          *expr.Node
	rateAt        model.Where
	hasAssignment bool // start comes from an initial assignment
	constant      bool
	assigned      bool // by some event or, unless it is a species, by a rate rule
	// uneven says that start varies in space, and that nothing changes it. wasSet says
	// that the user gave it.
	uneven, wasSet bool
	unit           measure // of a compartment's size or a species' amount

	dimension int // of a compartment

	// The rest describes a species.
	home *symbol
	// factor is its conversion factor, or nil.
	factor *symbol
	// isAmount says that formulas see an amount, and startIsAmount that start
	// is one. Otherwise they are concentrations.
	isAmount, startIsAmount bool
	boundary                bool
	// written is the starting value that the file gives as a plain number, or 0.
	written float64
}

// changes reports whether reactions or a rate rule may change a species.
func (s *symbol) changes() bool { return !s.boundary && !s.constant || s.rate != nil }

// computed reports whether s is a formula, and not a value that a model holds.
func (s *symbol) computed() bool { return s.rule != nil || s.uneven }

type reaction struct {
	*symbol
	reversible          bool
	reactants, products []participant
	compartment         *symbol // nil if not given
	choice              *choice // nil if the user has made none
	local               bool    // the law is a rate per unit of the compartment's size
	ruled               *symbol // the species whose rate rule this stands for, or nil
}

type participant struct {
	species *symbol
	count   *expr.Node
	at      model.Where
}

type event struct {
	at                       model.Where
	trigger, delay, priority *expr.Node
	initial, persistent      bool
	early                    bool // values are computed at the trigger, not after the delay
	targets                  []*symbol
	values                   []*expr.Node
}
