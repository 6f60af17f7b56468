package report

import (
	"cmp"
	"slices"
	"strings"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
)

// document is what the scripts draw. assets/data.js gives the same types.
type document struct {
	Title    string       `json:"title"`
	Subtitle string       `json:"subtitle"`
	Facts    [][2]string  `json:"facts"`
	Notes    []string     `json:"notes"`
	Thinned  []string     `json:"thinned"`
	Totals   *curves      `json:"totals"`
	Observed *curves      `json:"observed"` // nil without observations
	Regions  *regionsView `json:"regions"`
	// Space is nil if there is nothing to draw, and NoSpace then says why.
	Space   *space `json:"space"`
	NoSpace string `json:"noSpace"`
	// Noiseless says that the counts are those of the rate equations.
	Noiseless bool              `json:"noiseless"`
	Voltage   *voltageView      `json:"voltage"` // nil unless the potential was saved
	Engine    *engineView       `json:"engine"`
	Sweep     *sweepView        `json:"sweep"`
	Model     []network.Listing `json:"model"`
}

// curves holds totals, indexed [name × times + time].
type curves struct {
	Names []string `json:"names"`
	Units []string `json:"units"` // nil if all are in molecules
	Times array    `json:"times"`
	// Uneven says that the times may be easier to read on a logarithmic axis.
	Uneven bool   `json:"uneven"`
	Values array  `json:"values"`
	SD     *array `json:"sd"`
	// Extents has one for each column of Values, or is nil.
	Extents []extent `json:"extents"`
}

func (r *run) document(p *packer) (*document, error) {
	parts := slices.Concat(seedPart(r.Method, r.Seed, r.Replicate), r.methodPart(r.Method))
	if r.Digest != "" {
		parts = append(parts, "digest "+r.Digest)
	}
	doc := &document{Title: title(r.Network.Name), Subtitle: subtitle(parts, r.Version)}
	if r.Error != "" {
		doc.Notes = []string{"This run failed: " + r.Error}
	} else if !r.Complete {
		doc.Notes = []string{"This run is not complete. The pictures show the samples so far. Any figures of the engine are from the last checkpoint."}
	}
	doc.Notes = slices.Concat(doc.Notes, r.notes(), r.Warnings)
	doc.Facts = modelFacts(r.Network, r.Totals)
	if r.Approximation != nil && r.Approximation.Steps > 0 {
		doc.Facts = append(doc.Facts, [2]string{"Steps", human.About(float64(r.Approximation.Steps))})
	}
	if r.Complete && r.Approximation == nil || r.Stats.Events > 0 { // none are recorded before the first checkpoint
		doc.Facts = append(doc.Facts, [2]string{"Events", human.About(float64(r.Stats.Events))})
	}
	if r.Stats.Seconds > 0 {
		doc.Facts = append(doc.Facts, [2]string{"Wall time", human.Duration(r.Stats.Seconds)})
	}
	doc.Observed, doc.Model = p.observed(r.Observed, nil), p.listings(r.Network, []string{r.Method}, nil)
	if err := p.addAmounts(doc, amounts{r.Network, r.Version, r.Method, r.Totals, nil, r.Counts, r.Partitions}); err != nil {
		return nil, err
	}
	if err := p.addVoltage(doc, r.Network, r.Totals, r.Voltage); err != nil {
		return nil, err
	}
	doc.Engine = p.engine(r.Stats, r.Method)
	return doc, nil
}

