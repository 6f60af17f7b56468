package split

import (
	"testing"

	"pnsm/internal/fixture/testmodel"
)

// One slow event starts a cycle of one molecule, which would go round 1e15 times in a sample's time.
func TestPredictGivesUpOnWhatSpeedsUp(t *testing.T) {
	text := "[mesh]\nlattice = [1]\n[run]\nuntil = 1000\nevery = 1000\n[species]\nA = {}\nB = {}\nC = {}\nD = {}\n" +
		testmodel.Place("count = 1") + testmodel.Reaction("A -> B", "rate = 1")
	for _, equation := range []string{"B -> C", "C -> D", "D -> B"} {
		text += testmodel.Reaction(equation, "rate = 3e12")
	}
	if speed, _, whyNot := Predict(testmodel.Network(testmodel.Inline(t, text))); whyNot != "" || !(speed >= 0 && speed < 10) {
		t.Errorf("the speed is %v, and the refusal %q", speed, whyNot)
	}
}
