// Axes and line charts.

/** @typedef {{value: number, text: string}} Tick */
/** @typedef {{label: string, low: number, high: number, log?: boolean, ticks?: Tick[], unit?: number}} Axis its ticks count in the unit */
/** @typedef {{name: string, colour: string, dash?: string, x: ArrayLike<number>, y: ArrayLike<number>, sd?: ArrayLike<number> | null}} Line */
/**
 * @typedef {object} Chart
 * @property {Line[]} lines
 * @property {string} xLabel
 * @property {string} yLabel
 * @property {(x: number) => string} [xText] names a place on the x axis; a time unless given
 * @property {Tick[]} [xTicks]
 * @property {boolean} [xLog]
 * @property {boolean} [yLog]
 * @property {boolean} [marks] draw points and error bars in place of a band
 */

/** @param {number} low @param {number} high @param {number} about the number wanted @returns {Tick[]} */
function linearTicks(low, high, about) {
  const rough = (high - low) / Math.max(about, 2), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find(m => m * power >= rough * 0.8) ?? 10), ticks = [];
  const largest = Math.max(Math.abs(low), Math.abs(high)), first = Math.ceil(low / step - 1e-9);
  for (let i = 0; i < 100 && (first + i) * step <= high + step * 1e-9; i++) {
    const value = (first + i) * step, extreme = value !== 0 && (largest >= 1e5 || largest < 1e-2);
    ticks.push({ value, text: extreme ? Number(value.toPrecision(10)).toExponential().replace("e+", "e") : format(value, 10) });
  }
  return ticks;
}

/** @param {Axis} axis @param {number} about @returns {Tick[]} */
function ticksOf({ label, low, high, log, ticks, unit = 1 }, about) {
  if (unit !== 1) return ticksOf({ label, low: low / unit, high: high / unit, log }, about).map(({ value, text }) => ({ value: value * unit, text }));
  if (ticks) return ticks.filter((_, i) => i % Math.ceil(ticks.length / about) === 0);
  if (!log || high < 10 * low) return linearTicks(low, high, about);
  const stride = Math.ceil(Math.log10(high / low) / about), decades = [];
  for (let e = Math.ceil(Math.log10(low) - 1e-9); e <= Math.log10(high) + 1e-9; e += stride) {
    decades.push({ value: 10 ** e, text: Math.abs(e) > 4 ? `1e${e}` : format(10 ** e) });
  }
  return decades;
}

/** Maps an axis onto pixels. @param {Axis} axis @param {number} from @param {number} to */
function scaleOf({ low, high, log }, from, to) {
  const f = log ? Math.log : (/** @type {number} */ x) => x;
  return (/** @type {number} */ x) => from + (to - from) * (f(x) - f(low)) / (f(high) - f(low));
}

/**
 * Draws a pair of axes.
 * @param {number} width @param {number} height @param {Axis} xAxis @param {Axis} yAxis
 * @param {number} margin the room to leave on the right @param {boolean} grid
 */
