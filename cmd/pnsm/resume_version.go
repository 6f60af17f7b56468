package main

import (
	"context"
	"fmt"

	"pnsm/internal/base/input"
	"pnsm/internal/base/version"
	"pnsm/internal/study/driver"
	"pnsm/internal/study/results"
	"pnsm/rdme"
)

// handover is a run that is to go on, perhaps in another version than it began in.
type handover struct {
	// run is the folder as it was found, with the version that last simulated.
	run  results.Run
	from *results.Checkpoint
	// misread says that the run's mesh is not the one that its file gives today.
	// Otherwise difference, if not empty, is what its seed now gives otherwise.
	misread    bool
	difference string
	// forked says that the steps up to the checkpoint were fitted to another end.
	forked bool
}

func newHandover(dir string, found *results.Recovery) *handover {
	h := &handover{run: results.Run{Dir: dir, Info: found.Info}, from: found.From}
	if h.from != nil {
		// run.json can be ahead, from an attempt that was killed before it saved.
		h.run.Info.Version, h.run.Info.Reproducible = h.from.Info.Version, h.from.Info.Reproducible
	}
	return h
}

// examine finds out whether an unbroken run of this version would give what the
// folder has. Without a checkpoint the samples are written again, so it must.
func (h *handover) examine(ctx context.Context, m *rdme.Model) (err error) {
	info := &h.run.Info
	if info.Version != version.Number && info.Reproducible {
		h.misread, err = info.Model.Misread(h.run.Dir)
		if err == nil && !h.misread {
			h.difference, err = driver.Difference(ctx, &h.run, m, h.from, driver.ReplayEvents)
		}
	}
	if err == nil && h.from == nil && (!info.Reproducible || h.misread || h.difference != "") {
		return &input.Error{
			File: h.run.Dir, Cause: "the run has no checkpoint, and this version of pnsm does not repeat the samples that it has",
			Fix: "start a new run of the same model with pnsm run " + shellWord(h.run.Dir),
		}
	}
	return err
}

// caveat returns why the seed will not repeat the resumed run, or "" if it will.
// exact is what the restored simulation says of itself.
func (h *handover) caveat(exact bool) string {
	began := h.run.Info.Version
	const earlier = "Its earlier samples stay as they are; to have them all from this version, start again"
	switch {
	case h.misread:
		return fmt.Sprintf("pnsm %s misread the mesh. The run goes on with the mesh as it was read then, so its seed will not repeat it; "+
			"for the mesh that the file describes, start again", began)
	case !exact:
		return fmt.Sprintf("pnsm %s wrote the checkpoint, and this version draws trajectories differently or finds other rates in the same model. "+
			"The run goes on from its counts, exactly in distribution, but its seed will not repeat it. %s", began, earlier)
	case h.difference != "":
		return fmt.Sprintf("pnsm %s wrote the checkpoint, and this version draws other trajectories or reads the model otherwise: from the same seed, %s. "+
			"The run goes on from its checkpoint, but its seed will not repeat it. %s", began, h.difference, earlier)
	case h.forked:
		return "the run's last steps were fitted to its earlier end, and there is no checkpoint from before them. " +
			"It goes on as accurately as before, but an unbroken run would not give the same numbers; for those, start again"
	}
	return ""
}
