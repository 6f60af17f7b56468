// A sweep: curves by parameter.

const SWEEP_LINES = 24, SWEEP_TABLE_ROWS = 1000;

/** Reports whether values span most of a decade, and lie more evenly on a logarithmic axis. @param {number[]} numbers */
function suitsLog(numbers) {
  const sorted = [...new Set(numbers)].sort((a, b) => a - b);
  const widest = (/** @type {number[]} */ x) => Math.max(...x.slice(1).map((next, i) => next - x[i])) / (x[x.length - 1] - x[0]);
  return sorted[0] > 0 && sorted[sorted.length - 1] >= 8 * sorted[0] && widest(sorted.map(Math.log)) < widest(sorted);
}

/** @param {Parameter} p */
const axisLabel = p => p.unit ? `${p.name} (${p.unit})` : p.name;
/** @param {Parameter} p @param {number} point */
const setting = (p, point) => `${p.name} = ${p.labels[p.choice[point]]}`;
/** @param {Parameter} p @param {number} point */
const placeOn = (p, point) => p.numbers?.[p.choice[point]] ?? p.choice[point];

/**
 * Makes the heat map of the varied parameter and a second one, with menus for the others.
 * @param {Parameter[]} parameters at least two @param {() => void} changed @param {boolean} noisy whether there are replicates
 */
function heatCard(parameters, changed, noisy) {
  const second = menu("Against", parameters.map(p => p.name), changed), held = parameters.map(p => menu(p.name, p.labels, changed));
  const map = heatMap(340), when = el("span", { class: "hint" });
  /** Returns a parameter's labels in order, by their indices. @param {Parameter} p */
  const ranked = p => [...p.labels.keys()].sort((a, b) => (p.numbers?.[a] ?? a) - (p.numbers?.[b] ?? b));
  /** Numbers get three figures, if that tells them apart. @param {Parameter} p */
  function side(p) {
    const texts = (/** @type {number} */ figures) => ranked(p).map(k => p.numbers ? format(p.numbers[k], figures) : p.labels[k]);
    return { label: axisLabel(p), texts: new Set(texts(3)).size === p.labels.length ? texts(3) : texts(6) };
  }
  return {
    node: card("heat", "Two parameters", `The ${noisy ? "mean" : "value"} at the same time, with an equal tile for each combination.`,
      controls(parameters.length > 2 && second.node, ...held.map(control => control.node), when), map.node),
    /** @param {Parameter} p @param {(point: number) => number[]} read gives the mean and the standard deviation @param {string} unit @param {boolean} log @param {string} title */
    show(p, read, unit, log, title) {
      if (parameters[second.input.selectedIndex] === p) second.input.selectedIndex = +(p === parameters[0]);
      const q = parameters[second.input.selectedIndex], columns = ranked(p), rows = ranked(q), points = rows.map(() => columns.map(() => -1));
      parameters.forEach((other, k) => {
        second.input.options[k].disabled = other === p;
        held[k].node.hidden = other === p || other === q;
      });
      p.choice.forEach((k, i) => {
        if (parameters.every((other, n) => held[n].node.hidden || other.choice[i] === held[n].input.selectedIndex)) points[rows.indexOf(q.choice[i])][columns.indexOf(k)] = i;
      });
      when.textContent = title;
      map.show({
        x: side(p), y: side(q), unit, log, values: points.map(row => row.map(i => i < 0 ? NaN : read(i)[0])),
        describe(column, row) {
          const i = points[row][column];
          return i < 0 ? ["not in this report"] : [`${format(read(i)[0])}${noisy ? ` ± ${format(read(i)[1], 3)}` : ""} ${unit}`, setting(p, i), setting(q, i)];
        },
      });
    },
  };
}

