// The mesh view: camera, cut and time controls around a raster.

/**
 * What to show in the view.
 * @typedef {object} Layer
 * @property {ArrayLike<number>} values by cell: an index into colours, or NaN
 * @property {number[][]} colours
 * @property {boolean} blended
 * @property {Home | null} home
 * @property {(cell: number, shown: number) => string[]} describe is also given the value at the pointer, which may be a blend
 * @property {Bar} [bar]
 */

/** @param {number[]} a @param {number[]} b */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/**
 * Turns a camera, whose rows are the directions of right, up and towards the eye.
 * @param {number[][]} camera @param {number} across @param {number} down both in radians
 */
function turned([right, up, eye], across, down) {
  /** @param {number[]} a @param {number[]} b @param {number} angle */
  const mix = (a, b, angle) => a.map((x, i) => x * Math.cos(angle) + b[i] * Math.sin(angle));
  const facing = mix(eye, right, -across);
  return [mix(right, eye, across), mix(up, facing, -down), mix(facing, up, down)];
}

/** Returns a pen that projects onto a raster. @param {Raster} raster @param {(point: Corner) => Corner} project @param {number} ratio pixels per CSS pixel @returns {Pen} */
function penFor(raster, project, ratio) {
  return {
    polygon(corners, cells) {
      if (corners.length < 3) return;
      // A cut through a node repeats a corner, so the normal takes them all (Newell's method).
      const points = corners.map(project), normal = [0, 0, 0];
      points.forEach((a, i) => {
        const b = points[(i + 1) % points.length];
        for (let k = 0; k < 3; k++) normal[k] += (a[(k + 1) % 3] - b[(k + 1) % 3]) * (a[(k + 2) % 3] + b[(k + 2) % 3]);
      });
      // Light comes from the eye, so what faces the reader has its true colour.
      raster.polygon(points, cells, 0.62 + 0.38 * (Math.abs(normal[2]) / Math.hypot(...normal) || 0));
    },
    section(corners, cells) {
      raster.polygon(corners.map(project), cells, 1);
    },
    stroke(from, to, cells, width) {
      const a = project(from), b = project(to), k = width * ratio / 2 / Math.hypot(b[0] - a[0], b[1] - a[1]);
      const dx = (a[1] - b[1]) * k, dy = (b[0] - a[0]) * k;
      /** @param {Corner} p @param {number} sign */
      const aside = (p, sign) => [p[0] + sign * dx, p[1] + sign * dy, ...p.slice(2)];
      raster.polygon([aside(a, 1), aside(b, 1), aside(b, -1), aside(a, -1)], cells, 1);
    },
    dot(centre, cell, radius) {
      const [x, y, z] = project(centre), r = radius * ratio;
      raster.polygon(Array.from({ length: 20 }, (_, i) =>
        [x + r * Math.cos(i * Math.PI / 10), y + r * Math.sin(i * Math.PI / 10), z + r, 1, 0, 0, 0]), alone(cell), 1);
    },
  };
}

/**
 * Draws the directions of the axes and a scale bar.
 * @param {CanvasRenderingContext2D} context in CSS pixels @param {number} width @param {number} height
 * @param {number[][]} camera @param {number} scale CSS pixels per µm @param {string} axes those to name
 */
function drawGuides(context, width, height, camera, scale, axes) {
  Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", fillStyle: "#5a6475", strokeStyle: "#5a6475", lineWidth: 1.5 });
  // Axes that can turn need room on every side.
  const x = axes.length === 3 ? 38 : 12, y = height - x;
  context.beginPath();
  [...axes].forEach((name, a) => {
    const dx = camera[0][a], dy = -camera[1][a], length = Math.hypot(dx, dy), reach = 22 + 9 / length;
    if (length < 0.2) return;
    context.moveTo(x, y);
    context.lineTo(x + 22 * dx, y + 22 * dy);
    context.fillText(name, x + reach * dx, y + reach * dy);
  });
  context.stroke();
  const length = linearTicks(0, 140 / scale, 2)[1].value;
  context.fillRect(width - 16 - length * scale, height - 14, length * scale, 3);
  context.fillText(`${format(length)} µm`, width - 16 - length * scale / 2, height - 24);
}

/** The CSS pixels left free beside the mesh, above it, and below it for the guides. */
const MARGIN = { side: 28, top: 16, bottom: 48 };

/** The steps of the cut's slider. A lattice with more layers gets one for each. */
const CUT_STEPS = 200;

/**
 * @param {Shape} shape @param {Scene} scene
 * @param {number[] | null} inside a point to open with a cut through
 * @param {Float32Array[]} outlines as Raster.outline takes them
 */
