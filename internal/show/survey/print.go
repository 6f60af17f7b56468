package survey

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"pnsm/internal/base/human"
	"pnsm/internal/base/units"
	"pnsm/internal/study/results"
)

// Print writes the survey for someone who is new to the model.
func (s *Survey) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	n := s.net
	fmt.Fprintf(w, "%s\n\nMesh\n", s.Name)
	s.printMesh(w)

	section(w, "Regions", len(n.Regions), func(i int) string {
		r := s.Regions[n.Regions[i].Name]
		return fmt.Sprintf("%s\t%s\t%s", n.Regions[i].Name, measure(r.Size, r.Dimension), human.Plural(r.Voxels, "voxel"))
	})
	section(w, "Species at the start", len(s.Species), func(i int) string {
		home, count := n.Homes[i], s.Molecules[s.Species[i]]
		where := "everywhere"
		if home.Name != "" {
			where = "in " + home.Name
		}
		if s.clamped[i] > 0 {
			where += ", clamped in " + human.Plural(s.clamped[i], "voxel")
		}
		return fmt.Sprintf("%s\t%s\t%s\t%s\t%s", s.Species[i], molecules(count),
			concentration(count, home.Size, home.Dimension), where, s.mobility(i))
	})
	section(w, "Parameters", len(n.Parameters), func(i int) string {
		p := n.Parameters[i]
		if p.Molar != "" {
			p.Unit += " (" + p.Molar + ")"
		}
		line := strings.TrimSpace(fmt.Sprintf("%s\t%s %s", p.Name, human.Digits(p.Value, 6), p.Unit))
		if p.Varies != "" {
			line += " at the start; it " + p.Varies
		}
		return line
	})
	section(w, "Reactions", len(s.Reactions), func(i int) string { return s.Reactions[i] + "\t" + n.Laws[i] })
	s.printVoltage(w)
	section(w, "Observations at the start", len(s.Observations), s.observation)

	fmt.Fprintln(w, "\nRun")
	if !s.real && !results.TraitsOf(s.Method).Deterministic {
		s.printEvents(w)
	}
	if r := s.Run; r == nil {
		fmt.Fprintln(w, "  no end time: give --until, or until in the model's [run] table")
	} else {
		when := "every " + human.Digits(r.Every, 6) + " s"
		if r.Times != nil {
			when = "at the model's times from " + human.Digits(r.Times[0], 6) + " s"
		}
		fmt.Fprintf(w, "  %s, %s, taking %s\n", human.Plural(r.Samples, "sample"), when, human.Bytes(r.OutputBytes))
	}
	if s.SavedSpecies != nil {
		fmt.Fprintf(w, "  species saved in each voxel: %s\n", cmp.Or(strings.Join(s.SavedSpecies, ", "), "none"))
	}

	s.printMethods(w)

	section(w, "Warnings", len(s.Warnings), func(i int) string { return "- " + s.Warnings[i] })
	if len(s.Warnings) == 0 {
		fmt.Fprintln(w, "\nNo warnings.")
	}
	return w.Flush()
}

func (s *Survey) printEvents(w io.Writer) {
	fmt.Fprintf(w, "  %s events per simulated second at the start", human.About(s.EventsPerSecond))
	if s.jumps > 0 {
		kind := "diffusion"
		if slices.ContainsFunc(s.net.Motions, func(motion string) bool { return motion != "" }) {
			kind = "jumps" // some may be drift
		}
		fmt.Fprintf(w, ", %s%% of them %s", short(100*s.jumps/s.EventsPerSecond), kind)
	}
	fmt.Fprintln(w)
	if s.Run != nil {
		fmt.Fprintf(w, "  %s\n", s.cost())
	}
}

// cost says how many events a run has at its starting rate, and why that may not hold.
func (s *Survey) cost() string {
	var doubt string
	switch {
	case s.Voltage != nil && !s.Voltage.Held:
		doubt = "rates may follow the potential"
	case s.timed:
		doubt = "rates vary with time"
	case s.due < s.Run.Until:
		doubt = "the model may change at " + human.Digits(s.due, 6) + " s"
	case s.jumps == 0 && !s.mixed && s.EventsPerSecond > 0:
		doubt = "nothing moves yet"
	}
	until := human.Digits(s.Run.Until, 6)
	if s.EventsPerSecond == 0 && doubt != "" {
		return fmt.Sprintf("no estimate of the events in %s s, since %s", until, doubt)
	}
	line := fmt.Sprintf("%s events in %s s, if that rate holds", human.About(s.Run.Events), until)
	if doubt != "" {
		line += ", but " + doubt
	}
	return line
}

