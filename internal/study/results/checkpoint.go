package results

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"pnsm/internal/base/input"
)

// checkpointHeader heads a run's checkpoint, whose body is the engine's snapshot.
type checkpointHeader struct {
	Run  Info `json:"run"`
	Mark mark `json:"covers"`
}

// Checkpoint is a point that a run can go on from.
type Checkpoint struct {
	// File is CheckpointFile or PreviousFile.
	File string
	// Info is run.json as it was then.
	Info     Info
	Snapshot []byte

	mark mark
}

// Samples returns the number of samples that the checkpoint vouches for.
func (c *Checkpoint) Samples() int { return c.mark.Samples }

// Checkpoint stores a snapshot of the simulation at Info.Time, keeps the
// checkpoint before it or that of the fork, and writes run.json.
func (w *Writer) Checkpoint(snapshot []byte) error {
	if err := w.Flush(); err != nil {
		return err
	}
	previous := PreviousFile
	if w.pastFork {
		previous = ""
	}
	if err := w.folder.Rotate(CheckpointFile, previous, Pack(checkpointHeader{w.Info, w.regular}, Bytes(snapshot))); err != nil {
		return err
	}
	w.pastFork = w.isPastFork()
	return w.SaveInfo()
}

func decodeCheckpoint(data []byte) (*Checkpoint, error) {
	var h checkpointHeader
	snapshot, err := Unpack(data, &h)
	if err != nil {
		return nil, err
	}
	if h.Run.Format > Format {
		return nil, fmt.Errorf("%w, in format %d", errNewer, h.Run.Format)
	}
	if h.Run.check() != nil || h.Mark.Samples < 0 || h.Mark.Totals.Size < 0 || h.Mark.Counts.Size < 0 || h.Mark.Observed.Size < 0 || h.Mark.Voltage.Size < 0 {
		return nil, errHeader
	}
	h.Run.fillMethod()
	return &Checkpoint{Info: h.Run, Snapshot: snapshot, mark: h.Mark}, nil
}

// Recovery is what a folder offers to a run that is to go on.
type Recovery struct {
	Info Info
	// From is the last good checkpoint, or nil if the folder has none at all.
	From *Checkpoint
	// Notes tell the user what was found damaged and passed over.
	Notes []string
}

// Recover finds the last checkpoint that is whole, that belongs to the folder's
// run, and whose samples are still as they were. It changes nothing. If there
// are checkpoints and none is good, its *input.Error says what ails each.
func Recover(f *Folder) (*Recovery, error) {
	r := &Recovery{}
	var infoErr error
	r.Info, infoErr = ReadInfo(f.Dir())
	if r.Info.Format > Format {
		return nil, infoErr
	}
	var faults []string
	for _, name := range []string{CheckpointFile, PreviousFile} {
		data, err := os.ReadFile(f.Path(name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		var c *Checkpoint
		if err != nil {
			err = fmt.Errorf("cannot be read (%w)", reason(err))
		} else {
			c, err = decodeCheckpoint(data)
		}
		if err == nil {
			err = c.verify(f, r.Info, infoErr == nil)
		}
		if errors.Is(err, errNewer) {
			return nil, &input.Error{File: f.Path(name), Cause: "it " + err.Error(), Fix: "resume with that version or a later one"}
		}
		if err != nil {
			faults = append(faults, name+" "+err.Error())
			continue
		}
		c.File, r.From = name, c
		if len(faults) > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("%s; going back to %s", faults[0], name))
		}
		if infoErr != nil {
			r.Info = c.Info
			r.Info.Complete = false // so that the run writes it again
			r.Notes = append(r.Notes, InfoFile+" is missing or damaged; using the copy in "+name)
		}
		return r, nil
	}
	if infoErr != nil {
		return nil, infoErr
	}
	if len(faults) > 0 {
		return nil, &input.Error{
			File:  f.Dir(),
			Cause: "no checkpoint can be used: " + strings.Join(faults, "; "),
			Fix:   "restore the files from a copy, or repeat the run from its seed with pnsm run " + f.Dir(),
		}
	}
	return r, nil
}

// verify checks c against the folder's samples and, if known, its run.json.
func (c *Checkpoint) verify(f *Folder, now Info, known bool) error {
	then := &c.Info
	same := now.Method == then.Method && now.Control == then.Control && now.Seed == then.Seed && now.Replicate == then.Replicate && now.Every == then.Every && now.Save == then.Save && now.Voltage == then.Voltage &&
		now.Voxels == then.Voxels && now.Names().Equal(then.Names()) && slices.Equal(now.Times, then.Times) && maps.Equal(now.Model.Data, then.Model.Data) &&
		maps.Equal(now.Model.SHA256, then.Model.SHA256) && maps.Equal(now.Model.Set, then.Model.Set) && now.Model.Volume == then.Model.Volume
	if known && !same {
		return errors.New("is of another run: its model, method, seed or sampling is not that of " + InfoFile)
	}
	if err := c.mark.Totals.verify(f.Path(TotalsFile), 0); err != nil {
		return fmt.Errorf("needs %s, which %w", TotalsFile, err)
	}
	if len(then.Observations) > 0 {
		if err := c.mark.Observed.verify(f.Path(ObservedFile), 0); err != nil {
			return fmt.Errorf("needs %s, which %w", ObservedFile, err)
		}
	}
	if then.Voltage {
		if err := c.mark.Voltage.verify(f.Path(VoltageFile), npyHeaderSize); err != nil {
			return fmt.Errorf("needs %s, which %w", VoltageFile, err)
		}
	}
	if then.Save == SaveCounts {
		if err := c.mark.Counts.verify(f.Path(CountsFile), npyHeaderSize); err != nil {
			return fmt.Errorf("needs %s, which %w", CountsFile, err)
		}
	}
	return nil
}
