// A concentration or the potential along the longest axis, against time.

/**
 * @param {{times: Float64Array, axis: string, edges: Float64Array}} field
 * @param {(time: number) => void} picked is told the time that the reader clicks on
 */
function kymograph(field, picked) {
  const { times, edges } = field, height = 270;
  const node = el("div", { class: "plot", style: `height:${height}px;cursor:crosshair` }), canvas = el("canvas");
  const cursor = svg("path", { stroke: "#fff", "stroke-width": 1.5, fill: "#1b2230" });
  const xAxis = { label: timeLabel("time"), low: times[0], high: times.length > 1 ? times[times.length - 1] : times[0] + 1, log: false, unit: timeUnit.size };
  const yAxis = { label: field.axis, low: edges[0], high: edges[edges.length - 1] };
  /** @type {Float64Array[]} by frame, then slab */
  let rows = [];
  /** @type {ReturnType<typeof drawAxes> | undefined} */
  let axes;
  /** @type {Bar} */
  let bar = { label: "", low: 0, high: 1 };
  let shown = "", absent = "", now = 0;
  /** Each sample's place across the plot, from 0 to 1. A column shows the nearest. */
  let places = times.map(scaleOf(xAxis, 0, 1));

  /** @param {number} share of the plot's width */
  const frameAt = share => nearest(places, share);
  /** @param {number} share of the plot's height, from the top */
  const slabAt = share => Math.max(0, edges.findIndex(edge => edge >= yAxis.high - share * (yAxis.high - yAxis.low)) - 1);

  function draw() {
    if (!node.clientWidth || !rows.length) return;
    axes = drawAxes(node.clientWidth, height, xAxis, yAxis, BAR_WIDTH, false);
    const { left, right, top, bottom } = axes, share = scaleOf(bar, 0, 1);
    const w = canvas.width = Math.max(1, Math.round((right - left) * devicePixelRatio));
    const h = canvas.height = Math.round((bottom - top) * devicePixelRatio);
    canvas.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
    const image = new ImageData(w, h), slabs = Array.from({ length: h }, (_, j) => slabAt((j + 0.5) / h));
    image.data.fill(255);
    for (let i = 0; i < w; i++) {
      const row = rows[frameAt((i + 0.5) / w)];
      for (let j = 0; j < h; j++) image.data.set(rampColour(share(row[slabs[j]]), bar.ramp), 4 * (j * w + i));
    }
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    axes.root.append(colourBar(right, top, bottom - top, bar), cursor);
    node.replaceChildren(canvas, axes.root);
    mark();
  }

  function mark() {
    if (axes) cursor.setAttribute("d", `M${axes.x(Math.max(now, xAxis.low))},${axes.bottom}V${axes.top + 2}l-6,-9h12l-6,9`);
  }

  /** @param {PointerEvent} event */
  function pick(event) {
    if (!axes || !event.buttons) return;
    picked(times[frameAt((event.clientX - node.getBoundingClientRect().left - axes.left) / (axes.right - axes.left))]);
  }

  node.onpointerdown = node.onpointermove = pick;
  node.style.userSelect = "none";
  onWidth(node, draw);
  onHover(node, (x, y) => {
    if (!axes || x < axes.left || x > axes.right || y < axes.top || y > axes.bottom) return null;
    const frame = frameAt((x - axes.left) / (axes.right - axes.left)), slab = slabAt((y - axes.top) / (axes.bottom - axes.top));
    const value = rows[frame][slab];
    return [[el("b", {}, Number.isNaN(value) ? absent : `${format(value, 3)} ${bar.label}`)],
      [`${timeText(times[frame])}, ${field.axis} ${format(edges[slab], 3)} to ${format(edges[slab + 1], 3)}`]];
  });
  return {
    node,
    /** A logarithmic axis starts at the first time above 0. @param {boolean} log */
    logTime(log) {
      Object.assign(xAxis, { log, low: log && times[0] === 0 ? times[1] : times[0] });
      places = times.map(scaleOf(xAxis, 0, 1));
      draw();
    },
    /**
     * @param {string} key names what is to be shown @param {number} time
     * @param {() => {rows: Float64Array[], bar: Bar, absent: string}} make is called only for a new key; absent explains a NaN
     */
    show(key, time, make) {
      now = time;
      mark();
      if (shown === key) return;
      shown = key;
      ({ rows, bar, absent } = make());
      draw();
    },
  };
}
