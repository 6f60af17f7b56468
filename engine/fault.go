package engine

import (
	"slices"

	"pnsm/channel"
	"pnsm/voxel"
)

// fault is a failed operation that a rollback may yet undo. It becomes an error
// once GVT has passed it.
type fault struct {
	key channel.Key
	// record is the failed one, in the LP's ring.
	record *record
	voxel.Fault
}

func (f fault) before(o fault) bool {
	return f.key.Before(o.key) || f.key == o.key && f.Voxel < o.Voxel
}

func (lp *process) noteFault(r *record) {
	lp.faults = append(lp.faults, fault{r.key(), r, lp.store.TakeFault()})
	lp.firstFault = lp.firstFault.Min(r.key())
	lp.queue.wary = true
	lp.setBound()
}

// forgetFault drops the fault of a record that is being undone, if it has one.
func (lp *process) forgetFault(r *record) {
	lp.faults = slices.DeleteFunc(lp.faults, func(f fault) bool { return f.record == r })
	lp.firstFault, lp.queue.wary = channel.Never(), len(lp.faults) > 0
	for _, f := range lp.faults {
		lp.firstFault = lp.firstFault.Min(f.key)
	}
}

// failure returns the first committed fault, which is the one that the
// sequential method meets, or nil.
func (t *team) failure() error {
	var first *fault
	for _, lp := range t.lps {
		for i := range lp.faults {
			if f := &lp.faults[i]; f.key.Before(t.board.gvt) && (first == nil || f.before(*first)) {
				first = f
			}
		}
	}
	if first == nil {
		return nil
	}
	return t.store.Explain(first.Fault)
}
