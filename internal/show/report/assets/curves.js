// Curves over time: totals, observations and regions.

/** The lines that the regions' card opens with at most. With more it opens on one region. */
const OPENING_LINES = 14;

/** @typedef {Line & {unit: string}} Curve */

/** Makes the menu of counts or concentrations. @param {Extent[] | null} extents @param {() => void} changed */
function amountMenu(extents, changed) {
  const units = [3, 2, 1].filter(d => extents?.some(e => e.size > 0 && e.dimension === d)).map(d => unitIn(d, true).name);
  const { input, node } = menu("Unit", ["molecules", ...(units.length ? [units.join(", ")] : [])], changed);
  return {
    input, node: units.length > 0 && node,
    /** Returns the unit for a curve, and the molecules in one of it. @param {Extent | undefined} extent @param {string} own the curve's unit */
    unit(extent, own) {
      if (input.selectedIndex === 0 || !extent?.size) return { name: own, size: 1 };
      const { name, size } = unitIn(extent.dimension, true);
      return { name, size: size * extent.size };
    },
  };
}

/** Returns a column of curves as the points of a line. @param {Curves} curves @param {number} i @param {{name: string, size: number}} unit */
function pointsOf(curves, i, { name, size }) {
  const read = (/** @type {Float64Array} */ values) => column(curves, values, i).map(x => x / size);
  return { unit: name, x: curves.times, y: read(curves.values), sd: curves.sd && read(curves.sd) };
}

/** Makes a chart for each unit that some curves have. @param {boolean} uneven @param {() => Curve[]} curves */
function chartsByUnit(uneven, curves) {
  const node = el("div"), log = toggle("Log scale", false, update), logTime = toggle("Log time", false, update);
  /** @type {Map<string, ReturnType<typeof lineChart>>} kept, so that a hidden line stays hidden */
  const charts = new Map();
  function update() {
    const lines = curves(), units = [...new Set(lines.map(line => line.unit))], height = units.length > 1 ? 220 : 300;
    node.replaceChildren(...units.map(unit => {
      const key = `${height} ${unit}`, chart = charts.get(key) ?? lineChart(height);
      charts.set(key, chart);
      return chart.node;
    }));
    for (const unit of units) {
      charts.get(`${height} ${unit}`)?.show({
        lines: lines.filter(line => line.unit === unit), xLabel: timeLabel("time"), yLabel: unit, xLog: logTime.input.checked, yLog: log.input.checked,
      });
    }
  }
  return { node, update, toggles: [log.node, uneven && logTime.node] };
}

const BAND_HINT = "The mean over the replicates, with a band of one standard deviation.";

/** @param {string} id @param {string} title @param {string} hint what one run's curves are @param {Curves} curves */
function curvesCard(id, title, hint, curves) {
  const charts = chartsByUnit(curves.uneven, () => curves.names.map((name, i) =>
    ({ name, ...lineStyle(i), ...pointsOf(curves, i, amount.unit(curves.extents?.[i], curveUnit(curves, i))) })));
  const amount = amountMenu(curves.extents, charts.update);
  charts.update();
  return card(id, title, (curves.sd ? BAND_HINT : hint) + (amount.node ? " A concentration is over all of the species' own region." : ""),
    controls(amount.node, ...charts.toggles), charts.node);
}

/** @param {Regions} regions @param {Curves} totals */
function regionsCard({ names, species, sampled, curves, unsaved }, totals) {
  const all = (curves ?? []).sort((a, b) => b.dimension - a.dimension || a.species - b.species);
  const used = (/** @type {"region" | "species"} */ key) => [...new Set(all.map(c => c[key]))].sort((a, b) => a - b);
  const places = used("region"), kinds = used("species"), none = el("p", { class: "hint" });
  const charts = chartsByUnit(totals.uneven, () => {
    const r = places[region.input.selectedIndex - 1], s = kinds[kind.input.selectedIndex - 1];
    const chosen = all.filter(c => (r === undefined ? !c.repeat : r === c.region) && (s ?? c.species) === c.species);
    none.textContent = chosen.length || !all.length ? "" : `There is no curve of ${species[s]} in ${names[r]}.`;
    // A species keeps its colour from the totals, unless it has several lines.
    const once = new Set(chosen.map(c => c.species)).size === chosen.length;
    return chosen.map((c, i) => ({
      name: `${species[c.species]} in ${names[c.region]}`, ...lineStyle(once ? c.species : i),
      ...pointsOf(c.total || !sampled ? totals : sampled, c.column, amount.unit(c, "molecules")),
    }));
  });
  const region = menu("Region", ["all regions", ...places.map(r => names[r])], charts.update);
  const kind = menu("Species", ["all species", ...kinds.map(s => species[s])], charts.update), amount = amountMenu(all, charts.update);
  amount.input.selectedIndex = amount.input.length - 1;
  if (all.filter(c => !c.repeat).length > OPENING_LINES) region.input.selectedIndex = 1;
  charts.update();
  return card("regions", "Regions", [
    "Each species in each region. A concentration is over the part of the region where the species lives.",
    totals.sd && "These are means over the replicates.",
    totals.sd && sampled && "Only a region that holds all of a species has a band of one standard deviation: an [[observe]] table gives one to any other.",
    unsaved && "Some curves are missing, since their species' counts were not saved in each voxel: an [[observe]] table records them.",
  ].filter(Boolean).join(" "), all.length > 0 && controls(region.node, kind.node, amount.node, ...charts.toggles), none, charts.node);
}
