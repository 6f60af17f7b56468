package potential

import "pnsm/internal/base/network"

// graph is a network of conductances, with each link in the rows of both its ends. With a
// conductance from each node to the ground, it is the matrix that takes potentials to currents.
type graph struct {
	network.Graph
	weight []float64
}

func (g *graph) nodes() int { return len(g.Start) - 1 }

func (g *graph) row(v int) ([]int32, []float64) {
	first, end := g.Start[v], g.Start[v+1]
	return g.To[first:end], g.weight[first:end]
}

// outflow returns the current that leaves v through its links. Differences keep it accurate
// where the potential is nearly even, as it mostly is.
func (g *graph) outflow(v int, x []float64) (sum float64) {
	to, weight := g.row(v)
	own := x[v]
	for i, u := range to {
		sum += float64(weight[i] * (own - x[u]))
	}
	return sum
}

// pieces numbers the connected pieces, and returns that of each node.
func (g *graph) pieces() (piece []int32, count int) {
	piece = make([]int32, g.nodes())
	seen := make([]bool, len(piece))
	var stack []int32
	for first := range piece {
		if seen[first] {
			continue
		}
		seen[first], stack = true, append(stack, int32(first))
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			piece[v], stack = int32(count), stack[:len(stack)-1]
			for _, u := range g.Row(v) {
				if !seen[u] {
					seen[u], stack = true, append(stack, u)
				}
			}
		}
		count++
	}
	return piece, count
}

// merged returns the graph of some groups of nodes, with the links between them added up.
func (g *graph) merged(group []int32, groups int) *graph {
	members := make([][]int32, groups)
	for v, c := range group {
		members[c] = append(members[c], int32(v))
	}
	coarse := &graph{Graph: network.Graph{Start: []int32{0}}}
	// after is one past where the link to a group was last put.
	after := make([]int32, groups)
	for c, list := range members {
		for _, v := range list {
			to, weight := g.row(int(v))
			for i, u := range to {
				other := group[u]
				if int(other) == c {
					continue
				}
				if after[other] <= coarse.Start[c] {
					coarse.To, coarse.weight = append(coarse.To, other), append(coarse.weight, 0)
					after[other] = int32(len(coarse.To))
				}
				coarse.weight[after[other]-1] += weight[i]
			}
		}
		coarse.Start = append(coarse.Start, int32(len(coarse.To)))
	}
	return coarse
}

// groups joins each node to some of those that it has strong links to. A node whose strong
// neighbours are all free starts a group with them, and each of the rest joins that of the
// best linked one that has a group.
func (g *graph) groups() (group []int32, count int) {
	const free = -1
	group = make([]int32, g.nodes())
	for v := range group {
		group[v] = free
	}
	host := make([]int32, len(group))
	var strong []int32
	for v := range group {
		if group[v] != free {
			continue
		}
		to, weight := g.row(v)
		most, best := 0.0, 0.0
		for _, w := range weight {
			most = max(most, w)
		}
		strong = append(strong[:0], int32(v))
		for i, w := range weight {
			if w <= strongLink*most {
				continue
			}
			strong = append(strong, to[i])
			if group[to[i]] != free && w > best {
				host[v], best = to[i], w
			}
		}
		if best > 0 {
			continue
		}
		for _, u := range strong {
			group[u] = int32(count)
		}
		count++
	}
	for v, c := range group {
		if c == free {
			group[v] = group[host[v]]
		}
	}
	return group, count
}
