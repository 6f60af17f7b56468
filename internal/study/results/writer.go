package results

import (
	"errors"
	"os"

	"pnsm/internal/base/network"
)

// mark names the samples up to some point.
type mark struct {
	Samples  int    `json:"samples"`
	Totals   extent `json:"totals"`
	Counts   extent `json:"counts"`
	Observed extent `json:"observed,omitzero"`
	Voltage  extent `json:"voltage,omitzero"`
}

// Writer adds samples and checkpoints to a run's folder.
type Writer struct {
	// Info is what SaveInfo and Checkpoint record. The Writer keeps its Samples
	// up to date, and the caller all else.
	Info Info

	folder   *Folder
	grid     Grid
	totals   *stream
	counts   *array  // nil if only totals are saved
	observed *stream // nil without observations
	voltage  *array  // nil unless the potential is saved
	saved    Saved
	// regular names the samples that a longer run has too. Checkpoints store
	// it, so resuming drops a last sample that was off the grid.
	regular    mark
	partitions []Partition
	line       []byte
	// pastFork says that CheckpointFile is from after the fork; see AtFork.
	pastFork bool
}

// Create sets up an empty folder for a run that is sampled on grid. It fills
// in the parts of info that follow from its other arguments.
func Create(f *Folder, info Info, grid Grid, n *network.Network, copies *Copies) (*Writer, error) {
	info.Voltage = n.Conductor != nil && info.Save == SaveCounts // whatever species are kept
	info.Save, info.Model = SaveFor(n, info.Save), copies.Source
	info.Name, info.Voxels, info.Columns = n.Name, n.Voxels(), listed(n.Outputs)
	names := NamesOf(n, info.Save)
	info.Species, info.ModelSpecies, info.Observations = names.Species, names.ModelSpecies, names.Observations
	info.Format = FormatFor(info.Approximation == nil && n.Conductor == nil, names, grid.Listed(), info.Model)
	if err := f.Own(append(FilesOf(n), copies.Names()...)...); err != nil {
		return nil, err
	}
	if err := copies.Write(f); err != nil {
		return nil, err
	}
	if err := f.WriteFile(VoxelsFile, Voxels(n)); err != nil {
		return nil, err
	}
	return Continue(f, info, grid, nil)
}

// Continue returns a Writer that goes on from a checkpoint, or from the start
// if that is nil, and drops the samples after that point. grid may end at
// another time than before.
func Continue(f *Folder, info Info, grid Grid, from *Checkpoint) (*Writer, error) {
	w := &Writer{Info: info, folder: f, grid: grid, saved: info.Names().Saved()}
	w.Info.Until, w.Info.Every, w.Info.Times = grid.Until(), grid.Every(), grid.Listed()
	w.Info.Complete, w.Info.Error = false, ""
	if err := w.open(from); err != nil {
		_ = w.Close()
		return nil, err
	}
	return w, nil
}

func (w *Writer) open(from *Checkpoint) error {
	f := w.folder
	if from == nil {
		if err := w.startFiles(); err != nil {
			return err
		}
	} else {
		w.regular = from.mark
		w.pastFork = from.File == CheckpointFile && w.isPastFork()
		w.keepPartitions()
		// The next checkpoint must not push a bad one into the good one's place.
		if from.File == PreviousFile {
			if err := os.Remove(f.Path(CheckpointFile)); err != nil && !errors.Is(err, os.ErrNotExist) {
				return writeError(f.Path(CheckpointFile), err)
			}
		}
	}
	var err error
	w.totals, err = openStream(f.Path(TotalsFile), 0)
	if err != nil {
		return err
	}
	if w.Info.Save == SaveCounts {
		w.counts, err = openArray(f.Path(CountsFile), w.countsHeader)
		if err != nil {
			return err
		}
	}
	if w.Info.Voltage {
		w.voltage, err = openArray(f.Path(VoltageFile), w.voltageHeader)
		if err != nil {
			return err
		}
	}
	if len(w.Info.Observations) > 0 {
		w.observed, err = openStream(f.Path(ObservedFile), 0)
		if err != nil {
			return err
		}
	}
	// run.json stops claiming that the run is complete before any sample goes.
	w.Info.Samples = w.regular.Samples
	if err := w.SaveInfo(); err != nil {
		return err
	}
	return w.rewind(w.regular)
}

// startFiles writes the files of a run that has no samples.
func (w *Writer) startFiles() error {
	header := TableHeader(w.Info.Columns)
	w.regular.Totals = extentOf(header)
	if err := w.folder.WriteFile(TotalsFile, Bytes(header)); err != nil {
		return err
	}
	if len(w.Info.Observations) > 0 {
		header := TableHeader(WithObservations(nil, w.Info.Observations))
		w.regular.Observed = extentOf(header)
		if err := w.folder.WriteFile(ObservedFile, Bytes(header)); err != nil {
			return err
		}
	}
	if w.Info.Voltage {
		if err := w.folder.WriteFile(VoltageFile, Bytes(w.voltageHeader(0))); err != nil {
			return err
		}
	}
	if w.Info.Save != SaveCounts {
		return nil
	}
	return w.folder.WriteFile(CountsFile, Bytes(w.countsHeader(0)))
}

