package mesh_test

import (
	"slices"
	"testing"

	"pnsm/mesh"
)

func TestStrips(t *testing.T) {
	alongY := [][3]float64{{0, 5, 0}, {1, 0, 0}, {0, 9, 2}, {1, 1, 1}, {0, 2, 0}, {1, 7, 0}}
	for _, c := range []struct {
		name      string
		positions [][3]float64
		parts     int
		want      []int32
	}{
		{"halves", alongY, 2, []int32{1, 0, 1, 0, 0, 1}},
		{"thirds", alongY, 3, []int32{1, 0, 2, 0, 1, 2}},
		{"one part", alongY, 1, []int32{0, 0, 0, 0, 0, 0}},
		{"more parts than voxels", alongY, 50, []int32{3, 0, 5, 1, 2, 4}},
		{"all in one place", make([][3]float64, 4), 2, []int32{0, 0, 1, 1}},
		{"no voxels", nil, 2, nil},
	} {
		if got := mesh.Strips(c.positions, c.parts); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
