package human

// Time writes a simulated time given in seconds, as in "2 s" and "25 µs".
func Time(seconds float64) string {
	for _, unit := range []struct {
		name string
		size float64
	}{{" s", 1}, {" ms", 1e-3}, {" µs", 1e-6}} {
		if seconds == 0 || round(seconds, 6) >= unit.size {
			return Digits(seconds/unit.size, 6) + unit.name
		}
	}
	return Digits(seconds/1e-9, 6) + " ns"
}
