// The document, as the Go types of the same names describe it.

/** @typedef {{size: number, dimension: number}} Extent */
/**
 * @typedef {{names: string[], units: string[] | null, times: Float64Array, uneven: boolean, values: Float64Array, sd: Float64Array | null,
 *   extents: Extent[] | null}} Curves
 */
/**
 * @typedef {{names: string[], species: string[], sampled: Curves | null, unsaved: boolean,
 *   curves: (Extent & {region: number, species: number, column: number, total: boolean, repeat: boolean})[] | null}} Regions
 */
/** @typedef {{name: string, dimension: number, fill: Uint16Array, parts: number[]}} Zone */
/** @typedef {{share: Float32Array, mixed: Uint16Array, counts: Record<number, Float32Array>}} Part */
/** @typedef {{title: string, head: string[], rows: string[][]}} Listing */
/** @typedef {{times: Float64Array, values: Uint16Array, scales: Float64Array, shares: Float64Array[]}} Field */
/**
 * @typedef {{kind: "mesh" | "lattice" | "ring" | "grid", merged: boolean, origin: number[], positions: Float32Array,
 *   corners: number, elements: Uint16Array, faces: Uint16Array, radii: Float32Array,
 *   counts: number[], spacing: number[], extent: number[], places: Float64Array}} Shape
 */
/**
 * @typedef {{shape: Shape, species: {name: string, home: number}[], homes: {name: string, dimension: number}[],
 *   zones: Zone[] | null, parts: Part[], view: Field, kymograph: Field & {axis: string, edges: Float64Array},
 *   partition: {times: Float64Array, owners: Uint16Array} | null}} Space
 */
/** @typedef {{times: Float64Array, values: Float32Array}} Potentials */
/** @typedef {{traces: Curves, view: Potentials | null, kymograph: Potentials | null, axis: string, edges: Float64Array, dimension: number}} Voltage */
/** @typedef {Record<string, number>} Sample an LP's figures, under their names in run.json */
/** @typedef {{facts: string[][], undoes: boolean, steps: boolean, lps: (Sample & {timeline: Sample[]})[]}} Engine */
/** @typedef {{name: string, labels: string[], choice: number[], numbers: number[] | null, unit: string}} Parameter */
/** @typedef {Curves & {parameters: Parameter[], links: string[]}} Sweep */
/**
 * @typedef {{title: string, subtitle: string, facts: string[][], notes: string[] | null, thinned: string[] | null,
 *   totals: Curves | null, observed: Curves | null, space: Space | null, noSpace: string, engine: Engine | null, sweep: Sweep | null,
 *   noiseless: boolean, voltage: Voltage | null, regions: Regions | null, model: Listing[] | null}} Results
 */

/** @returns {Promise<Results>} */
async function readDocument() {
  const text = (/** @type {string} */ id) => document.getElementById(id)?.textContent ?? "";
  const binary = atob(text("block")), zipped = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) zipped[i] = binary.charCodeAt(i);
  const block = await new Response(new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  /** @type {Record<string, new (block: ArrayBuffer, offset: number, length: number) => unknown>} */
  const types = { uint16: Uint16Array, float32: Float32Array, float64: Float64Array };
  return JSON.parse(text("document"), (_, v) => v?.array ? new types[v.array](block, v.offset, v.length) : v);
}

/** Returns the i-th column of values that belong to curves. @param {Curves} curves @param {Float64Array} values @param {number} i */
function column(curves, values, i) {
  return values.subarray(i * curves.times.length, (i + 1) * curves.times.length);
}

/** Returns the unit of the i-th of some curves. @param {Curves} curves @param {number} i */
function curveUnit(curves, i) {
  return curves.units?.[i] ?? "molecules";
}

/** Returns the molecules of a species in each cell. @param {Space} space @param {Field} field @param {number} frame @param {number} species */
function countsOf(space, field, frame, species) {
  const cells = field.shares[0].length, row = frame * space.species.length + species;
  const counts = new Float64Array(field.values.subarray(row * cells, (row + 1) * cells)), scale = field.scales[row];
  return scale === 1 ? counts : counts.map(x => x * scale);
}

/** The molecules in a cubic micrometre at 1 µM. */
const MICROMOLAR = 602.214076;

/**
 * Returns the unit of a species' concentration, and its size in molecules per
 * unit of the species' home.
 * @param {Space} space @param {number} species @param {boolean} molar whether a volume is to use µM
 */
function unitOf(space, species, molar) {
  return unitIn(space.homes[space.species[species].home].dimension, molar);
}

/** The same, for a region of a dimension. @param {number} dimension @param {boolean} molar */
function unitIn(dimension, molar) {
  if (molar && dimension === 3) return { name: "µM", size: MICROMOLAR };
  return { name: `molecules/${["voxel", "µm", "µm²", "µm³"][dimension]}`, size: 1 };
}

/** Returns the least and the greatest of the numbers in some rows. @param {Iterable<number>[]} rows */
function extremes(rows) {
  let low = Infinity, high = -Infinity;
  for (const row of rows) {
    for (const x of row) {
      if (x < low) low = x;
      if (x > high) high = x;
    }
  }
  return [low, high];
}

/**
 * Returns the top of a colour scale. The highest few of the positive values lie
 * above it if they lie far out, so that one tiny voxel cannot turn all the others dark.
 * @param {Float64Array[]} rows @param {number} share the share of them that lies below
 */
function scaleTop(rows, share) {
  const positive = new Float64Array(rows.reduce((sum, row) => sum + row.length, 0));
  let n = 0;
  for (const row of rows) for (const x of row) if (x > 0) positive[n++] = x;
  if (!n) return 1;
  const sorted = positive.subarray(0, n).sort(), top = sorted[Math.ceil(share * (n - 1))], FAR = 1.5;
  return sorted[n - 1] > FAR * top ? top : sorted[n - 1];
}
