package ensemble

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"pnsm/internal/study/results"
)

// setting is something that decides the results, as messages name it.
type setting struct{ name, value string }

// unset is the value of an optional setting that was not given. It is left out
// of the ID, so that a folder from before the setting existed keeps its own.
const unset = "none"

// usualMethod is left out of the ID for the same reason.
var usualMethod = setting{"--method", results.NSM}

// settings lists what two folders must share to be parts of one ensemble. The
// ID is its hash, so its order and wording belong to the format.
func (p *Plan) settings() []setting {
	swept := make([][]string, len(p.Points))
	for i, point := range p.Points {
		swept[i] = point.Values
	}
	return []setting{
		{"the seed", fmt.Sprint(p.Seed)},
		{"--replicates", fmt.Sprint(p.Replicates)},
		{"--until", fmt.Sprint(p.Until)},
		{"--every", fmt.Sprint(p.Every)},
		{"--save", p.Save},
		{"--set", pairs(p.Model.Set, "%s=%q")},
		{"--sweep", fmt.Sprintf("%q %q", p.Parameters, swept)},
		{"the model's files", pairs(p.Model.SHA256, "%s (%.16s)")},
		{"--volume", optional(p.Model.Volume != 0, fmt.Sprint(p.Model.Volume, " µm³"))},
		{"--method", p.methodSetting()},
		{"the sample times", optional(p.Times != nil, fmt.Sprint(p.Times))},
		{"save_species", optional(p.ModelSpecies != nil, fmt.Sprintf("%q", p.Species))},
		// The model's files have the content of these.
		{"the data files", optional(p.Model.Data != nil, pairs(p.Model.Data, "%q in %s"))},
		{"--tolerance", optional(p.Tolerance > 0, fmt.Sprint(p.Tolerance))},
		{"--step", optional(p.Step > 0, fmt.Sprint(p.Step, " s"))},
	}
}

func optional(given bool, value string) string {
	if !given {
		return unset
	}
	return value
}

func pairs(m map[string]string, layout string) string {
	var list []string
	for _, key := range slices.Sorted(maps.Keys(m)) {
		list = append(list, fmt.Sprintf(layout, key, m[key]))
	}
	return fmt.Sprint(list)
}

func (p *Plan) hash() string {
	h := sha256.New()
	for _, s := range p.settings() {
		if s.value != unset && s != usualMethod {
			fmt.Fprintln(h, s.value)
		}
	}
	// This is no setting, since most files give one mesh however they are read:
	// checkMeshes compares the meshes themselves.
	if reading := p.Model.MeshReading; reading != 0 {
		fmt.Fprintln(h, "mesh reading", reading)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

// difference describes the first setting in which p is unlike q, or is empty.
func (p *Plan) difference(q *Plan) string {
	theirs := q.settings()
	for _, name := range slices.Sorted(maps.Keys(p.Model.SHA256)) {
		if sum, both := q.Model.SHA256[name]; both && sum != p.Model.SHA256[name] {
			return "the model's files: " + name + " has another content"
		}
	}
	for i, s := range p.settings() {
		if s != theirs[i] {
			return fmt.Sprintf("%s: %.300s against %.300s", s.name, s.value, theirs[i].value)
		}
	}
	return ""
}
