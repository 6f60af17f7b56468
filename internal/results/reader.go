package results

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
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

// Totals is the content of totals.csv.
type Totals struct {
	Names []string
	Times []float64
	// Values is indexed [sample × len(Names) + column].
	Values []float64
}

// Row returns the totals of sample i.
func (t *Totals) Row(i int) []float64 { return t.Values[i*len(t.Names) : (i+1)*len(t.Names)] }

// Totals reads the samples written so far.
func (r *Run) Totals() (*Totals, error) {
	t := &Totals{Names: r.Info.Columns}
	err := r.EachTotal(func(time float64, row []float64) {
		t.Times = append(t.Times, time)
		t.Values = append(t.Values, row...)
	})
	return t, err
}

// EachTotal calls visit for each row of totals.csv without keeping any. The
// row is valid during the call.
func (r *Run) EachTotal(visit func(time float64, row []float64)) error {
	return EachRow(filepath.Join(r.Dir, TotalsFile), len(r.Info.Columns), visit)
}

// EachRow is EachTotal for any file shaped like totals.csv, with so many
// columns after the time.
func EachRow(path string, columns int, visit func(time float64, row []float64)) error {
	f, err := os.Open(path)
	if err != nil {
		return damaged(path, reason(err))
	}
	defer func() { _ = f.Close() }()
	if err := scanTotals(f, columns, visit); err != nil {
		return damaged(path, err)
	}
	return nil
}

func scanTotals(file io.Reader, columns int, visit func(float64, []float64)) error {
	rows := csv.NewReader(&wholeLines{r: bufio.NewReader(file)})
	rows.FieldsPerRecord = 1 + columns
	rows.ReuseRecord = true
	if _, err := rows.Read(); err != nil {
		return fmt.Errorf("its header is missing or wrong (%w)", err)
	}
	values := make([]float64, 1+columns)
	for {
		fields, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for i, field := range fields {
			if values[i], err = strconv.ParseFloat(field, 64); err != nil {
				line, _ := rows.FieldPos(i)
				return fmt.Errorf("%.40q on line %d is not a number", field, line)
			}
		}
		visit(values[0], values[1:])
	}
}

// wholeLines withholds a last line that has no end: a kill may have cut its
// last number short.
type wholeLines struct {
	r    *bufio.Reader
	line bytes.Reader
}

func (w *wholeLines) Read(p []byte) (int, error) {
	if w.line.Len() == 0 {
		line, err := w.r.ReadBytes('\n')
		if err != nil {
			return 0, err
		}
		w.line.Reset(line)
	}
	return w.line.Read(p)
}

// HasCounts reports whether the run saves every voxel's counts.
func (r *Run) HasCounts() bool { return r.Info.Save == SaveCounts }

// Frames gives access to counts.npy, a frame at a time.
type Frames struct {
	// Times has the time of each frame.
	Times []float64

	file   *os.File
	offset int64 // of the first frame
	values int   // in a frame
}

// Frames opens the frames written so far. The caller closes them.
func (r *Run) Frames() (*Frames, error) {
	path := filepath.Join(r.Dir, CountsFile)
	if !r.HasCounts() {
		e := damaged(path, errors.New("the run was made with --save totals, which leaves it out"))
		e.Fix = "run the model again with --save counts"
		return nil, e
	}
	f := &Frames{}
	if err := r.EachTotal(func(time float64, _ []float64) { f.Times = append(f.Times, time) }); err != nil {
		return nil, err
	}
	var err error
	if f.file, err = os.Open(path); err != nil {
		return nil, damaged(path, reason(err))
	}
	if err := f.measure(r.Info.Voxels, len(r.Info.Species)); err != nil {
		_ = f.Close()
		return nil, damaged(path, reason(err))
	}
	return f, nil
}

// measure reads the header, and keeps the frames that have a row of totals.
func (f *Frames) measure(voxels, species int) error {
	shape, err := ReadNPYHeader[int32](f.file)
	if err != nil {
		return err
	}
	if len(shape) != 3 || shape[1] != voxels || shape[2] != species {
		return fmt.Errorf("its shape is %v, but the run has %d voxels and %d species", shape, voxels, species)
	}
	if f.offset, err = f.file.Seek(0, io.SeekCurrent); err != nil {
		return err
	}
	size, err := f.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if need := 4 * float64(shape[0]) * float64(voxels) * float64(species); need > float64(size-f.offset) {
		return fmt.Errorf("it is cut off: %d frames need %.0f bytes, and it has %d", shape[0], need, size-f.offset)
	}
	f.values = voxels * species
	f.Times = f.Times[:min(len(f.Times), shape[0])]
	return nil
}

// Len returns the number of frames.
func (f *Frames) Len() int { return len(f.Times) }

// Read returns frame i, indexed [voxel × species + s], in buf if that is large
// enough. It is safe for concurrent use.
func (f *Frames) Read(i int, buf []int32) ([]int32, error) {
	if i < 0 || i >= f.Len() {
		return nil, fmt.Errorf("%s has no frame %d", f.file.Name(), i)
	}
	if cap(buf) < f.values {
		buf = make([]int32, f.values)
	}
	buf = buf[:f.values]
	size := 4 * int64(f.values)
	if err := ReadValues(io.NewSectionReader(f.file, f.offset+int64(i)*size, size), buf); err != nil {
		return nil, damaged(f.file.Name(), reason(err))
	}
	return buf, nil
}

// Close closes the file.
func (f *Frames) Close() error { return f.file.Close() }
