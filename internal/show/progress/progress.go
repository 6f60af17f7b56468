// Package progress shows how far a long job has come: as a bar on a terminal,
// and otherwise as lines that grow rarer, so that a week's log stays short.
package progress

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"pnsm/internal/base/human"
)

// State is a job's position.
type State struct {
	// Fraction is the part done, from 0 to 1.
	Fraction float64
	// Text says where the job is, as in "t = 3 of 120 s".
	Text string
	// Count is a running total, shown as a rate once it is above 0.
	Count uint64
}

const (
	// barInterval is short enough to look live, and long enough to read figures.
	barInterval = 200 * time.Millisecond
	// In a log, firstLine keeps a short job silent, and longestPause shows that
	// a long one is alive.
	firstLine    = 5 * time.Second
	longestPause = 10 * time.Minute
	// textWidth is the room kept for the text beside a bar. Below narrowestBar a
	// bar says less than the percentage, and above widestBar no more.
	textWidth, narrowestBar, widestBar = 69, 8, 40
	// memory is the least span that rates are taken over, once a job has run
	// that long. A model's pace changes, so its distant past is a poor guide.
	memory = 10 * time.Second
)

// Meter is a display that is running.
type Meter struct{ stop, done chan struct{} }

// Start shows read's answers on w until Stop. unit names what State.Count
// counts. read is called from another goroutine.
func Start(w io.Writer, unit string, read func() State) *Meter {
	return start(&display{w: w, unit: unit, columns: columnsOf(w)}, read)
}

// Reading is a State for a program to show. Its Fraction is from 0 to 1.
type Reading struct {
	State
	// Seconds have passed since the start. Left is nil until it can be estimated.
	Seconds float64
	Left    *float64
}

// Follow is Start for a program. It calls tell as often as a bar is drawn, from
// another goroutine, and a last time as the Meter stops.
func Follow(read func() State, tell func(Reading)) *Meter { return start(&display{tell: tell}, read) }

func start(d *display, read func() State) *Meter {
	m := &Meter{make(chan struct{}), make(chan struct{})}
	d.older = reading{State: read()}
	d.newer = d.older
	go func() {
		defer close(m.done)
		defer d.erase()
		start := time.Now()
		for elapsed := time.Duration(0); ; {
			select {
			case <-m.stop:
				if d.tell != nil {
					d.show(reading{read(), time.Since(start)})
				}
				return
			case <-time.After(d.pause(elapsed)):
				elapsed = time.Since(start)
				d.show(reading{read(), elapsed})
			}
		}
	}()
	return m
}

// Stop ends the display and removes the bar. A nil Meter may be stopped too.
func (m *Meter) Stop() {
	if m != nil {
		close(m.stop)
		<-m.done
	}
}

// columnsOf returns a function that gives the width of w, which the user may
// change, or nil if w is not a terminal.
func columnsOf(w io.Writer) func() int {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return func() int {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
		return 80
	}
}

type reading struct {
	State
	at time.Duration
}

// display turns readings into text. It has no clock of its own.
type display struct {
	w       io.Writer
	unit    string
	columns func() int
	// tell, if set, takes the place of those.
	tell func(Reading)
	// Rates run from older, which newer replaces once it is memory old.
	older, newer reading
	drawn        int // characters of the bar now on the screen
}

func (d *display) pause(elapsed time.Duration) time.Duration {
	if d.columns != nil || d.tell != nil {
		return barInterval
	}
	return min(max(elapsed/2, firstLine), longestPause)
}

func (d *display) show(r reading) {
	if r.at-d.newer.at >= memory {
		d.older, d.newer = d.newer, r
	}
	fraction := min(max(r.Fraction, 0), 1)
	if math.IsNaN(fraction) {
		fraction = 0
	}
	span := (r.at - d.older.at).Seconds()
	var left *float64
	if gained := fraction - d.older.Fraction; gained > 0 {
		left = new(min(span*(1-fraction)/gained, math.MaxFloat64))
	}
	if d.tell != nil {
		d.tell(Reading{State{fraction, r.Text, r.Count}, r.at.Seconds(), left})
		return
	}
	text := fmt.Sprintf("%3d%%  %s", int(100*fraction), r.Text)
	if span > 0 && r.Count > 0 && r.Count >= d.older.Count {
		text += fmt.Sprintf(", %s %s/s", human.About(float64(r.Count-d.older.Count)/span), d.unit)
	}
	if left != nil {
		text += ", " + human.Duration(max(1, math.Round(*left))) + " left"
	}
	if d.columns == nil {
		fmt.Fprintln(d.w, text)
		return
	}
	// Writing in the last column makes some terminals wrap. The bar's width
	// ignores the text's, which changes from moment to moment.
	room := d.columns() - 1
	if width := min(room-textWidth, widestBar); width >= narrowestBar {
		filled := int(fraction * float64(width))
		text = "[" + strings.Repeat("=", filled) + strings.Repeat(" ", width-filled) + "]" + text
	}
	text = fmt.Sprintf("%-*.*s", min(d.drawn, room), room, text)
	d.drawn = utf8.RuneCountInString(text)
	fmt.Fprint(d.w, "\r"+text)
}

func (d *display) erase() {
	if d.drawn > 0 {
		// Two more, for the ^C that an interrupt leaves.
		fmt.Fprintf(d.w, "\r%*s\r", min(d.drawn+2, d.columns()-1), "")
	}
}