function drawAxes(width, height, xAxis, yAxis, margin, grid) {
  const { left, top } = LOOK, right = width - margin, bottom = height - LOOK.below;
  const x = scaleOf(xAxis, left, right), y = scaleOf(yAxis, bottom, top);
  const root = svg("svg", { width, height, role: "img", "aria-label": `${yAxis.label} against ${xAxis.label}` });
  for (const { value, text } of ticksOf(xAxis, (right - left) / LOOK.xPitch)) {
    root.append(svg("line", { class: "axis", x1: x(value), x2: x(value), y1: bottom, y2: bottom + 5 }),
      svg("text", { x: x(value), y: bottom + 19, "text-anchor": "middle" }, text));
  }
  for (const { value, text } of ticksOf(yAxis, (bottom - top) / LOOK.yPitch)) {
    root.append(svg("line", { class: grid ? "grid" : "axis", x1: left - 4, x2: grid ? right : left, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, text));
  }
  root.append(svg("line", { class: "axis", x1: left, x2: right, y1: bottom, y2: bottom }),
    svg("text", { class: "label", x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, xAxis.label),
    svg("text", { class: "label", "text-anchor": "middle", transform: `translate(13,${(top + bottom) / 2}) rotate(-90)` }, yAxis.label));
  return { root, x, y, left, right, top, bottom };
}

/** Returns axes that hold the lines. A linear y axis starts at 0 or below. @param {Chart} chart @param {Line[]} lines @returns {Axis[]} */
function axesFor(chart, lines) {
  const x = { label: chart.xLabel, low: Infinity, high: -Infinity, log: chart.xLog, ticks: chart.xTicks, unit: chart.xText ? 1 : timeUnit.size };
  const y = { label: chart.yLabel, low: chart.yLog ? Infinity : 0, high: -Infinity, log: chart.yLog };
  for (const line of lines) {
    for (let i = 0; i < line.x.length; i++) {
      if (x.log && line.x[i] <= 0) continue;
      x.low = Math.min(x.low, line.x[i]);
      x.high = Math.max(x.high, line.x[i]);
      if (!Number.isFinite(line.y[i]) || y.log && line.y[i] <= 0) continue;
      y.low = Math.min(y.low, line.y[i] < 0 ? line.y[i] - (line.sd?.[i] || 0) : line.y[i]);
      y.high = Math.max(y.high, line.y[i] + (line.sd?.[i] || 0));
    }
  }
  for (const axis of [x, y]) {
    if (axis.low === Infinity) axis.low = axis.log ? 1 : 0;
    if (!(axis.high > axis.low)) axis.high = axis.log ? axis.low * 10 : axis.low + (Math.abs(axis.low) || 1);
  }
  if (y.low < -LOOK.headroom * y.high) y.low -= (y.high - y.low) * LOOK.headroom;
  y.high += y.log ? y.high * 0.2 : (y.high - y.low) * LOOK.headroom;
  return [x, y];
}

/** @param {Line} line @param {ReturnType<typeof drawAxes>} axes @param {boolean} marks */
function drawLine(line, { x, y, bottom }, marks) {
  const group = svg("g", { class: "line", fill: line.colour, stroke: line.colour });
  let path = "", upper = "", lower = "", bars = "", joined = false;
  for (let i = 0; i < line.x.length; i++) {
    const px = x(line.x[i]).toFixed(1), py = y(line.y[i]), sd = line.sd?.[i] || 0;
    if (!Number.isFinite(py) || !Number.isFinite(x(line.x[i]))) {
      joined = false;
      continue;
    }
    path += `${joined ? "L" : "M"}${px},${py.toFixed(1)}${joined ? "" : "h0"}`;
    joined = true;
    if (marks) group.append(svg("circle", { cx: px, cy: py, r: LOOK.markRadius }));
    if (!line.sd || !Number.isFinite(sd)) continue;
    const high = y(line.y[i] + sd).toFixed(1), low = Math.min(y(line.y[i] - sd) || bottom, bottom).toFixed(1);
    upper += ` ${px},${high}`;
    lower = ` ${px},${low}${lower}`;
    bars += `M${px},${high}m-4,0h8m-4,0V${low}m-4,0h8`;
  }
  if (line.sd) group.append(marks ? svg("path", { d: bars }) : svg("polygon", { points: upper + lower, stroke: "none", opacity: 0.18 }));
  group.append(svg("path", {
    d: path, fill: "none", "stroke-width": LOOK.lineWidth, "stroke-linejoin": "round",
    "stroke-linecap": line.dash ? "butt" : "round", "stroke-dasharray": line.dash || "none",
  }));
  return group;
}

/** @param {Line} line */
function swatch({ colour, dash }) {
  return svg("svg", { width: 22, height: 8, class: "swatch" },
    svg("path", { d: "M0,4h22", stroke: colour, "stroke-width": 3, "stroke-dasharray": dash || "none" }));
}

/** Makes a chart whose legend shows and hides lines. @param {number} height */
function lineChart(height) {
  const plot = el("div", { class: "plot", style: `height:${height}px` }), legend = el("div", { class: "legend" });
  const cursor = svg("line", { class: "axis", visibility: "hidden" });
  /** @type {Chart} */
  let chart = { lines: [], xLabel: "", yLabel: "" };
  /** @type {ReturnType<typeof drawAxes> | undefined} */
  let axes;
  /** @type {Set<string>} */
  const hidden = new Set();
  const shown = () => chart.lines.filter(line => !hidden.has(line.name) && line.x.length > 0);

  function draw() {
    if (!plot.clientWidth) return;
    const [xAxis, yAxis] = axesFor(chart, shown());
    axes = drawAxes(plot.clientWidth, height, xAxis, yAxis, 24, true);
    for (const line of shown()) axes.root.append(drawLine(line, axes, chart.marks ?? false));
    axes.root.append(cursor);
    plot.replaceChildren(axes.root);
    chart.lines.forEach((line, i) => legend.children[i]?.setAttribute("aria-pressed", String(!hidden.has(line.name))));
  }

  /** @param {Line} line */
  function legendEntry(line) {
    const entry = button(line.name, () => {
      if (hidden.has(line.name)) hidden.delete(line.name);
      else hidden.add(line.name);
      draw();
    });
    entry.ondblclick = () => {
      const only = shown().length === 1 && !hidden.has(line.name);
      hidden.clear();
      if (!only) for (const other of chart.lines) if (other !== line) hidden.add(other.name);
      draw();
    };
    entry.title = "Click to hide or show; double-click to show alone";
    entry.prepend(swatch(line));
    return entry;
  }

  onWidth(plot, draw);
  plot.onpointerleave = () => cursor.setAttribute("visibility", "hidden");
  onHover(plot, (px, py) => {
    if (!axes || !shown().length) return null;
    const { x, y, top, bottom } = axes;
    const points = shown().map(line => {
      const i = nearest(Array.from(line.x, x), px);
      return { line, i, away: Math.abs(y(line.y[i]) - py) || 0 };
    }).sort((a, b) => a.away - b.away).slice(0, 10);
    const at = points[0].line.x[points[0].i];
    fill(cursor, { x1: x(at), x2: x(at), y1: top, y2: bottom, visibility: "visible" }, []);
    return [[el("b", {}, (chart.xText ?? timeText)(at))], ...points.sort((a, b) => b.line.y[b.i] - a.line.y[a.i]).map(({ line, i }) =>
      [swatch(line), `${line.name}: ${format(line.y[i])}${line.sd ? ` ± ${format(line.sd[i], 3)}` : ""}`])];
  });
  return {
    node: el("div", {}, plot, legend),
    /** @param {Chart} next */
    show(next) {
      chart = next;
      legend.replaceChildren(...chart.lines.map(legendEntry));
      draw();
    },
  };
}
