package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// The Rallpacks are those of Bhalla, Bilitch and Bower. Their traces are not part of pnsm.

const rallpackLength = 1000.0

var ends = [2]string{"near", "far"}

// trace is a potential in mV at rising times in seconds.
type trace struct{ times, mV []float64 }

// readTraces returns those of both ends, given the seconds and mV in their files' units. A line
// that is not two fields is a heading.
func readTraces(folder string, number int, seconds, mV float64) (traces [2]trace, err error) {
	for i, end := range ends {
		path := filepath.Join(folder, fmt.Sprintf("rallpack%d_%s.txt", number, end))
		text, err := os.ReadFile(path)
		if err != nil {
			return traces, err
		}
		for line, words := range strings.Split(strings.TrimPrefix(string(text), "\ufeff"), "\n") {
			fields := strings.Fields(words)
			if len(fields) != 2 {
				continue
			}
			time, badTime := strconv.ParseFloat(fields[0], 64)
			value, badValue := strconv.ParseFloat(fields[1], 64)
			if err := errors.Join(badTime, badValue); err != nil {
				return traces, fmt.Errorf("%s:%d: %w", path, line+1, err)
			}
			traces[i].add(time*seconds, value*mV)
		}
		if n := len(traces[i].times); n == 0 || traces[i].times[n-1] < 0.2499 {
			return traces, fmt.Errorf("%s: it needs a time and a potential on each line, up to 250 ms", path)
		}
	}
	return traces, nil
}

func (c *trace) add(time, mV float64) { c.times, c.mV = append(c.times, time), append(c.mV, mV) }

// spikes returns the times at which the potential rises through 0.
func (c *trace) spikes() (times []float64) {
	for i := 1; i < len(c.mV); i++ {
		if a, b := c.mV[i-1], c.mV[i]; a < 0 && b >= 0 {
			times = append(times, c.times[i-1]+(c.times[i]-c.times[i-1])*a/(a-b))
		}
	}
	return times
}

func rallpack1(folder string, build cableMaker) func(*lab) ([]row, error) {
	return func(l *lab) (rows []row, err error) {
		want, err := readTraces(folder, 1, 1, 1000)
		if err != nil {
			return nil, err
		}
		c, err := build(l, rallpackLength, 4)
		if err != nil {
			return nil, err
		}
		t, err := l.start(0, "%s", c.model(rallpackLength))
		if err != nil {
			return nil, err
		}
		var d [2]departure
		for i, time := range want[0].times[:min(len(want[0].times), len(want[1].times))] {
			if err := t.advance(time); err != nil {
				return nil, err
			}
			for end, mV := range t.Observed() {
				d[end].add(mV, want[end].mV[i])
			}
		}
		for end, name := range ends {
			rows = append(rows, atMost("RMS error at the "+name+" end, in mV", d[end].rms(), 1))
		}
		return rows, t.unwarned()
	}
}

// gate is one of Hodgkin and Huxley's, as a model writes its rates and as functions of
// u = V + 65 mV, per ms.
type gate struct {
	opening, closing string
	alpha, beta      func(u float64) float64
}

var (
	gateM = gate{"1 /ms / exprel((-40 mV - V) / (10 mV))", "4 /ms * exp(-(V + 65 mV) / (18 mV))",
		func(u float64) float64 { return 0.1 * (25 - u) / math.Expm1((25-u)/10) }, func(u float64) float64 { return 4 * math.Exp(-u/18) }}
	gateH = gate{"0.07 /ms * exp(-(V + 65 mV) / (20 mV))", "1 /ms / (exp((-35 mV - V) / (10 mV)) + 1)",
		func(u float64) float64 { return 0.07 * math.Exp(-u/20) }, func(u float64) float64 { return 1 / (math.Exp((30-u)/10) + 1) }}
	gateN = gate{"0.1 /ms / exprel((-55 mV - V) / (10 mV))", "0.125 /ms * exp(-(V + 65 mV) / (80 mV))",
		func(u float64) float64 { return 0.01 * (10 - u) / math.Expm1((10-u)/10) }, func(u float64) float64 { return 0.125 * math.Exp(-u/80) }}
)

// relaxed returns the chance that the gate is open some seconds after the potential went to mV.
func (g gate) relaxed(before, mV, seconds float64) float64 {
	a, b := g.alpha(mV-rest), g.beta(mV-rest)
	return a/(a+b) + (before-a/(a+b))*math.Exp(-(a+b)*1000*seconds)
}

func (g gate) atRest() float64 { return g.relaxed(0, rest, math.Inf(1)) }

// chain returns the reactions among the states of a channel that has some of these gates. name
// has a verb for the number that are open.
func (g gate) chain(name string, gates int) (text string) {
	for open := range gates {
		text += g.transition(fmt.Sprintf(name, open), fmt.Sprintf(name, open+1), gates-open, open+1)
	}
	return text
}

func (g gate) transition(from, to string, shut, open int) string {
	return fmt.Sprintf("[[reactions]]\nequation = \"%s <-> %s\"\nrate = \"%d * (%s)\"\nreverse = \"%d * (%s)\"\n", from, to, shut, g.opening, open, g.closing)
}

