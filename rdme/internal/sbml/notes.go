package sbml

import (
	"slices"
	"strings"

	"pnsm/internal/base/option"
	"pnsm/rdme/internal/model"
)

// mostNamed keeps the reactions that a warning lists to a line or two.
const mostNamed = 8

// notes lists the reactions whose reading the user should know of.
type notes struct {
	split, asExchange, asRemainder, signed, stopped []string
	corrected, dry, undefined, nonlinear, bath      []string
	ruled, ruledNet, scaled                         []string
}

// warnOfNotes gives one warning for each kind of note.
func (t *Translation) warnOfNotes() {
	other := func(names []string, value string) string {
		if names == nil {
			return ""
		}
		name := names[0] + splitSuffix
		return "; for the other reading give " + option.Set(name).To(value).String() + `, or "` + name + `" = ` + value + " under [parameters]"
	}
	n := &t.notes
	if t.Continuous { // the others are about the noise
		*n = notes{undefined: n.undefined, bath: n.bath}
	}
	for _, note := range []struct {
		names     []string
		text, fix string
	}{
		{n.ruled, "the rate rules of these species are read as a birth channel for the positive terms and a death channel for the negative ones, " +
			"so each species has noise of its own, and sums of them are kept only on average", ""},
		{n.ruledNet, "the rate rules of these species are read as births or deaths at the net rate", other(n.ruledNet, "1")},
		{n.scaled, "the stoichiometries of these reactions are multiplied to make them whole, and their rates divided, which keeps the mean and changes the noise", ""},
		{n.split, "the laws of these reactions are exchanges, so they are split into a forward and a backward channel", ""},
		{n.asExchange, "these laws may be an exchange or count what is left, and the noise depends on the reading; " +
			"their parts have their own rate constants, so they are split into two channels", other(n.asExchange, "0")},
		{n.asRemainder, "these laws may be an exchange or count what is left, and the noise depends on the reading; " +
			"their parts share a rate constant, so they are one channel, at the net rate", other(n.asRemainder, "1")},
		{n.signed, "the rates of these reversible reactions can be negative, and they then run backward while they have products to take; " +
			"only the net flow is simulated, so the noise is wrong (too small) if molecules really go both ways at once",
			"; in that case write the law as forward − backward, or as two reactions"},
		{n.stopped, "the laws of these one-way reactions can be negative, and they stop firing while they are below zero", ""},
		{n.corrected, "these laws have a power of a reactant, which is read as n (n − 1) …", ""},
		{n.dry, "the laws of these reactions do not fall to 0 when too few are left of their reactants, so they stop firing until there are enough", ""},
		{n.undefined, "these laws are 0/0, with no limit, where their species run out, and that fraction is taken as 0", ""},
		{n.nonlinear, "these laws are not mass action; they see each voxel's own concentrations, so results depend on the voxel size where counts are low", ""},
		{n.bath, "these reactions exchange molecules with a bath in another compartment, so they happen at the surface",
			"; to put one elsewhere, add a region with its id to [regions]"},
	} {
		t.warnOf(note.names, note.text, note.fix)
	}
}

// warnOf gives one warning for all the names, if there are any.
func (t *Translation) warnOf(names []string, text, fix string) {
	names = slices.Compact(names)
	if len(names) > mostNamed {
		names = append(names[:mostNamed:mostNamed], "…")
	}
	if len(names) > 0 {
		t.warn(model.Where{File: t.model.at.File}, "%s: %s%s", text, strings.Join(names, ", "), fix)
	}
}

// note adds a name to a list if the note applies.
func note(list *[]string, name string, applies bool) {
	if applies {
		*list = append(*list, name)
	}
}
