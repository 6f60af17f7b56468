package main

import "time"

const (
	// usualRepeat is the fewest runs whose median ignores one that was disturbed.
	usualRepeat = 3
	// pairedRepeat is larger, as two builds differ by a few percent at most, and
	// even, so that each goes first equally often.
	pairedRepeat = 10
	// quickShare is the part of each run that -quick makes: enough for every
	// model to have events.
	quickShare = 0.02
	// briefShare is the part that each combination of modes gets: enough for the brake to act.
	briefShare = 0.1
	// mincdePeriod is one oscillation of mincde_s, in seconds. With seed 1 it has reached its
	// full size well before mincdeSettled, and its load hardly moves in the first minute.
	mincdePeriod, mincdeSettled = 31, 300
	// patience ends a run that crawls, so that the others still get measured.
	patience = 5 * time.Minute
	// modePatience is for runs of about a second in a mode that suits them.
	modePatience = 30 * time.Second
	// hopeless is how many times as long as auto's choice the other method may run
	// before it is cut off. setupSlack comes on top, as it may be slower to start.
	hopeless, setupSlack = 5, time.Second
	// windowEvents is about the number of events that a fixed window spans. It
	// counts events, not seconds, so that one figure serves every model.
	windowEvents = 500
)
