//go:build integration

package report

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"pnsm/internal/base/network"
	"pnsm/internal/fixture/testenv"
)

const stage = "#space .stage canvas"

// picture describes the coloured pixels of a canvas.
type picture struct {
	// Count is their number, and Hash changes with any of them.
	Count, Hash float64
	// Low and High are their mean green in the left and right thirds of their
	// extent. Green rises along the colour scale.
	Low, High float64
}

func (b *browser) picture(selector string) picture {
	b.t.Helper()
	return eval[picture](b, `(canvas => {
		const {width, height} = canvas, copy = new OffscreenCanvas(width, height).getContext("2d", {willReadFrequently: true});
		copy.drawImage(canvas, 0, 0);
		const {data} = copy.getImageData(0, 0, width, height), pixels = new Float64Array(width), green = new Float64Array(width);
		let hash = 0;
		for (let i = 0; i < data.length; i += 4) {
			const r = data[i], g = data[i + 1], b = data[i + 2], x = (i >> 2) % width;
			if (data[i + 3] < 255 || Math.max(r, g, b) - Math.min(r, g, b) < 40) continue;
			pixels[x]++;
			green[x] += g;
			hash = Math.imul(hash, 31) + i + g | 0;
		}
		const left = pixels.findIndex(n => n), right = pixels.findLastIndex(n => n) + 1, third = Math.ceil((right - left) / 3);
		const sum = (values, from, to) => values.subarray(from, to).reduce((a, b) => a + b, 0);
		const mean = from => sum(green, from, from + third) / (sum(pixels, from, from + third) || 1);
		return {count: sum(pixels), hash, low: mean(left), high: mean(right - third)};
	})($("`+selector+`"))`)
}

func (b *browser) text(selector string) string {
	b.t.Helper()
	return eval[string](b, `$("`+selector+`")?.textContent ?? ""`)
}

func contains(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %.600q", want, text)
		}
	}
}

func TestPageInChromium(t *testing.T) {
	b := newBrowser(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, *browser)
	}{
		{"shapes", testShapes}, {"controls", testControls}, {"values", testValues}, {"section", testSection}, {"engine", testEngine},
		{"opening", testOpening}, {"ensemble", testEnsemble}, {"sweep", testSweep}, {"names", testNames}, {"little to show", testLittle},
		{"still", testStill}, {"observations", testObservations},
		{"nucleus", testNucleus}, {"smoothing", testSmoothing}, {"neuron", testNeuron}, {"heat map", testHeatMap}, {"model", testModel},
		{"voltage", testVoltage}, {"no noise", testNoNoise},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, b) })
	}
}

// On every kind of mesh, the crest is drawn on the left at first and on the right at last.
func testShapes(t *testing.T, b *browser) {
	var helix [][3]float64
	for i := range 200 {
		helix = append(helix, [3]float64{float64(i) / 25, math.Sin(float64(i) / 8), math.Cos(float64(i) / 8)})
	}
	for _, c := range []struct {
		name, unit string
		n          *network.Network
		divisor    int
	}{
		{"tetrahedra", "molecules/µm³", cellModel(t, "ecoli_s"), 1}, {"merged", "molecules/µm³", cellModel(t, "sphere"), 16},
		{"flat", "molecules/µm²", sheetModel(t, 0), 1}, {"curved", "molecules/µm²", sheetModel(t, 0.4), 1},
		{"line", "molecules/µm", lineModel(t, helix), 1}, {"lattice1", "molecules/µm", latticeModel(t, "[40]"), 1},
		{"lattice2", "molecules/µm²", latticeModel(t, "[40, 20]"), 1}, {"lattice3", "molecules/µm³", latticeModel(t, "[20, 10, 8]"), 1},
		{"ring", "molecules/voxel", graphModel(t, 40), 1}, {"grid", "molecules/voxel", graphModel(t, 1000), 1},
	} {
		r := wave(c.n, 21)
		b.open(t, pageOf(t, func(p *packer) (*document, error) { p.divisor = c.divisor; return r.document(p) }))
		b.set("#space", "Species", "A")
		last := b.picture(stage)
		b.set("#space", "Time", 0)
		first := b.picture(stage)
		if first.Count < 5000 || first.Hash == last.Hash {
			t.Errorf("%s: %+v, then %+v", c.name, first, last)
		}
		if c.n.Mesh.Dimension() > 0 && (first.Low < first.High+40 || last.High < last.Low+40) {
			t.Errorf("%s: the crest is misplaced: %+v, then %+v", c.name, first, last)
		}
		if c.n.Frame() == nil && c.n.Mesh.Dimension() > 0 {
			c.unit += ", smoothed"
		}
		if got := b.text("#space .stage .colourbar .label"); got != c.unit {
			t.Errorf("%s: unit %q", c.name, got)
		}
		if c.divisor > 1 {
			contains(t, b.text(".thinned"), "12,728 voxels merged into")
		}
		if eval[bool](b, `Boolean($("#space [name=Cut]"))`) {
			b.set("#space", "Cut", "across x")
			if cut := b.picture(stage); cut.Count < 0.3*first.Count || cut.Count > 0.9*first.Count {
				t.Errorf("%s: a cut through the middle leaves %v of %v pixels", c.name, cut.Count, first.Count)
			}
		}
		b.screenshot(c.name)
	}
}

