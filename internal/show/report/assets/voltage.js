// The membrane potential: its traces, and its pictures on the mesh and along it.

/** @param {Potentials} potentials @param {number} frame */
function potentialsAt({ times, values }, frame) {
  const cells = values.length / times.length;
  return Float64Array.from(values.subarray(frame * cells, (frame + 1) * cells));
}

/** Returns a colour bar from the lowest to the highest of some potentials, whose 0 is nothing special. @param {Iterable<number>} values @returns {Bar} */
function potentialBar(values) {
  // Differences under LEAST mV are the solver's rounding, and must not fill the scale.
  const LEAST = 0.01, [low, high] = extremes([values]), pad = Math.max(0, LEAST - (high - low)) / 2;
  return { label: "mV", low: low - pad, high: high + pad, ramp: EMBER };
}

/** @param {Voltage} voltage @param {Space | null} space @param {Scene | null} scene @param {number[] | null} inside a point to cut through */
function voltageCard(voltage, space, scene, inside) {
  const { traces, view, kymograph: along } = voltage, chart = lineChart(260);
  chart.show({
    xLabel: timeLabel("time"), yLabel: "mV",
    lines: traces.names.map((name, i) => ({ name, ...lineStyle(i), ...pointsOf(traces, i, { name: "mV", size: 1 }) })),
  });
  const hint = "The inside less the outside. An [[observe]] table records it at a place of your choice.";
  if (!view || !along || !space || !scene) return card("voltage", "Membrane potential", hint, chart.node);

  const mesh = meshView(space.shape, scene, inside), whole = potentialBar(view.values);
  const range = menu("Colour scale", ["whole run", "this sample"], update);
  const share = potentialsAt(view, 0).map(x => Number.isNaN(x) ? 0 : 1), { dimension } = voltage;
  const home = { share, dimension, capped: dimension === 3 && exposure(scene, share) >= EXPOSED };
  const spreads = Array.from(view.times, (_, frame) => extremes([potentialsAt(view, frame)])).map(([low, high]) => high - low);
  const time = timeControl(view.times, spreads.lastIndexOf(Math.max(...spreads)), update); // it opens where there is most to see
  const strip = kymograph({ times: along.times, axis: voltage.axis, edges: voltage.edges }, t => time.go(nearest(view.times, t)));

  function update() {
    if (!view || !along) return;
    const values = potentialsAt(view, time.frame()), bar = range.input.selectedIndex ? potentialBar(values) : whole;
    mesh.show({
      values: values.map(scaleOf(bar, 0, 255)), colours: EMBER, blended: space?.shape.kind === "mesh", home, bar,
      describe: cell => [share[cell] ? `${format(values[cell])} mV` : "outside the conductor"],
    });
    strip.show("mV", view.times[time.frame()], () => ({
      rows: Array.from(along.times, (_, frame) => potentialsAt(along, frame)), bar: potentialBar(along.values), absent: "outside the conductor",
    }));
  }

  update();
  return card("voltage", "Membrane potential", hint, chart.node,
    el("h3", { style: "margin-top:18px" }, "In space"), el("p", { class: "hint" }, mesh.hint), controls(range.node), mesh.node, time.node,
    el("p", { class: "hint" }, "Its mean across the longest axis. Click to go to a time."), fill(strip.node, { id: "voltage-kymograph" }, []));
}
