import { createPlanes, plane, type Planes } from "../../../image/planes.ts";
import type { Rect } from "../../../image/raster.ts";
import { readPlanes } from "../../../image/samples.ts";
import type { RasterSource } from "../../../image/source.ts";
import { aligned, ALIGNMENT } from "../../../image/tiles.ts";
import { diffused } from "../../../operators/diffuse.ts";

/**
 * A thumbnail with its holes filled. Deep inside a large hole no tile can see enough to agree with its neighbours,
 * and no model was trained there, so those pixels are taken from this.
 */
export interface CoarseFill {
  /** Pixels to a side of a cell. */
  cell: number;
  columns: number;
  rows: number;
  /** One plane of cells for each colour, 0..1. */
  values: number[];
}

const MOST_CELLS = 96;
/** A block of pixels is deep when no known pixel lies within this many blocks. */
const DEPTH = 3;

/** Makes the coarse fill, reading a band at a time, if any cell lies wholly in a hole. */
export async function coarseFillOf(picture: RasterSource, holes: RasterSource): Promise<CoarseFill | undefined> {
  const { width, height, colours } = picture.layout;
  const cell = aligned(Math.max(width, height) / MOST_CELLS);
  const [columns, rows] = [Math.ceil(width / cell), Math.ceil(height / cell)];
  const [known, means] = [new Float32Array(columns * rows), createPlanes(columns, rows, colours)];

  /** Adds a value of each known pixel to its cell. */
  async function accumulate(totals: Float32Array[], valuesOf?: (band: Rect) => Promise<Planes>): Promise<void> {
    for (let row = 0; row < rows; row++) {
      const band = { x: 0, y: row * cell, width, height: Math.min(cell, height - row * cell) };
      const [missing, values] = [(await holes.read(band)).data, (await valuesOf?.(band))?.data];
      totals.forEach((total, c) => {
        for (let i = 0; i < missing.length; i++) {
          if (!missing[i]) total[row * columns + (i % width / cell | 0)] += values ? values[c * missing.length + i] : 1;
        }
      });
    }
  }

  await accumulate([known]);
  if (known.every(Boolean)) return undefined;
  const totals = Array.from({ length: colours }, (_, c) => plane(means, c));
  await accumulate(totals, async (band) => readPlanes(await picture.read(band), 0, colours));
  means.data.forEach((sum, i) => means.data[i] = sum / (known[i % known.length] || 1));
  const { data } = diffused(means, Uint8Array.from(known, (seen) => seen ? 0 : 1));
  return { cell, columns, rows, values: Array.from(data, (value) => +value.toFixed(4)) };
}

function valueAt({ cell, columns, rows, values }: CoarseFill, channel: number, x: number, y: number): number {
  const place = (at: number, cells: number): number => Math.min(cells - 1, Math.max(0, (at + 0.5) / cell - 0.5));
  const [u, v] = [place(x, columns), place(y, rows)];
  const along = (row: number): number => {
    const start = (channel * rows + row) * columns;
    return values[start + Math.floor(u)] * (1 - u % 1) + values[start + Math.ceil(u)] * (u % 1);
  };
  return along(Math.floor(v)) * (1 - v % 1) + along(Math.ceil(v)) * (v % 1);
}

/** Paints the coarse fill deep inside the holes of a window at `origin`, and returns the holes that remain. */
export function paintCoarseFill(coarseFill: CoarseFill, picture: Planes, holes: Uint8Array, origin: Rect): Uint8Array {
  const { width, height } = picture;
  const [columns, rows] = [aligned(width) / ALIGNMENT, aligned(height) / ALIGNMENT];
  const blockOf = (i: number): number => (i / width / ALIGNMENT | 0) * columns + (i % width / ALIGNMENT | 0);
  const [known, shallow] = [new Uint8Array(columns * rows), new Uint8Array(columns * rows)];
  holes.forEach((hole, i) => known[blockOf(i)] |= hole ? 0 : 1);
  known.forEach((seen, block) => {
    const [x, y] = [block % columns, Math.floor(block / columns)];
    for (let row = Math.max(0, y - DEPTH); seen && row <= Math.min(rows - 1, y + DEPTH); row++) {
      shallow.fill(1, row * columns + Math.max(0, x - DEPTH), row * columns + Math.min(columns, x + DEPTH + 1));
    }
  });
  return holes.map((hole, i) => {
    if (shallow[blockOf(i)]) return hole;
    for (let c = 0; c < picture.channels; c++) {
      picture.data[c * holes.length + i] = valueAt(
        coarseFill,
        c,
        origin.x + i % width,
        origin.y + Math.floor(i / width),
      );
    }
    return 0;
  });
}

/** Whether painting it would leave a grey picture grey. */
export function isGreyFill(coarseFill?: CoarseFill): boolean {
  return coarseFill?.values.every((value, i, all) => value === all[i % (coarseFill.columns * coarseFill.rows)]) ?? true;
}
