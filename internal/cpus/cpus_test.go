package cpus

import (
	"slices"
	"testing"

	"github.com/klauspost/cpuid/v2/topology"
)

func TestRankMapsThroughTheMask(t *testing.T) {
	core := func(kind topology.CoreType, ids ...int) (c topology.Core) {
		c.Type = kind
		for _, id := range ids {
			c.Threads = append(c.Threads, topology.Thread{ID: id})
		}
		return c
	}
	system := &topology.System{Scanned: true, Packages: []topology.Package{{Groups: []topology.Group{
		{Cores: []topology.Core{core(topology.Efficiency, 0), core(topology.Performance, 1, 2)}},
		{Cores: []topology.Core{core(topology.Performance, 3, 4)}},
	}}}}
	if got, want := rank(system, []int{10, 12, 13, 20, 21}), []int{12, 20, 10, 13, 21}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestClaimsExcludeEachOther(t *testing.T) {
	first := Take(1)
	if first == nil {
		t.Skip("no CPU can be claimed here")
	}
	defer first.Release()
	if second := Take(1); second != nil {
		defer second.Release()
		if second.CPU(0) == first.CPU(0) {
			t.Errorf("CPU %d was claimed twice", first.CPU(0))
		}
	}
	if all := Take(len(preferred())); all != nil {
		all.Release()
		t.Error("every CPU was claimed while one was taken")
	}
}
