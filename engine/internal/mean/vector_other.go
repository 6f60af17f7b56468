//go:build !amd64

package mean

var hasVectors = false

func addScaledAVX(*float64, float64, *float64, int)             {}
func addProductAVX(_ *float64, _ float64, _, _ *float64, _ int) {}
func largestAVX(*[4]float64, *float64, int)                     {}
func harmlessAVX(_, _, _ *float64, _, _ float64, _ int) int     { return 0 }
