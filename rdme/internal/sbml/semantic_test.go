//go:build integration

package sbml_test

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pnsm/engine"
	"pnsm/internal/base/input"
	"pnsm/internal/fixture/testenv"
	"pnsm/rdme"
)

// semanticTolerance is that of the method. The suite's own is mostly 10⁻⁴, over a whole run.
const semanticTolerance = 1e-8

// faultyFile lacks the fast="true" of its case's other files, on which the results rest.
const faultyFile = "01399-sbml-l2v5.xml"

// TestSemanticSuite runs the SBML Test Suite's cases/semantic, which PNSM_SEMANTIC names,
// by the method mean. Every level and version of a case must be refused as bad input, or
// meet the case's results within its own tolerances.
func TestSemanticSuite(t *testing.T) {
	folder := os.Getenv("PNSM_SEMANTIC")
	if folder == "" {
		t.Skip("PNSM_SEMANTIC does not name the SBML Test Suite's folder cases/semantic")
	}
	all, _ := filepath.Glob(filepath.Join(folder, "*", "*-settings.txt"))
	if len(all) == 0 {
		t.Fatalf("no NNNNN/NNNNN-settings.txt in %s", folder)
	}
	tally := map[string]int{}
	for _, settings := range all {
		stem := strings.TrimSuffix(settings, "-settings.txt")
		files, _ := filepath.Glob(stem + "-sbml-l[23]v?.xml")
		files = slices.DeleteFunc(files, func(file string) bool { return filepath.Base(file) == faultyFile })
		t.Run(filepath.Base(stem), func(t *testing.T) {
			outcome := "refused: level 1"
			for _, file := range files { // the latest speaks for the case
				outcome = runSemantic(t, stem, file)
				if !strings.HasPrefix(outcome, "refused") {
					tally["files that were run"]++
				}
			}
			if t.Failed() {
				outcome = "MISSED"
			}
			tally[outcome]++
			kind, _, detailed := strings.Cut(outcome, ":")
			if detailed {
				tally[kind]++
			}
		})
	}
	var text strings.Builder
	for _, outcome := range slices.Sorted(maps.Keys(tally)) {
		fmt.Fprintf(&text, "%5d  %s\n", tally[outcome], outcome)
	}
	t.Logf("of %d cases:\n%s", len(all), &text)
}

// particulars are the names and numbers in a refusal, which the tally leaves out.
var particulars = regexp.MustCompile(` \(.*?\)|-?\b\w*\d[\w.]*`)

func runSemantic(t *testing.T, stem, file string) (outcome string) {
	m, err := rdme.Load(file, rdme.Options{Method: "mean"})
	if refusal, ok := errors.AsType[*input.Error](err); ok {
		return "refused: " + particulars.ReplaceAllString(refusal.Cause, "")
	}
	testenv.Must(t, err)
	c := readSemantic(t, stem, file)
	got, err := solve(t, m, c.times)
	if err != nil {
		t.Errorf("%s: %v", filepath.Base(file), err)
		return ""
	}
	inMolecules := strings.Contains(strings.Join(m.Warnings(), " "), "read as molecules")
	probes := c.probe(t)
	for _, name := range c.list("variables") {
		values := probes[name]
		if s := c.species(name); s != nil {
			values = c.inFileUnits(s, got[name], probes[s.Compartment], inMolecules)
		}
		c.compare(t, filepath.Base(file), name, values)
	}
	return "passed"
}

// solve returns each output at each of the times.
func solve(t *testing.T, m *rdme.Model, times []float64) (map[string][]float64, error) {
	s, err := engine.New(m, engine.Options{Method: "mean", Tolerance: semanticTolerance, Threads: 1})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	names, columns := m.Outputs(), map[string][]float64{}
	for _, time := range times {
		if err := s.Advance(t.Context(), time); err != nil {
			return nil, err
		}
		for i, total := range s.Totals() {
			columns[names[i]] = append(columns[names[i]], total)
		}
	}
	return columns, nil
}

// semanticCase is one file of a case, as the test reads it for itself.
type semanticCase struct {
	text     string
	settings map[string]string
	times    []float64
	want     map[string][]float64
	Level    int `xml:"level,attr"`
	Model    struct {
		Substance string            `xml:"substanceUnits,attr"`
		Species   []semanticSpecies `xml:"listOfSpecies>species"`
	} `xml:"model"`
}

type semanticSpecies struct {
	ID          string `xml:"id,attr"`
	Compartment string `xml:"compartment,attr"`
	Substance   string `xml:"substanceUnits,attr"`
}