// keepPartitions takes over the partitions of the samples that stay. They only
// feed a picture, so a damaged record is begun again.
func (w *Writer) keepPartitions() {
	old, _ := (&Run{w.folder.Dir(), w.Info}).Partitions()
	for _, p := range old {
		if w.regular.Samples > 0 && p.Time <= w.grid.Time(w.regular.Samples-1) {
			w.partitions = append(w.partitions, p)
		}
	}
}

func (w *Writer) countsHeader(frames int) []byte {
	if w.Info.Deterministic() {
		return NPYHeader[float64](frames, w.Info.Voxels, len(w.Info.Species))
	}
	return NPYHeader[int32](frames, w.Info.Voxels, len(w.Info.Species))
}

func (w *Writer) voltageHeader(frames int) []byte { return NPYHeader[float64](frames, w.Info.Voxels) }

func (w *Writer) mark() mark {
	m := mark{Samples: w.Info.Samples, Totals: w.totals.extent}
	if w.counts != nil {
		m.Counts = w.counts.extent
	}
	if w.observed != nil {
		m.Observed = w.observed.extent
	}
	if w.voltage != nil {
		m.Voltage = w.voltage.extent
	}
	return m
}

// rewind drops the samples after m, in the reverse of the order that adds them.
func (w *Writer) rewind(m mark) error {
	w.Info.Samples = m.Samples
	err := w.totals.rewind(m.Totals)
	if w.observed != nil {
		err = errors.Join(err, w.observed.rewind(m.Observed))
	}
	if w.voltage != nil {
		err = errors.Join(err, w.voltage.keep(m.Samples, m.Voltage))
	}
	if w.counts != nil {
		err = errors.Join(err, w.counts.keep(m.Samples, m.Counts))
	}
	return err
}

// Next returns the time of the next sample, and false if all are written.
func (w *Writer) Next() (float64, bool) {
	return w.grid.Time(w.Info.Samples), w.Info.Samples < w.grid.Len()
}

// State is what a sample is taken from. An engine.Simulation is one. The Writer
// asks only for what it will store.
type State interface {
	Totals() []float64
	Observed() []float64
	Counts() []int32
	// Amounts takes the place of Counts unless it is nil.
	Amounts() []float64
	Voltage() []float64
	Owners() []int32
}

// Sample writes s as the sample that Next announced. If it fails, as on a full
// disk, the files hold exactly the samples before it.
func (w *Writer) Sample(s State) error {
	before := w.mark()
	i := before.Samples
	if err := w.append(i, s); err != nil {
		_ = w.rewind(before)
		return err
	}
	w.Info.Samples++
	if w.grid.Regular(i) {
		w.regular = w.mark()
	}
	steps, room := w.grid.Len()-1, maxPartitions(w.Info.Voxels)-1
	if stride := max(1, (steps+room-1)/room); i%stride == 0 || i == steps {
		w.partitions = addPartition(w.partitions, w.grid.Time(i), s.Owners())
	}
	return nil
}

func (w *Writer) append(i int, s State) error {
	if w.counts != nil {
		if err := w.appendCounts(i, s); err != nil {
			return err
		}
	}
	if w.voltage != nil {
		if err := appendFrame(w.voltage, i, s.Voltage()); err != nil {
			return err
		}
	}
	if w.observed != nil {
		if err := w.appendRow(w.observed, i, s.Observed()); err != nil {
			return err
		}
	}
	return w.appendRow(w.totals, i, s.Totals())
}

// appendCounts keeps no frame: it may be the engine's own counts, which must go with it.
func (w *Writer) appendCounts(i int, s State) error {
	if amounts := s.Amounts(); amounts != nil {
		return appendFrame(w.counts, i, Pick(w.saved, nil, amounts))
	}
	return appendFrame(w.counts, i, Pick(w.saved, nil, s.Counts()))
}

func (w *Writer) appendRow(table *stream, i int, row []float64) error {
	w.line = AppendRow(w.line[:0], w.grid.Time(i), row)
	_, err := table.Write(w.line)
	return err
}

// Flush puts the samples so far on the disk, and the partitions beside them.
func (w *Writer) Flush() error {
	for _, s := range w.streams() {
		if err := s.wrap(s.file.Sync()); err != nil {
			return err
		}
	}
	return w.folder.WriteFile(PartitionFile, partitionArchive(w.partitions, w.Info.Voxels))
}

// SaveInfo writes run.json.
func (w *Writer) SaveInfo() error { return w.folder.WriteFile(InfoFile, JSON(&w.Info)) }

// Close closes the files, and leaves the Folder locked.
func (w *Writer) Close() error {
	var err error
	for _, s := range w.streams() {
		err = errors.Join(err, s.wrap(s.file.Close()))
	}
	return err
}

func (w *Writer) streams() []*stream {
	var open []*stream
	for _, s := range []*stream{w.totals, w.observed} {
		if s != nil {
			open = append(open, s)
		}
	}
	for _, a := range []*array{w.counts, w.voltage} {
		if a != nil {
			open = append(open, a.stream)
		}
	}
	return open
}
