package potential

import "slices"

// eliminator takes nodes out of a graph, always one with the fewest links, and joins the
// neighbours of each to one another. On a tree it takes leaves, and adds no link.
type eliminator struct {
	// links has each node's neighbours: the present ones, or those that it had when it went.
	links [][]int32
	// waiting has a stack of nodes for each number of links. An entry is stale if its node
	// has gone or has another number by now.
	waiting [][]int32
	fewest  int
	gone    []bool
	// marked has the stamp of the last list that each node was seen in.
	marked []int
	stamp  int
	work   int
}

// eliminate returns an order of the nodes and the later neighbours of each. It gives up, and
// returns nil, if that is too costly and it need not finish.
func eliminate(g *graph, finish bool) (order []int32, later [][]int32) {
	n := g.nodes()
	e := eliminator{links: make([][]int32, n), waiting: make([][]int32, n+1), gone: make([]bool, n), marked: make([]int, n)}
	for v := n - 1; v >= 0; v-- {
		e.links[v] = slices.Clone(g.Row(int32(v)))
		slices.Sort(e.links[v])
		e.links[v] = slices.Compact(e.links[v])
		e.file(int32(v))
	}
	for fill := 0; len(order) < n; {
		v := e.next()
		e.remove(v)
		order, fill = append(order, v), fill+len(e.links[v])
		if !finish && (fill > mostFill*n || e.work > spareWork+mostWork*n) {
			return nil, nil
		}
	}
	return depthFirst(order, e.links), e.links
}

func (e *eliminator) file(v int32) {
	degree := len(e.links[v])
	e.waiting[degree], e.fewest = append(e.waiting[degree], v), min(e.fewest, degree)
}

func (e *eliminator) next() int32 {
	for {
		stack := e.waiting[e.fewest]
		if len(stack) == 0 {
			e.fewest++
			continue
		}
		v := stack[len(stack)-1]
		e.waiting[e.fewest] = stack[:len(stack)-1]
		if !e.gone[v] && len(e.links[v]) == e.fewest {
			return v
		}
	}
}

func (e *eliminator) remove(v int32) {
	e.gone[v] = true
	for _, u := range e.links[v] {
		e.stamp++
		list := e.links[u]
		at := slices.Index(list, v)
		list[at] = list[len(list)-1]
		list = list[:len(list)-1]
		e.marked[u] = e.stamp
		for _, w := range list {
			e.marked[w] = e.stamp
		}
		for _, w := range e.links[v] {
			if e.marked[w] != e.stamp {
				list = append(list, w)
			}
		}
		e.links[u] = list
		e.work += len(list)
		e.file(u)
	}
}

// depthFirst returns an order with the same fill in which each node comes straight after
// those that it depends on. A solve then stays in one part of the memory at a time.
func depthFirst(order []int32, later [][]int32) []int32 {
	rank := inverse(order)
	children := make([][]int32, len(order))
	var stack []int32
	for _, v := range order {
		if len(later[v]) == 0 {
			stack = append(stack, v)
			continue
		}
		parent := slices.MinFunc(later[v], func(a, b int32) int { return int(rank[a] - rank[b]) })
		children[parent] = append(children[parent], v)
	}
	sorted := make([]int32, len(order))
	for i := len(sorted) - 1; i >= 0; i-- {
		sorted[i] = stack[len(stack)-1]
		stack = append(stack[:len(stack)-1], children[sorted[i]]...)
	}
	return sorted
}

func inverse(order []int32) []int32 {
	rank := make([]int32, len(order))
	for i, v := range order {
		rank[v] = int32(i)
	}
	return rank
}
