package meshfile

import (
	"math"
	"slices"
	"strings"
)

// cell identifies a simplex.
type cell struct{ dimension, index int32 }

// unlabelled stands for a simplex in no group.
const unlabelled = math.MinInt64

// label puts simplices into numbered groups, for the formats that give each
// one number. Label 0 is how they write "none"; it is a region only among the
// top elements, and only if some have another.
func (f *File) label(cells []cell, labels []int64) {
	top, zeroCounts := int32(f.Dimension()), false
	for i, c := range cells {
		zeroCounts = zeroCounts || c.dimension == top && labels[i] != 0 && labels[i] != unlabelled
	}
	var g *Group
	var last int64
	for i, c := range cells {
		label := labels[i]
		if label == unlabelled || label == 0 && (c.dimension < top || !zeroCounts) {
			continue
		}
		if g == nil || label != last || g.Dimension != int(c.dimension) {
			g, last = f.numbered(int(c.dimension), label), label
		}
		g.add(c.index, c.index+1)
	}
}

// whole converts a value that must be a whole number.
func whole(x float64) (int64, bool) {
	if x != math.Floor(x) || math.Abs(x) >= maxInteger {
		return 0, false
	}
	return int64(x), true
}

// Names under which programs store the region of each cell, in lower case and
// in order of preference; and names of whole numbers that are something else.
var (
	regionArrays = []string{"region", "regions", "regionid", "regionids", "region_id", "gmsh:physical", "cellentityids",
		"material", "materials", "materialid", "materialids", "material_id", "subdomain", "subdomains", "subdomain_id",
		"medit:ref", "tetgen:ref", "label", "labels", "marker", "markers", "cell_tags", "cell_scalars"}
	otherArrays = []string{"gmsh:geometrical", "vtkghosttype", "vtkghostlevels", "vtkoriginalcellids",
		"globalelementid", "pedigreeelementid", "cellids", "ids", "id"}
)

// regionRank orders arrays by how surely they hold regions, the surest lowest.
// It returns -1 for one that does not.
func regionRank(name string, integers bool) int {
	name = strings.ToLower(name)
	if i := slices.Index(regionArrays, name); i >= 0 {
		return i
	}
	if integers && !slices.Contains(otherArrays, name) {
		return len(regionArrays)
	}
	return -1
}
