package report

import (
	"slices"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// amounts is where the molecules of a run or an ensemble were.
type amounts struct {
	network         *network.Network
	version, method string
	totals          Table
	// sd is nil for a run, and counts if only totals were saved.
	sd         *Table
	counts     Frames
	partitions []results.Partition
}

// region is one of the model's, and what it has of each species' home.
type region struct {
	network.Region
	// parts is by species, with nil for one that does not live there. Species with one home share a part.
	parts []*part
}

// part is what a region has of a home. A voxel is well mixed, so its molecules are
// spread evenly over its share of the home, and the region has its weight of them.
type part struct {
	extent
	// whole says that it is all of the home. It then has no voxels or weights.
	whole   bool
	voxels  []int32
	weights []float64
}

func sameShares(a, b network.Region) bool { return &a.Share[0] == &b.Share[0] }

// regions returns the regions of n, each once.
func (p *packer) regions(n *network.Network) (list []region, err error) {
	if n.Nominal {
		return nil, nil
	}
	for _, r := range n.Regions {
		if r.Size > 0 && !slices.ContainsFunc(list, func(known region) bool { return sameShares(known.Region, r) }) {
			list = append(list, region{Region: r})
		}
	}
	if len(list) > mostRegions {
		p.note("Regions: the first %d of %s.", mostRegions, human.Count(len(list)))
		list = list[:mostRegions]
	}
	for i := range list {
		r, known := &list[i], map[*float64]*part{}
		for s, home := range n.Homes {
			part, seen := known[&home.Share[0]]
			if !seen {
				part, err = partOf(n, s, r.Region)
			}
			if err != nil {
				return nil, err
			}
			known[&home.Share[0]], r.parts = part, append(r.parts, part)
		}
	}
	return list, nil
}

// touches reports whether some voxel has a share of both.
func touches(a, b network.Region) bool {
	for v, share := range a.Share {
		if share > 0 && b.Share[v] > 0 {
			return true
		}
	}
	return false
}

// partOf returns nil if the species does not live in r.
func partOf(n *network.Network, species int, r network.Region) (*part, error) {
	home := n.Homes[species]
	if !touches(home, r) { // an overlap takes memory for every voxel, even an empty one
		return nil, nil
	}
	overlap, err := n.Overlap(species, r.Name)
	if err != nil || overlap.Size == 0 {
		return nil, err
	}
	p := &part{extent: extentOf(n, overlap), whole: sameShares(home, overlap)}
	for v, share := range overlap.Share {
		if share > 0 && !p.whole {
			p.voxels, p.weights = append(p.voxels, int32(v)), append(p.weights, min(1, share/home.Share[v]))
		}
	}
	return p, nil
}

// regionsView has a curve for each species in each region where it lives.
type regionsView struct {
	Names   []string `json:"names"`
	Species []string `json:"species"`
	// Sampled has the curves that were summed from the voxels, and is nil without any.
	Sampled *curves       `json:"sampled"`
	Curves  []regionCurve `json:"curves"`
	// Unsaved says that some are missing, since their voxels' counts were not saved.
	Unsaved bool `json:"unsaved"`
}

type regionCurve struct {
	extent
	Region  int `json:"region"`
	Species int `json:"species"`
	// Column counts in Sampled, or in the totals if the region holds all of the species.
	Column int  `json:"column"`
	Total  bool `json:"total"`
	// Repeat says that a smaller region has the same curve.
	Repeat bool `json:"repeat"`
}

// holdsAll reports whether all of a species lives in r.
func (r *region) holdsAll(species int) bool { return r.parts[species] != nil && r.parts[species].whole }

func (r *region) smaller(other *region) bool {
	return r.Dimension < other.Dimension || r.Dimension == other.Dimension && r.Size < other.Size
}

// term is a column of regionsView.Sampled: a part of one of the saved species.
type term struct {
	*part
	saved int
}

// sum returns the term's molecules in a frame of so many species.
func (t term) sum(frame []float64, species int) (total float64) {
	for i := t.saved; t.whole && i < len(frame); i += species {
		total += frame[i]
	}
	for k, v := range t.voxels {
		total += float64(t.weights[k] * frame[int(v)*species+t.saved])
	}
	return total
}

// regionCurves returns nil if they would only repeat the totals.
func (p *packer) regionCurves(a amounts, regions []region) (*regionsView, error) {
	n := a.network
	saved := results.Pick(results.SavedOf(n), nil, n.Species)
	view := &regionsView{Species: shortened(n.Species[:min(len(n.Species), viewSpecies)])}
	var terms []term
	divided := false
	for i, r := range regions {
		view.Names = append(view.Names, r.Name)
		for s, part := range r.parts[:len(view.Species)] {
			if part == nil {
				continue
			}
			repeat := part.whole && slices.ContainsFunc(regions, func(other region) bool { return other.holdsAll(s) && other.smaller(&r) })
			divided = divided || !part.whole || r.Dimension == n.Dimension && r.Size < n.Size*(1-sizeRounding)
			total, k := slices.Index(a.totals.Names, n.Species[s]), slices.Index(saved, n.Species[s])
			inVoxels := k >= 0 && a.counts != nil
			rounded := roundsVoxels(a.version) && slices.Contains(n.Clamped, s)
			switch {
			case part.whole && total >= 0 && total < totalsNames && !rounded:
				view.Curves = append(view.Curves, regionCurve{part.extent, i, s, total, true, repeat})
			case inVoxels:
				view.Curves = append(view.Curves, regionCurve{part.extent, i, s, len(terms), false, repeat})
				terms = append(terms, term{part, k})
			default:
				view.Unsaved = true
			}
		}
	}
	if !divided || n.Voxels() == 1 {
		return nil, nil
	}
	if len(view.Species) < len(n.Species) {
		p.note("Regions: the first %d of %s species.", viewSpecies, human.Count(len(n.Species)))
	}
	view.Names = shortened(view.Names)
	var err error
	if len(terms) > 0 {
		view.Sampled, err = p.sumTerms(a, terms)
	}
	return view, err
}

// sumTerms reads every voxel of the samples that it keeps, so merging for the mesh view does not blur the curves.
func (p *packer) sumTerms(a amounts, terms []term) (*curves, error) {
	saved := results.SavedOf(a.network)
	frame := make([]float64, a.network.Voxels()*saved.Len())
	rows := p.rows("Regions", a.totals, min(totalsRows, readable(len(frame)), p.budget(totalsValues)/len(terms)))
	values, levels := make([]float64, len(terms)*len(rows)), results.NewLevels(a.network, saved)
	for i, row := range rows {
		if err := a.counts(row, frame); err != nil {
			return nil, err
		}
		levels.Restore(a.totals.Times[row], frame)
		for k, t := range terms {
			values[k*len(rows)+i] = t.sum(frame, saved.Len())
		}
	}
	c := p.axes(a.totals, nil, rows)
	c.Values = pack(p, values)
	return &c, nil
}

// readable returns how many frames of so many counts a picture may read.
func readable(counts int) int { return max(readValues/counts, fewestFrames) }
