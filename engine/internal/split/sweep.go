package split

import (
	"math"
	"slices"
)

// Two processes that share a species cannot take turns without an error. Let one turn the
// species over at the rate `fast`, and the other drive it away from that balance at the rate
// `drive`. In turns of length h the second one's flux is then off by the part
// drive × h × g(fast × h), with g(z) = coth(z/2)/2 − 1/z. That is below both z/12 and 1/2.
// If the drive is the faster, the two change places.

func turnError(drive, fast, h float64) float64 {
	return float64(min(drive, fast) * h * min(max(drive, fast)*h/12, 0.5))
}

// longestTurn returns the h whose turnError is a tolerance.
func longestTurn(drive, fast, tolerance float64) float64 {
	if drive == 0 || fast == 0 {
		return math.Inf(1)
	}
	return max(math.Sqrt(12*tolerance/drive/fast), 2*tolerance/min(drive, fast))
}

// planSweep lists the channels that are to leap, and returns for how long. It returns 0 if
// that would spare no more events than it is worth. It needs the cluster's rates.
func (lp *process) planSweep(c *cluster, span, worth float64) float64 {
	lp.work += uint64(2 * costWay * len(c.ways))
	for i := range c.channels {
		lp.relaxing[i] = lp.relaxation(c, &c.channels[i])
	}
	stride := span
	var worst struct{ drive, fast, longest float64 }
	worst.longest = math.Inf(1)
	for i := range c.shared {
		drive, fast, steady := lp.contest(c, &c.shared[i])
		if longest := longestTurn(drive, fast, lp.tolerance); longest < worst.longest {
			worst.drive, worst.fast, worst.longest = drive, fast, longest
		}
		stride = min(stride, steady, worst.longest)
	}
	stride = span / math.Ceil(span/stride)
	for lp.listLeapers(c, stride) > worth {
		if lp.lawsStayStraight(c, stride) {
			lp.sweepError = max(lp.sweepError, turnError(worst.drive, worst.fast, stride))
			return stride
		}
		stride /= 2
	}
	return 0
}

// listLeapers lists the channels that would leap in a stride, and returns the events that this spares.
func (lp *process) listLeapers(c *cluster, stride float64) (spared float64) {
	lp.leapers = lp.leapers[:0]
	for i := range c.channels {
		ch := &c.channels[i]
		forward, back := ch.of(lp.rates)
		events := float64((forward + back) * stride)
		runsOut := ch.back == none && lp.room(c.ways[ch.forward].change, 1) < lp.large
		if events > fewEvents && !runsOut {
			lp.leapers, spared = append(lp.leapers, int32(i)), spared+events
		}
	}
	return spared
}

// of returns the values of a channel's two ways.
func (ch *channel) of(values []float64) (forward, back float64) {
	if ch.back == none {
		return values[ch.forward], 0
	}
	return values[ch.forward], values[ch.back]
}

// relaxation returns about the rate at which a channel alone would come to rest.
func (lp *process) relaxation(c *cluster, ch *channel) (rate float64) {
	forward, back := ch.of(lp.rates)
	for _, t := range ch.felt {
		taking := back
		if t.count < 0 {
			taking = forward
		}
		rate += t.count * t.count * taking / max(lp.x[t.species], 1)
	}
	return rate
}

// contest returns how fast the busiest channel turns a species over, how hard the others
// drive it, and for how long no channel changes it much.
func (lp *process) contest(c *cluster, s *sharing) (drive, fast, steady float64) {
	n := max(lp.x[s.species], 1)
	root := math.Sqrt(n)
	allowed := float64(lp.bend*n) + float64(sharedNoise*root)
	var driveOfFast float64
	enter := func(gross, net float64) {
		if gross > fast {
			fast, driveOfFast, net = gross, net, driveOfFast
		}
		drive += net
	}
	steady = math.Inf(1)
	for _, by := range s.changers {
		ch := &c.channels[by.channel]
		forward, back := ch.of(lp.rates)
		net := by.count * math.Abs(forward-back)
		if net > 0 && (ch.back == none || net > allowed*lp.relaxing[by.channel]) {
			steady = min(steady, allowed/net)
		}
		gross := lp.rateWithOne(c, ch.forward, s.species)
		if ch.back != none {
			gross += lp.rateWithOne(c, ch.back, s.species)
		}
		gross *= by.count
		enter(gross, min(gross, float64(net)+gross/root))
	}
	reading := 0.0
	for _, i := range s.readers {
		reading += lp.rateWithOne(c, i, s.species)
	}
	enter(reading, reading)
	return drive / n, fast / n, steady
}

// rateWithOne returns a way's rate, or if a species is absent what it would be with one of
// that. Another channel may bring one at any moment.
func (lp *process) rateWithOne(c *cluster, i, species int32) float64 {
	if lp.x[species] > 0 {
		return lp.rates[i]
	}
	lp.x[species] = 1
	rate := c.ways[i].propensity(lp.coefficients[i], lp.x)
	lp.x[species] = 0
	if !valid(rate) {
		return lp.rates[i]
	}
	return max(rate, lp.rates[i])
}

// sweep gives each leaper half of a stride, the other channels all of it together and
// exactly, and each leaper the other half. The stiffest comes first and last, so that the
// others and the samples find it at rest.
func (lp *process) sweep(c *cluster, stride float64) {
	slices.SortStableFunc(lp.leapers, func(a, b int32) int {
		return int(flag(lp.relaxing[a] < lp.relaxing[b])) - int(flag(lp.relaxing[a] > lp.relaxing[b]))
	})
	outer, left := lp.leapers, lp.left
	if len(outer) == len(c.channels) {
		outer = outer[:len(outer)-1]
	}
	for _, i := range outer {
		lp.left = left
		lp.solve(c, &c.channels[i], stride/2)
	}
	lp.left = left
	if len(outer) < len(lp.leapers) {
		lp.solve(c, &c.channels[lp.leapers[len(outer)]], stride)
	} else {
		lp.runOthers(c, stride)
	}
	for _, i := range slices.Backward(outer) {
		lp.left = left - float64(stride/2)
		lp.solve(c, &c.channels[i], stride/2)
	}
}

// runOthers takes the channels that do not leap through a span.
func (lp *process) runOthers(c *cluster, span float64) {
	copy(lp.exactOnes, lp.coefficients[:len(c.ways)])
	for _, i := range lp.leapers {
		ch := &c.channels[i]
		lp.exactOnes[ch.forward] = 0
		if ch.back != none {
			lp.exactOnes[ch.back] = 0
		}
	}
	for span > 0 && !lp.exhausted() {
		span = lp.exact(c, lp.exactOnes, lp.setRates(c, lp.exactOnes), span)
	}
}
