package results

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// extent names the first bytes of a stream.
type extent struct {
	Size int64  `json:"size"`
	CRC  uint32 `json:"crc32c"`
}

// stream is a file that grows at its end, with a checksum of what it has
// received. The bytes before base are a header that may be rewritten.
type stream struct {
	file *os.File
	base int64
	extent
}

func openStream(path string, base int64) (*stream, error) {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, writeError(path, err)
	}
	return &stream{file: f, base: base}, nil
}

func (s *stream) Write(p []byte) (int, error) {
	n, err := s.file.WriteAt(p, s.base+s.Size)
	s.Size += int64(n)
	s.CRC = crc32.Update(s.CRC, castagnoli, p[:n])
	return n, s.wrap(err)
}

// rewind drops all that follows e.
func (s *stream) rewind(e extent) error {
	s.extent = e
	return s.wrap(s.file.Truncate(s.base + e.Size))
}

func (s *stream) wrap(err error) error {
	if err == nil {
		return nil
	}
	return writeError(s.file.Name(), err)
}

// verify checks that a file holds e from base on.
func (e extent) verify(path string, base int64) error {
	f, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot be read (%w)", reason(err))
	}
	defer func() { _ = f.Close() }()
	sum := crc32.New(castagnoli)
	n, err := io.Copy(sum, io.NewSectionReader(f, base, e.Size))
	switch {
	case err != nil:
		return fmt.Errorf("cannot be read (%w)", reason(err))
	case n < e.Size:
		return fmt.Errorf("is %d bytes too short", e.Size-n)
	case sum.Sum32() != e.CRC:
		return errors.New("has been changed")
	}
	return nil
}

func extentOf(data []byte) extent {
	return extent{int64(len(data)), crc32.Checksum(data, castagnoli)}
}

// array is a stream that is a NumPy file. It grows by frames, along its first axis.
type array struct {
	*stream
	header func(frames int) []byte
}

func (a *array) setFrames(frames int) error {
	_, err := a.file.WriteAt(a.header(frames), 0)
	return a.wrap(err)
}

// appendFrame writes frame i, and only then lets the header count it.
func appendFrame[T Element](a *array, i int, frame []T) error {
	if err := WriteValues(a, frame); err != nil {
		return err
	}
	return a.setFrames(i + 1)
}

// keep drops all but the first frames, which are e.
func (a *array) keep(frames int, e extent) error {
	// If the header cannot be lowered, the frames that it counts must stay.
	a.extent = e
	if err := a.setFrames(frames); err != nil {
		return err
	}
	return a.rewind(e)
}

func openArray(path string, header func(frames int) []byte) (*array, error) {
	s, err := openStream(path, npyHeaderSize)
	if err != nil {
		return nil, err
	}
	return &array{s, header}, nil
}
