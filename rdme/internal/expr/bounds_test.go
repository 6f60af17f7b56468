package expr

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomTree uses every operator and function, on the inputs a and b.
func randomTree(r *rand.Rand, depth int) *Node {
	if depth == 0 || r.IntN(5) == 0 {
		if r.IntN(2) == 0 {
			return &Node{Op: Name, Name: string(rune('a' + r.IntN(2)))}
		}
		return &Node{Op: Number, Value: float64(r.IntN(13)-4) / 2}
	}
	n, arity := &Node{Op: Op(r.IntN(len(operators)))}, 2
	switch {
	case r.IntN(8) == 0:
		n.Op, arity = Piecewise, 3+r.IntN(3)
	case operators[n.Op].unary != nil:
		arity = 1
	case operators[n.Op].binary == nil:
		names := slices.Sorted(maps.Keys(functions))
		n.Op, n.Name = Call, names[r.IntN(len(names))]
		arity, _, _ = Arity(n.Name)
		if functions[n.Name].variadic {
			arity = 3
		}
	}
	for range arity {
		n.Args = append(n.Args, randomTree(r, depth-1))
	}
	return n
}

func TestBoundsHoldEveryValue(t *testing.T) {
	r, known := rand.New(rand.NewPCG(1, 1)), 0
	const trees = 20_000
	for range trees {
		tree := randomTree(r, 1+r.IntN(4))
		p, err := Compile(tree, func(leaf *Node) (Binding, error) { return Input(int(leaf.Name[0] - 'a')), nil })
		if err != nil {
			t.Fatal(err)
		}
		low := []float64{float64(r.IntN(3)), float64(r.IntN(3))}
		high := []float64{low[0] + float64(r.IntN(6)), low[1] + float64(r.IntN(6))}
		least, most := p.Bounds(low, high)
		if math.IsNaN(least) && math.IsNaN(most) {
			continue
		}
		known++
		for a := low[0]; a <= high[0]; a += 0.5 {
			for b := low[1]; b <= high[1]; b += 0.5 {
				if x := p.Eval([]float64{a, b}); !(least <= x && x <= most) {
					t.Fatalf("%v is %v at a = %v and b = %v, outside [%v, %v]", tree, x, a, b, least, most)
				}
			}
		}
	}
	if known < trees*3/4 {
		t.Errorf("only %d of %d expressions were bounded", known, trees)
	}
}

