package ensemble

import (
	"reflect"
	"testing"

	"pnsm/engine"
)

func TestDoubtIgnoresOrderAndRepeats(t *testing.T) {
	replicates := []*engine.Approximation{
		{Steps: 5, Error: 0.3},
		{Steps: 9, Error: 0.1, Warnings: []string{"first"}},
		{Steps: 7, Error: 0.2, Warnings: []string{"later"}},
	}
	want := &doubt{engine.Approximation{Steps: 9, Error: 0.3, Warnings: []string{"first"}}, 1}
	for _, order := range [][]int{{0, 1, 2}, {2, 1, 0}, {2, 0, 1}, {1, 2, 2, 0, 1}} {
		var j job
		for _, i := range order {
			j.addDoubt(i, replicates[i])
		}
		if !reflect.DeepEqual(j.doubt, want) {
			t.Errorf("in the order %v: %+v", order, j.doubt)
		}
	}
}
