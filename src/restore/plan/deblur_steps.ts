// A deblur solves each tile on a torus that is rounded up to a fast size, so the fewest tiles are not always the least work.
import type { Layout } from "../../image/raster.ts";
import { aligned, type Tiling } from "../../image/tiles.ts";
import { torusSide } from "../../operators/torus.ts";

/** The margins of a tile's torus, which depend on whether the tile lies between two others. */
type Margins = (between: boolean) => [across: number, down: number];

/** Tiles of one step along an axis, with the longest side of their tori and the sum of those sides. */
interface Cut {
  step: number;
  largest: number;
  total: number;
}

/** Each way to cut an axis evenly into tiles whose tori are at most `longest`. */
function cutsOf(length: number, overlap: number, margin: (between: boolean) => number, longest: number): Cut[] {
  const cuts: Cut[] = [];
  for (let count = Math.ceil(length / longest); count <= Math.ceil(4 * length / longest); count++) {
    const step = aligned(length / count);
    const sides = Array.from({ length: Math.ceil(length / step) }, (_, i) => {
      const [start, end] = [Math.max(0, i * step - overlap), Math.min(length, (i + 1) * step + overlap)];
      return torusSide(end - start, margin(start > 0 && end < length), 1);
    });
    const largest = sides.reduce((a, b) => Math.max(a, b));
    if (largest <= longest) cuts.push({ step, largest, total: sides.reduce((a, b) => a + b) });
  }
  return cuts;
}

/** The steps whose tori cover the least area, with none larger or higher than a square of `side`, nor wider than `widest`. */
export function cheapestSteps(
  { width, height }: Layout,
  overlap: number,
  margins: Margins,
  side: number,
  widest: number,
): Tiling["step"] | undefined {
  let best: { x: number; y: number; area: number } | undefined;
  const rows = cutsOf(height, overlap, (between) => margins(between)[1], side);
  for (const across of cutsOf(width, overlap, (between) => margins(between)[0], widest)) {
    for (const down of rows) {
      const area = across.total * down.total;
      if (across.largest * down.largest <= side ** 2 && area < (best?.area ?? Infinity)) {
        best = { x: across.step, y: down.step, area };
      }
    }
  }
  return best && { x: best.x, y: best.y };
}
