// What kind of picture an overview shows.
import type { Rect } from "../image/raster.ts";
import { type Overview, OVERVIEW_SIDE } from "./overview.ts";

export interface Content {
  /** The share of the scene that is transparent. */
  transparent: number;
  /** Of the neighbouring points that are alike, the share that are equal. It is near 1 in drawings and screenshots. */
  flatness: number;
  /** The standard deviation of brightness between large blocks, over its mean. It is near 0 in a swatch or a blank wall. */
  contrast: number;
  /** The share of the scene's outermost cells that are white. */
  backdrop: number;
  /** The root mean square of chroma, over the picture's white. It is 0 for grey. */
  chroma: number;
  /** The same, of the chroma that does not follow from brightness. It is near 0 in a toned monochrome print. */
  variety: number;
}

/** Cells are sorted by brightness into so many groups, each of which may have its own tint. */
const GROUPS = 16;
/** A cell with no sample under this is white. */
const WHITE = 0.94;
/** The side of a block, in cells. */
const BLOCK = 8;

const lumaAt = (samples: Float32Array, cell: number): number =>
  (samples[3 * cell] + 2 * samples[3 * cell + 1] + samples[3 * cell + 2]) / 4;

function contrastOf({ samples }: Overview, cells: number[]): number {
  const side = OVERVIEW_SIDE / BLOCK, [counts, sums] = [new Float64Array(side ** 2), new Float64Array(side ** 2)];
  for (const cell of cells) {
    const block = Math.floor(cell / OVERVIEW_SIDE / BLOCK) * side + Math.floor(cell % OVERVIEW_SIDE / BLOCK);
    counts[block]++;
    sums[block] += lumaAt(samples, cell);
  }
  const mean = sums.reduce((total, sum) => total + sum) / cells.length;
  const squares = sums.reduce((total, sum, i) => total + sum * sum / (counts[i] || 1), 0) / cells.length;
  return Math.sqrt(Math.max(0, squares - mean * mean)) / (mean + 1 / 255);
}

function chromaOf({ samples }: Overview, cells: number[]): Pick<Content, "chroma" | "variety"> {
  const white = Float32Array.from(cells, (cell) => lumaAt(samples, cell)).sort()[Math.floor(0.99 * cells.length)] +
    1 / 255;
  const [counts, sums] = [new Float64Array(GROUPS), new Float64Array(2 * GROUPS)];
  let squares = 0;
  for (const cell of cells) {
    const group = Math.min(GROUPS - 1, Math.floor(GROUPS * lumaAt(samples, cell) / white));
    const red = samples[3 * cell] - samples[3 * cell + 1], blue = samples[3 * cell + 2] - samples[3 * cell + 1];
    counts[group]++;
    sums[2 * group] += red;
    sums[2 * group + 1] += blue;
    squares += red * red + blue * blue;
  }
  const explained = sums.reduce((total, sum, i) => total + sum * sum / (counts[i >> 1] || 1), 0);
  const relative = (sum: number): number => Math.sqrt(Math.max(0, sum) / cells.length) / white;
  return { chroma: relative(squares), variety: relative(squares - explained) };
}

function backdropOf({ samples }: Overview, { x, y, width, height }: Rect): number {
  const rim = [];
  for (let i = x; i < x + width; i++) rim.push(y * OVERVIEW_SIDE + i, (y + height - 1) * OVERVIEW_SIDE + i);
  for (let i = y; i < y + height; i++) rim.push(i * OVERVIEW_SIDE + x, i * OVERVIEW_SIDE + x + width - 1);
  return rim.filter((cell) => [0, 1, 2].every((c) => samples[3 * cell + c] >= WHITE)).length / rim.length;
}

export function contentOf(overview: Overview, scene: Rect): Content {
  const { x, y, width, height } = scene, cells = [];
  let [flat, gentle] = [0, 0];
  for (let row = y; row < y + height; row++) {
    for (let cell = row * OVERVIEW_SIDE + x, end = cell + width; cell < end; cell++) {
      if (overview.opaque[cell]) cells.push(cell);
      flat += overview.flat[cell];
      gentle += overview.gentle[cell];
    }
  }
  return {
    transparent: 1 - cells.length / (width * height),
    backdrop: backdropOf(overview, scene),
    flatness: (flat + 1) / (flat + gentle + 1),
    ...cells.length
      ? { contrast: contrastOf(overview, cells), ...chromaOf(overview, cells) }
      : { contrast: 0, chroma: 0, variety: 0 },
  };
}
