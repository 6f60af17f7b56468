package survey

import (
	"fmt"
	"io"

	"pnsm/engine"
	"pnsm/internal/base/human"
)

// AddMethods adds how each method would do on the surveyed model.
func (s *Survey) AddMethods(f *Forecast) { s.Methods, s.hints = f.all(), f.Hints(s.Method) }

func (s *Survey) printMethods(w io.Writer) {
	methods := engine.Methods()
	section(w, "Methods", len(s.Methods), func(i int) string {
		name, p := methods[i].Name, s.Methods[methods[i].Name]
		if !p.Usable {
			return name + "\tcannot take this model, because " + p.WhyNot
		}
		line := name + "\tabout " + human.Bytes(p.Bytes) + " of memory"
		if !p.Exact {
			line += "; approximate"
		}
		if name == s.Method {
			line += "; a run would use this one"
		}
		return line
	})
	for _, hint := range s.hints {
		fmt.Fprintf(w, "  %s\n", hint)
	}
}
