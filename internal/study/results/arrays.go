package results

// Arrays gives access to all that a run has saved of each voxel.
type Arrays struct {
	// Each is nil if it was not saved.
	Counts, Voltage *Frames
	// Times has those of the samples that both have, since the run may be adding more.
	Times []float64
}

// Arrays opens them. The caller closes them.
func (r *Run) Arrays() (a *Arrays, err error) {
	a = &Arrays{}
	if r.HasCounts() {
		a.Counts, err = r.Frames()
		if err != nil {
			return nil, err
		}
		a.Times = a.Counts.Times
	}
	if r.Info.Voltage {
		a.Voltage, err = r.voltages()
		if err != nil {
			a.Close()
			return nil, err
		}
		if a.Counts == nil || a.Voltage.Len() < a.Counts.Len() {
			a.Times = a.Voltage.Times
		}
	}
	return a, nil
}

// Close closes the files, which were only read.
func (a *Arrays) Close() {
	for _, f := range []*Frames{a.Counts, a.Voltage} {
		if f != nil {
			_ = f.Close()
		}
	}
}
