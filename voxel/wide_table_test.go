package voxel

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/toynet"
)

// tabledNets has models whose laws all have tables. Some voxels have more molecules than a table
// covers, and some lie outside the laws' region.
var tabledNets = map[string]struct {
	change      func(k *network.Kinetics)
	joint, bare bool
}{
	"one law":           {func(k *network.Kinetics) { drop(k, "hill") }, true, false},
	"one that is local": {func(*network.Kinetics) {}, true, false},
	"three counts":      {func(k *network.Kinetics) { k.Reactions = append(k.Reactions, decay(1)) }, false, false},
	"three laws":        {func(k *network.Kinetics) { k.Reactions = append(k.Reactions, decay(2)) }, true, false},
	"laws alone":        {func(k *network.Kinetics) { drop(k, "hill"); toynet.KeepLaws(k) }, true, true},
	"two regions": {func(k *network.Kinetics) {
		k.Columns = append(k.Columns, slices.Clone(k.Columns[0]))
		clear(k.Columns[1][:60])
		k.Reactions[len(k.Reactions)-1].Column = 1
	}, false, false},
}

func drop(k *network.Kinetics, name string) {
	k.Reactions = slices.DeleteFunc(k.Reactions, func(r network.Reaction) bool { return r.Name == name })
}

func decay(species int) network.Reaction {
	law := toynet.Law{Reads: []int{species}, Value: func(x []float64) float64 { return 0.3 * x[species] }}
	return network.Reaction{Name: "decay", Change: toynet.Terms(species, -1), Law: law}
}

func tabledNet(change func(*network.Kinetics)) *network.Network {
	r := rand.New(rand.NewPCG(8, 8))
	net, script := toynet.New(r, toynet.Sensing, toynet.Graph(r, tableSide*tableSide, 100))
	script.Rates.Clamps = nil
	for i := range script.Counts {
		script.Counts[i] = r.Int32N(tableSide + 2)
	}
	clear(script.Rates.Columns[0][:30])
	change(script.Rates)
	return net
}

func (s *Store) dropTables() {
	for i := range s.wide.lawful {
		s.wide.lawful[i].table = nil
	}
	s.wide.joint = jointTable{}
}

func TestTablesChangeNothing(t *testing.T) {
	for name, c := range tabledNets {
		net := tabledNet(c.change)
		with, _ := start(t, net)
		without, _ := start(t, net)
		if slices.ContainsFunc(with.wide.lawful, func(l lawful) bool { return l.table == nil }) || with.Tabled() != c.joint || with.wide.bare != c.bare {
			t.Fatalf("%s: a law has no table, or joint is %v and bare %v", name, with.Tabled(), with.wide.bare)
		}
		without.dropTables()
		for range 4000 {
			with.perform()()
			with.perform()
			without.perform()
		}
		if !bytes.Equal(with.image(), without.image()) {
			t.Errorf("%s: the records differ", name)
		}
	}
}

func TestNotifyTabledTellsAFewAtOnce(t *testing.T) {
	net := tabledNet(tabledNets["laws alone"].change)
	with, _ := start(t, net)
	without, _ := start(t, net)
	news, lengths := News{Effect: with.species}, map[int]bool{}
	for first := range int32(net.Voxels() - 8) {
		voxels := make([]int32, 8)
		for i := range voxels {
			voxels[i] = first + int32(i)
			*with.sensedCount(with.At(voxels[i]), 0), *without.sensedCount(without.At(voxels[i]), 0) = 2, 2
		}
		told, earliest := with.NotifyTabled(voxels, news, 1)
		lengths[told] = true
		want := math.Inf(1)
		for _, v := range voxels[:told] {
			st := without.At(v)
			without.Notify(st, news, 1)
			want = min(want, st.Next)
		}
		if earliest != want || !bytes.Equal(with.image(), without.image()) {
			t.Fatalf("from voxel %d: the earliest is %v for %v, or the records differ", first, earliest, want)
		}
	}
	if len(lengths) != 9 {
		t.Errorf("it told %v", lengths)
	}
}

// A checkpoint has the sums of a record that keeps none, as those of the first release do.
func TestBareRecordsHaveSumsInTheirClocks(t *testing.T) {
	net := tabledNet(tabledNets["laws alone"].change)
	s, _ := start(t, net)
	clocks := s.AppendClocks(nil)
	if len(clocks) != 5*8*net.Voxels() || !s.SetClocks(clocks, 0) {
		t.Errorf("%d bytes for %d voxels, or they are refused", len(clocks), net.Voxels())
	}
	binary.LittleEndian.PutUint64(clocks[24:], math.Float64bits(2))
	if s.SetClocks(clocks, 0) {
		t.Error("the clocks of a voxel with mass action were taken")
	}
}
