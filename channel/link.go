package channel

import (
	"github.com/puzpuzpuz/xsync/v3"

	"pnsm/internal/memory"
)

// status is what a sender says of itself with each batch.
type status struct {
	clock float64
	// consumed counts the messages that it has had in the other direction.
	consumed uint64
}

type batch struct {
	messages []Message
	parcels  []any
	status
}

// link is one direction between two LPs.
type link struct {
	queue    *xsync.SPSCQueueOf[batch]
	capacity int
	_        [memory.Line]byte
}

func newLink(capacity int) *link {
	return &link{queue: xsync.NewSPSCQueueOf[batch](capacity), capacity: capacity}
}

type writer struct {
	*link
	open      batch
	buffers   [][]Message
	turn      int
	published status
}

func newWriter(l *link) writer { return writer{link: l, buffers: make([][]Message, l.capacity+2)} }

func (w *writer) put(m Message, parcel any) {
	w.open.messages = append(w.open.messages, m)
	if m.hasParcel() {
		w.open.parcels = append(w.open.parcels, parcel)
	}
}

func (w *writer) flush(s status) {
	if len(w.open.messages) == 0 && s == w.published {
		return
	}
	w.open.status = s
	if w.queue.TryEnqueue(w.open) {
		w.buffers[w.turn] = w.open.messages
		w.turn = (w.turn + 1) % len(w.buffers)
		w.open, w.published = batch{messages: w.buffers[w.turn][:0]}, s
	}
}

type reader struct {
	*link
	rest batch
	// heard is the status that came with the last batch read to its end.
	heard status
}

func (r *reader) peek() (*Message, any) {
	for len(r.rest.messages) == 0 {
		r.heard = r.rest.status
		next, ok := r.queue.TryDequeue()
		if !ok {
			return nil, nil
		}
		r.rest = next
	}
	m := &r.rest.messages[0]
	if m.hasParcel() {
		return m, r.rest.parcels[0]
	}
	return m, nil
}

func (r *reader) next() {
	if r.rest.messages[0].hasParcel() {
		r.rest.parcels = r.rest.parcels[1:]
	}
	r.rest.messages = r.rest.messages[1:]
}