func readSemantic(t *testing.T, stem, file string) *semanticCase {
	raw, err := os.ReadFile(file)
	testenv.Must(t, err)
	c := &semanticCase{text: string(raw), settings: map[string]string{}, want: map[string][]float64{}}
	testenv.Must(t, xml.Unmarshal(raw, c))
	raw, err = os.ReadFile(stem + "-settings.txt")
	testenv.Must(t, err)
	for line := range strings.Lines(string(raw)) {
		key, value, _ := strings.Cut(line, ":")
		c.settings[key] = strings.TrimSpace(value)
	}
	for name, column := range readColumns(t, stem+"-results.csv") {
		c.want[strings.TrimSpace(name)] = column
	}
	steps := c.number(t, "steps")
	for i := range int(steps) + 1 {
		c.times = append(c.times, c.number(t, "start")+c.number(t, "duration")*float64(i)/steps)
	}
	return c
}

func (c *semanticCase) number(t *testing.T, key string) float64 {
	v, err := strconv.ParseFloat(c.settings[key], 64)
	testenv.Must(t, err)
	return v
}

func (c *semanticCase) list(key string) []string {
	return strings.Fields(strings.ReplaceAll(c.settings[key], ",", " "))
}

func (c *semanticCase) species(id string) *semanticSpecies {
	if i := slices.IndexFunc(c.Model.Species, func(s semanticSpecies) bool { return s.ID == id }); i >= 0 {
		return &c.Model.Species[i]
	}
	return nil
}

// inFileUnits converts molecules. Every unit of substance in the suite is the mole.
func (c *semanticCase) inFileUnits(s *semanticSpecies, molecules, size []float64, inMolecules bool) (values []float64) {
	unit := 1.0
	if !inMolecules && (c.Level == 2 || cmp.Or(s.Substance, c.Model.Substance) != "") {
		unit = 6.02214076e23
	}
	for i, n := range molecules {
		n /= unit
		if slices.Contains(c.list("concentration"), s.ID) {
			n /= size[i]
		}
		values = append(values, n)
	}
	return values
}

// probe returns the courses of the parameters, sizes and rates that the case needs. A run
// gives only species, so each is assigned to a new species, in a copy of the file.
func (c *semanticCase) probe(t *testing.T) map[string][]float64 {
	var names []string
	for _, name := range c.list("variables") {
		if s := c.species(name); s == nil {
			names = append(names, name)
		} else if slices.Contains(c.list("concentration"), name) {
			names = append(names, s.Compartment)
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	if len(names) == 0 {
		return nil
	}
	const prefix = "probe_of_"
	var species, rules string
	for _, name := range names {
		species += fmt.Sprintf(`<species id=%q compartment=%q substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="true" constant="false"/>`,
			prefix+name, c.Model.Species[0].Compartment)
		rules += fmt.Sprintf(`<assignmentRule variable=%q><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>%s</ci></math></assignmentRule>`, prefix+name, name)
	}
	text := strings.Replace(c.text, "</listOfSpecies>", species+"</listOfSpecies>", 1)
	if !strings.Contains(text, "</listOfRules>") {
		text = strings.Replace(strings.Replace(text, "<listOfRules/>", "", 1), "</model>", "<listOfRules></listOfRules></model>", 1)
	}
	m, err := rdme.Load(save(t, strings.Replace(text, "</listOfRules>", rules+"</listOfRules>", 1), ""), rdme.Options{Method: "mean"})
	testenv.Must(t, err)
	got, err := solve(t, m, c.times)
	testenv.Must(t, err)
	probes := map[string][]float64{}
	for _, name := range names {
		probes[name] = got[prefix+name]
	}
	return probes
}

// compare applies the suite's rule, and reports the first point that misses.
func (c *semanticCase) compare(t *testing.T, file, name string, values []float64) {
	if len(c.want[name]) != len(values) {
		t.Fatalf("%s: the results have %d values of %s, for %d times", file, len(c.want[name]), name, len(values))
	}
	absolute, relative := c.number(t, "absolute"), c.number(t, "relative")
	for i, want := range c.want[name] {
		got := values[i]
		near := math.Abs(got-want) <= absolute+relative*math.Abs(want) && !math.IsInf(want, 0)
		if !near && got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Errorf("%s: at time %v, %s is %.10g, want %.10g", file, c.times[i], name, got, want)
			return
		}
	}
}
