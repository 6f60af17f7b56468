package results

import "os"

// A method that takes steps may fit them to the next sample. So if a run ends off its
// grid, it parts from a longer run at the last sample that both have: the fork. It keeps
// a checkpoint from there as PreviousFile, and an extension goes back to that.

// AtFork reports whether the run has just reached its fork, and needs a checkpoint.
func (w *Writer) AtFork(now float64) bool {
	_, more := w.Next()
	return more && !TraitsOf(w.Info.Method).Exact && !w.grid.Regular(w.Info.Samples) && now == w.grid.before(w.Info.Samples)
}

// isPastFork reports whether a checkpoint of Info would be on its way to an end off the grid.
func (w *Writer) isPastFork() bool {
	next := w.regular.Samples
	return !TraitsOf(w.Info.Method).Exact && !w.grid.Regular(next) && w.Info.Time > w.grid.before(next)
}

// before returns the time from which a run sets out for sample i.
func (g Grid) before(i int) float64 {
	if i == 0 {
		return 0
	}
	return g.Time(i - 1)
}

// leadsTo reports whether an unbroken run on grid would pass through c.
func (c *Checkpoint) leadsTo(grid Grid) bool {
	then, err := NewGrid(c.Info.Until, c.Info.Every, c.Info.Times...)
	next := c.mark.Samples
	return TraitsOf(c.Info.Method).Exact || err == nil && (c.Info.Time == then.before(next) || then.Time(next) == grid.Time(next))
}

// Aim goes back to the checkpoint before From if only that leads on to grid as an
// unbroken run would. It reports whether From then does.
func (r *Recovery) Aim(f *Folder, grid Grid) bool {
	if r.From == nil || r.From.leadsTo(grid) {
		return true
	}
	data, err := os.ReadFile(f.Path(PreviousFile))
	if err != nil {
		return false
	}
	c, err := decodeCheckpoint(data)
	if err != nil || !c.leadsTo(grid) || c.verify(f, r.Info, true) != nil {
		return false
	}
	c.File, r.From = PreviousFile, c
	return true
}