func testControls(t *testing.T, b *browser) {
	b.open(t, pageOf(t, wave(cellModel(t, "ecoli_s"), 21).document))
	b.set("#space", "Species", "A")
	start := b.picture(stage)
	b.mouse("mousePressed", stage, 0.5, 0.5, true)
	b.mouse("mouseMoved", stage, 0.62, 0.5, true)
	b.mouse("mouseReleased", stage, 0.62, 0.5, false)
	if b.picture(stage).Hash == start.Hash {
		t.Error("dragging did not turn the mesh")
	}
	eval[any](b, `[...document.querySelectorAll("#space button")].find(b => b.textContent === "Reset view").click()`)
	if b.picture(stage).Hash != start.Hash {
		t.Error("the view was not reset")
	}

	b.mouse("mousePressed", "#kymograph canvas", 0.5, 0.5, true)
	b.mouse("mouseReleased", "#kymograph canvas", 0.5, 0.5, false)
	if got := b.text("#space [name=Time] + output"); got != "10 s" {
		t.Errorf("a click in the middle of the kymograph went to %q", got)
	}
	b.set("#space", "Cut", "across z")
	for species, unit := range map[string]string{"A": "µm³", "M": "µm²", "N": "µm³"} {
		b.set("#space", "Species", species)
		contains(t, b.hover(stage, 0.5, 0.5), "molecules/"+unit)
		b.screenshot("cut-" + species)
	}
	eval[any](b, `new Promise(done => {
		new MutationObserver(done).observe($("#space [name=Time] + output"), {childList: true});
		$("#space .play").click();
	}).then(() => $("#space .play").click())`)
	if got := b.text("#space [name=Time] + output"); got != "11 s" {
		t.Errorf("playing one step went to %q", got)
	}

	eval[any](b, `$("#totals .legend button").click()`)
	b.set("#totals", "Log scale", true)
	if got := eval[int](b, `document.querySelectorAll("#totals .line").length`); got != 2 {
		t.Errorf("%d lines after hiding one of three", got)
	}
}

// The numbers on the page are those of the run.
func testValues(t *testing.T, b *browser) {
	r := wave(latticeModel(t, "[3, 3, 3]"), 2)
	r.Counts = func(sample int, counts []float64) error {
		for i := range counts {
			counts[i] = float64(i / 2 * sample) // the voxel's number
		}
		return nil
	}
	r.Totals.Rows[1] = []float64{1234567, 89}
	b.open(t, pageOf(t, r.document))
	contains(t, b.hover("#totals .plot", 0.9, 0.5), "1 s", "A: 1,234,567", "B: 89")
	// The middle slab holds voxels 1, 4, ..., 25: 117 molecules in 9/8 µm³.
	contains(t, b.hover("#kymograph canvas", 0.9, 0.5), "104 molecules/µm³", "x (µm) 0.5 to 1")
	contains(t, b.hover("#kymograph canvas", 0.9, 0.1), "112 molecules/µm³")
	b.set("#space", "Cut", "across z")
	contains(t, b.hover(stage, 0.5, 0.5), "104 molecules/µm³", "13 molecules", "voxel 13 at (0.75, 0.75, 0.75) µm")
	b.set("#space", "Unit", "µM")
	contains(t, b.hover(stage, 0.501, 0.5), "0.173 µM")
}

