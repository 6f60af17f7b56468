package profile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
)

// The files that a Recorder writes into a result folder.
const (
	CPUFile  = "cpu.pprof"
	HeapFile = "heap.pprof"
)

// Recorder is a CPU profile being taken. A process can have one at a time.
type Recorder struct {
	dir string
	// The runtime encodes a profile only when it stops, and ignores write
	// errors. Holding it here lets Stop report them.
	cpu bytes.Buffer
}

// Start begins a profile that Stop writes into dir.
func Start(dir string) (*Recorder, error) {
	r := &Recorder{dir: dir}
	if err := pprof.StartCPUProfile(&r.cpu); err != nil {
		return nil, fmt.Errorf("starting the CPU profile: %w", err)
	}
	return r, nil
}

// Stop writes the CPU profile and a profile of the heap. Call it once, while
// the simulation is still open, so that its memory is in use.
func (r *Recorder) Stop() error {
	pprof.StopCPUProfile()
	runtime.GC() // a heap profile describes the last collection
	var heap bytes.Buffer
	err := errors.Join(
		pprof.WriteHeapProfile(&heap),
		os.WriteFile(filepath.Join(r.dir, CPUFile), r.cpu.Bytes(), 0o666),
		os.WriteFile(filepath.Join(r.dir, HeapFile), heap.Bytes(), 0o666),
	)
	if err != nil {
		return fmt.Errorf("writing the profiles: %w", err)
	}
	return nil
}