/** @param {Sweep} sweep @returns {Child[]} */
function sweepPart(sweep) {
  const { parameters, times, names } = sweep, points = [...sweep.links.keys()], noisy = Boolean(sweep.sd), what = noisy ? "mean" : "value";
  const species = menu(sweep.units ? "Show" : "Species", names, update), varied = menu("Parameter", parameters.map(p => p.name), vary);
  const held = parameters.map(p => menu(p.name, p.labels, update)), amount = amountMenu(sweep.extents, update);
  const spread = toggle("Standard deviation", noisy, update), log = toggle("Log scale", false, update);
  const logTime = toggle("Log time", false, update), logAxis = toggle("Log axis", false, update);
  const time = slider("Time", times.length - 1, times.length - 1, update), heat = parameters.length > 1 && heatCard(parameters, update, noisy);
  const overTime = lineChart(330), response = lineChart(330), listing = el("div"), dropped = el("p", { class: "hint" });

  /** @param {number} point */
  const columnOf = point => point * names.length + species.input.selectedIndex;
  /** Each combination has its own size, since a parameter may set it. @param {number} point */
  const unitAt = point => amount.unit(sweep.extents?.[columnOf(point)], curveUnit(sweep, species.input.selectedIndex));
  /** Returns the mean and the standard deviation at the chosen time. @param {number} point */
  const read = point => [sweep.values, sweep.sd]
    .map(values => values ? column(sweep, values, columnOf(point))[time.input.valueAsNumber] / unitAt(point).size : NaN);

  /** Thins a list to what a chart can show, and says so. @template T @param {T[]} all */
  function few(all) {
    const stride = Math.ceil(all.length / SWEEP_LINES);
    if (stride > 1) dropped.textContent = `A chart shows at most ${SWEEP_LINES} evenly chosen lines.`;
    return all.filter((_, i) => i % stride === 0);
  }

  /** @param {Parameter} p @param {number[]} sorted the points in order of p */
  function drawCurves(p, sorted) {
    const chosen = few(sorted.filter(i => parameters.every((q, k) => q === p || q.choice[i] === held[k].input.selectedIndex)));
    overTime.show({
      xLabel: timeLabel("time"), yLabel: unitAt(0).name, xLog: logTime.input.checked, yLog: log.input.checked,
      lines: chosen.map((i, rank) => ({
        name: setting(p, i), colour: css(rampColour(0.85 * rank / Math.max(chosen.length - 1, 1))),
        ...pointsOf(sweep, columnOf(i), unitAt(i)), ...(spread.input.checked ? {} : { sd: null }),
      })),
    });
  }

  /** @param {Parameter} p @param {number[]} sorted */
  function drawResponse(p, sorted) {
    const xLog = logAxis.input.checked, drawn = sorted.filter(i => !xLog || placeOn(p, i) > 0);
    /** @type {Map<string, number[]>} */
    const groups = new Map();
    for (const i of drawn) {
      const name = parameters.filter(q => q !== p).map(q => setting(q, i)).join(", ") || names[species.input.selectedIndex];
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name)?.push(i);
    }
    response.show({
      xLabel: axisLabel(p), yLabel: unitAt(0).name, xLog, yLog: log.input.checked, marks: true,
      xTicks: p.numbers ? undefined : p.labels.map((text, value) => ({ value, text })),
      xText: x => `${p.name} = ${p.labels[p.numbers ? p.numbers.indexOf(x) : x]}`,
      lines: few([...groups]).map(([name, members], k) => ({
        name, ...lineStyle(k), x: members.map(i => placeOn(p, i)), y: members.map(i => read(i)[0]),
        sd: spread.input.checked ? members.map(i => read(i)[1]) : null,
      })),
    });
    if (drawn.length < sorted.length) dropped.append(` A logarithmic axis leaves out ${p.name} ≤ 0.`);
  }

  function vary() {
    const numbers = parameters[varied.input.selectedIndex].numbers ?? [];
    logAxis.node.hidden = !numbers.some(x => x > 0);
    logAxis.input.checked = suitsLog(numbers);
    update();
  }

  function update() {
    const p = parameters[varied.input.selectedIndex], now = timeText(times[time.input.valueAsNumber]);
    const sorted = [...points].sort((a, b) => placeOn(p, a) - placeOn(p, b)), name = names[species.input.selectedIndex], unit = unitAt(0).name;
    held.forEach((control, k) => { control.node.hidden = parameters[k] === p; });
    if (amount.node) amount.node.hidden = !sweep.extents?.[columnOf(0)].size;
    time.output.value = now;
    dropped.textContent = "";
    drawCurves(p, sorted);
    drawResponse(p, sorted);
    if (heat) heat.show(p, read, unit, log.input.checked, `${name} at ${now}`);
    listing.replaceChildren(table(
      [...parameters.map(q => q.name), `${noisy ? "mean " : ""}${name} (${unit}) at ${now}`, ...(noisy ? ["standard deviation"] : []), ""],
      points.slice(0, SWEEP_TABLE_ROWS).map(i => [...parameters.map(q => q.labels[q.choice[i]]),
        format(read(i)[0]), ...(noisy ? [format(read(i)[1], 3)] : []), sweep.links[i] && el("a", { href: sweep.links[i] }, "report")])));
  }

  vary();
  return [
    controls(species.node, amount.node, parameters.length > 1 && varied.node, noisy && spread.node, log.node, sweep.uneven && logTime.node), dropped,
    el("div", { class: "pairs" },
      card("curves", "Over time", noisy ? "The mean for each value of the parameter." : "A run for each value of the parameter.", controls(...held.map(control => control.node)), overTime.node),
      card("response", "Against the parameter", `The ${what} at one time.`, controls(time.node, logAxis.node), response.node)),
    heat && heat.node,
    card("combinations", "Combinations", points.length > SWEEP_TABLE_ROWS ? `The first ${format(SWEEP_TABLE_ROWS)}.` : "", listing),
  ];
}
