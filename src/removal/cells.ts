import { fullScale, type Raster, samplesPerPixel } from "../image/raster.ts";
import type { Arena } from "./arena.ts";
import { isUnknown } from "./pixel_states.ts";

/** A cell's features are three colours, two of texture, and three that are spare. */
export const LANES = 8;
/** White, in a cell. The texture features reach four times this. */
export const WHITE = 1020;
const TEXTURE_LANE = 3;
/** The weight of the texture features beside the colours. */
const TEXTURE_WEIGHT = 4;

/** A plane of the patch search, in an arena. A cell is a pixel, or a square of them. */
export interface Cells {
  width: number;
  height: number;
  data: Int16Array;
}

export function createCells(arena: Arena, width: number, height: number): Cells {
  return { width, height, data: arena.zeros(Int16Array, LANES * width * height) };
}

/** Half the size: the mean of each 2×2 square's cells that are not `missing`, and the squares that have none. */
export function halved(arena: Arena, { width, height, data }: Cells, missing?: Uint8Array): [Cells, Uint8Array] {
  const half = createCells(arena, width + 1 >> 1, height + 1 >> 1);
  const none = arena.zeros(Uint8Array, half.width * half.height), skipped = missing?.byteOffset ?? 0;
  arena.kernels.halveCells(half.data.byteOffset, none.byteOffset, data.byteOffset, skipped, width, height);
  return [half, none];
}

/** Two passes of the binomial filter, of which the second is `step` cells wide, on the features from `lane` on. */
export function smooth(arena: Arena, { width, height, data }: Cells, only?: Uint8Array, step = 1, lane = 0): void {
  arena.scoped(() => {
    const [between, where] = [createCells(arena, width, height).data.byteOffset, only?.byteOffset ?? 0];
    arena.kernels.smoothCells(between, data.byteOffset, where, width, height, 1, lane);
    arena.kernels.smoothCells(data.byteOffset, between, where, width, height, step, lane);
  });
}

/** Fewer passes leave the squares of the coarser level in a fill, and the first matches follow them. */
const DIFFUSION_PASSES = 4;

/** Fills the missing cells from a pyramid of known means, smoothed on each level. */
export function diffuse(arena: Arena, cells: Cells, missing: Uint8Array): void {
  const { width, height, data } = cells;
  if (width * height === 1 || !missing.includes(1)) return;
  arena.scoped(() => {
    const [half, none] = halved(arena, cells, missing);
    diffuse(arena, half, none);
    arena.kernels.inheritCells(data.byteOffset, missing.byteOffset, half.data.byteOffset, width, height);
  });
  for (let pass = 0; pass < DIFFUSION_PASSES; pass++) smooth(arena, cells, missing);
}

/** Sets each cell's colours to the mean of its pixels, times `gain`, and marks the cells that hold a hole. */
function readColours(cells: Cells, unknown: Uint8Array, raster: Raster, holes: Uint8Array, how: Reading): void {
  const { width, height, data, colours, alpha } = raster, { factor } = how, out = cells.data;
  const [n, full, next] = [samplesPerPixel(raster), fullScale(raster), colours === 3 ? 1 : 0];
  const scale = WHITE * how.gain / full;
  for (let top = 0, cell = 0; top < height; top += factor) {
    const bottom = Math.min(height, top + factor);
    for (let left = 0; left < width; left += factor, cell++) {
      const right = Math.min(width, left + factor);
      let red = 0, green = 0, blue = 0, hole = 0;
      for (let y = top; y < bottom; y++) {
        for (let i = y * width + left, end = y * width + right; i < end; i++) {
          // The picture is laid over green, so that a clear pixel matches no common colour.
          const at = i * n, opacity = alpha ? data[at + colours] / full : 1;
          red += opacity * data[at];
          green += opacity * data[at + next] + (1 - opacity) * full;
          blue += opacity * data[at + 2 * next];
          if (isUnknown(holes[i])) hole = 1;
        }
      }
      const share = scale / ((right - left) * (bottom - top));
      out[LANES * cell] = Math.min(WHITE, red * share + 0.5);
      out[LANES * cell + 1] = Math.min(WHITE, green * share + 0.5);
      out[LANES * cell + 2] = Math.min(WHITE, blue * share + 0.5);
      unknown[cell] = hole;
    }
  }
}

/** Sets the texture features to luma's absolute differences across and down, toward a neighbour that is known. */
function readSlopes({ width, height, data }: Cells, unknown: Uint8Array): void {
  function slope(from: number, to: number): number {
    const [a, b] = [LANES * from, LANES * to];
    const step = data[a] - data[b] + 2 * (data[a + 1] - data[b + 1]) + data[a + 2] - data[b + 2];
    return TEXTURE_WEIGHT * Math.abs(step) >> 2;
  }
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const beside = x + 1 < width && !unknown[i + 1] ? i + 1 : x > 0 && !unknown[i - 1] ? i - 1 : i;
      const below = y + 1 < height && !unknown[i + width] ? i + width : y > 0 && !unknown[i - width] ? i - width : i;
      data[LANES * i + TEXTURE_LANE] = slope(i, beside);
      data[LANES * i + TEXTURE_LANE + 1] = slope(i, below);
    }
  }
}

export interface Reading {
  /** The pixels to a side of a cell. */
  factor: number;
  /** What the samples are multiplied by to span 0..1. */
  gain: number;
}

/**
 * Gives a picture's features, and the cells that hold a hole, which are filled smoothly. The texture features keep a
 * smooth patch from standing in for a rough one: Newson, Almansa, Fradet, Gousseau and Pérez, "Video Inpainting of
 * Complex Scenes", 2014.
 */
export function readCells(arena: Arena, raster: Raster, holes: Uint8Array, how: Reading): [Cells, Uint8Array] {
  const cells = createCells(arena, Math.ceil(raster.width / how.factor), Math.ceil(raster.height / how.factor));
  const unknown = arena.zeros(Uint8Array, cells.width * cells.height);
  readColours(cells, unknown, raster, holes, how);
  readSlopes(cells, unknown);
  diffuse(arena, cells, unknown);
  smooth(arena, cells, undefined, 2, TEXTURE_LANE);
  return [cells, unknown];
}
