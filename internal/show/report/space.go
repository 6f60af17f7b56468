package report

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
	"pnsm/internal/study/results"
)

// space holds all the pictures that need the mesh.
type space struct {
	Shape   *shape        `json:"shape"`
	Species []speciesView `json:"species"`
	Homes   []homeView    `json:"homes"`
	Zones   []zoneView    `json:"zones"`
	Parts   []partView    `json:"parts"`
	// View and Kymograph are nil if the counts were not saved.
	View      *field         `json:"view"`
	Kymograph *kymograph     `json:"kymograph"`
	Partition *partitionView `json:"partition"`

	shares [][]float64 // by home, then voxel
	drawn  grouping    // the cells of the Shape
}

type speciesView struct {
	Name string `json:"name"`
	Home int    `json:"home"`
}

// homeView is a region where species live. Its dimension is 0 on a graph, where
// voxels have no size.
type homeView struct {
	Name      string `json:"name"`
	Dimension int    `json:"dimension"`
}

// grouping merges voxels into the cells of a picture.
type grouping struct {
	cell  []int32 // by voxel
	cells int
}

// field holds the molecules in each cell of a grouping. With row = frame ×
// species + s, a count is Values[row × cells + cell] × Scales[row].
type field struct {
	Times  array `json:"times"`
	Values array `json:"values"`
	Scales array `json:"scales"`
	// Shares has, for each home, each cell's part of it.
	Shares []array `json:"shares"`
}

// partitionView holds LPs, indexed [frame × cells + cell].
type partitionView struct {
	Times  array `json:"times"`
	Owners array `json:"owners"`
}

func (p *packer) addSpace(doc *document, a amounts, regions []region) error {
	n, totals, counts, partitions := a.network, a.totals, a.counts, a.partitions
	times, saved := totals.Times, results.SavedOf(n)
	switch {
	case n.Mesh == nil || n.Voxels() == 1:
		doc.NoSpace = "The model is one well-mixed voxel, so the totals are the whole picture."
		return nil
	case counts == nil:
		doc.NoSpace = "Only totals were saved. Run with --save counts to see where the molecules are."
	case len(times) == 0 || saved.Len() == 0:
		doc.NoSpace = "There are no counts to draw."
	}
	partitions = slices.DeleteFunc(slices.Clone(partitions), func(s results.Partition) bool { return len(s.Owners) != n.Voxels() })
	divided := slices.ContainsFunc(partitions, func(s results.Partition) bool { return slices.Max(s.Owners) > 0 })
	if doc.NoSpace != "" && !divided {
		return nil
	}

	s := &space{}
	doc.Space = s
	if doc.NoSpace == "" {
		s.addSpecies(n, results.Pick(saved, nil, n.Homes), p.names("Mesh view and kymograph", results.Pick(saved, nil, n.Species), viewSpecies))
	}
	perCell := max(len(s.Species)*min(len(times), fewestFrames), 1)
	var cells grouping
	s.Shape, cells = p.shape(n, min(p.budget(mostCells), p.budget(viewValues)/perCell))
	s.drawn = cells
	if divided {
		s.Partition = p.partition(partitions, cells)
	}
	if doc.NoSpace != "" {
		return nil
	}

	numbers := make([]int, len(n.Species))
	for i := range numbers {
		numbers[i] = i
	}
	borders := s.addZones(p, a, regions, cells, results.Pick(saved, nil, numbers)[:len(s.Species)])
	perFrame := cells.cells * len(s.Species)
	for _, b := range borders {
		perFrame += b.cost()
	}
	most := readable(n.Voxels() * saved.Len())
	frames := min(viewFrames, most, p.budget(viewValues)/perFrame)
	view := s.newSampler(cells, p.rows("Mesh view", totals, frames))

	var slabs grouping
	s.Kymograph, slabs = p.slabs(n)
	frames = min(kymographFrames, most, p.budget(kymographValues)/(slabs.cells*len(s.Species)))
	along := s.newSampler(slabs, p.rows("Kymograph", totals, frames))

	frame := make([]float64, n.Voxels()*saved.Len())
	levels := results.NewLevels(n, saved)
	for sample, time := range times {
		if !view.wants(sample) && !along.wants(sample) {
			continue
		}
		if err := counts(sample, frame); err != nil {
			return err
		}
		levels.Restore(time, frame)
		if view.wants(sample) {
			for _, b := range borders {
				b.take(frame, cells)
			}
		}
		view.offer(sample, frame)
		along.offer(sample, frame)
	}
	s.View, s.Kymograph.field = new(view.field(p, times)), along.field(p, times)
	for _, b := range borders {
		s.Parts = append(s.Parts, b.view(p))
	}
	return nil
}

