package nsm

import (
	"reflect"
	"testing"

	"pnsm/engine/internal/method"
	"pnsm/internal/fixture/testmodel"
)

// Whatever first follows a run must find the state of that time, although the LPs still have the records.
func TestFirstUseAfterARun(t *testing.T) {
	text := testmodel.Lattice("[24, 24]", testmodel.Place("count = 1000\nnear = [12, 12, 0]")+testmodel.Reaction("A -> B", "rate = 0.1"))
	models := map[string]string{"steady": text, "timed": text + "[[clamp]]\nspecies = \"B\"\nper_voxel = \"0.2 * t\"\nwhere = \"x > 23\"\n"}
	for name, use := range map[string]func(*rig) any{
		"counts": func(r *rig) any { r.Unload(); return r.State.Counts },
		"clocks": func(r *rig) any { return r.AppendClocks(nil) },
		"levels": func(r *rig) any {
			r.Unload()
			var all method.LP
			for _, lp := range r.Report(true) {
				all.Voxels, all.Population = all.Voxels+lp.Voxels, all.Population+lp.Population
			}
			return all
		},
		"active voxels": func(r *rig) any { _, now := r.MostLPs(8); return now },
		"pace": func(r *rig) any {
			r.origin.Low = 1e-300 // at time 0 it reads no voxel
			rate, _ := r.Pace()
			return rate
		},
		"another team": func(r *rig) any { r.Deploy(2, true); return r.fingerprint() },
		"a change": func(r *rig) any {
			r.Unload()
			r.State.Counts[0] += 5
			must(r.Change(r.rates()))
			r.Deploy(max(r.setup.threads, 1), false)
			return r.fingerprint()
		},
	} {
		for kind, text := range models {
			m := testmodel.Inline(t, text)
			one, three := modelRig(m, setup{}), modelRig(m, setup{threads: 3})
			must(one.advance(12))
			must(three.advance(12))
			if !three.scattered {
				t.Fatal("the records were gathered")
			}
			if !reflect.DeepEqual(use(three), use(one)) {
				t.Errorf("%s, %s: three LPs differ from one", kind, name)
			}
		}
	}
}
