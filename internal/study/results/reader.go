package results

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// Run is a result folder opened for reading. It takes no lock. The run may be
// finished, failed, killed or still going.
type Run struct {
	Dir  string
	Info Info
}

// Open reads a folder's run.json. Here and in the methods of Run, a missing or
// damaged file gives an *input.Error.
func Open(dir string) (*Run, error) {
	info, err := ReadInfo(dir)
	if err != nil {
		return nil, err
	}
	return &Run{dir, info}, nil
}

// HasCounts reports whether the run saves every voxel's counts.
func (r *Run) HasCounts() bool { return r.Info.Save == SaveCounts }

// Frames gives access to counts.npy or voltage.npy, a frame at a time.
type Frames struct {
	// Times has the time of each frame.
	Times []float64
	// Real says that the file holds float64, and not whole numbers.
	Real bool

	file   *os.File
	offset int64 // of the first frame
	values int   // in a frame
	width  int64 // of a value, in bytes
}

// Frames opens the frames of counts written so far. The caller closes them.
func (r *Run) Frames() (*Frames, error) {
	path := filepath.Join(r.Dir, CountsFile)
	if !r.HasCounts() {
		e := damaged(path, errors.New("the run was made with --save totals, which leaves it out"))
		e.Fix = "run the model again with --save counts, and with some species in its save_species if it has that key"
		return nil, e
	}
	return r.openFrames(path, &Frames{Real: r.Info.Deterministic()}, r.Info.Voxels, len(r.Info.Species))
}

// voltages is Frames for the potential, in mV by voxel, of a run whose Info has Voltage.
func (r *Run) voltages() (*Frames, error) {
	return r.openFrames(filepath.Join(r.Dir, VoltageFile), &Frames{Real: true}, r.Info.Voxels)
}

func (r *Run) openFrames(path string, f *Frames, axes ...int) (*Frames, error) {
	if err := r.EachTotal(func(time float64, _ []float64) { f.Times = append(f.Times, time) }); err != nil {
		return nil, err
	}
	var err error
	f.file, err = os.Open(path)
	if err != nil {
		return nil, damaged(path, reason(err))
	}
	if err := f.measure(axes); err != nil {
		_ = f.Close()
		return nil, damaged(path, reason(err))
	}
	return f, nil
}

// measure reads the header, and keeps the frames that have a row of totals.
func (f *Frames) measure(axes []int) error {
	readHeader := ReadNPYHeader[int32]
	f.width = 4
	if f.Real {
		readHeader, f.width = ReadNPYHeader[float64], 8
	}
	shape, err := readHeader(f.file)
	if err != nil {
		return err
	}
	if len(shape) == 0 || !slices.Equal(shape[1:], axes) {
		return fmt.Errorf("its shape is %v, but a frame of the run's has %v", shape, axes)
	}
	f.values = 1
	for _, length := range axes {
		f.values *= length
	}
	f.offset, err = f.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	size, err := f.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if need := float64(f.width) * float64(shape[0]) * float64(f.values); need > float64(size-f.offset) {
		return fmt.Errorf("it is cut off: %d frames need %.0f bytes, and it has %d", shape[0], need, size-f.offset)
	}
	f.Times = f.Times[:min(len(f.Times), shape[0])]
	return nil
}

// Len returns the number of frames.
func (f *Frames) Len() int { return len(f.Times) }

// Read returns frame i, in buf if that is large enough. One of counts has the species
// of Info.Species. It is safe for concurrent use.
func (f *Frames) Read(i int, buf []float64) ([]float64, error) {
	if i < 0 || i >= f.Len() {
		return nil, fmt.Errorf("%s has no frame %d", f.file.Name(), i)
	}
	if cap(buf) < f.values {
		buf = make([]float64, f.values)
	}
	buf = buf[:f.values]
	size, read := f.width*int64(f.values), readWhole
	if f.Real {
		read = ReadValues[float64]
	}
	if err := read(io.NewSectionReader(f.file, f.offset+int64(i)*size, size), buf); err != nil {
		return nil, damaged(f.file.Name(), reason(err))
	}
	return buf, nil
}

// readWhole fills values from int32 data.
func readWhole(r io.Reader, values []float64) error {
	room := make([]int32, min(len(values), npyChunk))
	for part := range slices.Chunk(values, npyChunk) {
		if err := ReadValues(r, room[:len(part)]); err != nil {
			return err
		}
		for i := range part {
			part[i] = float64(room[i])
		}
	}
	return nil
}

// Close closes the file.
func (f *Frames) Close() error { return f.file.Close() }
