// Finds the scene inside a black border, a letterbox or a print's margin.
import type { Rect } from "../image/raster.ts";
import { type Overview, OVERVIEW_SIDE as SIDE } from "./overview.ts";

/** The share of a line that has the border's colour: at least the first in a border, at most the second past its end. */
const [IN_BORDER, PAST_BORDER] = [0.9, 0.4];
/** A border's end may be so many cells wide, as in a skewed scan. */
const END = 3;
const SMALLEST_SCENE = 24;

/** From each side, the cell that lies `depth` lines in and `along` that line: top, bottom, left and right. */
const CELL_AT: ((depth: number, along: number) => number)[] = [
  (depth, along) => depth * SIDE + along,
  (depth, along) => (SIDE - 1 - depth) * SIDE + along,
  (depth, along) => along * SIDE + depth,
  (depth, along) => along * SIDE + SIDE - 1 - depth,
];

/** Gives the share of a line, between two places along it, that is transparent or has the colour of the outermost. */
function likeness({ samples, opaque }: Overview, side: number): (depth: number, from?: number, to?: number) => number {
  const cellAt = CELL_AT[side];
  const colour = [0, 1, 2].map((c) =>
    Float32Array.from({ length: SIDE }, (_, along) => samples[3 * cellAt(0, along) + c]).sort()[SIDE / 2]
  );
  const tolerance = 1.5 / 255 + 0.06 * Math.max(...colour);
  return (depth, from = 0, to = SIDE) => {
    let alike = 0;
    for (let along = from; along < to; along++) {
      const cell = cellAt(depth, along);
      if (!opaque[cell] || colour.every((value, c) => Math.abs(samples[3 * cell + c] - value) <= tolerance)) alike++;
    }
    return alike / (to - from);
  };
}

/** The cells of the scene. A border has one colour and ends in a straight line, which a sky or a backdrop does not. */
export function sceneOf(overview: Overview): Rect {
  const shares = CELL_AT.map((_, side) => likeness(overview, side));
  const plain = shares.map((share) => {
    let depth = 0;
    while (depth < SIDE - END - 1 && share(depth) >= IN_BORDER) depth++;
    return depth;
  });
  const [top, bottom, left, right] = plain.map((depth, side) => {
    const [from, to] = side < 2 ? [plain[2], SIDE - plain[3]] : [plain[0], SIDE - plain[1]];
    if (!depth || to <= from) return 0;
    for (let end = 1; end <= END; end++) if (shares[side](depth + end, from, to) <= PAST_BORDER) return depth + end;
    return 0;
  });
  const scene = { x: left, y: top, width: SIDE - left - right, height: SIDE - top - bottom };
  return Math.min(scene.width, scene.height) < SMALLEST_SCENE ? { x: 0, y: 0, width: SIDE, height: SIDE } : scene;
}
