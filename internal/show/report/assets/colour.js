// Colours that stay distinct under the common kinds of colour blindness.

const PALETTE = LOOK.palette;
const DASHES = ["", "7 4", "2 3", "9 3 2 3"];

/** Nine even steps along viridis (van der Walt and Smith), whose lightness rises steadily. */
const VIRIDIS = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];

/** For the potential, so that it is not taken for a concentration: from night blue to pale gold, also ever lighter. */
const EMBER_STEPS = ["#101a4d", "#2c2a7a", "#58328f", "#863a8f", "#b34580", "#d95b64", "#f0804a", "#f8ad45", "#f9dc6b"];

/** The colour of places where a species does not live. */
const ABSENT = [226, 229, 234];

/** @param {string} hex */
function channels(hex) {
  return [1, 3, 5].map(i => parseInt(hex.slice(i, i + 2), 16));
}

/** @param {number[]} a @param {number[]} b @param {number} t */
function blend(a, b, t) {
  return a.map((x, i) => Math.round(x + (b[i] - x) * t));
}

/** @param {number[]} colour */
function css(colour) {
  return `rgb(${colour.join(",")})`;
}

/** Returns 256 colours along nine. @param {string[]} nine */
function rampOf(nine) {
  return Array.from({ length: 256 }, (_, i) => {
    const at = i / 255 * 8, step = Math.min(Math.floor(at), 7);
    return blend(channels(nine[step]), channels(nine[step + 1]), at - step);
  });
}

const RAMP = rampOf(VIRIDIS), EMBER = rampOf(EMBER_STEPS);

/** @param {number} share from 0 to 1, or NaN for nothing */
function rampColour(share, ramp = RAMP) {
  return Number.isNaN(share) ? ABSENT : ramp[clamp(Math.round(share * 255), 0, 255)];
}

/** Returns the look of the i-th line. Dashes take over when the colours run out. @param {number} i */
function lineStyle(i) {
  return { colour: PALETTE[i % LOOK.lineColours], dash: DASHES[Math.floor(i / LOOK.lineColours) % DASHES.length] };
}

/** Returns the colour of an LP: the palette, then lighter and darker rounds of it. @param {number} lp */
function lpColour(lp) {
  const round = Math.floor(lp / 8) % 4, grey = round === 2 ? 0 : 255;
  return blend(channels(PALETTE[lp % 8]), [grey, grey, grey], [0, 0.55, 0.4, 0.3][round]);
}

const BAR_WIDTH = 100;

/** The pixels above a colour bar that its arrow takes. */
const ARROW = 24;

/** @typedef {Axis & {peak?: number, ramp?: number[][]}} Bar the peak is the greatest value drawn */

/**
 * Draws an upright colour bar. If values lie above its top, an arrow says how far they go.
 * @param {number} left @param {number} top @param {number} height @param {Bar} axis
 */
function colourBar(left, top, height, axis) {
  const bar = svg("g", { transform: `translate(${left + 14},${top})`, class: "colourbar" }), { peak = 0 } = axis;
  const clipped = axis.peak !== undefined && peak > axis.high * (1 + 1 / RAMP.length), from = clipped ? ARROW : 0, at = scaleOf(axis, height, from);
  for (let y = from; y < height; y += 2) {
    bar.append(svg("rect", { y, width: 14, height: Math.min(3, height - y), fill: css(rampColour((height - y - 1) / (height - from), axis.ramp)) }));
  }
  if (clipped) {
    bar.append(svg("path", { d: `M0,${ARROW - 2}V10l7,-10l7,10V${ARROW - 2}z`, fill: css(rampColour(1)) }), svg("text", { class: "peak", x: 17, y: 9 }, `to ${format(peak, 3)}`));
  }
  for (const { value, text } of ticksOf(axis, height / 50)) {
    bar.append(svg("line", { x1: 14, x2: 18, y1: at(value), y2: at(value), class: "axis" }), svg("text", { x: 21, y: at(value) + 4 }, text));
  }
  bar.append(svg("text", { class: "label", "text-anchor": "middle", transform: `translate(81,${height / 2 + 8}) rotate(-90)` }, axis.label));
  return bar;
}