// ofTime compiles an expression in t. lines and steps are time courses.
func ofTime(t *testing.T, text string) *Program {
	t.Helper()
	n, err := Parse(text, func(name string) bool { return name == "t" })
	if err != nil {
		t.Fatal(err)
	}
	times, values := []float64{0, 1, 1.5, 4, 6}, []float64{2, 7, -1, -1, 3}
	n = Substitute(n, map[string]*Node{
		"lines": Follow(NewCourse(times, values, false), Var("t")), "steps": Follow(NewCourse(times, values, true), Var("t"))})
	p, err := Compile(n, func(*Node) (Binding, error) { return Input(0), nil })
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestBoundsAreExactForOneUseOfTheTime(t *testing.T) {
	for _, c := range []struct {
		text                  string
		from, to, least, most float64
	}{
		{"sin(t)", 0.5, 1, math.Sin(0.5), math.Sin(1)},
		{"sin(t)", 1, 2, math.Sin(1), 1},
		{"sin(t)", 0, 4, math.Sin(4), 1},
		{"cos(t)", 0, 1, math.Cos(1), 1},
		{"cos(t)", 3, 4, -1, math.Cos(4)},
		{"cos(t)", 0, 1e308, -1, 1},
		{"tan(t)", 2, 4, math.Tan(2), math.Tan(4)},
		{"mod(t, 2)", 4, 5.5, 0, 1.5},
		{"mod(t - 9, 2)", 0.25, 0.5, 1.25, 1.5},
		{"mod(t, 2) < 1", 7, 7.9, 0, 0},
		{"rem(t - 9, 2)", 0.25, 0.5, -0.75, -0.5},
		{"floor(t) == 3", 4, 9, 0, 0},
		{"(t - 2)^3", 1, 4, -1, 8},
		{"factorial(floor(t))", 2.5, 4.5, 2, 24},
		{"1 / (1 + exp(1000 * (5 - t)))", 0, 5, 0, 0.5},
		{"exp(-t * t)", 0, 1e308, 0, 1},
		{"1 / (1 + (2 / t)^2.5)", 0, 2, 0, 0.5},
		{"sqrt(1 - exp(-t))", 0, 1e3, 0, 1},
		{"sqrt(1 + sin(t))", 4, 7, 0, math.Sqrt(1 + math.Sin(7))},
		{"lines", 0.2, 0.4, 3, 4},
		{"lines", 0.8, 1.25, 3, 7},
		{"lines", 5, 1e308, 1, 3},
		{"steps", 0, 0.99, 2, 2},
		{"steps", 0.5, 1, 2, 7},
		{"steps", 1.5, 5.9, -1, -1},
	} {
		least, most := ofTime(t, c.text).Bounds([]float64{c.from}, []float64{c.to})
		if !(math.Abs(least-c.least) < 1e-10 && math.Abs(most-c.most) < 1e-10) {
			t.Errorf("%s from %g to %g is within [%g, %g], want [%g, %g]", c.text, c.from, c.to, least, most, c.least, c.most)
		}
	}
	for _, text := range []string{"1 / (t - 1.5)", "1 / (t - 1)", "tan(t)", "sqrt(t - 1.5)", "(t - 1.5)^-3", "mod(1, t - 1.5)", "0 * exp(500 * t)"} {
		if least, most := ofTime(t, text).Bounds([]float64{1}, []float64{2}); !math.IsNaN(least) || !math.IsNaN(most) {
			t.Errorf("%s from 1 to 2 is within [%g, %g], want NaN", text, least, most)
		}
	}
}

// Whole numbers and halves meet the steps and the poles, and the other times all
// that lies between them.
func TestBoundsInTimeHoldAndCloseIn(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	leaves := map[string]*Node{"a": New(Sub, Var("t"), Num(3)), "b": Follow(NewCourse([]float64{0, 2, 3, 7}, []float64{1, -2, 0, 4}, false), Var("t"))}
	tried := 0
	for range 20_000 {
		tree := Substitute(randomTree(r, 1+r.IntN(4)), leaves)
		p, _ := Compile(tree, func(*Node) (Binding, error) { return Input(0), nil })
		from := float64(r.IntN(12))/2 + float64(r.IntN(2))*r.Float64()
		to := from + float64(r.IntN(8))/2
		least, most := p.Bounds([]float64{from}, []float64{to})
		for i := range 17 {
			at := min(to, from+(to-from)*float64(i)/16)
			if x := p.Eval([]float64{at}); !math.IsNaN(least) && !(least <= x && x <= most) {
				t.Fatalf("%s is %v at %v, outside [%v, %v] from %v to %v", Key(tree), x, at, least, most, from, to)
			}
		}
		tree = lagged(r, tree)
		p, _ = Compile(tree, func(*Node) (Binding, error) { return Input(0), nil })
		if at := 6 * r.Float64(); isTame(tree, at) {
			tried++
			if least, most := p.Bounds([]float64{at}, []float64{at + 1e-13}); !(most-least <= 1e-4) {
				t.Errorf("just after %v, %s is within [%v, %v]", at, Key(tree), least, most)
			}
		}
	}
	if tried < 10_000 {
		t.Errorf("only %d expressions were tame", tried)
	}
}

// isTame reports whether every part of an expression has a moderate value at a time. None may
// be nearer to a whole number than the bounds' allowance for rounding, since that is across a step.
func isTame(n *Node, time float64) bool {
	x, _ := Eval(n, func(*Node) (float64, error) { return time, nil })
	gap := math.Abs(x - math.Round(x))
	atStep := gap > 0 && gap < 1e-12*math.Abs(x)
	return math.Abs(x) < 1e3 && !atStep && !slices.ContainsFunc(n.Args, func(a *Node) bool { return !isTame(a, time) })
}

// lagged gives each use of the time a lag of its own, or t < t would be a step everywhere.
func lagged(r *rand.Rand, n *Node) *Node {
	if n.Op == Name {
		return New(Add, n, Num(r.Float64()/2))
	}
	copied := *n
	copied.Args = nil
	for _, a := range n.Args {
		copied.Args = append(copied.Args, lagged(r, a))
	}
	return &copied
}
