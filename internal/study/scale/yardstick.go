package scale

import (
	"context"

	"pnsm/engine"
)

// A reading is the median of laps of about lapEvents. They are shorter than a time slice, so
// that a busy machine does not flatter the LPs, and only the first finds the cache cold.
const laps, lapEvents = 3, 5000.0

// yardstick runs a stretch on one thread, a little at a time, to tell how fast the core is now.
type yardstick struct {
	stretch *Stretch
	sim     *engine.Simulation
	strider
	readings []float64
}

// read returns the nanoseconds for an event.
func (y *yardstick) read(ctx context.Context) (float64, error) {
	var costs []float64
	for len(costs) < laps {
		if y.sim == nil || y.sim.Time() >= y.until {
			y.close()
			sim, err := y.stretch.Begin(engine.Options{Threads: 1}, nil)
			if err != nil {
				return 0, err
			}
			y.sim, y.strider = sim, y.stretch.strider(lapEvents)
		}
		events, seconds, err := y.stride(ctx, y.sim)
		if err != nil {
			return 0, err
		}
		if events > 0 && seconds > 0 {
			costs = append(costs, 1e9*seconds/events)
		}
	}
	reading := Median(costs)
	y.readings = append(y.readings, reading)
	return reading, nil
}

func (y *yardstick) close() {
	if y.sim != nil {
		y.sim.Close()
	}
}

// strider advances a simulation through a stretch by about so many events at a time.
type strider struct{ events, length, until float64 }

func (s *Stretch) strider(events float64) strider {
	return strider{events, (s.Until - s.From) * min(events/float64(s.events), 1), s.Until}
}

// stride returns the events that it has done, and the real seconds that they took.
func (s *strider) stride(ctx context.Context, sim *engine.Simulation) (events, seconds float64, err error) {
	before := sim.Stats()
	err = advance(ctx, sim, min(sim.Time()+s.length, s.until))
	after := sim.Stats()
	events = float64(after.Events - before.Events)
	s.length *= min(s.events/events, 2)
	return events, after.Seconds - before.Seconds, err
}
