// Package laplace works on weighted graph Laplacians: it finds their connected
// pieces and the decay rate of their slowest mode.
//
// The rate decides whether jump weights are repaired, so it must have the same
// bits on every CPU. Each product here is rounded before it is added.
package laplace

// Link joins two vertices, with A < B. Its weight may be negative as long as
// the Laplacian stays positive semi-definite.
type Link struct {
	A, B int32
	W    float64
}

// Rows lays links out in both directions, in compressed rows over n vertices.
// The rows are sorted if the links are.
func Rows(n int, links []Link) (start, to []int32, weight []float64) {
	start = make([]int32, n+2)
	for _, l := range links {
		start[l.A+2]++
		start[l.B+2]++
	}
	for v := 2; v < len(start); v++ {
		start[v] += start[v-1]
	}
	to, weight = make([]int32, 2*len(links)), make([]float64, 2*len(links))
	next := start[1:] // filling moves each row's start into place
	for _, l := range links {
		i, j := next[l.A], next[l.B]
		to[i], weight[i], to[j], weight[j] = l.B, l.W, l.A, l.W
		next[l.A]++
		next[l.B]++
	}
	return start[:n+1], to, weight
}

// Forest tracks which vertices have been joined.
type Forest []int32

// NewForest returns n separate vertices.
func NewForest(n int) Forest {
	f := make(Forest, n)
	for v := range f {
		f[v] = int32(v)
	}
	return f
}

// Root returns the lowest vertex of v's piece.
func (f Forest) Root(v int32) int32 {
	for f[v] != v {
		f[v] = f[f[v]]
		v = f[v]
	}
	return v
}

// Join puts a and b in one piece.
func (f Forest) Join(a, b int32) {
	a, b = f.Root(a), f.Root(b)
	f[max(a, b)] = min(a, b)
}

// Pieces numbers the pieces by their lowest vertex. It returns the piece of
// each vertex, and the number of vertices in each piece.
func (f Forest) Pieces() (piece []int32, sizes []int) {
	piece = make([]int32, len(f))
	for v := range f {
		if root := f.Root(int32(v)); int(root) < v {
			piece[v] = piece[root]
		} else {
			piece[v] = int32(len(sizes))
			sizes = append(sizes, 0)
		}
		sizes[piece[v]]++
	}
	return piece, sizes
}

// Connect returns the pieces that links make of n vertices.
func Connect(n int, links []Link) (piece []int32, sizes []int) {
	f := NewForest(n)
	for _, l := range links {
		f.Join(l.A, l.B)
	}
	return f.Pieces()
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// addScaled adds c × b to a.
func addScaled(a []float64, c float64, b []float64) {
	for i, x := range b {
		a[i] += float64(c * x)
	}
}

func scale(a []float64, c float64) {
	for i := range a {
		a[i] *= c
	}
}
