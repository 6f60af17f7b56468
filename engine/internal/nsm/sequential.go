package nsm

import (
	"pnsm/channel"
	"pnsm/voxel"
)

// sequential is the Next Subvolume Method on one thread, with no undo log.
type sequential struct {
	store *voxel.Store
	queue queue
	// now is the time of the last event.
	now float64
	// transit has the delayed arrivals, and arrived counts those that run has performed.
	delays  *delays
	transit transit
	arrived int
	// begun is the delay that the last event began, if it began one.
	begun begun
}

// run performs the events up to a time, but no more than most, and returns
// their number. It also stops after an event that leaves a fault.
func (s *sequential) run(until float64, most int) (events int) {
	if s.delays != nil {
		return s.runDelayed(until, most)
	}
	store, q, senses := s.store, &s.queue, s.store.Senses()
	for events < most {
		e := q.top()
		from := store.At(e.voxel)
		if from.Next != e.time {
			if !q.skip() {
				break
			}
			continue
		}
		if e.time > until {
			break
		}
		q.pop()
		events++
		s.now = e.time
		c := q.choice(e)
		to, effect := c.To, c.Effect
		store.Fire(from, effect)
		q.move(e.voxel, from)
		if to != voxel.Nowhere {
			dest := store.At(to)
			store.Arrive(dest, effect, e.time)
			q.move(to, dest)
		}
		if senses {
			s.notify(voxel.News{From: e.voxel, Effect: effect})
			if to != voxel.Nowhere {
				s.notify(voxel.News{From: to, Effect: effect, Arrived: true})
			}
		}
		if store.Faulty() {
			break
		}
	}
	return events
}

// runDelayed is run for a model with delays, whose arrivals it counts as events.
func (s *sequential) runDelayed(until float64, most int) (done int) {
	store, q := s.store, &s.queue
	for ; done < most && !store.Faulty(); done++ {
		e, due := q.first(), s.transit.earliest()
		if min(e.time, due.Time) > until {
			break
		}
		s.begun = begun{}
		if due.Time < e.time {
			s.complete(due)
			continue
		}
		q.pop()
		s.now = e.time
		from, c := store.At(e.voxel), q.choice(e)
		store.Fire(from, c.Effect)
		q.move(e.voxel, from)
		a, delayed := s.delays.of(channel.Key{Time: e.time}, e.voxel, c.To, c.Effect)
		arrives := c.To != voxel.Nowhere && !delayed
		if delayed {
			s.transit.add(a)
			s.begun = begun{a, s.delays.length(e.voxel, c.To, c.Effect)}
			store.CheckDelay(from, e.time, s.begun.delay)
		}
		if arrives {
			store.Arrive(store.At(c.To), c.Effect, e.time)
			q.move(c.To, store.At(c.To))
		}
		if store.Senses() {
			s.notify(voxel.News{From: e.voxel, Effect: c.Effect})
			if arrives {
				s.notify(voxel.News{From: c.To, Effect: c.Effect, Arrived: true})
			}
		}
	}
	return done
}

// complete performs the delayed arrivals that have a key. They are one event.
func (s *sequential) complete(key channel.Key) {
	s.now = key.Time
	s.arrived++
	for s.transit.earliest() == key {
		a := s.transit.shift()
		st := s.store.At(a.to)
		s.store.Complete(st, a.effect, a.time)
		s.queue.move(a.to, st)
		if s.store.Senses() {
			s.notify(s.delays.newsOf(a.to, a.effect))
		}
	}
}

// notify tells a voxel's neighbours of its change.
func (s *sequential) notify(news voxel.News) {
	voxels := s.store.Audience(news.From, news.Effect)
	if s.store.Tabled() && len(voxels) > 0 {
		told, earliest := s.store.NotifyTabled(voxels, news, s.now)
		s.queue.moveAll(voxels[:told], earliest)
		voxels = voxels[told:]
	}
	for _, v := range voxels {
		st := s.store.At(v)
		s.store.Notify(st, news, s.now)
		s.queue.move(v, st)
	}
}
