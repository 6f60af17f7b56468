package rdme_test

import (
	"fmt"
	"log"

	"pnsm/rdme"
)

func ExampleLoad() {
	m, err := rdme.Load("../examples/ising.toml", rdme.Options{Set: map[string]string{"T": "2.5"}})
	if err != nil {
		log.Fatal(err)
	}
	centre, area := m.Voxel(1)
	fmt.Println(m.Species(), m.Voxels(), centre, area)
	// Output: [Up Down] 16384 [1.5 0.5 0] 1
}
