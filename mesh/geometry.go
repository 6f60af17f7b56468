package mesh

import "math"

// vec is a point or a direction. Its methods round each product, so that no
// compiler can fuse it with a sum and change the last bit.
type vec struct{ x, y, z float64 }

func toVec(p [3]float64) vec { return vec{p[0], p[1], p[2]} }

func (a vec) plus(b vec) vec  { return vec{a.x + b.x, a.y + b.y, a.z + b.z} }
func (a vec) minus(b vec) vec { return vec{a.x - b.x, a.y - b.y, a.z - b.z} }

func (a vec) times(c float64) vec {
	return vec{float64(a.x * c), float64(a.y * c), float64(a.z * c)}
}

func (a vec) dot(b vec) float64 {
	return float64(a.x*b.x) + float64(a.y*b.y) + float64(a.z*b.z)
}

func (a vec) cross(b vec) vec {
	return vec{
		float64(a.y*b.z) - float64(a.z*b.y),
		float64(a.z*b.x) - float64(a.x*b.z),
		float64(a.x*b.y) - float64(a.y*b.x),
	}
}

func (a vec) square() float64 { return a.dot(a) }
func (a vec) length() float64 { return math.Sqrt(a.dot(a)) }

// cornerPairs lists the edges of a tetrahedron. The first three are those of a
// triangle, and the first is that of a line.
var cornerPairs = [6][2]int{{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}}

// pairCount returns the number of edges of a simplex.
func pairCount(dimension int) int { return dimension * (dimension + 1) / 2 }

// simplexSize returns the volume, area or length of a simplex, and its
// thickness: its least height over its longest edge. A point has size 1.
func simplexSize(p *[4]vec, dimension int) (size, thickness float64) {
	if dimension == 0 {
		return 1, 1
	}
	longest := 0.0
	for _, pair := range cornerPairs[:pairCount(dimension)] {
		longest = max(longest, p[pair[0]].minus(p[pair[1]]).square())
	}
	if longest < 1/(maxCoordinate*maxCoordinate) {
		return 0, 0
	}
	a, b, c := p[1].minus(p[0]), p[2].minus(p[0]), p[3].minus(p[0])
	switch dimension {
	case 1:
		return a.length(), 1
	case 2:
		twice := a.cross(b).length()
		return twice / 2, twice / longest
	}
	ab, bc, ca := a.cross(b), b.cross(c), c.cross(a)
	det := math.Abs(ab.dot(c))
	if det == 0 {
		return 0, 0
	}
	face := max(ab.square(), bc.square(), ca.square(), ab.plus(bc).plus(ca).square())
	return det / 6, det / math.Sqrt(face*longest)
}

// simplexWeights returns what a simplex of non-zero size adds to the weight of
// each of its cornerPairs. Obtuse shapes give negative values.
func simplexWeights(p *[4]vec, dimension int, s Scheme) (w [6]float64) {
	// angle is the cosine at corner k, times the two sides that meet there.
	angle := func(i, j, k int) float64 { return p[i].minus(p[k]).dot(p[j].minus(p[k])) }
	a, b, c := p[1].minus(p[0]), p[2].minus(p[0]), p[3].minus(p[0])
	switch dimension {
	case 1:
		w[0] = 1 / a.length()
		return w
	case 2: // half the cotangent of the opposite angle, in both schemes
		fourAreas := 2 * a.cross(b).length()
		return [6]float64{angle(0, 1, 2) / fourAreas, angle(0, 2, 1) / fourAreas, angle(1, 2, 0) / fourAreas}
	}

	// normal[k] is det times the gradient of corner k's barycentric coordinate.
	normal := [4]vec{1: b.cross(c), 2: c.cross(a), 3: a.cross(b)}
	normal[0] = normal[1].plus(normal[2]).plus(normal[3]).times(-1)
	det := normal[1].dot(a)
	if s == FEM {
		for e, pair := range cornerPairs {
			w[e] = -normal[pair[0]].dot(normal[pair[1]]) / (6 * math.Abs(det))
		}
		return w
	}

	// An edge's dual facet is two right triangles, one for each face on the
	// edge. Their legs run from the edge's midpoint to the face's circumcentre,
	// which is half the edge times a cotangent, and from there to the
	// circumcentre of the whole. rise is that second leg over 8 face areas.
	centre := normal[1].times(a.square()).plus(normal[2].times(b.square())).plus(normal[3].times(c.square())).times(0.5 / det)
	var rise [4]float64
	for k, n := range normal {
		coordinate := n.dot(centre) / det
		if k == 0 {
			coordinate++
		}
		rise[k] = coordinate * math.Abs(det) / (4 * n.square())
	}
	for e, pair := range cornerPairs {
		i, j := pair[0], pair[1]
		k, l := cornerPairs[5-e][0], cornerPairs[5-e][1] // the opposite edge
		w[e] = float64(angle(i, j, k)*rise[l]) + float64(angle(i, j, l)*rise[k])
	}
	return w
}
