package mean

import "github.com/klauspost/cpuid/v2"

// hasVectors is a variable so that tests can turn the vector code off.
var hasVectors = cpuid.CPU.Supports(cpuid.AVX2)

//go:noescape
func addScaledAVX(dst *float64, k float64, a *float64, n int)

//go:noescape
func addProductAVX(dst *float64, k float64, a, b *float64, n int)

//go:noescape
func largestAVX(most *[4]float64, a *float64, n int)

// harmlessAVX stops at the first four elements of which one is not harmless.
//
//go:noescape
func harmlessAVX(after, one, two *float64, bound, floor float64, n int) int
