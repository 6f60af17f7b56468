package mesh

import (
	"slices"
	"testing"
)

func TestSetOperations(t *testing.T) {
	m := must(Read("testdata/saved/gmsh4_overlap.msh", 1))
	region := func(name string) *Region { return must(m.Region(name)) }
	left, right, wall, boundary := region("left"), region("right room"), region("wall"), region("boundary")
	if !must(Union(left, right)).Equal(m.Whole()) || !region("left|right room").Equal(wall) || Intersect(left, region("both")) != left {
		t.Error("equal regions differ")
	}
	if !left.Touches(right) || region("surface:1").Touches(right) {
		t.Error("Touches is wrong")
	}
	near(t, "what two rooms share", Intersect(left, right).Size(), 0, 0)
	near(t, "the wall between them", Intersect(left, right, wall).Size(), 1, 1e-12)
	near(t, "the left room's outside", Intersect(left, boundary).Size(), 5, 1e-12)
	near(t, "the right room's outside", Intersect(boundary, right).Size(), 9, 1e-12)
	_, err := Union(left, wall)
	refused(t, err, "a volume and a surface")
}

func TestWhereKeepsWholeShares(t *testing.T) {
	m := must(Read("testdata/saved/gmsh4.msh", 1))
	left, low := must(m.Region("left")), func(v int) bool { return m.Positions()[v][2] < 0.25 }
	part := left.Where(low)
	for v, want := range left.Shares() {
		if !low(v) {
			want = 0
		}
		near(t, "a share", part.Shares()[v], want, 0)
	}
	if !Intersect(left, m.Whole().Where(low)).Equal(part) || !must(Union(part, left.Where(func(v int) bool { return !low(v) }))).Equal(left) {
		t.Error("the parts do not add up")
	}
}

func TestRegionNames(t *testing.T) {
	m := must(Read("testdata/saved/gmsh4_overlap.msh", 1))
	if got, want := m.RegionNames(), []string{"left", "right room", "both", "surface:1", "wall", "boundary"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for name, want := range map[string]string{
		"1": `write "volume:1" or "surface:1"`, "wal": `did you mean "wall"`, "left|wall": "is a surface", "left|left": "no surface between",
	} {
		_, err := m.Region(name)
		refused(t, err, want)
	}
}
