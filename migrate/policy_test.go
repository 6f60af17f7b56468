package migrate

import (
	"math"
	"slices"
	"testing"

	"pnsm/channel"
	"pnsm/internal/base/network"
)

const side = 12

// evenHost gives each of an LP's voxels one rate.
type evenHost struct {
	Host
	node *Node
	rate float64
}

func (h *evenHost) Rate(int32) float64 { return h.rate }
func (h *evenHost) Load() float64      { return h.rate * float64(h.node.Voxels) }

// bands cuts a square grid into one band of columns for each rate.
func bands(rates ...float64) (nodes []*Node) {
	graph, owners := network.Graph{Start: []int32{0}}, make([]int32, side*side)
	for v := range int32(side * side) {
		for u := range int32(side * side) {
			if dx, dy := u%side-v%side, u/side-v/side; dx*dx+dy*dy == 1 {
				graph.To = append(graph.To, u)
			}
		}
		graph.Start = append(graph.Start, int32(len(graph.To)))
		owners[v] = v % side * int32(len(rates)) / side
	}
	shared, links := NewShared(graph, owners, len(rates)), channel.NewNetwork(8)
	for lp, rate := range rates {
		host := &evenHost{rate: rate}
		host.node = NewNode(shared, lp, links.Hub(lp, len(rates)), host)
		nodes = append(nodes, host.node)
	}
	return nodes
}

func TestChooseTakesTheBorderFirst(t *testing.T) {
	n := bands(1, 1)[0]
	before := slices.Clone(n.Owners)
	chosen := n.Choose(Plan{To: 1, Near: 3*side + side/2, Share: 1.0 / 6}, 0.15)
	if len(chosen) != side || chosen[0] != 3*side+side/2-1 || !slices.Equal(n.Owners, before) {
		t.Fatalf("chose %v", chosen)
	}
	if i := slices.IndexFunc(chosen, func(v int32) bool { return v%side != side/2-1 }); i >= 0 {
		t.Errorf("voxel %d is not on the border", chosen[i])
	}
	if chosen := n.Choose(Plan{To: 1, Near: -1, Share: 0.5}, 0.5); len(chosen) > 0 {
		t.Errorf("chose %v, whose gain does not exceed G", chosen)
	}
}

// periodsToShed returns how many periods pass before LP 0 makes a plan, and the
// plan. LP 0 has some times the load of LP 1, which rolls back once in a number of events.
func periodsToShed(load float64, busy, idle Period, interval uint64) (int, Plan) {
	nodes := bands(load, 1)
	asked, asker := NewRollback(nodes[0], 1000), NewRollback(nodes[1], 1000)
	port := nodes[0].hub.Port(1)
	for period := range 200 {
		for i := range uint64(4) {
			asker.Straggler(side/2, 0, (4*uint64(period)+i)*interval)
		}
		asked.Review(busy)
		asker.Review(idle)
		nodes[1].hub.Port(0).Flush(0)
		port.Flush(0)
		if m, _ := port.Peek(); m != nil {
			plan := asked.Request(1, m)
			port.Consume()
			if plan.Share > 0 {
				return period, plan
			}
		}
	}
	return -1, Plan{}
}

func TestRollbackPolicy(t *testing.T) {
	busy, waiting := Period{Capacity: 1, Cost: 1}, Period{Waiting: 0.3, Capacity: 1, Cost: 1}
	for name, c := range map[string]struct {
		load       float64
		busy, idle Period
		interval   uint64
		sheds      bool
	}{
		"frequent rollbacks":  {1.3, busy, busy, 100, true},
		"rarer than R":        {1.3, busy, busy, 5000, false},
		"waiting":             {1.3, busy, waiting, 5000, true},
		"a slower core":       {1, Period{Capacity: 1, Cost: 1.3}, waiting, 5000, true},
		"in the dead band":    {1 + deadBand, busy, waiting, 100, false},
		"both have time":      {1, waiting, waiting, 100, false},
		"asker is the busier": {0.7, busy, waiting, 100, false},
		"asker shares a core": {1.3, busy, Period{Waiting: 0.9, Capacity: 0.5, Cost: 1}, 100, false},
	} {
		period, plan := periodsToShed(c.load, c.busy, c.idle, c.interval)
		if (period >= 0) != c.sheds || c.sheds && (plan.To != 1 || plan.Share > 0.15 || plan.Share < 0.05) {
			t.Errorf("%s: %+v after %d periods", name, plan, period)
		}
	}
}

func TestForecastShedsAlongAChain(t *testing.T) {
	plans := func(capacities []float64, rates ...float64) []Plan {
		var policies []Policy
		for _, n := range bands(rates...) {
			policies = append(policies, NewForecast(n))
		}
		plans := make([]Plan, len(rates))
		for range 5 {
			for lp, p := range policies {
				plans[lp] = p.Review(Period{Capacity: capacities[lp]})
			}
		}
		return plans
	}
	whole := []float64{1, 1, 1}
	got := plans(whole, 5, 5, 2)
	if got[0].To != 1 || got[1].To != 2 || math.Abs(got[1].Share-0.2) > 1e-9 || got[2].Share != 0 {
		t.Errorf("uneven: %+v", got)
	}
	if got := plans(whole, 1.01, 1, 0.99); got[0].Share+got[1].Share+got[2].Share != 0 {
		t.Errorf("within the tolerance: %+v", got)
	}
	if got := plans([]float64{0.8, 1}, 1, 1); got[0].To != 1 || math.Abs(got[0].Share-1.0/9) > 1e-9 {
		t.Errorf("part of a core: %+v", got)
	}
}

// TestRollbacksLeadToTheBusiestNeighbour has the middle LP rolled back by the one that has nothing to spare.
func TestRollbacksLeadToTheBusiestNeighbour(t *testing.T) {
	nodes := bands(1, 1, 2)
	var policies []Policy
	for _, n := range nodes {
		policies = append(policies, NewRollback(n, 1000))
	}
	for period := range uint64(4) {
		policies[1].Straggler(side/3, 0, 10*period)
		for _, p := range policies {
			p.Review(Period{Capacity: 1, Cost: 1})
		}
	}
	for peer, want := range map[int]bool{0: false, 2: true} {
		nodes[1].hub.Port(peer).Flush(0)
		if m, _ := nodes[peer].hub.Port(1).Peek(); (m != nil) != want {
			t.Errorf("LP %d got the request %v", peer, m)
		}
	}
}

func TestFruitlessSearchesForLookaheadBecomeRare(t *testing.T) {
	n := bands(1, 1)[0]
	n.shared.Ties = slices.Repeat([]float32{1}, len(n.shared.graph.To)) // one knot, too large to move
	p, searches := NewRollback(n, 1000).(*rollbackPolicy), 0
	for range 1000 {
		if plan := p.Review(Period{Capacity: 1, Cost: 1}); plan.Share > 0 {
			t.Fatalf("planned %+v", plan)
		}
		if p.rested == 0 {
			searches++
		}
	}
	if searches < 10 || searches > 25 {
		t.Errorf("%d searches in 1,000 periods", searches)
	}
}