// binomial returns the chance of k successes in n trials.
func binomial(n, k int, p float64) float64 {
	ways := 1.0
	for i := range k {
		ways *= float64(n-i) / float64(i+1)
	}
	return ways * math.Pow(p, float64(k)) * math.Pow(1-p, float64(n-k))
}

func channelState(name string, density float64) string {
	return fmt.Sprintf("[species.%s]\nin = \"boundary\"\n[[place]]\nspecies = %[1]q\nconcentration = \"%v /um^2\"\n", name, density)
}

// The channels of Rallpack 3 together have so many pS for each µm².
const sodium, potassium = 1200.0, 360.0

// axon returns Rallpack 3, with channels of some pS each and at rest.
func axon(l *lab, pS float64) (*trial, error) {
	c, err := cableOfSWC(l, rallpackLength, 5)
	if err != nil {
		return nil, err
	}
	text := c.model(rallpackLength) + gateN.chain("K%d", 4) + gateM.chain("Na%d0", 3) + gateM.chain("Na%d1", 3)
	for n := range 5 {
		text += channelState(fmt.Sprint("K", n), potassium/pS*binomial(4, n, gateN.atRest()))
	}
	for m := range 4 {
		text += gateH.transition(fmt.Sprintf("Na%d0", m), fmt.Sprintf("Na%d1", m), 1, 1)
		for h := range 2 {
			text += channelState(fmt.Sprintf("Na%d%d", m, h), sodium/pS*binomial(3, m, gateM.atRest())*binomial(1, h, gateH.atRest()))
		}
	}
	return l.start(0, `%s
		[[currents]]
		channel = "Na31"
		conductance = "%[2]v pS"
		reversal = "50 mV"
		[[currents]]
		channel = "K4"
		conductance = "%[2]v pS"
		reversal = "-77 mV"`, text, pS)
}

// follow records both ends every 25 µs, until it is told to stop.
func (t *trial) follow(done func(time float64, got *[2]trace) bool) (got [2]trace, err error) {
	for i := 0; !done(t.Time(), &got); i++ {
		if err := t.advance(25e-6 * float64(i)); err != nil {
			return got, err
		}
		for end, mV := range t.Observed() {
			got[end].add(t.Time(), mV)
		}
	}
	return got, nil
}

func rallpack3(folder string) func(*lab) ([]row, error) {
	return func(l *lab) (rows []row, err error) {
		traces, err := readTraces(folder, 3, 1e-3, 1)
		if err != nil {
			return nil, err
		}
		t, err := axon(l, 20)
		if err != nil {
			return nil, err
		}
		measured, err := t.follow(func(time float64, _ *[2]trace) bool { return time >= 0.25 })
		if err != nil {
			return nil, err
		}
		for end, name := range ends {
			got, want := measured[end].spikes(), traces[end].spikes()
			var d departure
			for i := range min(len(got), len(want)) {
				d.add(100*got[i]/want[i], 100)
			}
			rows = append(rows,
				row{quantity: "spikes at the " + name + " end", exact: float64(len(want)), measured: estimate{value: float64(len(got))}, within: 0.5},
				atMost("largest error in their times, in %", d.most, 2))
		}
		return rows, t.unwarned()
	}
}

// firstSpikes runs Rallpack 3 with ever more and smaller channels, and times the first spike at
// the far end. Each tenfold should divide its RMS error by √10, and must divide it by 1.5. With
// the most channels the mean time must be within 2%.
func firstSpikes(folder string, sizes ...float64) func(*lab) ([]row, error) {
	return func(l *lab) (rows []row, err error) {
		const runs = 16
		traces, err := readTraces(folder, 3, 1e-3, 1)
		if err != nil {
			return nil, err
		}
		want := 1000 * traces[1].spikes()[0]
		var before departure
		var times sample
		for i, pS := range sizes {
			t, err := axon(l, pS)
			if err != nil {
				return nil, err
			}
			var d departure
			times = sample{}
			for replicate := range uint64(runs) {
				time, err := t.firstSpike(replicate)
				if err != nil {
					return nil, err
				}
				d.add(time, want)
				times.add(time, 1)
			}
			if i > 0 {
				quantity := fmt.Sprintf("RMS error of the first spike with channels of %v pS, in ms; %.2g with %v pS", pS, before.rms(), sizes[i-1])
				rows = append(rows, atMost(quantity, d.rms(), before.rms()/1.5))
			}
			before = d
		}
		quantity := fmt.Sprintf("its mean time with %v pS, in ms", sizes[len(sizes)-1])
		return append(rows, row{quantity: quantity, exact: want, measured: times.estimate(), within: 0.02 * want}), nil
	}
}

// firstSpike returns the ms at which a replicate's far end first fires.
func (t *trial) firstSpike(replicate uint64) (float64, error) {
	const patience = 0.05
	if err := t.Reset(replicate); err != nil {
		return 0, err
	}
	got, err := t.follow(func(time float64, got *[2]trace) bool { return time > patience || len(got[1].spikes()) > 0 })
	if spikes := got[1].spikes(); err == nil && len(spikes) > 0 {
		return 1000 * spikes[0], nil
	}
	return 0, errors.Join(err, fmt.Errorf("replicate %d has no spike", replicate))
}
