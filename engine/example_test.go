package engine_test

import (
	"context"
	"fmt"
	"log"

	"pnsm/engine"
	"pnsm/rdme"
)

// Load a model, advance it from frame to frame, and read the statistics.
func Example() {
	model, err := rdme.Load("../examples/sphere.toml", rdme.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var digests []string
	for _, threads := range []int{1, 2} {
		sim, err := engine.New(model, engine.Options{Seed: 42, Threads: threads})
		if err != nil {
			log.Fatal(err)
		}
		for _, t := range []float64{0.001, 0.002} {
			if err := sim.Advance(context.Background(), t); err != nil {
				log.Fatal(err)
			}
			totals := sim.Totals() // sim.Counts() has every voxel
			fmt.Printf("%d LPs at %g s: %g molecules\n", sim.Stats().Threads, sim.Time(), totals[0]+totals[1])
		}
		digests = append(digests, sim.Digest())
		sim.Close()
	}
	fmt.Println("one trajectory:", digests[0] == digests[1])
	// Output:
	// 1 LPs at 0.001 s: 127280 molecules
	// 1 LPs at 0.002 s: 127280 molecules
	// 2 LPs at 0.001 s: 127280 molecules
	// 2 LPs at 0.002 s: 127280 molecules
	// one trajectory: true
}
