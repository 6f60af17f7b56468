// Concentrations on the mesh, and their kymograph.

/**
 * Returns the species with the most to see: the one whose kymograph departs
 * most, by chi-square, from its own average profile.
 * @param {Space} space @param {boolean} inside whether to prefer one that shows on a cut
 */
function liveliest(space, inside) {
  const field = space.kymograph, sum = (/** @type {Float64Array} */ row) => row.reduce((a, b) => a + b);
  const scores = space.species.map((_, s) => {
    const rows = Array.from(field.times, (_, frame) => countsOf(space, field, frame, s));
    const profile = rows.reduce((a, b) => a.map((n, i) => n + b[i])), all = sum(profile);
    let score = 0;
    for (const row of rows) {
      const share = sum(row) / all;
      row.forEach((n, i) => { if (share * profile[i] > 0) score += (n - share * profile[i]) ** 2 / (share * profile[i]); });
    }
    return all === 0 ? -2 : inside && space.homes[space.species[s].home].dimension < 3 ? -1 : score;
  });
  return scores.indexOf(Math.max(...scores));
}

/** Returns what a kymograph shows of a species. @param {Space} space @param {number} species @param {boolean} molar */
function slabsOf(space, species, molar) {
  const field = space.kymograph, share = field.shares[space.species[species].home], { name, size } = unitOf(space, species, molar);
  const rows = Array.from(field.times, (_, frame) => countsOf(space, field, frame, species).map((n, i) => share[i] > 0 ? n / share[i] / size : NaN));
  return { rows, bar: { label: name, low: 0, high: scaleTop(rows, 0.995), peak: extremes(rows)[1] }, absent: "not found here" };
}

/**
 * @param {Space} space @param {Scene} scene @param {number[] | null} inside a point to cut through
 * @param {boolean} mean whether the counts are an ensemble's means @param {boolean} uneven
 * @param {boolean} smoothAlready whether they have no noise to average away
 */
function spaceCard(space, scene, inside, mean, uneven, smoothAlready) {
  const { times } = space.view, { kind, merged } = space.shape, measured = kind === "mesh" || kind === "lattice", zones = space.zones ?? [];
  const view = meshView(space.shape, scene, inside, outlinesOf(space)), pool = pooling(space, scene);
  const species = menu("Species", space.species.map(s => s.name), chooseSpecies);
  const region = menu("in", ["", ...zones.map(zone => zone.name)], update);
  const volumeUnit = menu("Unit", ["molecules/µm³", "µM"], update), range = menu("Colour scale", ["whole run", "this sample"], update);
  const smooth = toggle("Smooth", kind === "mesh" && !smoothAlready, update), caption = el("p", { class: "hint caption" });
  const time = timeControl(times, times.length - 1, update), strip = kymograph(space.kymograph, t => time.go(nearest(times, t)));
  const logTime = toggle("Log time", false, () => strip.logTime(logTime.input.checked));
  smooth.node.title = "Average each voxel with its neighbours in the same regions, and blend between them";
  region.input.name = "Region";
  species.input.selectedIndex = liveliest(space, Boolean(inside));
  /** @type {Map<string, number>} */
  const tops = new Map();

  /** Offers the regions that have some of the species, but not all. */
  function chooseSpecies() {
    const s = species.input.selectedIndex, { options } = region.input;
    options[0].text = space.homes[space.species[s].home].name || "the whole mesh";
    zones.forEach((zone, k) => { options[k + 1].hidden = options[k + 1].disabled = !space.parts?.[zone.parts[s]]?.share.length; });
    if (region.input.selectedOptions[0].disabled) region.input.selectedIndex = 0;
    region.input.disabled = [...options].filter(option => !option.disabled).length === 1;
    update();
  }

  function update() {
    const s = species.input.selectedIndex, molar = volumeUnit.input.selectedIndex === 1, pooled = smooth.input.checked;
    const { dimension } = space.homes[space.species[s].home], zone = zones[region.input.selectedIndex - 1], here = within(space, s, zone), { share } = here;
    const unit = unitOf(space, s, molar), sizes = pooled ? pool(share, dimension) : share, counts = here.counts(time.frame());
    /** @param {Float64Array} counts @param {ArrayLike<number>} sizes */
    const over = (counts, sizes) => counts.map((n, c) => share[c] > 0 ? n / sizes[c] / unit.size : NaN);
    const drawn = (/** @type {number} */ frame) => over(pooled ? pool(here.counts(frame), dimension) : here.counts(frame), sizes);
    const values = drawn(time.frame()), own = over(counts, share), key = `${s} ${region.input.selectedIndex} ${molar} ${pooled}`;
    const stride = Math.ceil(times.length / 24);
    const overall = tops.get(key) ?? scaleTop([...times.keys()].filter(f => f % stride === 0 || f === times.length - 1).map(drawn), 0.995);
    const max = range.input.selectedIndex === 1 ? scaleTop([values], 0.995) : overall;
    tops.set(key, overall);
    volumeUnit.node.hidden = dimension !== 3;
    const span = (/** @type {Float64Array} */ row) => `from ${extremes([row]).map(x => format(x, 3)).join(" to ")} ${unit.name}`;
    caption.textContent = `At this time the ${merged ? "merged " : ""}voxels hold ${span(own)}.${pooled ? ` The colours are averages over neighbours, ${span(values)}.` : ""}`;
    view.show({
      values: values.map(x => 255 * x / max), colours: RAMP, blended: pooled || smoothAlready && kind === "mesh",
      home: { share, dimension, capped: dimension === 3 && exposure(scene, share) >= EXPOSED },
      bar: { label: pooled ? `${unit.name}, smoothed` : unit.name, low: 0, high: max, peak: extremes([values])[1] },
      describe(c, shown) {
        if (!(share[c] > 0)) return ["not found here"];
        const value = `${format(own[c], 3)} ${unit.name}`, held = `${format(counts[c])} molecule${counts[c] === 1 ? "" : "s"}`;
        const places = zones.filter(z => z.fill[c] > 0 && z.dimension >= dimension && z.parts[s] >= 0 && (!zone || z === zone)).map(z => z.name);
        const where = places.length ? [`in ${places.join(", ")}`] : [];
        return pooled ? [`${format(shown * max / 255, 3)} ${unit.name}, smoothed`, `unsmoothed: ${value}, ${held}`, ...where] : [value, held, ...where];
      },
    });
    strip.show(`${s} ${molar}`, times[time.frame()], () => slabsOf(space, s, molar));
  }

  chooseSpecies();
  return card("space", mean ? "Mean concentration" : "Concentration", view.hint,
    controls(species.node, region.node, volumeUnit.node, range.node, measured && smooth.node), view.node, time.node, caption,
    el("h3", { style: "margin-top:18px" }, "Kymograph"),
    el("p", { class: "hint" }, `The same species, wherever it lives, ${measured ? "along the longest axis" : "by voxel number"}. Click to go to a time.`),
    uneven && controls(logTime.node), fill(strip.node, { id: "kymograph" }, []));
}
