package mean

import "math"

// These loops round each product, and only dot adds across elements. So the vector code,
// which takes the first elements in fours, gives the same bits.

// inFours returns how many of some elements the vector code takes.
func inFours(n int) int {
	if !hasVectors {
		return 0
	}
	return n &^ 3
}

// addScaled adds k × a to dst.
func addScaled(dst []float64, k float64, a []float64) {
	a = a[:len(dst)]
	done := inFours(len(dst))
	if done > 0 {
		addScaledAVX(&dst[0], k, &a[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += float64(k * a[i])
	}
}

// addProduct adds k × a × b to dst.
func addProduct(dst []float64, k float64, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	done := inFours(len(dst))
	if done > 0 {
		addProductAVX(&dst[0], k, &a[0], &b[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += float64(k * a[i] * b[i])
	}
}

// multiply multiplies dst by a.
func multiply(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] *= a[i]
	}
}

// positive sets dst to a with zero for what is below, and returns it.
func positive(dst, a []float64) []float64 {
	dst = dst[:len(a)]
	for i, x := range a {
		if x < 0 {
			x = 0
		}
		dst[i] = x
	}
	return dst
}

// largest returns the largest magnitude in a, or a number that is larger. It passes over NaN.
func largest(most float64, a []float64) float64 {
	done := inFours(len(a))
	if done > 0 {
		var lanes [4]float64
		largestAVX(&lanes, &a[0], done)
		most = max(most, lanes[0], lanes[1], lanes[2], lanes[3])
	}
	for _, x := range a[done:] {
		if x > most {
			most = x
		} else if -x > most {
			most = -x
		}
	}
	return most
}

// harmless returns how many of the first amounts are finite and not below zero, and have two
// errors that are within bound × (amount + floor).
func harmless(after, one, two []float64, bound, floor float64) (n int) {
	if fours := inFours(len(after)); fours > 0 {
		n = harmlessAVX(&after[0], &one[:fours][0], &two[:fours][0], bound, floor, fours)
	}
	for ; n < len(after); n++ {
		limit := (after[n] + floor) * bound
		if !(after[n] >= 0 && after[n] <= math.MaxFloat64 && limit >= math.Abs(one[n]) && limit >= math.Abs(two[n])) {
			break
		}
	}
	return n
}

// dot returns a weighted inner product. It is the same on every CPU, since it adds in one order.
func dot(weights, a, b []float64) float64 {
	var even, odd float64
	weights, b = weights[:len(a)], b[:len(a)]
	for i := 1; i < len(a); i += 2 {
		even += float64(weights[i-1] * a[i-1] * b[i-1])
		odd += float64(weights[i] * a[i] * b[i])
	}
	if last := len(a) - 1; last%2 == 0 {
		even += float64(weights[last] * a[last] * b[last])
	}
	return even + odd
}

// combine sets a chunk of dst to base plus a sum of vectors with weights. base may be nil
// for zero, but not dst. The small terms are added first, so that the amounts are rounded once.
func (g *grid) combine(c int, dst, base []float64, weights []float64, vectors [][]float64) {
	for _, s := range g.sites[c] {
		part := dst[s.from:s.to]
		clear(part)
		for i, weight := range weights {
			if weight != 0 {
				addScaled(part, weight, vectors[i][s.from:s.to])
			}
		}
		if base != nil {
			addScaled(part, 1, base[s.from:s.to])
		}
	}
}

// add adds k × x to a chunk of dst.
func (g *grid) add(c int, dst []float64, k float64, x []float64) {
	for _, s := range g.sites[c] {
		addScaled(dst[s.from:s.to], k, x[s.from:s.to])
	}
}

// set copies a chunk of x to dst.
func (g *grid) set(c int, dst, x []float64) {
	for _, s := range g.sites[c] {
		copy(dst[s.from:s.to], x[s.from:s.to])
	}
}

// zero clears a chunk of dst.
func (g *grid) zero(c int, dst []float64) {
	for _, s := range g.sites[c] {
		clear(dst[s.from:s.to])
	}
}
