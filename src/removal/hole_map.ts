import type { Rect } from "../image/raster.ts";
import { type RasterSource, readBands } from "../image/source.ts";
import { intersection, scaled } from "../image/tiles.ts";

/** The side of the blocks in which holes are counted. */
export const BLOCK = 4;
/** A hole is deep where it covers a block and that block's eight neighbours. */
export const DEEP = 2;
/** The parts of a deep hole that lie within this many blocks of its deep blocks belong to it. */
const FRINGE = 3;

export interface HoleMap {
  width: number;
  height: number;
  columns: number;
  rows: number;
  /** The number of hole pixels in each block, and in the picture. */
  counts: Uint8Array;
  total: number;
}

/** A connected set of blocks. */
export interface HoleRegion {
  /** The bounding box, in pixels. */
  box: Rect;
  /** The number of hole pixels in it. */
  area: number;
  /** The distance in pixels from its deepest point to a known pixel. */
  depth: number;
  blocks: number[];
}

export async function mapHoles(holes: RasterSource): Promise<HoleMap> {
  const { width, height } = holes.layout;
  const [columns, rows] = [Math.ceil(width / BLOCK), Math.ceil(height / BLOCK)];
  const counts = new Uint8Array(columns * rows);
  let [y, total] = [0, 0];
  for await (const { data } of readBands(holes)) {
    for (let at = 0; at < data.length; at += width, y++) {
      const row = Math.floor(y / BLOCK) * columns;
      for (let x = 0; x < width; x++) counts[row + (x / BLOCK | 0)] += data[at + x];
    }
  }
  for (let i = 0; i < counts.length; i++) total += counts[i];
  return { width, height, columns, rows, counts, total };
}

/** Gives each cell's chessboard distance to the nearest cell for which `isSource` holds, up to 255. */
export function distancesTo(isSource: (cell: number) => unknown, columns: number, rows: number): Uint8Array {
  const distances = new Uint8Array(columns * rows);
  for (let i = 0; i < distances.length; i++) distances[i] = isSource(i) ? 0 : 255;
  for (const step of [1, -1]) {
    for (let k = 0; k < rows; k++) {
      const row = (step > 0 ? k : rows - 1 - k) * columns;
      for (let j = 0; j < columns; j++) {
        const i = row + (step > 0 ? j : columns - 1 - j);
        if (distances[i] === 0) continue;
        let least = j > 0 ? distances[i - step] : 255;
        if (k > 0) {
          const before = i - step * columns;
          least = Math.min(
            least,
            distances[before],
            distances[j > 0 ? before - step : before],
            distances[j < columns - 1 ? before + step : before],
          );
        }
        distances[i] = Math.min(distances[i], least + 1);
      }
    }
  }
  return distances;
}

/** The depth of each block in blocks, which is 0 unless the block is all hole. */
export function blockDepths({ width, height, columns, rows, counts }: HoleMap): Uint8Array {
  const pixelsIn = (i: number): number =>
    Math.min(BLOCK, width - i % columns * BLOCK) * Math.min(BLOCK, height - Math.floor(i / columns) * BLOCK);
  return distancesTo((i) => !counts[i] || counts[i] < pixelsIn(i), columns, rows);
}

/** Marks with 1 the blocks within `reach` blocks of one for which `isSource` holds. */
export function blocksNear(
  { columns, rows }: HoleMap,
  isSource: (block: number) => unknown,
  reach: number,
): Uint8Array {
  return distancesTo(isSource, columns, rows).map((distance) => distance <= reach ? 1 : 0);
}

/** Marks with 1 the blocks of the holes that are too wide for the inpainting net to fill. */
export const deepBlocks = (map: HoleMap, depths: Uint8Array): Uint8Array =>
  blocksNear(map, (i) => depths[i] >= DEEP, FRINGE);

/** Lists the connected sets of marked blocks, from the top. */
export function regionsOf(map: HoleMap, marked: Uint8Array, depths: Uint8Array): HoleRegion[] {
  const { columns, counts } = map;
  const left = marked.slice();
  const regions: HoleRegion[] = [];
  for (let seed = 0; (seed = left.indexOf(1, seed)) >= 0;) {
    let [x0, y0, x1, y1, area, depth] = [Infinity, Infinity, 0, 0, 0, 0];
    left[seed] = 0;
    const blocks = [seed];
    for (const i of blocks) {
      const [x, y] = [i % columns, Math.floor(i / columns)];
      if (counts[i]) [x0, y0, x1, y1] = [Math.min(x0, x), Math.min(y0, y), Math.max(x1, x + 1), Math.max(y1, y + 1)];
      area += counts[i];
      depth = Math.max(depth, depths[i]);
      for (const next of [x > 0 ? i - 1 : i, x < columns - 1 ? i + 1 : i, i - columns, i + columns]) {
        if (!left[next]) continue;
        left[next] = 0;
        blocks.push(next);
      }
    }
    const box = intersection(scaled({ x: x0, y: y0, width: x1 - x0, height: y1 - y0 }, BLOCK), { x: 0, y: 0, ...map });
    regions.push({ box, area, depth: BLOCK * depth, blocks });
  }
  return regions;
}
