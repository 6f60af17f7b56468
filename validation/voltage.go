package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"pnsm/internal/show/doctable"
)

var rallpackFolder = flag.String("rallpack", "../shared/public/rallpack", "the `folder` of the traces that the table rallpack needs")

// voltageCase is an experiment on the membrane potential. Each runs by one method.
type voltageCase struct {
	name, method string
	cost         cost
	run          func(*lab) ([]row, error)
}

var closedForms = []voltageCase{
	{"cable-swc", byNSM, cheap, passiveCable(cableOfSWC)},
	{"cable-tetrahedra", byNSM, slow, passiveCable(cableOfTetrahedra)},
	{"cable-lattice", byNSM, cheap, passiveCable(cableOfCubes)},
	{"ball-image", byNSM, slow, chargedBall(ballOfPixels)},
	{"ball-tetrahedra", byNSM, slow, chargedBall(ballOfTetrahedra)},
	{"gates", byNSM, cheap, clampedGates},
	{"gates", byPaths, slow, clampedGates},
	{"gates", bySplit, slow, clampedGates},
	{"ghk", byNSM, cheap, clampedFlux},
	{"ghk", byMean, cheap, clampedFlux},
	{"charge", byNSM, cheap, carriedCharge},
	{"charge", bySplit, cheap, carriedCharge},
	{"charge", byMean, cheap, carriedCharge},
}

// rallpacks returns the cases that compare with the traces in a folder.
func rallpacks(folder string) []voltageCase {
	return []voltageCase{
		{"rallpack1-swc", byNSM, cheap, rallpack1(folder, cableOfSWC)},
		{"rallpack1-tetrahedra", byNSM, slow, rallpack1(folder, cableOfTetrahedra)},
		{"rallpack3", byMean, long, rallpack3(folder)},
		{"rallpack3-channels", byNSM, long, firstSpikes(folder, 2000, 200, 20)},
		{"rallpack3-channels", bySplit, long, firstSpikes(folder, 20, 2, 0.2)},
	}
}

// long is a cost that no test bears.
const long = slow + 1

// perform holds a row that has a fixed limit to just that, whatever the method's own tolerance.
func (c voltageCase) perform(s setting) ([]row, error) {
	rows, err := experiment{name: c.name, run: c.run}.perform(s, c.method)
	for i := range rows {
		if rows[i].within > 0 {
			rows[i].control = 0
		}
	}
	return rows, err
}

func voltageTable(r request, _ table) (outcome, error) { return makeVoltage(r, closedForms) }

// rallpackTable stays as it is on the page where the traces are missing.
func rallpackTable(r request, _ table) (outcome, error) {
	if _, err := os.Stat(*rallpackFolder); err != nil {
		fmt.Fprintf(os.Stderr, "The table rallpack is skipped, and stays as it is in %s: %v. Name the folder of its traces with -rallpack.\n", page, err)
		return outcome{}, nil
	}
	return makeVoltage(r, rallpacks(*rallpackFolder))
}

func makeVoltage(r request, cases []voltageCase) (outcome, error) {
	chosen := slices.DeleteFunc(slices.Clone(cases), func(c voltageCase) bool { return !r.only.MatchString(c.name + " by " + c.method) })
	if len(chosen) == 0 {
		return outcome{}, nil
	}
	if r.write && len(chosen) < len(cases) {
		return outcome{}, errors.New("-write: the tables voltage and rallpack are made whole; leave out -only, or name others with -tables")
	}
	rows, err := measureVoltage(r.setting, chosen)
	return tabulateVoltage(rows, r.seed), err
}

// measureVoltage runs one case on each core at a time.
func measureVoltage(s setting, cases []voltageCase) ([]row, error) {
	rows := make([][]row, len(cases))
	var running errgroup.Group
	running.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range cases {
		running.Go(func() (err error) {
			start := time.Now()
			rows[i], err = c.perform(s)
			fmt.Fprintf(os.Stderr, "%6.1f s  %s by %s\n", time.Since(start).Seconds(), c.name, c.method)
			return err
		})
	}
	err := running.Wait()
	return slices.Concat(rows...), err
}

func tabulateVoltage(rows []row, seed uint64) outcome {
	var misses error
	t, good := doctable.New(3, "Experiment | Method | Quantity | Expected | Measured | Tolerance | Result"), 0
	for _, r := range rows {
		measured, result := fmt.Sprintf("%.5g", r.measured.value), passed
		if r.exact == 0 {
			measured = fmt.Sprintf("%.2g", r.measured.value)
		}
		if r.measured.error > 0 {
			measured += fmt.Sprintf(" ± %.2g", r.measured.error)
		}
		if err := r.check(); err != nil {
			misses, result = errors.Join(misses, err), failed
		} else {
			good++
		}
		t.Add("`"+r.experiment+"`", "`"+r.method+"`", r.quantity, fmt.Sprintf("%.5g", r.exact), measured, fmt.Sprintf("%.2g", r.tolerance()), result)
	}
	return outcome{fmt.Sprintf("%s\n%d of %d rows pass with seed %d.\n", t, good, len(rows), seed), misses}
}

// departure sums up how far some values lie from those that they should have.
type departure struct{ n, squares, most float64 }

func (d *departure) add(got, want float64) {
	d.n, d.squares, d.most = d.n+1, d.squares+(got-want)*(got-want), max(d.most, math.Abs(got-want))
}

func (d departure) rms() float64 { return math.Sqrt(d.squares / d.n) }

// atMost returns the row of an error that has a limit.
func atMost(quantity string, value, limit float64) row {
	return row{quantity: quantity, measured: estimate{value: value}, within: limit}
}

// unwarned returns the first of a trial's warnings about its steps, as an error. Every model
// here is sound.
func (t *trial) unwarned() error {
	if a := t.Approximation(); a != nil && len(a.Warnings) > 0 {
		return errors.New(a.Warnings[0])
	}
	return nil
}
