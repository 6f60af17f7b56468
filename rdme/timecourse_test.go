package rdme_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"pnsm/internal/fixture/testenv"
	"pnsm/rdme"
)

// tryCourse loads a model of one 8 µm³ cell in which stim follows c.csv.
func tryCourse(t testing.TB, csv, keys, rest string, o rdme.Options) (*rdme.Model, error) {
	t.Helper()
	dir := t.TempDir()
	save(t, dir, "c.csv", csv)
	return rdme.Load(save(t, dir, "m.toml", inOneCell+stillAB+"[parameters]\nstim = { file = \"c.csv\""+keys+" }\n"+rest), o)
}

func startCourse(t testing.TB, csv, keys, rest string, o rdme.Options) started {
	t.Helper()
	m, err := tryCourse(t, csv, keys, rest, o)
	testenv.Must(t, err)
	return startLoaded(t, m)
}

var heldAtStim = hold("A", `concentration = "stim"`)

func TestTimeCourses(t *testing.T) {
	const nM = 8 * perMolar * 1e-9 // molecules in the cell
	for _, c := range []struct {
		csv, keys   string
		time, level float64
	}{
		{"0,10\n2,30\n4,0\n", `, unit = "nM"`, 0.5, 15 * nM},
		{"0,10\n2,30\n4,0\n", `, unit = "nM"`, 3.5, 7.5 * nM},
		{"0,10\n2,30\n4,0\n", `, unit = "nM", steps = true`, 1.99, 10 * nM},
		{"0,10\n2,30\n4,0\n", `, unit = "100 nM", steps = true`, 2, 3000 * nM},
		{"0,10\n2,30\n", ``, 1, 20 * 8},
		{"-1,0\n1,30\n", `, unit = "nM", time_unit = "min"`, 30, 22.5 * nM},
		{"time (ms),Ca (µM)\n0,1\n700,2\n900,0\n", `, steps = true`, 0.7, 2000 * nM},
		{"Zeit [min];Ca [nM]\r\n0;1,5\r\n\r\n0,5;2,5\r\n", `, unit = "nM"`, 15, 2 * nM},
		{"time_ms,Ca_m\n0,1\n1000,3\n", ``, 0.5, 2 * 8},
		{"Ca (nM),TIME (MIN)\n0,0\n60,1\n", ``, 15, 15 * nM},
		{",time,Ca\n0,0,1\n1,4,3\n", ``, 1, 1.5 * 8},
		{"s,t_cells\n0,1\n4,3\n", ``, 1, 1.5 * 8},
		{"t,a,b\n0,,5\n1,1,7\n", `, unit = "nM", column = "b"`, 0.5, 6 * nM},
	} {
		s := startCourse(t, c.csv, c.keys, heldAtStim, rdme.Options{})
		wantClose(t, fmt.Sprintf("%q%s at %g s", c.csv, c.keys, c.time), s.levelsAt(t, c.time)[0], c.level)
		s.wantNoWarnings(t)
	}
	startCourse(t, "t,Ca (uM)\n0,1\n1,1\n", `, unit = "nM"`, heldAtStim, rdme.Options{}).wantWarning(t, "two units", "its title in")
}

func TestMistakesInTimeCourses(t *testing.T) {
	const sound = "0,1\n1,2\n"
	for _, c := range [][3]string{
		{"t,c\n0,1\n2,1\n1,1\n", "", "c.csv:4 … out of order: 1 comes after 2 on line 3 … sort"},
		{"0,1\n1,1\n1,2\n", "", "c.csv:3 … also on line 2 … steps = true"},
		{"0,1\n1,\n2,1\n", "", "c.csv:2"},
		{"0,1\n1,NaN\n2,1\n", "", "c.csv:2"},
		{"0.5,1\n1,1\n", "", "c.csv:1 … starts at 0.5 s … add a row for time 0"},
		{"0,1\n", "", "c.csv:1 … ends at 0 s"},
		{"0\n1\n", "", "two columns … has one"},
		{"t,a,b\n0,1,2\n1,1,2\n", "", `has 3 … column = "a"`},
		{"t,a,b\n0,1,2\n1,1,2\n", `, column = "t"`, "which has the times"},
		{"time (frames),c\n0,1\n1,1\n", "", "frames is no unit of time … time_unit"},
		{"0,1e308\n1,1\n", "", "out of the range"},
		{"0,-1\n1,1\n", "", "the level of A falls below 0 at t = 0 s"},
		{sound, `, unit = "um"`, "must be a concentration"},
		{sound, `, unit = "lux"`, "unknown unit"},
		{sound, `, time_unit = "um"`, "time_unit must be a time"},
		{sound, `, steps = "yes"`, "true or false"},
		{sound, `, step = true`, `did you mean "steps"?`},
	} {
		_, err := tryCourse(t, c[0], c[1], heldAtStim, rdme.Options{})
		_ = wantMistake(t, err, c[2])
	}
}