// addSpecies lists the species, and each of their homes once.
func (s *space) addSpecies(n *network.Network, homes []network.Region, names []string) {
	for i, name := range names {
		home := homes[i]
		h := slices.IndexFunc(s.shares, func(share []float64) bool { return slices.Equal(share, home.Share) })
		view := homeView{shortened([]string{home.Name})[0], min(home.Dimension, n.Mesh.Dimension())}
		if h < 0 || s.Homes[h] != view {
			h = len(s.Homes)
			s.Homes, s.shares = append(s.Homes, view), append(s.shares, home.Share)
		}
		s.Species = append(s.Species, speciesView{name, h})
	}
}

// sampler builds a field from the frames that it wants, offered in order.
type sampler struct {
	*space
	grouping
	samples []int
	next    int // the index in samples of the next one wanted
	sums    []float64
	values  []uint16
	scales  []float64
}

func (s *space) newSampler(g grouping, samples []int) *sampler {
	row := g.cells * len(s.Species)
	return &sampler{space: s, grouping: g, samples: samples, sums: make([]float64, row), values: make([]uint16, 0, row*len(samples))}
}

func (s *sampler) wants(sample int) bool {
	return s.next < len(s.samples) && s.samples[s.next] == sample
}

func (s *sampler) offer(sample int, frame []float64) {
	if !s.wants(sample) {
		return
	}
	s.next++
	clear(s.sums)
	stride := len(frame) / len(s.cell)
	for v, c := range s.cell {
		for k, count := range frame[v*stride:][:len(s.Species)] {
			s.sums[k*s.cells+int(c)] += max(count, 0) // the rate equations may dip below 0 by their tolerance
		}
	}
	for row := range slices.Chunk(s.sums, s.cells) {
		// Whole numbers that fit are kept exactly.
		scale, largest := 1.0, slices.Max(row)
		if largest > math.MaxUint16 || slices.ContainsFunc(row, func(x float64) bool { return x != math.Floor(x) }) {
			scale = largest / math.MaxUint16
		}
		s.scales = append(s.scales, scale)
		for _, x := range row {
			s.values = append(s.values, uint16(x/scale+0.5))
		}
	}
}

func (s *sampler) field(p *packer, times []float64) field {
	f := field{Times: pack(p, at(times, s.samples)), Values: pack(p, s.values), Scales: pack(p, s.scales)}
	for _, share := range s.shares {
		f.Shares = append(f.Shares, pack(p, s.grouping.sums(share)))
	}
	return f
}

// partition packs the LP of one voxel of each cell.
func (p *packer) partition(partitions []results.Partition, g grouping) *partitionView {
	picked := spread(len(partitions), p.budget(partitionValues)/g.cells)
	if len(picked) < len(partitions) {
		p.note("Partition: %d of %d records.", len(picked), len(partitions))
	}
	times, owners := make([]float64, len(picked)), make([]uint16, len(picked)*g.cells)
	for i, snapshot := range at(partitions, picked) {
		times[i] = snapshot.Time
		for v, c := range g.cell {
			owners[i*g.cells+int(c)] = uint16(snapshot.Owners[v])
		}
	}
	return &partitionView{pack(p, times), pack(p, owners)}
}
