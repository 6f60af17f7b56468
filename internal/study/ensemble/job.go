package ensemble

import (
	"fmt"
	"os"
	"slices"
	"sync"

	"pnsm/rdme"
)

// job is the folder's share of one point. It holds a model, a file and sums
// only while it is under way, so a sweep needs the memory of a few points.
type job struct {
	*Ensemble
	point  int
	layout layout
	checkpoint
	// users counts the workers that have yet to hand in their part.
	users int
	// current is set if the checkpoint file is one to fall back on later.
	current          bool
	broken, finished bool

	opened  sync.Once
	openErr error
	model   *rdme.Model
	log     *os.File
	// locks[i % len] guards the sums of sample i.
	locks     [sumLocks]sync.Mutex
	doubtLock sync.Mutex
}

// recoverJob returns what is left of a point after its last good checkpoint,
// or nil if nothing is. Replicates repeat exactly, so damage costs only time.
func (e *Ensemble) recoverJob(point int, warn func(string)) *job {
	j := &job{Ensemble: e, point: point, layout: e.layout(point)}
	shard := e.plan.Shard != Shard{}
	if j.layout.count == 0 || !shard && e.published(point) {
		return nil
	}
	for _, name := range []string{checkpointFile(point), previousFile(point)} {
		c, err := e.verifiedCheckpoint(point, name)
		if err == nil {
			j.checkpoint, j.current = *c, name == checkpointFile(point)
			if shard && j.current && len(j.todo) == 0 {
				return nil
			}
			return j
		}
		if exists(e.path(name)) {
			warn(fmt.Sprintf("%v; the replicates that depend on it will run again", err))
		}
	}
	j.todo = []span{{to: j.layout.count}}
	return j
}

// load reads the job's model, unless it has it.
func (j *job) load() (err error) {
	if j.model == nil {
		j.model, err = j.stored.model(j.point)
	}
	return err
}

// open makes the job ready for its first worker.
func (j *job) open() error {
	j.opened.Do(func() {
		j.openErr = j.load()
		if j.openErr != nil {
			return
		}
		if j.sums == nil {
			j.sums = make([]int64, len(j.times)*j.plan.frame(j.point))
		}
		j.openErr = j.folder.Own(logFile(j.point))
		if j.openErr == nil {
			j.log, j.openErr = os.OpenFile(j.path(logFile(j.point)), os.O_WRONLY|os.O_CREATE, 0o666)
		}
	})
	return j.openErr
}

func (j *job) close() {
	if j.log != nil {
		_ = j.log.Close() // save has synced all that counts
	}
	j.model, j.log, j.sums = nil, nil, nil
}

// addSample adds counts, or sums of them, to the sums of one sample.
func addSample[T int32 | int64](j *job, sample int, counts []T) {
	lock := &j.locks[sample%len(j.locks)]
	lock.Lock()
	defer lock.Unlock()
	addTo(j.sums[sample*len(counts):], counts)
}

func addTo[T int32 | int64](sums []int64, counts []T) {
	sums = sums[:len(counts)]
	for i, n := range counts {
		sums[i] += int64(n)
	}
}

// save writes a checkpoint. held is what the workers have taken and not done.
func (j *job) save(held []span) error {
	if err := j.log.Sync(); err != nil {
		return err
	}
	c := checkpoint{slices.Concat(j.todo, held), j.sums, j.doubt}
	slices.SortFunc(c.todo, func(a, b span) int { return a.from - b.from })
	previous := ""
	if j.current {
		previous = previousFile(j.point)
	}
	err := j.folder.Rotate(checkpointFile(j.point), previous, c.file(j.layout.tag))
	j.current = err == nil
	return err
}

// finish stores a job whose replicates are all done. If it fails, the job stays
// open for a checkpoint.
func (j *job) finish() error {
	if err := j.open(); err != nil {
		return err
	}
	if j.plan.Shard == (Shard{}) {
		if err := j.publish(j.point, networkOf(j.model), []*stored{j.stored}, j.sums, j.doubt); err != nil {
			return err
		}
	} else {
		if err := j.save(nil); err != nil {
			return err
		}
		j.folder.Remove(previousFile(j.point))
	}
	j.close()
	j.finished = true
	return nil
}
