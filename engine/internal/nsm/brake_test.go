package nsm

import "testing"

// brakedShare follows LPs that undo some events for each that stands, after one burst. The
// brake's window cuts that down to tolerable. It returns the share of rounds under the brake.
func brakedShare(undoes float64) (share, undone float64) {
	const lps, rounds, stood = 2, 20_000, 1000
	var b brake
	b.update(&report{executed: 100 * stood, undone: 99 * stood}, lps)
	for range rounds {
		ratio := undoes
		if b.span > 0 {
			ratio, share = min(ratio, tolerable), share+1.0/rounds
		}
		b.update(&report{executed: uint64(stood * (1 + ratio)), undone: uint64(stood * ratio)}, lps)
		undone += ratio / rounds
	}
	return share, undone
}

func TestBrakeLetsGoOfAModeThatDoesNotThrash(t *testing.T) {
	if share, _ := brakedShare(1.5); share == 0 || share > 0.05 {
		t.Errorf("a mode that undoes 1.5 was braked for %.3f of its run", share)
	}
	if share, undone := brakedShare(200); share < 0.99 || undone > 1.1*tolerable {
		t.Errorf("a mode that undoes 200 was braked for %.3f of its run, and undid %.2f", share, undone)
	}
}
