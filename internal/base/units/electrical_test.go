package units

import (
	"math"
	"testing"
)

func TestPhysicalUnits(t *testing.T) {
	for _, c := range []struct {
		value float64
		base  string
		texts []string
	}{
		{1000, "mV", []string{"V", "volts", "A*ohm", "J/C", "nA*Gohm"}},
		{1000, "pA", []string{"nA", "uS*mV", "nC/s", "nF·V/s"}},
		{1e-5, "nF/um^2", []string{"uF/cm^2", "µF cm⁻²", "uF/cm2"}},
		{1e-2, "nS/um^2", []string{"mS/cm^2", "/kohm/cm^2"}},
		{1e-5, "Gohm*um", []string{"ohm*cm", "Ω·cm", "\u2126 cm", "Ohm.cm"}},
		{1e-3, "Gohm", []string{"Mohm", "MΩ"}},
		{1, "/K", []string{"/K", "/degC", "°C^-1"}},
	} {
		for _, text := range c.texts {
			u, n := Scan(" "+text, nil)
			if n != len(text)+1 || u.Dimension.String() != c.base || math.Abs(u.Of("1")/c.value-1) > 1e-14 || u.Zero() != 0 {
				t.Errorf("1 %s is %g %s from %g, want %g %s", text, u.Of("1"), u.Dimension, u.Zero(), c.value, c.base)
			}
			if again, _ := Scan(" "+c.base, nil); !again.IsBase() || again.Dimension != u.Dimension {
				t.Errorf("%s does not read as the base unit of %s", c.base, text)
			}
		}
	}
	for _, text := range []string{"degC", "°C", "℃"} {
		if u, _ := Scan(text, nil); u.Dimension != Temperature || u.Zero() != 273.15 {
			t.Errorf("%s is %s from %g", text, u.Dimension, u.Zero())
		}
	}
}

func TestPhysicalUnitsGiveWayToNames(t *testing.T) {
	isName := func(name string) bool { return name == "K" || name == "nS" || name == "C1" }
	for text, want := range map[string]string{
		" K": " K", " um/K": " um", " /nS": "", " um/(K)": " um", " um·K": " um", " um/C1": " um",
		"*V": "", "/A": "", " /ms * V": " /ms", " /V": " /V", "/mV": "/mV",
	} {
		if _, n := Scan(text, isName); text[:n] != want {
			t.Errorf("the unit in %q is %q, want %q", text, text[:n], want)
		}
	}
}