// The section of an even concentration has one colour, also where the cut
// passes through nodes.
func testSection(t *testing.T, b *browser) {
	r := wave(cellModel(t, "ecoli_s"), 1)
	r.Counts = func(_ int, counts []float64) error {
		for v, share := range r.Network.Homes[0].Share {
			counts[3*v] = 1e9 * share
		}
		return nil
	}
	b.open(t, pageOf(t, r.document))
	b.set("#space", "Species", "A")
	b.set("#space", "Cut", "across z")
	greens := eval[[2]float64](b, `(canvas => {
		const {data, width, height} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		let least = 255, most = 0;
		// The middle half of each column leaves out the rim of the outer surface.
		for (let x = Math.round(0.1 * width); x < 0.88 * width; x++) {
			const column = [];
			for (let y = 0; y < height - 100; y++) {
				const [, green, blue, opaque] = data.subarray(4 * (y * width + x));
				if (opaque && blue < 255) column.push(green); // the outline of the core is white
			}
			const middle = column.slice(column.length / 4, 3 * column.length / 4);
			least = Math.min(least, ...middle);
			most = Math.max(most, ...middle);
		}
		return [least, most];
	})($("`+stage+`"))`)
	if greens[0] < 200 || math.Abs(greens[1]-greens[0]) > 3 {
		t.Errorf("green ranges over %v", greens)
	}
	b.screenshot("section")
}

// A steep profile that stands still is less to see than a faint one that moves.
func testOpening(t *testing.T, b *browser) {
	r := wave(latticeModel(t, "[2]"), 2)
	r.Counts = func(sample int, counts []float64) error {
		copy(counts, []float64{5000, float64(9 * sample), 0, float64(9 - 9*sample)})
		return nil
	}
	b.open(t, pageOf(t, r.document))
	if got := eval[string](b, `$("#space [name=Species]").value`); got != "B" {
		t.Errorf("the view opens on %s", got)
	}
}

func testEngine(t *testing.T, b *browser) {
	b.open(t, pageOf(t, withLPs(wave(cellModel(t, "ecoli_s"), 10), 3).document))
	contains(t, b.text("main"), "Events undone10%", "Events per second6.75 million")
	contains(t, b.text("#time tbody"), "LP 23.000.250.750.009,000,000")
	contains(t, b.hover("#voxels .plot", 0.99, 0.5), "9 s", "LP 2: 118")
	contains(t, b.hover("#population .plot", 0.99, 0.5), "LP 2: 482")
	contains(t, b.hover("#rollbacks .plot", 0.99, 0.5), "LP 2: 34") // 2 × (9² − 8²) in the last second
	contains(t, b.hover("#partition canvas", 0.5, 0.5), "LP 1")
	b.screenshot("engine")
	b.set("#partition", "Time", 0)
	contains(t, b.hover("#partition canvas", 0.501, 0.5), "LP 0")

	b.resize(400)
	defer b.resize(1200)
	if width := eval[int](b, `document.documentElement.scrollWidth`); width > 400 {
		t.Errorf("the page is %d pixels wide on a screen of 400", width)
	}
	b.screenshot("narrow")

	r := withLPs(wave(latticeModel(t, "[30, 10]"), 10), 3)
	r.Method = "paths"
	b.open(t, pageOf(t, r.document))
	text := strings.ToLower(b.text("main"))
	contains(t, text, "method paths", "voxels migrated", "waiting (s)")
	for _, word := range []string{"rollback", "undone", "anti-message", "straggler"} {
		if strings.Contains(text, word) {
			t.Errorf("the report of paths says %q", word)
		}
	}
}

func testEnsemble(t *testing.T, b *browser) {
	r := wave(latticeModel(t, "[30, 10]"), 11)
	r.Totals.Rows[10][0] = 20000
	e := &Ensemble{Name: "wave", Replicates: 1000, Mean: r.Totals, SD: scaled(r.Totals, 0.1), Network: r.Network, VoxelMean: r.Counts}
	b.open(t, pageOf(t, e.document))
	contains(t, b.text("main"), "Replicates1,000", "Mean concentration")
	contains(t, b.hover("#totals .plot", 0.99, 0.5), "A: 20,000 ± 2,000")
	if got := eval[int](b, `document.querySelectorAll("#totals .line polygon").length`); got != 2 {
		t.Errorf("%d bands", got)
	}
	b.screenshot("ensemble")
}

