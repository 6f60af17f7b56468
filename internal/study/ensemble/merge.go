package ensemble

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pnsm/internal/base/input"
	"pnsm/internal/study/results"
)

// Merge joins the shards in dirs into out, which then has the bytes that one
// process would have written. It checks every shard before it touches out. If
// out holds the same ensemble unfinished, as after an interrupted merge, Merge
// completes it. Of o it uses Warn and Reporter.
func Merge(ctx context.Context, dirs []string, out string, force bool, o Options) (*Plan, error) {
	parts, err := openShards(ctx, dirs)
	if err != nil {
		return nil, err
	}
	whole := *parts[0].plan
	whole.Shard, whole.Complete = Shard{}, false
	if whole.Kept > 0 {
		return nil, &input.Error{File: parts[0].dir, Cause: "this shard has only replicates that are being added to an ensemble",
			Fix: "give that ensemble's folder to pnsm resume, which joins them"}
	}

	var e *Ensemble
	if old, readErr := Read(out); readErr == nil && (!force || !old.Complete && old.ID == whole.ID && old.Shard == Shard{}) {
		e, err = rejoin(out, &whole)
	} else {
		if err := checkApart(parts, out); err != nil {
			return nil, err
		}
		e, err = create(out, &whole, force)
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = e.Close() }()
	o.complete()
	e.reporter = o.Reporter
	if err := e.copyModel(parts[0], false); err != nil {
		return nil, err
	}
	return e.plan, e.merge(ctx, parts, o.Warn)
}

// checkApart refuses to let --force on out remove a shard that is being merged.
func checkApart(parts []*stored, out string) error {
	same := func(a, b string) bool {
		x, errX := os.Stat(a)
		y, errY := os.Stat(b)
		return errX == nil && errY == nil && os.SameFile(x, y)
	}
	for _, part := range parts {
		if same(part.dir, out) || Is(out) && same(part.dir, filepath.Join(out, shardDir(part.plan.Shard.Index))) {
			return &input.Error{File: out, Cause: "replacing this folder would remove shard " + part.plan.Shard.String(), Fix: "choose another folder with --out"}
		}
	}
	return nil
}

// openShards returns the shards of one ensemble in order, all there and all whole.
func openShards(ctx context.Context, dirs []string) ([]*stored, error) {
	var parts []*stored
	var first *stored
	readings := map[int]bool{} // of the mesh, that give the first shard's
	for _, dir := range dirs {
		part, err := open(dir)
		if err != nil {
			return nil, err
		}
		shard := part.plan.Shard
		if shard == (Shard{}) {
			return nil, &input.Error{File: dir, Cause: "this is a whole ensemble, not a shard", Fix: "name the folders that pnsm ensemble --shard I/N wrote"}
		}
		if first == nil {
			first, parts = part, make([]*stored, shard.Count)
		}
		if part.plan.difference(first.plan) == "" && !readings[part.plan.Model.MeshReading] {
			if err := part.checkMeshes(first.plan); err != nil {
				return nil, err
			}
			readings[part.plan.Model.MeshReading] = true
		}
		if difference := shardDifference(part.plan, first.plan); difference != "" {
			return nil, &input.Error{File: dir, Cause: "this shard does not match " + first.dir + ": they differ in " + difference,
				Fix: "run every shard with the same command, apart from I in --shard I/N"}
		}
		if other := parts[shard.Index-1]; other != nil {
			return nil, &input.Error{File: dir, Cause: fmt.Sprintf("shard %v is repeated: %s holds it too", shard, other.dir), Fix: "name each shard once"}
		}
		part.times = first.times // one copy will do
		parts[shard.Index-1] = part
	}
	if err := checkAllThere(parts); err != nil {
		return nil, err
	}
	for _, part := range parts {
		if err := part.verifyShard(ctx); err != nil {
			return nil, err
		}
	}
	_, err := parts[0].locate()
	return parts, err
}

