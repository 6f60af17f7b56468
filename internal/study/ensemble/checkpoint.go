package ensemble

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"pnsm/internal/study/results"
)

// span is a range of slots that are not in the log yet.
type span struct {
	from, to int
	// If the first has begun, snapshot is its simulation and totals is the start
	// of its record. Its counts at those samples are in the voxel sums already.
	sample           int
	totals, snapshot []byte
}

func slots(spans []span) int {
	n := 0
	for _, s := range spans {
		n += s.to - s.from
	}
	return n
}

// checkpoint is how far one share of one point has come.
type checkpoint struct {
	todo []span // in order
	// sums is indexed [sample][voxel][species], or empty with --save totals. A deterministic
	// point has one run, and these are the bits of its float64 amounts, each added to 0.
	sums []int64
	// doubt is that of the finished replicates.
	doubt *doubt
}

// checkpointHeader heads an ensemble's checkpoint.
type checkpointHeader struct {
	// Share is the tag of the share that it is about.
	Share string `json:"share"`
	Doubt *doubt `json:"approximation,omitempty"`
}

// file returns a function that writes c as the checkpoint of a share.
func (c *checkpoint) file(tag string) func(io.Writer) error {
	return results.Pack(checkpointHeader{tag, c.doubt}, c.writeBody)
}

// writeBody writes these as unsigned varints, with a length before each string:
// the number of spans and each one's fields; the number of sums and each sum.
func (c *checkpoint) writeBody(w io.Writer) error {
	var buf []byte
	number := func(n int) { buf = binary.AppendUvarint(buf, uint64(n)) }
	text := func(b []byte) {
		number(len(b))
		buf = append(buf, b...)
	}
	number(len(c.todo))
	for _, s := range c.todo {
		number(s.from)
		number(s.to)
		number(s.sample)
		text(s.totals)
		text(s.snapshot)
	}
	if _, err := w.Write(buf); err != nil {
		return err
	}
	return writeSums(w, c.sums)
}

func writeSums(w io.Writer, sums []int64) error {
	buf := binary.AppendUvarint(nil, uint64(len(sums)))
	if _, err := w.Write(buf); err != nil {
		return err
	}
	for part := range slices.Chunk(sums, sumsAtOnce) {
		buf = buf[:0]
		for _, sum := range part {
			buf = binary.AppendUvarint(buf, uint64(sum))
		}
		if _, err := w.Write(buf); err != nil {
			return err
		}
	}
	return nil
}

// decoder reads a checkpoint's fields. After a fault it yields zeros.
type decoder struct {
	data []byte
	bad  bool
}

func (d *decoder) uvarint() uint64 {
	n, size := binary.Uvarint(d.data)
	if size <= 0 {
		d.data, d.bad = nil, true
		return 0
	}
	d.data = d.data[size:]
	return n
}

// number reads a number that has to lie between least and most.
func (d *decoder) number(least, most int) int {
	n := d.uvarint()
	if least > most || n < uint64(least) || n > uint64(most) {
		d.data, d.bad = nil, true
		return 0
	}
	return int(n)
}

// length reads the number of items that follow, each of a byte or more.
func (d *decoder) length() int {
	n := d.number(0, len(d.data))
	if n > len(d.data) {
		d.data, d.bad = nil, true
		return 0
	}
	return n
}

func (d *decoder) text() []byte {
	n := d.length()
	text := bytes.Clone(d.data[:n])
	d.data = d.data[n:]
	return text
}

func (d *decoder) sums() []int64 {
	sums := make([]int64, d.length())
	for i := range sums {
		sums[i] = int64(d.uvarint())
	}
	return sums
}

// parseCheckpoint decodes the checkpoint of a log with so many samples, whose
// point keeps frame sums for each.
func parseCheckpoint(data []byte, l layout, samples, frame int) (*checkpoint, error) {
	var header checkpointHeader
	var d decoder
	var err error
	if bytes.HasPrefix(data, []byte(originalMagic)) {
		d.data, err = unpackOriginal(data, &header)
	} else {
		d.data, err = results.Unpack(data, &header)
	}
	if err != nil {
		return nil, err
	}
	if header.Share != l.tag {
		return nil, errors.New("belongs to another ensemble or shard")
	}
	c := &checkpoint{doubt: header.Doubt}
	next, row := 0, (l.size-checksumSize)/samples
	for n := d.length(); n > 0 && !d.bad; n-- {
		s := span{from: d.number(next, l.count-1)}
		s.to, s.sample = d.number(s.from+1, l.count), d.number(0, samples-1)
		s.totals, s.snapshot = d.text(), d.text()
		d.bad = d.bad || len(s.totals) != s.sample*row || s.sample > 0 && len(s.snapshot) == 0
		c.todo, next = append(c.todo, s), s.to
	}
	c.sums = d.sums()
	if d.bad || len(d.data) > 0 || len(c.sums) != samples*frame {
		return nil, errors.New("does not fit the ensemble")
	}
	return c, nil
}

// readCheckpoint reads one of a point's checkpoints.
func (e *stored) readCheckpoint(point int, name string) (*checkpoint, error) {
	data, err := os.ReadFile(e.path(name))
	if err != nil {
		return nil, err
	}
	c, err := parseCheckpoint(data, e.layout(point), len(e.times), e.plan.frame(point))
	if err != nil {
		return nil, fmt.Errorf("%s %w", e.path(name), err)
	}
	return c, nil
}

// verifiedCheckpoint also checks that the log has what the checkpoint counts as done.
func (e *stored) verifiedCheckpoint(point int, name string) (*checkpoint, error) {
	c, err := e.readCheckpoint(point, name)
	if err != nil {
		return nil, err
	}
	return c, verifyLog(e.path(logFile(point)), e.layout(point), c.todo)
}
