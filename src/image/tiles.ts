import type { Rect } from "./raster.ts";

/** A picture cut into tiles. Each is solved with `overlap` pixels around it, most of which are then dropped. */
export interface Tiling {
  width: number;
  height: number;
  /** The size of a tile's core; those of the last column and row may be smaller. */
  step: { x: number; y: number };
  overlap: number;
  /** Whether the overlap wraps around the picture's edges, rather than ending there. */
  wraps: boolean;
  /** The pixels by which each core reaches into its neighbours, so that they can be cross-faded. */
  blend?: number;
}

export interface Tile {
  /** The part of the result that comes from this tile. */
  core: Rect;
  /** The core with its overlap, which the tile reads. */
  window: Rect;
}

/** Tiles start on multiples of this, so that each sees JPEG's blocks and the denoiser's stride as the whole would. */
export const ALIGNMENT = 8;

export function aligned(length: number): number {
  return Math.ceil(length / ALIGNMENT) * ALIGNMENT;
}

/** The fewest even tiles whose windows are at most `side` across. `side` must leave room for a core. */
export function tiling(width: number, height: number, side: number, overlap: number, periodic: boolean): Tiling {
  const wraps = periodic && Math.max(width, height) > side;
  function step(length: number): number {
    if (!wraps && length <= side) return length;
    for (let count = 1;; count++) {
      const core = aligned(length / count);
      const sides = wraps ? 2 : Math.min(2, count - 1);
      if (core + sides * overlap <= side || core === ALIGNMENT) return core;
    }
  }
  return { width, height, step: { x: step(width), y: step(height) }, overlap, wraps };
}

/** Cuts a tiling of one tile in two, across its longer side. */
export function halvedIfWhole(whole: Tiling): Tiling {
  const { width, height, step } = whole;
  if (step.x < width || step.y < height) return whole;
  return { ...whole, step: width > height ? { ...step, x: aligned(width / 2) } : { ...step, y: aligned(height / 2) } };
}

/** Lists the tiles row by row from the top. */
export function tilesOf({ width, height, step, overlap, wraps, blend = 0 }: Tiling): Tile[] {
  const tiles: Tile[] = [], whole = { x: 0, y: 0, width, height };
  for (let y = 0; y < height; y += step.y) {
    for (let x = 0; x < width; x += step.x) {
      const core = { x, y, width: Math.min(step.x, width - x), height: Math.min(step.y, height - y) };
      const window = grown(core, overlap);
      tiles.push({
        core: intersection(grown(core, blend), whole),
        window: wraps ? window : intersection(window, whole),
      });
    }
  }
  return tiles;
}

export function grown({ x, y, width, height }: Rect, by: number): Rect {
  return { x: x - by, y: y - by, width: width + 2 * by, height: height + 2 * by };
}

export function intersection(a: Rect, b: Rect): Rect {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const right = Math.min(a.x + a.width, b.x + b.width);
  const bottom = Math.min(a.y + a.height, b.y + b.height);
  return { x, y, width: right - x, height: bottom - y };
}

/** The smallest rectangle that holds both. */
export function union(a: Rect, b: Rect): Rect {
  const x = Math.min(a.x, b.x);
  const y = Math.min(a.y, b.y);
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

export function scaled({ x, y, width, height }: Rect, scale: number): Rect {
  return { x: x * scale, y: y * scale, width: width * scale, height: height * scale };
}

/** `rect` as seen from the corner of `origin`. */
export function within(rect: Rect, origin: Pick<Rect, "x" | "y">): Rect {
  return { ...rect, x: rect.x - origin.x, y: rect.y - origin.y };
}
