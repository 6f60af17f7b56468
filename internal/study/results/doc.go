// Package results writes and reads result folders. docs/results.md and
// docs/formats.md describe them.
//
// A Folder is a directory that this process has locked for writing. It keeps a
// list of the files that pnsm wrote there, and neither replaces nor removes
// any other. A Writer adds a run's samples and checkpoints to a Folder, and
// Open reads them back, also while the run is going on.
//
// The process may be killed between any two system calls, so every file is
// valid after each one. Small files are replaced by renaming. totals.csv and
// observed.csv grow by whole rows. counts.npy and voltage.npy grow by a frame that
// their header counts only once it is whole. A sample's row of totals is written last, so the
// other files have at least as many. A checkpoint is written after the samples
// that it covers have reached the disk, and names them by length and checksum.
package results

import "pnsm/internal/base/network"

// The files of a run's folder.
const (
	InfoFile       = "run.json"
	TotalsFile     = "totals.csv"
	ObservedFile   = "observed.csv"
	CountsFile     = "counts.npy"
	VoltageFile    = "voltage.npy"
	VoxelsFile     = "voxels.csv"
	PartitionFile  = "partition.npz"
	ReportFile     = "report.html"
	CheckpointFile = "checkpoint.bin"
	PreviousFile   = "checkpoint.previous.bin"
	ModelDir       = "model"
)

// RunFiles returns the names that any run may write at the top of its folder.
func RunFiles() []string {
	return []string{InfoFile, TotalsFile, CountsFile, VoxelsFile, PartitionFile, ReportFile, CheckpointFile, PreviousFile}
}

// FilesOf returns the names that a run of n may write there. Without observations
// it lays no claim to observed.csv, a likely name for the user's own measurements.
func FilesOf(n *network.Network) []string {
	files := RunFiles()
	if len(n.Observations) > 0 {
		files = append(files, ObservedFile)
	}
	if n.Conductor != nil {
		files = append(files, VoltageFile)
	}
	return files
}
