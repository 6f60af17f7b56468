package report

import (
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pnsm/internal/base/human"
)

// sweepView holds totals indexed [(point × names + name) × times + time].
type sweepView struct {
	curves
	Parameters []parameterView `json:"parameters"`
	// Links has the address of each point's own report, or "".
	Links []string `json:"links"`
}

// parameterView is one axis of the grid.
type parameterView struct {
	Name string `json:"name"`
	// Labels has its distinct values, and Choice each point's index in them.
	Labels []string `json:"labels"`
	Choice []int    `json:"choice"`
	// Numbers has each label in the Unit, or is nil if one is no number.
	Numbers []float64 `json:"numbers"`
	Unit    string    `json:"unit"`
}

func (s *Sweep) document(p *packer) (*document, error) {
	doc := &document{
		Title:    title(s.Name),
		Subtitle: subtitle(slices.Concat([]string{"sweep"}, seedPart(s.Method, s.Seed, 0), s.methodPart(s.Method)), s.Version),
		Facts:    [][2]string{{"Combinations", human.Count(len(s.Points))}},
		Notes:    slices.Concat(s.notes(), s.Notes),
		Model:    p.listings(s.Network, strings.Split(s.Method, " and "), s.Parameters),
	}
	if !deterministic(s.Method) {
		doc.Facts = append(doc.Facts, [2]string{"Replicates of each", human.Count(s.Replicates)})
	}
	doc.noteRounding(s.Network, s.Version)
	if len(s.Points) == 0 || len(s.Parameters) == 0 {
		return doc, nil
	}
	points, first := s.Points, s.Points[0].Mean
	if limit := p.budget(sweepPoints); len(points) > limit {
		p.note("Sweep: the first %s of %s combinations.", human.Count(limit), human.Count(len(points)))
		points = points[:limit]
	}
	doc.Facts = append(doc.Facts, modelFacts(nil, first)...)
	perPoint := p.budget(sweepValues) / len(points)
	names := p.names("Sweep", first.Names, min(totalsNames, max(perPoint/2, 1)))
	rows := p.rows("Sweep", first, min(sweepRows, perPoint/max(len(names), 1)))

	view := &sweepView{}
	var mean, sd []float64
	var extents []extent
	for _, point := range points {
		mean = point.Mean.columns(mean, rows, len(names))
		sd = point.SD.columns(sd, rows, len(names))
		if point.extents != nil {
			extents = append(extents, point.extents[:len(names)]...)
		}
		link := ""
		if point.Folder != "" {
			// The leading ./ keeps any folder name from reading as a scheme or host.
			link = (&url.URL{Path: "./" + filepath.ToSlash(point.Folder) + "/" + File}).EscapedPath()
		}
		view.Links = append(view.Links, link)
	}
	view.curves = p.axes(first, names, rows)
	view.Values, view.Extents = pack(p, mean), extents
	if !deterministic(s.Method) {
		view.SD = new(pack(p, sd))
	}
	for i, name := range shortened(s.Parameters) {
		v := parameter(name, s.baseUnit(s.Parameters[i]), points, i)
		if s.Units != nil {
			v.adopt(points, i, s.Units[i])
		}
		view.Parameters = append(view.Parameters, v)
	}
	doc.Sweep = view
	return doc, nil
}

// baseUnit returns the unit of a bare number for a parameter, or "".
func (s *Sweep) baseUnit(name string) string {
	if s.Network != nil {
		for _, p := range s.Network.Parameters {
			if p.Name == name {
				return p.Unit
			}
		}
	}
	return ""
}

var quantity = regexp.MustCompile(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*$`)

// parameter describes the i-th parameter of the points.
func parameter(name, baseUnit string, points []Point, i int) parameterView {
	v := parameterView{Name: name}
	index := map[string]int{}
	for _, point := range points {
		label := point.Values[i]
		if _, seen := index[label]; !seen {
			index[label] = len(v.Labels)
			v.Labels = append(v.Labels, label)
		}
		v.Choice = append(v.Choice, index[label])
	}
	for k, label := range v.Labels {
		if m := quantity.FindStringSubmatch(label); m != nil && m[2] == "" && baseUnit != "" {
			v.Labels[k] = m[1] + " " + baseUnit
		}
	}
	v.Labels = shortened(v.Labels)
	v.Numbers, v.Unit = numbers(v.Labels)
	return v
}

// adopt takes the numbers that the sweep stored, which cover mixed units and expressions.
// It leaves none if a label has none, or several, as "2 * k" has when k is swept too.
func (v *parameterView) adopt(points []Point, i int, unit string) {
	v.Numbers, v.Unit = nil, ""
	var values []float64
	for k, point := range points {
		x := point.Numbers[i]
		if x != nil && v.Choice[k] == len(values) {
			values = append(values, *x)
		}
		if x == nil || *x != values[v.Choice[k]] {
			return
		}
	}
	v.Numbers, v.Unit = values, unit
}

// numbers reads labels that share a unit, for a sweep of version 0.1.0. "500 nM"
// and "1 uM" do not, and so are drawn evenly spaced, as written.
func numbers(labels []string) (values []float64, unit string) {
	for i, label := range labels {
		m := quantity.FindStringSubmatch(label)
		if m == nil || i > 0 && m[2] != unit {
			return nil, ""
		}
		x, err := strconv.ParseFloat(m[1], 64)
		if err != nil {
			return nil, ""
		}
		values, unit = append(values, x), m[2]
	}
	return values, unit
}
