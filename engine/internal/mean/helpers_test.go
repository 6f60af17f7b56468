package mean

import (
	"context"
	"fmt"
	"math"
	"testing"

	"pnsm/engine/internal/method"
	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
	"pnsm/internal/fixture/testmodel"
)

var reacting = testmodel.Reaction

// trial runs the method as the engine does, on a model with no timed changes.
type trial struct {
	*Method
	t *testing.T
}

func begin(t *testing.T, text string, tolerance float64) trial {
	t.Helper()
	return beginOn(t, testmodel.Network(testmodel.Inline(t, text)), tolerance)
}

func beginOn(t *testing.T, net *network.Network, tolerance float64) trial {
	t.Helper()
	state, k, err := net.BeginExpected()
	testenv.Must(t, err)
	m := New(&method.Run{Net: net, State: *state}, controlOf(tolerance))
	t.Cleanup(m.run.Crew.Close)
	testenv.Must(t, m.Start(k))
	return trial{m, t}
}

// voxel returns the start of a model of one voxel. Each species has a name and an amount.
func voxel(species ...any) string {
	text, places := "[mesh]\nlattice = [1]\nspacing = 1\n[species]\n", ""
	for i := 0; i < len(species); i += 2 {
		text += fmt.Sprintf("%s = {}\n", species[i])
		if species[i+1] != 0 {
			places += placing(species[i], fmt.Sprintf("concentration = %v", species[i+1]))
		}
	}
	return text + places
}

func placing(species any, how string) string {
	return fmt.Sprintf("[[place]]\nspecies = %q\n%s\n", species, how)
}

// patience is a context that ends after some attempts at a step, so that a hang is a failure.
type patience struct {
	context.Context
	left int
}

func (p *patience) Err() error {
	p.left--
	if p.left < 0 {
		return context.Canceled
	}
	return nil
}

func (r trial) attemptTo(time float64) error {
	_, err := r.Advance(&patience{context.Background(), 3 * stallWindow}, method.Goal{Horizon: time, Due: math.Inf(1), Deadline: math.MaxInt64})
	r.Unload()
	return err
}

// at returns the amounts at a time, in the state's order.
func (r trial) at(time float64) []float64 {
	r.t.Helper()
	testenv.Must(r.t, r.attemptTo(time))
	if r.run.State.Time != time {
		r.t.Errorf("%d steps reached only %v s", r.clock.Steps, r.run.State.Time)
	}
	if warnings := r.Accuracy().Warnings; len(warnings) > 0 {
		r.t.Error(warnings)
	}
	return r.run.State.Amounts
}

// total returns the sum of some species' amounts.
func (r trial) total(species ...int) float64 {
	var sum float64
	for _, s := range species {
		for _, amount := range r.row(r.amounts, s, span{0, r.voxels}) {
			sum += amount
		}
	}
	return sum
}

// takes fails unless the steps so far are few enough, and some were implicit or none.
func (r trial) takes(mostSteps uint64, implicit bool) {
	r.t.Helper()
	if r.clock.Steps > mostSteps || (r.solver != nil) != implicit {
		r.t.Errorf("%d steps, and that some were implicit is %v", r.clock.Steps, r.solver != nil)
	}
}

func near(t *testing.T, label any, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%v: got %.12g, want %.12g within %g of it", label, got, want, share)
	}
}

func controlOf(tolerance float64) method.Control { return method.Control{Tolerance: tolerance} }
