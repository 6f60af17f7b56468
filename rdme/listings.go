package rdme

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/rdme/internal/expr"
	"pnsm/rdme/internal/model"
)

// listedLength bounds an expression in a listing. One from SBML can fill pages.
const listedLength = 600

// listings is network.Description.Listings.
func (c *compiler) listings() []network.Listing {
	m := c.model
	all := []network.Listing{
		listing("Reactions", []string{"name", "equation", "law", "in", network.AtStart}, len(c.reactions), c.listReaction),
		listing(network.ParametersTitle, []string{"name", "definition", network.AtStart}, len(c.net.Parameters), c.listParameter),
		listing("Species", []string{"name", "in", "diffusion", "velocity"}, len(m.Species), c.listSpecies),
		listing("Currents", []string{"name", "definition"}, len(c.conductor.currents), c.listCurrent),
		listing("Placements", []string{"species", "amount", "in", "time"}, len(m.Placements), c.listPlacement),
		listing("Clamps", []string{"species", "level", "in", "from", "until"}, len(m.Clamps), c.listClamp),
		listing("Events", []string{"time", "sets"}, len(m.Events), c.listEvent),
		listing("Regions", []string{"name", "definition", network.AtStart}, len(c.net.Regions), c.listRegion),
		{Title: "Sources", Head: []string{"of", "from"}, Rows: c.listSources()},
	}
	return slices.DeleteFunc(all, func(l network.Listing) bool { return len(l.Rows) == 0 })
}

func listing(title string, head []string, rows int, row func(int) []string) network.Listing {
	l := network.Listing{Title: title, Head: head}
	for i := range rows {
		l.Rows = append(l.Rows, row(i))
	}
	return l
}

// written returns expressions as a model file would have them, without those that were left out.
func written(list ...model.Expr) string {
	var texts []string
	for _, e := range list {
		if e.Given() {
			texts = append(texts, expr.Format(e.Node, listedLength))
		}
	}
	return strings.Join(texts, ", ")
}

// after returns a label and a text, or nothing if there is no text.
func after(label, text string) string {
	if text == "" {
		return ""
	}
	return label + text
}

func writtenPlace(in []model.Ref, where model.Expr) string {
	return strings.TrimSpace(nameOf(in) + after(" where ", written(where)))
}

func writtenAmount(amount model.Expr, m model.Measure) string {
	return [...]string{model.Count: "count ", model.Concentration: "concentration ", model.PerVoxel: "in each voxel "}[m] + written(amount)
}

func writtenSide(terms []model.Term) string {
	var texts []string
	for _, t := range terms {
		texts = append(texts, strings.TrimPrefix(fmt.Sprint(t.Count, " ", t.Species), "1 "))
	}
	return cmp.Or(strings.Join(texts, " + "), "∅")
}

func (c *compiler) listReaction(i int) []string {
	r := c.reactions[i].source
	name := r.Name
	if strings.Contains(name, "->") { // one without a name goes by its equation
		name = ""
	}
	law := after("rate ", written(r.Rate)) + after("propensity ", written(r.Propensity)) + after(", delay ", written(r.Delay))
	return []string{name, writtenSide(r.Reactants) + " → " + writtenSide(r.Products), law, cmp.Or(nameOf(r.In), c.reactions[i].region.name), c.net.Laws[i]}
}

func (c *compiler) listParameter(i int) []string {
	p := c.net.Parameters[i]
	definition := written(c.parameters.list[i].Value)
	if c.parameters.list[i].Course != nil && strings.HasPrefix(p.Varies, "follows") {
		definition = p.Varies
	}
	value := strings.TrimSpace(human.Digits(p.Value, 6) + " " + p.Unit)
	if p.Molar != "" {
		value += " (" + p.Molar + ")"
	}
	return []string{p.Name, definition, value}
}

func (c *compiler) listSpecies(i int) []string {
	s := c.model.Species[i]
	var diffusion []string
	for _, d := range s.Diffusion {
		diffusion = append(diffusion, written(d.Value)+after(" in ", d.Region.Name))
	}
	return []string{s.Name, cmp.Or(c.net.Homes[i].Name, "everywhere"), strings.Join(diffusion, "; "), written(s.Velocity...)}
}

func (c *compiler) listCurrent(i int) []string {
	label := c.net.Conductor.Currents[i]
	return []string{label.Name, label.Text}
}

func (c *compiler) listPlacement(i int) []string {
	p := c.model.Placements[i]
	amount := writtenAmount(p.Amount, p.Measure)
	if p.Set {
		amount += ", in place of what is there"
	}
	if p.Default && c.net.Sources.SBML != "" {
		amount += ", unless the model file places it at the start"
	}
	return []string{p.Species.Name, amount, strings.TrimSpace(writtenPlace(p.In, p.Where) + after(" near ", written(p.Near...))), written(p.Time)}
}

func (c *compiler) listClamp(i int) []string {
	k := c.model.Clamps[i]
	return []string{k.Species.Name, writtenAmount(k.Level, k.Measure), writtenPlace(k.In, k.Where), written(k.Start), written(k.Stop)}
}

func (c *compiler) listEvent(i int) []string {
	var sets []string
	for _, set := range c.model.Events[i].Set {
		sets = append(sets, set.Name+" = "+written(set.Value))
	}
	return []string{written(c.model.Events[i].Time), strings.Join(sets, "; ")}
}

func (c *compiler) listRegion(i int) []string {
	r, definition := c.net.Regions[i], ""
	if d := c.derived(r.Name); d != nil {
		definition = writtenPlace(d.Of, d.Where)
	}
	return []string{r.Name, definition, human.Digits(r.Size, 6) + [...]string{" voxels", " µm", " µm²", " µm³"}[min(r.Dimension, c.net.Dimension)]}
}

// listSources names the files, and gives the keys that make the voxels.
func (c *compiler) listSources() (rows [][]string) {
	add := func(of, from string) {
		if from != "" {
			rows = append(rows, []string{of, from})
		}
	}
	base := func(path string) string { return strings.TrimSuffix(filepath.Base(path), ".") }
	m, sources := c.model.Mesh, c.net.Sources
	add("model", base(sources.Model))
	switch {
	case c.imported && c.options.Outline:
		add("SBML", "its reactions and amounts are not listed, since this version refuses to run it")
	case c.imported:
		add("SBML", cmp.Or(base(sources.SBML), base(sources.Model))+", whose events and rules are not listed")
	}
	if len(sources.Mesh) > 0 {
		add("mesh", base(sources.Mesh[0]))
	} else {
		add("lattice", written(m.Lattice...))
	}
	add("mesh unit", written(m.Unit))
	add("spacing", written(append([]model.Expr{m.Spacing}, m.Spacings...)...))
	add("fill", written(m.Fill))
	add("far edges", written(m.Far))
	add("jump rates", m.Scheme)
	if slices.Contains(m.Periodic, true) {
		add("periodic", strings.Trim(fmt.Sprint(m.Periodic), "[]"))
	}
	if k := c.net.Conductor; k != nil {
		add("potential", joined("across "+k.On, after("in ", k.In), k.Summary, after("in steps of ", written(c.model.Voltage.Step))))
	}
	for _, f := range c.model.Fields {
		add("field "+f.Name, cmp.Or(base(f.File.Name), f.Data.Name))
	}
	return rows
}
