package units

import (
	"math"
	"testing"
)

func TestScan(t *testing.T) {
	const molar = 6.02214076e8
	bimolecular := Dimension{Length: 3, Time: -1}
	for _, c := range []struct {
		value     float64
		dimension Dimension
		forms     []string
	}{
		{1, Diffusivity, []string{"um^2/s", "µm²/s", "μm2/sec", "um**2 s^-1", "um^2.s^-1", "um^2 / s", "(um^2)/s", "um*um/s", "micrometre^2/second", "um^(2) s^(-1)"}},
		{1e12, Diffusivity, []string{"m^2/s", "mm^2/us"}},
		{1e8, Diffusivity, []string{"cm^2/s"}},
		{10, Diffusivity, []string{"Å^2/ns"}},
		{1 / molar, bimolecular, []string{"/M/s", " 1/(M*s)", "/(M s)", "M^-1 s^-1", "M-1 s-1", "M⁻¹s⁻¹", "M⁻¹·s⁻¹", "L/mol/s", "dm^3/mol/s"}},
		{1e6 / molar / 60, bimolecular, []string{"/uM/min"}},
		{1e-9 * molar, Dimension{Length: -3}, []string{"nM", "nmol/L", "umol/m^3", "nanomolar"}},
		{1, Dimension{Length: -2}, []string{"molecules/um^2", "/µm²"}},
		{1, Dimension{Length: 3}, []string{"fL", "um^3"}},
		{1.0 / 3600, Frequency, []string{"/h", "hr-1"}},
		{86400, Time, []string{"d", "days"}},
		{1e3, Frequency, []string{"kHz", "/ms"}},
	} {
		for _, form := range c.forms {
			u, n := Scan(form, nil)
			if got := u.Of("1"); n != len(form) || u.Dimension != c.dimension || math.Abs(got/c.value-1) > 1e-14 {
				t.Errorf("%q: read %q as %g %s, want %g %s", form, form[:n], got, u.Dimension, c.value, c.dimension)
			}
		}
	}
}

func TestNamesHideUnitsWhereTheyCouldBeOperands(t *testing.T) {
	for text, want := range map[string]string{
		" h": " h", " /h": " /h", " um/h": " um/h", "*h": "", "/h": "", " / h": "", " um / h": " um", " um * h": " um",
		" s_1": "", " um2x": "", " min(1, 2)": "", " um^0.5": " um", " s - 1": " s",
	} {
		if _, n := Scan(text, func(name string) bool { return name == "h" }); text[:n] != want {
			t.Errorf("in %q the unit is %q, want %q", text, text[:n], want)
		}
	}
}

func TestSecondsAreExactInAnyUnit(t *testing.T) {
	for text, want := range map[string]float64{"0.3": 0.3, "300 ms": 0.3, " 3e5us ": 0.3, "1.1 ms": 0.0011, "2h": 7200, ".5 min": 30} {
		if got, err := Seconds(text); got != want || err != nil {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "-1", "5 m", "1,5", "1e999", "ms", "inf", "1 s 2"} {
		if got, err := Seconds(text); err == nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, seed := range []string{"um^2/s", " 1/(M*s)", "M⁻¹·s⁻¹", "((m))^99", "um2.s-1", "/", "m^(", "\xb5m"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		u, _ := Scan(text, nil)
		if math.Abs(u.Dimension.Length) > maxPower || math.Abs(u.Dimension.Time) > maxPower {
			return
		}
		base := u.Dimension.String()
		if again, n := Scan(base, nil); n != len(base) || again.Dimension != u.Dimension || !again.IsBase() {
			t.Errorf("the base unit of %q is %q, which reads as %+v", text, base, again)
		}
	})
}
