// Elements and controls. Strings become text nodes, never markup.

/** @typedef {Node | string | null | false} Child */
/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} node @param {Attributes} attributes @param {Child[]} children
 * @returns {E}
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  for (const child of children) if (child) node.append(child);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} attributes @param {Child[]} children
 */
function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id @param {string} title @param {string} hint @param {Child[]} children */
function card(id, title, hint, ...children) {
  return el("section", { class: "card", id }, el("h3", {}, title), el("p", { class: "hint" }, hint), ...children);
}

/** @param {Child[]} children */
function controls(...children) {
  return el("div", { class: "controls" }, ...children);
}

/** @param {string[][]} facts pairs of name and value */
function factList(facts) {
  return el("dl", { class: "facts" }, ...facts.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))));
}

/** @param {string[]} head @param {Child[][]} rows */
function table(head, rows) {
  return el("div", { class: "scroll" }, el("table", {},
    el("thead", {}, el("tr", {}, ...head.map(name => el("th", {}, name)))),
    el("tbody", {}, ...rows.map(row => el("tr", {}, ...row.map(cell => el("td", {}, cell)))))));
}

/** @param {string} name @param {string[]} options @param {() => void} changed */
function menu(name, options, changed) {
  const input = el("select", { name }, ...options.map(text => el("option", {}, text)));
  input.onchange = changed;
  return { input, node: el("label", {}, name, input) };
}

/** @param {string} name @param {boolean} on @param {() => void} changed */
function toggle(name, on, changed) {
  const input = el("input", { type: "checkbox", name });
  input.checked = on;
  input.onchange = changed;
  return { input, node: el("label", {}, input, name) };
}

/** @param {string} name @param {number} max @param {number} value @param {() => void} changed */
function slider(name, max, value, changed) {
  const input = el("input", { type: "range", name, min: 0, max, value }), output = el("output");
  input.oninput = changed;
  return { input, output, node: el("label", { class: "wide" }, name, input, output) };
}

/** @param {string} text @param {() => void} clicked */
function button(text, clicked) {
  const node = el("button", { type: "button" }, text);
  node.onclick = clicked;
  return node;
}

/** @param {string} colour */
function chip(colour) {
  return el("span", { class: "chip", style: `background:${colour}` });
}

/**
 * Calls draw when node first gets a width and whenever that changes.
 * @param {HTMLElement} node @param {() => void} draw
 */
function onWidth(node, draw) {
  let width = 0;
  new ResizeObserver(() => {
    if (node.clientWidth === width) return;
    width = node.clientWidth;
    if (width > 0) requestAnimationFrame(draw);
  }).observe(node);
}

const tip = el("div", { class: "tip", hidden: "" });

/**
 * Shows what describe returns beside the pointer, while it is over node.
 * @param {HTMLElement} node
 * @param {(x: number, y: number) => Child[][] | null} describe gives lines for a place in node
 */
function onHover(node, describe) {
  node.addEventListener("pointerleave", () => { tip.hidden = true; });
  node.addEventListener("pointermove", event => {
    const box = node.getBoundingClientRect();
    const lines = event.buttons ? null : describe(event.clientX - box.left, event.clientY - box.top);
    tip.hidden = !lines;
    if (!lines) return;
    tip.replaceChildren(...lines.map(line => el("div", {}, ...line)));
    tip.style.left = "0";
    const right = event.clientX + 16, fits = right + tip.offsetWidth < innerWidth - 16;
    tip.style.left = `${fits ? right : Math.max(0, event.clientX - 16 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, Math.min(event.clientY + 12, innerHeight - tip.offsetHeight))}px`;
  });
}

/** Formats a number for reading: counts in full, others to a few figures. @param {number} x */
function format(x, figures = 4) {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? "–" : x > 0 ? "∞" : "−∞";
  const size = Math.abs(x);
  if (x !== 0 && (size < 1e-4 || size >= 1e12)) return Number(x.toPrecision(figures)).toExponential().replace("e+", "e");
  const digits = size >= 10 ** figures ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: figures };
  return (x + 0).toLocaleString("en-US", digits);
}

/** The unit of simulated time throughout the page, and its size in seconds. */
let timeUnit = { name: "s", size: 1 };

/** @param {number} end the last time that the page shows */
function chooseTimeUnit(end) {
  const k = end > 0 ? clamp(Math.ceil(-Math.log10(end) / 3 - 1e-9), 0, 3) : 0;
  timeUnit = { name: ["s", "ms", "µs", "ns"][k], size: 1000 ** -k };
}

/** @param {string} what */
function timeLabel(what) {
  return `${what} (${timeUnit.name})`;
}

/** @param {number} time in seconds */
function timeText(time) {
  return `${format(time / timeUnit.size, 6)} ${timeUnit.name}`;
}

/** @param {number} x @param {number} low @param {number} high */
function clamp(x, low, high) {
  return Math.max(low, Math.min(high, x));
}

/** Returns the index of the value nearest to x. @param {ArrayLike<number>} values @param {number} x */
function nearest(values, x) {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i] - x) < Math.abs(values[best] - x)) best = i;
  return best;
}