func TestTheEndOfATimeCourse(t *testing.T) {
	const csv = "t,c\n0,1\n5,2\n"
	source := react("0 -> B", `propensity = "2 * stim"`)
	for rest, want := range map[string]float64{
		heldAtStim: 5,
		source:     5,
		"":         0,
		hold("A", `concentration = "stim" ; stop = 5`):            0,
		hold("A", `concentration = "stim" ; start = 7`):           7,
		source + entry("events", "time = 5 ; set = { stim = 0 }"): 0,
		source + entry("events", "time = 6 ; set = { stim = 0 }"): 5,
		put("A", `concentration = "stim" ; time = 8`):             8,
	} {
		wantClose(t, "the limit with "+rest, startCourse(t, csv, "", rest, rdme.Options{}).Run.Limit, want)
	}
	if limit := startCourse(t, csv, "", source, rdme.Options{Set: map[string]string{"stim": "3"}}).Run.Limit; limit != 0 {
		t.Errorf("a course that is replaced limits the run to %g s", limit)
	}
	s := startCourse(t, csv, "", source, rdme.Options{})
	_ = wantMistake(t, s.Run.Beyond(9), "c.csv:3 … stim ends at 5 s, but the run goes on to 9 s … add a row")
	sim := s.simulation(t, 1)
	totalsAt(t, sim, 5)
	_ = wantMistake(t, sim.Advance(t.Context(), 6), "stim ends at 5 s")
}

// The grid of samples moves this end to the next float, a multiple of its step.
func TestATimeCourseReachesAnEndThatIsRoundedUp(t *testing.T) {
	s := startCourse(t, "t,c\n0,1\n7.666666666666667,2\n", "", react("0 -> B", `propensity = "2 * stim"`), rdme.Options{})
	const end = 7.666666666666668
	sim := s.simulation(t, 1)
	totalsAt(t, sim, end)
	if s.Run.Limit < end || sim.Time() != end {
		t.Errorf("the limit is %v, and the run reached %v", s.Run.Limit, sim.Time())
	}
}

func TestAnotherFileForATimeCourse(t *testing.T) {
	dir := t.TempDir()
	other := save(t, dir, "other.csv", "0,100\n9,100\n")
	s := startCourse(t, "0,1\n1,1\n", `, unit = "/um^3"`, heldAtStim, rdme.Options{Set: map[string]string{"stim": other}})
	wantClose(t, "the level", s.levelsAt(t, 5)[0], 800)
	if got := s.Parameters[0]; got.Varies != "follows other.csv" || got.Value != 100 {
		t.Errorf("the parameter is %+v", got)
	}
	// The copies stand in for files that are gone, as in a result folder.
	copies := maps.Clone(s.Sources.Data)
	for key, path := range s.Sources.Data {
		copies[key] = filepath.Join(dir, "copy of "+filepath.Base(path))
		testenv.Must(t, os.Rename(path, copies[key]))
	}
	m, err := rdme.Load(s.Sources.Model, rdme.Options{Set: s.Sources.Set, Data: copies})
	testenv.Must(t, err)
	s = startLoaded(t, m)
	wantClose(t, "the level from the copy", s.levelsAt(t, 5)[0], 800)

	startCourse(t, "0,1\n1,1\n", `, unit = "nM"`, heldAtStim, rdme.Options{Set: map[string]string{"stim": "300"}}).wantWarning(t, "a bare number", `write "300 nM"`)
	_, err = tryCourse(t, "0,1\n1,1\n", `, unit = "nM"`, heldAtStim, rdme.Options{Set: map[string]string{"stim": "3 /s"}})
	_ = wantMistake(t, err, "stim must be a concentration")
}