// The samples are at 0, 0.01, 0.1, 1 and 10 s.
func testObservations(t *testing.T, b *browser) {
	n := load(t, observing, nil)
	var page bytes.Buffer
	testenv.Must(t, WriteFolder(&page, simulate(t, n, 10, 0, 1), n))
	b.open(t, page.Bytes())
	contains(t, b.text("#observed"), "molecules", "left", "/µm", "bath")
	contains(t, b.hover("#observed > :last-child > :last-child .plot", 0.45, 0.5), "1 s", "bath: 0.25")
	contains(t, b.hover("#kymograph", 0.7, 0.5), "10 s")
	contains(t, b.hover("#kymograph", 0.35, 0.5), "\n1 s")
	b.set("#observed", "Log time", true)
	b.set("#space", "Log time", true)
	contains(t, b.hover("#observed .plot", 0.35, 0.5), "0.1 s")
	contains(t, b.hover("#kymograph", 0.35, 0.5), "0.1 s")
}

func testSweep(t *testing.T, b *browser) {
	b.open(t, pageOf(t, decaySweep().document))
	b.screenshot("sweep")
	contains(t, b.text("#curves .legend"), "k = 0.1 /sk = 0.2 /sk = 0.3 /sk = 0.4 /s")
	contains(t, b.text("#response svg"), "k (/s)")
	b.set("#curves", "start", "200")
	contains(t, b.hover("#curves .plot", 0.99, 0.5), "k = 0.1 /s: 73.58 ± 7.36")
	b.set("#response", "Time", 5)
	contains(t, b.hover("#response .plot", 0.99, 0.5), "k = 0.4 /s", "start = 100: 13.53", "start = 200: 27.07")
	b.set("main", "Species", "B")
	b.set("main", "Parameter", "start")
	contains(t, b.hover("#response .plot", 0.98, 0.5), "start = 200", "k = 0.4 /s: 172.9")
	contains(t, eval[string](b, `$("#combinations a").href`), "/p0/report.html")
}

func testNames(t *testing.T, b *browser) {
	r, s := wave(latticeModel(t, "[3]"), 2), decaySweep()
	r.Network.Name, r.Network.Species[0], r.Network.Homes[0].Name, r.Totals.Names[0], r.Error = markup, markup, markup, markup, markup
	s.Name, s.Parameters[0], s.Points[0].Values[0], s.Points[0].Folder, s.Points[0].Mean.Names[0] = markup, markup, markup, markup, markup
	for _, build := range []builder{r.document, s.document} {
		b.open(t, pageOf(t, build))
		for _, place := range []string{"title", "h1", ".legend", "[name=Species]"} {
			contains(t, b.text(place), markup)
		}
		contains(t, b.hover(".plot", 0.5, 0.5), markup)
		if eval[bool](b, `Boolean($("img"))`) {
			t.Error("a name became an element")
		}
	}
}

func testLittle(t *testing.T, b *browser) {
	totalsOnly, empty, odd := withLPs(wave(latticeModel(t, "[9, 9]"), 3), 2), wave(latticeModel(t, "[9]"), 1), wave(latticeModel(t, "[1]"), 4)
	totalsOnly.Counts = nil
	empty.Totals.Rows[0], empty.Complete = []float64{0, 0}, false
	empty.Counts = func(_ int, counts []float64) error { clear(counts); return nil }
	odd.Totals.Rows[1], odd.Totals.Rows[2] = []float64{math.NaN(), math.Inf(1)}, []float64{-5, 0}
	for want, r := range map[string]*run{
		"Only totals were saved": totalsOnly, "not complete": empty, "one well-mixed voxel": odd, "no counts": wave(latticeModel(t, "[9]"), 0),
	} {
		b.open(t, pageOf(t, r.document))
		for _, log := range []bool{true, false} {
			b.set("#totals", "Log scale", log)
			if html := eval[string](b, `$("main").innerHTML`); strings.Contains(html, "NaN") || strings.Contains(html, "undefined") {
				t.Errorf("%s: the page has a NaN or undefined", want)
			}
		}
		contains(t, b.text("main"), want)
		b.screenshot(want)
	}
}
