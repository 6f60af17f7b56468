package results

import (
	"fmt"

	"pnsm/internal/base/human"
	"pnsm/internal/base/input"
	"pnsm/internal/base/network"
)

// MaxOutput limits the size of a run's samples, in bytes.
const MaxOutput = 1e12

// Output is what decides the size of a run's samples.
type Output struct {
	Network *network.Network
	// Save is the value of --save.
	Method, Save string
}

// Size estimates the bytes that a run's samples and its voxels.csv take.
func (o Output) Size(samples int) float64 { return o.Samples(samples) + voxelsSize(o.Network) }

// Samples estimates the bytes that so many samples add to a run's folder.
func (o Output) Samples(samples int) float64 {
	const wholeText, realText = 8, 19 // the bytes of a number in a table
	n, total, count := o.Network, float64(wholeText), 4.0
	if TraitsOf(o.Method).Deterministic {
		total, count = realText, 8
	}
	sample := wholeText + total*float64(len(n.Outputs))
	if len(n.Observations) > 0 {
		sample += wholeText + realText*float64(len(n.Observations))
	}
	if o.Save == SaveCounts {
		sample += count * float64(n.Voxels()) * float64(SavedOf(n).Len())
	}
	if o.Save == SaveCounts && n.Conductor != nil {
		sample += 8 * float64(n.Voxels())
	}
	return sample * float64(samples)
}

// Check refuses a run whose samples would exceed MaxOutput.
func (o Output) Check(samples int) error {
	size := o.Size(samples)
	if size <= MaxOutput {
		return nil
	}
	return &input.Error{
		Key:   "every",
		Cause: fmt.Sprintf("%s samples would take %s, and the limit is %s", human.Count(samples), human.Bytes(size), human.Bytes(MaxOutput)),
		Fix:   "sample less often with --every, stop sooner with --until, keep fewer species with save_species, or only totals with --save totals",
	}
}
