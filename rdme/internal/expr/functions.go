package expr

import (
	"maps"
	"math"
	"slices"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/base/portable"
)

// signature says how a function treats dimensions.
type signature uint8

const (
	pureOnly  signature = iota // takes and gives pure numbers
	keeps                      // gives the dimension that its arguments share
	anyToPure                  // takes any dimension
	squareRoot
	cubeRoot
)

// function is a built-in. Either unary or binary is set; a variadic one folds
// binary over its arguments.
type function struct {
	unary     func(float64) float64
	binary    func(a, b float64) float64
	variadic  bool
	cheap     bool
	signature signature
}

var functions = map[string]function{
	"exp":       {unary: portable.Exp},
	"exprel":    {unary: exprel},
	"ln":        {unary: portable.Log},
	"log":       {unary: portable.Log},
	"log10":     {unary: portable.Log10},
	"log2":      {unary: portable.Log2},
	"sin":       {unary: portable.Sin},
	"cos":       {unary: portable.Cos},
	"tan":       {unary: portable.Tan},
	"asin":      {unary: portable.Asin},
	"acos":      {unary: portable.Acos},
	"atan":      {unary: portable.Atan},
	"sinh":      {unary: portable.Sinh},
	"cosh":      {unary: portable.Cosh},
	"tanh":      {unary: portable.Tanh},
	"factorial": {unary: factorial},
	"cbrt":      {unary: portable.Cbrt, signature: cubeRoot},
	"sqrt":      {unary: math.Sqrt, cheap: true, signature: squareRoot},
	"abs":       {unary: math.Abs, cheap: true, signature: keeps},
	"floor":     {unary: math.Floor, cheap: true, signature: keeps},
	"ceil":      {unary: math.Ceil, cheap: true, signature: keeps},
	"round":     {unary: math.Round, cheap: true, signature: keeps},
	"trunc":     {unary: math.Trunc, cheap: true, signature: keeps},
	"sign":      {unary: sign, cheap: true, signature: anyToPure},
	"min":       {binary: func(a, b float64) float64 { return min(a, b) }, variadic: true, cheap: true, signature: keeps},
	"max":       {binary: func(a, b float64) float64 { return max(a, b) }, variadic: true, cheap: true, signature: keeps},
	"mod":       {binary: floorMod, signature: keeps},
	"rem":       {binary: math.Mod, signature: keeps}, // exact, hence portable
	"pow":       {binary: power},
}

// Arity returns how many arguments a built-in function takes.
func Arity(name string) (least, most int, ok bool) {
	f, ok := functions[name]
	switch {
	case f.variadic:
		return 1, MaxNodes, ok
	case f.binary != nil:
		return 2, 2, ok
	}
	return 1, 1, ok
}

func unknownFunction(name string) error {
	known := append(slices.Sorted(maps.Keys(functions)), "if", "conc", "neighbours")
	fix := "the functions are " + strings.Join(known, ", ") + "; write a product with *"
	if strings.HasPrefix(strings.ToLower(name), "conc") {
		fix = "the concentration of A is conc(A)"
	} else if near := input.Nearest(name, known); near != "" {
		fix = "did you mean " + near + "?"
	}
	return errorf(fix, "unknown function %q", name)
}

func factorial(x float64) float64 {
	if x < 0 || x != math.Floor(x) {
		return math.NaN()
	}
	f := 1.0
	for i := 2.0; i <= min(x, 171); i++ { // 171! overflows
		f *= i
	}
	return f
}

func sign(x float64) float64 {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return x
}

// floorMod returns the remainder that has the sign of b.
func floorMod(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

// power multiplies out the exponents that rate laws mostly have.
func power(x, y float64) float64 {
	switch y {
	case 1:
		return x
	case 2:
		return x * x
	case 3:
		return x * x * x
	case 4:
		return (x * x) * (x * x)
	}
	return portable.Pow(x, y)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// operators gives each operator as a function. The conversion of the product
// keeps a compiler from fusing it with a sum that it feeds.
var operators = [...]function{
	Neg:          {cheap: true, unary: func(a float64) float64 { return -a }},
	Not:          {cheap: true, unary: func(a float64) float64 { return truth(a == 0) }},
	Add:          {cheap: true, binary: func(a, b float64) float64 { return a + b }},
	Sub:          {cheap: true, binary: func(a, b float64) float64 { return a - b }},
	Mul:          {cheap: true, binary: func(a, b float64) float64 { return float64(a * b) }},
	Div:          {cheap: true, binary: func(a, b float64) float64 { return a / b }},
	Pow:          {binary: power},
	Less:         {cheap: true, binary: func(a, b float64) float64 { return truth(a < b) }},
	LessEqual:    {cheap: true, binary: func(a, b float64) float64 { return truth(a <= b) }},
	Greater:      {cheap: true, binary: func(a, b float64) float64 { return truth(a > b) }},
	GreaterEqual: {cheap: true, binary: func(a, b float64) float64 { return truth(a >= b) }},
	Equal:        {cheap: true, binary: func(a, b float64) float64 { return truth(a == b) }},
	NotEqual:     {cheap: true, binary: func(a, b float64) float64 { return truth(a != b) }},
	And:          {cheap: true, binary: func(a, b float64) float64 { return truth(a != 0 && b != 0) }},
	Or:           {cheap: true, binary: func(a, b float64) float64 { return truth(a != 0 || b != 0) }},
	Xor:          {cheap: true, binary: func(a, b float64) float64 { return truth((a != 0) != (b != 0)) }},
}

// function returns what a node other than a leaf or a Piecewise computes.
func (n *Node) function() function {
	if n.Course != nil {
		return function{unary: n.Course.at}
	}
	if n.Op == Call {
		return functions[n.Name]
	}
	return operators[n.Op]
}