func shardDifference(p, q *Plan) string {
	switch {
	case p.Shard.Count != q.Shard.Count:
		return fmt.Sprintf("the number of shards: %d against %d", p.Shard.Count, q.Shard.Count)
	case p.Kept != q.Kept:
		return fmt.Sprintf("their first replicates: %d against %d", p.Kept, q.Kept)
	case p.difference(q) == "" && (!slices.Equal(p.Columns, q.Columns) || !p.Equal(q.Names) ||
		!slices.EqualFunc(p.Points, q.Points, func(a, b Point) bool { return a.Voxels == b.Voxels })):
		return "their voxels or species"
	}
	return p.difference(q)
}

func checkAllThere(parts []*stored) error {
	var missing []string
	for i, part := range parts {
		if part == nil {
			missing = append(missing, strconv.Itoa(i+1))
		}
	}
	const shown = 20
	var cause string
	switch n := len(missing); {
	case n == 0:
		return nil
	case n == 1:
		cause = fmt.Sprintf("shard %s of %d is missing", missing[0], len(parts))
	case n <= shown:
		cause = fmt.Sprintf("shards %s of %d are missing", strings.Join(missing, ", "), len(parts))
	default:
		cause = fmt.Sprintf("shards %s and %d more of %d are missing", strings.Join(missing[:shown], ", "), n-shown, len(parts))
	}
	return &input.Error{Cause: cause, Fix: fmt.Sprintf("name all %d folders, after running any that is absent with --shard I/%[1]d", len(parts))}
}

// verifyShard checks that a shard is finished and that its files are intact.
func (e *stored) verifyShard(ctx context.Context) error {
	unfinished := &input.Error{File: e.dir, Cause: fmt.Sprintf("shard %v is not finished", e.plan.Shard), Fix: "wait for it, or finish it with pnsm resume"}
	if !e.plan.Complete {
		return unfinished
	}
	for point := range e.plan.Points {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e.plan.share(point).count == 0 {
			continue
		}
		c, err := e.verifiedCheckpoint(point, checkpointFile(point))
		if err != nil {
			return &input.Error{File: e.dir, Cause: err.Error(), Fix: "copy the shard again, or let pnsm resume redo what is lost"}
		}
		if len(c.todo) > 0 {
			return unfinished
		}
	}
	return nil
}

// merge publishes every point from parts, which openShards has checked.
func (e *Ensemble) merge(ctx context.Context, parts []*stored, warn func(string)) error {
	if parts[0].plan.Kept != e.plan.Kept {
		return &input.Error{File: e.dir, Cause: "the folder is adding to other replicates than the shards are", Fix: "finish it with pnsm resume, or merge into another folder"}
	}
	if err := e.checkMeshes(parts[0].plan); err != nil {
		return err
	}
	for _, part := range parts {
		e.plan.addVersions(part.plan.Version)
		e.plan.addVersions(part.plan.ResumedBy...)
	}
	if err := e.warnOfVersions(warn); err != nil {
		return err
	}
	for point := range e.plan.Points {
		if e.plan.Kept > 0 && e.published(point) {
			continue // its kept sums are gone
		}
		sums := make([]int64, len(e.times)*e.plan.frame(point))
		var doubts *doubt
		for _, part := range parts {
			if err := ctx.Err(); err != nil {
				return err
			}
			if part.plan.share(point).count > 0 {
				c, err := part.readCheckpoint(point, checkpointFile(point))
				if err != nil {
					return err
				}
				addTo(sums, c.sums)
				doubts = doubts.join(c.doubt)
			}
		}
		net, err := e.network(point)
		if err != nil {
			return err
		}
		if err := e.publish(point, net, parts, sums, doubts); err != nil {
			return err
		}
	}
	return e.conclude()
}

// copyModel gives e the model files of from, as hard links if that is allowed
// and possible.
func (e *Ensemble) copyModel(from *stored, link bool) error {
	for name := range e.plan.Model.SHA256 {
		if link {
			if err := os.Link(from.path(name), e.path(name)); err == nil || exists(e.path(name)) {
				continue
			}
		}
		data, err := os.ReadFile(from.path(name))
		if err != nil {
			return err
		}
		if err := e.folder.WriteFile(name, results.Bytes(data)); err != nil {
			return err
		}
	}
	return nil
}