func (s *Survey) printMesh(w io.Writer) {
	if s.Dimension == 0 {
		fmt.Fprintf(w, "  a graph of %s\n", human.Plural(s.Voxels, "voxel"))
		return
	}
	if s.net.Nominal {
		fmt.Fprintln(w, "  1 well-mixed voxel, with the SBML file's compartments")
		return
	}
	if s.Voxels == 1 {
		fmt.Fprintf(w, "  1 well-mixed voxel of %s\n", measure(s.Size, s.Dimension))
		return
	}
	var spans []string
	for axis, span := range s.Extent {
		if span > 0 || axis < s.Dimension {
			spans = append(spans, human.Digits(span, 4))
		}
	}
	fmt.Fprintf(w, "  %s, %s in all, spanning %s µm\n", human.Plural(s.Voxels, "voxel"), measure(s.Size, s.Dimension), strings.Join(spans, " × "))
	switch f := s.net.Frame(); {
	case f != nil && slices.Min(f.Spacing[:s.Dimension]) < slices.Max(f.Spacing[:s.Dimension]):
		var widths []string
		for _, width := range f.Spacing[:s.Dimension] {
			widths = append(widths, short(width))
		}
		fmt.Fprintf(w, "  a voxel is %s µm\n", strings.Join(widths, " × "))
	case s.net.Radii() != nil:
		fmt.Fprintf(w, "  a branched cable, with radii from %s to %s µm\n", short(slices.Min(s.net.Radii())), short(slices.Max(s.net.Radii())))
	default:
		fmt.Fprintf(w, "  a voxel is about %s µm across\n", short(math.Pow(s.Size/float64(s.Voxels), 1/float64(s.Dimension))))
	}
	if counts, _ := s.net.Mesh.Grid(); (counts == nil || s.DiffusionError > 0) && !s.mixed {
		fmt.Fprintf(w, "  estimated error in the speed of diffusion: %.1f%%\n", 100*s.DiffusionError)
	}
}

// observation gives an observation's value and what it adds up.
func (s *Survey) observation(i int) string {
	o := s.Observations[i]
	if probed := &s.net.Observations[i]; probed.Probe != nil {
		return fmt.Sprintf("%s\t%s %s\t%s", o.Name, human.Digits(o.Start, 6), o.Label(), probed.Subject)
	}
	var species []string
	voxels := map[int32]bool{}
	for _, part := range s.net.Observations[i].Parts {
		species = append(species, s.Species[part.Species])
		for _, v := range part.Voxels {
			voxels[v] = true
		}
	}
	return fmt.Sprintf("%s\t%s %s\t%s in %s", o.Name, human.Digits(o.Start, 6), o.Label(), strings.Join(species, " + "), human.Plural(len(voxels), "voxel"))
}

// mobility gives a species' diffusion constant, or its largest.
func (s *Survey) mobility(species int) string {
	switch d := s.diffusion[species]; {
	case d.Operator == nil:
		return "does not move"
	case species < len(s.net.Motions) && s.net.Motions[species] != "":
		return s.net.Motions[species]
	case s.Dimension == 0:
		return "jumps at " + human.Digits(d.Scale, 4) + " × the edges' rates"
	case s.net.Zoned[species]:
		return "D up to " + human.Digits(d.Scale, 4) + " µm²/s"
	default:
		return "D = " + human.Digits(d.Scale, 4) + " µm²/s"
	}
}

// section writes a heading and its rows, unless there are none.
func section(w io.Writer, heading string, rows int, row func(int) string) {
	if rows > 0 {
		fmt.Fprintf(w, "\n%s\n", heading)
	}
	for i := range rows {
		fmt.Fprintf(w, "  %s\n", row(i))
	}
}

// molecules writes an amount, which for the rate equations may be any number.
func molecules(amount float64) string {
	if amount != math.Round(amount) || math.Abs(amount) > 1<<53 {
		return human.Digits(amount, 6) + " molecules"
	}
	return human.Plural(int64(amount), "molecule")
}

func short(x float64) string { return human.Digits(x, 3) }

func unit(dimension int) string { return [...]string{"point", "µm", "µm²", "µm³"}[dimension] }

func measure(size float64, dimension int) string {
	if dimension == 0 {
		return human.Plural(int64(size), "point")
	}
	if size >= 1e4 && size < 1e15 {
		return human.Count(int64(math.Round(size))) + " " + unit(dimension)
	}
	return human.Digits(size, 4) + " " + unit(dimension)
}

func concentration(count, size float64, dimension int) string {
	if count == 0 || size == 0 {
		return ""
	}
	if dimension != 3 {
		return short(count/size) + " /" + unit(dimension)
	}
	return units.Length.Pow(-3).Molar(count/size, 3)
}
