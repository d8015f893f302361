// A tile is solved on more than its core: its overlap, a margin, and a rounding up to a fast size. So square tiles are
// not always the least work.
import type { Layout } from "../../image/raster.ts";
import { aligned, type Tiling } from "../../image/tiles.ts";

/** The side that is solved for a window of `length` along an axis, with `edges` of its ends at the picture's edge. */
type SolvedSide = (length: number, edges: number, axis: 0 | 1) => number;

/** Memory goes by area, so an oblong tile may be this many times as long as a square one. */
export const OBLONG = 1.25;

/** Bounds on what is solved for one tile. */
export type Room = Record<"width" | "height" | "area", number>;

/** Tiles of one step along an axis, with the longest of their solved sides and the sum of those. */
interface Cut {
  step: number;
  count: number;
  largest: number;
  total: number;
}

function cutsOf(length: number, overlap: number, solvedSide: SolvedSide, axis: 0 | 1, longest: number): Cut[] {
  const cuts: Cut[] = [];
  for (let parts = Math.ceil(length / longest); parts <= Math.ceil(4 * length / longest); parts++) {
    const step = aligned(length / parts);
    if (step === cuts.at(-1)?.step) continue;
    const sides = Array.from({ length: Math.ceil(length / step) }, (_, i) => {
      const [start, end] = [Math.max(0, i * step - overlap), Math.min(length, (i + 1) * step + overlap)];
      return solvedSide(end - start, Number(start === 0) + Number(end === length), axis);
    });
    const largest = sides.reduce((a, b) => Math.max(a, b));
    if (largest <= longest) cuts.push({ step, count: sides.length, largest, total: sides.reduce((a, b) => a + b) });
  }
  return cuts;
}

/** The steps that leave the least area to solve. An odd number of tiles counts as one more, since it idles a second core. */
export function cheapestSteps(
  { width, height }: Layout,
  overlap: number,
  solvedSide: SolvedSide,
  room: Room,
): Tiling["step"] | undefined {
  let [best, least]: [Tiling["step"] | undefined, number] = [undefined, Infinity];
  const rows = cutsOf(height, overlap, solvedSide, 1, room.height);
  for (const across of cutsOf(width, overlap, solvedSide, 0, room.width)) {
    for (const down of rows) {
      const count = across.count * down.count;
      const cost = across.total * down.total * (1 + count % 2 / count);
      if (across.largest * down.largest <= room.area && cost < least) {
        [best, least] = [{ x: across.step, y: down.step }, cost];
      }
    }
  }
  return best;
}
