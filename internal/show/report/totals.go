package report

import (
	"math"
	"slices"

	"pnsm/internal/base/network"
)

// extent is what a number of molecules is divided by to give a concentration. Size
// is 0 if there is no such thing.
type extent struct {
	Size      float64 `json:"size"`
	Dimension int     `json:"dimension"`
}

func extentOf(n *network.Network, r network.Region) extent {
	// An SBML file's compartments may change their sizes during the run.
	if n.Nominal || n.Dimension == 0 || r.Dimension == 0 {
		return extent{}
	}
	return extent{r.Size, r.Dimension}
}

// homeExtents returns the extent of each name's home. What is no species has none.
func homeExtents(n *network.Network, names []string) []extent {
	extents := make([]extent, len(names))
	for i, name := range names {
		if s := slices.Index(n.Species, name); s >= 0 {
			extents[i] = extentOf(n, n.Homes[s])
		}
	}
	return extents
}

// roundsVoxels reports whether a folder's totals have each clamped voxel's level
// rounded, and not just their sum.
func roundsVoxels(version string) bool { return version == "0.1.0" }

func (doc *document) noteRounding(n *network.Network, version string) {
	if n != nil && len(n.Clamped) > 0 && roundsVoxels(version) {
		doc.Notes = append(slices.Clip(doc.Notes), "Version 0.1.0 rounded the level of each clamped voxel in its totals. Pictures of regions and voxels have the true levels.")
	}
}

// unrounded returns totals with the clamps' true levels. Files of whole counts round
// their sum, which would put a spine that is held at 50 nM at 0.
func unrounded(n *network.Network, version, method string, totals Table) Table {
	if n == nil || len(n.Clamped) == 0 || roundsVoxels(version) || deterministic(method) {
		return totals
	}
	levels, held := network.NewLevels(n), make([]float64, len(n.Species))
	totals.Rows = slices.Clone(totals.Rows)
	for i, time := range totals.Times {
		clear(held)
		for _, c := range levels.At(time) {
			held[c.Species] += c.Level
		}
		row := slices.Clone(totals.Rows[i])
		for _, s := range n.Clamped {
			// A smaller total shows that an SBML event gave the run another level.
			if k := slices.Index(totals.Names, n.Species[s]); k >= 0 && k < len(row) && row[k] >= math.Round(held[s]) {
				row[k] = row[k] - math.Round(held[s]) + held[s]
			}
		}
		totals.Rows[i] = row
	}
	return totals
}

// addAmounts adds all that a run and an ensemble share: the totals, the regions' curves and the pictures in space.
func (p *packer) addAmounts(doc *document, a amounts) error {
	n := a.network
	a.totals = unrounded(n, a.version, a.method, a.totals)
	doc.Noiseless = deterministic(a.method)
	doc.Totals = p.curves("Totals", a.totals, a.sd)
	if n == nil {
		return nil
	}
	doc.noteRounding(n, a.version)
	doc.Totals.Extents = homeExtents(n, a.totals.Names[:len(doc.Totals.Names)])
	regions, err := p.regions(n)
	if err != nil {
		return err
	}
	doc.Regions, err = p.regionCurves(a, regions)
	if err != nil {
		return err
	}
	return p.addSpace(doc, a, regions)
}
