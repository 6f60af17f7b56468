// The second part of a run's report: how the LPs shared the work.

/** @type {[name: string, key: string, colour: string][]} */
const TIME_PARTS = [
  ["useful", "useful_seconds", PALETTE[0]], ["rollback", "rollback_seconds", PALETTE[5]],
  ["waiting", "waiting_seconds", "#c8cdd6"], ["migration", "migration_seconds", PALETTE[6]],
];

/** @param {Engine} engine */
function timeCard({ lps, undoes, steps }) {
  const counted = lps.some(lp => lp.events > 0);
  const parts = TIME_PARTS.filter(([name]) => undoes || name === "useful" || name === "waiting");
  const total = (/** @type {Sample} */ lp) => parts.reduce((sum, [, key]) => sum + lp[key], 0);
  const longest = Math.max(...lps.map(total)) || 1;
  const rows = lps.map((lp, i) => [
    el("span", {}, chip(css(lpColour(i))), `LP ${i}`),
    el("div", { class: "bar" }, ...parts.map(([name, key, colour]) =>
      el("span", { style: `width:${100 * lp[key] / longest}%;background:${colour}`, title: `${name}: ${format(lp[key], 3)} s` }))),
    ...parts.map(([, key]) => lp[key].toFixed(longest < 1 ? 3 : 2)), ...(counted ? [format(lp.events)] : []), ...(undoes ? [format(lp.rolled_back)] : []),
  ]);
  return card("time", "Useful and wasted time", "Each LP's wall time. " + (undoes
    ? "Rollback includes the first run of the events that were undone."
    : steps ? "Each part of a step waits for the slowest LP." : "The others wait while LP 0 puts a window's reactions in order."),
    el("div", { class: "legend" }, ...parts.map(([name, , colour]) => el("span", {}, chip(colour), name))),
    table(["", "", ...parts.map(([name]) => `${name} (s)`), ...(counted ? ["events"] : []), ...(undoes ? ["undone"] : [])], rows));
}

/**
 * Charts one figure of each LP. A running total is drawn as its rate.
 * @param {Engine} engine @param {string} key @param {string} title @param {string} yLabel @param {boolean} rate
 */
function timelineCard({ lps }, key, title, yLabel, rate) {
  const chart = lineChart(230);
  const lines = lps.map(({ timeline }, lp) => {
    const x = [], y = [];
    for (let i = 0, last = 0; i < timeline.length; i++) {
      const now = timeline[i], before = timeline[last];
      if (rate && now.time <= before.time) continue;
      const value = rate ? Math.max(0, now[key] - before[key]) / (now.time - before.time) : now[key];
      // A rate holds for its whole span, so the first one reaches back to the start.
      for (const time of rate && !x.length ? [before.time, now.time] : [now.time]) {
        x.push(time);
        y.push(value);
      }
      last = i;
    }
    return { name: `LP ${lp}`, colour: css(lpColour(lp)), x, y };
  });
  chart.show({ lines, xLabel: timeLabel("simulated time"), yLabel });
  return card(key, title, "", chart.node);
}

/** @param {Space} space @param {NonNullable<Space["partition"]>} partition @param {Scene} scene */
function partitionCard(space, { times, owners }, scene) {
  const view = meshView(space.shape, scene), cells = owners.length / times.length, time = timeControl(times, times.length - 1, update);
  const colours = Array.from({ length: owners.reduce((a, b) => Math.max(a, b)) + 1 }, (_, lp) => lpColour(lp));
  function update() {
    const values = owners.subarray(time.frame() * cells, (time.frame() + 1) * cells);
    view.show({ values, colours, blended: false, home: null, describe: cell => [`LP ${values[cell]}`] });
  }
  update();
  return card("partition", "Partition", `The LP that owns each voxel. ${view.hint}`,
    el("div", { class: "legend" }, ...colours.map((colour, lp) => el("span", {}, chip(css(colour)), `LP ${lp}`))), view.node, time.node);
}

/** @param {Engine} engine @param {Child} partition */
function enginePart(engine, partition) {
  const parallel = engine.lps.length > 1;
  return [
    el("h2", {}, "Engine"),
    el("p", { class: "subtitle" }, parallel
      ? "Each thread runs a logical process (LP) that owns some of the voxels. Nothing here affects the results above."
      : "One thread did all the work."),
    factList(engine.facts), partition, parallel && timeCard(engine),
    engine.lps.some(lp => lp.timeline.length > 1) && el("div", { class: "pairs" },
      parallel && timelineCard(engine, "voxels", "Voxels", "voxels", false),
      timelineCard(engine, "population", "Population", "molecules", false),
      engine.lps.some(lp => lp.events > 0) && timelineCard(engine, "events", "Events", "events / simulated s", true),
      parallel && engine.undoes && timelineCard(engine, "rollbacks", "Rollbacks", "rollbacks / simulated s", true)),
  ];
}
