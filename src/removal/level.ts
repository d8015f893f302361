import type { Arena } from "./arena.ts";
import { type Cells, halved } from "./cells.ts";
import { eachRun, paintAround } from "./runs.ts";

/** A patch reaches so many cells from its centre. */
export const RADIUS = 3;
/** The pyramid ends where the hole is this many cells deep. */
export const COARSEST_DEPTH = 9;
/** A level with fewer patches to copy from is not used. */
const FEWEST_SOURCES = 24;

/** One level of the pyramid. Its cells hold the present guess in the hole. A place is x | y << 16. */
export interface Level extends Cells {
  /** 1 in the cells to fill. */
  hole: Uint8Array;
  /** How many cells deep the hole is. */
  depth: number;
  /** The places of the patches that touch the hole, in reading order. */
  targets: Int32Array;
  /** 1 at the centre of each patch that may be copied. */
  usable: Uint8Array;
  /** The nearest-neighbour field: at each target, the place of its source and the cost. Elsewhere the place is 0. */
  sources: Int32Array;
  costs: Float32Array;
}

export const indexOf = (place: number, width: number): number => (place >>> 16) * width + (place & 0xffff);

/** `excluded` marks the cells that no source may hold. It gives nothing if there are too few sources. */
function levelOf(arena: Arena, cells: Cells, hole: Uint8Array, excluded: Uint8Array, depth: number): Level | undefined {
  const { width, height } = cells, usable = arena.zeros(Uint8Array, hole.length);
  for (let y = RADIUS; y < height - RADIUS; y++) usable.fill(1, y * width + RADIUS, (y + 1) * width - RADIUS);
  paintAround(usable, 0, excluded, width, RADIUS);
  for (let found = 0, at = 0; found < FEWEST_SOURCES; found++) if (!(at = usable.indexOf(1, at) + 1)) return undefined;

  const near = new Uint8Array(hole.length);
  paintAround(near, 1, hole, width, RADIUS);
  let count = 0;
  eachRun(near, width, 1, (_, left, right) => count += right - left);
  const targets = arena.zeros(Int32Array, count);
  count = 0;
  eachRun(near, width, 1, (y, left, right) => {
    for (let x = left; x < right; x++) targets[count++] = x | y << 16;
  });
  const [sources, costs] = [arena.zeros(Int32Array, hole.length), arena.zeros(Float32Array, hole.length)];
  return { ...cells, hole, depth, targets, usable, sources, costs };
}

/** The levels, from the coarsest. `unknown` marks this hole and all others. It is empty if nothing can be copied. */
export function pyramidOf(arena: Arena, cells: Cells, hole: Uint8Array, unknown: Uint8Array, depth: number): Level[] {
  const levels: Level[] = [];
  for (let level = levelOf(arena, cells, hole, unknown, depth); level;) {
    levels.unshift(level);
    if (level.depth <= COARSEST_DEPTH) break;
    // A coarse cell belongs to the hole if any of its four does.
    const [half, coarseHole] = halved(arena, level);
    eachRun(level.hole, level.width, 1, (y, left, right) => {
      coarseHole.fill(1, (y >> 1) * half.width + (left >> 1), (y >> 1) * half.width + (right + 1 >> 1));
    });
    level = levelOf(arena, half, coarseHole, coarseHole, level.depth / 2);
  }
  return levels;
}
