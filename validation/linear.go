package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pnsm/internal/base/network"
)

// Where no reaction has two reactants, the rate equations are exact for the mean.

// linearLine has a nucleus and a cytosol on a line of equal elements. A transcript N is made
// in the one, crosses to be C in the other, and there makes a protein P that goes everywhere.
// The equations are written out here for the nodes, each of which has half of each element
// beside it. The node between the compartments holds both N and C.
func linearLine(l *lab) (rows []row, err error) {
	const (
		h, border, last, until   = 0.25, 4, 12, 1.0
		made, out, back          = 1e6, 3.0, 0.5
		translation, decay, slow = 4.0, 1.5, 0.3
	)
	var nodes, elements strings.Builder
	for i := range last + 1 {
		fmt.Fprintln(&nodes, i+1, h*float64(i), 0, 0)
		if i > 0 {
			group := 1 + min((i-1)/border, 1)
			fmt.Fprintln(&elements, i, 1, 2, group, group, i, i+1)
		}
	}
	mesh := fmt.Sprintf("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 1 \"nucleus\"\n1 2 \"cytosol\"\n$EndPhysicalNames\n"+
		"$Nodes\n%d\n%s$EndNodes\n$Elements\n%d\n%s$EndElements\n", last+1, &nodes, last, &elements)
	if err := os.WriteFile(filepath.Join(l.scratch, "line.msh"), []byte(mesh), 0o666); err != nil {
		return nil, err
	}
	t, err := l.start(0, `mesh = { file = "line.msh", unit = "um" }
		species = { N = { diffusion = %v, in = "nucleus" }, C = { diffusion = %[1]v, in = "cytosol" }, P.diffusion = %v }
		reactions = [{ equation = "0 -> N", rate = %v }, { equation = "N <-> C", rate = "%v um/s", reverse = "%v um/s", in = "nucleus|cytosol" },
			{ equation = "C -> C + P", rate = %v }, { equation = "C -> 0", rate = %v }]`, diffusion, slow, made, out, back, translation, decay)
	if err != nil {
		return nil, err
	}
	const n, c, p = 0, 1, 2
	spans, constants := [3][2]int{{0, border}, {border, last}, {0, last}}, [3]float64{diffusion, diffusion, slow}
	concentration := func(y []float64, node, s int) float64 {
		if slices.Contains(spans[s][:], node) {
			return y[3*node+s] / (h / 2)
		}
		return y[3*node+s] / h
	}
	exact := equations(func(y, slopes []float64) {
		move := func(from, to int, flow float64) { slopes[from], slopes[to] = slopes[from]-flow, slopes[to]+flow }
		for s, span := range spans {
			for i := span[0]; i < span[1]; i++ {
				move(3*i+s, 3*(i+1)+s, constants[s]*(concentration(y, i, s)-concentration(y, i+1, s))/h)
			}
		}
		move(3*border+n, 3*border+c, out*concentration(y, border, n)-back*concentration(y, border, c))
		for i := range border {
			slopes[3*i+n] += made * h / 2
			slopes[3*(i+1)+n] += made * h / 2
		}
		for i := range last + 1 {
			slopes[3*i+p] += translation * y[3*i+c]
			slopes[3*i+c] -= decay * y[3*i+c]
		}
	}).solve(make([]float64, 3*(last+1)), until, 10_000)
	for _, part := range []struct {
		what              string
		species, from, to int
	}{
		{"transcripts in the nucleus", n, 0, last},
		{"transcripts in the cytosol", c, 0, last},
		{"protein in the first half of the nucleus", p, 0, border / 2},
	} {
		r := row{quantity: part.what + ", in thousands"}
		var measured sample
		for i := part.from; i <= part.to; i++ {
			r.exact += exact[3*i+part.species] / 1000
		}
		err = t.repeat(replicates, until, func() {
			sum := 0.0
			for i := part.from; i <= part.to; i++ {
				sum += t.count(i, part.species) / 1000
			}
			measured.add(sum, 1)
		})
		if err != nil {
			return nil, err
		}
		r.measured = measured.estimate()
		rows = append(rows, r)
	}
	return rows, nil
}

// linearCell runs the example of a cell from an image, with a nucleus, a cytosol and a membrane.
// Each molecule is a Markov chain of its own, whose rates here are pnsm's, so this judges only
// how a method follows them.
func linearCell(l *lab) (rows []row, err error) {
	const until = 5.0
	t, err := l.example("cell.toml", nil)
	if err != nil {
		return nil, err
	}
	start, k, err := t.net.BeginExpected()
	if err != nil {
		return nil, err
	}
	if err := t.advance(until); err != nil {
		return nil, err
	}
	exact, molecules := make([]float64, len(t.net.Species)), 0.0
	for i, amount := range chainOf(t.net, k).after(start.Amounts, until) {
		exact[i%len(exact)] += amount
		molecules += amount
	}
	for s, total := range t.Totals() {
		share := exact[s] / molecules
		rows = append(rows, row{quantity: fmt.Sprintf("share that is %s at %g s", t.net.Species[s], until), exact: share, measured: fraction(total, molecules, share)})
	}
	return rows, nil
}

// chain lists the transitions of one molecule, between indices of the amounts.
type chain []transition

type transition struct {
	from, to int
	rate     float64
}

// chainOf takes a network each of whose reactions turns one molecule into one other.
func chainOf(n *network.Network, k *network.Kinetics) (c chain) {
	species := len(n.Species)
	for v := range n.Voxels() {
		for s, d := range k.Diffusion {
			for i, u := range d.Operator.Row(int32(v)) {
				c = append(c, transition{v*species + s, int(u)*species + s, d.Scale * d.Operator.Rates(int32(v))[i]})
			}
		}
		for _, r := range k.Reactions {
			product := r.Change[slices.IndexFunc(r.Change, func(t network.Term) bool { return t.Count > 0 })]
			if rate := r.Rate * k.Columns[r.Column][v]; rate > 0 {
				c = append(c, transition{v*species + r.Reactants[0].Species, v*species + product.Species, rate})
			}
		}
	}
	return c
}

// after returns the mean amounts at a time, by uniformisation: a sum over the number of ticks
// of a Poisson clock that is as fast as any state is left. It has no error but rounding.
func (c chain) after(start []float64, time float64) []float64 {
	leaving := make([]float64, len(start))
	for _, t := range c {
		leaving[t.from] += t.rate
	}
	fastest := slices.Max(leaving)
	ticks := fastest * time
	now, next, sum := slices.Clone(start), make([]float64, len(start)), make([]float64, len(start))
	for n := 0.0; n < ticks+10*math.Sqrt(ticks)+10; n++ {
		factorial, _ := math.Lgamma(n + 1)
		chance := math.Exp(n*math.Log(ticks) - ticks - factorial)
		for i, amount := range now {
			sum[i] += chance * amount
			next[i] = amount * (1 - leaving[i]/fastest)
		}
		for _, t := range c {
			next[t.to] += now[t.from] * t.rate / fastest
		}
		now, next = next, now
	}
	return sum
}