func (e *Ensemble) document(p *packer) (*document, error) {
	doc := &document{Title: title(e.Name), Facts: modelFacts(e.Network, e.Mean), Notes: slices.Concat(e.notes(), e.Notes)}
	kind, sd, observedSD := "one run of a sweep", (*Table)(nil), (*Table)(nil)
	if !deterministic(e.Method) {
		kind, sd, observedSD = "ensemble", &e.SD, &e.ObservedSD
		doc.Facts = slices.Insert(doc.Facts, 0, [2]string{"Replicates", human.Count(e.Replicates)})
	}
	doc.Subtitle = subtitle(slices.Concat([]string{kind}, seedPart(e.Method, e.Seed, 0), e.methodPart(e.Method)), e.Version)
	doc.Model, doc.Observed = p.listings(e.Network, []string{e.Method}, nil), p.observed(e.ObservedMean, observedSD)
	return doc, p.addAmounts(doc, amounts{e.Network, e.Version, e.Method, e.Mean, sd, e.VoxelMean, nil})
}

// subtitle joins some parts, the first of which starts with an ASCII letter, and the version.
func subtitle(parts []string, version string) string {
	text := strings.Join(append(parts, "pnsm "+version), " · ")
	return strings.ToUpper(text[:1]) + text[1:]
}

func modelFacts(n *network.Network, totals Table) (facts [][2]string) {
	if len(totals.Times) > 0 {
		end := totals.Times[len(totals.Times)-1]
		facts = append(facts, [2]string{"Simulated", human.Time(end)})
	}
	if n == nil {
		return facts
	}
	facts = append(facts, [2]string{"Voxels", human.Count(n.Voxels())})
	if n.Mesh != nil && n.Mesh.Dimension() > 0 && !n.Nominal {
		d := n.Mesh.Dimension() - 1
		size := human.About(n.Size) + [...]string{" µm", " µm²", " µm³"}[d]
		facts = append(facts, [2]string{[...]string{"Length", "Area", "Volume"}[d], size})
	}
	return facts
}

// curves packs a table, and its standard deviations unless sd is nil.
func (p *packer) curves(what string, t Table, sd *Table) *curves {
	names := p.names(what, t.Names, totalsNames)
	rows := p.rows(what, t, min(totalsRows, p.budget(totalsValues)/max(len(names), 1)))
	c := p.axes(t, names, rows)
	c.Values = pack(p, t.columns(nil, rows, len(names)))
	if sd != nil {
		c.SD = new(pack(p, sd.columns(nil, rows, len(names))))
	}
	return &c
}

// axes returns curves without values, for some rows and the first columns of t.
func (p *packer) axes(t Table, names []string, rows []int) curves {
	c := curves{Names: names, Times: pack(p, at(t.Times, rows)), Uneven: uneven(t.Times)}
	if t.Units != nil {
		c.Units = shortened(t.Units[:len(names)])
	}
	return c
}

func (p *packer) observed(t Table, sd *Table) *curves {
	if len(t.Names) == 0 {
		return nil
	}
	return p.curves("Observations", t, sd)
}

// uneven reports whether some step is far longer than the first. The last step of
// an even grid can only be shorter.
func uneven(times []float64) bool {
	for i := 2; i < len(times); i++ {
		if times[i]-times[i-1] > unevenSteps*(times[1]-times[0]) {
			return true
		}
	}
	return false
}

// columns appends the given rows of the first n columns, column by column.
func (t Table) columns(values []float64, rows []int, n int) []float64 {
	for c := range n {
		for _, r := range rows {
			values = append(values, t.Rows[r][c])
		}
	}
	return values
}

// names returns the first limit names, each cut to a length that can be shown.
func (p *packer) names(what string, names []string, limit int) []string {
	if len(names) > limit {
		p.note("%s: the first %s of %s species.", what, human.Count(limit), human.Count(len(names)))
		names = names[:limit]
	}
	return shortened(names)
}

func shortened(names []string) []string { return cutTo(names, nameLength) }

func cutTo(names []string, length int) []string {
	short := make([]string, len(names))
	for i, name := range names {
		if runes := []rune(name); len(runes) > length {
			name = string(runes[:length]) + "…"
		}
		short[i] = name
	}
	return short
}

func title(name string) string {
	return shortened([]string{strings.ToValidUTF8(cmp.Or(name, "pnsm"), "\uFFFD")})[0]
}

func at[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}
