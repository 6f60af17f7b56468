package mean

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"pnsm/engine/internal/method"
)

// clock is all that the trajectory depends on beyond the state. Snapshots store it as it is.
type clock struct {
	Now method.Instant
	// Changed is the time of the last timed or triggered change.
	Changed float64
	// Explicit and Implicit are the lengths that each formula would like next. Implicit is 0
	// while that is out of use.
	Explicit, Implicit float64
	// Stiffness is the fastest rate at which a site empties, and stands for Trusted more steps.
	Stiffness float64
	Trusted   int64
	// Price is the work of an implicit step, in explicit ones.
	Price float64
	// Held counts the explicit steps that stability has held back, up to Patience.
	Held, Patience int64
	// Retried says that the last attempt failed.
	Retried bool
	// Unit is the amount by which the floor goes. It rises to FullUnit.
	Unit, FullUnit float64
	Window         window

	// Steps counts those that stand, and Error is the largest estimate for one of them.
	Steps uint64
	Error float64
	// Deficit is the most tolerances by which an amount has been below zero. Unbounded says
	// that a rate has had no bounds in a step.
	Deficit   float64
	Unbounded bool
}

// window is the latest attempts, by which a stall is seen.
type window struct {
	Began              float64
	Attempts, Failures int64
}

// restart forgets the steps before a change.
func (c *clock) restart(time float64, moves bool) {
	c.Now, c.Changed = method.Instant{High: time}, time
	c.Explicit, c.Implicit, c.Trusted, c.Retried = math.MaxFloat64, 0, 0, false
	c.Price, c.Held, c.Patience = localPrice, 0, firstPatience
	if moves {
		c.Price += firstIterations * iterationPrice
	}
}

// elapsed returns the time since the last change.
func (c *clock) elapsed() float64 { return c.Now.High - c.Changed + c.Now.Low }

func (m *Method) ClocksSize() int { return binary.Size(&m.clock) }

func (m *Method) AppendClocks(b []byte) []byte {
	b, _ = binary.Append(b, binary.LittleEndian, &m.clock) // fails only for a type of no fixed size
	return b
}

func (m *Method) SetClocks(b []byte) error {
	var c clock
	n, err := binary.Decode(b, binary.LittleEndian, &c)
	if err != nil || n != len(b) {
		return errors.New("has clocks of the wrong length")
	}
	time := m.run.State.Time
	onTime := math.Abs(c.Now.High-time) <= 0x1p-50*time && math.Abs(c.Now.Low) <= 0x1p-50*time && c.Changed <= time
	if !(onTime && c.Explicit > 0 && c.Implicit >= 0 && c.Stiffness >= 0 && c.Price > 0 && c.Unit > 0 && c.Unit <= mostAmount) {
		return errors.New("has clocks that do not fit its state")
	}
	m.clock = c
	m.setUnit()
	m.prepare(m.present())
	return nil
}

func (m *Method) Accuracy() method.Accuracy {
	c := &m.clock
	a := method.Accuracy{Steps: c.Steps, Error: c.Error}
	if c.Deficit > doubtfulDeficit {
		a.Warnings = append(a.Warnings, fmt.Sprintf("an amount has been below zero by %.2g of its species' largest; "+
			"run again with a smaller tolerance, and compare", c.Deficit*m.tolerance*tailShare))
	}
	if c.Unbounded {
		a.Warnings = append(a.Warnings, "a rate that follows the time has no bounds, so a brief pulse in it could be missed; "+
			"keep divisors away from 0 and the arguments of roots and logarithms above it, with max(..., ...)")
	}
	return a
}