function meshView(shape, scene, inside = null, outlines = []) {
  const { low, high, flat } = scene, size = high.map((x, a) => x - low[a]), middle = high.map((x, a) => (x + low[a]) / 2);
  const measured = shape.kind === "mesh" || shape.kind === "lattice";
  const axes = !flat ? "xyz" : shape.kind === "lattice" && shape.counts[1] === 1 ? "x" : "xy";
  // The longest axis runs across the page, and the shortest towards the eye.
  const order = flat ? [0, 1, 2] : [0, 1, 2].sort((a, b) => size[b] > 1.01 * size[a] ? 1 : size[a] > 1.01 * size[b] ? -1 : 0);
  const facing = order.map(a => [0, 1, 2].map(i => +(i === a)));
  if ((order[1] - order[0] + 3) % 3 === 2) facing[2] = facing[2].map(x => -x);
  const start = flat ? facing : turned(facing, -0.42, 0.33);
  const [across, upward] = scene.reach(start);

  const canvas = el("canvas", { tabindex: 0, role: "img", "aria-label": "the mesh", class: flat ? "" : "turns" });
  const bar = svg("svg", { width: BAR_WIDTH }), stage = el("div", { class: "stage" }, canvas, bar);
  const steps = Math.max(CUT_STEPS, 2 * Math.max(...shape.counts)), shading = toggle("Shading", true, repaint);
  const cutAxis = menu("Cut", ["none", "across x", "across y", "across z"], aimCut), cutAt = slider("at", steps, steps / 2, () => { moved = true; reshape(); });
  shading.node.title = "Slanting faces are darker than the colour bar. A cut is never shaded.";
  let camera = start, zoom = 1, pan = [0, 0], raster = new Raster(1, 1), height = 0, scale = 1;
  let stale = true, queued = false, dragging = false, moved = false;
  /** @type {Layer | undefined} */
  let layer;

  /** Until the reader moves it, a cut across any axis passes through the inside. */
  function aimCut() {
    const axis = cutAxis.input.selectedIndex - 1;
    if (inside && axis >= 0 && !moved) cutAt.input.valueAsNumber = Math.round(steps * (inside[axis] - low[axis]) / size[axis]);
    reshape();
  }

  /** The cut always takes away the side that faces the reader. @returns {Cut | null} */
  function cut() {
    const axis = cutAxis.input.selectedIndex - 1;
    if (axis < 0) return null;
    return { axis, at: low[axis] + size[axis] * (0.0001 + 0.9998 * cutAt.input.valueAsNumber / steps), side: camera[2][axis] < 0 ? -1 : 1 };
  }

  function rasterise() {
    const width = stage.clientWidth - (layer?.bar ? BAR_WIDTH : 0), plane = cut();
    const room = width - 2 * MARGIN.side, margins = MARGIN.top + MARGIN.bottom;
    height = Math.round(clamp(room * upward / across + margins, 190, 460));
    // Twice the pixels smooth the edges, except while speed matters more.
    const ratio = dragging ? 1 : Math.max(2, Math.min(devicePixelRatio, 3));
    if (raster.width !== width * ratio || raster.height !== height * ratio) {
      raster = new Raster(Math.max(1, Math.round(width * ratio)), Math.round(height * ratio));
      Object.assign(canvas, { width: raster.width, height: raster.height });
      canvas.style.height = `${height}px`;
    }
    scale = zoom * Math.min(room / across, (height - margins) / upward);
    const [right, up, eye] = camera.map(row => row.map(x => x * scale * ratio));
    const x = (width / 2 + pan[0]) * ratio - dot(right, middle), z = -dot(eye, middle);
    const y = ((height + MARGIN.top - MARGIN.bottom) / 2 + pan[1]) * ratio + dot(up, middle);
    raster.clear();
    scene.draw(penFor(raster, p => [x + dot(right, p), y - dot(up, p), z + dot(eye, p), p[3], p[4], p[5], p[6]], ratio), layer?.home ?? null, plane);
    raster.outline(outlines, Math.round(ratio));
    cutAt.node.hidden = !plane;
    if (plane) cutAt.output.value = `${format(Number((plane.at + shape.origin[plane.axis]).toFixed(clamp(2 - Math.floor(Math.log10(size[plane.axis] || 1)), 0, 20))), 8)} µm`;
    stale = false;
  }

  function draw() {
    queued = false;
    const context = canvas.getContext("2d");
    if (!layer || !context || !stage.clientWidth) return;
    if (stale) rasterise();
    context.putImageData(raster.paint(layer.values, layer.colours, layer.blended, shading.input.checked), 0, 0);
    const ratio = raster.height / height;
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    if (measured) drawGuides(context, raster.width / ratio, height, camera, scale, axes);
    fill(bar, { height, width: layer.bar ? BAR_WIDTH : 0 }, []);
    bar.replaceChildren(layer.bar ? colourBar(0, MARGIN.top, height - MARGIN.top - MARGIN.bottom, layer.bar) : "");
  }

  function repaint() {
    if (!queued) requestAnimationFrame(draw);
    queued = true;
  }

  function reshape() {
    stale = true;
    repaint();
  }

  /** @param {number} dx @param {number} dy @param {boolean} shift */
  function drag(dx, dy, shift) {
    if (flat || shift) pan = [pan[0] + dx, pan[1] + dy];
    else camera = turned(camera, dx / 120, dy / 120);
    reshape();
  }

  /** @param {number} factor */
  function magnify(factor) {
    const next = clamp(zoom * factor, 0.25, 2000);
    pan = pan.map(x => x * next / zoom);
    zoom = next;
    reshape();
  }

  let last = [0, 0];
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    last = [event.clientX, event.clientY];
    dragging = true;
  };
  canvas.onpointermove = event => {
    if (dragging) drag(event.clientX - last[0], event.clientY - last[1], event.shiftKey);
    last = [event.clientX, event.clientY];
  };
  canvas.onpointerup = canvas.onpointercancel = () => { dragging = false; reshape(); };
  // A plain wheel keeps scrolling the page. A pinch arrives as a wheel with Ctrl.
  canvas.addEventListener("wheel", event => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    magnify(Math.exp(-clamp(event.deltaY, -30, 30) / 120));
  }, { passive: false });
  canvas.onkeydown = event => {
    const step = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
    if (!step) return;
    event.preventDefault();
    drag(step[0], step[1], event.shiftKey);
  };
  onWidth(stage, reshape);
  onHover(canvas, (x, y) => {
    const ratio = raster.height / height, pixel = Math.floor(y * ratio) * raster.width + Math.floor(x * ratio), cell = raster.cellAt(pixel);
    if (!layer || !(cell >= 0)) return null;
    const [first, ...rest] = layer.describe(cell, raster.valueAt(pixel, cell, layer.values, layer.blended)), place = scene.centre(cell).slice(0, flat ? 2 : 3).map((c, a) => format(c + shape.origin[a], 3));
    return [[el("b", {}, first)], ...rest.map(line => [line]),
      [`${shape.merged ? "merged voxels" : `voxel ${cell}`}${measured ? ` at (${place.join(", ")}) µm` : ""}`]];
  });

  const reset = button("Reset view", () => { camera = start; zoom = 1; pan = [0, 0]; reshape(); });
  const zoomers = el("span", {}, fill(button("−", () => magnify(1 / 1.4)), { "aria-label": "Zoom out" }, []), " ",
    fill(button("+", () => magnify(1.4)), { "aria-label": "Zoom in" }, []), " ", reset);
  zoomers.style.marginLeft = "auto";
  if (inside && !flat) {
    cutAxis.input.selectedIndex = order[2] + 1;
    aimCut();
  }
  return {
    node: el("div", {}, stage, controls(!flat && cutAxis.node, !flat && cutAt.node, (!flat || shape.radii.length > 0) && shading.node, zoomers)),
    hint: { ring: "The graph's voxels run clockwise from the top.", grid: "The graph's voxels are laid out in rows by number, from the bottom left.", mesh: "", lattice: "" }[shape.kind]
      || (flat ? "Drag to move, Ctrl-scroll to zoom." : "Drag to turn, Shift-drag to move, Ctrl-scroll to zoom."),
    /** @param {Layer} next */
    show(next) {
      stale ||= next.home?.share !== layer?.home?.share;
      layer = next;
      repaint();
    },
  };
}

/** Makes a time slider with a play button. @param {Float64Array} times @param {number} first the frame to start at @param {() => void} changed */
function timeControl(times, first, changed) {
  const time = slider("Time", times.length - 1, first, () => go(time.input.valueAsNumber));
  let timer = 0;

  /** @param {number} frame */
  function go(frame) {
    time.input.valueAsNumber = frame;
    time.output.value = timeText(times[frame]);
    changed();
  }

  const play = button("Play", () => {
    clearInterval(timer);
    timer = timer ? 0 : setInterval(() => go((time.input.valueAsNumber + 1) % times.length), clamp(12000 / times.length, 40, 400));
    play.textContent = timer ? "Pause" : "Play";
  });
  play.className = "play";
  time.output.value = timeText(times[first]);
  return { node: controls(times.length > 1 && play, time.node), frame: () => time.input.valueAsNumber, go };
}
